"""Krylov solvers for large chains, with a check of how far the answer can be trusted."""

from __future__ import annotations

import numpy as np
from scipy.sparse import linalg

from .matrices import multiplier, row_sums, with_values
from .threads import single_threaded
from .types import Floats, Sparse

#: Up to this many states, elimination is as fast as iterating.
SMALL = 300


class Iteration:
    """The system (diag(totals) - weights) x = b, where `weights` is non-negative and off-diagonal."""

    def __init__(self, weights: Sparse, totals: Floats, *, symmetric: bool) -> None:
        self._weights, self._totals, self._symmetric = weights, totals, symmetric
        weighted = multiplier(weights)
        self._operator = linalg.LinearOperator(weights.shape, lambda x: totals * x - weighted(x), dtype=float)
        self._jacobi = linalg.LinearOperator(weights.shape, lambda x: x / totals, dtype=float)

    @single_threaded
    def solve(self, rhs: Floats, tolerance: float) -> Floats:
        scale = np.abs(rhs).max()
        if scale == 0:
            return np.zeros(len(rhs))
        if self._symmetric:
            method, most = linalg.cg, 3000
        else:
            method, most = linalg.gcrotmk, 60
        with np.errstate(all="ignore"):
            solution, _ = method(self._operator, rhs / scale, rtol=tolerance, maxiter=most, M=self._jacobi)
        return np.asarray(solution * scale)

    def residual(self, solution: Floats, rhs: Floats, exits: Floats) -> Floats:
        """b - Ax from differences of x, so that large equal terms don't cancel. totals = row sums + exits."""
        weights = self._weights
        rises = solution.take(weights.indices) - np.repeat(solution, np.diff(weights.indptr))
        return rhs - exits * solution + row_sums(with_values(weights, weights.data * rises))

    def error_bound(self, residual: Floats, scale: Floats) -> Floats:
        """A bound on each component's error, for a residual that is roughly proportional to `scale`.

        The matrix has a non-negative inverse, so any z with Az ≥ |residual| bounds the error.
        """
        rough = self.solve(scale, 1e-3)
        reached = self._operator @ rough
        if not (reached > 0).all():
            rough = self.solve(scale, 1e-9)
            reached = self._operator @ rough
        if not (reached > 0).all():
            return np.full(len(scale), np.inf)
        return np.asarray(rough * np.max(np.abs(residual) / reached))
