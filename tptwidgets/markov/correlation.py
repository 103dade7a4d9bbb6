"""An observable's autocorrelation in the data against the model's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.special import stdtrit

from .._base.steps import Steps, finish
from .._base.types import Floats, Ints
from ..data import arrays
from ..data.observables import Observable
from ..errors import InputError
from ..states.microstates import Microstates
from .msm import MSM
from .validation import Test, lag_multiples, propagated, require_estimated

_BLOCKS = 16


class CorrelationTest(Test, internal="observable_title"):
    """An observable's normalized autocorrelation, in the model and in the data. Made by `correlation_test`.

    Attributes
    ----------
    observable, times
        Its name, and the times in `unit`.
    predicted, estimated
        The model's values, and the data's.
    errors, passed
        As in `ChapmanKolmogorov`.
    """

    _title = "Correlation test"
    observable: str
    #: With its residue, for display.
    observable_title: str

    def _failure(self) -> str:
        return f"for the autocorrelation of {self.observable_title}, {self._worst()}"


def _frame_values(msm: MSM, micro: Microstates, observable: Any) -> tuple[str, Floats, bool]:
    """A title; the values, with one column or two for an angle; and whether the rows are states, and not frames."""
    data = micro.data
    if observable is None:
        return "the slowest process", msm.metastable_spectrum(2).vectors[:, 1:2], True
    observable = data.observable(observable) if isinstance(observable, str) else observable
    if isinstance(observable, Observable):
        values, period = observable.along(data)[:, None], observable.feature.period
        return (
            observable.feature.title,
            np.cos(2 * np.pi * values / period - [0, np.pi / 2]) if period else values,
            False,
        )
    runs = [run[:, :1] for run in arrays.feature_trajectories(observable)]
    if (lengths := [len(run) for run in runs]) not in ([msm.n_states], data.lengths.tolist()):
        raise InputError("The observable must be a feature's name, a value per state, or a value per frame.")
    return "the observable", np.concatenate(runs, dtype=float), lengths != data.lengths.tolist()


def _per_frame(micro: Microstates, rows: Ints, table: Floats) -> Floats:
    """From a row for each state of the model, with zeros for the others."""
    full = np.zeros((len(micro.labels), table.shape[1]))
    full[rows] = table
    return np.vstack([(micro.shares(*span).T @ full).astype(np.float32) for span in micro.stretches()])


def _signals(msm: MSM, micro: Microstates, values: Floats, of_states: bool) -> tuple[Floats, Floats, Floats]:
    """The mean-free means of the states, and what is correlated of the first and of the second frame of a pair.

    The last column of each gives the norm. A first frame is reweighted to equilibrium, so that short runs from
    anywhere can be used.
    """
    rows, populations = np.searchsorted(micro.labels, msm.states), msm.stationary_distribution[:, None]
    if of_states:
        centred = values - (populations * values).sum(axis=0)
        centred /= np.sqrt((populations * centred**2).sum()) or np.inf
        weights = populations / micro.visits[rows, None] * micro.data.n_frames
        first = _per_frame(micro, rows, weights * np.column_stack([centred, (centred**2).sum(axis=1)]))
        return centred, first, _per_frame(micro, rows, np.column_stack([centred, np.ones(len(rows))]))
    known = ~np.isnan(values[:, :1])
    table = np.column_stack([np.where(known, values - np.nanmean(values, axis=0), 0), known])
    sums = np.sum([micro.shares(start, stop) @ table[start:stop] for start, stop in micro.stretches()], axis=0)[rows]
    frames = np.maximum(sums[:, -1:], 1e-300)
    mean = (populations * sums[:, :-1] / frames).sum(axis=0)
    weights, inside = _per_frame(micro, rows, np.column_stack([populations / frames * (frames > 1e-9), rows >= 0])).T
    raw = (table[:, :-1] - mean) * known
    scale = np.sqrt(weights @ (raw**2).sum(axis=1)) or np.inf
    raw = (raw / scale).astype(np.float32)
    first = (weights * micro.data.n_frames)[:, None] * np.column_stack([raw, (raw**2).sum(axis=1)])
    return (sums[:, :-1] / frames - mean) / scale, first, inside[:, None] * np.column_stack([raw, known])


def correlation_steps(msm: MSM, observable: Any, multiples: Iterable[int] | None) -> Steps[CorrelationTest]:
    if msm.one_way is not None:
        raise InputError("It needs an equilibrium, and these runs go one way.")
    micro, ks, populations = msm.needs_trajectories(""), lag_multiples(msm, multiples, 10), msm.stationary_distribution
    name, values, of_states = _frame_values(msm, micro, observable)
    if not np.nanmax(np.nanmax(values, axis=0) - np.nanmin(values, axis=0)) > 1e-12 * np.nanmax(np.abs(values)):
        raise InputError(
            f"{name[0].upper()}{name[1:]} is the same everywhere, so it has no autocorrelation. Choose another."
        )
    centred, first, second = _signals(msm, micro, values, of_states)
    predicted = np.array([populations @ (centred * later).sum(axis=1) for later in propagated(msm, centred, ks)])

    estimated, errors = np.full((2, len(ks)), np.nan)
    predicted[0], estimated[0], errors[0] = 1, 1, 0
    for column, lag in list(enumerate((ks * (msm.lag or 1)).tolist()))[1:]:
        yield
        valid = micro.data.sampling.starts_pair(lag)[:-lag]
        if (n_pairs := int(valid.sum())) < 2 * _BLOCKS:
            continue
        products = np.einsum("ij,ij->i", first[:-lag, :-1], second[lag:, :-1])[valid]
        norms = (first[:-lag, -1] * second[lag:, -1])[valid]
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
    """Compare an observable's autocorrelation in the data with the model's, Σ λ_i^k (θ·φ_i)² over its variance.

    The data's curve is that of the raw values, frame by frame (Bowman, in An Introduction to Markov State Models,
    2014), so the test sees slow motion that the microstates miss. θ is the mean in each microstate. The error band is a
    jackknife over 16 stretches of the data.

    Parameters
    ----------
    msm
        From `MSM.estimate`.
    observable
        An `Observable`, a feature's name, a value per frame, or a value per state. By default, the slowest eigenvector.
    multiples
        Of the lag, at which to compare. By default, out to the slowest timescale.

    Returns
    -------
    CorrelationTest
    """
    require_estimated(msm, "The correlation test")
    return finish(correlation_steps(msm, observable, multiples))
