"""Committors from long windows, and the flux of each step from one frame to the next inside them.

This is the dynamical Galerkin approximation (Thiede et al., J. Chem. Phys. 2019; Strahan et al., J. Chem. Theory
Comput. 2021), with the microstates as its basis.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .._base.cache import lazy
from .._base.matrices import off_diagonal, row_sums
from .._base.results import counted
from .._base.types import Array, Floats, Ints, Sparse
from ..data.sampling import Sampling
from ..errors import InputError
from ..states.microstates import Microstates
from ..tpt.committors import committor
from .arrivals import OneWayStates, nearest_known
from .bootstrap import block_weights
from .counted_transitions import LOST, SINK, SOURCE, Transitions, lost_states
from .model import Model
from .msm import MSM

#: Longer windows bring the result nearer to the plain count. At this many lags, or durations of a transition, little
#: of the model's bias is left.
_SUGGESTED_LAGS = 8
_SUGGESTED_DURATIONS = 4
#: Windows must start in states that hold this share of the population. It is what limits them in short runs.
_MIN_STARTING_POPULATION = 0.95
#: The weight of the model's own committor, beside that of a state's windows. It decides only where there are none.
_PRIOR_WEIGHT = 1e-9
_MIN_BLOCKS = 4
_MAX_DENSE_ENTRIES = 4_000_000


def pair_sums(tails: Ints, heads: Ints, values: Floats, n: int) -> Sparse:
    """The sum of the values for each pair."""
    if n * n <= min(_MAX_DENSE_ENTRIES, 10 * len(values)):
        return sparse.csr_array(np.bincount(tails * np.int64(n) + heads, values, n * n).reshape(n, n))
    kept = np.flatnonzero(values)
    return sparse.csr_array((values[kept], (tails[kept], heads[kept])), shape=(n, n))


def model_rows(model: Model, micro: Microstates) -> Ints:
    """The model's row for each frame, or -1."""
    return np.append(model.labels.find(micro.labels), -1).astype(np.int32).take(micro.codes)


@dataclass(frozen=True, eq=False)
class Weighting:
    """The populations that the windows' starts are weighted to."""

    populations: Floats
    #: The reactive flux per frame that goes with them. Runs that go one way start at that rate.
    restarts: float
    #: In a bootstrap: the block of each frame, and how much each block counts.
    blocks: Ints | None = None
    block_weights: Floats | None = None


@dataclass(frozen=True, eq=False)
class StepFluxes:
    """The first two have an entry for the step from each frame to the next. Together, the occupancies are 1."""

    fluxes: Floats
    occupancies: Floats
    #: The share of the time during which the source is the end visited last.
    coming_from_source: float


