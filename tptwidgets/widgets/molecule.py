"""The part of a widget that shows a state's structures."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import traitlets
from ipywidgets import widget_serialization

from .._base import checks
from .._base.files import PathLike
from .._base.types import Array
from ..errors import InputError
from ..scenes.molecule.panel import molecule_scene, topology_text
from ..workspace.representatives import Representative, Representatives, write_structures
from .view import View, parameter, part

if TYPE_CHECKING:
    import mdtraj


class MoleculeView(View):
    """Subclasses say in `_members` which structures belong to a macrostate."""

    selected = parameter()
    ensemble = parameter(False)
    _state, _molecule, _atoms = part(), part(), part()
    _viewer = traitlets.Any(None).tag(sync=True, **widget_serialization)

    def __init__(self, script: str, representatives: Representatives | None, **parameters: Any) -> None:
        self._representatives = representatives
        self._representative: Representative | None = None
        self._representative_of: object = None
        super().__init__(script, **parameters)

    def _members(self, representatives: Representatives, name: Any) -> Array:
        raise NotImplementedError

    def _draw_molecule(self, owner: object, members: Array | None) -> None:
        """Show structures of `members`. While they belong to the same `owner`, those on screen are kept."""
        representatives = self._representatives
        if representatives is None:
            return
        if self._viewer is None:
            from .hosts.ngl import new_viewer

            self._viewer, self._atoms = new_viewer(), topology_text(representatives)
        representative = self._representative
        if members is None:
            representative = None
        elif representative is None or owner != self._representative_of or not members[representative.slots].all():
            self._report("Reading structures")
            representative = representatives.of(members)
        self._representative, self._representative_of = representative, owner
        self._show(
            "_molecule",
            (representative, self.ensemble),
            lambda: representative and molecule_scene(representatives, representative, self.ensemble),
        )

    def _representative_for(self, name: Any) -> Representative:
        with self._lock:
            if self._representatives is None:
                raise InputError("There are no structures. Pass structures= along with the data.")
            if name is None and self.selected is None:
                raise InputError("No macrostate is selected. Click one, or pass its name.")
            representative = (
                self._representative
                if name is None
                else self._representatives.of(self._members(self._representatives, name))
            )
            if representative is None:
                raise InputError(f"No frame of {self.selected if name is None else name!r} has a structure.")
            return representative

    def structures(self, name: Any = None) -> mdtraj.Trajectory:
        """A macrostate's typical structure and then its ensemble, superposed. By default, those on screen."""
        return self._representative_for(name).trajectory[:]

    def structure_frames(self, name: Any = None) -> list[tuple[int, int]]:
        """The (trajectory, frame) of each of `structures(name)`, both counted from 0."""
        return [(run, frame) for run, frame in self._representative_for(name).frames.tolist()]

    def save_structures(self, path: PathLike, name: Any = None) -> None:
        """Write `structures(name)` to a .pdb, .xtc, .dcd or .gro file."""
        write_structures(self.structures(name), path)

    def _on_save_structures(self, suffix: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"structures.{checks.choice(suffix, 'format', ('pdb', 'xtc'))}")
            write_structures(self.structures()[: None if self.ensemble else 1], path)
            self._download(f"{self.selected}{path.suffix}", path.read_bytes())

    def close(self) -> None:
        if (viewer := self._trait_values.get("_viewer")) is not None:
            viewer.close()
        super().close()
