"""Simulated trajectories, whose counts converge on what transition path theory computes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.units import number
from ..errors import InputError
from ..scenes.chart import Chart, Mark
from ..scenes.chart_grid import ChartGrid, Panel
from ..scenes.controls import Slider
from ..teaching.walkers_scene import gauges, ground, walk
from ..tpt import FluxNetwork
from .view import View, parameter, part

_SPEEDS = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000)


class Walkers(View):
    """Independent walkers on a model's network, or on its potential if it has `positions` and `energies`.

    They run in the browser, from equilibrium. The pieces that lead from source to sink are coloured, and counted.

    Parameters
    ----------
    flux
        From ``model.flux(source, sink)``.
    n_walkers
        How many.
    seed
        Of the random numbers.
    """

    playing = parameter(help="Whether they run. They also rest while out of sight.")
    speed = parameter(help="Jumps per walker and second, as far as the browser can keep up.")
    probe = parameter(help="The state whose committor is counted. A click sets it.")
    _walk, _ground, _gauges, _sliders = (part() for _ in range(4))

    def __init__(self, flux: FluxNetwork, n_walkers: int = 20, seed: int = 0) -> None:
        self._flux, self._map = flux, ground(flux)
        self._rules = walk(flux, checks.whole(n_walkers, "n_walkers", 1, 500), checks.whole(seed, "seed", 0, 2**31))
        between = np.flatnonzero(self._rules.roles == 0)
        if not len(between):
            raise InputError("Walkers need a state between the source and the sink.")
        committor = flux.forward_committor
        probe = between[(flux.throughput() * committor * (1 - committor))[between].argmax()]
        needed = 1 / (flux.total_flux * self._rules.pause * n_walkers)
        speed = min(_SPEEDS, key=lambda stop: abs(np.log(stop / needed)))
        super().__init__("walkers", playing=False, speed=speed, probe=flux.states[probe])

    def _row(self, label: Any) -> int:
        return int(self._flux.process.labels.rows([label], "probe")[0])

    def _checked(self, name: str, value: Any) -> Any:
        if name != "probe":
            return bool(value) if name == "playing" else checks.positive(value, name)
        if self._rules.roles[self._row(value)]:
            raise InputError("The committor is 0 in the source and 1 in the sink. Probe a state between them.")
        return self._flux.states.tolist()[self._row(value)]

    def _chart(self) -> Chart:
        row, chart = self._row(self.probe), self._map.chart
        size = 17 if chart.image is None else 6
        ring = Mark("dots", [self._map.x[row]], [self._map.y[row]], colour="#009E73", style="hollow", size=size)
        return replace(chart, marks=[*chart.marks[:-1], ring, chart.marks[-1]])

    def _draw(self) -> None:
        stops, row = sorted({*_SPEEDS, self.speed}), self._row(self.probe)
        slider = Slider(
            "Speed", stops, [f"{number(stop)} {'jump' if stop == 1 else 'jumps'}/s" for stop in stops], self.speed
        )
        self._show("_sliders", {"speed": slider})
        self._show("_walk", None, lambda: self._rules)
        self._show("_ground", row, lambda: replace(self._map, chart=self._chart()))
        self._show("_gauges", row, lambda: {"probe": row, "gauges": gauges(self._flux, row)})

    def _still(self) -> tuple[Any, list[Any]]:
        return ChartGrid([Panel("Walkers", self._chart(), (0, 0, 0.6, 1))]), [self._flux]

    def _on_pick(self, click: list[Any]) -> None:
        self.probe = self._flux.states[np.hypot(self._map.x - click[1], self._map.y - click[2]).argmin()]
