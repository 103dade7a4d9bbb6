"""Structures that stand for a set of microstates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.cache import Cache
from .._base.types import Array, Floats, Ints
from ..data.movies import movie, movie_frames
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..lumping.contents import average_frames
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..molecules.ensembles import Anatomy
from ..molecules.superposition import superposed
from .inputs import Inputs, inputs_of

if TYPE_CHECKING:
    import mdtraj

ENSEMBLE = 12
_CANDIDATES = 36
_MOST_FRAMES = 2_000_000
_MOVIE_FRAMES, _MOVIE_POSITIONS = 200, 500_000


@dataclass(frozen=True, eq=False)
class Representative:
    """Superposed structures, the typical one first, with the (trajectory, frame) that each came from."""

    trajectory: mdtraj.Trajectory
    frames: Ints
    #: Positions among the frames that have structures. A movie has none.
    slots: Ints
    anatomy: Anatomy
    #: For each atom: its secondary structure in the state as a whole, and how far it strays, in nm.
    secondary: Array
    flexibility: Floats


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
        """The structure that all others are turned to match."""
        if self.anatomy.is_long_chain:
            found = self._load(np.unique(np.linspace(0, len(self._frames) - 1, _CANDIDATES).astype(int)))
            return type(found)(self.anatomy.showpiece(found.xyz)[None], found.topology)
        first = self._load(np.array([0]))
        xyz = first.xyz[0] - first.xyz[0].mean(axis=0)
        axes = np.linalg.eigh(xyz.T @ xyz)[1][:, ::-1]
        first.xyz = (xyz @ (axes * [1, 1, np.sign(np.linalg.det(axes))]))[None]
        return first

    @cached_property
    def anatomy(self) -> Anatomy:
        return Anatomy(self.structures.composition)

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

    def average(self, model: Model, labels: Array) -> Array:
        """Like `members`, but only the one nearest to their mean. Without features, all of them."""
        if self._data is None or not self._data.n_features:
            return self.members(model, labels)
        return np.isin(self.numbers, average_frames(model, model.labels.find(labels), 1, self.numbers))

    def of(self, members: Array) -> Representative | None:
        """Of a random sample of the members, the one with the least RMSD to the others, then more of the sample."""
        slots = np.flatnonzero(members)
        if not len(slots):
            return None
        sample = np.random.default_rng(0).choice(slots, min(len(slots), _CANDIDATES), replace=False)
        return self._cache.get(sample.tobytes(), lambda: self._superposed(sample))

    def _superposed(self, slots: Ints) -> Representative:
        import mdtraj

        found, anatomy = self._load(slots), self.anatomy
        xyz, spreads = self._fitted_chains(found.xyz) if anatomy.is_long_chain else self._fitted_whole(found)
        typical = int(np.argmin(spreads))
        order = [typical, *(at for at in range(len(slots)) if at != typical)][:ENSEMBLE]
        flexibility = np.sqrt(xyz.var(axis=0).sum(axis=1))
        secondary = anatomy.secondary(xyz, flexibility) if anatomy.is_long_chain else np.zeros(xyz.shape[1], np.uint8)
        if anatomy.is_long_chain:
            xyz = xyz - xyz[typical, anatomy.sites].mean(axis=0)
        trajectory = mdtraj.Trajectory(xyz[order], self.structures.kept_topology)
        return Representative(trajectory, self._frames[slots[order]], slots[order], anatomy, secondary, flexibility)

    def _fitted_chains(self, xyz: Array) -> tuple[Array, Floats]:
        """With each one's distance from the others, in which a ligand counts as much as the chain."""
        xyz = self.anatomy.fitted(xyz, self.reference.xyz[0])
        parts = (xyz[:, atoms] for atoms in (self.anatomy.few_sites, self.anatomy.ligand) if len(atoms))
        return xyz, np.sum(
            [np.sqrt(((own[:, None] - own) ** 2).mean(axis=(2, 3))).sum(axis=1) for own in parts], axis=0
        )

    def _fitted_whole(self, found: mdtraj.Trajectory) -> tuple[Array, Floats]:
        import mdtraj

        atoms = self._fitted_atoms
        fitted = mdtraj.Trajectory(found.xyz[:, atoms], None).center_coordinates()
        spreads = np.array(
            [mdtraj.rmsd(fitted, fitted, at, parallel=False, precentered=True).sum() for at in range(len(found))]
        )
        if len(atoms) < 3:
            return found.xyz, spreads
        first = superposed(found.xyz[[spreads.argmin()]][:, atoms], self.reference.xyz[0, atoms])[0]
        return superposed(found.xyz, first, atoms), spreads

    def movie(self, run: int, start: int, stop: int) -> Representative:
        """These frames of a run and a few on either side, or as many of them as a browser takes in at once."""
        assert self._data is not None
        margin = max((stop - start) // 5, 5 * self.structures.stride)
        frames = movie_frames(self._data, run, start - margin, stop + margin)
        most = int(np.clip(_MOVIE_POSITIONS // self.structures.kept_topology.n_atoms, 20, _MOVIE_FRAMES))
        frames = frames[np.unique(np.linspace(0, len(frames) - 1, min(most, len(frames))).round().astype(int))]
        found, anatomy = movie(self._data, run, frames, self.reference.xyz[0]), self.anatomy
        flexibility = np.sqrt(found.xyz.var(axis=0).sum(axis=1))
        # The chain is drawn throughout as it is at the end where it has more structure.
        ends = [
            anatomy.secondary(own, 0 * flexibility) for own in (found.xyz[:5], found.xyz[-5:]) if anatomy.is_long_chain
        ]
        secondary = max(ends, key=np.count_nonzero, default=np.zeros(found.n_atoms, np.uint8))
        pairs = np.column_stack([np.full(len(frames), run), frames])
        return Representative(found, pairs, np.empty(0, int), anatomy, secondary, flexibility)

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
