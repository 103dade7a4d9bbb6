"""A Bayesian bootstrap of the counts, over runs or over blocks of long runs (Rubin, Ann. Statist. 1981).

Every block keeps some weight in every sample, so all samples have the model's states and stay connected.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

from .._base.matrices import entry_rows, off_diagonal, with_values
from .._base.types import Floats, Ints, Sparse
from ..data.sampling import Ranges
from ..states.microstates import Microstates
from .counts import counts_in
from .estimators import Estimate, Estimator

#: With fewer blocks than this, error bars come from the posterior unless a bootstrap is asked for.
FEWEST_BLOCKS = 8
_FEW_EVENTS = 3


def block_weights(n_blocks: int, rng: np.random.Generator) -> Floats:
    # With few blocks, the spread of their weighted mean falls short of its error, as a t interval allows for.
    spread = (n_blocks + 1) / max(n_blocks - 3, 1)
    return rng.gamma(1 / spread, spread, n_blocks)


def resampled_estimates(
    micro: Microstates,
    rows: Ints,
    counts: Sparse,
    lag: int,
    step: int,
    estimator: Estimator,
    seed: int,
    blocks: list[Ranges],
) -> Iterator[tuple[Callable[[], Estimate], Floats]]:
    """Without end: a function that gives one sample, and the weights of its `blocks` of pairs.

    `counts` are those between the `rows` of the microstates.
    """
    keys, parts = rows[entry_rows(counts)].astype(np.int64) * len(micro.labels) + rows[counts.indices], []
    for block in blocks:
        own = counts_in(micro, *block, lag, step).tocoo()
        wanted = own.row.astype(np.int64) * len(micro.labels) + own.col
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        found = keys[places] == wanted
        parts.append(sparse.csr_array((own.data[found], places[found], [0, found.sum()]), shape=(1, len(keys))))
    by_block, rng = sparse.vstack(parts).T.tocsr(), np.random.default_rng(seed)

    # All the evidence on a state that was seldom entered or left is in a block or two, and scales as a whole with them.
    # So its moves get their own Poisson error.
    moves = off_diagonal(counts)
    events = (moves.sum(axis=0) + moves.sum(axis=1)) / 2 * step / lag
    rare = np.flatnonzero(events < _FEW_EVENTS)

    shapes = np.maximum(events[rare], 1)
    while True:
        weights = block_weights(len(parts), rng)
        errors = rng.gamma(shapes, 1 / shapes)
        yield partial(_reweighted, estimator, counts, by_block, weights, rare, errors), weights


def _reweighted(
    estimator: Estimator, counts: Sparse, by_block: Sparse, weights: Floats, rare: Ints, errors: Floats
) -> Estimate:
    """The estimate with these weights of the blocks, and with the moves of the `rare` states scaled by `errors`."""
    factors = np.ones(counts.shape[0])
    factors[rare] = errors
    tails = entry_rows(counts)
    heads = counts.indices
    values = by_block @ weights * np.where(tails == heads, 1, factors[tails] * factors[heads])
    return estimator.estimate(with_values(counts, np.maximum(values, 1e-12 * counts.data)))