class Windows:
    """Its arrays have an entry for each frame, and for those that are added around stopped and one-way runs."""

    def __init__(self, model: Model, sides: Array, length: int | None) -> None:
        """`sides` has each frame's, as in `Transitions`. A window has `length` steps, or else a suggested number."""
        from . import window_kernels

        assert model.micro is not None
        self.model, self.micro, self.data = model, model.micro, model.micro.data
        self.given_sides, own_rows = sides, model_rows(model, self.micro)
        rows = own_rows if own_rows.min() >= 0 else own_rows[nearest_known(own_rows >= 0, self.data.bounds)]
        self._ends = _states_of_ends(model, rows, sides)
        self.weighting = self.weighting_in(model)
        if model.one_way is not None:
            sides = np.where(np.isin(model.states, lost_states(model, self._ends[1]))[rows] & (sides == 0), LOST, sides)
        seen = Transitions(self.data, sides)
        self.length = length or _suggested_length(model, own_rows, seen, self.weighting)
        self._add_frames(sides, seen.stopped_runs)
        self.rows, self.sides = self.of_frames(rows), self.of_frames(sides).astype(np.int8)
        self._is_start = Sampling(self.bounds).starts_pair(self.length) & self.of_frames(own_rows >= 0)
        if not self._is_start.any():
            raise InputError(
                f"The window of {counted(self.length, 'frame')} is too long: the longest trajectory has "
                f"{self.data.lengths.max():,}. Choose a shorter one."
            )
        self._ahead, self._behind = np.zeros((2, len(self.rows)), np.int32)
        window_kernels.outcomes(
            self.rows, self.sides, self.bounds, self.length, model.n_states, self._ahead, self._behind
        )

    def _add_frames(self, sides: Array, stopped_runs: Ints) -> None:
        """A run that was stopped on arrival stays put. In their steady state, one-way runs come from the sink."""
        bounds = self.bounds = self.data.bounds
        self._frames: Ints | None = None
        firsts, lengths = bounds[:-1], self.data.lengths
        before = np.zeros(len(lengths), int)
        if isinstance(self.micro, OneWayStates):
            before[(sides[firsts.clip(max=len(sides) - 1)] == SOURCE) & (lengths > 0)] = self.length
            stopped_runs = self.micro.stopped_runs()
        elif not len(stopped_runs):
            return
        after = self.length * np.isin(np.arange(len(lengths)), stopped_runs)
        self.bounds = np.append(0, np.cumsum(before + lengths + after))
        runs = np.repeat(np.arange(len(lengths)), np.diff(self.bounds))
        within = np.arange(self.bounds[-1]) - (self.bounds[:-1] + before)[runs]
        self._is_before_run = within < 0
        self._own_frames = firsts[runs] + within.clip(0, lengths[runs] - 1)
        self._frames = np.where(self._is_before_run, (sides == SINK).argmax(), self._own_frames)

    def of_frames(self, values: Array) -> Array:
        """From a value for each of the data's frames."""
        return values if self._frames is None else values[self._frames]

    def without_time_after_arrival(self, occupancies: Floats) -> Floats:
        """Runs that go one way have no populations, only shares of the wait."""
        if self.model.one_way is None:
            return occupancies
        is_over = (self.sides == SINK) | (self.sides == LOST)
        return np.where(is_over & np.roll(is_over, 1), 0, occupancies)

    def weighting_in(self, model: Model) -> Weighting:
        """For this model, or a sample of it."""
        if model.one_way is None:
            return Weighting(model.stationary_distribution, 0)
        flux = model.flux(*self._ends)
        return Weighting(flux.populations, flux.total_flux * self.data.dt)

    def sampled_weightings(self, seed: int) -> Iterator[Weighting]:
        """Those of a bootstrap, without end. Each has the populations that its own weights of the blocks give."""
        model, sampling = self.model, self.data.sampling
        assert isinstance(model, MSM) and model.lag is not None
        blocks = sampling.blocks(max(model.lag, self.length))
        if len(blocks) < _MIN_BLOCKS:
            raise InputError(
                f"A bootstrap needs at least {_MIN_BLOCKS} runs or blocks of ten windows, and there are {len(blocks)}. "
                "Choose a shorter window."
            )
        of_frame, pairs = sampling.extended(blocks, model.lag)
        if model.one_way is None:
            samples = model.resampled(pairs, seed)
        else:
            rng = np.random.default_rng([seed, 1])
            samples = ((draw, block_weights(len(blocks), rng)) for draw in model.draws(seed))
        for draw, weights in samples:
            yield replace(self.weighting_in(draw()), blocks=of_frame, block_weights=weights)

    def weights(self, weighting: Weighting) -> Floats:
        """Of the window that starts at each frame."""
        populations, counts = weighting.populations, 1.0 * self._is_start
        if weighting.block_weights is not None and weighting.blocks is not None:
            counts *= weighting.block_weights[
                weighting.blocks if self._frames is None else weighting.blocks[self._own_frames]
            ]
        if self.micro.width is not None:
            own_counts = np.bincount(self.of_frames(np.arange(self.data.n_frames)), counts).astype(float)
            weights = counts * self.of_frames(self._fuzzy_weights(populations, own_counts))
            return np.asarray(weights / weights.sum())
        restarting = 0 if self._frames is None else counts * self._is_before_run
        counts = counts - restarting
        totals = np.bincount(self.rows, counts, len(populations))
        weights = counts * np.divide(populations, totals, out=np.zeros(len(totals)), where=totals > 0)[self.rows]
        if np.any(restarting):
            weights += restarting * weighting.restarts * self.length / np.sum(restarting)
        return np.asarray(weights / weights.sum())

    def _fuzzy_weights(self, populations: Floats, counts: Floats) -> Floats:
        """The populations of overlapping states are of memberships, so a frame takes a share of each one's weight."""
        micro = self.micro
        codes = np.searchsorted(micro.labels, self.model.states)
        totals = sum(micro.shares(start, stop) @ counts[start:stop] for start, stop in micro.stretches())
        per_count = np.zeros(len(micro.labels))
        per_count[codes] = populations / np.maximum(np.asarray(totals)[codes], 1e-300)
        return np.concatenate([per_count @ micro.shares(start, stop) for start, stop in micro.stretches()])

    @lazy
    def _priors(self) -> tuple[Floats, Floats]:
        """The model's own committors; or, if it has no such ends, which states stand for them."""
        with suppress(InputError):
            flux = self.model.flux(*self._ends)
            return flux.forward_committor, flux.backward_committor
        source, sink = (1.0 * np.isin(self.model.states, end) for end in self._ends)
        return sink, source

    def committors(self, weights: Floats) -> tuple[Floats, Floats]:
        """Forward and backward, of each state's frames outside the ends."""
        n_windows = len(weights) - self.length
        weights, outside = weights[:n_windows], self.sides == 0
        first, last = slice(n_windows), slice(self.length, None)
        forward = _chance_of_sink(self.rows[first], self._ahead[first], weights * outside[first], self._priors[0])
        backward = _chance_of_sink(self.rows[last], self._behind[first], weights * outside[last], 1 - self._priors[1])
        return forward, 1 - backward

    def steps(self, weights: Floats, committors: tuple[Floats, Floats]) -> StepFluxes:
        from . import window_kernels

        fluxes, occupancies = np.zeros((2, len(weights)))
        bounds, weights = self.bounds, weights / self.length
        share = window_kernels.step_sums(
            self.rows, self.sides, bounds, self.length, weights, *committors, fluxes, occupancies
        )
        return StepFluxes(fluxes, occupancies, float(share))


