"""Widest and dominant paths of any weighted directed graph."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._base import checks
from .._base.labels import Labels, listing
from .._base.matrices import entry_rows
from .._base.types import Floats, Ints, PathAlgorithm, States
from .._base.units import number
from ..errors import ConnectivityError, InputError
from .pathways import Route, route_text

ALGORITHMS = ("auto", "dijkstra", "bisection", "elimination")


@dataclass(frozen=True, repr=False, eq=False)
class GraphPath(Route):
    """A path through a graph. It is a sequence of its nodes, and equal to a list of them.

    Attributes
    ----------
    states
        Its nodes.
    weights
        That of each edge along it.
    """

    states: tuple[Any, ...]
    weights: tuple[float, ...]

    @property
    def weight(self) -> float:
        """That of its bottleneck."""
        return min(self.weights)

    @property
    def bottleneck(self) -> tuple[Any, Any]:
        """The narrowest edge, as (from, to). Of equally narrow ones, the first."""
        at = self.weights.index(self.weight)
        return self.states[at], self.states[at + 1]

    def __eq__(self, other: object) -> bool:
        return (
            self.states == tuple(other)
            if isinstance(other, Sequence) and not isinstance(other, str)
            else NotImplemented
        )

    def __hash__(self) -> int:
        return hash(self.states)

    def __repr__(self) -> str:
        shown = self.states if len(self) <= 20 else (*self.states[:10], "…", *self.states[-5:])
        return f"<GraphPath {route_text(shown)}: bottleneck {route_text(self.bottleneck)} of {number(self.weight)}>"


def _edges(graph: Any, weight: str) -> tuple[Labels, Ints, Ints, Floats]:
    if not hasattr(graph, "is_directed"):
        if not sparse.issparse(graph) and not isinstance(graph, np.ndarray | list):
            raise InputError(f"Expected a networkx graph or a matrix of weights, not a {type(graph).__name__}.")
        matrix = checks.square_matrix(graph, "weight matrix")
        return Labels(np.arange(matrix.shape[0])), entry_rows(matrix), matrix.indices, matrix.data
    labels = Labels(np.fromiter(graph, dtype=object, count=len(graph)))
    edges = list((graph if graph.is_directed() else graph.to_directed(as_view=True)).edges(data=weight))
    index = labels.index
    for tail, head, value in edges:
        if not isinstance(value, int | float | np.number) or value != value:
            raise InputError(
                f"The edge {tail!r} → {head!r} has {weight}={value!r}. Give every edge a number, or pass weight=."
            )
    tails, heads = (np.array([index[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))
    return labels, tails, heads, np.array([edge[2] for edge in edges], dtype=float)


class _Graph:
    """The graph between a start that leads to every source and an end that every sink leads to."""

    def __init__(self, graph: Any, source: States, sink: States, weight: str) -> None:
        from . import graph_kernels

        self._kernels = graph_kernels
        self._labels, tails, heads, weights = _edges(graph, weight)
        self._ends = first, last = self._labels.ends(source, sink)
        n = len(self._labels)
        self._start, self._end = n, n + 1
        useful = np.ones((2, n), dtype=bool)
        useful[0, last], useful[1, first] = False, False
        self._edges, self._useful = (tails, heads, weights), useful
        self._removed: list[tuple[int, int]] = []
        self._wanted = 4 * n

    def _index(self) -> bool:
        """Rank the heaviest edges, and return whether that is all of them.

        Sorting takes far longer than any of the algorithms, and no edge below the bottleneck is ever needed.
        """
        (tails, heads, weights), (first, last), n = self._edges, self._ends, self._start
        step = max(len(weights) // 100_000, 1)
        complete = self._wanted + step >= len(weights)
        floor = (
            -np.inf if complete else np.partition(weights[::step], -1 - self._wanted // step)[-1 - self._wanted // step]
        )
        kept = np.flatnonzero(weights >= floor)
        kept = kept[self._useful[0, tails[kept]] & self._useful[1, heads[kept]]]
        for tail, head in self._removed:
            kept = kept[(tails[kept] != tail) | (heads[kept] != head)]
        # Ties go by the order of the edges, so the three algorithms agree on them too.
        order = kept[np.argsort(weights[kept], kind="stable")]
        self._tail_of = np.concatenate([tails[order], np.full(len(first), n), last]).astype(np.int64)
        self._head_of = np.concatenate([heads[order], first, np.full(len(last), n + 1)]).astype(np.int64)
        self._weights = weights[order]
        by_tail = np.argsort(self._tail_of[::-1].astype(np.min_scalar_type(n + 2)), kind="stable")
        self._ranks = len(by_tail) - 1 - by_tail
        self._indptr = np.concatenate([[0], np.cumsum(np.bincount(self._tail_of, minlength=n + 2))])
        self._heads = self._head_of[self._ranks]
        self._csr = (self._indptr, self._heads, self._ranks)
        return complete

    def _traced(self, work: Ints) -> list[int]:
        nodes = [self._end]
        while nodes[-1] != self._start:
            nodes.append(int(self._tail_of[self._ranks[work[1, nodes[-1]]]]))
        return nodes[::-1]

    def any_path(self) -> list[int] | None:
        n = self._end + 1
        while True:
            complete, work = self._index(), np.zeros((3, n), np.int64)
            if self._kernels.search(*self._csr, self._start, self._end, -1, np.full(n, -1), work, 1):
                return self._traced(work)
            if complete:
                return None
            self._wanted *= 4

    def require_path(self) -> list[int]:
        if (path := self.any_path()) is None:
            links = sparse.csr_array((np.ones(len(self._heads)), self._heads, self._indptr), shape=(self._end + 1,) * 2)
            reached = np.sort(csgraph.breadth_first_order(links, self._start, return_predecessors=False))[:-1]
            source, sink = (listing(self._labels.values[end]) for end in self._ends)
            raise ConnectivityError(
                f"No path leads from {source} to {sink}: only {listing(self._labels.values[reached])} can be reached. "
                "Check the direction of the edges."
            )
        return path

    def widest(self) -> list[int]:
        work = np.zeros((3, self._end + 1), np.int64)
        self._kernels.widest(*self._csr, self._start, self._end, -1, work, 1)
        return self._traced(work)

    def dominant(self, some_path: list[int], algorithm: str) -> list[int]:
        """Solved piece by piece between the nodes that no path avoids, which keeps long chains linear."""
        cuts = self._kernels.cut_nodes(self._indptr, self._heads, np.array(some_path))
        # An edge back to an earlier cut is of no use, and would let each search wander over all before it.
        is_cut, place = np.zeros(self._end + 1, dtype=bool), np.full(self._end + 1, len(some_path))
        is_cut[cuts], place[some_path] = True, np.arange(len(some_path))
        tails = np.repeat(np.arange(self._end + 1), np.diff(self._indptr))
        backward = is_cut[tails] & (place[self._heads] < place[tails])
        csr = (self._indptr, np.where(backward, tails, self._heads), self._ranks)
        # Measured on random graphs (benchmarks/paths.py), where elimination leads only on the largest dense ones.
        if algorithm == "elimination" or (algorithm == "auto" and len(self._edges[0]) > 10_000_000):
            following = self._kernels.by_elimination(*csr, self._tail_of, cuts)
        else:
            following = self._kernels.by_bottlenecks(*csr, self._tail_of, self._head_of, cuts, algorithm == "bisection")
        nodes, onward = [self._start], following.tolist()
        while nodes[-1] != self._end:
            nodes.append(onward[nodes[-1]])
        return nodes

    def _steps(self, nodes: list[int]) -> Ints:
        """Which edges, by rank, lie along the path."""
        following = np.full(self._end + 1, -1)
        following[nodes[1:-2]] = nodes[2:-1]
        return np.flatnonzero(following[self._tail_of] == self._head_of)

    def result(self, nodes: list[int]) -> GraphPath:
        steps, weights = self._steps(nodes), np.full(self._end + 1, -np.inf)
        np.maximum.at(weights, self._tail_of[steps], self._weights[steps])
        return GraphPath(tuple(self._labels.values[nodes[1:-1]].tolist()), tuple(weights[nodes[1:-2]].tolist()))

    def remove(self, tail: Any, head: Any) -> None:
        self._removed.append((self._labels.index[tail], self._labels.index[head]))


def dominant_paths(
    graph: Any, source: States, sink: States, n: int = 5, algorithm: PathAlgorithm = "auto", weight: str = "weight"
) -> list[GraphPath]:
    """The dominant path and the next best. Each is found after deleting the bottleneck of the one before.

    Parameters
    ----------
    graph, source, sink, algorithm, weight
        As in `dominant_path`.
    n
        How many, at most.

    Returns
    -------
    list of GraphPath
    """
    checks.choice(algorithm, "algorithm", ALGORITHMS)
    n, prepared = checks.whole(n, "n"), _Graph(graph, source, sink, weight)
    found = [prepared.result(prepared.dominant(prepared.require_path(), algorithm))]
    while len(found) < n:
        prepared.remove(*found[-1].bottleneck)
        if (path := prepared.any_path()) is None:
            break
        found.append(prepared.result(prepared.dominant(path, algorithm)))
    return found


def dominant_path(
    graph: Any, source: States, sink: States, algorithm: PathAlgorithm = "auto", weight: str = "weight"
) -> GraphPath:
    """The path whose every part has the largest possible bottleneck: the global maximum weight path.

    It is that of Viswanath et al. (J. Chem. Phys. 2013).

    Parameters
    ----------
    graph
        A networkx graph whose edges have `weight`, or a dense or sparse matrix in which 0 means no edge.
    source, sink
        One node, or several.
    algorithm
        Recursive "dijkstra", edge-list "bisection" or edge "elimination". They give the same path.
    weight
        The attribute of a networkx graph's edges that holds their weight.

    Returns
    -------
    GraphPath

    Examples
    --------
    >>> list(tw.dominant_path([[0, 5, 2], [0, 0, 4], [0, 0, 0]], 0, 2))
    [0, 1, 2]
    """
    return dominant_paths(graph, source, sink, 1, algorithm, weight)[0]


def widest_path(graph: Any, source: States, sink: States, weight: str = "weight") -> GraphPath:
    """A path with the largest bottleneck, from one pass of Dijkstra's algorithm. Elsewhere it may not be the best.

    Parameters
    ----------
    graph, source, sink, weight
        As in `dominant_path`.

    Returns
    -------
    GraphPath
    """
    prepared = _Graph(graph, source, sink, weight)
    prepared.require_path()
    return prepared.result(prepared.widest())
