"""Compiled search for dominant paths (Viswanath et al., J. Chem. Phys. 2013).

An edge is known by its rank, which also orders equal weights. That makes every bottleneck unique, and so every path
simple. The graph is in CSR form twice over: row v has the edges that leave node v, and row n + v those that enter it,
each from the widest down. Node 0 is the start and node n - 1 the end. Nodes are in topological order, if there is one.

All paths come from one sweep over the edges, from the widest down. A cut is kept, which no edge that was passed leaves.
So the first edge that does leave it is the next bottleneck if a path leads through it; and if none does, the search
that failed has found a better cut.
"""

from __future__ import annotations

from .._base.compiling import compiled
from .._base.types import Array, Floats, Ints

_ROUND_OFF = 1e-13


@compiled()
def _wider(weights: Floats, one: int, other: int) -> bool:
    return weights[one] > weights[other] or (weights[one] == weights[other] and one > other)


@compiled()
def _push(heap: Ints, size: int, edge: int, weights: Floats) -> None:
    while size and _wider(weights, edge, heap[(size - 1) >> 1]):
        heap[size], size = heap[(size - 1) >> 1], (size - 1) >> 1
    heap[size] = edge


@compiled()
def _pop(heap: Ints, left: int, weights: Floats) -> int:
    """`left` is the size afterwards."""
    top, slot = heap[0], 0
    while 2 * slot + 1 < left:
        child = 2 * slot + 1
        child += _wider(weights, heap[child + 1], heap[child])
        heap[slot], slot = heap[child], child
    _push(heap, slot, heap[left], weights)
    return top


@compiled()
def _bottleneck(
    indptr: Ints, edges: Ints, ends: Ints, weights: Floats, start: int, end: int, first: int, last: int, floor: int,
    inside: Array, marks: Ints, stamp: int, queues: Ints, heaps: Ints, places: Ints,
) -> int:  # fmt: skip
    """Of the widest path over the nodes `first` to `last` on one side of the cut, and edges wider than `floor`.

    A set grows from each end in turn, marked `stamp` and `stamp + 1`, over all edges that are as wide as the bottleneck
    can still be. When either can't grow, its widest way out is the new bound. When they meet, the bound is the answer.
    Without a path, this returns -1 if the start's set has no way out, or -2 if the end's has none.
    """
    n, part = len(marks), inside[start]
    marks[start], marks[end], queues[0, 0], queues[1, 0] = stamp, stamp + 1, start, end
    side, lead, neck, counts, other_counts = 0, 0, -1, (0, 1, 0), (0, 1, 0)
    while True:
        if lead > 0:
            side, lead, counts, other_counts = 1 - side, -lead, other_counts, counts
        (taken, queued, size), own = counts, stamp + side
        if taken < queued:
            row = queues[side, taken] + side * n
            place, taken = indptr[row], taken + 1
        elif size:
            size -= 1
            edge = _pop(heaps[side], size, weights)
            row = ends[side, edge] + side * n
            place = places[row]
            if marks[ends[1 - side, edge]] != own and (neck < 0 or _wider(weights, neck, edge)):
                neck = edge
        else:
            return -1 - side
        lead += 4
        while place < indptr[row + 1] and _wider(weights, edges[place], floor):
            edge = edges[place]
            node = ends[1 - side, edge]
            if first <= node <= last and marks[node] != own and inside[node] == part:
                if neck < 0 or _wider(weights, neck, edge):
                    _push(heaps[side], size, edge, weights)
                    places[row], size = place, size + 1
                    break
                if marks[node] == own ^ 1:
                    return neck
                marks[node], queues[side, queued] = own, node
                queued += 1
            place, lead = place + 1, lead + 1
        counts = taken, queued, size


@compiled()
def peel(
    indptr: Ints, edges: Ints, ends: Ints, weights: Floats, acyclic: bool, order: Ints, narrowed: Ints, inside: Array,
    swept: Ints, wanted: float, smallest: float, nodes: Ints, offsets: Ints, fluxes: Floats, bottlenecks: Ints,
    room: Ints,
) -> int:  # fmt: skip
    """Subtract dominant paths in place until they carry `wanted`, none is left, or an output array is full.

    Returns how many were written. `ends` has each edge's tail and head. The sweep goes on from call to call: `swept`
    says how many edges of `order` it has passed, and how many wait in the heap `narrowed` to be passed again. `inside`
    is the start's side of the cut. `room` is ten rows of zeros to work in.
    """
    n, count, stamp = len(inside), 0, 0
    marks, leaving, gaps, queues, heaps, places = (
        room[0],
        room[1],
        room[2:4],
        room[4:6],
        room[6:8],
        room[8:].reshape(-1),
    )
    while wanted > 0 and count < len(fluxes) and offsets[count] + n <= len(nodes):
        if swept[1] and (swept[0] == len(order) or _wider(weights, narrowed[0], order[swept[0]])):
            swept[1] -= 1
            floor = _pop(narrowed, swept[1], weights)
        elif swept[0] < len(order):
            floor = order[swept[0]]
            swept[0] += 1
        else:
            break
        if not inside[ends[0, floor]] or inside[ends[1, floor]]:
            continue
        start, end, neck, n_gaps = 0, n - 1, floor, 0
        while neck >= 0:
            leaving[ends[0, neck]] = neck
            for one, other in ((start, ends[0, neck]), (ends[1, neck], end)):
                gaps[0, n_gaps], gaps[1, n_gaps] = one, other
                n_gaps += one != other
            if not n_gaps:
                break
            n_gaps, stamp = n_gaps - 1, stamp + 2
            start, end = gaps[0, n_gaps], gaps[1, n_gaps]
            first, last = (start, end) if acyclic else (0, n - 1)
            neck = _bottleneck(
                indptr,
                edges,
                ends,
                weights,
                start,
                end,
                first,
                last,
                floor,
                inside,
                marks,
                stamp,
                queues,
                heaps,
                places,
            )
        if neck < 0:
            part = inside[start]
            for node in range(first, last + 1):
                if inside[node] == part:
                    inside[node] = marks[node] == stamp if neck == -1 else marks[node] != stamp + 1
            continue

        at, node, flux = offsets[count], ends[1, leaving[0]], weights[floor]
        bottlenecks[count] = -1
        while node != n - 1:
            nodes[at], edge = node, leaving[node]
            left = weights[edge] - flux
            weights[edge] = left if left > _ROUND_OFF * flux else 0.0
            if left <= 1e-9 * flux and bottlenecks[count] < 0:
                bottlenecks[count] = at - offsets[count]
            for row in (node, n + ends[1, edge]):
                place = indptr[row]
                while edges[place] != edge:
                    place += 1
                while place + 1 < indptr[row + 1] and _wider(weights, edges[place + 1], edge):
                    edges[place], place = edges[place + 1], place + 1
                edges[place] = edge
            if weights[edge] >= smallest and (left < flux or (left == flux and edge < floor)):
                _push(narrowed, swept[1], edge, weights)
                swept[1] += 1
            at, node = at + 1, ends[1, edge]
        fluxes[count], offsets[count + 1] = flux, at
        wanted -= flux
        count += 1
    return count
