"""Following the copies of a molecule round the solute.

A *pattern* is the contact of one copy with each site of the solute, from 0 to 1. It doesn't depend on the ligand's
symmetry, and hardly on how the solute bends. A *step* is the time that a free copy needs to move away from a place.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Ints
from ..molecules.geometry import RESIDUE_CONTACT, nearest
from ..molecules.touching import OUT_OF_CONTACT
from .frames import Stretches, SystemFrames, read_at, read_in_parts, spread_starts, typical_length

#: Each copy is followed by at least this many of its atoms, and all together by about the second many.
_MIN_PROBES, _MAX_PROBES = 8, 200
#: In nm: how far a free copy moves in a step.
_STEP_LENGTH = 0.5
_FRAMES_FOR_STEP = 200
_FREE_FRAMES_FOLLOWED = 30
#: A run has at least this many steps, and so has each stretch of a sample.
_MIN_STEPS = 50
#: A sample has from and to this many steps. It reads at most so many positions, and takes so many distances.
_MIN_SAMPLE, _MAX_SAMPLE = 400, 20_000
_MAX_POSITIONS = 100_000_000
_MAX_DISTANCES = 1_000_000_000
_MAX_PATTERN_VALUES = 20_000_000


@dataclass(frozen=True, eq=False)
class Patterns:
    """A row for each copy that is in contact, in each frame. Those of one copy follow one another."""

    frames: Ints
    copies: Ints
    values: Array


class Follower:
    """Frames must hold its `atoms`, in their order."""

    def __init__(self, sites: Ints, copies: list[Ints]) -> None:
        per_copy = max(_MAX_PROBES // len(copies), _MIN_PROBES)
        probes = [copy[:: -(-len(copy) // per_copy)] for copy in copies]
        self.n_sites = len(sites)
        self.atoms = np.concatenate([sites, *probes])
        self.columns = np.split(np.arange(len(sites), len(self.atoms)), np.cumsum([len(own) for own in probes])[:-1])

    def distances(self, xyz: Array, copy: int) -> Array:
        return nearest(xyz, np.arange(self.n_sites), self.columns[copy])

    def patterns(self, xyz: Array) -> Patterns:
        frames, values = [], []
        for copy in range(len(self.columns)):
            distances = self.distances(xyz, copy)
            frames.append(np.flatnonzero(distances.min(axis=1) < OUT_OF_CONTACT))
            values.append(1 / (1 + (distances[frames[-1]] / RESIDUE_CONTACT) ** 6))
        copies = np.repeat(np.arange(len(frames)), [len(own) for own in frames])
        return Patterns(np.concatenate(frames), copies, np.concatenate(values))


@dataclass(frozen=True, eq=False)
class Track:
    """The patterns in stretches of structures that are a step apart."""

    patterns: Patterns
    sample: Stretches


def track(system: SystemFrames, follower: Follower) -> Track:
    n_probes, n_copies = len(follower.atoms) - follower.n_sites, len(follower.columns)
    affordable = min(
        _MAX_POSITIONS // system.chemistry.topology.n_atoms,
        _MAX_DISTANCES // (follower.n_sites * n_probes),
        _MAX_PATTERN_VALUES // (follower.n_sites * -(-n_copies // 5)),
    )
    sample = Stretches.of(
        system, _step(system, follower), int(np.clip(affordable, _MIN_SAMPLE, _MAX_SAMPLE)), _MIN_STEPS
    )
    parts, offset = [], 0
    for xyz in read_in_parts(system, sample.numbers, follower.atoms):
        part = follower.patterns(xyz)
        parts.append((part.frames + offset, part.copies, part.values))
        offset += len(xyz)
    frames, copies, values = (np.concatenate(field) for field in zip(*parts, strict=True))
    order = np.lexsort((frames, copies))
    return Track(Patterns(frames[order], copies[order], values[order]), sample)


def _step(system: SystemFrames, follower: Follower) -> int:
    """In structures, as a power of 2."""
    longest = typical_length(system) // _MIN_STEPS
    if longest < 2:
        return 1
    starts = spread_starts(system, _FRAMES_FOR_STEP, longest)
    xyz = read_at(system, starts, follower.atoms)
    columns = follower.columns[:_FREE_FRAMES_FOLLOWED]
    is_free = np.column_stack(
        [follower.distances(xyz, copy).min(axis=1) > OUT_OF_CONTACT for copy in range(len(columns))]
    )
    rows = np.flatnonzero(is_free.any(axis=1))
    if not len(rows):
        return 1
    rows = rows[:: -(-len(rows) // _FREE_FRAMES_FOLLOWED)]

    def places(frames: Array) -> Array:
        centres = np.stack([frames[:, own].mean(axis=1) for own in columns], axis=1)
        return (centres - frames[:, None, : follower.n_sites].mean(axis=2))[is_free[rows]]

    step, before = 1, places(xyz[rows])
    while 2 * step <= longest:
        moves = places(read_at(system, starts[rows] + step, follower.atoms)) - before
        if np.median(np.linalg.norm(moves, axis=1)) >= _STEP_LENGTH:
            break
        step *= 2
    return step
