"""The roles that the user gives."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..molecules.composition import Composition
from ..molecules.sites import selected_atoms

if TYPE_CHECKING:
    import mdtraj

ROLES = ("solute", "ligand", "membrane", "ion", "solvent")


def checked_selection(topology: mdtraj.Topology, selection: Any, role: str) -> str | tuple[int, ...] | bool:
    """In a form that can be compared and saved. A ligand of False is none."""
    if role == "ligand" and selection is False:
        return False
    if isinstance(selection, bool):
        raise InputError(f"{role}= needs a selection such as 'resname LIG', or atom indices; not {selection}.")
    atoms = selected_atoms(topology, selection, role)
    return selection if isinstance(selection, str) else tuple(atoms.tolist())


def checked_roles(chemistry: Composition, selections: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that are None."""
    topology = chemistry.topology
    given = {role: checked_selection(topology, value, role) for role, value in selections.items() if value is not None}
    atoms = {role: selected_atoms(topology, value, role) for role, value in given.items() if value is not False}
    for first, second in combinations(atoms, 2):
        if len(shared := np.intersect1d(atoms[first], atoms[second])):
            raise InputError(
                f"{topology.atom(int(shared[0]))} is selected both as {first} and as {second}. Give it one role."
            )
    in_chains = chemistry.residue_of[np.concatenate(chemistry.chains)]
    if "ligand" in atoms and np.isin(in_chains, chemistry.residue_of[atoms["ligand"]]).all():
        raise InputError("ligand= takes all of the solute, so nothing is left to bind to. Choose the smaller partner.")
    return given
