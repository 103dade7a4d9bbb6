"""A process that the runs sample, inside one macrostate.

In real runs, the slowest processes are often many events that each happened once, and they crowd a well-sampled one
out of the spectrum. It then shows in a feature that has two values within a macrostate.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._base.types import Array, Floats, Ints
from ..data.trajectories import Trajectories
from ..features.slowness import Series, two_sides
from ..lumping.macrostates import Macrostates
from ..markov.counted_transitions import MIN_TRANSITIONS, seen_by_model
from .descriptions.sampling import GroupedFrames
from .ends import MIN_EACH_WAY, MIN_FRAMES_OF_PROCESS
from .survey import model_rows_at

_MAX_VALUES = 3_000_000
_MAX_FRAMES = 10_000
#: Only the fullest macrostates are split, and each by only the features that split it best.
_MAX_MACROSTATES = 3
_MAX_FEATURES = 12
#: A feature has two values if the microstates on its two sides explain this share of its variance. A single Gaussian
#: cut in half gives 0.64.
_MIN_EXPLAINED = 0.7
#: Each side has this share of the macrostate's frames.
_MIN_SIDE_SHARE = 0.1


def sampled_split(macro: Macrostates, data: Trajectories) -> tuple[Array, Array] | None:
    """The labels of a source and of a fuller sink. `data` has the features before any reduction.

    Of the splits that the runs cross often enough for a verdict, it is the cleanest; or else the one crossed most.
    """
    model, found = macro.model, []
    if not data.n_features:
        return None
    for explained, *ends in _splits(macro, data):
        source, sink = (
            model.states[rows] for rows in sorted(ends, key=lambda rows: model.stationary_distribution[rows].sum())
        )
        there, back = seen_by_model(model, source, sink), seen_by_model(model, sink, source)
        n = min(there.n_firm, back.n_firm)
        if n >= MIN_EACH_WAY and min(there.mean_time, back.mean_time) >= MIN_FRAMES_OF_PROCESS * data.dt:
            found.append((min(n, MIN_TRANSITIONS), explained, source, sink))
    return max(found, key=lambda each: each[:2])[2:] if found else None


def _splits(macro: Macrostates, data: Trajectories) -> Iterator[tuple[float, Ints, Ints]]:
    """The share of a feature's variance that each explains, and the rows of its two sides."""
    model = macro.model
    frames = data.spread_frames(min(_MAX_FRAMES, _MAX_VALUES // data.n_features))
    rows, all_values = model_rows_at(model, frames), data.features_at(frames)
    macrostate_of_frame = np.append(macro.of_state, -1)[rows]
    for position in np.argsort(-np.bincount(macrostate_of_frame + 1)[1:], kind="stable")[:_MAX_MACROSTATES]:
        if not (inside := macrostate_of_frame == position).any():
            continue
        values = _on_lines(all_values[inside], data.periods)
        microstates = GroupedFrames.by_microstate(model, frames[inside])
        means = microstates.means(values)
        is_low, is_high = (side & (microstates.counts > 0)[:, None] for side in two_sides(means, values))
        shares = np.array([microstates.counts @ side for side in (is_low, is_high)]) / len(values)
        sums = np.array([microstates.counts @ (side * (means - values.mean(axis=0))) for side in (is_low, is_high)])
        explained = ((sums / len(values)) ** 2 / (shares + 1e-12)).sum(axis=0) / (values.var(axis=0) + 1e-300)
        explained *= shares.min(axis=0) >= _MIN_SIDE_SHARE
        for column in np.argsort(-explained, kind="stable")[:_MAX_FEATURES]:
            if explained[column] >= _MIN_EXPLAINED:
                yield explained[column], np.flatnonzero(is_low[:, column]), np.flatnonzero(is_high[:, column])


def _on_lines(values: Floats, periods: Floats) -> Floats:
    values, are_angles = values.copy(), periods > 0
    radians = 2 * np.pi * values[:, are_angles] / periods[are_angles]
    values[:, are_angles] = Series.of_angles(radians, np.zeros(len(values), int)).values
    return values
