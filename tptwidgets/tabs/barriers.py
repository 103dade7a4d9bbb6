from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from .._base import checks
from .._base.energy import ENERGY_UNITS
from .._base.steps import Steps
from .._base.types import Floats
from ..analysis.jobs import Job
from ..analysis.named_macrostates import NamedMacrostates
from ..analysis.parameters import Number, OneOf
from ..analysis.pipeline import Run
from ..diagnostics.checks import population_doubts
from ..errors import InputError
from ..landscape import Barriers, Disconnectivity
from ..landscape.free_energy import Scale, macrostate_rows
from ..landscape.pair_flux import pair_fluxes
from ..landscape.tree import minimum_cuts
from ..scenes.barriers import BarrierLandscape, barrier_tops, graph_scene, picked_pair, tree_scene
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.node_styles import macro_styles
from ..workspace.snapshot import Snapshot
from .tab import Click, Size, Tab

_TEMPERATURES = (150, 200, 250, 277, 298, 300, 310, 330, 360, 400, 500, 600)


@dataclass(frozen=True)
class _Fluxes:
    reactive: Floats
    cuts: Floats


def _fluxes(named: NamedMacrostates) -> Steps[_Fluxes]:
    model = named.macro.model
    Scale.of(model, 300, "kT", "deepest")
    reactive = pair_fluxes(model, macrostate_rows(model, named.macro)[1])
    yield
    return _Fluxes(reactive, minimum_cuts(named.macro, model))


def _job(now: Snapshot) -> Job[_Fluxes]:
    return now.cache("barriers", 2).get(now.named, lambda: Job(_fluxes(now.named)))


def _landscape(now: Snapshot) -> BarrierLandscape | None:
    if (found := _job(now).result) is None:
        return None
    scale = Scale.of(now.model, now["temperature"], now["energy_unit"], "deepest")
    names, populations = tuple(now.named.names), now.named.macro.populations
    tree = Disconnectivity(names, populations, found.cuts, scale)
    return BarrierLandscape(Barriers(names, populations, found.reactive, scale), tree)


def _cutoff(now: Snapshot, land: BarrierLandscape) -> float:
    if now["cutoff"] is not None:
        return now["cutoff"]
    # Enough to join the graph; but one far outlier may stay apart, rather than turn the rest into a tangle.
    tops = np.sort(barrier_tops(land.barriers))
    sparse, dense = (tops[min(count * len(land.order) // 2, len(tops)) - 1] for count in (3, 5))
    return float(np.ceil(100 * np.clip(land.connecting_cutoff(), sparse, dense)) / 100)


class Form(OneOf):
    """Whether the barriers are drawn as a "graph" or a "tree"."""

    name, title, default, choices = "barrier_view", "Barriers as", "graph", {"graph": "Graph", "tree": "Tree"}


class Temperature(OneOf):
    """That of the simulation, in kelvin."""

    name, title = "temperature", "Temperature of the simulation"

    def options(self, run: Run) -> dict[float, str]:
        return {each: f"{each:g} K" for each in sorted({*map(float, _TEMPERATURES), run[self.name]})}

    def check(self, run: Run, value: Any) -> float:
        return checks.positive(value, self.name)

    def suggest(self, run: Run) -> float:
        return float(300 if run.inputs.model is None else run.inputs.model.temperature)


class EnergyUnit(OneOf):
    """One of "kcal/mol", "kJ/mol" and "kT"."""

    name, title, default, clears = "energy_unit", "Energy unit", "kcal/mol", ("cutoff",)
    choices = {unit: unit for unit in ENERGY_UNITS}


class Cutoff(Number):
    """The highest barrier that the graph draws, in `energy_unit`; or None for a suggested one."""

    name, title = "cutoff", "Cut-off"

    def check(self, run: Run, value: Any) -> float | None:
        if value is not None and not (isinstance(value, Real) and np.isfinite(float(value))):
            raise InputError(f"cutoff must be an energy, or None for the suggested one, not {value!r}.")
        return None if value is None else float(value)

    def shown(self, run: Snapshot) -> float | None:
        land = _landscape(run) if run["barrier_view"] == "graph" else None
        return None if land is None else _cutoff(run, land)

    def stops(self, run: Snapshot) -> list[float]:
        land = _landscape(run)
        assert land is not None
        tops = barrier_tops(land.barriers)
        return (np.ceil(100 * np.linspace(tops.min(), tops.max(), 30)) / 100).tolist()

    def text(self, run: Run, value: float) -> str:
        return f"{value:.2f}"


class BarriersTab(Tab):
    name, title, parameters = "barriers", "Barriers", (Form(), Temperature(), EnergyUnit(), Cutoff())

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        return [_job(now)]

    def depends_on(self, now: Snapshot) -> Any:
        return now.ends, now.selected, population_doubts(now)

    def scene(self, now: Snapshot, size: Size) -> ChartGrid | None:
        land, problem, (source, sink) = _landscape(now), _job(now).problem, now.ends.values()
        if land is None:
            return ChartGrid([], findings=[("", problem)]) if problem else None
        at, styles = now.named.macro.position, macro_styles(now.named)
        pair = (at(source[0]), at(sink[0])) if len(source + sink) == 2 and source != sink else None
        if now["barrier_view"] == "tree":
            scene = tree_scene(land, styles, pair, now.selected)
        else:
            scene = graph_scene(land, styles, _cutoff(now, land), pair, now.selected)
        return replace(scene, findings=[*scene.findings, *(("bad", text) for text in population_doubts(now))])

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        land, names = _landscape(now), now.named.names
        pair = None if land is None else picked_pair(land, panel, x, y, _cutoff(now, land))
        return Click() if pair is None else Click(ends=(names[pair[0]], names[pair[1]]))
