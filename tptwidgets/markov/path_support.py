"""How sure a dominant path is, and which edges leave it in doubt."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from .._base.results import TABLE_ROWS, Result, Summary, percent
from ..io.tables import Table, Tabular
from ..tpt.dominant import GraphPath
from ..tpt.pathways import route_text

Edge = tuple[Any, Any]


class WeakEdge(NamedTuple):
    """One of `PathSupport.weak_edges`.

    Attributes
    ----------
    edge
        Its (from, to).
    decides
        The share of the samples in which another path wins, and this is the narrowest edge of one of the two that the
        other lacks.
    bottleneck
        The share of the samples in which it limits the dominant path.
    runs
        How many runs end on it, in either direction.
    """

    edge: Edge
    decides: float
    bottleneck: float
    runs: int


def _narrowest_apart(path: GraphPath, other: GraphPath) -> list[Edge]:
    shared = set(pairwise(other.states))
    own = {edge: weight for edge, weight in zip(pairwise(path.states), path.weights, strict=True) if edge not in shared}
    return sorted(own, key=own.__getitem__)[:1]


class PathSupport(Result, Tabular):
    """How often each path is the dominant one when the runs are resampled. Made by `Milestoning.support`.

    Attributes
    ----------
    path, share
        The model's own dominant path, and the share of the samples that agree.
    paths
        The share of each path that some sample has, by its states, commonest first.
    weak_edges
        Each a `WeakEdge`. More runs there would settle most: first those that decide between paths, then bottlenecks.
    """

    def __init__(self, path: GraphPath, sampled: Sequence[GraphPath], runs_on: Callable[[Edge], int]) -> None:
        n = len(sampled)
        self.path = path
        self.paths = {states: count / n for states, count in Counter(each.states for each in sampled).most_common()}
        self.share = self.paths.get(path.states, 0.0)
        deciding = Counter(
            edge for each in sampled for edge in _narrowest_apart(each, path) + _narrowest_apart(path, each)
        )
        limiting = Counter(each.bottleneck for each in sampled)
        edges = [WeakEdge(edge, deciding[edge] / n, limiting[edge] / n, runs_on(edge)) for edge in deciding + limiting]
        self.weak_edges = tuple(
            sorted(edges, key=lambda each: (-each.decides / (each.runs + 1) ** 0.5, -each.bottleneck))
        )

    def table(self) -> Table:
        """A row per weak edge.

        Returns
        -------
        Table
        """
        rows = [(route_text(each.edge), *each[1:]) for each in self.weak_edges]
        return Table(("edge", "decides", "bottleneck", "runs"), rows)

    def _summary(self) -> Summary:
        table = self.table()
        rows = [(edge, percent(decides), percent(limits), f"{runs:,}") for edge, decides, limits, runs in table.rows]
        title = f"{route_text(self.path.states)} is dominant in {self.share:.0%} of the samples"
        return Summary(title, {}, table.header, rows[:TABLE_ROWS], len(rows))
