"""The base of widgets that draw a network of their own."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ..scenes.network.placement import Memory
from .downloads import flux_export
from .view import STILL_SIZE, View, part


class NetworkBase(View):
    """Subclasses make the picture in `_scene`, and send it with `_show_network`."""

    _network, _menus, _selection = part(), part(), part()

    @cached_property
    def _memory(self) -> Memory:
        return Memory()

    def _scene(self, size: tuple[float, float], memory: Memory) -> Any:
        raise NotImplementedError

    def _show_network(self, *inputs: Any) -> None:
        inputs += (self._size, dict(self._memory.dragged))
        self._show("_network", inputs, lambda: self._scene(self._size, self._memory))

    def _still(self) -> tuple[Any, list[Any]]:
        return self._scene(STILL_SIZE, self._memory.for_paper()), []

    def _export(self, what: str) -> Any:
        from ..plots.scenes import figure_of

        if what == "network":
            return figure_of(lambda room: self._scene(room, self._memory.for_paper()))
        return flux_export(what, self.pathways)

    def _on_drag(self, move: list[Any]) -> None:
        self._memory.dragged[move[0]] = float(move[1])

    def _on_tidy(self, _: None) -> None:
        del self._memory, self._shown["_network"]
