"""Timescales at other lags, and the lag that they suggest."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from .._base.steps import Steps
from .._base.types import Floats
from ..markov.estimators import Estimator, estimator_named
from ..markov.timescales import LagPoint, lag_point
from ..states.microstates import Microstates
from .jobs import Job
from .pipeline import Run

N_TIMESCALES = 9
_PLATEAU = 0.15


def scanned(run: Run) -> tuple[Microstates, Estimator]:
    """All that the model depends on, but for its lag."""
    assert run.microstates is not None
    names = [each.name for each in run.pipeline.steps["model"].parameters if each.name != "lag"]
    return run.microstates, estimator_named(**{name: run[name] for name in names})


def scan_point(run: Run, lag: int) -> Job[LagPoint]:
    """The job touches no cache, so any thread may advance it."""
    micro, recipe = scanned(run)

    def steps() -> Steps[LagPoint]:
        yield
        return lag_point(micro, lag, N_TIMESCALES, recipe)

    return run.cache("scan", 2000).get((micro, lag, recipe), lambda: Job(steps()))


def suggest_lag(lags: Sequence[int], timescales_at: Callable[[int], Floats], dt: float) -> int:
    """The first lag after which the three slowest timescales grow more slowly than lag^0.15, or else the flattest."""
    slopes: dict[int, float] = {}
    for lag, following in pairwise(lags):
        before, after = timescales_at(lag)[:3], timescales_at(following)[:3]
        resolved = np.isfinite(before) & np.isfinite(after) & (before > following * dt)
        if not resolved.any():
            # Noise can hide a slow process at short lags, so only one that has been seen can have gone.
            if slopes:
                break
            continue
        slopes[lag] = float(np.log(after[resolved] / before[resolved]).max() / np.log(following / lag))
        if slopes[lag] < _PLATEAU:
            break
    return min(slopes, key=slopes.__getitem__, default=lags[0])
