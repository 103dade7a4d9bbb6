"""The kinds of molecule in a system, and the chains that keep together."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from .._base.types import Ints
from ..molecules.bonding import has_box
from ..molecules.composition import CROWD, Composition
from ..molecules.geometry import nearest
from ..molecules.residues import LIPID, is_salt
from ..molecules.sites import sites_of
from .frames import SystemFrames

#: In nm. Two chains have let go of each other if no sites of theirs are this near.
_LET_GO = 1.2
_FRAMES_FOR_CHAINS = 600
_SITES_FOR_CHAINS = 300
#: A membrane has at least this many molecules. A kind whose name doesn't tell must have the second many copies.
_MIN_LIPIDS = 20
_MIN_COPIES_IN_LAYER = 5
_FRAMES_FOR_LAYERS = 20
#: Molecules lie in a layer if, as angles round the box, their places along one edge have a mean vector this much
#: longer than along the other two.
_MIN_LAYERING = 0.3


@dataclass(frozen=True, eq=False)
class Species:
    """All copies of one molecule. Chains that never part are one molecule."""

    name: str
    #: All atoms of each.
    copies: list[Ints]
    #: "chain", "salt", "metal", "lipid", "crowd", or else "guest".
    kind: str

    @property
    def atoms(self) -> Ints:
        return np.sort(np.concatenate(self.copies))

    def with_copies(self, chemistry: Composition, copies: list[Ints]) -> Species:
        """Some of the copies, or parts of them."""
        return Species(_chain_name(chemistry, copies[0]) if self.kind == "chain" else self.name, copies, self.kind)


def species_in(system: SystemFrames) -> list[Species]:
    """Without water. The chains come first, the largest before the others."""
    chemistry = system.chemistry
    of_chains = _by_formula(chemistry, sorted(_complexes(system), key=len, reverse=True))
    chains = [Species(_chain_name(chemistry, copies[0]), copies, "chain") for copies in of_chains]
    small = [_small_species(chemistry, copies) for copies in _by_formula(chemistry, chemistry.small_molecules)]
    lipids = _lipids(system, [each for each in small if each.kind in ("guest", "crowd")])
    return chains + [replace(each, kind="lipid") if each in lipids else each for each in small]


def _by_formula(chemistry: Composition, molecules: list[Ints]) -> list[list[Ints]]:
    copies = defaultdict(list)
    for molecule in molecules:
        copies[chemistry.formula(molecule), len(molecule)].append(molecule)
    return list(copies.values())


def _chain_name(chemistry: Composition, molecule: Ints) -> str:
    first, last = (chemistry.title(int(chemistry.residue_of[atom])) for atom in molecule[[0, -1]])
    return first if first == last else f"{first}–{last}"


def _small_species(chemistry: Composition, copies: list[Ints]) -> Species:
    residue = int(chemistry.residue_of[copies[0][0]])
    kind = "crowd" if len(copies) >= CROWD else "guest"
    if chemistry.kinds[residue] == "ion":
        kind = "salt" if is_salt(chemistry.topology.residue(residue)) else "metal"
    return Species("+".join(chemistry.formula(copies[0])[:3]), copies, kind)


def _complexes(system: SystemFrames) -> list[Ints]:
    """The atoms of each set of chains that touch in every frame looked at."""
    chains = system.chemistry.chains
    if len(chains) == 1:
        return chains
    sites = sites_of(system.chemistry).atoms
    probes = [own if len(own := np.intersect1d(sites, chain)) else chain for chain in chains]
    probes = [own[:: -(-len(own) // _SITES_FOR_CHAINS)] for own in probes]
    xyz = system.spread(_FRAMES_FOR_CHAINS, np.concatenate(probes)).xyz
    columns = np.split(np.arange(xyz.shape[1]), np.cumsum([len(own) for own in probes])[:-1])
    together = DisjointSet(range(len(chains)))
    for first, second in combinations(range(len(chains)), 2):
        if not together.connected(first, second) and all(
            nearest(frames, columns[first], columns[second]).min(axis=1).max() < _LET_GO for frames in (xyz[:3], xyz)
        ):
            together.merge(first, second)
    return [np.sort(np.concatenate([chains[at] for at in subset])) for subset in together.subsets()]


def _lipids(system: SystemFrames, candidates: list[Species]) -> list[Species]:
    """By their names, or because they lie in a layer; but only if there are enough of them for a membrane."""
    named = [each for each in candidates if LIPID.fullmatch(each.name)]
    others = [each for each in candidates if each not in named and len(each.copies) >= _MIN_COPIES_IN_LAYER]
    if sum(len(each.copies) for each in named + others) < _MIN_LIPIDS:
        return []
    found = named + [each for each in others if _lies_in_layer(system, each)]
    return found if sum(len(each.copies) for each in found) >= _MIN_LIPIDS else []


def _lies_in_layer(system: SystemFrames, species: Species) -> bool:
    xyz, boxes = system.spread(_FRAMES_FOR_LAYERS, np.array([copy[len(copy) // 2] for copy in species.copies[:200]]))
    if not has_box(boxes).all():
        return False
    lengths = np.sort(np.abs(np.exp(2j * np.pi * xyz @ np.linalg.inv(boxes)).mean(axis=1)).mean(axis=0))
    return bool(lengths[2] - lengths[1] > _MIN_LAYERING)
