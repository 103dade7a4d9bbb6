"""A lag at which the model agrees with the counted transitions and passes its tests."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from .._base.steps import finish
from .._base.types import Array
from ..analysis.pipeline import Run
from ..errors import InputError
from ..markov.correlation import correlation_steps
from ..markov.counted_transitions import between_states, expected_count_time
from ..markov.msm import MSM
from ..markov.timescales import lag_ladder
from ..markov.validation import kolmogorov_steps

#: The factors within which a model's time is well and tolerably near the counted one.
WELL, TOLERABLY = 1.3, 1.5
#: With fewer transitions, the count can't judge a lag.
_TELLING = 5
#: Testing a lag takes a score of passes over the frames. This bounds lags × frames × memberships of a frame.
_BUDGET = 100_000_000


def borne_out_lag(trial: Run, macro: Mapping[Any, Array], ends: tuple[Array, Array]) -> tuple[int, bool]:
    """The trial's own lag if it will do, or else the shortest that will; and whether any will.

    Too short a lag makes a model too fast. Too long a lag skips visits to the ends, and makes it too slow.
    Where the data are too large to test even one lag, the count alone decides. The verdict still runs the tests.
    """
    micro = trial.microstates
    assert micro is not None
    seen, lags = between_states(micro, *ends), lag_ladder(trial.inputs.trajectories, (1, 2, 3, 5))
    rankings: dict[int, tuple[float, ...]] = {}

    def model_at(lag: int) -> MSM:
        return Run(trial.pipeline, trial.values | {"lag": lag}).result("model")

    def ratio(model: MSM) -> float:
        own = (end[model.labels.find(end) >= 0] for end in ends)
        return expected_count_time(model, *own) / seen.mean_time if seen.n >= _TELLING else 1

    def misses(model: MSM) -> tuple[bool, float]:
        sets = {name: own[model.labels.find(own) >= 0] for name, own in macro.items()}
        tests = finish(kolmogorov_steps(model, sets, None)), finish(correlation_steps(model, None, None))
        return any(test.gross.any() for test in tests), max(1, *(float(test.excess.max()) for test in tests))

    affordable = _BUDGET // (micro.data.n_frames * (1 if micro.width is None else len(micro.labels)))
    too_slow = tested = 0
    for lag in dict.fromkeys([trial["lag"], *lags]):
        try:
            factor = ratio(model := model_at(lag))
            off = abs(math.log(factor))
            near = off < math.log(TOLERABLY)
            gross, excess = misses(model) if near and affordable else (not near, 1.0)
        except InputError:
            continue
        if off < math.log(WELL) and excess <= 1:
            return lag, True
        rankings[lag] = (not near, gross, off + math.log(excess))
        too_slow += factor > TOLERABLY and lag > trial["lag"]
        tested += near
        if too_slow == 2 or 0 < affordable <= tested:
            break
    best = min(rankings, key=rankings.__getitem__, default=trial["lag"])
    return best, best in rankings and not any(rankings[best][:2])
