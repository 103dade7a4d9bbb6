"""The lag: where the timescales level off, and then one that the trajectories bear out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.steps import finish
from .._base.types import Array
from ..data.trajectories import Trajectories
from ..diagnostics.thresholds import AGREEMENT_FACTOR, GOOD_AGREEMENT_FACTOR
from ..errors import InputError
from ..markov.correlation import correlation_steps
from ..markov.counted_transitions import Transitions, expected_count_time
from ..markov.msm import MSM
from ..markov.timescales import LagPoint, lag_ladder
from ..markov.validation import Test, kolmogorov_steps
from ..states.microstates import Microstates

#: This many of the slowest timescales have levelled off once they grow more slowly than the lag to this power.
_WATCHED_TIMESCALES = 3
_PLATEAU_EXPONENT = 0.15
#: With fewer transitions, the count can't judge a lag.
_MIN_TRANSITIONS_TO_JUDGE = 5
#: Longer lags only make a model slower, so the search stops at this many that are too slow.
_MAX_TOO_SLOW = 2
#: Testing a lag takes a score of passes over the frames. This bounds lags × frames × memberships of a frame.
_TEST_BUDGET = 100_000_000


def offered_lags(data: Trajectories) -> list[int]:
    """Those that the slider and the advice choose from."""
    return lag_ladder(data, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9))


def scanned_lags(data: Trajectories) -> list[int]:
    """Those at which a plateau is looked for."""
    return lag_ladder(data, (1, 2, 5))


def candidate_lags(data: Trajectories, plateau: int) -> list[int]:
    """In the order in which they are tried: the plateau's, and then from short to long."""
    return [plateau, *(lag for lag in lag_ladder(data, (1, 2, 3, 5)) if lag != plateau)]


def plateau_lag(points: Iterable[LagPoint], dt: float) -> int:
    """The first lag after which the timescales have levelled off, or else the flattest.

    The points start at a lag of 1, and are taken only as far as they are needed.
    """
    exponents: dict[int, float] = {}
    for point, following in pairwise(points):
        before = point.timescales[:_WATCHED_TIMESCALES]
        after = following.timescales[:_WATCHED_TIMESCALES]
        resolved = np.isfinite(before) & np.isfinite(after) & (before > following.lag * dt)
        if not resolved.any():
            # Noise can hide a slow process at short lags, so only one that has been seen can have gone.
            if exponents:
                break
            continue
        growth = np.log(after[resolved] / before[resolved]).max()
        exponents[point.lag] = float(growth / np.log(following.lag / point.lag))
        if exponents[point.lag] < _PLATEAU_EXPONENT:
            break
    return min(exponents, key=exponents.__getitem__, default=1)


def affordable_tests(micro: Microstates) -> int:
    """At how many lags the tests can be made. With none, the count alone decides. The verdict still makes them."""
    memberships = 1 if micro.width is None else len(micro.labels)
    return _TEST_BUDGET // (micro.data.n_frames * memberships)


@dataclass(frozen=True)
class _Trial:
    lag: int
    #: The model's time over the counted one.
    ratio: float
    fails_a_test: bool = False
    #: The largest deviation in either test, as a multiple of the allowed one; and at least 1.
    miss: float = 1.0

    def agrees_within(self, factor: float) -> bool:
        return abs(math.log(self.ratio)) < math.log(factor)

    @property
    def rank(self) -> tuple[bool, bool, float]:
        distance = abs(math.log(self.ratio)) + math.log(self.miss)
        return not self.agrees_within(AGREEMENT_FACTOR), self.fails_a_test, distance


def confirm_lag(
    models: Iterable[MSM],
    plateau: int,
    seen: Transitions,
    ends: tuple[Array, Array],
    macrostates: Mapping[Any, Array],
    n_tests: int,
) -> tuple[int, bool]:
    """The first lag that agrees well with the count and passes both tests, or else the best; and whether it will do.

    Too short a lag makes a model too fast. Too long a lag skips visits to the ends, and makes it too slow.
    `models` are at the `candidate_lags`, and are taken only as far as they are needed. `seen` is between the `ends`.
    """
    trials: list[_Trial] = []
    for model in models:
        try:
            trial = _try(model, seen, ends, macrostates, with_tests=n_tests > 0)
        except InputError:  # this model lacks an end
            continue
        if trial.agrees_within(GOOD_AGREEMENT_FACTOR) and trial.miss <= 1:
            return trial.lag, True
        trials.append(trial)
        n_too_slow = sum(tried.ratio > AGREEMENT_FACTOR and tried.lag > plateau for tried in trials)
        n_tested = sum(tried.agrees_within(AGREEMENT_FACTOR) for tried in trials)
        if n_too_slow == _MAX_TOO_SLOW or 0 < n_tests <= n_tested:
            break
    if not trials:
        return plateau, False
    best = min(trials, key=lambda tried: tried.rank)
    return best.lag, best.agrees_within(AGREEMENT_FACTOR) and not best.fails_a_test


def _try(
    model: MSM, seen: Transitions, ends: tuple[Array, Array], macrostates: Mapping[Any, Array], *, with_tests: bool
) -> _Trial:
    def in_model(labels: Array) -> Array:
        return labels[model.labels.find(labels) >= 0]

    assert model.lag is not None
    ratio = 1.0
    if seen.n >= _MIN_TRANSITIONS_TO_JUDGE:
        ratio = expected_count_time(model, in_model(ends[0]), in_model(ends[1])) / seen.mean_time
    untested = _Trial(model.lag, ratio)
    if not with_tests or not untested.agrees_within(AGREEMENT_FACTOR):
        return untested
    sets = {name: in_model(labels) for name, labels in macrostates.items()}
    tests: list[Test] = [finish(kolmogorov_steps(model, sets, None))]
    if model.one_way is None:
        tests.append(finish(correlation_steps(model, None, None)))
    miss = max(float(test.excess.max()) for test in tests)
    return _Trial(model.lag, ratio, any(test.gross.any() for test in tests), max(miss, 1))
