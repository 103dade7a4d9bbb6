"""Three compiled ways to find the dominant path of any directed graph (Viswanath et al., J. Chem. Phys. 2013).

The graph is in CSR form. Weights are replaced by distinct ranks, and each row is sorted by descending rank, so a scan
stops at the first edge below a floor. `tail_of` and `head_of` give an edge's ends by its rank. Each algorithm fills
in `following`, the next node on the path, for every gap between two nodes known to be on it.
"""

from __future__ import annotations

import heapq

import numpy as np

from .._base.compiling import compiled
from .._base.types import Ints


@compiled()
def search(
    indptr: Ints, heads: Ints, ranks: Ints, start: int, end: int, floor: int, fixed: Ints, work: Ints, stamp: int
) -> bool:
    """Breadth first over the edges above `floor`, but out of a node only along its `fixed` edge if it has one.

    The rows of `work` are the stamp of the last search that saw each node, the edge that reached it, and a queue.
    """
    seen, reached_by, queue = work[0], work[1], work[2]
    seen[start], queue[0], size = stamp, start, 1
    for at in range(len(seen)):
        if at == size:
            break
        node = queue[at]
        first = indptr[node] if fixed[node] < 0 else fixed[node]
        for edge in range(first, indptr[node + 1] if fixed[node] < 0 else first + 1):
            if ranks[edge] <= floor and fixed[node] < 0:
                break
            if seen[heads[edge]] != stamp:
                seen[heads[edge]], reached_by[heads[edge]], queue[size] = stamp, edge, heads[edge]
                size += 1
                if heads[edge] == end:
                    return True
    return False


@compiled()
def cut_nodes(indptr: Ints, heads: Ints, path: Ints) -> Ints:
    """The nodes of `path` that every path between its ends must visit."""
    place, seen = np.full(len(indptr) - 1, -1), np.zeros(len(indptr) - 1, np.bool_)
    for at, node in enumerate(path):
        place[node], seen[node] = at, True
    cuts, furthest = [path[0]], 0
    for at in range(len(path) - 1):
        stack = [path[at]]
        while stack:
            node = stack.pop()
            for head in heads[indptr[node] : indptr[node + 1]]:
                furthest = max(furthest, place[head])
                if not seen[head]:
                    seen[head] = True
                    stack.append(head)
        if furthest == at + 1:
            cuts.append(path[at + 1])
    return np.array(cuts)


@compiled()
def widest(indptr: Ints, heads: Ints, ranks: Ints, start: int, end: int, floor: int, work: Ints, stamp: int) -> None:
    """Dijkstra's algorithm. `work` is as in `search`, but its last row gets the rank of each bottleneck."""
    seen, reached_by, necks = work[0], work[1], work[2]
    seen[start], necks[start] = stamp, len(heads)
    heap = [(-necks[start], start)]
    while heap:
        key, node = heapq.heappop(heap)
        if node == end:
            return
        if -key != necks[node]:
            continue
        for edge in range(indptr[node], indptr[node + 1]):
            if ranks[edge] <= floor:
                break
            head, neck = heads[edge], min(ranks[edge], -key)
            if seen[head] != stamp or neck > necks[head]:
                seen[head], reached_by[head], necks[head] = stamp, edge, neck
                heapq.heappush(heap, (-neck, head))
                if head == end:
                    floor = neck


@compiled()
def by_bottlenecks(
    indptr: Ints, heads: Ints, ranks: Ints, tail_of: Ints, head_of: Ints, cuts: Ints, bisect: bool
) -> Ints:
    """Find a gap's bottleneck, by Dijkstra's algorithm or by bisecting the sorted edges, then do so on either side."""
    n = len(indptr) - 1
    following, unfixed, work, stamp = np.full(n, -1), np.full(n, -1), np.zeros((3, n), np.int64), 0
    gaps = [(cuts[at], cuts[at + 1], -1) for at in range(len(cuts) - 1)]
    while gaps:
        start, end, floor = gaps.pop()
        if start == end:
            continue
        if bisect:
            low, high = floor, len(heads)
            while high - low > 1:
                stamp += 1
                if search(indptr, heads, ranks, start, end, (low + high) // 2, unfixed, work, stamp):
                    low = (low + high) // 2
                else:
                    high = (low + high) // 2
            following[tail_of[high]] = head_of[high]
            gaps.append((start, tail_of[high], high))
            gaps.append((head_of[high], end, high))
            continue
        stamp += 1
        widest(indptr, heads, ranks, start, end, floor, work, stamp)
        # The search also holds the bottlenecks of the part before this one.
        while end != start:
            neck = work[2, end]
            following[tail_of[neck]] = head_of[neck]
            gaps.append((head_of[neck], end, neck))
            end = tail_of[neck]
    return following


@compiled()
def by_elimination(indptr: Ints, heads: Ints, ranks: Ints, tail_of: Ints, cuts: Ints) -> Ints:
    """Delete edges from the lightest up, keeping those that the ends can't do without.

    An edge off a known path can't be one of those, so only that path's edges are tried.
    """
    n = len(indptr) - 1
    fixed, work, stamp = np.full(n, -1), np.zeros((3, n), np.int64), 0
    for at in range(len(cuts) - 1):
        start, end, floor, edge = cuts[at], cuts[at + 1], -1, -1
        known = [edge]
        while True:
            stamp += 1
            if search(indptr, heads, ranks, start, end, floor, fixed, work, stamp):
                known, node = [work[1, end]], tail_of[ranks[work[1, end]]]
                while node != start:
                    known.append(work[1, node])
                    node = tail_of[ranks[known[-1]]]
            else:
                fixed[tail_of[floor]] = edge
            floor = len(heads)
            for candidate in known:
                if fixed[tail_of[ranks[candidate]]] < 0 and ranks[candidate] < floor:
                    edge, floor = candidate, ranks[candidate]
            if floor == len(heads):
                break
    following = np.full(n, -1)
    for node in range(n):
        if fixed[node] >= 0:
            following[node] = heads[fixed[node]]
    return following
