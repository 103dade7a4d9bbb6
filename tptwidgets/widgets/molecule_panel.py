"""The part of a widget that shows a state's structures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import traitlets
from ipywidgets import widget_serialization

from .._base import checks
from .._base.files import PathLike, bundle
from .._base.parallel import announce
from .._base.types import Array
from ..analysis.representatives import Representative, Representatives
from ..data.movies import write_structures
from ..errors import InputError
from ..scenes.molecule.panel import Look, MoleculeScene, atoms_scene, molecule_scene, overlay_scene
from ..tabs.molecule import Ensemble, Hydrogens, MoleculeColor, MoleculeStyle, Showing
from ..tabs.screen import Part
from .downloads import written_by
from .hosts.ngl import new_viewer, plain_viewer
from .view import parameter, part

if TYPE_CHECKING:
    import mdtraj


class MoleculePanel:
    """`members` says which of the structures belong to a named macrostate."""

    def __init__(
        self, representatives: Representatives | None, members: Callable[[Representatives, Any], Array]
    ) -> None:
        self._representatives, self._members = representatives, members
        self.viewer: Any = None
        self.notices: list[str] = []
        self._widgets: list[Any] = []
        if representatives is not None:
            try:
                self.viewer, self._widgets = new_viewer()
            except Exception as error:
                self.notices.append(
                    f"nglview doesn't load ({type(error).__name__}: {error}), so molecules are shown with the "
                    "package's own viewer. tw.doctor() says what to do."
                )
        #: PNG pictures that the viewer has taken, by the structure's slot.
        self.photos: dict[int, bytes] = {}
        self._shown: Representative | None = None
        self._owner: object = None

    @property
    def representatives(self) -> Representatives:
        if self._representatives is None:
            raise InputError("There are no structures. Pass structures= along with the data.")
        return self._representatives

    @property
    def on_screen(self) -> tuple[Representative | None, object]:
        """The structures that are shown and their owner. They stay while they fit, so they have a past."""
        return self._shown, self._owner

    @on_screen.setter
    def on_screen(self, earlier: tuple[Representative | None, object]) -> None:
        self._shown, self._owner = earlier

    def follow(self, representatives: Representatives | None) -> None:
        """With another ligand, other atoms are drawn."""
        if representatives is not self._representatives:
            self._representatives, self._shown, self.photos = representatives, None, {}

    def parts(self, wanted: Showing) -> Iterator[Part]:
        found, shown, members = self.representatives, self._shown, wanted.members
        yield "_atoms", found, lambda: atoms_scene(found)
        yield "_look", wanted.look
        if members is None:
            shown = wanted.movie
        elif (
            shown is None
            or shown.anatomy is not found.anatomy
            or wanted.owner != self._owner
            or not members[shown.slots].all()
        ):
            announce("Reading structures")
            shown = found.of(members)
        self._shown, self._owner = shown, wanted.owner
        whole, other, beside = wanted.ensemble or wanted.movie is not None, wanted.other, wanted.beside

        def scene() -> MoleculeScene | None:
            if shown is not None and other is not None and beside is not None and wanted.moved is not None:
                return overlay_scene(found, (shown, other), beside, wanted.moved)
            own = None if shown is None else molecule_scene(found, shown, whole, other)
            if own is None or other is None or beside is None:
                return own
            return replace(own, beside=(molecule_scene(found, other, whole, shown), *beside))

        yield "_molecule", (shown, whole, other, beside, wanted.moved), scene

    def representative(self, name: Any, selected: Any) -> Representative:
        """Of a macrostate, or for None, what is shown."""
        representatives = self.representatives
        if name is None and selected is None and self._shown is None:
            raise InputError("No macrostate is selected. Click one, or pass its name.")
        found = self._shown if name is None else representatives.of(self._members(representatives, name))
        if found is None:
            raise InputError(f"No frame of {selected if name is None else name!r} has a structure.")
        return found

    def close(self) -> None:
        while self._widgets:
            self._widgets.pop().close()


class StructureAccess(traitlets.HasTraits):
    """The traits and public methods through which a widget offers its `MoleculePanel`. Draws and keeps nothing."""

    _state, _molecule, _atoms, _look = part(), part(), part(), part()
    _viewer = traitlets.Any(None).tag(sync=True, **widget_serialization)

    def _representative(self: Any, name: Any) -> Representative:
        with self._lock:
            return self._molecule_panel.representative(name, self.selected)

    def structures(self, name: Any = None) -> mdtraj.Trajectory:
        """A macrostate's typical structure and then its ensemble.

        Parameters
        ----------
        name
            The macrostate's. By default, what is on screen.

        Returns
        -------
        mdtraj.Trajectory
            Superposed, and without solvent.
        """
        return self._representative(name).trajectory[:]

    def structure_frames(self, name: Any = None) -> list[tuple[int, int]]:
        """Where each of `structures(name)` came from.

        Parameters
        ----------
        name
            A macrostate's. By default, what is on screen.

        Returns
        -------
        list of tuple
            Each a (trajectory, frame), both counted from 0.
        """
        return [(run, frame) for run, frame in self._representative(name).frames.tolist()]

    def save_structures(self, path: PathLike, name: Any = None) -> None:
        """Write `structures(name)` to a file.

        Parameters
        ----------
        path
            Ending in .pdb, .xtc, .dcd or .gro.
        name
            A macrostate's. By default, what is on screen, which can be a movie.
        """
        write_structures(self.structures(name), path)

    def to_nglview(self: Any, name: Any = None) -> Any:
        """A macrostate's structures in a viewer of your own, to style as you like.

        Parameters
        ----------
        name
            By default, what is on screen, which can be a movie.

        Returns
        -------
        nglview.NGLWidget
            Its frames are those of `structures(name)`.
        """
        return plain_viewer(self.structures(name))

    def _on_send_viewer(self: Any, _: None) -> None:
        self.send({"viewer": bundle("viewer.js")})

    def _on_save_structures(self: Any, suffix: str) -> None:
        suffix = checks.choice(suffix, "format", ("pdb", "xtc"))
        shown = self.structures()[: len(self._molecule["origins"])]
        content = written_by(partial(write_structures, shown), f"structures.{suffix}")
        self._download(f"{self._state['name']}.{suffix}", content)


class OwnLook(StructureAccess):
    """For a widget without a workspace, which would otherwise hold these."""

    ensemble, hydrogens = parameter(False, Ensemble.__doc__), parameter(False, Hydrogens.__doc__)
    molecule_style, molecule_color = parameter(help=MoleculeStyle.__doc__), parameter(help=MoleculeColor.__doc__)

    def _look_on(self, found: Representatives) -> Look:
        usual = Look.usual(found.anatomy)
        return Look(
            self.molecule_style or usual.molecule_style, self.molecule_color or usual.molecule_color, self.hydrogens
        )
