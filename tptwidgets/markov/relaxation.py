"""How a distribution over the states, and an observable's mean with it, relaxes to equilibrium."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import linalg

from .._base.labels import Labels, label_array, listing
from .._base.matrices import row_sums, scale_rows
from .._base.threads import single_threaded
from .._base.types import Array, Floats, States
from .._base.units import time_in
from ..data import arrays
from ..data.observables import Observable, Rule
from ..errors import InputError, LimitError
from ..tpt.network import Equilibrium
from .spectrum import Spectrum, spectrum

if TYPE_CHECKING:
    from ..states.microstates import Microstates

#: An observable, a rule, a feature's name, or a value for each frame or state.
PerState: TypeAlias = Observable | Rule | str | Mapping[Any, float] | ArrayLike
#: States, a probability for each state, or a model.
Start: TypeAlias = States | Mapping[Any, float] | ArrayLike

_DENSE = 1500
#: Of a larger model: how many slow processes stand for it once the others have decayed, and the work allowed before.
_MODES, _MOST_WORK = 48, 2e10


def _per_state(given: Any, labels: Labels, role: str, absent: float) -> Floats | None:
    """From a mapping by label, or a sequence in the order of the states. None if it is neither."""
    if isinstance(given, Mapping):
        labels.rows([label for label in given if label not in labels.trimmed.tolist()], role)
        return np.array([given.get(label, absent) for label in labels.values.tolist()], dtype=float)
    try:
        values = np.asarray(given)
    except ValueError:
        return None
    return values.astype(float) if values.shape == (len(labels),) and values.dtype.kind in "biuf" else None


def state_values(observable: Any, labels: Labels, micro: Microstates | None) -> Floats:
    """An observable's mean in each state."""
    values = (
        None
        if isinstance(observable, str | Rule | Observable)
        else _per_state(observable, labels, "observable", np.nan)
    )
    if values is None:
        if micro is None:
            raise InputError(f"This model has no trajectories, so give a value for each of its {len(labels):,} states.")
        if isinstance(observable, str):
            observable = micro.data.observable(observable)
        elif isinstance(observable, Rule):
            observable = Observable(
                np.split(observable.on_frames(micro.data), micro.data.bounds[1:-1]), observable.name
            )
        elif not isinstance(observable, Observable):
            observable = Observable([run[:, 0] for run in arrays.feature_trajectories(observable)], "the observable")
        if observable.feature.period:
            raise InputError(f"{observable.feature.title} is an angle, which has no mean. Use its cosine, or a rule.")
        sums, frames = micro.totals(observable, labels.values)
        values = np.divide(sums, frames, out=np.full(len(sums), np.nan), where=frames > 0)
    if not (known := np.isfinite(values)).all():
        raise InputError(f"The observable has no value for the states {listing(labels.values[~known])}.")
    return values


def given_distribution(start: Any, labels: Labels) -> Floats | None:
    """None if `start` is a set of states."""
    if hasattr(start, "stationary_distribution"):
        rows, weights = labels.find(label_array(start.states)), np.zeros(len(labels))
        weights[rows[rows >= 0]] = start.stationary_distribution[rows >= 0]
        if weights.sum() < 0.99:
            raise InputError(
                f"{1 - weights.sum():.0%} of the starting model's population is in states that this one lacks. Both "
                "need the same microstates: see Clustering.on."
            )
        return weights / weights.sum()
    found = None if isinstance(start, str | Rule) else _per_state(start, labels, "start", 0)
    if found is not None and (found >= 0).all() and abs(found.sum() - 1) < 1e-5:
        return found / found.sum()
    if found is not None and (
        isinstance(start, Mapping)
        or (found != np.round(found)).any()
        or (np.asarray(start).dtype != bool and len(set(found)) < len(found))
    ):
        raise InputError(f"A starting distribution can't be negative and must sum to 1. This sums to {found.sum():g}.")
    return None


def starting_distribution(start: Any, process: Equilibrium) -> Floats:
    """A set of states starts at equilibrium within itself."""
    if (found := given_distribution(start, process.labels)) is not None:
        return found
    weights = process.populations * np.isin(np.arange(len(process.labels)), process.labels.rows(start, "start"))
    return weights / weights.sum()


