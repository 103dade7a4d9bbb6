"""A milestoning model's dominant paths."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

from .._base import checks
from .._base.files import PathLike
from .._base.labels import listing
from .._base.results import percent
from ..analysis.anchors import anchor_populations, anchor_structures, near_anchor
from ..errors import InputError
from ..io import archive
from ..markov.milestone_graphs import KINDS, GraphKind
from ..markov.milestoning import Milestoning
from ..scenes import milestones
from ..scenes.chart_grid import ChartGrid
from ..scenes.controls import Menu, Slider, end_menus
from ..scenes.milestones import KIND_NAMES, SHOWS, anchor_of
from ..scenes.molecule.panel import STYLES, TINTS, StateScene
from ..scenes.style import colour
from ..tabs.molecule import Showing
from ..tpt import GraphPath
from .molecule_panel import MoleculePanel, OwnLook
from .view import STILL_SIZE, View, parameter, part


class MilestoningView(View, OwnLook):
    """The dominant paths of a milestoning model, on the network of its anchors.

    Parameters
    ----------
    stones
        A model whose milestones are pairs of anchors; or several by name, such as one for each load.
    source, sink, kind, show
        The starting values of those traits.

    Examples
    --------
    >>> series = {f"{kelvin} K": tw.datasets.milestones(kelvin) for kelvin in (200, 400)}
    >>> view = tw.widgets.MilestoningView(series, show="next")
    >>> view.condition = "400 K"
    """

    source = parameter(help="The anchor that paths start from.")
    sink = parameter(help="The anchor that they end at.")
    kind = parameter("all", 'The graph to use: "anchor", "milestone" or "rate". "all" has the three dominant paths.')
    show = parameter(
        "paths", 'The dominant "paths", the "next" best, their "certainty", or the "milestones" themselves.'
    )
    condition = parameter(help="Of several models, the name of the one that is shown.")
    selected = parameter(help="The anchor whose structures are shown, if the model has any.")
    _view, _menus, _sliders = part(), part(), part()

    def __init__(
        self,
        stones: Milestoning | Mapping[Any, Milestoning],
        source: Any = None,
        sink: Any = None,
        kind: GraphKind | Literal["all"] = "all",
        show: Literal["paths", "next", "certainty", "milestones"] = "paths",
    ) -> None:
        self._series = milestones.series_of(stones)
        condition, self._first = next(iter(self._series.items()))
        first, last = milestones.usual_anchors(self._first)
        self._found = anchor_structures(self._first)
        self._molecule_panel = MoleculePanel(self._found, lambda found, name: near_anchor(found, self._first, name))
        self._viewer = self._molecule_panel.viewer
        ends = {"source": first if source is None else source, "sink": last if sink is None else sink}
        script = "charts" if self._found is None else "projection"
        super().__init__(script, condition=condition, **ends, selected=ends["sink"], kind=kind, show=show)

    @property
    def _stones(self) -> Milestoning:
        return self._series[self.condition]

    @property
    def paths(self) -> dict[str, GraphPath]:
        """The dominant path of each graph that is shown."""
        return milestones.paths_of(self._stones, self.source, self.sink, self.kind)

    def save(self, path: PathLike) -> None:
        """Write this and its models, for `tw.load`.

        Parameters
        ----------
        path
            The file to write, by convention ending in .tpt.
        """
        fields = {name: getattr(self, name) for name in ("source", "sink", "kind", "show", "condition", "selected")}
        model = self._series.get(None) or list(self._series.items())
        archive.write(archive.Entry("MilestoningView", fields | {"model": model}), path)

    def _checked(self, name: str, value: Any) -> Any:
        choices = {"kind": ("all", *KINDS), "show": SHOWS, "molecule_style": STYLES, "molecule_color": TINTS}
        if name == "show" and value == "certainty" and any(each.runs is None for each in self._series.values()):
            raise InputError(
                "The certainty needs the runs themselves. Make the model with from_runs or from_trajectories."
            )
        if name in choices:
            return checks.choice(value, name, choices[name])
        if name == "condition" and value not in list(self._series):
            raise InputError(f"There is no condition {value!r}. They are {listing(list(self._series))}.")
        if name in ("source", "sink", "selected"):
            return anchor_of(self._stones, value, name)
        return value if name == "condition" else bool(value)

    def _scene(self, size: tuple[float, float]) -> ChartGrid:
        return milestones.milestoning_scene(
            self._stones, self.source, self.sink, self.kind, self.show, size, self._spots
        )

    @cached_property
    def _spots(self) -> dict[Any, complex]:
        return milestones.anchor_spots(*self._series.values())

    def _export(self, what: str) -> Any:
        from .. import plots

        if what == "structures":
            return plots.structures(self._first)
        shown = self._series if len(self._series) > 1 and self.show == "paths" else self._stones
        return plots.milestoning(shown, self.source, self.sink, self.kind, show=self.show)

    def _draw(self) -> None:
        stones, names = self._stones, list(self._series)
        shows = [each for each in SHOWS.items() if each[0] != "certainty" or stones.runs is not None]
        menus = {"show": Menu("Show", shows, self.show), **end_menus(list(self._spots), self.source, self.sink)}
        menus["kind"] = Menu("Graph", [("all", "All graphs"), *KIND_NAMES.items()], self.kind)
        slider = Slider("Condition", list(range(len(names))), list(map(str, names)), names.index(self.condition))
        self._show("_sliders", {"place": slider} if len(names) > 1 else {})
        self._show("_menus", menus)
        view = {"tab": "milestones", "pending": False, "menus": list(menus), "sliders": ["place"] * (len(names) > 1)}
        size = (900, 300) if self._found is None else (600, 270)
        self._show("_view", (menus, slider), lambda: view | {"scene": self._scene(size)})
        if (found := self._found) is not None and self.selected in (shares := anchor_populations(self._first)):
            share, tint = percent(shares[self.selected]), colour(list(shares).index(self.selected))
            self._show("_state", StateScene("", str(self.selected), tint, share, [("Frames in its cell", share)]))
            members = near_anchor(found, self._first, self.selected)
            wanted = Showing(self._look_on(found), self.ensemble, members, self.selected)
            for each in self._molecule_panel.parts(wanted):
                self._show(*each)

    def _still(self) -> tuple[Any, list[Any]]:
        return self._scene(STILL_SIZE), []

    def _notices(self) -> list[str]:
        return list(self._stones.notices)

    def _on_set(self, change: list[Any]) -> None:
        super()._on_set(["condition", list(self._series)[change[1]]] if change[0] == "place" else change)

    def _on_pick(self, click: list[Any]) -> None:
        self.selected = min(self._spots, key=lambda anchor: abs(self._spots[anchor] - complex(*click[1:])))
        if self.selected != self.source:
            self.sink = self.selected
