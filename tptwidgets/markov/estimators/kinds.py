"""The estimators, by name (Bowman, in An Introduction to Markov State Models, 2014)."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..._base import checks
from ..._base.matrices import row_sums, scale_rows, transposed
from ..._base.types import Sparse
from .estimator import Estimator
from .one_way import OneWay
from .reversible import Estimate, from_symmetric, reversible_weights
from .sampler import nonreversible_draws, reversible_draws


class Reversible(Estimator):
    name = "reversible"
    description = "by maximum likelihood under detailed balance"

    def estimate(self, counts: Sparse) -> Estimate:
        return from_symmetric(*reversible_weights(counts))

    def posterior(self, counts: Sparse, seed: int) -> Iterator[Callable[[], Estimate]]:
        return reversible_draws(counts, seed)


class Symmetrized(Estimator):
    name = "symmetrized"
    description = "by symmetrizing the counts"

    def estimate(self, counts: Sparse) -> Estimate:
        return from_symmetric(counts + transposed(counts))

    def posterior(self, counts: Sparse, seed: int) -> Iterator[Callable[[], Estimate]]:
        return reversible_draws((counts + transposed(counts)) / 2, seed)


class Nonreversible(Estimator):
    name = "nonreversible"
    description = "by maximum likelihood without detailed balance"

    def estimate(self, counts: Sparse) -> Estimate:
        return Estimate(scale_rows(counts, 1 / row_sums(counts)))

    def posterior(self, counts: Sparse, seed: int) -> Iterator[Callable[[], Estimate]]:
        return nonreversible_draws(counts, seed)


_KINDS: tuple[type[Estimator], ...] = (Reversible, Symmetrized, Nonreversible, OneWay)
ESTIMATORS = {kind.name: kind for kind in _KINDS}


def estimator_named(estimator: str, counting: str = "sliding", min_counts: float = 0) -> Estimator:
    """From the arguments of `MSM.estimate`."""
    return ESTIMATORS[checks.choice(estimator, "estimator", ESTIMATORS)](counting, min_counts)
