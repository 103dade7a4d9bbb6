"""Structures that stand for a set of microstates.

A *slot* is a position in the list of all the structures that can be chosen.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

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
from .store import Key, Store

if TYPE_CHECKING:
    import mdtraj

#: This many structures, drawn together, show how a state varies and can still be told apart.
ENSEMBLE = 12
#: The typical structure is chosen among this many. Each must be read from a file and compared with all others.
_CANDIDATES = 36
#: Limits the time and memory for finding the members of a state.
_MAX_SLOTS = 2_000_000
#: Fewer atoms don't define a rotation.
_MIN_ATOMS_TO_FIT = 3

#: Limits what is sent to the browser at once: frames times atoms.
_MAX_MOVIE_POSITIONS = 500_000
#: Even a large molecule may have this many frames, or its motion couldn't be followed.
_MIN_MOVIE_FRAMES = 20
#: More frames would only make the movie slow to watch.
_MAX_MOVIE_FRAMES = 200
#: To show both ends at rest, a movie gets one extra frame on each side for this many of its own.
_FRAMES_PER_MARGIN_FRAME = 5
#: Even a sudden jump gets this many extra structures on each side.
_MIN_MARGIN_STRUCTURES = 5
#: The secondary structure at an end of a movie comes from this many frames, since a single one is noisy.
_FRAMES_AT_MOVIE_END = 5


@dataclass(frozen=True, eq=False)
class Representative:
    """Superposed structures: those of a state with the typical one first, or those of a movie in order."""

    trajectory: mdtraj.Trajectory
    #: The (trajectory, frame) that each structure came from.
    frames: Ints
    #: The slot of each structure. Empty for a movie.
    slots: Ints
    anatomy: Anatomy
    #: For each atom, its secondary structure in the state as a whole.
    secondary: Array
    #: For each atom, its root mean square fluctuation in nm.
    flexibility: Floats

    @property
    def drawn(self) -> Array:
        """The positions for a picture, in which the first copy of the ligand is the one that matters."""
        return self.anatomy.nearest_copy_first(self.trajectory.xyz, is_movie=not len(self.slots))


class Representatives:
    """Chooses structures for sets of microstates, and turns them all the same way."""

    def __init__(self, structures: Structures, data: Trajectories | None, store: Store | None = None) -> None:
        """Without `data`, there is one structure per state."""
        self.structures = structures
        self._data = data
        self._store = store or Store()

    @cached_property
    def numbers(self) -> Ints:
        """The frame in each slot, numbered through all trajectories."""
        assert self._data is not None
        frames = self._data.frames_with_structures()
        stride = math.ceil(len(frames) / _MAX_SLOTS)
        return frames[::stride].copy()  # a view would keep the whole array in memory

    @cached_property
    def _frames(self) -> Ints:
        """The (trajectory, frame) in each slot."""
        if self._data is not None:
            return np.column_stack(self._data.locate(self.numbers))
        frames = []
        for run, n_structures in enumerate(self.structures.lengths):
            frames += [(run, index * self.structures.stride) for index in range(n_structures)]
        return np.array(frames)

    @cached_property
    def reference(self) -> mdtraj.Trajectory:
        """The structure that all others are turned to match."""
        import mdtraj

        if self.anatomy.is_long_chain:
            slots = np.unique(np.linspace(0, len(self._frames) - 1, _CANDIDATES).astype(int))
            candidates = self._load(slots)
            xyz = self.anatomy.showpiece(candidates.xyz)
        else:
            first = self._load(np.array([0]))
            xyz = _on_principal_axes(first.xyz[0])
        return mdtraj.Trajectory(xyz[None], self.structures.kept_topology)

    @cached_property
    def anatomy(self) -> Anatomy:
        return Anatomy(self.structures.composition)

    @cached_property
    def _backbone_atoms(self) -> Ints:
        """As positions among the kept atoms."""
        composition = self.structures.composition
        return np.searchsorted(composition.kept, composition.backbone())

    def _load(self, slots: Ints) -> mdtraj.Trajectory:
        import mdtraj

        loaded = self.structures.frames(self._frames[slots], self.structures.composition.kept)
        return mdtraj.Trajectory(loaded.xyz, self.structures.kept_topology)

    def members(self, model: Model, labels: Array) -> Array:
        """A mask of the slots whose structures are in these microstates."""
        micro = model.micro
        if micro is None:
            return np.isin(np.arange(len(self._frames)), model.labels.find(labels))
        is_wanted = np.isin(micro.labels, labels)
        # A frame without a microstate has the code -1, which selects the appended entry.
        return np.append(is_wanted, False)[micro.codes[self.numbers]]

    def average(self, model: Model, labels: Array) -> Array:
        """A mask of the one member that is nearest to the members' mean features. Without features, of all members."""
        if self._data is None or not self._data.n_features:
            return self.members(model, labels)
        nearest_frame = average_frames(model, model.labels.find(labels), 1, self.numbers)
        return np.isin(self.numbers, nearest_frame)

    def of(self, members: Array) -> Representative | None:
        """Structures for a mask of slots, or None if it is empty.

        They come from a random sample of the members. The first has the least RMSD to the rest of the sample.
        """
        slots = np.flatnonzero(members)
        if not len(slots):
            return None
        sample = np.random.default_rng(0).choice(slots, min(len(slots), _CANDIDATES), replace=False)
        return self._store.get(Key(None, "ensemble", (sample.tobytes(),)), lambda: self._ensemble(sample))

    def _ensemble(self, slots: Ints) -> Representative:
        import mdtraj

        candidates = self._load(slots)
        anatomy = self.anatomy
        if anatomy.is_long_chain:
            xyz, typical = self._fit_long_chain(candidates.xyz)
            flexibility = _fluctuations(xyz)
            secondary = anatomy.secondary(xyz, flexibility)
            xyz = xyz - xyz[typical, anatomy.sites].mean(axis=0)
        else:
            xyz, typical = self._fit_small_molecule(candidates.xyz)
            flexibility = _fluctuations(xyz)
            secondary = _no_secondary_structure(xyz)

        others = [index for index in range(len(slots)) if index != typical]
        shown = [typical, *others][:ENSEMBLE]
        trajectory = mdtraj.Trajectory(xyz[shown], self.structures.kept_topology)
        return Representative(trajectory, self._frames[slots[shown]], slots[shown], anatomy, secondary, flexibility)

    def _fit_long_chain(self, xyz: Array) -> tuple[Array, int]:
        """The structures superposed on their rigid part, and the index of the typical one."""
        xyz = self.anatomy.fitted(xyz, self.reference.xyz[0])
        distances = _summed_distances(xyz[:, self.anatomy.few_sites])
        if len(self.anatomy.ligand):
            # Measured by itself, the ligand counts as much as the whole chain.
            distances += _summed_distances(self.anatomy.nearest_copy_first(xyz)[:, self.anatomy.ligand])
        return xyz, int(distances.argmin())

    def _fit_small_molecule(self, xyz: Array) -> tuple[Array, int]:
        """The structures superposed on the backbone of the typical one, and the index of that one."""
        import mdtraj

        atoms = self._backbone_atoms
        backbones = mdtraj.Trajectory(xyz[:, atoms], None).center_coordinates()
        summed_rmsds = [
            mdtraj.rmsd(backbones, backbones, index, parallel=False, precentered=True).sum()
            for index in range(len(xyz))
        ]
        typical = int(np.argmin(summed_rmsds))
        if len(atoms) < _MIN_ATOMS_TO_FIT:
            return xyz, typical
        typical_backbone = xyz[[typical]][:, atoms]
        target = superposed(typical_backbone, self.reference.xyz[0, atoms])[0]
        return superposed(xyz, target, atoms), typical

    def movie(self, run: int, start: int, stop: int) -> Representative:
        """These frames of a run, and a few on either side. Some are skipped if there are too many for the browser."""
        assert self._data is not None
        margin = max((stop - start) // _FRAMES_PER_MARGIN_FRAME, _MIN_MARGIN_STRUCTURES * self.structures.stride)
        available = movie_frames(self._data, run, start - margin, stop + margin)
        affordable = _MAX_MOVIE_POSITIONS // self.structures.kept_topology.n_atoms
        limit = int(np.clip(affordable, _MIN_MOVIE_FRAMES, _MAX_MOVIE_FRAMES))
        evenly_spaced = np.linspace(0, len(available) - 1, min(limit, len(available)))
        frames = available[np.unique(evenly_spaced.round().astype(int))]

        trajectory = movie(self._data, run, frames, self.reference.xyz[0])
        return Representative(
            trajectory=trajectory,
            frames=np.column_stack([np.full(len(frames), run), frames]),
            slots=np.empty(0, int),
            anatomy=self.anatomy,
            secondary=self._movie_secondary(trajectory.xyz),
            flexibility=_fluctuations(trajectory.xyz),
        )

    def _movie_secondary(self, xyz: Array) -> Array:
        """The secondary structure for a whole movie: that of the end which has more of it."""
        if not self.anatomy.is_long_chain:
            return _no_secondary_structure(xyz)
        no_flexibility = np.zeros(xyz.shape[1])
        at_start = self.anatomy.secondary(xyz[:_FRAMES_AT_MOVIE_END], no_flexibility)
        at_end = self.anatomy.secondary(xyz[-_FRAMES_AT_MOVIE_END:], no_flexibility)
        return max(at_start, at_end, key=np.count_nonzero)

    def origin(self, run: int, frame: int) -> tuple[str, str]:
        """Where a structure came from: a short text, and a full one."""
        source, index = self.structures.origin(run, frame // self.structures.stride)
        if self._data is None:
            return f"structure {index} of {source}", "Structures count from 0."
        detail = f"In Python, trajectory {run}, frame {frame}. It is structure {index} of {source}, counting from 0."
        return f"run {run + 1}, frame {frame}", detail


def _on_principal_axes(xyz: Array) -> Array:
    """One structure, centred and turned so that it is longest along x and shortest along z."""
    centred = xyz - xyz.mean(axis=0)
    _, shortest_first = np.linalg.eigh(centred.T @ centred)
    axes = shortest_first[:, ::-1]
    # Left-handed axes would give the molecule's mirror image.
    handedness = np.sign(np.linalg.det(axes))
    return centred @ (axes * [1, 1, handedness])


def _fluctuations(xyz: Array) -> Floats:
    """The root mean square fluctuation of each atom in superposed structures."""
    return np.sqrt(xyz.var(axis=0).sum(axis=1))


def _summed_distances(xyz: Array) -> Floats:
    """For each of these superposed structures, the sum of its root mean square differences from the others."""
    differences = xyz[:, None] - xyz
    distances = np.sqrt((differences**2).mean(axis=(2, 3)))
    return distances.sum(axis=1)


def _no_secondary_structure(xyz: Array) -> Array:
    return np.zeros(xyz.shape[1], np.uint8)


def representatives_of(inputs: Inputs, store: Store | None = None) -> Representatives | None:
    """None if the inputs have no structures."""
    if inputs.structures is None:
        return None
    data = None if inputs.data is None else inputs.data.changed(structures=inputs.structures)
    return Representatives(inputs.structures, data, store)


def representatives_for(macro: Macrostates, structures: Any) -> Representatives | None:
    """If `structures` are given, they replace those of the macrostates' data."""
    if not isinstance(macro, Macrostates):
        raise InputError(f"Expected macrostates from tw.lump or tw.Macrostates, not a {type(macro).__name__}.")
    return representatives_of(inputs_of(macro, structures))
