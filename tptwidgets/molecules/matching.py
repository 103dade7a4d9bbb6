"""The same atoms in another topology: a reference structure, or a mutant."""

from __future__ import annotations

from difflib import SequenceMatcher
from typing import TYPE_CHECKING

import numpy as np

from .._base.labels import listing
from .._base.types import Ints
from ..errors import InputError
from .composition import residue_kinds

if TYPE_CHECKING:
    import mdtraj
    from mdtraj.core.topology import Residue


def _dry_residues(topology: mdtraj.Topology) -> list[Residue]:
    kinds = residue_kinds(topology)
    return [each for each in topology.residues if kinds[each.index] != "water"] or list(topology.residues)


def _paired_residues(ours: list[Residue], theirs: list[Residue]) -> dict[int, Residue]:
    """By number if their names bear that out, and else by aligning the sequences."""
    numbered = {each.resSeq: each for each in theirs}
    unique = len(numbered) == len(theirs) and len({each.resSeq for each in ours}) == len(ours)
    by_number = [(each, numbered[each.resSeq]) for each in ours if unique and each.resSeq in numbered]
    blocks = SequenceMatcher(None, [each.name for each in ours], [each.name for each in theirs], autojunk=False)
    aligned = [
        pair
        for _, start, stop, their_start, their_stop in blocks.get_opcodes()
        if stop - start == their_stop - their_start
        for pair in zip(ours[start:stop], theirs[their_start:their_stop], strict=True)
    ]
    best = max(by_number, aligned, key=lambda pairs: sum(one.name == other.name for one, other in pairs))
    return {one.index: other for one, other in best}


def matching_atoms(topology: mdtraj.Topology, atoms: Ints, other: mdtraj.Topology) -> Ints:
    """The index in `other` of each of the atoms, or -1."""
    if other is topology:
        return np.asarray(atoms)
    residues, found = _paired_residues(_dry_residues(topology), _dry_residues(other)), []
    for atom in map(topology.atom, atoms.tolist()):
        own = [each for each in atom.residue.atoms if each.name == atom.name]
        theirs = [each for each in getattr(residues.get(atom.residue.index), "atoms", ()) if each.name == atom.name]
        rank = [each.index for each in own].index(atom.index)
        found.append(theirs[rank].index if rank < len(theirs) else -1)
    return np.array(found, dtype=int)


def require_all(topology: mdtraj.Topology, atoms: Ints, matched: Ints, other: str, advice: str) -> Ints:
    if missing := [str(topology.atom(atom)) for atom in atoms[matched < 0].tolist()]:
        raise InputError(f"{other} has no atom to match {listing(missing, 4)}. {advice}")
    return matched
