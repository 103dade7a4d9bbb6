"""A small model whose energies can be dragged."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, cast

import traitlets

from .._base import checks
from .._base.cache import Cache
from ..errors import InputError
from ..markov import RateModel
from ..scenes import controls
from ..scenes.controls import Menu
from ..scenes.network.node_styles import plain_styles
from ..scenes.network.placement import Memory
from ..scenes.readouts import circuit_readouts
from ..scenes.table import table_scene
from ..teaching import chain_model
from ..teaching.chain_scene import chain_scene, diagram
from ..tpt import FluxNetwork, Pathways
from .network_base import NetworkBase
from .view import parameter, part


class ChainEditor(NetworkBase):
    """A model of 3 to 12 states to play with. Its committors, flux and pathways follow every change.

    The rate from a to b is exp(-(top - E_a)/kT) per picosecond.

    Parameters
    ----------
    energies, barriers, source, sink, temperature, circuit
        The starting values of those traits. By default, a small example. States with no `barriers` form a line.
    """

    energies = traitlets.Any(
        help="Each state's free energy in kcal/mol, by name. To change it, assign a new dict."
    ).tag(parameter=True)
    barriers = traitlets.Any(help="For each pair of states that is joined, the energy of the top between them.").tag(
        parameter=True
    )
    source = parameter(help="The state that the flux starts from: by default, the first.")
    sink = parameter(help="The state that it ends in: by default, the last.")
    temperature = parameter(help="In K.")
    circuit = parameter(
        help="Whether the network is an electric circuit, with committors as voltages and flux as current."
    )
    _diagram, _sliders, _readouts, _table = (part() for _ in range(4))

    def __init__(
        self,
        energies: Mapping[str, float] | None = None,
        barriers: Mapping[tuple[str, str], float] | None = None,
        source: str | None = None,
        sink: str | None = None,
        temperature: float = 300,
        circuit: bool = False,
    ) -> None:
        levels = chain_model.checked_energies(chain_model.ENERGIES if energies is None else energies)
        if barriers is None:
            line = {(a, b): chain_model.usual_top(levels, a, b) for a, b in pairwise(levels)}
            barriers = chain_model.TOPS if energies is None else line
        first, *_, last = levels
        self._cache: Cache[Pathways] = Cache(1)
        ends = {"source": first if source is None else source, "sink": last if sink is None else sink}
        super().__init__("chain", energies=levels, barriers=barriers, **ends, temperature=temperature, circuit=circuit)

    @property
    def pathways(self) -> Pathways:
        """All the pathways."""

        def make() -> Pathways:
            model = chain_model.chain_model(self.energies, self.barriers, self.temperature)
            return model.flux([self.source], [self.sink]).pathways(1)

        with self._lock:
            key = (*self.energies.items(), *self.barriers.items(), self.temperature, self.source, self.sink)
            return self._cache.get(key, make)

    @property
    def flux(self) -> FluxNetwork:
        """The flux from `source` to `sink`."""
        return cast(FluxNetwork, self.pathways.network)

    @property
    def model(self) -> RateModel:
        """The rate model of the present energies, per picosecond."""
        return self.flux.origin

    def _checked(self, name: str, value: Any) -> Any:
        if name in ("source", "sink"):
            return checks.choice(value, name, self.energies)
        if name == "temperature" and not 50 <= checks.positive(value, name) <= 5000:
            raise InputError(f"temperature must be from 50 to 5000 K, not {value}.")
        checkers: dict[str, Any] = {
            "energies": chain_model.checked_energies,
            "barriers": chain_model.checked_tops,
            "circuit": bool,
        }
        return checkers.get(name, float)(value)

    def _scene(self, size: tuple[float, float], memory: Memory) -> Any:
        return chain_scene(self.pathways, self.circuit, size, memory)

    def _draw(self) -> None:
        stops = sorted({*range(100, 1001, 10), self.temperature})
        slider = controls.Slider("Temperature", stops, [f"{stop:g} K" for stop in stops], self.temperature)
        menus = controls.end_menus(list(self.energies), self.source, self.sink)
        menus["circuit"] = Menu("Show as", [(False, "Flux"), (True, "Circuit")], self.circuit)
        self._show("_sliders", {"temperature": slider})
        self._show("_menus", menus)
        pathways, flux = self.pathways, self.flux
        self._memory.expect((self.source, self.sink, *self.barriers))
        self._show("_diagram", pathways, lambda: diagram(self.energies, self.barriers))
        self._show_network(pathways, self.circuit)
        self._show("_table", pathways, lambda: table_scene(pathways, plain_styles(flux)))
        self._show("_readouts", (pathways, self.circuit), lambda: circuit_readouts(flux, self.circuit))

    def _joining(self, rows: list[int]) -> tuple[str, str]:
        a, b = (list(self.energies)[row] for row in rows)
        return (b, a) if (b, a) in self.barriers else (a, b)

    def _on_level(self, move: list[Any]) -> None:
        """A level that rises above a barrier takes it along."""
        rows, energy = move
        if len(rows) == 1:
            self.energies = self.energies | {list(self.energies)[rows[0]]: energy}
        tops = self.barriers | ({} if len(rows) == 1 else {self._joining(rows): energy})
        self.barriers = {(a, b): max(top, self.energies[a], self.energies[b]) for (a, b), top in tops.items()}

    def _on_edge(self, rows: list[int]) -> None:
        pair, tops = self._joining(rows), dict(self.barriers)
        if tops.pop(pair, None) is None:
            tops[pair] = chain_model.usual_top(self.energies, *pair)
        try:
            chain_model.chain_model(self.energies, chain_model.checked_tops(tops), self.temperature)
        except InputError:
            raise InputError(f"Cutting {pair[0]}–{pair[1]} would split the model. Add another edge first.") from None
        self.barriers = tops

    def _on_select(self, node: str | None) -> None:
        self._selection = {"group": node, "node": None, "route": []}
