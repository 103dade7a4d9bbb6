from __future__ import annotations

from typing import Any

from ..scenes.chart_grid import Menu
from ..scenes.network.arrows import quantity_names
from ..scenes.network.cloud import flux_scene
from ..scenes.network.node_styles import shown_styles
from ..scenes.network.placement import Memory
from ..workspace.workspace import Workspace
from .tab import Size, Tab


class NetworkTab(Tab):
    name, title = "network", "Network"

    def __init__(self, analysis: Workspace) -> None:
        super().__init__(analysis)
        self.options = {"quantity": "net"}
        self.memories = {"macro": Memory(), "micro": Memory()}
        self._edits = 0

    def menus(self) -> dict[str, Menu]:
        model = self.analysis.inputs.model
        names = quantity_names(continuous=model is not None and model.process.lag_time is None)
        return {"quantity": Menu("Arrows show", list(names.items()), self.options["quantity"])}

    def inputs(self) -> Any:
        return self.analysis.pathways(), self.analysis.named(), self.analysis.members("switched_off"), self._edits

    def memory(self) -> Memory:
        analysis = self.analysis
        memory = self.memories[analysis.settings.level]
        memory.expect(
            frozenset(frozenset(item.key for item in analysis.choices.chosen[end]) for end in ("source", "sink"))
        )
        return memory

    def _scene(self, size: Size, memory: Memory) -> Any:
        return flux_scene(self.analysis.pathways(), shown_styles(self.analysis), self.options["quantity"], size, memory)

    def scene(self, size: Size) -> Any:
        return self._scene(size, self.memory())

    def still_scene(self, size: Size) -> Any:
        return self._scene(size, self.memory().for_paper())

    def drag(self, node: str, height: float) -> None:
        self.memory().dragged[node] = height
        self._edits += 1

    def tidy(self) -> None:
        self.memories[self.analysis.settings.level] = Memory()
        self._edits += 1
