"""The Explorer: every view of one analysis, linked."""

from __future__ import annotations

import base64
import os
from collections.abc import Iterable
from typing import Any

from .._base.files import PathLike, write_text
from .._base.parallel import silenced
from .._base.threads import single_threaded
from ..errors import InputError
from ..export.methods_text import methods
from ..export.script import script
from ..export.web_page import page
from ..io import archive
from ..markov.milestoning import Milestoning
from ..pipeline.inputs import inputs_of
from ..pipeline.jobs import Job
from ..scenes import controls
from ..scenes.molecule.panel import molecule_scene
from ..scenes.network.node_styles import shown_styles
from ..scenes.network.placement import Memory
from ..scenes.table import table_scene
from ..scenes.wire import encode
from ..tabs.all import TABS
from ..tabs.network import NetworkTab
from ..workspace.representatives import Representative
from ..workspace.workspace import Workspace
from .hosts.progress_line import progress_line
from .milestoning_view import MilestoningView
from .view import STILL_SIZE, part
from .workspace_view import WorkspaceView


class Explorer(WorkspaceView):
    """A live analysis. Made by `explore`.

    Parameters are traits: set them, observe them, or link them to other widgets. One that doesn't apply is None.
    A value that is wrong in itself raises an error and changes nothing. If the values don't go together, the widget
    says why and keeps its last picture, and the results that can't be had raise that error.

    Traits
    ------
    lag
        In frames. It can be set as a time, such as "2 ns".
    sigma
        The mixture's width, in the features' unit.
    estimator, n_macrostates, method
        As in `MSM.estimate` and `lump`.
    source, sink
        Lists of macrostate names. They can be set to microstate labels, which then become a macrostate of their own.
    selected
        A macrostate's name, or None.
    fraction, level
        The share of the flux that the pathways cover, and whether they join "macro" or "micro" states.
    through, switched_off
        A macrostate that the pathways must visit, or None; and those left out of `rate_without`.
    event_a, event_b
        The macrostates of the two events whose order is shown. While empty, they are suggested.
    error_bars
        Whether posterior intervals are added to the timescales, the rate and the pathways.
    tab, ensemble
        Which tab is open, and whether more structures than the typical one are shown.
    quantity, x_feature, y_feature, color_by, run, observable, barrier_view, temperature, energy_unit, cutoff
        The tabs' own menus, where the tab applies.
    """

    _readouts, _table, _to_photograph = part(), part(), part()

    def __init__(self, analysis: Workspace, _restored: tuple[dict[str, Memory], dict[str, Any]] | None = None) -> None:
        memories, view = _restored or ({}, {})
        self._network = NetworkTab(analysis)
        self._network.memories |= memories
        tabs = [
            self._network,
            *(kind(analysis) for kind in TABS.values() if kind is not NetworkTab and not kind.lacks(analysis)),
        ]
        super().__init__("explorer", analysis, tabs, **view)

    def save(self, path: PathLike) -> None:
        """Write the data, parameters, names, positions and selection to a file that `tw.load` opens.

        Trajectory files are not copied in, but referenced by their path relative to this file.
        """
        with self._lock:
            archive.write(self, path)

    def to_code(self) -> str:
        """A script with no widgets that rebuilds `msm`, `macrostates`, `flux` and `pathways` as they are now."""
        with self._lock:
            return script(self._analysis)

    def methods(self) -> str:
        """A paragraph for a Methods section, with the present settings and the citations."""
        with self._lock:
            return methods(self._analysis)

    def to_html(self, path: PathLike, lags: Iterable[int | str] | None = None, title: str | None = None) -> None:
        """Write one web page that works offline: the macrostates' network, table and structures, and a lag slider.

        The slider has the present lag and `lags`, by default up to 16 of the Explorer's own.
        """
        with self._lock, silenced():
            quantity, memory = self._network.options["quantity"], self._network.memories["macro"].for_paper()
            text = single_threaded(page)(self._analysis, quantity, memory, lags, title)
        write_text(path, text)

    def _typical(self) -> dict[int, Representative]:
        found = map(self._analysis.representative, self._analysis.named().macro.values())
        return {int(representative.slots[0]): representative for representative in found if representative is not None}

    def take_snapshots(self) -> None:
        """Have the viewer photograph each macrostate, as it is turned now, for `figure(molecules="snapshots")`.

        The pictures arrive a moment after the cell has finished, so make the figure in another.
        """
        with self._lock:
            if (representatives := self._representatives) is None:
                raise InputError("There are no structures. Pass structures= along with the data.")
            scenes = {str(slot): molecule_scene(representatives, each, False) for slot, each in self._typical().items()}
            self._to_photograph = {"request": self._revision, "scenes": encode(scenes)}
            self._revision += 1

    def _still(self) -> tuple[Any, list[Any]]:
        tab = self._tabs[self.tab]
        scene = tab.still_scene(STILL_SIZE) or self._network.still_scene(STILL_SIZE)
        return scene, [self._analysis.pathways()]

    @property
    def rate_without(self) -> float:
        """The rate with the macrostates of `switched_off` removed; NaN if no path would be left."""
        with self._lock:
            return self._analysis.rate_without()

    def merge(self, names: Iterable[str], name: str | None = None) -> None:
        """Make several macrostates one. It keeps its microstates when parameters change, until it is dissolved."""
        with self._transaction():
            self._analysis.merge(list(names), name)

    def rename(self, old: str, new: str) -> None:
        """Rename a macrostate. The name follows it when parameters change."""
        with self._transaction():
            self._analysis.choices.rename(self._analysis.named(), old, new)

    def dissolve(self, name: str) -> None:
        """Give the microstates of a macrostate that was made by hand back to the computed ones."""
        with self._transaction():
            self._analysis.choices.dissolve(name)

    def swap(self) -> None:
        """Exchange source and sink."""
        with self._transaction():
            self._analysis.swap()

    def _draw_tab(self) -> None:
        analysis = self._analysis
        flux, pathways, job = analysis.flux(), analysis.pathways(), analysis.flux_bars()
        bars = None if job is None else job.result
        rate, shares = (None, None) if bars is None else (bars.rate, bars.shares)
        off = [controls.without_readout(flux, self.switched_off, analysis.rate_without())] if self.switched_off else []
        waiting = job is not None and not job.done
        coverage = getattr(analysis.model(), "coverage", None)
        self._show(
            "_readouts", (flux, bars, waiting, off), lambda: controls.readouts(flux, coverage, rate, waiting) + off
        )
        self._show(
            "_table",
            (pathways, analysis.named(), bars),
            lambda: table_scene(pathways, shown_styles(analysis), shares),
        )
        super()._draw_tab()

    def _notices(self) -> list[str]:
        return [*self._analysis.pathways().notices, *super()._notices()]

    def _jobs(self) -> list[Job[Any]]:
        return [*filter(None, [self._analysis.flux_bars()]), *super()._jobs()]

    def _on_merge(self, nodes: list[str]) -> None:
        self.merge([self._name_of(node) for node in nodes])

    def _on_swap(self, _: None) -> None:
        self.swap()

    def _on_rename(self, change: list[str]) -> None:
        self.rename(self._name_of(change[0]), change[1])

    def _on_dissolve(self, node: str) -> None:
        self.dissolve(self._name_of(node))

    def _on_drag(self, move: list[Any]) -> None:
        self._network.drag(move[0], float(move[1]))

    def _on_tidy(self, _: None) -> None:
        self._network.tidy()

    def _export(self, what: str) -> Any:
        if what in ("molecules", "pathways"):
            drawn = self._representatives is not None
            taken = drawn and self.level == "macro" and self._typical().keys() <= self._snapshots.keys()
            return self.figure(
                "pathways" if what == "pathways" else "network", molecules="snapshots" if taken else drawn
            )
        return (
            self.pathways
            if what == "table"
            else self._analysis.shown_flux()
            if what == "flux"
            else super()._export(what)
        )

    def _on_take_snapshots(self, _: None) -> None:
        self.take_snapshots()

    def _on_snapshots(self, pictures: dict[str, str]) -> None:
        self._to_photograph = None
        self._snapshots = {int(slot): base64.b64decode(png) for slot, png in pictures.items()}


