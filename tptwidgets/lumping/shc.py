"""Super-level-set hierarchical clustering (Huang et al., Pac. Symp. Biocomput. 2010).

Well-populated states are lumped first and keep their lumps, so rare and poorly sampled ones can't lead the way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._base.matrices import submatrix, transposed
from .._base.types import Floats, Ints, Sparse
from ..markov.model import Model
from ..markov.spectrum import block_size, spectrum
from ..tpt.committors import committor
from .pcca_plus import crisp_sets, fuzzy_sets

#: The shares of the population in the nested level sets.
LEVEL_SETS = (0.4, 0.7, 0.95)


def shc(model: Model, n: int, level_sets: Sequence[float] = LEVEL_SETS) -> Ints:
    weights = model.stationary_distribution
    traffic = (model.process.traffic + transposed(model.process.traffic)) / 2
    decays = model.metastable_spectrum(n + 1).decays
    slow = float(np.sqrt(max(decays[n - 1], 0) * decays[n]))
    ranked = np.sort(weights)[::-1]
    *inner, outer = (ranked[np.searchsorted(np.cumsum(ranked)[:-1], share)] for share in sorted(level_sets))

    groups = np.full(len(weights), -1)
    for floor in inner:
        parts = _parts(traffic, np.flatnonzero(weights >= floor * (1 - 1e-9)))
        groups = _joined(groups, [lump for part in parts for lump in _lumps(traffic, weights, part, n, slow)], weights)
    # The last level is lumped into exactly n sets, so it has to be connected.
    level = max(_parts(traffic, np.flatnonzero(weights >= outer * (1 - 1e-9))), key=lambda part: weights[part].sum())
    if weights[level].sum() < 0.9 * max(level_sets) or len(level) < n:
        level = np.arange(len(weights))
    groups = _joined(groups, _lumps(traffic, weights, level, n, np.inf), weights)

    rare, found = np.flatnonzero(groups < 0), np.unique(groups[groups >= 0])
    if len(rare):
        ends = ((np.flatnonzero((groups >= 0) & (groups != group)), np.flatnonzero(groups == group)) for group in found)
        groups[rare] = found[np.argmax([committor(traffic, *pair, symmetric=True).hit[rare] for pair in ends], axis=0)]
    return groups


def _parts(traffic: Sparse, rows: Ints) -> Iterator[Ints]:
    count, part = connected_components(submatrix(traffic, rows), directed=False)
    return (rows[part == index] for index in range(count))


def _lumps(traffic: Sparse, weights: Floats, rows: Ints, most: int, slow: float) -> list[Ints]:
    """A lump for each process within `rows` that decays more slowly than `slow`."""
    if len(rows) == 1:
        return [rows]
    total = weights[rows].sum()
    own, size = weights[rows] / total, block_size(most, len(rows))
    found = spectrum(submatrix(traffic, rows) / total, own, size, symmetric=True, lag_time=None)
    count = min(int((found.decays < slow).sum()), most)
    if count < 2:
        return [rows]
    groups = crisp_sets(fuzzy_sets(found.vectors[:, :count], own))
    return [rows[groups == group] for group in np.unique(groups)]


def _joined(groups: Ints, lumps: list[Ints], weights: Floats) -> Ints:
    """Each earlier lump goes whole into the new lump that it overlaps most, unless that would empty another."""
    result = np.full(len(groups), -1)
    for index, rows in enumerate(lumps):
        result[rows] = index
    for group in np.unique(groups[groups >= 0]):
        members = (groups == group) & (result >= 0)
        if members.any():
            moved = np.where(groups == group, np.bincount(result[members], weights[members]).argmax(), result)
            result = moved if len(np.unique(moved[moved >= 0])) == len(lumps) else result
    return result
