"""A macrostate's structures on their own."""

from __future__ import annotations

from typing import Any

from .._base.types import Array
from ..errors import InputError
from ..lumping import Macrostates
from ..pipeline.inputs import inputs_of
from ..scenes.chart_grid import Menu
from ..scenes.molecule.panel import state_scene
from ..scenes.style import NodeStyle, colour
from ..workspace.representatives import Representatives, representatives_of
from .molecule import MoleculeView
from .view import part


class StructureView(MoleculeView):
    """The typical structure of the macrostate named by the trait `selected`, and its `ensemble` on request.

    `structures` is needed only if the data that the model was estimated from has none.
    """

    _menus = part()

    def __init__(
        self, macro: Macrostates, structures: Any = None, selected: Any = None, ensemble: bool = False
    ) -> None:
        if not isinstance(macro, Macrostates):
            raise InputError(f"Expected macrostates from tw.lump or tw.Macrostates, not a {type(macro).__name__}.")
        self._macro, self._inputs = macro, inputs_of(macro, structures, None, None, lambda _: None)
        super().__init__(
            "structure",
            representatives_of(self._inputs),
            selected=next(iter(macro)) if selected is None else selected,
            ensemble=ensemble,
        )

    def _checked(self, name: str, value: Any) -> Any:
        if name == "ensemble":
            return bool(value)
        return None if value is None else list(self._macro)[self._macro.position(value)]

    def _members(self, representatives: Representatives, name: Any) -> Array:
        return representatives.members(self._macro.model, self._inputs.micro, self._macro[name])

    def _draw(self) -> None:
        name, macro = self.selected, self._macro
        at = None if name is None else macro.position(name)
        style = NodeStyle(str(at), str(name), colour(at or 0), str(at), "")
        self._show("_state", at, lambda: None if at is None else state_scene(macro, at, style, None))
        self._show("_menus", at, lambda: {"state": Menu("Macrostate", list(enumerate(map(str, macro))), at)})
        self._draw_molecule(
            name, None if name is None or self._representatives is None else self._members(self._representatives, name)
        )

    def _still(self) -> tuple[Any, list[Any]]:
        return None, [self._macro]

    def _export(self, what: str) -> Any:
        from .. import plots

        return plots.structures(self._macro, self._inputs.structures)

    def _on_select(self, position: int) -> None:
        self.selected = list(self._macro)[position]
