"""Solute, ligands, ions and solvent: the one division of a system's atoms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import Array, Ints
from ..io.frames.source import Frames
from .bonding import UsualDistances, bonding
from .residues import BACKBONE_BEADS, atom_named, is_heavy, is_salt, kind_of, residue_title

if TYPE_CHECKING:
    import mdtraj

#: So many copies of a small molecule are a solvent or a membrane.
_CROWD = 30
#: In nm. An ion this near to the solute in most frames is bound.
_COORDINATED = 0.3


def residue_kinds(topology: mdtraj.Topology) -> Array:
    kind = cache(kind_of)
    kinds = np.array([kind(each.name, tuple(atom.name for atom in each.atoms)) for each in topology.residues], "U10")
    # Among beads that go by one-letter codes, W and K are neither water nor potassium.
    lettered = np.array([len(each.name) == each.n_atoms == 1 for each in topology.residues])
    if len({topology.residue(at).name for at in np.flatnonzero(lettered)}) >= 8:
        unknown = lettered & (kinds == "other")
        kinds[lettered & (np.convolve(unknown, np.ones(11))[5:-5] > 0)] = "amino acid"
    return kinds


class Composition:
    """All atoms are indices into the topology, rising. `sample` gives a few frames of some atoms."""

    def __init__(self, topology: mdtraj.Topology, sample: Callable[[Ints], Frames], offset: int = 0) -> None:
        """`offset` takes MDTraj's residue numbers to those of the topology's file."""
        self._offset = offset
        self.topology, self.kinds = topology, residue_kinds(topology)
        self.residue_of = np.array([atom.residue.index for atom in topology.atoms])
        if np.isin(self.kinds, ("water", "ion")).all():
            self.kinds = np.full(len(self.kinds), "other")
        kinds, polymer = self.kinds[self.residue_of], np.isin(self.kinds, ("amino acid", "nucleotide"))
        self.ions = np.flatnonzero(kinds == "ion")
        atoms = np.flatnonzero((kinds != "water") & (kinds != "ion"))
        self.heavy = np.ones(topology.n_atoms, bool)
        self.heavy[atoms] = [is_heavy(topology.atom(index)) for index in atoms.tolist()]
        self.heavy |= not self.heavy[atoms].any()

        metals = np.array([ion for ion in self.ions.tolist() if not is_salt(topology.atom(ion).residue)], int)
        looked_at = np.union1d(atoms, metals)
        frames = sample(looked_at)
        ruler = UsualDistances(
            Frames(frames.xyz[:, np.searchsorted(looked_at, np.append(atoms, metals))], frames.boxes)
        )
        bonds = bonding(topology, atoms, self.heavy[atoms], polymer, ruler)
        self.linked, self.names_fit = bonds.linked, bonds.names_fit

        first_of_residue = np.unique(self.residue_of, return_index=True)[1][self.residue_of]
        #: The atom that each hangs on, or -1; and all atoms, each after that one.
        self.parents = np.where(first_of_residue == np.arange(topology.n_atoms), -1, first_of_residue)
        self.parents[atoms] = np.where(bonds.parents < 0, -1, atoms[bonds.parents])
        self.order = np.concatenate([atoms[bonds.order], np.setdiff1d(np.arange(topology.n_atoms), atoms)])

        by_molecule = atoms[np.argsort(bonds.molecules, kind="stable")]
        molecules = np.split(by_molecule, np.cumsum(np.bincount(bonds.molecules))[:-1])
        #: The molecules of the solute, or their pieces between gaps; and the other molecules that aren't solvent.
        self.chains, self.ligands = self._sorted(molecules, polymer)
        self.solute = np.sort(np.concatenate(self.chains))
        near = np.flatnonzero(np.isin(atoms, self.solute) & self.heavy[atoms])
        bound = [ruler(near, np.full(len(near), len(atoms) + at)).min() < _COORDINATED for at in range(len(metals))]
        #: What is drawn and saved: solute, ligands, and the ions that they hold.
        self.kept = np.sort(np.concatenate([self.solute, *self.ligands, metals[np.array(bound, bool)]]))
        #: Without water, except what the kept atoms need to keep their indices.
        self.dry = np.flatnonzero((kinds != "water") | (np.arange(len(kinds)) < self.kept[-1]))
        titles = Counter(residue_title(topology.residue(at), False) for at in np.unique(self.residue_of[self.kept]))
        self._numbers_repeat = max(titles.values()) > 1

    def _sorted(self, molecules: list[Array], polymer: Array) -> tuple[list[Ints], list[Ints]]:
        residues = [np.unique(self.residue_of[molecule]) for molecule in molecules]
        formulas = [tuple(self.topology.residue(at).name for at in own.tolist()) for own in residues]
        copies, every = Counter(formulas), range(len(molecules))
        chained = [polymer[own].sum() >= 2 for own in residues]
        rare = [at for at in every if chained[at] or copies[formulas[at]] < _CROWD] or list(every)
        chains = {at for at in rare if chained[at] or len(residues[at]) >= 4}
        chains = chains or {max(rare, key=lambda at: len(molecules[at]))}
        in_chain = np.zeros(len(polymer) + 1, bool)
        in_chain[np.concatenate([residues[at] for at in chains])] = True
        # A lone residue between two gaps belongs to the chain.
        chains |= {at for at in rare if polymer[own := residues[at][0]] and in_chain[[own - 1, own + 1]].all()}
        return [molecules[at] for at in sorted(chains)], [molecules[at] for at in rare if at not in chains]

    def number(self, residue: int) -> int:
        return int(self.topology.residue(residue).resSeq) + self._offset

    def title(self, residue: int) -> str:
        """As the topology names and numbers it, with its chain where the number alone isn't enough."""
        with_chain = self._numbers_repeat and self.topology.n_chains > 1
        return residue_title(self.topology.residue(residue), with_chain, self._offset)

    def backbone(self) -> Ints:
        """A protein's backbone with its caps; of anything else, the solute's heavy atoms."""
        own = [self.topology.atom(index) for index in self.solute.tolist()]
        backbone = [
            atom.index
            for atom in own
            if atom.name in ("N", "C", "O", "CH3", *BACKBONE_BEADS)
            and (atom.residue.is_protein or atom_named(atom.residue, *BACKBONE_BEADS) is not None)
        ]
        options = (np.array(backbone), *(atoms[self.heavy[atoms]] for atoms in (self.solute, self.kept)))
        return next((atoms for atoms in options if len(atoms) >= 3), self.kept)
