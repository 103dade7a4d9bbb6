"""The likeliest matrix under detailed balance (Bowman, in An Introduction to Markov State Models, 2014)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._base.elimination import Elimination
from ..._base.iterative import SMALL, Iteration
from ..._base.matrices import (
    entry_rows,
    is_large,
    paired,
    row_sums,
    scale_rows,
    short_columns,
    with_values,
)
from ..._base.types import Floats, Sparse

_MOST_STEPS = 200


@dataclass(frozen=True)
class Estimate:
    matrix: Sparse
    #: Known only where the estimate obeys detailed balance by construction.
    populations: Floats | None = None
    converged: bool = True


def from_symmetric(weights: Sparse, converged: bool = True) -> Estimate:
    totals = row_sums(weights)
    return Estimate(scale_rows(weights, 1 / totals), totals / totals.sum(), converged)


def reversible_weights(counts: Sparse) -> tuple[Sparse, bool]:
    """Symmetric weights ∝ π_i T_ij of highest likelihood, by Newton's method.

    With y_i = ln(c_i/π_i) and S = C + Cᵀ, this minimizes the convex
    Σ_{i<j} S_ij ln(e^y_i + e^y_j) - Σ (c_i - C_ii) y_i, whose Hessian is a graph Laplacian.
    """
    # The diagonal stays in the pattern, with no weight, so that the result needs no reassembly.
    moves, returns = paired(counts)
    on_diagonal = np.flatnonzero(entry_rows(moves) == moves.indices)
    moves, returns = with_values(moves, moves.data.copy()), returns.copy()
    moves.data[on_diagonal] = returns[on_diagonal] = 0
    lengths, columns = np.diff(moves.indptr), moves.indices.astype(np.intp)
    both, stays = moves.data + returns, counts.diagonal()
    y = np.log(row_sums(counts) / (row_sums(with_values(moves, both)) + 2 * stays))
    converged = False
    for _ in range(_MOST_STEPS):
        step = _solve_laplacian(*_newton_terms(moves, returns, np.exp(y - y.mean())))
        # The Hessian changes by at most e^reach along the step, so this damping always descends.
        reach = float(np.ptp(step))
        if reach > 0.5:
            reach = float(np.abs(step.repeat(lengths) - step.take(columns)).max())
        y += step if reach <= 0.5 else step * np.log1p(reach) / reach
        if reach < 1e-7:
            converged = True
            break
    u = np.exp(y - y.mean())
    weights = both / (u.repeat(lengths) + u.take(columns))
    weights[on_diagonal] = (stays / u)[columns[on_diagonal]]
    return with_values(moves, weights), converged


def _newton_terms(moves: Sparse, returns: Floats, u: Floats) -> tuple[Sparse, Floats]:
    """The weights of the Hessian's graph, and the downhill slope."""
    if is_large(moves):
        from .reversible_kernels import newton_terms

        curvature = np.empty(moves.nnz)
        downhill = newton_terms(moves.data, returns, short_columns(moves), moves.indptr, u, curvature)
        return with_values(moves, curvature), downhill
    own, other = u.repeat(np.diff(moves.indptr)), u.take(moves.indices)
    own, other = own / (own + other), other / (own + other)
    downhill = row_sums(with_values(moves, moves.data * other - returns * own))
    return with_values(moves, (moves.data + returns) * own * other), downhill


def _solve_laplacian(weights: Sparse, rhs: Floats) -> Floats:
    totals = row_sums(weights)
    rhs = rhs - totals * (rhs.sum() / totals.sum())
    if len(rhs) > SMALL:
        return Iteration(weights, totals, symmetric=True).solve(rhs, 1e-4)
    ground = np.zeros(len(rhs))
    ground[totals.argmax()] = totals.max()
    return Elimination(weights, ground).solve(rhs)
