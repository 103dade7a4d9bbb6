"""Draws transition matrices from their posterior under detailed balance.

The prior is the sparse one of Trendelkamp-Schroer et al. (J. Chem. Phys. 2015), which allows only observed
transitions. With one auxiliary variable u_i per state, the weights x_ij ∝ π_i T_ij are independent given u:
x_ij ~ Gamma(C_ij + C_ji)/(u_i + u_j) and x_ii ~ Gamma(C_ii)/u_i. The marginal of y = ln u is exp(-f), with the same
convex f that the reversible estimate minimizes. So only y needs a Markov chain: Hamiltonian Monte Carlo, with f's
Hessian at its minimum as the mass, which moves slow and fast directions alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import scipy.linalg
from scipy import sparse

from ..._base.iterative import Iteration
from ..._base.matrices import entry_rows, off_diagonal, paired, row_sums, scale_rows, with_values
from ..._base.types import Floats, Sparse
from .reversible import Estimate, from_symmetric, reversible_weights

_DENSE = 3000
_WARM_UP = 15
#: Gamma draws of a tiny shape underflow, which would disconnect the model.
_SMALLEST_DRAW = 1e-12


class ReversibleSampler:
    def __init__(self, counts: Sparse) -> None:
        moves, returns = paired(off_diagonal(counts))
        rows, columns = entry_rows(moves), moves.indices
        upper = rows < columns
        self._n, self._i, self._j = counts.shape[0], rows[upper], columns[upper].astype(np.intp)
        self._both, self._stays, self._totals = (moves.data + returns)[upper], counts.diagonal(), row_sums(counts)
        self._exits = row_sums(moves)
        self._edges = sparse.csr_array((self._both, (self._i, self._j)), shape=counts.shape)
        # Where each entry of the full symmetric matrix finds its value, among the edges and then the diagonal.
        slots = with_values(self._edges, np.arange(1.0, len(self._i) + 1))
        diagonal = np.where(self._stays > 0, np.arange(self._n) + len(self._i) + 1.0, 0)
        self._pattern = slots + slots.T.tocsr() + sparse.diags_array(diagonal, format="csr")
        self._slots = self._pattern.data.astype(np.intp) - 1
        self._start = np.log(self._totals / row_sums(reversible_weights(counts)[0]))

    def _node_sums(self, at_tail: Floats, at_head: Floats) -> Floats:
        ones = np.ones(self._n)
        self._edges.data = at_tail
        result = self._edges @ ones
        self._edges.data = at_head
        return result + ones @ self._edges

    def _gradient(self, y: Floats) -> Floats:
        u = np.exp(y)
        share = self._both / (u.take(self._i) + u.take(self._j))
        return u * self._node_sums(share, share) - self._exits

    def _energy(self, y: Floats) -> float:
        u = np.exp(y)
        return float(self._both @ np.log(u.take(self._i) + u.take(self._j)) - self._exits @ y)

    def _inverse_mass(self, stiffness: Floats) -> Callable[[Floats], Floats]:
        totals, upper = self._node_sums(stiffness, stiffness), with_values(self._edges, stiffness)
        weights = upper + upper.T.tocsr()
        if self._n > _DENSE:
            system = Iteration(weights, totals, symmetric=True)
            return lambda p: system.solve(p - totals * (p.sum() / totals.sum()), 1e-6)
        scale = 1 / np.sqrt(totals)
        hessian = -weights.toarray() * scale * scale[:, None] + 1 / np.outer(scale, scale) / totals.sum()
        hessian[np.diag_indices(self._n)] += 1 + 1e-13
        inverse = scipy.linalg.inv(hessian, overwrite_a=True, check_finite=False) * scale * scale[:, None]
        return lambda p: inverse @ p

    def chain(self, rng: np.random.Generator) -> Iterator[Floats]:
        """Nearly independent draws of y, without end."""
        y = self._start - self._start.mean()
        stiffness = self._both / (2 * np.cosh((y[self._i] - y[self._j]) / 2)) ** 2
        velocity, kicks = self._inverse_mass(stiffness), np.sqrt(stiffness)
        step, count = min(0.7, 1.6 * self._n**-0.25), 0
        while True:
            noise = kicks * rng.standard_normal(len(kicks))
            momentum, trial = self._node_sums(noise, -noise), y
            before = self._energy(y) + momentum @ velocity(momentum) / 2
            length = rng.uniform(1.1, 2.0)
            n_steps = min(int(np.ceil(length / step)), 40)
            size = min(length / n_steps, step)
            with np.errstate(all="ignore"):
                for leap in range(n_steps):
                    momentum = momentum - (size if leap else size / 2) * self._gradient(trial)
                    trial = trial + size * velocity(momentum)
                momentum = momentum - size / 2 * self._gradient(trial)
                gain = float(before - self._energy(trial) - momentum @ velocity(momentum) / 2)
            chance = float(np.exp(min(gain, 0))) if np.isfinite(gain) else 0.0
            if rng.random() < chance:
                y = trial
            # A Gibbs step lets rarely seen states, whose tails are long, catch up.
            weights = row_sums(self.weights(y, rng))
            y = np.log(np.maximum(rng.standard_gamma(self._totals), _SMALLEST_DRAW) / weights)
            y -= y.mean()
            count += 1
            if count <= _WARM_UP:
                step = min(step * np.exp(0.6 * (chance - 0.8)), 0.8)
            else:
                yield y

    def weights(self, y: Floats, rng: np.random.Generator) -> Sparse:
        """Symmetric weights ∝ π_i T_ij, drawn given y."""
        u = np.exp(y)
        draws = np.maximum(rng.standard_gamma(np.concatenate([self._both, self._stays])), _SMALLEST_DRAW)
        draws /= np.concatenate([u.take(self._i) + u.take(self._j), u])
        return with_values(self._pattern, draws.take(self._slots))


def reversible_draws(counts: Sparse, seed: int) -> Iterator[Callable[[], Estimate]]:
    """Functions that each give one draw from the posterior, without end."""
    rng = np.random.default_rng(seed)
    sampler = ReversibleSampler(counts)
    for y in sampler.chain(rng):
        yield partial(_reversible_draw, sampler, y, int(rng.integers(2**63)))


def _reversible_draw(sampler: ReversibleSampler, y: Floats, seed: int) -> Estimate:
    return from_symmetric(sampler.weights(y, np.random.default_rng(seed)))


def nonreversible_draws(counts: Sparse, seed: int) -> Iterator[Callable[[], Estimate]]:
    """Likewise without detailed balance, where each row has a Dirichlet distribution."""
    rng = np.random.default_rng(seed)
    while True:
        yield partial(_nonreversible_draw, counts, int(rng.integers(2**63)))


def _nonreversible_draw(counts: Sparse, seed: int) -> Estimate:
    draws = np.random.default_rng(seed).standard_gamma(counts.data)
    weights = with_values(counts, np.maximum(draws, _SMALLEST_DRAW))
    return Estimate(scale_rows(weights, 1 / row_sums(weights)))
