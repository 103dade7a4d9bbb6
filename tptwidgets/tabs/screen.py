"""All that a widget shows of a snapshot, as the parts that js/lib/schema.ts describes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..analysis.binding import binding_of
from ..analysis.jobs import Job
from ..analysis.steps import PARAMETERS
from ..analysis.steps.flux import counting
from ..diagnostics.checks import verdict_job
from ..scenes import controls
from ..scenes.molecule.panel import StateScene, state_scene
from ..scenes.network.node_styles import macro_styles, shown_styles
from ..scenes.readouts import binding_readouts, readouts, verdict_scene, without_readout
from ..scenes.table import table_scene
from ..workspace.snapshot import Snapshot
from .molecule import movie_of, passing_state, playing, reel_of
from .tab import Size, Tab

#: Its name, what it depends on, and a function that makes it; or its name and itself.
Part = tuple[str, Any, Callable[[], Any]] | tuple[str, Any]


def state_of(now: Snapshot, name: str) -> StateScene:
    """The facts about a macrostate."""
    named, (source, sink) = now.named, now.ends.values()
    at, flux = named.macro.position(name), None if set(source) & set(sink) else now.macro_flux
    custom, off = name in now.chosen.by_hand and now.inputs.sets is None, name in now.members("switched_off")
    return state_scene(named.macro, at, macro_styles(named)[at], flux, custom, off)


@dataclass(frozen=True)
class Screen:
    tabs: dict[str, Tab]
    #: Whether it has the status line and the pathway table.
    with_table: bool

    def controls(self, now: Snapshot, waiting: dict[str, Any]) -> Iterator[Part]:
        """These need no result, so they can always lead away from values that have none. They show `waiting` values."""
        own = [each for each in PARAMETERS.values() if each.control and not now.why_absent(each.name)]
        ordered = sorted(own, key=lambda each: not each.leads)
        yield "_controls", [(each.place, each.control, each.name, each.title) for each in ordered]
        own += [*self.tabs[now["tab"]].parameters, now.pipeline.parameters["tab"]]
        yield "_has_movies", "transitions" in self.tabs and now.basis.representatives is not None
        yield "_checks", [name for name, tab in self.tabs.items() if tab.checks_model]
        for name, found in (("_sliders", controls.sliders(now, own)), ("_menus", controls.menus(now, own))):
            yield (
                name,
                found
                | {
                    key: replace(found[key], value=value)
                    for key, value in waiting.items()
                    if key in found and value is not None
                },
            )

    def results(self, now: Snapshot, size: Size) -> Iterator[Part]:
        named, name = now.named, now.selected
        yield "_recipe", now.recipe
        yield "_ends", controls.ends(now)
        group = None if name is None else str(named.keys[named.macro.position(name)])
        yield "_selection", {"group": group, "node": now.focus.node, "route": []}
        if passing := passing_state(now):
            yield "_state", passing
        else:
            yield "_state", (named, name, now.ends, now.members("switched_off")), lambda: name and state_of(now, name)
        movie = None if (index := playing(now)) is None else movie_of(now, index)
        yield "_reel", None if index is None or movie is None else reel_of(now, index, movie)
        if self.with_table:
            yield from self._table(now)
        tab = self.tabs[now["tab"]]
        jobs = [(job, job.done) for job in tab.jobs(now)]
        view: dict[str, Any] = {"tab": tab.name, "pending": not all(done for _, done in jobs)}
        view |= {
            f"{kind}s": [each.name for each in tab.parameters if each.control == kind] for kind in ("menu", "slider")
        }
        view["menus"][1:1] = tab.role_menus
        depends_on = (tab, tab.depends_on(now), [now[each.name] for each in tab.parameters], jobs, size)
        yield "_view", depends_on, lambda: view | {"scene": tab.scene(now, size)}

    def _table(self, now: Snapshot) -> Iterator[Part]:
        flux, pathways, job, off = now.flux, now.pathways, now.result("error_bars"), now.members("switched_off")
        bars = job and job.result
        without = [without_readout(flux, off, now.rate_without)] if off else []
        seen, judging = count.result if (count := counting(now)) else None, verdict_job(now)
        bound = [] if seen is None or (found := binding_of(now)) is None else binding_readouts(found)
        yield "_readouts", readouts(flux, bars and bars.rate, job is not None and not job.done, seen) + bound + without
        yield "_verdict", judging and verdict_scene(judging.result)
        yield (
            "_table",
            (pathways, now.named, bars),
            lambda: table_scene(pathways, shown_styles(now), bars and bars.shares),
        )

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        if not self.with_table:
            return self.tabs[now["tab"]].jobs(now)
        return [
            *filter(None, [now.result("error_bars"), *self.tabs[now["tab"]].jobs(now), verdict_job(now), counting(now)])
        ]

    def notices(self, now: Snapshot) -> list[str]:
        return [*(now.pathways.notices if self.with_table else ()), *now.notices]

    def still(self, now: Snapshot, size: Size) -> tuple[Any, list[Any]]:
        scene = self.tabs[now["tab"]].still_scene(now, size)
        if not self.with_table:
            return scene, []
        return scene or self.tabs["network"].still_scene(now, size), [now.pathways]
