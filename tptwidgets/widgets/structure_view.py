"""A macrostate's structures on their own."""

from __future__ import annotations

from typing import Any

from .._base import checks
from ..analysis.representatives import representatives_for
from ..lumping import Macrostates
from ..scenes.controls import Menu
from ..scenes.molecule.panel import STYLES, TINTS, state_scene
from ..scenes.style import NodeStyle, colour
from ..tabs.molecule import Showing
from .molecule_panel import MoleculePanel, OwnLook
from .view import View, parameter, part


class StructureView(View, OwnLook):
    """The typical structure of a macrostate, and its ensemble on request.

    Parameters
    ----------
    macro
        Macrostates of a model.
    structures
        `Structures`, if the data that the model was estimated from has none.
    selected, ensemble
        The starting values of those traits.
    """

    selected = parameter(help="The name of the macrostate that is shown, or None.")
    _menus = part()

    def __init__(
        self, macro: Macrostates, structures: Any = None, selected: Any = None, ensemble: bool = False
    ) -> None:
        self._macro, self._structures = macro, structures
        self._representatives = representatives_for(macro, structures)
        self._molecule_panel = MoleculePanel(
            self._representatives, lambda found, name: found.members(macro.model, macro[name])
        )
        self._viewer = self._molecule_panel.viewer
        super().__init__("structure", selected=next(iter(macro)) if selected is None else selected, ensemble=ensemble)

    def _checked(self, name: str, value: Any) -> Any:
        if name in ("ensemble", "hydrogens"):
            return bool(value)
        if name != "selected":
            return value and checks.choice(value, name, STYLES if name == "molecule_style" else TINTS)
        return None if value is None else list(self._macro)[self._macro.position(value)]

    def _draw(self) -> None:
        name, macro = self.selected, self._macro
        at = None if name is None else macro.position(name)
        style = NodeStyle(str(at), str(name), colour(at or 0), str(at), "")
        self._show("_state", at, lambda: None if at is None else state_scene(macro, at, style, None))
        self._show("_menus", at, lambda: {"state": Menu("Macrostate", list(enumerate(map(str, macro))), at)})
        if (found := self._representatives) is None:
            return
        look = self._look_on(found)
        members = None if name is None else found.members(macro.model, macro[name])
        fullest = list(macro)[int(macro.populations.argmax())]
        other = found.of(found.members(macro.model, macro[fullest])) if look.molecule_color == "difference" else None
        for each in self._molecule_panel.parts(Showing(look, self.ensemble, members, name, other=other)):
            self._show(*each)

    def _still(self) -> tuple[Any, list[Any]]:
        return None, [self._macro]

    def _export(self, what: str) -> Any:
        from .. import plots

        return plots.structures(self._macro, self._structures)

    def _on_select(self, position: int) -> None:
        self.selected = list(self._macro)[position]
