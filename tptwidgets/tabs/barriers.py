from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from .._base.energy import ENERGY_UNITS, thermal_energy
from .._base.steps import Steps
from .._base.types import Floats
from ..analysis.jobs import Job
from ..analysis.named_macrostates import NamedMacrostates
from ..analysis.notices import population_doubts
from ..analysis.pipeline import Pipeline
from ..errors import InputError
from ..landscape import Barriers, Disconnectivity
from ..landscape.free_energy import Scale, macrostate_rows
from ..landscape.pair_flux import pair_fluxes
from ..landscape.tree import minimum_cuts
from ..scenes.barriers import BarrierLandscape, barrier_tops, graph_scene, picked_pair, tree_scene
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.node_styles import macro_styles
from ..workspace.snapshot import Snapshot
from .parameters import Number, OneOf, Parameters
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


def _job(pipeline: Pipeline) -> Job[_Fluxes]:
    named = pipeline.named
    key = pipeline.kinetics.key.then("barriers", named.macro.of_state.tobytes())
    return pipeline.subject.store.job(key, lambda: _fluxes(named))


def _landscape(pipeline: Pipeline) -> BarrierLandscape | None:
    if (fluxes := _job(pipeline).result) is None:
        return None
    scale = Scale.of(pipeline.model, pipeline.temperature, pipeline.settings.energy_unit, "deepest")
    names = tuple(pipeline.named.names)
    populations = pipeline.named.macro.populations
    tree = Disconnectivity(names, populations, fluxes.cuts, scale)
    return BarrierLandscape(Barriers(names, populations, fluxes.reactive, scale), tree)


def finished_barriers(pipeline: Pipeline) -> Barriers:
    _job(pipeline).finish()
    land = _landscape(pipeline)
    assert land is not None
    return land.barriers


def _cutoff(snapshot: Snapshot, land: BarrierLandscape) -> float:
    if (cutoff := BarrierOptions(snapshot).cutoff) is not None:
        return cutoff
    # Enough to join the graph; but one far outlier may stay apart, rather than turn the rest into a tangle.
    tops = np.sort(barrier_tops(land.barriers))
    sparse, dense = (tops[min(count * len(land.order) // 2, len(tops)) - 1] for count in (3, 5))
    return float(np.ceil(100 * np.clip(land.connecting_cutoff(), sparse, dense)) / 100)


class BarrierView(OneOf[str]):
    """Whether the barriers are drawn as a "graph" or a "tree"."""

    title = "Barriers as"
    default = "graph"
    choices = {"graph": "Graph", "tree": "Tree"}


class Temperature(OneOf[float]):
    title = "Temperature of the simulation"

    def options(self, snapshot: Snapshot) -> dict[float, str]:
        return {kelvin: f"{kelvin:g} K" for kelvin in sorted({*map(float, _TEMPERATURES), self.value(snapshot)})}


class EnergyUnit(OneOf[str]):
    title = "Energy unit"
    choices = {unit: unit for unit in ENERGY_UNITS}

    def set_along(self, snapshot: Snapshot, value: Any) -> dict[str, Any]:
        """A cut-off that the user has set stays the same energy."""
        options = BarrierOptions(snapshot)
        if options.cutoff is None:
            return {}
        in_thermal_energies = options.cutoff / thermal_energy(options.temperature, options.energy_unit)
        return {"cutoff": in_thermal_energies * thermal_energy(options.temperature, self.check(snapshot, value))}


class Cutoff(Number[float | None]):
    """The highest barrier that the graph draws, in `energy_unit`; or None for a suggested one."""

    title = "Cut-off"

    def check(self, snapshot: Snapshot, value: Any) -> float:
        if not (isinstance(value, Real) and np.isfinite(float(value))):
            raise InputError(f"cutoff must be an energy, or None for the suggested one, not {value!r}.")
        return float(value)

    def shown(self, snapshot: Snapshot) -> float | None:
        land = _landscape(snapshot.pipeline) if BarrierOptions(snapshot).barrier_view == "graph" else None
        return None if land is None else _cutoff(snapshot, land)

    def stops(self, snapshot: Snapshot) -> list[float]:
        land = _landscape(snapshot.pipeline)
        assert land is not None
        tops = barrier_tops(land.barriers)
        return (np.ceil(100 * np.linspace(tops.min(), tops.max(), 30)) / 100).tolist()

    def text(self, snapshot: Snapshot, value: float) -> str:
        return f"{value:.2f}"


class BarrierOptions(Parameters):
    barrier_view = BarrierView()
    temperature = Temperature()
    energy_unit = EnergyUnit()
    cutoff = Cutoff()


class BarriersTab(Tab):
    name = "barriers"
    title = "Barriers"
    options = BarrierOptions

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        return [_job(snapshot.pipeline)]

    def depends_on(self, snapshot: Snapshot) -> Any:
        pipeline = snapshot.pipeline
        return pipeline.named, pipeline.ends, snapshot.selected, population_doubts(pipeline)

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid | None:
        pipeline = snapshot.pipeline
        land = _landscape(pipeline)
        problem = _job(pipeline).problem
        source, sink = pipeline.ends.values()
        if land is None:
            return ChartGrid([], findings=[("", problem)]) if problem else None
        at = pipeline.named.macro.position
        styles = macro_styles(pipeline.named)
        pair = (at(source[0]), at(sink[0])) if len(source + sink) == 2 and source != sink else None
        if BarrierOptions(snapshot).barrier_view == "tree":
            scene = tree_scene(land, styles, pair, snapshot.selected, size[0])
        else:
            scene = graph_scene(land, styles, _cutoff(snapshot, land), pair, snapshot.selected, size[0])
        return replace(scene, findings=[*scene.findings, *(("bad", text) for text in population_doubts(pipeline))])

    def click(self, snapshot: Snapshot, panel: str, x: float, y: float) -> Click:
        land, names = _landscape(snapshot.pipeline), snapshot.pipeline.named.names
        pair = None if land is None else picked_pair(land, panel, x, y, _cutoff(snapshot, land))
        return Click() if pair is None else Click(ends=(names[pair[0]], names[pair[1]]))
