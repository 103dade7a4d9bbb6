"""The molecules of a system, and which of them are the solute and its ligands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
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
CROWD = 30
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


@dataclass(frozen=True, eq=False)
class Ligand:
    """All the copies of a molecule that are followed."""

    name: str
    #: The heavy atoms of each.
    copies: list[Ints]
    #: Whether it binds and leaves, which makes the analysis one of binding.
    moves: bool = False

    @property
    def atoms(self) -> Ints:
        return np.sort(np.concatenate(self.copies))


class Composition:
    """All atoms are indices into the topology, rising. `sample` gives a few frames of some atoms.

    As it is made, it knows only the chemistry. `with_roles` gives one that also follows what the molecules do.
    """

    #: The molecule whose binding is studied, or could be.
    ligand: Ligand | None = None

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
        chains, ligands = self._sorted(molecules, polymer)
        in_chains = {int(chain[0]) for chain in chains}
        #: All molecules but the chains and water. Each ion is one.
        self.small_molecules = [each for each in molecules if each[0] not in in_chains] + list(self.ions[:, None])
        near = np.flatnonzero(np.isin(atoms, np.concatenate(chains)) & self.heavy[atoms])
        bound = [ruler(near, np.full(len(near), len(atoms) + at)).min() < _COORDINATED for at in range(len(metals))]
        #: The metal ions that the solute holds.
        self.held_ions = metals[np.array(bound, bool)]
        self._keep(chains, ligands)

    def _keep(self, chains: list[Ints], ligands: list[Ints]) -> None:
        #: The chains, or their pieces between gaps; and the small molecules that are drawn with them.
        self.chains, self.ligands = chains, ligands
        self.solute = np.sort(np.concatenate(chains))
        #: What is drawn and saved: solute, ligands, and the ions that they hold.
        self.kept = np.unique(np.concatenate([self.solute, *ligands, self.held_ions]))
        #: Without water, except what the kept atoms need to keep their indices.
        is_water = self.kinds[self.residue_of] == "water"
        self.dry = np.flatnonzero(~is_water | (np.arange(len(is_water)) < self.kept[-1]))
        residues = np.unique(self.residue_of[self.kept])
        self._numbers_repeat = (
            max(Counter(residue_title(self.topology.residue(at), False) for at in residues).values()) > 1
        )

    def with_roles(self, chains: list[Ints], ligands: list[Ints], ligand: Ligand | None) -> Composition:
        """A chain that binds is among the `chains`, so that it is drawn and measured as one."""
        result = copy(self)
        result.ligand = ligand
        result._keep(chains, ligands)  # noqa: SLF001
        return result

    def formula(self, molecule: Ints) -> tuple[str, ...]:
        """The names of its residues."""
        return tuple(self.topology.residue(at).name for at in np.unique(self.residue_of[molecule]).tolist())

    def elements(self, atoms: Ints) -> list[str]:
        return [getattr(self.topology.atom(atom).element, "symbol", "") for atom in atoms.tolist()]

    def heavy_atoms(self, atoms: Ints) -> Ints:
        """Or all of them, if none is heavy."""
        return atoms[self.heavy[atoms]] if self.heavy[atoms].any() else atoms

    def _sorted(self, molecules: list[Array], polymer: Array) -> tuple[list[Ints], list[Ints]]:
        residues = [np.unique(self.residue_of[molecule]) for molecule in molecules]
        formulas = [self.formula(molecule) for molecule in molecules]
        copies, every = Counter(formulas), range(len(molecules))
        chained = [polymer[own].sum() >= 2 for own in residues]
        rare = [at for at in every if chained[at] or copies[formulas[at]] < CROWD] or list(every)
        chains = {at for at in rare if chained[at] or len(residues[at]) >= 4}
        chains = chains or {max(rare, key=lambda at: len(molecules[at]))}
        in_chain = np.zeros(len(polymer) + 1, bool)
        in_chain[np.concatenate([residues[at] for at in chains])] = True
        # A lone residue between two gaps belongs to the chain.
        chains |= {at for at in rare if polymer[own := residues[at][0]] and in_chain[[own - 1, own + 1]].all()}
        return [molecules[at] for at in sorted(chains)], [molecules[at] for at in rare if at not in chains]

    def number(self, residue: int) -> int:
        return int(self.topology.residue(residue).resSeq) + self._offset

    def title(self, residue: int, in_any_chain: bool = False) -> str:
        """As the topology names and numbers it, with its chain where the number alone isn't enough."""
        with_chain = self._numbers_repeat and self.topology.n_chains > 1 and not in_any_chain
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
