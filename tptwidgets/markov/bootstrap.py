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
from ..states.microstates import Microstates
from .counts import counts_in
from .estimators.reversible import Estimate, estimate

_BLOCKS, FEWEST_BLOCKS = 100, 8
#: A block is at least this many lags long, so that few of its pairs overlap those of the next.
_LAGS_PER_BLOCK = 10
_FEW_EVENTS = 3
#: Ranges of frames, counted through all trajectories, in which pairs start.
Block = tuple[Ints, Ints]


def blocks_of(bounds: Ints, lag: int, step: int) -> list[Block]:
    """Long runs are cut. If there are very many runs, they are dealt out in turn."""
    pairs = np.maximum(np.diff(bounds) - lag, 0)
    size = max(int(pairs.sum()) // _BLOCKS, _LAGS_PER_BLOCK * lag)
    starts: list[int] = []
    stops: list[int] = []
    for first, count in zip(bounds[:-1][pairs > 0].tolist(), pairs[pairs > 0].tolist(), strict=True):
        parts = max(count // size, 1)
        edges = [first + count * part // parts // step * step for part in range(parts)]
        starts += edges
        stops += [*edges[1:], first + count]
    n = min(len(starts), 2 * _BLOCKS)
    return [(np.array(starts[at::n]), np.array(stops[at::n])) for at in range(n)]


def resampled_estimates(
    micro: Microstates, rows: Ints, counts: Sparse, lag: int, step: int, estimator: str, seed: int
) -> Iterator[Callable[[], Estimate]]:
    """Functions that each give one sample, without end. `counts` are those between the `rows` of the microstates."""
    keys, parts = rows[entry_rows(counts)].astype(np.int64) * len(micro.labels) + rows[counts.indices], []
    for block in blocks_of(micro.data.bounds, lag, step):
        own = counts_in(micro, *block, lag, step).tocoo()
        wanted = own.row.astype(np.int64) * len(micro.labels) + own.col
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        found = keys[places] == wanted
        parts.append(sparse.csr_array((own.data[found], places[found], [0, found.sum()]), shape=(1, len(keys))))
    by_block, rng = sparse.vstack(parts).T.tocsr(), np.random.default_rng(seed)
    # With few blocks, the spread of their weighted mean falls short of its error, as a t interval allows for.
    n = len(parts)
    spread = (n + 1) / max(n - 3, 1)

    # All the evidence on a state that was seldom entered or left is in a block or two, and scales as a whole with them.
    # So its moves get their own Poisson error.
    tails, heads, moves = entry_rows(counts), counts.indices, off_diagonal(counts)
    events = (moves.sum(axis=0) + moves.sum(axis=1)) / 2 * step / lag
    rare = np.flatnonzero(events < _FEW_EVENTS)

    def draw(weights: Floats, errors: Floats) -> Estimate:
        factors = np.ones(counts.shape[0])
        factors[rare] = errors
        values = by_block @ weights * np.where(tails == heads, 1, factors[tails] * factors[heads])
        return estimate(with_values(counts, np.maximum(values, 1e-12 * counts.data)), estimator)

    shapes = np.maximum(events[rare], 1)
    while True:
        yield partial(draw, rng.gamma(1 / spread, spread, n), rng.gamma(shapes, 1 / shapes))
