"""Observables of structures: a named number per frame, for rules, projections and events.

Each takes data with structures, and returns an `Observable`. Atoms are an MDTraj selection, such as
``"name CA and resSeq 5 to 29"``, or indices. A reference is a structure file, an MDTraj trajectory, or a
(trajectory, frame) of the data; its atoms are matched by residue and name. Lengths are in nm.
"""

from .features.bonds import contacts, hydrogen_bonds, native_contacts, secondary_structure
from .features.shapes import distance, gyration, ligand_rmsd, rmsd

__all__ = [
    "contacts",
    "distance",
    "gyration",
    "hydrogen_bonds",
    "ligand_rmsd",
    "native_contacts",
    "rmsd",
    "secondary_structure",
]
