"""The atoms that stand for the solute in contacts, distances and fits: one per residue, or all of a small molecule."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.types import Array, Ints
from ..errors import InputError
from .composition import Composition
from .residues import BACKBONE_BEADS, CAPS, atom_named

if TYPE_CHECKING:
    import mdtraj

_FEWEST_RESIDUES = 5


@dataclass(frozen=True)
class Sites:
    atoms: Ints
    residues: Ints
    #: Sites of one chain have the same number.
    chains: Ints
    titles: list[str]
    per_residue: bool

    def __len__(self) -> int:
        return len(self.atoms)

    def __getitem__(self, rows: Any) -> Sites:
        titles = np.array(self.titles)[rows].tolist()
        return Sites(self.atoms[rows], self.residues[rows], self.chains[rows], titles, self.per_residue)

    def pairs(self, apart: int = 3) -> Ints:
        """Positions of sites that aren't neighbours in a chain; or all pairs, if there are no others."""
        first, second = np.triu_indices(len(self), 1)
        far = (self.chains[first] != self.chains[second]) | (self.residues[second] - self.residues[first] >= apart)
        return np.column_stack([first, second])[far if self.per_residue and far.any() else slice(None)]


def selected_atoms(topology: mdtraj.Topology, selection: Any, name: str) -> Ints:
    """From an MDTraj selection or atom indices. `name` is the argument's, for errors."""
    try:
        if isinstance(selection, str):
            atoms = topology.select(selection)
        else:
            atoms = np.arange(topology.n_atoms)[np.asarray(selection)].ravel()
    except Exception as error:
        raise InputError(
            f"Can't select {name}={selection!r}. Give an MDTraj selection such as 'name CA and resSeq 5 to 29', or "
            f"atom indices below {topology.n_atoms:,}."
        ) from error
    if not len(atoms):
        raise InputError(f"{name}={selection!r} selects no atom. The first is {topology.atom(0)}.")
    return np.unique(atoms)


def _site(composition: Composition, at: int) -> int | None:
    residue, kind = composition.topology.residue(at), composition.kinds[at]
    if kind == "amino acid" and (residue.n_atoms > 1 or residue.name in CAPS):
        return atom_named(residue, *BACKBONE_BEADS)
    # The atom of a base that faces its partner.
    pairing = ("N1",) if atom_named(residue, "N9") is not None else ("N3",)
    if kind == "nucleotide" and (found := atom_named(residue, *pairing, "C1'", "C4'", "P")) is not None:
        return found
    heavy = [atom.index for atom in residue.atoms if composition.heavy[atom.index]]
    return heavy[len(heavy) // 2] if heavy else None


def sites_of(composition: Composition, atoms: Ints | None = None) -> Sites:
    if atoms is None:
        heavy = composition.solute[composition.heavy[composition.solute]]
        residues = np.unique(composition.residue_of[composition.solute]).tolist()
        atoms = np.array([site for at in residues if (site := _site(composition, at)) is not None], dtype=int)
        atoms = atoms if len(atoms) >= _FEWEST_RESIDUES or len(heavy) <= len(residues) else heavy
    own: Array = composition.residue_of[atoms]
    per_residue = len(np.unique(own)) == len(own)
    titles = [
        composition.title(residue) + ("" if per_residue else f" {composition.topology.atom(atom).name}")
        for residue, atom in zip(own.tolist(), atoms.tolist(), strict=True)
    ]
    chains = np.concatenate([[0], np.cumsum(~composition.linked)])[own]
    return Sites(atoms, own, chains, titles, per_residue)


def host_sites(composition: Composition, ligand: Ints) -> Sites:
    """The solute's, unless they are of the ligand's own residues."""
    sites = sites_of(composition)
    return sites[~np.isin(sites.residues, composition.residue_of[ligand])]
