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


@compiled()
def nearest(points: Floats, centres: Floats, periods: Floats) -> tuple[Ints, Floats]:
    """For each point, its nearest row of `centres` and the squared distance to it."""
    n = points.shape[1]
    codes, least = np.zeros(n, np.int32), np.full(n, np.inf)
    for start in range(0, n, _BLOCK):
        best, owner = least[start : start + _BLOCK], codes[start : start + _BLOCK]
        found = np.empty(len(best))
        for centre in range(len(centres)):
            squared_distances(points, centres[centre], periods, start, found)
            for at in range(len(best)):
                closer = found[at] < best[at]
                best[at] = found[at] if closer else best[at]
                owner[at] = centre if closer else owner[at]
    return codes, least
