"""Compiled distances between features. Points are columns, and a period of infinity means none."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats, Ints

_BLOCK = 512


@compiled()
def squared_distances(points: Floats, centre: Floats, periods: Floats, start: int, out: Floats) -> None:
    out[:] = 0
    for feature in range(len(centre)):
        values, middle, period = points[feature, start : start + len(out)], centre[feature], periods[feature]
        for at in range(len(out)):
            gap = abs(values[at] - middle)
            gap = min(gap, period - gap)
            out[at] += gap * gap


def nearest(points: Floats, centres: Floats, periods: Floats) -> tuple[Ints, Floats]:
    """For each point, its nearest row of `centres` and the squared distance to it."""
    codes, least = np.zeros(points.shape[1], np.int32), np.full(points.shape[1], np.inf)
    _lower(points, centres, periods, codes, least, np.empty(_BLOCK))
    return codes, least


@compiled()
def _lower(points: Floats, centres: Floats, periods: Floats, codes: Ints, least: Floats, room: Floats) -> None:
    for start in range(0, len(codes), _BLOCK):
        best, owner = least[start : start + _BLOCK], codes[start : start + _BLOCK]
        found = room[: len(best)]
        for centre in range(len(centres)):
            squared_distances(points, centres[centre], periods, start, found)
            for at in range(len(best)):
                closer = found[at] < best[at]
                best[at] = found[at] if closer else best[at]
                owner[at] = centre if closer else owner[at]
