"""The ligand that a feature or an observable is of."""

from __future__ import annotations

from typing import Any

from ..data.structures import Structures
from ..errors import InputError
from ..molecules.composition import Ligand


def ligand_in(structures: Structures) -> Ligand | None:
    """The one that has that role. Failing that, the largest small molecule, or else a chain that is short."""
    if (ligand := structures.composition.ligand) is not None or "ligand" in structures.given_roles:
        return ligand
    chemistry = structures.chemistry
    longest = max(map(len, chemistry.chains))
    candidates = chemistry.ligands or [chain for chain in chemistry.chains if 3 * len(chain) <= longest]
    if not candidates:
        return None
    formula = chemistry.formula(max(candidates, key=len))
    copies = [chemistry.heavy_atoms(each) for each in candidates if chemistry.formula(each) == formula]
    return Ligand("+".join(formula[:3]), copies)


def the_ligand(structures: Structures, selection: Any = None) -> Ligand:
    if selection is not None:
        structures = structures.with_roles({"ligand": selection})
    if (ligand := ligand_in(structures)) is None:
        raise InputError(
            "This system has no ligand: no molecule besides the solute, ions and solvent. To use some other atoms as "
            "one, pass ligand= with their selection."
        )
    return ligand
