"""Nearest centres by inner products in single precision, with the points that are too close to call."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Array, Floats, Ints

#: Points at once, so that they stay in the processor's cache; and terms of a product that are summed in one pass.
_BLOCK, _TERMS = 256, 6
_ROUND_OFF = float(np.finfo(np.float32).eps)


@compiled(fastmath={"contract"})
def _two_least(weights: Array, blocks: Array, codes: Ints, least: Array, second: Array, sums: Array) -> None:
    """Of each point's products with the rows of `weights`. `codes` and `sums` start as 0, and the rest as infinity."""
    for block in range(len(blocks)):
        x = blocks[block]
        for centre in range(len(weights)):
            for f in range(0, weights.shape[1], _TERMS):
                w0, w1, w2 = weights[centre, f], weights[centre, f + 1], weights[centre, f + 2]
                w3, w4, w5 = weights[centre, f + 3], weights[centre, f + 4], weights[centre, f + 5]
                for at in range(x.shape[1]):
                    first = sums[at] + w0 * x[f, at] + w1 * x[f + 1, at] + w2 * x[f + 2, at]
                    sums[at] = first + w3 * x[f + 3, at] + w4 * x[f + 4, at] + w5 * x[f + 5, at]
            for at in range(x.shape[1]):
                score, best, sums[at] = sums[at], least[block, at], 0
                # Centres rise, so this keeps the last that was better, with no branch.
                codes[block, at] = max(codes[block, at], np.int32(np.int32(centre) * np.int32(score < best)))
                least[block, at], second[block, at] = min(score, best), min(second[block, at], max(score, best))


def screened(points: Floats, centres: Floats) -> tuple[Ints, Ints]:
    """Each point's nearest centre, and the points for which round-off may have decided. Both are given as columns."""
    (n_features, n), middle = points.shape, centres.mean(axis=1, keepdims=True)
    scale = np.abs(centres - middle).max() or 1
    centres, width, n_blocks = (centres - middle) / scale, _TERMS * (n_features // _TERMS + 1), -(-n // _BLOCK)
    weights, columns = np.zeros((centres.shape[1], width), np.float32), np.ones((width, n_blocks * _BLOCK), np.float32)
    weights[:, :n_features], weights[:, n_features] = -2 * centres.T, (centres * centres).sum(axis=0)
    codes, (least, second) = np.zeros((n_blocks, _BLOCK), np.int32), np.full((2, n_blocks, _BLOCK), np.inf, np.float32)
    with np.errstate(all="ignore"):
        own = np.multiply(points - middle, 1 / scale, out=columns[:n_features, :n])
        blocks = columns.reshape(width, n_blocks, _BLOCK).transpose(1, 0, 2).copy()
        _two_least(weights, blocks, codes, least, second, np.zeros(_BLOCK, np.float32))
        reach = np.einsum("fp,fp->p", own, own) + 2 * weights[:, n_features].max()
        sure = (second - least).ravel()[:n] > 2 * (n_features + 3) * _ROUND_OFF * reach
    return codes.ravel()[:n], np.flatnonzero(~sure)
