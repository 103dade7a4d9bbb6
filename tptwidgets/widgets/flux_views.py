"""The network and the pathway table on their own."""

from __future__ import annotations

from typing import Any, Literal, cast

import traitlets

from .._base import checks
from .._base.cache import Cache
from ..analysis.routes import MAX_PATHS
from ..analysis.settings import Settings
from ..errors import InputError
from ..scenes.controls import Menu, Slider
from ..scenes.network.arrows import QUANTITIES, quantity_names
from ..scenes.network.cloud import flux_scene
from ..scenes.network.node_styles import plain_styles
from ..scenes.network.placement import Memory
from ..scenes.table import table_scene
from ..tabs.setting_controls import FRACTIONS, Fraction, percent_text
from ..tpt import FluxNetwork, Pathways
from .downloads import flux_export
from .network_base import NetworkBase
from .view import View, parameter, part


class _FluxView(View):
    flux = traitlets.Any(help="The `FluxNetwork`. Set it to show another.").tag(parameter=True)
    fraction = parameter(Settings.fraction, "The share of the flux whose pathways are shown.")
    selected = parameter(help="A state's label, or None.")
    highlighted = parameter(help="The labels along one pathway, or None.")
    _selection = part()

    def __init__(self, script: str, flux: FluxNetwork | Pathways, fraction: float | None, **parameters: Any) -> None:
        self._cache: Cache[Pathways] = Cache(8)
        if isinstance(flux, Pathways):
            given, flux = flux, cast(FluxNetwork, flux.network)
            self._cache.get((flux, given.fraction), lambda: given)
            fraction = given.fraction if fraction is None else fraction
        super().__init__(script, flux=flux, fraction=Settings.fraction if fraction is None else fraction, **parameters)

    @property
    def pathways(self) -> Pathways:
        """The pathways that are shown."""
        with self._lock:
            return self._cache.get((self.flux, self.fraction), lambda: self.flux.pathways(self.fraction, MAX_PATHS))

    def _checked(self, name: str, value: Any) -> Any:
        if name == "flux" and not isinstance(value, FluxNetwork):
            raise InputError(f"Expected a flux network from model.flux(source, sink), not a {type(value).__name__}.")
        if name == "fraction":
            return checks.share(value, name)
        if name == "quantity":
            return checks.choice(value, name, QUANTITIES)
        if name in ("selected", "highlighted") and value is not None:
            labels = self.flux.process.labels
            listed = labels.listed([value] if name == "selected" else value)
            labels.rows(listed, "selection", or_none=True)
            return listed[0] if name == "selected" else listed
        return value

    def _draw(self) -> None:
        index = self.flux.process.labels.index
        route = [str(index[label]) for label in self.highlighted or () if label in index]
        selected = str(index[self.selected]) if self.selected in index else None
        self._selection = {"group": selected, "node": None, "route": route}

    def _notices(self) -> list[str]:
        return [*self.flux.notices, *self.pathways.notices]

    def _on_select(self, node: str | None) -> None:
        self.selected = None if node is None else self.flux.states[int(node)]

    def _on_highlight(self, route: list[str] | None) -> None:
        self.highlighted = self.flux.states[[int(node) for node in route]] if route else None


class NetworkView(_FluxView, NetworkBase):
    """A flux network: states from left to right by committor, and the arrows of its strongest pathways.

    Parameters
    ----------
    flux
        A flux network, or its pathways.
    fraction, quantity, selected
        The starting values of those traits.
    """

    quantity = parameter("net", 'What the arrows measure: "net" or "gross" flux, or transition "probability".')
    _script = "network"

    def __init__(
        self,
        flux: FluxNetwork | Pathways,
        fraction: float | None = None,
        quantity: Literal["net", "gross", "probability"] = "net",
        selected: Any = None,
    ) -> None:
        super().__init__(self._script, flux, fraction, quantity=quantity, selected=selected)

    def _scene(self, size: tuple[float, float], memory: Memory) -> Any:
        return flux_scene(self.pathways, plain_styles(self.flux), self.quantity, size, memory)

    def _draw(self) -> None:
        self._memory.expect(frozenset(frozenset(end.tolist()) for end in self.flux.ends))
        self._show_network(self.pathways, self.quantity)
        menu = Menu("Arrows show", list(quantity_names(self.flux.process.lag_time is None).items()), self.quantity)
        self._show("_menus", {"quantity": menu})
        super()._draw()


class PathwayTable(_FluxView):
    """The strongest pathways of a flux network, as a sortable table.

    Its traits `flux`, `fraction`, `selected` and `highlighted` are those of `NetworkView`, and link to them.

    Parameters
    ----------
    flux
        A flux network, or its pathways.
    fraction, selected
        The starting values of those traits.
    """

    _table, _sliders = part(), part()

    def __init__(self, flux: FluxNetwork | Pathways, fraction: float | None = None, selected: Any = None) -> None:
        super().__init__("table", flux, fraction, selected=selected)

    def _draw(self) -> None:
        self._show("_table", self.pathways, lambda: table_scene(self.pathways, plain_styles(self.flux)))
        self._show("_sliders", self.fraction, lambda: {"fraction": self._fraction_slider()})
        super()._draw()

    def _fraction_slider(self) -> Slider:
        stops = sorted({*FRACTIONS, self.fraction})
        return Slider(Fraction.title, stops, [percent_text(stop) for stop in stops], self.fraction)

    def _still(self) -> tuple[Any, list[Any]]:
        return None, [self.pathways]

    def _export(self, what: str) -> Any:
        return flux_export(what, self.pathways)