def explore(
    data: Any,
    structures: Any = None,
    dt: float | None = None,
    unit: str | None = None,
    lag: int | str | None = None,
    n_macrostates: int | None = None,
    source: Any = None,
    sink: Any = None,
    *,
    sigma: float | None = None,
    method: str | None = None,
    estimator: str | None = None,
    fraction: float | None = None,
    error_bars: bool | None = None,
) -> Any:
    """Open the Explorer. Whatever is left open is suggested from the data.

    Parameters
    ----------
    data
        Trajectories; arrays of state labels or of features; microstates; a transition matrix; a model; its
        macrostates, hierarchy or posterior; or a flux network. A milestoning model with anchors gives a
        `MilestoningView` instead.
    structures
        `Structures` with one entry per trajectory. For a model without trajectories, one structure per state.
    dt, unit
        The time between frames, or the lag time of a bare matrix.

    The other arguments are the starting values of the `Explorer`'s traits.
    """
    given = {
        "lag": lag, "n_macrostates": n_macrostates, "source": source, "sink": sink,
        "sigma": sigma, "method": method, "estimator": estimator, "fraction": fraction,
        "error_bars": error_bars,
    }  # fmt: skip
    if isinstance(data, str | os.PathLike):
        raise InputError(
            f"To explore a file, read it first: tw.explore(tw.read({str(data)!r})), or tw.read_matrix or tw.load."
        )
    if isinstance(data, Milestoning):
        if data.anchors is not None:
            if any(
                value is not None
                for value in (structures, dt, unit, *(given | {"source": None, "sink": None}).values())
            ):
                raise InputError("Only source and sink apply to anchors. For the rest, explore stones.to_rate_model().")
            return MilestoningView(data, source, sink)
        data = data.to_rate_model()
    with progress_line() as report:
        return Explorer(Workspace(inputs_of(data, structures, dt, unit, report), report, given))
