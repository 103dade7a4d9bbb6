"""PCCA: split by the signs of the slow eigenvectors (Deuflhard et al., Linear Algebra Appl. 2000)."""

from __future__ import annotations

import numpy as np

from .._base.matrices import group_sums, row_sums, sum_blocks, transposed
from .._base.types import Ints
from ..markov.model import Model


def pcca(model: Model, n: int) -> Ints:
    groups = np.zeros(model.n_states, dtype=int)
    for new, vector in enumerate(model.metastable_spectrum(n).vectors.T[1:], start=1):
        vector = np.where(np.abs(vector) > 1e-9 * np.abs(vector).max(), vector, 0)
        low, high = np.full(new, np.inf), np.full(new, -np.inf)
        np.minimum.at(low, groups, vector)
        np.maximum.at(high, groups, vector)
        has_both = (low <= 0) & (high > 0)
        widest = np.lexsort((np.round((high - low) / np.ptp(vector), 9), has_both))[-1]
        # Where no set has both signs, the widest is cut in the middle.
        cut = 0 if has_both[widest] else (low[widest] + high[widest]) / 2
        groups[(groups == widest) & (vector > cut)] = new
    return groups


def annealed(model: Model, groups: Ints, steps: int, seed: int) -> Ints:
    """Move states into their neighbours' sets to raise the metastability Σ T_aa, and return the best seen."""
    weights = model.stationary_distribution
    traffic = (model.process.traffic + transposed(model.process.traffic)) / 2
    groups = np.unique(groups, return_inverse=True)[1]
    n, totals = int(groups.max()) + 1, row_sums(traffic)
    blocks = sum_blocks(traffic, groups, n)
    leaving, populations = row_sums(blocks) - blocks.diagonal(), group_sums(groups, weights, n)
    sizes, rng = np.bincount(groups), np.random.default_rng(seed)
    escape = lowest = float((leaving / populations).sum())
    best = groups.copy()
    temperatures = escape / model.n_states * np.geomspace(0.3, 1e-3, steps)
    draws = zip(
        rng.integers(len(groups), size=steps).tolist(), rng.random(steps), rng.exponential(temperatures), strict=True
    )
    for state, pick, allowance in draws:
        span = slice(traffic.indptr[state], traffic.indptr[state + 1])
        around = groups[traffic.indices[span]]
        old, new = groups[state], around[int(pick * len(around))]
        if old == new or sizes[old] == 1:
            continue
        pair, signs = [old, new], np.array([-1, 1])
        exchange = np.bincount(around, traffic.data[span], n)[pair]
        after = leaving[pair] + signs * (totals[state] - 2 * exchange), populations[pair] + signs * weights[state]
        change = (after[0] / after[1] - leaving[pair] / populations[pair]).sum()
        if change < allowance and after[1][0] > 0:
            leaving[pair], populations[pair] = after
            sizes[pair] += signs
            groups[state], escape = new, escape + change
            if escape < lowest * (1 - 1e-12):
                lowest, best = escape, groups.copy()
    return best
