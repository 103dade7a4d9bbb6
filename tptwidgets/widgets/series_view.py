"""The flux networks of a series of models, with a slider across them."""

from __future__ import annotations

from typing import Any

from .._base import checks
from ..errors import InputError
from ..lumping.comparison import Comparison
from ..scenes.comparison import series_scene
from ..scenes.controls import Slider
from ..scenes.readouts import readouts
from .flux_views import NetworkView
from .view import parameter, part


class SeriesView(NetworkView):
    """The flux network of one of several models, above the rates, total flux and pathway shares of them all.

    It also has the traits of `NetworkView`.

    Parameters
    ----------
    compared
        From `tw.compare`, with a source and a sink.
    system
        The starting value of that trait. By default, the first.

    Examples
    --------
    >>> models = {f"{kelvin} K": tw.datasets.folding(kelvin) for kelvin in range(280, 341, 20)}
    >>> view = tw.widgets.SeriesView(tw.compare(models, source="U", sink="abc"), "300 K")
    """

    system = parameter(help="The name of the model whose network is shown.")
    _view, _sliders, _readouts = part(), part(), part()
    _script = "series"

    def __init__(self, compared: Comparison, system: str | None = None) -> None:
        series_scene(compared)
        if not compared.fluxes:
            raise InputError("No model has both the source and the sink. Choose other ends.")
        self._compared = compared
        first = next(iter(compared.fluxes)) if system is None else self._checked("system", system)
        super().__init__(compared.fluxes[first])
        self.system = first

    def _checked(self, name: str, value: Any) -> Any:
        if name == "system":
            return checks.choice(str(value), name, self._compared.fluxes)
        return super()._checked(name, value)

    def _draw(self) -> None:
        names = self._compared.systems
        if self.system is not None:
            self._copy_to_trait("flux", self._compared.fluxes[self.system])
            at, view = names.index(self.system), {"tab": "series", "pending": False, "menus": [], "sliders": []}
            self._show("_sliders", {"place": Slider("Model", list(range(len(names))), list(names), at)})
            self._show("_view", at, lambda: view | {"scene": series_scene(self._compared, at)})
            self._show("_readouts", at, lambda: readouts(self.flux))
        super()._draw()

    def _export(self, what: str) -> Any:
        from .. import plots

        return plots.series(self._compared) if what == "series" else super()._export(what)

    def _on_set(self, change: list[Any]) -> None:
        super()._on_set(["system", self._compared.systems[change[1]]] if change[0] == "place" else change)
