"""Torsions of backbones and side chains."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import Array, Ints
from .composition import Composition
from .residues import atom_named
from .sites import sites_of

#: A sign after an atom's name means the residue before or after.
_NUCLEIC = {
    "α": "O3'- P O5' C5'",
    "β": "P O5' C5' C4'",
    "γ": "O5' C5' C4' C3'",
    "δ": "C5' C4' C3' O3'",
    "ε": "C4' C3' O3' P+",
    "ζ": "C3' O3' P+ O5'+",
}
_SYMMETRIC = {("ASP", "χ2"), ("PHE", "χ2"), ("TYR", "χ2"), ("GLU", "χ3")}


class Torsion(NamedTuple):
    #: Such as "φ2": residues that have a torsion in the topology count from 1.
    name: str
    residue: int
    atoms: tuple[int, ...]


def backbone_torsions(composition: Composition) -> list[Torsion]:
    """φ and ψ, except across a gap in the chain."""
    from mdtraj.geometry import indices_phi, indices_psi

    residue_of = composition.residue_of.tolist()
    found = sorted(
        (residue_of[atoms[alpha]], angle, tuple(atoms))
        for angle, indices, alpha in (("φ", indices_phi, 2), ("ψ", indices_psi, 1))
        for atoms in indices(composition.topology).tolist()
    )
    numbers = {residue: number for number, residue in enumerate(sorted({item[0] for item in found}), start=1)}
    return [
        Torsion(f"{angle}{numbers[residue]}", residue, atoms)
        for residue, angle, atoms in found
        if composition.linked[residue_of[atoms[0]]]
    ]


def torsion_angles(xyz: Array, atoms: Ints) -> Array:
    """In degrees, of whole molecules. `atoms` has four positions in each row."""
    from . import geometry_kernels

    radians = np.empty((len(xyz), len(atoms)), np.float32)
    geometry_kernels.torsions(np.ascontiguousarray(xyz, np.float32), np.ascontiguousarray(atoms, np.int64), radians)
    return np.degrees(radians)


def chain_torsions(composition: Composition) -> list[Torsion]:
    """Of nucleic acids; or failing any named torsion, those of four sites in a row, as of a Cα or bead model."""
    found = []
    for at in np.flatnonzero(composition.kinds == "nucleotide").tolist():
        purine = atom_named(composition.topology.residue(at), "N9") is not None
        for name, places in (*_NUCLEIC.items(), ("χ", f"O4' C1' {'N9 C4' if purine else 'N1 C2'}")):
            atoms = []
            for place in places.split():
                step = place.endswith("+") - place.endswith("-")
                linked = not step or (at + step >= 0 and composition.linked[min(at, at + step)])
                atoms.append(
                    atom_named(composition.topology.residue(at + step), place.rstrip("+-")) if linked else None
                )
            if None not in atoms:
                found.append(Torsion(f"{name} {composition.title(at)}", at, tuple(map(int, atoms))))  # type: ignore[arg-type]
    if found or backbone_torsions(composition) or not (sites := sites_of(composition)).per_residue:
        return found
    return [
        Torsion(f"τ {sites.titles[at + 1]}", int(sites.residues[at + 1]), tuple(sites.atoms[at : at + 4].tolist()))
        for at in range(len(sites) - 3)
        if sites.chains[at] == sites.chains[at + 3]
    ]


def side_chain_torsions(composition: Composition) -> list[Torsion]:
    from mdtraj.geometry import dihedral

    found = sorted(
        (int(composition.residue_of[atoms[0]]), rank, tuple(atoms))
        for rank in range(1, 5)
        for atoms in getattr(dihedral, f"indices_chi{rank}")(composition.topology).tolist()
    )
    return [Torsion(f"χ{rank} {composition.title(residue)}", residue, atoms) for residue, rank, atoms in found]


def period_of(torsion: Torsion, composition: Composition) -> float:
    """Turning a ring or a carboxylate by half only exchanges like atoms."""
    return 180 if (composition.topology.residue(torsion.residue).name, torsion.name[:2]) in _SYMMETRIC else 360
