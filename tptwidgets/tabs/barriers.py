from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._base import checks
from .._base.cache import Cache
from .._base.types import Floats
from ..errors import InputError
from ..landscape import Barriers, Disconnectivity
from ..landscape.free_energy import ENERGY_UNITS, Scale, macrostate_rows
from ..landscape.pair_flux import pair_fluxes
from ..landscape.tree import minimum_cuts
from ..markov.validation import Steps
from ..pipeline.jobs import Job
from ..scenes.barriers import BarrierLandscape, graph_scene, picked_pair, tree_scene
from ..scenes.chart_grid import ChartGrid, Menu
from ..scenes.controls import Slider
from ..scenes.network.node_styles import macro_styles
from ..workspace.choices import NamedMacrostates
from ..workspace.workspace import Workspace
from .tab import Pick, Size, Tab

_TEMPERATURES = (150, 200, 250, 277, 298, 300, 310, 330, 360, 400, 500, 600)


@dataclass(frozen=True)
class _Fluxes:
    reactive: Floats
    cuts: Floats


def _fluxes(named: NamedMacrostates) -> Steps[_Fluxes]:
    model = named.stage.model
    Scale.of(model, 300, "kT", "deepest")
    reactive = pair_fluxes(model, macrostate_rows(model, named.macro)[1])
    yield
    return _Fluxes(reactive, minimum_cuts(named.macro, model))


class BarriersTab(Tab):
    name, title = "barriers", "Barriers"

    def __init__(self, analysis: Workspace) -> None:
        super().__init__(analysis)
        usual = getattr(analysis.inputs.model, "temperature", 300)
        self.options = {"barrier_view": "graph", "temperature": float(usual), "energy_unit": "kcal/mol", "cutoff": None}
        self._jobs: Cache[Job[_Fluxes]] = Cache(2)

    def menus(self) -> dict[str, Menu]:
        options, temperatures = self.options, sorted({*map(float, _TEMPERATURES), self.options["temperature"]})
        return {
            "barrier_view": Menu("Barriers as", [("graph", "Graph"), ("tree", "Tree")], options["barrier_view"]),
            "temperature": Menu(
                "Temperature of the simulation",
                [(each, f"{each:g} K") for each in temperatures],
                options["temperature"],
            ),
            "energy_unit": Menu("Energy unit", [(unit, unit) for unit in ENERGY_UNITS], options["energy_unit"]),
        }

    def sliders(self) -> dict[str, Slider | None]:
        land = self.landscape()
        if land is None or self.options["barrier_view"] != "graph":
            return {"cutoff": None}
        tops, value = land.barriers.matrix[np.triu_indices(len(land.order), 1)], self._cutoff(land)
        values = sorted({*(np.ceil(100 * np.linspace(tops.min(), tops.max(), 30)) / 100).tolist(), value})
        return (
            {"cutoff": Slider("Cut-off", values, [f"{each:.2f}" for each in values], value)}
            if len(values) > 1
            else {"cutoff": None}
        )

    def checked(self, option: str, value: Any) -> Any:
        if option == "cutoff":
            if value is not None and not (isinstance(value, Real) and np.isfinite(float(value))):
                raise InputError(f"cutoff must be an energy, or None for the suggested one, not {value!r}.")
            return None if value is None else float(value)
        value = checks.positive(value, option) if option == "temperature" else super().checked(option, value)
        if option == "energy_unit" and value != self.options[option]:
            self.options["cutoff"] = None
        return value

    def jobs(self) -> list[Job[Any]]:
        named = self.analysis.named()
        return [self._jobs.get(named, lambda: Job(_fluxes(named)))]

    def landscape(self) -> BarrierLandscape | None:
        if (found := self.jobs()[0].result) is None:
            return None
        named = self.analysis.named()
        scale = Scale.of(named.stage.model, self.options["temperature"], self.options["energy_unit"], "deepest")
        names, populations = tuple(named.names), named.macro.populations
        return BarrierLandscape(
            Barriers(names, populations, found.reactive, scale), Disconnectivity(names, populations, found.cuts, scale)
        )

    def _cutoff(self, land: BarrierLandscape) -> float:
        if self.options["cutoff"] is not None:
            return float(self.options["cutoff"])
        # Enough to join the graph; but one far outlier may stay apart, rather than turn the rest into a tangle.
        tops = np.sort(land.barriers.matrix[np.triu_indices(len(land.order), 1)])
        sparse, dense = (tops[min(count * len(land.order) // 2, len(tops)) - 1] for count in (3, 5))
        return float(np.ceil(100 * np.clip(land.connecting_cutoff(), sparse, dense)) / 100)

    def inputs(self) -> Any:
        return self.analysis.ends(), self.analysis.selected(), [(job, job.done) for job in self.jobs()]

    def scene(self, size: Size) -> ChartGrid | None:
        land, problem, named = self.landscape(), self.jobs()[0].problem, self.analysis.named()
        if land is None:
            return ChartGrid([], findings=[("", problem)]) if problem else None
        source, sink = self.analysis.ends()
        pair = (
            (named.names.index(source[0]), named.names.index(sink[0]))
            if len(source + sink) == 2 and source != sink
            else None
        )
        if self.options["barrier_view"] == "tree":
            return tree_scene(land, macro_styles(named), pair, self.analysis.selected())
        return graph_scene(land, macro_styles(named), self._cutoff(land), pair, self.analysis.selected())

    def pick(self, panel: str, x: float, y: float) -> Pick:
        land, names = self.landscape(), self.analysis.named().names
        pair = None if land is None else picked_pair(land, panel, x, y, self._cutoff(land))
        return Pick() if pair is None else Pick(ends=(names[pair[0]], names[pair[1]]))
