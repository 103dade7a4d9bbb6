"""Unification: merge the pair that mixes fastest (Schultheis et al., J. Chem. Theory Comput. 2005)."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .._base.matrices import row_sums, sum_blocks
from .._base.types import Floats, Ints
from ..markov.model import Model
from .agglomeration import Merges, joint_probabilities, require_dense_size, step_time


def _symmetric_counts(model: Model) -> Floats:
    counts = model.raw_counts
    joint = joint_probabilities(model) if counts is None else counts.toarray()
    joint += joint.T.copy()
    return joint / joint.sum()


def unify(model: Model) -> Merges:
    """Repeatedly merge the pair with the largest C_rs/(p_r p_s)."""
    require_dense_size(model, "Unification")
    joint = _symmetric_counts(model)
    n, weights = len(joint), joint.sum(axis=1)
    np.fill_diagonal(joint, 0)
    inverse, partners, best = 1 / weights, np.zeros(n, dtype=int), np.zeros(n)

    def rescan(rows: Ints) -> None:
        for row in rows.tolist():
            mixing = joint[row] * inverse
            partners[row] = mixing.argmax()
            best[row] = mixing[partners[row]] * inverse[row]

    rescan(np.arange(n))
    pairs, costs = np.zeros((n - 1, 2), dtype=int), np.zeros(n - 1)
    for step in range(n - 1):
        row = int(best.argmax())
        keeper, merged = pairs[step] = sorted((row, partners[row]))
        costs[step] = best[row]
        joint[keeper] += joint[merged]
        joint[keeper, keeper] = 0
        joint[:, keeper] = joint[keeper]
        weights[keeper] += weights[merged]
        inverse[keeper], inverse[merged], best[merged], partners[merged] = 1 / weights[keeper], 0, -1, -1
        # Mixing with the union is a mean of the two old values, so no other row can have a new best partner.
        rescan(np.union1d(np.flatnonzero((partners == keeper) | (partners == merged)), [keeper]))
    return Merges(pairs, costs)


def lumped_counts(model: Model, groups: Ints) -> Floats:
    """Symmetrized, and summing to 1."""
    counts = model.raw_counts
    if counts is None:
        counts = model.process.traffic * step_time(model)
        counts = counts + sparse.diags_array(np.maximum(model.stationary_distribution - row_sums(counts), 0))
    joint = sum_blocks(counts.tocsr(), groups, int(groups.max()) + 1).toarray()
    return (joint + joint.T) / (2 * joint.sum())


def decays_per_step(joint: Floats) -> Floats:
    """1 - λ, rising."""
    weights, moves = joint.sum(axis=1), joint - np.diag(joint.diagonal())
    return np.linalg.eigvalsh((np.diag(moves.sum(axis=1)) - moves) / np.sqrt(weights) / np.sqrt(weights)[:, None])


def fastest_timescales(model: Model, merges: Merges, top: int) -> Floats:
    """τ/(1 - λ_min) at the levels 2 to `top`."""
    previous, groups = np.unique(merges.groups(top), return_inverse=True)
    joint, result = lumped_counts(model, groups), []
    for level in range(top, 1, -1):
        previous, groups = np.unique(merges.groups(level)[previous], return_inverse=True)
        member = np.eye(level)[groups]
        joint = member.T @ joint @ member
        result.append(step_time(model) / decays_per_step(joint)[-1])
    return np.array(result[::-1])
