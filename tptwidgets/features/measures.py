"""Ways to turn frames of some atoms into numbers. Each can be saved, sent to another process, and moved to a mutant."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from .._base.types import Array, Floats, Ints
from ..data.feature import Feature
from ..data.measuring import BadFrameError
from ..errors import InputError
from ..io.frames.source import Frames
from ..molecules.bonding import has_box
from ..molecules.geometry import between, nearest
from ..molecules.superposition import superposed
from ..molecules.torsions import torsion_angles


@dataclass(frozen=True, eq=False)
class Measure:
    #: In words, for a Methods paragraph.
    text: str
    features: tuple[Feature, ...]
    #: Indices into the topology, in the shape that the kind of measure needs.
    atoms: Ints
    with_partners: ClassVar[bool] = True

    def needs(self) -> Ints:
        return np.unique(self.atoms)

    def __call__(self, frames: Frames, position: Ints) -> Array:
        """A row for each frame. `position` has, for an index of the topology, the place among the frames' atoms."""
        raise InputError("A function of yours made these features, and functions are not saved. Featurize again.")

    def renumbered(self, index: Ints, **others: Any) -> Self:
        """`index` has the new index for each old one."""
        features = tuple(replace(each, atoms=tuple(index[list(each.atoms)].tolist())) for each in self.features)
        return replace(self, features=features, atoms=index[self.atoms], **others)


class Torsions(Measure):
    with_partners = False

    def __call__(self, frames: Frames, position: Ints) -> Array:
        return torsion_angles(frames.xyz, position[self.atoms])


@dataclass(frozen=True, eq=False)
class Pairs(Measure):
    #: None for plain distances.
    cutoff: float | None

    def __call__(self, frames: Frames, position: Ints) -> Array:
        return between(frames.xyz, position[self.atoms], self.cutoff)


@dataclass(frozen=True, eq=False)
class LigandContacts(Measure):
    ligand: Ints
    cutoff: float

    def needs(self) -> Ints:
        return np.union1d(self.atoms, self.ligand)

    def __call__(self, frames: Frames, position: Ints) -> Array:
        return nearest(frames.xyz, position[self.atoms], position[self.ligand], self.cutoff)


@dataclass(frozen=True, eq=False)
class Positions(Measure):
    reference: Floats

    def __call__(self, frames: Frames, position: Ints) -> Array:
        fitted = superposed(frames.xyz[:, position[self.atoms]], self.reference)
        return fitted.reshape(len(fitted), -1).astype(np.float32)


@dataclass(frozen=True, eq=False)
class OwnFunction(Measure):
    function: Callable[[Any], Any]
    topology: Any
    with_box: bool

    def __call__(self, frames: Frames, position: Ints) -> Array:
        import mdtraj

        trajectory, name = mdtraj.Trajectory(frames.xyz.copy(), self.topology), function_name(self.function)
        if self.with_box and has_box(frames.boxes).all():
            trajectory.unitcell_vectors = frames.boxes
        result = self.function(trajectory)
        try:
            values = np.asarray(result, dtype=None if getattr(result, "dtype", None) == np.float32 else float)
        except (TypeError, ValueError):
            raise InputError(f"{name} must return one array of numbers, not a {type(result).__name__}.") from None
        width = values.size // len(trajectory)
        if values.shape[:1] != (len(trajectory),) or not width or len(self.features) not in (0, width):
            raise InputError(
                f"{name} returned the shape {values.shape} for {len(trajectory)} frames. It needs a row for each "
                "frame, always of the same length."
            )
        values = values.reshape(len(trajectory), width)
        if not (finite := np.isfinite(values).all(axis=1)).all():
            raise BadFrameError(f"{name} returned NaN or infinity, but features must be finite.", int(finite.argmin()))
        return values


def function_name(function: Callable[..., Any]) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "function"