def _chance_of_sink(origins: Ints, outcomes: Ints, weights: Floats, prior: Floats) -> Floats:
    n = len(prior)
    traffic = pair_sums(origins, outcomes, weights, n + 2)
    strengths = _PRIOR_WEIGHT * (row_sums(traffic)[:n] + _PRIOR_WEIGHT)
    pulls = (
        np.concatenate([strengths * (1 - prior), strengths * prior]),
        (np.tile(np.arange(n), 2), np.repeat([n, n + 1], n)),
    )
    traffic = off_diagonal(traffic + sparse.csr_array(pulls, shape=traffic.shape))
    return committor(traffic, np.array([n]), np.array([n + 1]), symmetric=False).hit[:n]


def _states_of_ends(model: Model, rows: Ints, sides: Array) -> tuple[Array, Array]:
    """The labels of those that lie mostly in each end, or else most nearly so."""
    by_side = np.bincount(4 * rows + sides, minlength=4 * model.n_states).reshape(-1, 4)
    shares = by_side / np.maximum(by_side.sum(axis=1, keepdims=True), 1)
    source, sink = ((own > 0.5) | (own == own.max()) for own in (shares[:, SOURCE], shares[:, SINK]))
    return model.states[source], model.states[sink]


def _suggested_length(model: Model, rows: Ints, seen: Transitions, weighting: Weighting) -> int:
    """Several lags and several transitions long, but no more than half of a typical run."""
    data = seen.data
    duration = seen.durations.mean() / data.dt if seen.n else 0
    wanted = round(max(_SUGGESTED_LAGS * (model.lag or 1), _SUGGESTED_DURATIONS * duration))
    length = max(min(wanted, data.sampling.typical_length // 2), 1)
    while length > 1:
        has_starts = np.bincount(rows[data.sampling.starts_pair(length)] + 1, minlength=model.n_states + 1)[1:] > 0
        if weighting.populations[has_starts].sum() >= _MIN_STARTING_POPULATION:
            break
        length //= 2
    return length
