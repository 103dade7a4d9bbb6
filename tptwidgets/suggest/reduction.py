"""Whether to look for slow coordinates, and at which lag."""

from __future__ import annotations

import numpy as np

from ..data.trajectories import Trajectories
from ..markov.timescales import lag_ladder
from .features import FEW_FEATURES

_SAMPLED_FRAMES = 2000
#: Features whose spreads differ by more than this factor are taken to have unlike units.
_UNLIKE_SPREADS = 20
#: A direction is slow if it keeps this much of its correlation over this many frames.
_SLOW_CORRELATION = 0.5
_SLOW_FRAMES = 3
#: It is drowned if all the features together keep less than this share of what it keeps.
_DROWNED_SHARE = 0.35
#: With fewer pairs for each feature, some direction would seem slow by chance.
_MIN_PAIRS_PER_FEATURE = 50
#: TICA's lag is at most a run's length over the first, so that short runs give many pairs; and at most the square root
#: of all frames over the second, since more data see slower processes.
_LAGS_PER_RUN = 35
_ROOT_DIVISOR = 30
#: A lag hides the slowest process if that lasts fewer lags than the first. It is then cut to make it last the second.
_MIN_LAGS_PER_TIMESCALE = 3
_WANTED_LAGS_PER_TIMESCALE = 5


def needs_reduction(data: Trajectories) -> bool:
    """Whether distances between the features, as they are, would give poor microstates."""
    if data.n_features > FEW_FEATURES or len({feature.unit for feature in data.feature_info}) > 1:
        return True
    if data.origin is not None or data.periods.all():
        return len(set(data.periods.tolist())) > 1
    if data.periods.any():
        return True
    spreads = data.features_at(data.spread_frames(_SAMPLED_FRAMES)).std(axis=0)
    smallest = spreads[spreads > 0].min(initial=np.inf)
    return bool(spreads.max() > _UNLIKE_SPREADS * smallest) or _slow_direction_is_drowned(data)


def _slow_direction_is_drowned(data: Trajectories) -> bool:
    """Whether it is a small part of the variance, so that clusters would follow the noise."""
    starts = data.spread_frames(_SAMPLED_FRAMES)
    starts = starts[data.sampling.starts_pair(_SLOW_FRAMES)[starts]]
    if data.n_features < 2 or len(starts) < _MIN_PAIRS_PER_FEATURE * data.n_features:
        return False
    x = data.features_at(starts)
    y = data.features_at(starts + _SLOW_FRAMES)
    x -= x.mean(axis=0)
    y -= y.mean(axis=0)
    instant = x.T @ x + y.T @ y
    lagged = x.T @ y + y.T @ x
    slowest = np.linalg.eigvals(np.linalg.pinv(instant) @ lagged).real.max()
    return bool(slowest > _SLOW_CORRELATION and lagged.trace() < _DROWNED_SHARE * slowest * instant.trace())


def trial_tica_lag(data: Trajectories) -> int:
    """From the amount of data alone."""
    usual_length = float(np.average(data.lengths, weights=data.lengths))
    return _round_lag(data, min(usual_length / _LAGS_PER_RUN, data.n_frames**0.5 / _ROOT_DIVISOR))


def suggest_tica_lag(data: Trajectories, trial_lag: int, slowest: float) -> int:
    """`slowest` is TICA's slowest timescale at the trial lag, in frames."""
    if slowest > _MIN_LAGS_PER_TIMESCALE * trial_lag:
        return trial_lag
    return _round_lag(data, slowest / _WANTED_LAGS_PER_TIMESCALE)


def _round_lag(data: Trajectories, longest: float) -> int:
    return max((lag for lag in lag_ladder(data, (1, 2, 3, 5)) if lag <= longest), default=1)
