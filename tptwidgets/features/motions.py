"""The distances and torsions that show the slow motions of a protein that stays folded."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Floats, Ints
from ..data.structures import Structures
from ..molecules.geometry import between
from ..molecules.sites import Sites
from ..molecules.torsions import Torsion, period_of, torsion_angles
from ..roles.frames import Stretches, bounds_of, read_in_parts, typical_length
from .slowness import Series

#: The search has from and to this many frames, and reads at most so many positions.
_MIN_FRAMES, _MAX_FRAMES = 800, 3000
_MAX_POSITIONS = 100_000_000
_MIN_FRAMES_PER_RUN = 12
_STRETCH = 100
#: If nothing is slow, the search is made again with frames this many times closer together.
_REFINEMENT = 10
#: In frames of the search. Anything quicker is noise.
_MIN_MEMORY = 1.5
#: In nm, and as a share of the circle's radius. A smaller standard deviation is only a vibration.
_MIN_DISTANCE_SPREAD = 0.03
_MIN_ANGLE_SPREAD = 0.15
#: A measurement is sampled if the runs take it from side to side this often, in either direction.
MIN_CROSSINGS = 5
#: Only so many of the slowest measurements of each sort are looked at more closely.
_MAX_CANDIDATES = 1500
#: Side chains and floppy tails are the subject only if they are this many times slower than the rest, since every
#: protein has some that move by themselves.
_ASIDE_FACTOR = 2
#: A tail is floppy as far as its sites' distances vary this many times more than is usual.
_FLOPPY_FACTOR = 2
#: Measurements that are this many times quicker than the slowest are left out.
_KEPT_FACTOR = 4


@dataclass(frozen=True, eq=False)
class SlowMotions:
    """For each candidate, its memory; or 0 if it is not to be a feature."""

    of_pairs: Floats
    of_backbone: Floats
    of_side_chains: Floats
    #: The residue of a slower change that the runs make too seldom, and how often they do.
    unsampled: tuple[int, int] | None


def slow_motions(
    structures: Structures, sites: Sites, backbone: list[Torsion], side_chains: list[Torsion]
) -> SlowMotions | None:
    """Among these torsions and the `sites.pairs()`. None if nothing is both slow and sampled."""
    n_frames = int(np.clip(_MAX_POSITIONS // structures.topology.n_atoms, _MIN_FRAMES, _MAX_FRAMES))
    step = max(min(-(-bounds_of(structures)[-1] // n_frames), typical_length(structures) // _MIN_FRAMES_PER_RUN), 1)
    while True:
        sample = Stretches.of(structures, step, n_frames, _STRETCH)
        found = _slow_in(structures, sample, sites, backbone, side_chains)
        if found is not None or step == 1:
            return found
        step = max(step // _REFINEMENT, 1)


def _slow_in(
    structures: Structures, sample: Stretches, sites: Sites, backbone: list[Torsion], side_chains: list[Torsion]
) -> SlowMotions | None:
    torsions = backbone + side_chains
    quartets = np.array([torsion.atoms for torsion in torsions], int).reshape(-1, 4)
    atoms = np.union1d(sites.atoms, quartets)
    pairs, quartets = np.searchsorted(atoms, sites.atoms[sites.pairs()]), np.searchsorted(atoms, quartets)
    parts = [
        (between(xyz, pairs), torsion_angles(xyz, quartets)) for xyz in read_in_parts(structures, sample.numbers, atoms)
    ]
    distances, degrees = (np.concatenate(part) for part in zip(*parts, strict=True))
    periods = np.array([period_of(torsion, structures.composition) for torsion in torsions])
    stretches = np.cumsum(sample.is_first)
    of_pairs, _ = _memories(Series(distances, stretches), _MIN_DISTANCE_SPREAD)
    angles = Series.of_angles(2 * np.pi * degrees / periods, stretches)
    of_angles, (rare_memories, crossings) = _memories(angles, _MIN_ANGLE_SPREAD)
    in_tail = _in_floppy_tails(sites, distances)
    of_pairs = of_pairs / np.where(in_tail[sites.pairs()].any(axis=1), _ASIDE_FACTOR, 1)
    is_of_tail = np.isin([torsion.residue for torsion in torsions], sites.residues[in_tail])
    of_angles = of_angles / np.where(is_of_tail, _ASIDE_FACTOR, 1)
    of_backbone, of_side_chains = np.split(of_angles, [len(backbone)])

    slowest = max(of_pairs.max(initial=0), of_backbone.max(initial=0))
    of_side_chains = of_side_chains * (of_side_chains.max(initial=0) > _ASIDE_FACTOR * slowest)
    slowest = max(slowest, of_side_chains.max(initial=0))
    if not slowest:
        return None
    is_rare = (rare_memories > slowest) & (crossings > 0)
    is_rare[len(backbone) :] &= of_side_chains.any()
    rarest = int((rare_memories * is_rare).argmax()) if is_rare.any() else None
    of_pairs, of_backbone, of_side_chains = (
        each * (each * _KEPT_FACTOR >= slowest) for each in (of_pairs, of_backbone, of_side_chains)
    )
    unsampled = None if rarest is None else (torsions[rarest].residue, int(crossings[rarest]))
    return SlowMotions(of_pairs, of_backbone, of_side_chains, unsampled)


def _memories(series: Series, min_spread: float) -> tuple[Floats, tuple[Floats, Ints]]:
    """Of those that are slow and sampled, with 0 for the rest; then of those that are only slow, with the crossings."""
    memories: Array = series.memories() * (series.values.std(axis=0) >= min_spread)
    candidates = np.argsort(-memories, kind="stable")[: min(_MAX_CANDIDATES, np.count_nonzero(memories >= _MIN_MEMORY))]
    slow, crossings = np.zeros(len(memories)), np.zeros(len(memories), int)
    if len(candidates):
        slow[candidates], crossings[candidates] = memories[candidates], series.crossings(candidates)
    return slow * (crossings >= MIN_CROSSINGS), (slow * (crossings < MIN_CROSSINGS), crossings)


def _in_floppy_tails(sites: Sites, distances: Array) -> Array:
    """A mask of the sites. `distances` has a column for each of their pairs."""
    spreads = np.full((len(sites),) * 2, np.nan)
    np.fill_diagonal(spreads, 0)
    first, second = sites.pairs().T
    spreads[first, second] = spreads[second, first] = distances.std(axis=0)
    # A domain that swings keeps its distances to a quarter of the sites at least. A tail keeps none.
    looseness = np.nanquantile(spreads, 0.25, axis=1)
    is_firm = looseness <= _FLOPPY_FACTOR * np.median(looseness)
    in_tail = np.zeros(len(sites), bool)
    for chain in np.unique(sites.chains):
        own = is_firm[sites.chains == chain]
        in_tail[sites.chains == chain] = (np.cumsum(own) == 0) | (np.cumsum(own[::-1])[::-1] == 0)
    return in_tail
