"""A milestoning model's dominant paths."""

from __future__ import annotations

from typing import Any

from .._base import checks
from .._base.files import PathLike
from ..io import archive
from ..markov.milestone_graphs import KINDS
from ..markov.milestoning import Milestoning
from ..scenes.chart_grid import ChartGrid
from ..scenes.controls import Menu, end_menus
from ..scenes.milestones import KIND_NAMES, anchor_of, anchor_spots, dominant_paths_scene, paths_of, usual_anchors
from ..tpt import GraphPath
from .view import STILL_SIZE, View, parameter, part


class MilestoningView(View):
    """The dominant paths of the anchor, milestone and rate graphs, on the network of anchors.

    Traits
    ------
    source, sink
        Anchors.
    kind
        "all", or the one graph to show: "anchor", "milestone" or "rate".
    """

    source, sink, kind = parameter(), parameter(), parameter("all")
    _view, _menus = part(), part()

    def __init__(self, stones: Milestoning, source: Any = None, sink: Any = None, kind: str = "all") -> None:
        first, last = usual_anchors(stones)
        self._stones, self._spots = stones, anchor_spots(stones)
        self._anchors = [] if stones.anchors is None else stones.anchors.tolist()
        super().__init__(
            "charts", source=first if source is None else source, sink=last if sink is None else sink, kind=kind
        )

    @property
    def paths(self) -> dict[str, GraphPath]:
        """The dominant path of each graph that is shown."""
        return paths_of(self._stones, self.source, self.sink, self.kind)

    def save(self, path: PathLike) -> None:
        """Write this and its model, for `tw.load`."""
        fields = {"model": self._stones, "source": self.source, "sink": self.sink, "kind": self.kind}
        archive.write(archive.Entry("MilestoningView", fields), path)

    def _checked(self, name: str, value: Any) -> Any:
        if name == "kind":
            return checks.choice(value, name, ("all", *KINDS))
        return anchor_of(self._stones, value, name)

    def _scene(self, size: tuple[float, float]) -> ChartGrid:
        return dominant_paths_scene(self._stones, self._spots, self.source, self.sink, self.kind, size)

    def _export(self, what: str) -> Any:
        from .. import plots

        return plots.milestoning(self._stones, self.source, self.sink, self.kind)

    def _draw(self) -> None:
        menus = end_menus(self._anchors, self.source, self.sink)
        menus["kind"] = Menu("Graph", [("all", "All three graphs"), *KIND_NAMES.items()], self.kind)
        self._show("_menus", menus)
        view = {"tab": "milestones", "pending": False, "menus": list(menus), "sliders": []}
        self._show("_view", menus, lambda: view | {"scene": self._scene((900, 300))})

    def _still(self) -> tuple[Any, list[Any]]:
        return self._scene(STILL_SIZE), []

    def _notices(self) -> list[str]:
        return list(self._stones.notices)

    def _on_pick(self, click: list[Any]) -> None:
        self.sink = min(self._spots, key=lambda anchor: abs(self._spots[anchor] - complex(*click[1:])))
