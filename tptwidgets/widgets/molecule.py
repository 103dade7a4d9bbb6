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
from ..workspace.representatives import Example, Examples, write_structures
from .view import View, parameter, part

if TYPE_CHECKING:
    import mdtraj


class MoleculeView(View):
    """Subclasses say in `_members` which structures belong to a macrostate."""

    selected = parameter()
    ensemble = parameter(False)
    _state, _molecule, _atoms = part(), part(), part()
    _viewer = traitlets.Any(None).tag(sync=True, **widget_serialization)

    def __init__(self, script: str, examples: Examples | None, **parameters: Any) -> None:
        self._examples = examples
        self._example: Example | None = None
        self._example_of: object = None
        super().__init__(script, **parameters)

    def _members(self, examples: Examples, name: Any) -> Array:
        raise NotImplementedError

    def _draw_molecule(self, owner: object, members: Array | None) -> None:
        """Show structures of `members`. While they belong to the same `owner`, those on screen are kept."""
        examples = self._examples
        if examples is None:
            return
        if self._viewer is None:
            from .hosts.ngl import new_viewer

            self._viewer, self._atoms = new_viewer(), topology_text(examples)
        example = self._example
        if members is None:
            example = None
        elif example is None or owner != self._example_of or not members[example.slots].all():
            self._report("Reading structures")
            example = examples.of(members)
        self._example, self._example_of = example, owner
        self._show(
            "_molecule", (example, self.ensemble), lambda: example and molecule_scene(examples, example, self.ensemble)
        )

    def _example_for(self, name: Any) -> Example:
        with self._lock:
            if self._examples is None:
                raise InputError("There are no structures. Pass structures= along with the data.")
            if name is None and self.selected is None:
                raise InputError("No macrostate is selected. Click one, or pass its name.")
            example = self._example if name is None else self._examples.of(self._members(self._examples, name))
            if example is None:
                raise InputError(f"No frame of {self.selected if name is None else name!r} has a structure.")
            return example

    def structures(self, name: Any = None) -> mdtraj.Trajectory:
        """A macrostate's typical structure and then its ensemble, superposed. By default, those on screen."""
        return self._example_for(name).trajectory[:]

    def structure_frames(self, name: Any = None) -> list[tuple[int, int]]:
        """The (trajectory, frame) of each of `structures(name)`, both counted from 0."""
        return [(run, frame) for run, frame in self._example_for(name).frames.tolist()]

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
