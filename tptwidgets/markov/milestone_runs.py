"""Stays between milestones: given as short runs, or found in trajectories."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.labels import Labels, label_array, listing
from .._base.results import percent
from .._base.types import Floats, Ints
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..states.clustering import Clustering
from .counted_transitions import MIN_TRANSITIONS, Transitions


@dataclass(frozen=True)
class Runs:
    starts: Ints
    #: -1 for a stay that was cut short, which counts only towards the lifetime.
    ends: Ints
    durations: Floats


def listed_runs(runs: Any) -> tuple[Runs, list[Any]]:
    """With the milestones' labels."""
    if hasattr(runs, "itertuples"):
        named = all(name in runs for name in ("start", "end", "duration"))
        runs = (runs[["start", "end", "duration"]] if named else runs).itertuples(index=False)
    try:
        starts, ends, durations = zip(*runs, strict=True)
        times = np.array(durations, dtype=float)
        ids = label_array(int(x) if isinstance(x, float) and x.is_integer() else x for x in (*starts, *ends)).tolist()
        names = sorted(set(ids), key=lambda label: (str(type(label)), label))
    except (TypeError, ValueError):
        raise InputError("Each run must be a row of (start milestone, end milestone, duration).") from None
    if (wrong := ~(np.isfinite(times) & (times >= 0))).any():
        raise InputError(
            f"Run {wrong.argmax()} has the duration {times[wrong][0]}. Durations can't be negative or missing."
        )
    rows = Labels(names).find(label_array(ids)).reshape(2, -1)
    return Runs(rows[0], rows[1], times), names


def cells_of(data: Trajectories, anchors: Any) -> Clustering:
    if not isinstance(anchors, Mapping) or len(anchors) < 2:
        raise InputError(
            "anchors must map two or more names to points, such as {'helix': (-60, -45), 'sheet': (-120, 130)}."
        )
    data.feature_runs("Milestoning")
    points: dict[tuple[float, ...], Any] = {}
    for name, given in anchors.items():
        try:
            point = np.array(given, dtype=float).ravel()
        except (TypeError, ValueError):
            point = np.empty(0)
        if len(point) != data.n_features or not np.isfinite(point).all():
            raise InputError(f"Anchor {name!r} needs a number for each of the features, {listing(data.feature_names)}.")
        turned = tuple(np.where(data.periods > 0, point % np.where(data.periods > 0, data.periods, 1), point))
        if points.setdefault(turned, name) != name:
            raise InputError(f"Anchors {points[turned]!r} and {name!r} are the same point. Keep one of them.")
    return Clustering.from_centers(data, [np.ravel(point) for point in anchors.values()])


def stays_in(cells: Clustering, anchors: list[Any]) -> tuple[Runs, list[Any], list[str]]:
    """From each crossing between two cells until the next. With the milestones' labels, and notices."""
    data, codes, n = cells.data, cells.codes.astype(np.int64), len(anchors)
    crossed = np.setdiff1d(np.flatnonzero(codes[1:] != codes[:-1]) + 1, data.bounds)
    runs, keys = data.locate(crossed)[0], codes[crossed - 1] * n + codes[crossed]
    whole = np.append(runs[1:] == runs[:-1], False)[: len(runs)]
    if not whole.any():
        raise InputError(
            "No trajectory crosses from one anchor's cell to another twice. Use longer runs, or closer anchors."
        )
    durations = (np.where(whole, np.roll(crossed, -1), data.bounds[runs + 1] - 1) - crossed) * data.dt
    following, notices, dropped = np.where(whole, np.roll(keys, -1), -1), [], np.empty(0, np.int64)
    # A crossing that is seen only as a run stops would be a dead end in a cell that others do leave.
    while len(unfinished := np.setdiff1d(keys, done := keys[following >= 0])):
        if not len(unfinished := unfinished[np.isin(unfinished % n, done % n)]):
            break
        following[np.isin(following, unfinished)], dropped = -1, np.append(dropped, unfinished)
        keys, following, durations = (each[~np.isin(keys, unfinished)] for each in (keys, following, durations))
    if len(dropped):
        pairs = [(anchors[key // n], anchors[key % n]) for key in dropped.tolist()]
        notices.append(f"Left out, as no run goes on from them to another milestone: {listing(pairs)}.")
    found = np.unique(keys)
    if unused := [name for at, name in enumerate(anchors) if at not in np.append(found // n, found % n)]:
        notices.append(f"No trajectory enters or leaves the cells of {listing(unused)}, so they are left out.")
    if (cut := 1 - durations[following >= 0].sum() / (data.dt * (data.n_frames - len(data)))) > 0.3:
        notices.append(
            f"{percent(cut)} of the time is in stays that a run's start or end cuts short, so the lifetimes may be off."
        )
    stays = Runs(
        np.searchsorted(found, keys), np.where(following < 0, -1, np.searchsorted(found, following)), durations
    )
    return stays, [(anchors[key // n], anchors[key % n]) for key in found.tolist()], notices


def disagreement(cells: Clustering, ends: tuple[int, int], predicted: float) -> Transitions | None:
    """The count of the passages between two cells, if it rules out the predicted mean time.

    Noise carries frames into a neighbouring cell, and shortens that count too. So there is a second, between the inner
    halves of the cells, which may rightly be somewhat slower.
    """
    codes, gaps = cells.codes, cells.gaps
    sides = ((codes == ends[0]) + 2 * (codes == ends[1])).astype(np.int8)
    if not all((codes == end).any() for end in ends):
        return None
    near, far = (np.median(gaps[codes == end]) for end in ends)
    for own, allowance in ((sides * (gaps <= np.where(sides == 1, near, far)), 1.5), (sides, 1.2)):
        seen = Transitions(cells.data, own)
        low, high = seen.interval
        if (
            seen.n >= MIN_TRANSITIONS
            and seen.unfinished_share < 0.3
            and not low / allowance <= predicted <= allowance * high
        ):
            return seen
    return None


def anchor_positions(cells: Clustering, anchors: list[Any]) -> dict[Any, Floats] | None:
    """For pictures: the points themselves, or their two principal axes. Angles are left to the graph's layout."""
    points = cells.centers
    if points.shape[1] > 2 and cells.data.periods.any():
        return None
    if points.shape[1] > 2:
        left, sizes, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
        points = (left * np.where(sizes > 1e-9 * sizes[0], sizes, 0))[:, :2]
    return dict(zip(anchors, np.pad(points, ((0, 0), (0, 2 - points.shape[1]))), strict=True))
