"""A widget on a workspace: traits and actions become commands, and each snapshot is drawn."""

from __future__ import annotations

import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import traitlets

from .._base import checks
from .._base.types import Array, Preset
from ..analysis.analysis import Analysis
from ..analysis.choices import ENDS, ROLES, SINGLE_ROLES
from ..analysis.jobs import Job
from ..analysis.pipeline import Pipeline
from ..analysis.representatives import Representatives
from ..analysis.settings import checked
from ..analysis.transition_routes import transition_along
from ..data import Trajectories
from ..errors import InputError
from ..lumping import Macrostates
from ..markov.model import Model
from ..scenes.distribution import THRESHOLD
from ..scenes.network.node_styles import WAYPOINT, micro_styles, node_styles
from ..scenes.style import NodeStyle
from ..tabs.assembly import TABS, OpenTab
from ..tabs.barriers import BarrierOptions
from ..tabs.molecule import MoleculeOptions, showing
from ..tabs.projection import axes_key, lassoed
from ..tabs.screen import Part, Screen
from ..tabs.setting_controls import SettingControls
from ..tabs.transitions import TransitionOptions
from ..tpt import FluxNetwork, Pathways
from ..workspace.snapshot import Focus, Snapshot
from ..workspace.workspace import Workspace
from .molecule_panel import MoleculePanel, StructureAccess
from .scheduler import Priority, Task
from .view import STILL_SIZE, View, parameter, part

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: In seconds. More reports would only flood the page.
_BETWEEN_REPORTS = 0.2
#: The help of the traits that every such widget has. Its tabs add their own.
TRAITS = {each.name: each.help for each in (*SettingControls.declared(), OpenTab({}), *MoleculeOptions.declared())}
TRAITS |= ROLES
_TAB_OF = {option.name: tab.title for tab in TABS.values() for option in tab.options.declared()}


class _FluxSourceTrait(traitlets.Any):
    """While the picture waits for the routes, reading it works them out, so that it always matches `pathways`."""

    def get(self, view: Any, kind: Any = None) -> Any:
        with suppress(InputError):
            if vars(view).get("_was_provisional"):
                return view._analysis.flux_from  # noqa: SLF001
        return super().get(view, kind)


_Traits: Any = type(
    "_Traits",
    (traitlets.HasTraits,),
    {name: parameter(help=text) for name, text in TRAITS.items()}
    | {"flux_from": _FluxSourceTrait(None, help=TRAITS["flux_from"]).tag(parameter=True)},
)


