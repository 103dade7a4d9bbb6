"""Which molecule is the ligand, and whether it comes and goes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Ints
from ..data.structures import Structures
from ..errors import InputError
from ..molecules.geometry import ATOM_CONTACT, RESIDUE_CONTACT, nearest
from ..molecules.sites import Sites, sites_of

#: In nm. A ligand this far from the nearest α carbon is beyond the reach of the side chains.
OUT_OF_CONTACT = 0.9
_LOOKED_AT = 600
#: A ligand has moved where it keeps less than this share of the contacts of its usual pose.
_KEPT = 0.3


@dataclass(frozen=True)
class Ligand:
    """All copies of one molecule."""

    name: str
    #: The heavy atoms of each.
    copies: list[Ints]
    #: Whether it both touches the solute and leaves its place there.
    moves: bool = False

    @property
    def atoms(self) -> Ints:
        return np.sort(np.concatenate(self.copies))


def host_sites(structures: Structures, ligand: Ints) -> Sites:
    """The solute's, unless they are the ligand's own."""
    sites = sites_of(structures.composition)
    return sites[~np.isin(sites.residues, structures.composition.residue_of[ligand])]


def _candidates(structures: Structures) -> list[tuple[Ligand, bool]]:
    """Ligands, and chains that are short beside the longest, with whether each is a chain."""
    composition, kinds = structures.composition, dict[tuple[str, bool], list[Ints]]()
    longest = max(map(len, composition.chains))
    short = [chain for chain in composition.chains if 3 * len(chain) <= longest]
    for at, molecule in enumerate([*composition.ligands, *short]):
        residues = np.unique(composition.residue_of[molecule]).tolist()
        is_chain = at >= len(composition.ligands)
        name = "+".join(composition.topology.residue(each).name for each in residues[:3])
        name = f"{composition.title(residues[0])}–{composition.title(residues[-1])}" if is_chain else name
        heavy = molecule[composition.heavy[molecule]]
        kinds.setdefault((name, is_chain), []).append(heavy if len(heavy) else molecule)
    return [(Ligand(name, copies), is_chain) for (name, is_chain), copies in kinds.items()]


def ligands_of(structures: Structures) -> list[Ligand]:
    """Those that move come first. A short chain counts only if it moves, or if there is nothing else."""
    if not (candidates := _candidates(structures)):
        return []
    kept = structures.composition.kept
    xyz = structures.spread(_LOOKED_AT, kept).xyz
    found: list[tuple[bool, bool, int, int, Ligand]] = []
    for ligand, is_chain in candidates:
        sites = np.searchsorted(kept, host_sites(structures, ligand.atoms).atoms)
        moves = False
        for copy in ligand.copies[:8] if len(sites) else ():
            gaps = nearest(xyz, sites, np.searchsorted(kept, copy))
            contacts = 1 / (1 + (gaps / RESIDUE_CONTACT) ** 6)
            pose = contacts[np.argsort(contacts.sum(axis=1))[int(0.98 * len(contacts))]]
            elsewhere = np.minimum(contacts, pose).sum(axis=1) < _KEPT * pose.sum()
            # The piece of a chain beyond a gap may sway, but it never lets go.
            elsewhere &= gaps.min(axis=1) > 1.5 * RESIDUE_CONTACT if is_chain else True
            touches = gaps.min(axis=1) < ATOM_CONTACT + 0.25
            moves |= bool(min(elsewhere.mean(), touches.mean()) >= 0.003)
        found.append(
            (not moves, is_chain, -len(ligand.copies[0]), len(found), Ligand(ligand.name, ligand.copies, moves))
        )
    ranked = sorted(found)
    return [entry[-1] for entry in ranked if entry[-1].moves or not entry[1]] or [ranked[0][-1]]


def the_ligand(structures: Structures) -> Ligand:
    if not (found := ligands_of(structures)):
        raise InputError(
            "This system has no ligand: no molecule besides the solute, ions and solvent. To use some other atoms as "
            "one, pass ligand= with their selection."
        )
    return found[0]
