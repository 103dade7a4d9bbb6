"""Transitions that are only a coordinate wrapping round the periodic box."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d

from .._base.types import Array, Floats
from ..data.trajectories import Trajectories
from ..markov.counted_transitions import Transitions
from ..reduction.coordinates import SlowCoordinates
from .evidence import Wrapping

#: A table with more columns is not one of positions, and each takes a pass over the frames.
_MAX_FEATURES = 12
_MAX_FRAMES = 5_000_000
_MIN_JUMPS = 3
#: A jump of over half the range is a wrap if the rest of the range is no more than this many usual steps. Between two
#: wells, it is about eight.
_MAX_STEPS_ROUND = 2.5
#: A coordinate that wraps also fills the box: this share of the frames is over the second share of the range from both
#: walls.
_MIN_INNER_SHARE = 0.2
_WALL = 0.1
#: The barrier is the emptiest of so many bins. A crossing ends within this share of the range from the opposite point.
_BINS = 21
_BULK = 0.3


def wraps(values: Floats, is_step: Array) -> Array | None:
    """A mask of the steps from one wall to the other, if this feature has any. `is_step` is False where a run ends."""
    low, extent = values.min(), np.ptp(values)
    steps = np.abs(np.diff(values))
    jumps = (steps > extent / 2) & is_step
    if jumps.sum() < _MIN_JUMPS or jumps.sum() == is_step.sum():
        return None
    is_short_way_round = np.median(extent - steps[jumps]) < _MAX_STEPS_ROUND * np.median(steps[is_step & ~jumps])
    fills_box = (np.abs((values - low) / extent - 0.5) < 0.5 - _WALL).mean() >= _MIN_INNER_SHARE
    return jumps if is_short_way_round and fills_box else None


def wrapping_in(seen: Transitions) -> Wrapping | None:
    """For the feature that wraps in most of these transitions, if any does."""
    data = _plain_features(seen.data)
    if data is None or not seen.n:
        return None
    firsts, lasts = (data.bounds[seen.pieces[:, 0]] + seen.pieces[:, at] for at in (1, 2))
    is_step, found = data.sampling.starts_pair(1)[:-1], []
    for feature in data.feature_info:
        values = data.observable(feature.name).flat.astype(float)
        if feature.period is None and (jumps := wraps(values, is_step)) is not None:
            turns = np.append(0, np.cumsum(np.sign(np.diff(values)) * jumps))
            n_wrapped = int(np.count_nonzero(turns[lasts] != turns[firsts]))
            found.append(Wrapping(feature.title, float(np.ptp(values)), n_wrapped, *_crossings(data, values, turns)))
    return max(found, key=lambda each: each.n, default=None)


def _crossings(data: Trajectories, values: Floats, turns: Floats) -> tuple[float, int, int]:
    """Where the barrier is, and how often the runs cross it upwards and downwards. `turns` counts the wraps so far."""
    extent = np.ptp(values)
    frames, edges = np.histogram(values, _BINS)
    barrier = (edges[:-1] + edges[1:])[uniform_filter1d(np.log(frames + 1.0), 3, mode="wrap").argmin()] / 2
    places = (values - barrier) / extent - turns
    in_bulk = np.flatnonzero(np.abs(places % 1 - 0.5) < _BULK)
    moves = np.diff(np.floor(places[in_bulk])) * (np.diff(data.locate(in_bulk)[0]) == 0)
    return float(barrier), int((moves > 0).sum()), int((moves < 0).sum())


def _plain_features(data: Trajectories) -> Trajectories | None:
    """Those before any slow coordinates, unless they were measured on atoms, with the molecules whole."""
    for each in reversed(data.lineage()):
        if 0 < each.n_features <= _MAX_FEATURES and not any(feature.atoms for feature in each.feature_info):
            return each if each.n_frames <= _MAX_FRAMES and not isinstance(each, SlowCoordinates) else None
    return None
