"""Secondary structure, by MDTraj's DSSP."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.types import Array, Ints
from .composition import Composition
from .residues import atom_named

if TYPE_CHECKING:
    import mdtraj


def backbone_topology(composition: Composition) -> tuple[Ints, mdtraj.Topology] | None:
    """N, CA, C and O of each residue that has them; and their topology, with a new chain after each gap."""
    import mdtraj

    atoms, topology, before = list[int | None](), mdtraj.Topology(), -2
    for at in np.unique(composition.residue_of[composition.solute]).tolist():
        residue = composition.topology.residue(at)
        own = [atom_named(residue, *names) for names in (["N"], ["CA"], ["C"], ["O", "OC1", "O1", "OT1"])]
        if None not in own:
            if at != before + 1 or not composition.linked[before]:
                chain = topology.add_chain()
            added = topology.add_residue("PRO" if residue.name == "PRO" else "ALA", chain)
            for name in ("N", "CA", "C", "O"):
                topology.add_atom(name, mdtraj.element.get_by_symbol(name[0]), added)
            atoms, before = atoms + own, at
    return (np.array(atoms), topology) if atoms else None


def secondary_codes(xyz: Array, topology: mdtraj.Topology) -> Array:
    """ "H", "E" or "C" for each frame and residue."""
    import mdtraj

    return mdtraj.compute_dssp(mdtraj.Trajectory(xyz, topology))
