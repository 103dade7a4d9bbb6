"""Nearest centres by matrix products in single precision, with the points that are too close to call."""

from __future__ import annotations

import numpy as np

from .._base.threads import single_threaded
from .._base.types import Floats, Ints

#: Distances at once, so that they stay in the processor's cache.
_BLOCK = 1 << 16
_ROUND_OFF = float(np.finfo(np.float32).eps)


def screened(points: Floats, centres: Floats) -> tuple[Ints, Ints]:
    """Each point's nearest centre, and the points for which round-off may have decided. Both are given as columns."""
    middle = centres.mean(axis=1, keepdims=True)
    scale = np.abs(centres - middle).max() or 1
    points, centres = (points - middle) / scale, (centres - middle) / scale
    squares, n = (centres * centres).sum(axis=0), points.shape[1]
    codes, margins, size = np.empty(n, np.int32), np.empty(n, np.float32), max(_BLOCK // len(squares), 64)
    with single_threaded, np.errstate(all="ignore"):
        rows = np.vstack([points, np.ones(n)], dtype=np.float32).T
        weights = np.vstack([-2 * centres, squares], dtype=np.float32)
        for start in range(0, n, size):
            scores = rows[start : start + size] @ weights
            own = np.arange(len(scores))
            codes[start : start + size] = best = scores.argmin(axis=1)
            least, scores[own, best] = scores[own, best], np.inf
            margins[start : start + size] = scores[own, scores.argmin(axis=1)] - least
        reach = np.einsum("fp,fp->p", points, points) + 2 * squares.max()
        return codes, np.flatnonzero(~(margins > 2 * (len(points) + 3) * _ROUND_OFF * reach))
