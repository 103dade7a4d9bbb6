"""An observable's autocorrelation in the data against the model's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.special import stdtrit

from .._base.types import Floats, Ints
from ..data import arrays
from ..data.observables import Observable
from ..errors import InputError
from ..states.microstates import Microstates
from .msm import MSM
from .validation import Steps, Test, finish, lag_multiples, propagated, require_estimated

_BLOCKS = 16


class CorrelationTest(Test, internal="observable_title"):
    """The normalized autocorrelation of `observable` at `times`: `predicted` by the model, `estimated` from the data.

    See `passed` and `verdict`.
    """

    _title = "Correlation test"
    observable: str
    #: With its residue, for display.
    observable_title: str

    def _failure(self) -> str:
        return f"for the autocorrelation of {self.observable_title}, {self._worst()}"


def _state_values(msm: MSM, micro: Microstates, rows: Ints, observable: Any) -> tuple[str, Floats]:
    """A name, and the observable's mean in each state of the model: one column, or two for an angle."""
    data = micro.data
    if observable is None:
        return "the slowest process", msm.metastable_spectrum(2).vectors[:, 1:2]
    observable = data.observable(observable) if isinstance(observable, str) else observable
    if isinstance(observable, Observable):
        name, period, runs = observable.feature.title, observable.feature.period, [observable.along(data.lengths)]
    else:
        name, period, runs = "the observable", 0, [run[:, 0] for run in arrays.feature_trajectories(observable)]
        if [len(run) for run in runs] == [msm.n_states] != data.lengths.tolist():
            return name, runs[0][:, None].astype(float)
        if [len(run) for run in runs] != data.lengths.tolist():
            raise InputError("The observable must be a feature's name, a value per state, or a value per frame.")
    values, sums = np.concatenate(runs), np.zeros((len(micro.labels), 2 if period else 1))
    for start, stop in micro.stretches():
        piece = np.nan_to_num(values[start:stop, None].astype(float))
        sums += micro.shares(start, stop) @ (np.cos(2 * np.pi * piece / period - [0, np.pi / 2]) if period else piece)
    return name, sums[rows] / micro.visits[rows, None]


def correlation_steps(msm: MSM, observable: Any, multiples: Iterable[int] | None) -> Steps[CorrelationTest]:
    micro, ks, populations = msm.needs_trajectories(""), lag_multiples(msm, multiples, 10), msm.stationary_distribution
    data, rows = micro.data, np.searchsorted(micro.labels, msm.states)
    name, values = _state_values(msm, micro, rows, observable)
    centred = values - populations @ values
    variance = float(populations @ (centred**2).sum(axis=1))
    if variance <= 1e-24 * float(populations @ (values**2).sum(axis=1)):
        raise InputError(
            f"{name.capitalize()} is the same in every state, so it has no autocorrelation. Choose another."
        )
    predicted = (
        np.array([populations @ (centred * later).sum(axis=1) for later in propagated(msm, centred, ks)]) / variance
    )

    # A pair's first frame is reweighted to equilibrium, so that short runs from anywhere can be used.
    reweight, width = (populations / micro.visits[rows])[:, None], centred.shape[1]
    table = np.zeros((len(micro.labels), 2 * width + 2))
    table[rows] = np.column_stack(
        [reweight * centred, reweight * (centred**2).sum(axis=1, keepdims=True), centred, rows >= 0]
    )
    table /= np.abs(table[:, : width + 1]).max() ** (np.arange(2 * width + 2) <= width)
    signal = np.vstack([(micro.shares(*span).T @ table).astype(np.float32) for span in micro.stretches()])
    left = np.repeat(data.bounds[1:], data.lengths) - np.arange(data.n_frames)

    estimated, errors = np.full((2, len(ks)), np.nan)
    estimated[0], errors[0] = 1, 0
    for column, lag in list(enumerate((ks * (msm.lag or 1)).tolist()))[1:]:
        yield
        if (n_pairs := int((valid := left[:-lag] > lag).sum())) < 2 * _BLOCKS:
            continue
        products = np.einsum("ij,ij->i", signal[:-lag, :width], signal[lag:, width + 1 : -1])[valid]
        norms = (signal[:-lag, width] * signal[lag:, -1])[valid]
        edges = np.arange(_BLOCKS) * n_pairs // _BLOCKS
        top, bottom = (np.add.reduceat(part, edges, dtype=float) for part in (products, norms))
        with np.errstate(invalid="ignore", divide="ignore"):
            estimated[column], without = top.sum() / bottom.sum(), (top.sum() - top) / (bottom.sum() - bottom)
        errors[column] = np.sqrt((_BLOCKS - 1) * without.var()) * stdtrit(_BLOCKS - 1, 1 - 0.025 / len(ks))
    result = CorrelationTest(msm, ks, predicted, estimated, errors)
    result.observable = observable if isinstance(observable, str) else getattr(observable, "name", name)
    result.observable_title = name
    return result


def correlation_test(msm: MSM, observable: Any = None, multiples: Iterable[int] | None = None) -> CorrelationTest:
    """Compare an observable's autocorrelation in the data with Σ λ_i^k (θ·φ_i)² / Σ (θ·φ_i)².

    `observable` is a feature's name, a value per frame, or a value per state; by default, the slowest eigenvector.
    Both curves use its mean θ in each microstate. The error band is a jackknife over 16 stretches of the data.
    """
    require_estimated(msm, "The correlation test")
    return finish(correlation_steps(msm, observable, multiples))
