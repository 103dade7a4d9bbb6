"""Backbone torsions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import Array, Ints
from .composition import Composition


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
    import mdtraj

    if not len(atoms):
        return np.empty((len(xyz), 0), np.float32)
    return np.degrees(mdtraj.compute_dihedrals(mdtraj.Trajectory(xyz, None), atoms, periodic=False))
