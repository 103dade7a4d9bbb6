"""The structures of a sample of frames, from which states are described."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.cache import Cache
from .._base.types import Array, Floats, Ints
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..features.kinds import contact_cutoff
from ..markov.model import Model
from ..molecules.geometry import between
from ..molecules.secondary import backbone_topology, secondary_codes
from ..molecules.sites import sites_of
from ..molecules.torsions import backbone_torsions, torsion_angles

_FRAMES, _MOST_SITES, _MOST_PAIRS = 4000, 400, 2500
#: How many positions may be decoded for the sample, and how many of them kept.
_DECODED, _KEPT = 100_000_000, 12_000_000


class Survey:
    def __init__(self, structures: Structures, data: Trajectories) -> None:
        self.structures, self.composition, self._data = structures, structures.composition, data
        sites = sites_of(self.composition)
        self.sites = sites[:: -(-len(sites) // _MOST_SITES)]
        kept = self.composition.kept
        self._codes: Cache[Ints] = Cache(8)
        self.atoms = np.union1d(kept[self.composition.heavy[kept]], self.sites.atoms)

    @cached_property
    def frames(self) -> Ints:
        """Counted through all trajectories."""
        frames = self._data.frames_with_structures()
        affordable = max(min(_DECODED // self.structures.topology.n_atoms, _KEPT // len(self.atoms)), 500)
        edges = np.arange((count := min(_FRAMES, affordable, len(frames))) + 1) * len(frames) // count
        return frames[np.random.default_rng(0).integers(edges[:-1], edges[1:])]

    @cached_property
    def _xyz(self) -> Array:
        return self.structures.frames(np.column_stack(self._data.locate(self.frames)), self.atoms).xyz

    def rows_in(self, model: Model) -> Ints:
        """The model's row of each frame, or -1."""
        micro = model.micro
        assert micro is not None
        codes = self._codes.get(micro, lambda: micro.codes_at(self.frames))
        return np.append(model.labels.find(micro.labels), -1)[codes]

    def xyz(self, atoms: Ints, rows: Ints | slice = slice(None)) -> Array:
        """Of heavy atoms that aren't solvent."""
        return self._xyz[rows].take(np.searchsorted(self.atoms, atoms), axis=1)

    @cached_property
    def cutoff(self) -> float:
        return contact_cutoff(self.structures, self.sites, self.xyz(self.sites.atoms))

    @cached_property
    def pairs(self) -> Ints:
        """Positions of the sites that touch most often."""
        pairs, xyz = self.sites.pairs(), self.xyz(self.sites.atoms, slice(None, None, -(-len(self.frames) // 200)))
        if len(pairs) <= _MOST_PAIRS:
            return pairs
        return pairs[np.sort(np.argsort(-between(xyz, pairs, self.cutoff).mean(axis=0), kind="stable")[:_MOST_PAIRS])]

    @cached_property
    def contacts(self) -> Floats:
        """For each frame and pair, from 0 to 1."""
        return between(self.xyz(self.sites.atoms), self.pairs, self.cutoff)

    def order(self, inside: Array) -> float:
        """How many contacts are formed in nearly all of these frames."""
        return float((self.contacts[inside].mean(axis=0) ** 2).sum()) if inside.any() else 0.0

    @cached_property
    def ordered(self) -> Ints:
        """The rows of like frames that have the most contacts in common: the fold, if there is one."""
        contacts, count = self.contacts, min(max(len(self.frames) // 40, 20), len(self.frames))
        tried = contacts[np.argsort(-contacts.sum(axis=1), kind="stable")[:: -(-len(contacts) // 200)][:100]]
        gaps = (contacts**2).sum(axis=1) - 2 * tried @ contacts.T
        groups = np.argsort(gaps, axis=1, kind="stable")[:, :count]
        return groups[int(np.argmax([(contacts[rows].mean(axis=0) ** 2).sum() for rows in groups]))]

    def secondary_shares(self, rows: Ints) -> Floats | None:
        """For helix and for strand, the share of these frames in which each site has it. None without a backbone."""
        if self._backbone is None:
            return None
        atoms, topology = self._backbone
        codes, shares = secondary_codes(self.xyz(atoms, rows), topology), np.zeros((2, len(self.composition.kinds)))
        shares[:, self.composition.residue_of[atoms[1::4]]] = [(codes == code).mean(axis=0) for code in "HE"]
        return shares[:, self.sites.residues]

    @cached_property
    def _backbone(self) -> tuple[Ints, Any] | None:
        return backbone_topology(self.composition)

    @cached_property
    def ramachandran(self) -> list[tuple[str, list[int], Floats]]:
        """For each residue that has both: its title, its α carbon among the kept atoms, and φ and ψ in each frame."""
        torsions, found = backbone_torsions(self.composition), []
        for phi, psi in pairwise(torsions):
            if phi.residue == psi.residue:
                atoms = np.array([*phi.atoms, psi.atoms[-1]])
                angles = torsion_angles(self.xyz(atoms), np.array([[0, 1, 2, 3], [1, 2, 3, 4]]))
                alpha = np.searchsorted(self.composition.kept, atoms[2:3]).tolist()
                found.append((self.composition.title(phi.residue), alpha, angles))
        return found
