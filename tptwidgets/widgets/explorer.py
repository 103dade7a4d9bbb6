"""The Explorer: every view of one analysis, linked."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .._base.files import PathLike, write_text
from .._base.parallel import silenced
from .._base.threads import single_threaded
from .._base.types import Array
from ..analysis.analysis import Analysis
from ..analysis.displacement import Displacement
from ..analysis.records import record_of
from ..analysis.representatives import Representative
from ..diagnostics.verdict import Verdict
from ..errors import InputError
from ..export.web_page import page
from ..features.binding_sites import BindingSites
from ..io import archive
from ..markov.counted_routes import SeenPathways
from ..markov.counted_transitions import Transitions
from ..markov.ligand_binding import Binding
from ..markov.seeds import Seeds
from ..scenes.molecule.panel import molecule_scene
from ..scenes.network.placement import Memory
from ..scenes.wire import encode
from ..tabs.assembly import TABS, tabs_for
from ..tabs.barriers import finished_barriers
from ..tabs.network import NetworkTab
from ..tabs.projection import outlines
from ..tabs.screen import Screen
from ..workspace.history import History
from ..workspace.snapshot import Snapshot
from ..workspace.workspace import Workspace
from .downloads import written_by
from .trait_types import TraitTypes
from .view import part, with_attributes
from .workspace_view import TRAITS, WorkspaceView


@dataclass(frozen=True, eq=False)
class _Moment:
    """All that undo brings back: a snapshot, and the parts of its picture that depend on earlier pictures."""

    snapshot: Snapshot
    layouts: dict[str, Memory]
    structures: tuple[Representative | None, object]


class Explorer(WorkspaceView, TraitTypes):
    """A live analysis. Made by `explore`.

    Parameters are traits: set them, observe them, or link them to other widgets. One that doesn't apply is None.
    Those of a tab exist only if the data allow that tab.
    A value that is wrong in itself raises an error and changes nothing. If the values don't go together, the widget
    says why and keeps its last picture, and the results that can't be had raise that error.
    """

    _to_photograph, _history = part(), part()

    def __init__(self, workspace: Workspace, _heights: dict[str, dict[str, float]] | None = None) -> None:
        self._network = NetworkTab()
        self._network.memories |= {level: Memory(own) for level, own in (_heights or {}).items()}
        tabs = tabs_for(workspace.pipeline.inputs) | {"network": self._network}
        super().__init__("explorer", workspace, Screen(tabs, with_table=True))
        self._moments = History(self._moment())
        self._has_travelled = False
        self._after_change()

    @property
    def analysis(self) -> Analysis:
        """What is on screen, without the widget. It stays as it is when the Explorer moves on."""
        return self._analysis

    def save(self, path: PathLike) -> None:
        """Write the data, parameters, names, positions and selection to a file that `tw.load` opens.

        Trajectory files are not copied in, but referenced by their path relative to this file.

        Parameters
        ----------
        path
            The file to write, by convention ending in .tpt.
        """
        self._save(path)

    def _save(self, path: PathLike, will_be_moved: bool = False) -> None:
        with self._lock:
            snapshot = self._snapshot
            record = record_of(snapshot.pipeline)
            record["settings"] |= {**snapshot.options, "tab": snapshot.tab}
            record["layouts"] = {
                level: {"heights": memory.heights, "dragged": snapshot.dragged.get(level, {})}
                for level, memory in self._network.memories.items()
            }
            if drawn := outlines(snapshot):
                record["lassos"] = drawn
            archive.write(archive.Entry("Explorer", record), path, will_be_moved)

    def to_code(self) -> str:
        """A script with no widgets that rebuilds `msm`, `macrostates`, `flux` and `pathways` as they are now.

        It can be run again on more data, since it has rules and settings wherever you didn't pick states yourself.

        Returns
        -------
        str
        """
        return self._analysis.to_code()

    def methods(self) -> str:
        """A paragraph for a Methods section, with the present settings and the citations.

        If the verdict is bad, the paragraph says so.

        Returns
        -------
        str
        """
        return self._analysis.methods()

    def to_html(self, path: PathLike, lags: Iterable[int | str] | None = None, title: str | None = None) -> None:
        """Write one web page that works offline, with the network, the table, the states, one movie and a lag slider.

        Parameters
        ----------
        path
            The file to write.
        lags
            Those on the slider besides the present one, in frames or as times. By default, up to 16 of the Explorer's
            own.
        title
            The page's heading. By default, it names the source and the sink.
        """
        with silenced():
            write_text(path, self._page(lags, title))

    def _page(self, lags: Iterable[int | str] | None = None, title: str | None = None) -> str:
        with self._lock:
            snapshot = self._snapshot.with_settings(level="macro")
            return single_threaded(page)(snapshot, self._network.memory(snapshot).for_paper(), lags, title)

    def save_seeds(self, path: PathLike, n: int = 10, by: Literal["counts", "uncertainty"] = "counts") -> Seeds:
        """Write structures to start new runs from, with all their atoms and the periodic box.

        Parameters
        ----------
        path
            As in `Seeds.save_structures`: a .zip file gets a PDB file for each.
        n, by
            As in `MSM.seeds`.

        Returns
        -------
        Seeds
            Where they came from.
        """
        pipeline = self._pipeline
        if not pipeline.kinetics.can_be_tested:
            raise InputError("Seeding needs trajectories, and this model has none.")
        model = pipeline.kinetics.msm
        micro = model.needs_trajectories("Seeding")
        with_structures = micro.rebased(micro.data.changed(structures=pipeline.inputs.structures))
        found = model.seeds_among(with_structures, n, by, 0)
        found.save_structures(path)
        return found

    def _typical(self) -> dict[int, Representative]:
        found = map(self._pipeline.representative, self._pipeline.named.macro.values())
        return {int(each.slots[0]): each for each in found if each is not None}

    def take_snapshots(self) -> None:
        """Have the viewer photograph each macrostate, as it is turned now, for `figure(molecules="snapshots")`.

        The pictures arrive a moment after the cell has finished, so make the figure in another.
        """
        with self._lock:
            representatives = self._molecule_panel.representatives
            scenes = {str(slot): molecule_scene(representatives, each, False) for slot, each in self._typical().items()}
            self._to_photograph = {"request": self._revision, "scenes": encode(scenes)}
            self._revision += 1

    @property
    def recipe(self) -> str | None:
        """The line on how the microstates were made, such as "465 contacts → 3 slow coordinates → 110 microstates"."""
        return self._analysis.recipe

    @property
    def events(self) -> dict[str, Array]:
        """The microstates of each event whose order is shown. It can be set as in `explore`."""
        return self._analysis.events

    @events.setter
    def events(self, events: Mapping[str, Any]) -> None:
        with self._transaction():
            self._workspace.name_events(events)

    @property
    def transitions(self) -> Transitions | None:
        """Those that the runs made between the microstates of the ends of `flux`; None without trajectories."""
        return self._analysis.transitions

    @property
    def seen_pathways(self) -> SeenPathways | None:
        """The share of those transitions that took each of the `pathways`; None if none was seen."""
        return self._analysis.seen_pathways

    @property
    def duration(self) -> float:
        """The mean duration of a transition, in the model's unit: from the flux between frames, if there are any."""
        return self._analysis.duration

    @property
    def verdict(self) -> Verdict | None:
        """Whether the runs bear out the rate and the routes, as the widget says it; None without any."""
        return self._analysis.verdict

    @property
    def binding(self) -> Binding | None:
        """The rate constants and free energy, if a ligand is unbound in one end and bound in the other; or None."""
        return self._analysis.binding

    @property
    def sites(self) -> BindingSites | None:
        """Where the ligand binds, as the States tab lists them; None unless a ligand comes and goes."""
        return self._analysis.sites

    def displacement(self, first: str | None = None, second: str | None = None) -> Displacement:
        """How far each residue moves between two macrostates, once they are superposed on what stays rigid.

        Parameters
        ----------
        first, second
            Their names. By default, the source and the sink.

        Returns
        -------
        Displacement
        """
        return self._analysis.displacement(first, second)

    def try_advice(self) -> None:
        """Set the values that the verdict suggests, as its button does. Nothing changes if it suggests none."""
        with self._transaction():
            for name, value in self._advised().items():
                setattr(self, name, value)

    def _advised(self, on_routes: bool = False) -> dict[str, Any]:
        verdict, parameters = self.verdict, self._screen.parameters
        if verdict is not None and (on_routes or not verdict.settings):
            verdict = verdict.routes
        settings = {} if verdict is None else verdict.settings
        return {name: value for name, value in settings.items() if parameters[name].applies(self._snapshot)}

    def _on_try_advice(self, about: str | None) -> None:
        for change in self._advised(about == "routes").items():
            self._on_set(list(change))

    @property
    def rate_without(self) -> float:
        """The rate with the macrostates of `switched_off` removed; NaN if no path would be left."""
        return self._analysis.rate_without

    def merge(self, names: Iterable[str], name: str | None = None) -> None:
        """Make several macrostates one. It keeps its microstates when parameters change, until it is dissolved.

        Parameters
        ----------
        names
            Those of two or more macrostates.
        name
            The new one's. By default, their names joined by "+".
        """
        if isinstance(names, str):
            raise InputError(f"merge takes a list of names, such as [{names!r}, {name or '...'!r}].")
        with self._transaction():
            self._workspace.merge(list(names), name)

    def rename(self, old: str, new: str | None) -> None:
        """Rename a macrostate. The name follows it when parameters change.

        Parameters
        ----------
        old, new
            Its present name, and one line of text. None or "" gives the name back to the suggestion.
        """
        with self._transaction():
            self._workspace.rename(old, new)

    def dissolve(self, name: str) -> None:
        """Give the microstates of a macrostate that was made by hand back to the computed ones.

        Parameters
        ----------
        name
            That of the macrostate.
        """
        with self._transaction():
            self._workspace.dissolve(name)

    def swap(self) -> None:
        """Exchange source and sink."""
        with self._transaction():
            self._workspace.swap()

    def regroup(self) -> None:
        """Lump by the routes between the present ends. Until then, moving an end leaves the macrostates as they are."""
        with self._transaction():
            self._workspace.regroup()

    def _on_regroup(self, _: None) -> None:
        self.regroup()

    def undo(self) -> None:
        """Take back the last change, whether it was made on screen or from Python. With none, nothing happens."""
        with self._transaction():
            if self._waiting:
                self._change_slowly({})
            else:
                self._travel(self._moments.undo)

    def redo(self) -> None:
        """Make again the last change that `undo` took back, unless another has been made since."""
        with self._transaction():
            self._travel(self._moments.redo)

    def _moment(self) -> _Moment:
        layouts = {level: memory.copy() for level, memory in self._network.memories.items()}
        return _Moment(self._snapshot.without_results(), layouts, self._molecule_panel.on_screen)

    def _travel(self, move: Callable[[], _Moment]) -> None:
        if not self._has_travelled and self._snapshot.differs_from(self._moments.present.snapshot):
            self._moments.add(self._moment(), self._gesture)  # a change that was never drawn
        moment = move()
        self._has_travelled = True
        self._workspace.snapshot = moment.snapshot.without_results()
        self._network.memories = {level: memory.copy() for level, memory in moment.layouts.items()}
        self._molecule_panel.on_screen = moment.structures

    def _after_change(self) -> None:
        moments = self._moments
        # What observers set in answer to an undo is part of it, and must not cut off the way forward.
        if self._snapshot.differs_from(moments.present.snapshot) and not self._has_travelled:
            moments.add(self._moment(), self._gesture)
        else:
            moments.present = self._moment()
        self._has_travelled = False
        self._history = {"can_undo": moments.can_undo or bool(self._waiting), "can_redo": moments.can_redo}

    def _on_undo(self, _: None) -> None:
        self.undo()

    def _on_redo(self, _: None) -> None:
        self.redo()

    def _on_merge(self, nodes: list[str]) -> None:
        self.merge([self._name_of(node) for node in nodes])

    def _on_swap(self, _: None) -> None:
        self.swap()

    def _on_rename(self, change: list[str]) -> None:
        self.rename(self._name_of(change[0]), change[1])

    def _on_dissolve(self, node: str) -> None:
        self.dissolve(self._name_of(node))

    def _on_drag(self, move: list[Any]) -> None:
        self._workspace.drag(self._network.memory(self._snapshot).dragged | {move[0]: float(move[1])})

    def _on_tidy(self, _: None) -> None:
        self._workspace.drag({})
        self._network.memories[self._pipeline.settings.level] = Memory()

    def _export(self, what: str) -> Any:
        makers: dict[str, Callable[[], Any]] = {
            "transitions_seen": lambda: self.transitions,
            "pathways_seen": self._pathways_seen,
            "all_barriers": lambda: finished_barriers(self._pipeline),
            "seeds": lambda: written_by(self.save_seeds, "seeds.zip"),
            "script": self.to_code,
            "methods": self.methods,
            "page": self._page,
            "work": lambda: written_by(lambda path: self._save(path, will_be_moved=True), "work.tpt"),
        }
        if what in makers:
            return makers[what]()
        if what not in ("molecules", "pathways"):
            return super()._export(what)
        drawn = self._has_molecule
        is_macro = self._pipeline.settings.level == "macro"
        taken = drawn and is_macro and self._typical().keys() <= self._molecule_panel.photos.keys()
        return self.figure("pathways" if what == "pathways" else "network", molecules="snapshots" if taken else drawn)

    def _pathways_seen(self) -> SeenPathways:
        if (seen := self.seen_pathways) is None:
            raise InputError("No trajectory goes from the source to the sink, so no pathway was seen.")
        return seen

    def _on_take_snapshots(self, _: None) -> None:
        self.take_snapshots()

    def _on_snapshots(self, pictures: dict[str, str]) -> None:
        self._to_photograph = None
        self._molecule_panel.photos = {int(slot): base64.b64decode(png) for slot, png in pictures.items()}


Explorer.__doc__ = with_attributes(
    Explorer.__doc__ or "",
    TRAITS | {each.name: each.help for tab in TABS.values() for each in tab.options.declared() if each.control},
)
