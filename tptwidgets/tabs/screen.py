"""All that a widget shows of a snapshot, as the parts that js/lib/schema.ts describes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._base.cache import lazy
from .._base.units import format_time
from ..analysis.binding import binding_of
from ..analysis.error_bars import error_bars_job
from ..analysis.jobs import Job
from ..analysis.methods_text import recipe
from ..analysis.notices import notices_of
from ..analysis.pipeline import Pipeline
from ..analysis.verdicts import verdict_job
from ..markov.counted_routes import MAX_FOLLOWED
from ..scenes.molecule.panel import StateScene, state_scene
from ..scenes.network.node_styles import macro_styles, shown_styles
from ..scenes.readouts import binding_readouts, duration_readout, readouts, verdict_scene, without_readout
from ..scenes.summary import StillSummary
from ..scenes.table import table_scene
from ..tpt.flux import FluxNetwork
from ..workspace.snapshot import Snapshot
from .assembly import OpenTab
from .control_scenes import end_pickers, menus, overrides, roles_of, sliders
from .export_menu import export_entries
from .molecule import MoleculeOptions, movie_of, passing_state, playing, reel_of
from .parameters import Parameter
from .setting_controls import SettingControls
from .tab import Size, Tab

#: Its name, what it depends on, and a function that makes it; or its name and itself.
Part = tuple[str, Any, Callable[[], Any]] | tuple[str, Any]


def state_of(pipeline: Pipeline, name: str) -> StateScene:
    """The facts about a macrostate."""
    named, position = pipeline.named, pipeline.named.macro.position(name)
    flux = _shown_flux(pipeline)
    can_be_dissolved = name in pipeline.made_by_user and pipeline.inputs.sets is None
    is_off = name in pipeline.names_for("switched_off")
    of_frames = None if pipeline.model.one_way is None else float(named.shares[position])
    return state_scene(named.macro, position, macro_styles(named)[position], flux, can_be_dissolved, is_off, of_frames)


def _shown_flux(pipeline: Pipeline) -> FluxNetwork | None:
    return None if set(pipeline.ends["source"]) & set(pipeline.ends["sink"]) else pipeline.routes.node_flux


@dataclass(frozen=True)
class Screen:
    tabs: dict[str, Tab]
    #: Whether it has the status line and the pathway table.
    with_table: bool

    @lazy
    def parameters(self) -> dict[str, Parameter[Any]]:
        """Those that have a trait."""
        of_tabs = [option for tab in self.tabs.values() for option in tab.options.declared() if option.control]
        parameters = [*SettingControls.declared(), *of_tabs, OpenTab(self.tabs), *MoleculeOptions.declared()]
        return {parameter.name: parameter for parameter in parameters}

    def controls(self, snapshot: Snapshot, waiting: Mapping[str, Any]) -> Iterator[Part]:
        """These need no result, so they can always lead away from values that have none. They show `waiting` values."""
        settings = [each for each in SettingControls.declared() if each.control and each.applies(snapshot)]
        leading_first = sorted(settings, key=lambda each: not each.leads)
        yield "_controls", [(each.place, each.control, each.name, each.title) for each in leading_first]
        if self.with_table:
            yield "_overrides", overrides(snapshot, SettingControls.declared())
            yield "_exports", export_entries(snapshot, self.tabs[snapshot.tab])
        yield "_roles", roles_of(snapshot.pipeline)
        yield "_has_movies", "transitions" in self.tabs and snapshot.pipeline.subject.representatives is not None
        yield "_checks", [name for name, tab in self.tabs.items() if tab.checks_model]
        in_sight = [*settings, *self.tabs[snapshot.tab].options.declared(), self.parameters["tab"]]
        yield "_sliders", _standing_at(waiting, sliders(snapshot, in_sight))
        yield "_menus", _standing_at(waiting, menus(snapshot, in_sight))

    def results(self, snapshot: Snapshot, size: Size) -> Iterator[Part]:
        pipeline = snapshot.pipeline
        named = snapshot.pipeline.named
        selected = snapshot.selected
        yield "_recipe", recipe(pipeline.discretization)
        yield "_can_regroup", pipeline.routes_are_for_other_ends
        yield "_ends", end_pickers(pipeline)
        group = None if selected is None else str(named.keys[named.macro.position(selected)])
        yield "_selection", {"group": group, "node": snapshot.focus.node, "route": []}
        if passing := passing_state(snapshot):
            yield "_state", passing
        else:
            depends_on = (named, selected, pipeline.ends, pipeline.names_for("switched_off"), _shown_flux(pipeline))
            yield "_state", depends_on, lambda: selected and state_of(pipeline, selected)
        index = playing(snapshot)
        movie = None if index is None else movie_of(pipeline, index)
        yield "_reel", None if index is None or movie is None else reel_of(snapshot, index, movie)
        if self.with_table:
            yield from self._table(pipeline)
        yield self._view(snapshot, size)

    def _view(self, snapshot: Snapshot, size: Size) -> Part:
        tab = self.tabs[snapshot.tab]
        options = tab.options.declared()
        jobs = [(job, job.done) for job in tab.jobs(snapshot)]
        menu_names = [option.name for option in options if option.control == "menu"]
        view = {
            "tab": tab.name,
            "pending": not all(done for _, done in jobs),
            "menus": [*menu_names[:1], *tab.role_menus, *menu_names[1:]],
            "sliders": [option.name for option in options if option.control == "slider"],
        }
        depends_on = (
            tab,
            tab.depends_on(snapshot),
            [option.value(snapshot) for option in options],
            jobs,
            size,
            snapshot.enlarged,
        )
        return "_view", depends_on, lambda: view | {"scene": tab.scene_on_screen(snapshot, size)}

    def _table(self, pipeline: Pipeline) -> Iterator[Part]:
        flux = pipeline.flux
        pathways = pipeline.pathways
        sampling = error_bars_job(pipeline)
        bars = None if sampling is None else sampling.result
        seen = None if pipeline.counting is None else pipeline.counting.result
        numbers = readouts(flux, None if bars is None else bars.rate, sampling is not None and not sampling.done, seen)
        between_frames = pipeline.routes.frame_flux_job
        duration = pipeline.duration if between_frames is None or between_frames.done else None
        numbers.insert(2 + (seen is not None), duration_readout(duration, flux))
        if seen is not None and (binding := binding_of(pipeline)) is not None:
            numbers += binding_readouts(binding, flux)
        if switched_off := pipeline.names_for("switched_off"):
            numbers.append(without_readout(flux, switched_off, pipeline.rate_without))
        yield "_readouts", numbers
        judging = verdict_job(pipeline)
        if pipeline.is_provisional:
            yield "_verdict", verdict_scene(None, None)
        else:
            yield "_verdict", None if judging is None else verdict_scene(judging.result, judging.problem)
        n_seen = 0 if seen is None else min(seen.n, MAX_FOLLOWED)
        of_runs = None if seen is None or pipeline.is_provisional else pipeline.seen_pathways
        depends_on = (pathways, pipeline.named, bars, of_runs, n_seen)
        shares = None if bars is None else bars.shares
        yield "_table", depends_on, lambda: table_scene(pathways, shown_styles(pipeline), shares, of_runs, n_seen)

    def _summary(self, pipeline: Pipeline) -> dict[str, Any]:
        return {each[0]: each[1] if len(each) == 2 else each[2]() for each in self._table(pipeline)}

    def finished_summary(self, pipeline: Pipeline) -> dict[str, Any]:
        """The parts of the status line, the verdict and the table, as they are once nothing is left to work out."""
        for job in (pipeline.counting, pipeline.routes.frame_flux_job, error_bars_job(pipeline), verdict_job(pipeline)):
            while job is not None and not job.done:
                job.advance()
        return self._summary(pipeline)

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        """The work that the user is waiting to see."""
        pipeline = snapshot.pipeline
        of_tab = self.tabs[snapshot.tab].jobs(snapshot)
        if not self.with_table:
            return of_tab
        jobs = [pipeline.counting, error_bars_job(pipeline), *of_tab]
        return [job for job in jobs if job is not None]

    def later_jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        """For the duration of a transition, and the verdict. They can wait until the controls rest."""
        pipeline = snapshot.pipeline
        if not self.with_table:
            return []
        return [job for job in (pipeline.routes.frame_flux_job, verdict_job(pipeline)) if job is not None]

    def notices(self, snapshot: Snapshot) -> list[str]:
        of_pathways = snapshot.pipeline.pathways.notices if self.with_table else ()
        remarks = [] if snapshot.remark is None else [snapshot.remark]
        return [*remarks, *of_pathways, *notices_of(snapshot.pipeline)]

    def still(self, snapshot: Snapshot, size: Size) -> tuple[Any, list[Any]]:
        scene = self.tabs[snapshot.tab].still_scene(snapshot, size)
        if not self.with_table:
            return scene, []
        pipeline = snapshot.pipeline
        parts = self._summary(pipeline)
        lag_time = pipeline.model.process.lag_time
        lag = None if lag_time is None else format_time(lag_time, pipeline.model.unit, 6)
        summary = StillSummary(lag, parts["_readouts"], parts["_verdict"], self.notices(snapshot))
        return scene or self.tabs["network"].still_scene(snapshot, size), [summary, pipeline.pathways]


def _standing_at(values: Mapping[str, Any], controls: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: control if values.get(name) is None else replace(control, value=values[name])
        for name, control in controls.items()
    }