def checked_times(times: Any, unit: str) -> Floats:
    listed = np.array(times, dtype=object)
    return np.array([time_in(time, unit, "Each time") for time in listed.ravel()]).reshape(listed.shape)


def _by_squaring(step: Floats, start: Floats, counts: Array) -> Floats:
    """A row for each count: the distribution after that many steps."""
    reached = np.tile(start, (len(counts), 1))
    while counts.any():
        odd = counts % 2 == 1
        reached[odd] = reached[odd] @ step
        if (counts := counts // 2).any():
            step = step @ step
            step /= step.sum(axis=1, keepdims=True)
    return reached


def _by_stepping(process: Equilibrium, generator: Any, start: Floats, values: Floats, times: Floats) -> Floats:
    """For a large model. The times of a discrete one are whole lags."""
    lag_time, means, early = process.lag_time, np.empty(len(times)), np.ones(len(times), bool)
    if process.reversible:
        modes = spectrum(process.traffic, process.populations, _MODES, symmetric=True, lag_time=lag_time)
        decays = modes.decays
        left = (
            np.exp(-np.outer(times, decays))
            if lag_time is None
            else (1 - lag_time * decays) ** np.round(times / lag_time)[:, None]
        )
        means = left @ amplitudes(process, modes, values, start)
        early = np.abs(left[:, -1]) > 1e-13
    pace = lag_time or 1 / float(-generator.diagonal().min())
    if times[early].max(initial=0) / pace * generator.nnz > _MOST_WORK:
        raise LimitError(
            f"Those times are too long for a model of {len(start):,} states. Use shorter ones, or fewer states."
        )
    onward, now = generator.T.tocsr(), 0.0
    for at in np.flatnonzero(early)[np.argsort(times[early])].tolist():
        if lag_time is None:
            start = linalg.expm_multiply(onward * (times[at] - now), start)
        for _ in range(0 if lag_time is None else round((times[at] - now) / lag_time)):
            start = start + lag_time * (onward @ start)
        means[at], now = start @ values, times[at]
    return means


@single_threaded
def relaxed_means(process: Equilibrium, start: Floats, values: Floats, times: Floats) -> Floats:
    rates, flat = scale_rows(process.traffic, 1 / process.populations), times.ravel()
    generator, lag_time = rates - sparse.diags_array(row_sums(rates), format="csr"), process.lag_time
    pace = lag_time or 1 / float(row_sums(rates).max())
    steps = np.floor(flat / pace + 1e-9)
    rest = np.maximum(flat / pace - steps, 0)
    if lag_time is not None:
        both = np.concatenate([steps, steps + 1])
        if len(start) > _DENSE:
            means = _by_stepping(process, generator, start, values, both * lag_time)
        else:
            means = _by_squaring(np.eye(len(start)) + lag_time * generator.toarray(), start, both) @ values
        return ((1 - rest) * means[: len(flat)] + rest * means[len(flat) :]).reshape(times.shape)
    if len(start) > _DENSE:
        return _by_stepping(process, generator, start, values, flat).reshape(times.shape)
    reached = _by_squaring(np.maximum(scipy.linalg.expm(pace * generator.toarray()), 0), start, steps)
    # What is left is under one step, for which the exponential series converges at once.
    term, means = values, reached @ values
    for order in range(1, 25):
        term = pace * (generator @ term) / order
        means += rest**order * (reached @ term)
    return means.reshape(times.shape)


def amplitudes(process: Equilibrium, modes: Spectrum, values: Floats, start: Floats | None) -> Array:
    """One for each of the modes, which must be all of them unless the process is reversible."""
    right, populations = modes.vectors, process.populations
    if not process.reversible and np.linalg.cond(right * np.sqrt(populations)[:, None]) > 1e7:
        raise InputError(
            "Some of this model's processes coincide, so its relaxation is no sum of exponentials, and has no "
            "amplitudes. Use relaxation for the curve itself."
        )
    weights = (populations * values) @ right if process.reversible else np.linalg.solve(right, values)
    return (populations * values if start is None else start) @ right * weights
