"""Widgets whose traits are the parameters of an analysis, and which show its tabs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.types import Array
from ..data import Trajectories
from ..errors import InputError
from ..lumping import Macrostates
from ..markov.model import Model
from ..pipeline.jobs import Job
from ..scenes import controls
from ..scenes.chart_grid import Menu
from ..scenes.molecule.panel import state_scene
from ..scenes.network.node_styles import macro_styles, shown_styles
from ..tabs.projection import ProjectionTab
from ..tabs.tab import Tab
from ..tpt import FluxNetwork, Pathways
from ..workspace.choices import ROLES
from ..workspace.representatives import Representatives
from ..workspace.workspace import SETTINGS, Workspace
from .molecule import MoleculeView
from .view import STILL_SIZE, parameter, part

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Focus:
    """Within the selected macrostate, the microstate or the frame that was clicked."""

    node: str | None = None
    label: Any = None
    frame: int | None = None


class WorkspaceView(MoleculeView):
    lag, sigma, estimator = parameter(), parameter(), parameter()
    n_macrostates, method = parameter(), parameter()
    source, sink, through, switched_off, event_a, event_b = (parameter() for _ in range(6))
    fraction, level, error_bars, tab = parameter(), parameter(), parameter(), parameter()
    _sliders, _menus, _ends, _view, _selection = (part() for _ in range(5))

    def __init__(self, script: str, analysis: Workspace, tabs: Sequence[Tab], **options: Any) -> None:
        self._analysis = analysis
        self._tabs = {tab.name: tab for tab in tabs}
        self._owners = {option: tab for tab in tabs for option in tab.options}
        self._focus = Focus()
        self._snapshots: dict[int, bytes] = {}
        self._mirroring: str | None = None
        self._add_parameters({option: tab.options[option] for option, tab in self._owners.items()})
        super().__init__(script, analysis.representatives, **{"tab": tabs[0].name, **options})
        analysis.report = self._report

    @property
    def data(self) -> Trajectories | None:
        """The trajectories, or None for a model without any."""
        return self._analysis.inputs.data

    @property
    def microstates(self) -> Any:
        """The clustering or the fuzzy partition at the present width; or what holds the given labels; or None."""
        with self._lock:
            return self._analysis.stages.microstates(self.sigma)

    @property
    def msm(self) -> Model:
        """The model at the present parameters."""
        with self._lock:
            return self._analysis.model()

    @property
    def macrostates(self) -> Macrostates:
        """The macrostates, under the names on screen."""
        with self._lock:
            return self._analysis.named().macro

    @property
    def flux(self) -> FluxNetwork:
        """The flux from source to sink between microstates."""
        with self._lock:
            return self._analysis.flux()

    @property
    def macro_flux(self) -> FluxNetwork:
        """That flux between macrostates."""
        with self._lock:
            return self._analysis.macro_flux()

    @property
    def pathways(self) -> Pathways:
        """The rows of the pathway table."""
        with self._lock:
            return self._analysis.pathways()

    def figure(
        self,
        name: str | None = None,
        preset: str = "page",
        *,
        ax: Axes | None = None,
        molecules: bool | str | None = None,
    ) -> Figure:
        """The present state as a matplotlib figure, whose `savefig` keeps text as text.

        Parameters
        ----------
        name
            "network", "pathways", "timescales", "projection", "hierarchy", "validation", "mechanism", "barriers" or
            "disconnectivity". By default, what is on screen.
        preset
            "column", "page" or "slide". With `ax`, it sets only the size of the type.
        molecules
            For the network and the pathways: True draws each macrostate's structure as sticks or a backbone trace,
            and "snapshots" uses those of `take_snapshots`. The pathways have them by default.
        """
        from ..plots.figures import analysis_figure

        with self._lock:
            if name is None:
                tree = self._tabs[self.tab].options.get("barrier_view") == "tree"
                name = "disconnectivity" if tree else self.tab
            return analysis_figure(name, self._analysis, self._tabs, preset, ax, molecules, self._snapshots)

    def _export(self, what: str) -> Any:
        if what == "structures":
            from .. import plots

            return plots.structures(self.macrostates, self._analysis.inputs.structures)
        return self.figure(None if what == self.tab else what)

    def _checked(self, name: str, value: Any) -> Any:
        """Hand the value to whatever holds it, and return it in the form that the trait takes."""
        analysis = self._analysis
        if name == self._mirroring:
            self._mirroring = None
            return value
        if name in SETTINGS:
            analysis.set(name, value)
            return getattr(analysis.settings, name)
        if name in ROLES:
            if not isinstance(value, list | str) or value != getattr(self, name):
                analysis.choose(name, value)
                self._focus = Focus() if name == "selected" else self._focus
            return analysis.chosen(name)
        if name in self._owners:
            tab = self._owners[name]
            tab.options[name] = tab.checked(name, value)
            return tab.options[name]
        return bool(value) if name == "ensemble" else checks.choice(value, name, self._tabs)

    def _mirror(self, name: str, value: Any) -> None:
        if getattr(self, name) != value:
            self._mirroring = name
            setattr(self, name, value)

    def _draw(self) -> None:
        analysis = self._analysis
        for name in SETTINGS:
            self._mirror(name, getattr(analysis.settings, name))
        for option, tab in self._owners.items():
            self._mirror(option, tab.options[option])
        try:
            for role in ROLES:
                self._mirror(role, analysis.chosen(role))
        except InputError:
            self._draw_controls({}, {})
            raise
        ends = controls.ends(analysis)
        self._show("_ends", ends, lambda: ends)
        self._draw_state()
        self._draw_results()

    def _draw_controls(self, sliders: dict[str, Any], menus: dict[str, Menu]) -> None:
        analysis = self._analysis
        self._show("_sliders", (analysis.settings, sliders), lambda: controls.sliders(analysis) | sliders)
        menus = menus | controls.menus(analysis) | self._tabs[self.tab].menus()
        menus["tab"] = Menu("View", [(name, tab.title) for name, tab in self._tabs.items()], self.tab)
        self._show("_menus", menus, lambda: menus)

    def _draw_results(self) -> None:
        """All that may wait for a job."""
        self._draw_controls(self._tabs[self.tab].sliders(), {"through": controls.through_menu(self._analysis)})
        self._draw_tab()

    def _draw_tab(self) -> None:
        tab, size = self._tabs[self.tab], self._size
        tab.picked = self._focus.frame

        def view() -> dict[str, Any]:
            pending = any(not job.done for job in tab.jobs())
            return {
                "tab": tab.name,
                "scene": tab.scene(size),
                "pending": pending,
                "menus": list(tab.menus()),
                "sliders": list(tab.sliders()),
            }

        self._show("_view", (tab, tab.inputs(), dict(tab.options), size), view)

    def _draw_state(self) -> None:
        analysis, name, named, focus = self._analysis, self.selected, self._analysis.named(), self._focus
        if name is None:
            self._selection = {"group": None, "node": None, "route": []}
            self._show("_state", None, lambda: None)
            self._draw_molecule(None, None)
            return
        at, stage, representatives = named.macro.position(name), named.stage, self._representatives
        style, labels = macro_styles(named)[at], named.macro[name]
        if focus.node is not None and self.level == "micro" and focus.label in labels.tolist():
            labels = labels[[labels.tolist().index(focus.label)]]
        elif (
            focus.frame is None
            or stage.micro is None
            or stage.micro.labels[stage.micro.codes[focus.frame]] not in labels
        ):
            self._focus = focus = Focus()
        self._selection = {"group": style.id, "node": focus.node, "route": []}
        flux = None if set(self.source) & set(self.sink) else analysis.macro_flux()
        custom = name in analysis.choices.custom and analysis.inputs.sets is None
        off = name in self.switched_off
        self._show("_state", (named, at, flux, off), lambda: state_scene(named.macro, at, style, flux, custom, off))
        if representatives is not None:
            members = (
                representatives.members(stage.model, stage.micro, labels)
                if focus.frame is None
                else representatives.numbers == focus.frame
            )
            self._draw_molecule((style.id, focus), np.asarray(members))

    def _members(self, representatives: Representatives, name: Any) -> Array:
        named = self._analysis.named()
        return representatives.members(named.stage.model, named.stage.micro, named.macro[name])

    def _notices(self) -> list[str]:
        return self._analysis.notices()

    def _jobs(self) -> list[Job[Any]]:
        return self._tabs[self.tab].jobs()

    def _still(self) -> tuple[Any, list[Any]]:
        return self._tabs[self.tab].still_scene(STILL_SIZE), []

    def _job_finished(self) -> None:
        with self.hold_sync():
            self._draw_results()

    def _name_of(self, node: str) -> str:
        named = self._analysis.named()
        if int(node) not in named.keys:
            raise InputError("That macrostate is not in the present model. Choose another.")
        return named.names[named.keys.index(int(node))]

    def _on_select(self, node: str | None) -> None:
        if node is None or not node.startswith("m"):
            self.selected, self._focus = node and self._name_of(node), Focus()
            return
        for style, label in zip(shown_styles(self._analysis), self._analysis.model().states.tolist(), strict=False):
            if style.id == node:
                self.selected, self._focus = self._name_of(style.group), Focus(node, label)

    def _on_end(self, change: list[Any]) -> None:
        setattr(self, checks.choice(change[0], "role", ROLES), [self._name_of(node) for node in change[1]])

    def _on_switch(self, node: str) -> None:
        self._switch(self._name_of(node))

    def _switch(self, name: str) -> None:
        if name in self.source + self.sink:
            raise InputError(f"{name!r} is the source or the sink, so it can't be switched off.")
        self.switched_off = [
            each for each in [*self.switched_off, name] if each != name or name not in self.switched_off
        ]

    def _on_pick(self, click: list[Any]) -> None:
        pick = self._tabs[self.tab].pick(*click)
        if pick.macrostate is not None:
            self.selected, self._focus = pick.macrostate, Focus(frame=pick.frame)
            if pick.switch:
                self._switch(pick.macrostate)
        if pick.ends is not None:
            self.source, self.sink = pick.ends

    def _on_lasso(self, drawn: list[Any]) -> None:
        tab, end = self._tabs["projection"], checks.choice(drawn[0], "end", ("source", "sink"))
        assert isinstance(tab, ProjectionTab)
        self._analysis.choose_states(end, tab.lasso(drawn[1]))
