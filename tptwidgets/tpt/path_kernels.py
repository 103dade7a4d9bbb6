"""Compiled search for dominant paths (Viswanath et al., J. Chem. Phys. 2013).

The graph is in CSR form with each row sorted by descending weight, so a scan stops at the first edge below a
threshold. Node 0 is the start and the last node the end. Equal weights are ordered by `rank`, which makes every
bottleneck unique and so every path simple. If the graph is acyclic, its nodes are in topological order.
"""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats, Ints

_ROUND_OFF = 1e-13


@compiled(inline="always")
def _wider(width: float, rank: int, other_width: float, other_rank: int) -> bool:
    return width > other_width or (width == other_width and rank > other_rank)


@compiled()
def _widest(
    indptr: Ints, heads: Ints, weights: Floats, ranks: Ints, acyclic: bool,
    start: int, end: int, floor: float, widths: Floats, necks: Ints, heap: Ints, heap_widths: Floats,
) -> None:  # fmt: skip
    """For nodes up to `end`, the width of the widest path from `start` and its bottleneck's rank."""
    first, last = (start, end) if acyclic else (0, len(widths) - 1)
    for node in range(first, last + 1):
        widths[node] = 0.0
    widths[start], necks[start] = np.inf, len(heads)
    size, node = 0, start
    while node != end:
        width, neck = widths[node], necks[node]
        for edge in range(indptr[node], indptr[node + 1]):
            reach, rank, head = weights[edge], ranks[edge], heads[edge]
            if reach < floor:
                break
            if _wider(reach, rank, width, neck):
                reach, rank = width, neck
            if head <= last and _wider(reach, rank, widths[head], necks[head]):
                widths[head], necks[head] = reach, rank
                if not acyclic:
                    slot = size
                    size += 1
                    while slot and _wider(reach, rank, heap_widths[(slot - 1) // 2], heap[(slot - 1) // 2, 1]):
                        parent = (slot - 1) // 2
                        heap[slot, 0], heap[slot, 1], heap_widths[slot] = (
                            heap[parent, 0],
                            heap[parent, 1],
                            heap_widths[parent],
                        )
                        slot = parent
                    heap[slot, 0], heap[slot, 1], heap_widths[slot] = head, rank, reach
        if acyclic:
            node += 1
            while node < end and widths[node] == 0:
                node += 1
            continue
        stale = True
        while stale:
            if size == 0:
                return
            node = heap[0, 0]
            stale = heap[0, 1] != necks[node]
            size -= 1
            slot = 0
            while 2 * slot + 1 < size:
                child = 2 * slot + 1
                if child + 1 < size and _wider(
                    heap_widths[child + 1], heap[child + 1, 1], heap_widths[child], heap[child, 1]
                ):
                    child += 1
                if not _wider(heap_widths[child], heap[child, 1], heap_widths[size], heap[size, 1]):
                    break
                heap[slot, 0], heap[slot, 1], heap_widths[slot] = heap[child, 0], heap[child, 1], heap_widths[child]
                slot = child
            heap[slot, 0], heap[slot, 1], heap_widths[slot] = heap[size, 0], heap[size, 1], heap_widths[size]


@compiled()
def peel(
    indptr: Ints, heads: Ints, weights: Floats, ranks: Ints, tail_of: Ints, head_of: Ints, acyclic: bool,
    wanted: float, smallest: float, nodes: Ints, offsets: Ints, fluxes: Floats, bottlenecks: Ints,
) -> int:  # fmt: skip
    """Subtract dominant paths in place until they carry `wanted`, none is left, or an output array is full.

    Returns how many were written. `tail_of` and `head_of` give an edge's ends by its rank.
    """
    n = len(indptr) - 1
    widths, necks, following = np.zeros(n), np.zeros(n, np.int64), np.zeros(n, np.int64)
    heap = np.zeros((1 if acyclic else len(heads) + 1, 2), np.int64)
    heap_widths = np.zeros(len(heap))
    gaps = np.zeros((n, 2), np.int64)
    floor, count = wanted, 0
    while wanted > 0 and count < len(fluxes) and offsets[count] + n <= len(nodes):
        gaps[0, 0], gaps[0, 1], n_gaps, flux = 0, n - 1, 1, 0.0
        while n_gaps:
            n_gaps -= 1
            start, end = gaps[n_gaps, 0], gaps[n_gaps, 1]
            _widest(
                indptr, heads, weights, ranks, acyclic, start, end, max(floor, flux), widths, necks, heap, heap_widths
            )
            if flux == 0:
                flux = widths[end]
                if flux == 0:
                    break
            # One search fixes every bottleneck on the way back to its start; what lies after each is a new gap.
            while end != start:
                tail, head = tail_of[necks[end]], head_of[necks[end]]
                following[tail] = head
                if head != end:
                    gaps[n_gaps, 0], gaps[n_gaps, 1] = head, end
                    n_gaps += 1
                end = tail
        if flux == 0:
            if floor <= smallest:
                break
            floor = max(floor / 2, smallest)
            continue

        at, node = offsets[count], following[0]
        bottlenecks[count] = -1
        while node != n - 1:
            nodes[at] = node
            edge = indptr[node]
            while heads[edge] != following[node]:
                edge += 1
            left, rank = weights[edge] - flux, ranks[edge]
            if left <= _ROUND_OFF * flux:
                left = 0.0
            if left <= 1e-9 * flux and bottlenecks[count] < 0:
                bottlenecks[count] = at - offsets[count]
            while edge + 1 < indptr[node + 1] and weights[edge + 1] > left:
                weights[edge], heads[edge], ranks[edge] = weights[edge + 1], heads[edge + 1], ranks[edge + 1]
                edge += 1
            weights[edge], heads[edge], ranks[edge] = left, following[node], rank
            at, node = at + 1, following[node]
        fluxes[count], offsets[count + 1] = flux, at
        wanted -= flux
        count += 1
        floor = max(0.9 * flux, smallest)
    return count