class WorkspaceView(View, StructureAccess, _Traits):  # type: ignore[misc]
    """Its traits are a copy of the workspace, and nothing reads them back."""

    _controls, _sliders, _menus, _ends, _view, _selection, _readouts, _table = (part() for _ in range(8))
    _recipe, _checks, _verdict, _reel, _has_movies, _overrides, _can_regroup, _exports = (part() for _ in range(8))
    _roles = part()

    def __init__(self, script: str, workspace: Workspace, screen: Screen) -> None:
        """The script "charts" has no room for a molecule."""
        representatives = None if script == "charts" else workspace.pipeline.subject.representatives
        self._workspace = workspace
        self._screen = screen
        self._has_molecule = representatives is not None
        self._molecule_panel = MoleculePanel(representatives, self._members)
        self._viewer = self._molecule_panel.viewer
        #: The values of slow controls that are being worked out in the background, and the task that does so.
        self._waiting: dict[str, Any] = {}
        self._slow_change: Task | None = None
        self._last_report = 0.0
        self._was_provisional = False
        of_tabs = {name: parameter(help=each.help) for name, each in screen.parameters.items() if name not in TRAITS}
        traitlets.HasTraits.add_traits(self, **of_tabs)
        super().__init__(script)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _TAB_OF and not self.has_trait(name):
            raise InputError(f"{name} belongs to the {_TAB_OF[name]} tab, which this widget doesn't have.")
        super().__setattr__(name, value)

    @property
    def _snapshot(self) -> Snapshot:
        return self._workspace.snapshot

    @property
    def _drawn(self) -> Snapshot:
        """The same, unless its routes take long. It then has the model's until they are there."""
        return self._snapshot.without_waiting()

    @property
    def _pipeline(self) -> Pipeline:
        return self._workspace.pipeline

    @property
    def _analysis(self) -> Analysis:
        with self._lock:  # so that a change from the browser is either whole or not begun
            return Analysis(self._pipeline)

    @property
    def data(self) -> Trajectories | None:
        """The trajectories, or None for a model without any."""
        return self._analysis.data

    @property
    def microstates(self) -> Any:
        """The clustering or the fuzzy partition at the present width; or what holds the given labels; or None."""
        return self._analysis.microstates

    @property
    def msm(self) -> Model:
        """The model at the present parameters."""
        return self._analysis.msm

    @property
    def macrostates(self) -> Macrostates:
        """The macrostates, under the names on screen."""
        return self._analysis.macrostates

    @property
    def flux(self) -> FluxNetwork:
        """The flux from source to sink between microstates."""
        return self._analysis.flux

    @property
    def macro_flux(self) -> FluxNetwork:
        """That flux between macrostates."""
        return self._analysis.macro_flux

    @property
    def pathways(self) -> Pathways:
        """The rows of the pathway table."""
        return self._analysis.pathways

    @property
    def notices(self) -> list[str]:
        """What the widget shows as notices: whatever was dropped, repaired or left in doubt."""
        return self._present_notices()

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
            snapshot = self._snapshot
            if name is None:
                shows_tree = snapshot.tab == "barriers" and BarrierOptions(snapshot).barrier_view == "tree"
                name = "disconnectivity" if shows_tree else snapshot.tab
            page = Page(preset, ax, panel, sentences)
            return figure_named(name, snapshot, self._screen.tabs, page, molecules, self._molecule_panel.photos)

    def _export(self, what: str) -> Any:
        from .. import plots

        if what == "structures":
            return plots.structures(self)
        if what in ("table", "flux"):
            return self._pipeline.pathways if what == "table" else self._pipeline.flux_at_level
        if what != self._snapshot.tab:
            return self.figure(what)
        is_enlarged = (self._view["scene"] or {}).get("is_enlarged")
        return self.figure(panel=self._snapshot.enlarged if is_enlarged else None)

    def _trait_value(self, name: str) -> Any:
        if name not in ROLES:
            value = self._screen.parameters[name].value(self._snapshot)
            return list(value) if isinstance(value, tuple) else value
        names = list(self._pipeline.names_for(name))
        return next(iter(names), None) if name in SINGLE_ROLES else names

    def _checked(self, name: str, value: Any) -> Any:
        if name in ROLES:
            is_echo_of_link = self._depth and isinstance(value, list | str) and value == self._trait_value(name)
            if not is_echo_of_link:
                self._workspace.choose(name, value)
            return self._trait_value(name)
        self._screen.parameters[name].set(self._workspace, value)
        if name in self._waiting:
            self._change_slowly({other: waiting for other, waiting in self._waiting.items() if other != name})
        try:
            return self._trait_value(name)
        except InputError:  # the picture will say why
            return value

    def _draw(self) -> None:
        if not self._problem:  # or else no job would be run
            self._pipeline.subject.store.retry_failed_jobs()
        # An observer of one trait may set another, so each is copied from the latest snapshot.
        for name in self._screen.parameters:
            with suppress(InputError):
                if name != "flux_from" or not self._drawn.pipeline.is_provisional:
                    self._copy_to_trait(name, self._trait_value(name))
        self._show_all(self._screen.controls(self._drawn, self._waiting))
        for role in ROLES:
            self._copy_to_trait(role, self._trait_value(role))
        snapshot = self._drawn
        self._was_provisional = snapshot.pipeline.is_provisional
        if self._has_molecule:
            self._molecule_panel.follow(snapshot.pipeline.subject.representatives)
            self._show_all(self._molecule_panel.parts(showing(snapshot)))
        self._show_all(self._screen.results(snapshot, self._size))

    def _show_all(self, parts: Iterable[Part]) -> None:
        for each in parts:
            self._show(*each)

    def _members(self, representatives: Representatives, name: Any) -> Array:
        return representatives.members(self._pipeline.model, self._pipeline.named.macro[name])

    def _notices(self) -> list[str]:
        return self._screen.notices(self._drawn)

    def _still(self) -> tuple[Any, list[Any]]:
        return self._screen.still(self._drawn, STILL_SIZE)

    # Work in the background.

    def _tasks(self) -> list[Task]:
        tasks = [] if self._slow_change is None else [self._slow_change]
        if self._problem:
            return tasks
        if self._drawn.pipeline.is_provisional and (job := self._pipeline.routes.next_job()) is not None:
            return [*tasks, Task(Priority.ROUTES, job, self._fill_in)]
        tasks += [Task(Priority.VISIBLE, job, self._fill_in) for job in self._screen.jobs(self._snapshot)]
        return tasks + [Task(Priority.VERDICT, job, self._fill_in) for job in self._screen.later_jobs(self._snapshot)]

    def _fill_in(self) -> None:
        """With the result of a job."""
        if self.comm is None or self._problem:
            return
        with self.hold_sync():
            if self._was_provisional and not self._drawn.pipeline.is_provisional:
                self._draw()
                self._status = {**self._status, "notices": self._all_notices()}
            self._show_all(self._screen.controls(self._drawn, self._waiting))
            self._show_all(self._screen.results(self._drawn, self._size))
        self._schedule()

    def _change_slowly(self, values: dict[str, Any]) -> None:
        """Set them once their results are there, in place of those that are waiting."""
        job = Job.in_one_step(partial(self._work_out, values))
        task = Task(Priority.CHANGE, job, partial(self._apply, values, self._gesture), self._report_slow_change)
        self._waiting, self._slow_change = values, task if values else None

    def _work_out(self, values: dict[str, Any]) -> None:
        # Whatever goes wrong here goes wrong again when the values are applied, and is shown then.
        with suppress(Exception):
            _ = self._workspace.pipeline_with(values).flux

    def _apply(self, values: dict[str, Any], gesture: str | None) -> None:
        if self.comm is not None and self._waiting is values:
            with self._as_part_of(gesture), self._transaction(), self._showing_errors():
                self._change_slowly({})
                self._workspace.set_settings(values)

    def _report_slow_change(self, step: str, share: float | None) -> None:
        if share is None:
            self.send({"progress": step})
        elif time.perf_counter() - self._last_report > _BETWEEN_REPORTS:
            self._last_report = time.perf_counter()
            self.send({"progress": f"{step}: {share:.0%}"})

    def _working(self) -> str | None:
        return "Making microstates" if self._waiting else None

    # Actions from the browser.

    def _name_of(self, node: str) -> str:
        named = self._pipeline.named
        if int(node) not in named.keys:
            raise InputError("That macrostate is not in the present model. Choose another.")
        return named.names[named.keys.index(int(node))]

    def _style_of(self, node: str) -> NodeStyle:
        for style in node_styles(self._pipeline):
            if style.id == node:
                return style
        raise InputError("That state is not in the present picture. Choose another.")

    def _on_set(self, change: list[Any]) -> None:
        name, value = change
        if name == THRESHOLD:
            tab = self._screen.tabs[self._snapshot.tab]
            self._workspace.set_threshold(*tab.threshold(self._snapshot, float(value)))
            return
        declared = self._screen.parameters.get(name)
        others = {} if declared is None else declared.set_along(self._snapshot, value)
        if declared is None or not declared.slow:
            super()._on_set(change)
            for other, other_value in others.items():
                self._screen.parameters[other].set(self._workspace, other_value)
            return
        values = dict(self._waiting)
        # A width alone asks for the mixture, which must not go with it.
        if "sigma" in others and self._pipeline.settings.sigma is not None and name not in ("features", "ligand"):
            values["partition"] = "mixture"
        self._change_slowly(values | others | {name: checked(name, value, self._pipeline.inputs)})

    def _on_select(self, node: str | None) -> None:
        if node is None or node.isdigit():
            self._workspace.choose_macrostates("selected", [] if node is None else [self._name_of(node)])
            return
        if node.startswith(WAYPOINT):
            style = self._style_of(node)
            self._workspace.select(self._name_of(style.group), Focus(node, waypoint=int(node.removeprefix(WAYPOINT))))
            return
        for style, label in zip(micro_styles(self._pipeline.named), self._pipeline.model.states.tolist(), strict=True):
            if style.id == node:
                self._workspace.select(self._name_of(style.group), Focus(node, label))

    def _on_end(self, change: list[Any]) -> None:
        role = checks.choice(change[0], "role", ROLES)
        self._workspace.choose_macrostates(role, [self._name_of(node) for node in change[1]], on_screen=True)

    def _on_switch(self, node: str) -> None:
        self._workspace.switch(self._name_of(node))

    def _on_pick(self, where: list[Any]) -> None:
        click = self._screen.tabs[self._snapshot.tab].click(self._snapshot, *where)
        if click.macrostate is not None:
            self._workspace.select(click.macrostate, Focus(frame=click.frame))
            if click.switch:
                self._workspace.switch(click.macrostate)
        if click.committor is not None:
            self._workspace.select(None, Focus(committor=click.committor))
        for name, value in click.values.items():
            self._screen.parameters[name].set(self._workspace, value)
        if click.ends is not None:
            self._workspace.choose_ends(*click.ends)

    def _on_play(self, nodes: list[str]) -> None:
        names = [self._style_of(node).name for node in dict.fromkeys(nodes)]
        TransitionOptions.transition.set(self._workspace, transition_along(self._pipeline, names))

    def _on_lasso(self, drawn: list[Any]) -> None:
        end, corners = checks.choice(drawn[0], "end", ENDS), drawn[1]
        self._workspace.choose_microstates(end, lassoed(self._snapshot, corners))
        self._workspace.keep_outline(end, axes_key(self._snapshot), corners)

    def _on_enlarge(self, chart: str | None) -> None:
        self._workspace.enlarge(chart)
