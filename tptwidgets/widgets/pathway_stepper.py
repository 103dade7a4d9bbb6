"""The decomposition into pathways, one step at a time."""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from .._base import checks
from .._base.results import percent
from ..errors import InputError
from ..markov import RateModel
from ..scenes.network.arrows import share_arrows
from ..scenes.network.node_styles import plain_styles
from ..scenes.network.placement import Memory
from ..scenes.network.scene import MOST_NODES, network_scene
from ..teaching.pathway_steps import moment
from ..tpt import FluxNetwork, Pathways
from .network_base import NetworkBase
from .view import parameter, part


def _example() -> FluxNetwork:
    """Two ways lead to one bottleneck. Each conductance is a flux over the committor's rise."""
    committors = {"A": 0, "a": 0.2, "b": 0.25, "c": 0.47, "x": 0.72, "y": 0.75, "z": 0.78, "B": 1}
    shares = {"Aa": 60, "ac": 60, "Ab": 40, "bc": 40, "cx": 36, "xB": 36, "cy": 34, "yB": 34, "cz": 30, "zB": 30}
    names, rates = list(committors), np.zeros((8, 8))
    for edge, share in shares.items():
        rates[names.index(edge[0]), names.index(edge[1])] = share / 100 / (committors[edge[1]] - committors[edge[0]])
    return RateModel(rates + rates.T, "ns", names).flux("A", "B")


class PathwayStepper(NetworkBase):
    """Shows how `flux.pathways()` works: find the bottleneck, take the dominant path, subtract it, and again.

    Parameters
    ----------
    flux
        A network of up to 64 states. By default, an example in which a widest path need not be the dominant one.
    step, show_widest
        The starting values of those traits.
    """

    step = parameter(help="0 at the start. Each pathway takes three steps.")
    show_widest = parameter(help="Whether the step that takes a path shows another, equally wide one, if there is one.")
    _lesson = part()

    def __init__(self, flux: FluxNetwork | None = None, step: int = 0, show_widest: bool = False) -> None:
        flux = _example() if flux is None else flux
        if not isinstance(flux, FluxNetwork) or len(flux.states) > MOST_NODES:
            raise InputError(f"Expected a flux network of up to {MOST_NODES} states. Coarse-grain a larger one first.")
        self._pathways = flux.pathways(1)
        super().__init__("steps", step=step, show_widest=show_widest)

    @property
    def pathways(self) -> Pathways:
        """All the pathways, in the order in which they are taken."""
        return self._pathways

    @property
    def flux(self) -> FluxNetwork:
        """The network that is decomposed."""
        return cast(FluxNetwork, self._pathways.network)

    def _checked(self, name: str, value: Any) -> Any:
        return checks.whole(value, name, 0, 3 * len(self.pathways)) if name == "step" else bool(value)

    def _scene(self, size: tuple[float, float], memory: Memory) -> Any:
        now = moment(self.pathways, self.step, self.show_widest)
        shown = share_arrows(now.remaining, "Flux left, % of total", now.bottleneck)
        top = float(self.flux.net.max()) / self.flux.total_flux
        return network_scene(self.pathways, plain_styles(self.flux), shown, size, memory, top=top)

    def _draw(self) -> None:
        now = moment(self.pathways, self.step, self.show_widest)
        self._show_network(self.step)
        self._selection = {"group": None, "node": None, "route": [str(row) for row in now.route]}
        taken = [(" → ".join(map(str, path.states)), percent(path.fraction)) for path in self.pathways[: now.taken]]
        self._lesson = {"step": self.step, "last": 3 * len(self.pathways), "caption": now.caption, "taken": taken}

    def _on_advance(self, by: int) -> None:
        self.step = min(max(self.step + by, 0), 3 * len(self.pathways))

    def _on_select(self, _: str | None) -> None:
        pass
