"""Structures that stand for a set of microstates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.cache import Cache
from .._base.types import Array, Ints
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..pipeline.inputs import Inputs, inputs_of

if TYPE_CHECKING:
    import mdtraj

ENSEMBLE = 12
_CANDIDATES = 36
_MOST_FRAMES = 2_000_000


@dataclass(frozen=True, eq=False)
class Representative:
    """Superposed structures, the typical one first, with the (trajectory, frame) that each came from."""

    trajectory: mdtraj.Trajectory
    frames: Ints
    #: Positions among the frames that have structures.
    slots: Ints


class Representatives:
    def __init__(self, structures: Structures, data: Trajectories | None) -> None:
        """Without `data`, there is one structure per state."""
        self.structures, self._data = structures, data
        self._cache: Cache[Representative] = Cache(60)

    @cached_property
    def numbers(self) -> Ints:
        """The frames to choose from, counted through all trajectories."""
        assert self._data is not None
        frames = self._data.frames_with_structures()
        return frames[:: -(-len(frames) // _MOST_FRAMES)].copy()

    @cached_property
    def _frames(self) -> Ints:
        """The (trajectory, frame) of each."""
        if self._data is not None:
            return np.column_stack(self._data.locate(self.numbers))
        stride = self.structures.stride
        return np.array(
            [(run, at * stride) for run, count in enumerate(self.structures.lengths) for at in range(count)]
        )

    @cached_property
    def reference(self) -> mdtraj.Trajectory:
        """The structure that all others are turned to match, with its long axis along x."""
        first = self._load(np.array([0]))
        xyz = first.xyz[0] - first.xyz[0].mean(axis=0)
        axes = np.linalg.eigh(xyz.T @ xyz)[1][:, ::-1]
        first.xyz = (xyz @ (axes * [1, 1, np.sign(np.linalg.det(axes))]))[None]
        return first

    @cached_property
    def _fitted_atoms(self) -> Ints:
        composition = self.structures.composition
        return np.searchsorted(composition.kept, composition.backbone())

    def _load(self, slots: Ints) -> mdtraj.Trajectory:
        import mdtraj

        found = self.structures.frames(self._frames[slots], self.structures.composition.kept)
        return mdtraj.Trajectory(found.xyz, self.structures.kept_topology)

    def members(self, model: Model, labels: Array) -> Array:
        """Which of the structures are in these microstates."""
        if (micro := model.micro) is None:
            return np.isin(np.arange(len(self._frames)), model.labels.find(labels))
        return np.append(np.isin(micro.labels, labels), False)[micro.codes[self.numbers]]

    def of(self, members: Array) -> Representative | None:
        """Of a random sample of the members, the one with the least RMSD to the others, then more of the sample."""
        slots = np.flatnonzero(members)
        if not len(slots):
            return None
        sample = np.random.default_rng(0).choice(slots, min(len(slots), _CANDIDATES), replace=False)
        return self._cache.get(sample.tobytes(), lambda: self._superposed(sample))

    def _superposed(self, slots: Ints) -> Representative:
        import mdtraj

        found, atoms = self._load(slots), self._fitted_atoms
        fitted = mdtraj.Trajectory(found.xyz[:, atoms], None).center_coordinates()
        spread = [mdtraj.rmsd(fitted, fitted, at, parallel=False, precentered=True).sum() for at in range(len(slots))]
        typical = int(np.argmin(spread))
        order = [typical, *(at for at in range(len(slots)) if at != typical)][:ENSEMBLE]
        found = mdtraj.Trajectory(found.xyz[order], self.structures.kept_topology)
        if len(atoms) >= 3:
            first = mdtraj.Trajectory(found.xyz[:1].copy(), self.structures.kept_topology)
            first.superpose(self.reference, atom_indices=atoms, parallel=False)
            found.superpose(first, atom_indices=atoms, parallel=False)
        return Representative(found, self._frames[slots[order]], slots[order])

    def origin(self, run: int, frame: int) -> tuple[str, str]:
        """Where a structure came from: in short, and in full."""
        source, index = self.structures.origin(run, frame // self.structures.stride)
        if self._data is None:
            return f"structure {index} of {source}", "Structures count from 0."
        detail = f"In Python, trajectory {run}, frame {frame}. It is structure {index} of {source}, counting from 0."
        return f"run {run + 1}, frame {frame}", detail


def representatives_of(inputs: Inputs) -> Representatives | None:
    if inputs.structures is None:
        return None
    return Representatives(inputs.structures, inputs.data and inputs.data.changed(structures=inputs.structures))


def representatives_for(macro: Macrostates, structures: Any) -> Representatives | None:
    """`structures` take the place of those of the macrostates' data."""
    if not isinstance(macro, Macrostates):
        raise InputError(f"Expected macrostates from tw.lump or tw.Macrostates, not a {type(macro).__name__}.")
    return representatives_of(inputs_of(macro, structures))
