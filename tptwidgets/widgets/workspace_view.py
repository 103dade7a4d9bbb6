"""A widget on a workspace: traits and actions become commands, and each snapshot is drawn."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal

import traitlets

from .._base import checks
from .._base.types import Array, Preset
from ..analysis.choices import OTHER_END, ROLES, Focus
from ..analysis.jobs import Job
from ..analysis.representatives import Representatives
from ..analysis.steps import PARAMETERS
from ..analysis.transition_routes import transition_along
from ..data import Trajectories
from ..errors import InputError
from ..lumping import Macrostates
from ..markov.model import Model
from ..scenes.distribution import THRESHOLD
from ..scenes.network.node_styles import micro_styles
from ..tabs.assembly import TABS, OpenTab
from ..tabs.molecule import MOLECULE_PARAMETERS, showing
from ..tabs.projection import lassoed
from ..tabs.screen import Part, Screen
from ..tpt import FluxNetwork, Pathways
from ..workspace.snapshot import Snapshot
from ..workspace.workspace import Workspace
from .molecule_panel import MoleculePanel, StructureAccess
from .preparation import Preparation
from .view import STILL_SIZE, View, parameter, part

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The help of the traits that every such widget has. Its tabs add their own.
TRAITS = {name: each.__doc__ for name, each in {**PARAMETERS, "tab": OpenTab}.items()}
TRAITS |= {each.name: each.__doc__ for each in MOLECULE_PARAMETERS} | ROLES
_TAB_OF = {each.name: tab.title for tab in TABS.values() for each in tab.parameters}
_Traits: Any = type("_Traits", (traitlets.HasTraits,), {name: parameter(help=text) for name, text in TRAITS.items()})


class WorkspaceView(View, StructureAccess, _Traits):  # type: ignore[misc]
    """Its traits are a copy of the workspace, and nothing reads them back."""

    _controls, _sliders, _menus, _ends, _view, _selection, _readouts, _table = (part() for _ in range(8))
    _recipe, _checks, _verdict, _reel, _has_movies = (part() for _ in range(5))

    def __init__(self, script: str, workspace: Workspace, screen: Screen) -> None:
        """The script "charts" has no room for a molecule."""
        now = workspace.now
        self._workspace, self._tabs = workspace, screen.tabs
        self._screen = screen
        self._has_molecule = script != "charts" and now.basis.representatives is not None
        self._molecule_panel = MoleculePanel(now.basis.representatives if self._has_molecule else None, self._members)
        self._viewer = self._molecule_panel.viewer
        own = [each for tab in self._tabs.values() for each in tab.parameters if each.control]
        traitlets.HasTraits.add_traits(self, **{each.name: parameter(help=each.__doc__) for each in own})
        self._preparation: Preparation | None = None
        super().__init__(script)
        self._preparation = Preparation(
            self._lock, self._prepare, self._apply, lambda text: self.send({"progress": text})
        )
        now.pipeline.report = self._report

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _TAB_OF and not self.has_trait(name):
            raise InputError(f"{name} belongs to the {_TAB_OF[name]} tab, which this widget doesn't have.")
        super().__setattr__(name, value)

    @property
    def _now(self) -> Snapshot:
        return self._workspace.now

    def _result(self, name: str) -> Any:
        with self._lock:
            return getattr(self._now, name)

    @property
    def data(self) -> Trajectories | None:
        """The trajectories, or None for a model without any."""
        return self._now.inputs.data

    @property
    def microstates(self) -> Any:
        """The clustering or the fuzzy partition at the present width; or what holds the given labels; or None."""
        return self._result("microstates")

    @property
    def msm(self) -> Model:
        """The model at the present parameters."""
        return self._result("model")

    @property
    def macrostates(self) -> Macrostates:
        """The macrostates, under the names on screen."""
        return self._result("named").macro

    @property
    def flux(self) -> FluxNetwork:
        """The flux from source to sink between microstates."""
        return self._result("flux")

    @property
    def macro_flux(self) -> FluxNetwork:
        """That flux between macrostates."""
        return self._result("macro_flux")

    @property
    def pathways(self) -> Pathways:
        """The rows of the pathway table."""
        return self._result("pathways")

    @property
    def notices(self) -> list[str]:
        """What the widget shows as notices: whatever was dropped, repaired or left in doubt."""
        return list(self._status["notices"])

    def figure(
        self,
        name: str | None = None,
        preset: Preset = "page",
        *,
        ax: Axes | None = None,
        molecules: bool | Literal["snapshots"] | None = None,
        panel: str | None = None,
        sentences: bool = True,
    ) -> Figure:
        """The present state as a matplotlib figure, whose `savefig` keeps text as text.

        Parameters
        ----------
        name
            A tab's name, "pathways" or "disconnectivity". By default, what is on screen.
        preset
            "column", "page" or "slide". With `ax`, it sets only the size of the type.
        molecules
            For the network and the pathways: True draws each macrostate's structure as sticks or a cartoon, with its
            ensemble if that is on; "snapshots" uses those of `take_snapshots`. The pathways have them by default.
        ax
            Axes of your own to fit the picture into.
        panel
            The name of one panel, to draw it alone. The figure's `panels` lists them.
        sentences
            Whether findings in words are printed in the figure. Either way, its `caption` has them.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ..plots.figures import figure_named
        from ..plots.page import Page

        with self._lock:
            now = self._now
            if name is None:
                name = "disconnectivity" if now["tab"] == "barriers" and now["barrier_view"] == "tree" else now["tab"]
            page = Page(preset, ax, panel, sentences)
            return figure_named(name, now, self._tabs, page, molecules, self._molecule_panel.photos)

    def _export(self, what: str) -> Any:
        from .. import plots

        now = self._now
        if what == "structures":
            return plots.structures(self)
        if what in ("table", "flux"):
            return now.pathways if what == "table" else now.shown_flux
        return self.figure(None if what == now["tab"] else what)

    def _checked(self, name: str, value: Any) -> Any:
        if name not in ROLES:
            self._workspace.set(name, value)
            if name in self._waiting:
                self._want({key: own for key, own in self._waiting.items() if key != name})
            try:
                return self._now.trait(name)
            except InputError:  # the picture will say why
                return value
        elif not (self._depth and isinstance(value, list | str) and value == self._now.trait(name)):  # a link's echo
            self._workspace.choose(name, value)
        return self._now.trait(name)

    def _draw(self) -> None:
        # An observer of one trait may set another, so each is copied from the latest snapshot.
        for name in self._now.pipeline.parameters:
            if self.has_trait(name):
                with suppress(InputError):
                    self._copy_to_trait(name, self._now.trait(name))
        self._show_all(self._screen.controls(self._now, self._waiting))
        for role in ROLES:
            self._copy_to_trait(role, self._now.trait(role))
        now = self._now
        if self._has_molecule:
            self._show_all(self._molecule_panel.parts(showing(now), self._report))
        self._show_all(self._screen.results(now, self._size))

    def _show_all(self, parts: Iterable[Part]) -> None:
        for each in parts:
            self._show(*each)

    def _members(self, representatives: Representatives, name: Any) -> Array:
        return representatives.members(self._now.model, self._now.named.macro[name])

    def _notices(self) -> list[str]:
        return self._screen.notices(self._now)

    def _jobs(self) -> list[Job[Any]]:
        """Nobody waits for the patient ones of a picture that is about to be replaced."""
        return [job for job in self._screen.jobs(self._now) if not (job.patient and self._waiting)]

    def _still(self) -> tuple[Any, list[Any]]:
        return self._screen.still(self._now, STILL_SIZE)

    def _job_finished(self) -> None:
        with self.hold_sync():
            self._show_all(
                [*self._screen.controls(self._now, self._waiting), *self._screen.results(self._now, self._size)]
            )

    def _name_of(self, node: str) -> str:
        named = self._now.named
        if int(node) not in named.keys:
            raise InputError("That macrostate is not in the present model. Choose another.")
        return named.names[named.keys.index(int(node))]

    def _on_set(self, change: list[Any]) -> None:
        name, value = change
        declared = self._now.pipeline.parameters.get(name)
        cleared = dict.fromkeys(getattr(declared, "clears", ()))
        if name == THRESHOLD:
            self._workspace.set_threshold(*self._tabs[self._now["tab"]].threshold(self._now, float(value)))
        elif declared is not None and declared.slow:
            # A width alone asks for the mixture, which must not go with it.
            kept = (
                {"partition": "mixture"}
                if "sigma" in cleared and self._now.is_set("sigma") and name != "features"
                else {}
            )
            self._want(self._waiting | kept | cleared | {name: self._now.checked(name, value)})
        else:
            super()._on_set(change)
            for other in cleared:
                self._workspace.set(other, None)

    @property
    def _waiting(self) -> dict[str, Any]:
        return self._preparation.values if self._preparation else {}

    def _want(self, values: dict[str, Any]) -> None:
        assert self._preparation is not None
        self._preparation.want(values)

    def _working(self) -> str | None:
        return "Making microstates" if self._waiting else None

    def _prepare(self, values: dict[str, Any]) -> None:
        _ = self._now.changed(values).flux

    def _apply(self, values: dict[str, Any]) -> None:
        if self.comm is not None:
            with self._transaction():
                self._workspace.set_checked(values)

    def _report(self, step: str) -> None:
        if self._preparation is not None and threading.current_thread() is self._preparation.thread:
            self.send({"progress": step})
        else:
            super()._report(step)

    def close(self) -> None:
        if vars(self).get("_preparation"):
            self._want({})
        super().close()

    def _on_select(self, node: str | None) -> None:
        if node is None or node.isdigit():
            self._workspace.choose_macrostates("selected", [] if node is None else [self._name_of(node)])
            return
        for style, label in zip(micro_styles(self._now.named), self._now.model.states.tolist(), strict=True):
            if style.id == node:
                self._workspace.select(self._name_of(style.group), Focus(node, label))

    def _on_end(self, change: list[Any]) -> None:
        self._workspace.choose_macrostates(
            checks.choice(change[0], "role", ROLES), [*map(self._name_of, change[1])], on_screen=True
        )

    def _on_switch(self, node: str) -> None:
        self._workspace.switch(self._name_of(node))

    def _on_pick(self, where: list[Any]) -> None:
        click = self._tabs[self._now["tab"]].click(self._now, *where)
        if click.macrostate is not None:
            self._workspace.select(click.macrostate, Focus(frame=click.frame))
            if click.switch:
                self._workspace.switch(click.macrostate)
        if click.committor is not None:
            self._workspace.select_committor(click.committor)
        for change in click.values.items():
            self._workspace.set(*change)
        if click.ends is not None:
            self._workspace.choose_ends(*click.ends)

    def _on_play(self, nodes: list[str]) -> None:
        self._workspace.set("transition", transition_along(self._now, [*map(self._name_of, dict.fromkeys(nodes))]))

    def _on_lasso(self, drawn: list[Any]) -> None:
        self._workspace.choose_microstates(checks.choice(drawn[0], "end", OTHER_END), lassoed(self._now, drawn[1]))
