"""Prepares a weighted graph for the compiled dominant-path search, and collects what it finds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.interpreting import without_waiting
from .._base.matrices import entry_rows
from .._base.types import Floats, Ints, Sparse

_BATCH = 512
#: Plain Python searches this many edges in a moment.
_FEW_EDGES = 300


@dataclass(frozen=True)
class Routes:
    """Paths as rows of a matrix: path p is ``nodes[offsets[p]:offsets[p + 1]]``."""

    nodes: Ints
    offsets: Ints
    fluxes: Floats
    #: The position within each path at which its bottleneck edge starts.
    bottlenecks: Ints


def _widest_first(values: Floats) -> Ints:
    """Of equal ones, the last comes first. A stable sort would say the same, in five times as long."""
    order = np.argsort(values)
    equal = np.flatnonzero(values[order[1:]] == values[order[:-1]])
    tied = order[places := np.union1d(equal, equal + 1)]
    order[places] = tied[np.lexsort((tied, values[tied]))]
    return order[::-1].copy()


def peel(
    weights: Sparse, ends: tuple[Ints, Ints], progress: Floats, *, wanted: float, smallest: float, most: int
) -> Routes:
    """Take dominant paths off a graph until they carry `wanted`, skipping edges below `smallest`.

    `progress` is a guess at a topological order. If every edge follows it, searches stay between their ends.
    """
    from . import path_kernels

    n = weights.shape[0]
    order = np.argsort(progress, kind="stable")
    place = np.empty(n, dtype=np.int64)
    place[order] = np.arange(1, n + 1)
    side = np.zeros(n, dtype=np.int8)
    side[ends[0]], side[ends[1]] = -1, 1
    rows, columns = entry_rows(weights), weights.indices
    keep = np.flatnonzero((weights.data >= smallest) & (side[rows] < 1) & (side[columns] > -1) & (rows != columns))

    tail_of = np.concatenate([place[rows[keep]], np.zeros(len(ends[0]), np.int64), place[ends[1]]])
    head_of = np.concatenate([place[columns[keep]], place[ends[0]], np.full(len(ends[1]), n + 1)])
    values = np.concatenate([weights.data[keep], np.full(len(ends[0]) + len(ends[1]), np.inf)])
    widest, joined = _widest_first(values), np.array([tail_of, head_of])
    owners = np.concatenate([tail_of[widest], head_of[widest] + n + 2])
    edges = np.tile(widest, 2)[np.argsort(owners.astype(np.min_scalar_type(2 * n + 3)), kind="stable")]
    indptr = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=2 * n + 4))])
    graph = (indptr, edges, joined, values, bool((tail_of < head_of).all()))
    sweep = (widest, np.empty_like(widest), np.arange(n + 2) == 0, np.zeros(2, np.int64))

    search = without_waiting(path_kernels.peel) if len(values) <= _FEW_EDGES else path_kernels.peel

    # Batches keep the output arrays small, and let an interrupt through.
    batches: list[tuple[Ints, Ints, Floats, Ints]] = []
    while True:
        size = min(most, _BATCH)
        nodes, offsets = np.empty(n + 2 + 32 * size, np.int64), np.zeros(size + 1, np.int64)
        fluxes, bottlenecks = np.empty(size), np.empty(size, np.int64)
        room = np.zeros((10, n + 2), np.int64)
        count = search(*graph, *sweep, wanted, smallest, nodes, offsets, fluxes, bottlenecks, room)
        batches.append((nodes[: offsets[count]], np.diff(offsets[: count + 1]), fluxes[:count], bottlenecks[:count]))
        wanted, most = wanted - float(fluxes[:count].sum()), most - count
        if count == 0 or most == 0 or wanted <= 0:
            break
    all_nodes, lengths, all_fluxes, all_bottlenecks = (np.concatenate(part) for part in zip(*batches, strict=True))
    return Routes(order[all_nodes - 1], np.concatenate([[0], np.cumsum(lengths)]), all_fluxes, all_bottlenecks)
