"""The named kinds of features: which torsions, pairs and atoms each takes of a system."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .._base.results import counted
from .._base.types import Floats, Ints
from ..data.feature import Feature
from ..data.structures import Structures
from ..errors import InputError
from ..molecules import torsions
from ..molecules.geometry import ATOM_CONTACT, RESIDUE_CONTACT, between, nearest
from ..molecules.sites import Sites, selected_atoms, sites_of
from ..molecules.superposition import mean_structure
from .ligands import host_sites, ligands_of, the_ligand
from .measures import LigandContacts, Measure, OwnFunction, Pairs, Positions, Torsions, function_name

Kind = Literal["torsions", "sidechains", "distances", "contacts", "positions", "ligand"]
_SAMPLE, _MOST_SITES = 600, 500
#: A contact, or a distance in nm, whose standard deviation is under this never changes.
_STILL = 0.005


@dataclass(eq=False)
class Request:
    """What is to be measured on which system, apart from the kind."""

    structures: Structures
    atoms: Any
    ligand: Any
    most: int

    @cached_property
    def chosen(self) -> Ints | None:
        return None if self.atoms is None else selected_atoms(self.structures.topology, self.atoms, "atoms")

    def sites(self, most: int) -> Sites:
        found = sites_of(self.structures.composition, self.chosen)
        return found[:: -(-len(found) // most)]


def _torsions(request: Request, found: list[torsions.Torsion], text: str) -> Measure:
    composition, chosen = request.structures.composition, request.chosen
    if chosen is not None:
        found = [each for each in found if each.residue in composition.residue_of[chosen]]
    if not found:
        raise InputError(f"This system has no {text}. Try 'distances' or 'contacts'.")
    features = tuple(
        Feature(name, "°", torsions.period_of(each, composition), atoms, "" if " " in name else composition.title(at))
        for each in found
        for name, at, atoms in [each]
    )
    return Torsions(f"{len(found):,} {text}", features, np.array([each.atoms for each in found]))


def _backbone(request: Request) -> Measure:
    composition = request.structures.composition
    found = torsions.backbone_torsions(composition) + torsions.chain_torsions(composition)
    return _torsions(request, found, "backbone torsions")


def _side_chains(request: Request) -> Measure:
    return _torsions(request, torsions.side_chain_torsions(request.structures.composition), "side-chain torsions")


def contact_cutoff(structures: Structures, sites: Sites, xyz: Floats) -> float:
    """Beads of an unknown model can be any distance apart. A contact is then as many steps as for α carbons."""
    if not sites.per_residue:
        return ATOM_CONTACT
    bonded = np.flatnonzero((np.diff(sites.chains) == 0) & (np.diff(sites.residues) == 1))
    if not len(bonded) or (structures.composition.kinds[sites.residues] != "other").any():
        return RESIDUE_CONTACT
    step = float(np.median(between(xyz[:20], np.column_stack([bonded, bonded + 1]))))
    return RESIDUE_CONTACT if 0.3 < step < 0.5 else float(f"{RESIDUE_CONTACT * step / 0.38:.2g}")


def _most_telling(pairs: Ints, scores: Floats, most: int) -> Ints:
    """Each site's best pairs in turn, so that one floppy tail doesn't take them all."""
    order = np.argsort(-scores, kind="stable")
    ends = pairs[order].ravel()
    by_site = np.argsort(ends, kind="stable")
    ranks = np.empty(len(ends), int)
    ranks[by_site] = np.arange(len(ends)) - np.searchsorted(ends[by_site], ends[by_site])
    return np.sort(order[np.argsort(ranks.reshape(-1, 2).min(axis=1), kind="stable")[:most]])


def _pairs(request: Request, saturating: bool) -> Measure:
    sites, noun = request.sites(_MOST_SITES), "contact" if saturating else "distance"
    if len(sites) < 2:
        raise InputError(f"A {noun} needs two atoms, and there is only {sites.titles[0]}. Try 'ligand', or atoms=.")
    xyz, pairs = request.structures.spread(_SAMPLE, sites.atoms).xyz, sites.pairs()
    cutoff = contact_cutoff(request.structures, sites, xyz) if saturating else None
    parts = (between(xyz, pairs[start : start + 8192], cutoff) for start in range(0, len(pairs), 8192))
    spreads, means = np.concatenate([[part.std(axis=0), part.mean(axis=0)] for part in parts], axis=1)
    changing = spreads >= min(_STILL, 0.1 * spreads.max())
    scores = spreads if saturating else spreads / np.maximum(means, 1e-6)
    kept = pairs[changing][_most_telling(pairs[changing], scores[changing], request.most)]
    features = tuple(
        Feature(f"{noun} {sites.titles[one]}–{sites.titles[other]}", None if saturating else "nm", None, tuple(atoms))
        for (one, other), atoms in zip(kept.tolist(), sites.atoms[kept].tolist(), strict=True)
    )
    formula = f" 1/(1 + (r/{cutoff:g} nm)⁶)" if cutoff else ""
    among = f", those that vary most of {len(pairs):,} pairs" if len(kept) < len(pairs) else ""
    text = f"{counted(len(kept), noun)}{formula} between {'residues' if sites.per_residue else 'atoms'}{among}"
    return Pairs(text, features, sites.atoms[kept], cutoff)


def _positions(request: Request) -> Measure:
    sites = request.sites(max(request.most // 3, 3))
    if len(sites) < 3:
        raise InputError(f"Superposing needs at least 3 atoms, and there are {len(sites)}.")
    features = tuple(
        Feature(f"{axis} {title}", "nm", None, (atom,))
        for title, atom in zip(sites.titles, sites.atoms.tolist(), strict=True)
        for axis in "xyz"
    )
    reference = mean_structure(request.structures.spread(_SAMPLE, sites.atoms).xyz)
    return Positions(f"the positions of {len(sites):,} atoms, fitted to their mean", features, sites.atoms, reference)


def _ligand(request: Request) -> Measure:
    structures = request.structures
    if request.ligand is None:
        name, ligand = (found := the_ligand(structures)).name, found.atoms
    else:
        ligand = selected_atoms(structures.topology, request.ligand, "ligand")
        name = structures.topology.atom(int(ligand[0])).residue.name
    sites = host_sites(structures, ligand) if request.chosen is None else request.sites(10 * request.most)
    if not len(sites := sites[~np.isin(sites.atoms, ligand)]):
        raise InputError("The ligand is the whole solute, so it has nothing to touch. Pass another ligand=.")
    needed = np.union1d(sites.atoms, ligand)
    own = (np.searchsorted(needed, atoms) for atoms in (sites.atoms, ligand))
    spreads = nearest(structures.spread(_SAMPLE, needed).xyz, next(own), next(own), RESIDUE_CONTACT).std(axis=0)
    best = np.argsort(-spreads, kind="stable")[: request.most]
    sites = sites[np.sort(best[spreads[best] >= min(_STILL, 0.1 * spreads.max())])]
    features = tuple(
        Feature(f"contact {title}–{name}", None, None, (atom, *ligand.tolist()))
        for title, atom in zip(sites.titles, sites.atoms.tolist(), strict=True)
    )
    text = f"{counted(len(sites), 'contact')} 1/(1 + (r/{RESIDUE_CONTACT:g} nm)⁶) with the nearest atom of {name}"
    return LigandContacts(text, features, sites.atoms, ligand, RESIDUE_CONTACT)


KINDS: dict[str, Callable[[Request], Measure]] = {
    "contacts": lambda request: _pairs(request, saturating=True),
    "distances": lambda request: _pairs(request, saturating=False),
    "torsions": _backbone,
    "sidechains": _side_chains,
    "positions": _positions,
    "ligand": _ligand,
}


def of_function(structures: Structures, function: Callable[[Any], Any]) -> Measure:
    atoms, name = np.arange(structures.topology.n_atoms), function_name(function)
    untried = OwnFunction(f"the function {name}", (), atoms, function, structures.topology, structures.box_applies)
    width = untried(structures.spread(3, atoms), atoms).shape[1]
    return replace(untried, features=tuple(Feature(f"{name} {at + 1}" if width > 1 else name) for at in range(width)))


def kinds_for(structures: Structures) -> list[Kind]:
    """Those that the system has the atoms for."""
    composition = structures.composition
    possible: dict[Kind, Any] = {
        "contacts": (n_sites := len(sites_of(composition))) > 1,
        "distances": n_sites > 1,
        "torsions": torsions.backbone_torsions(composition) or torsions.chain_torsions(composition),
        "sidechains": torsions.side_chain_torsions(composition),
        "positions": n_sites > 2,
        "ligand": ligands_of(structures),
    }
    return [kind for kind, found in possible.items() if found]
