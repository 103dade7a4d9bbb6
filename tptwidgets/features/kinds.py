"""The named kinds of features: which torsions, pairs and atoms each takes of a system."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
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
from ..molecules.sites import Sites, host_sites, selected_atoms, sites_of
from ..molecules.superposition import mean_structure
from .ligands import ligand_in, the_ligand
from .measures import LigandContacts, Measure, OwnFunction, Pairs, Positions, Torsions, function_name
from .motions import slow_motions

Kind = Literal["torsions", "sidechains", "distances", "contacts", "positions", "ligand", "motions"]
_SAMPLE, _MOST_SITES = 600, 500
#: A contact, or a distance in nm, whose standard deviation is under this never changes.
_STILL = 0.005
#: The search for slow motions takes the distances between so many sites, and keeps so many distances and torsions.
_SITES_FOR_MOTIONS, _SLOW_DISTANCES, _SLOW_TORSIONS = 130, 200, 50


@dataclass(eq=False)
class Request:
    """What is to be measured on which system, apart from the kind."""

    structures: Structures
    atoms: Any
    most: int
    #: What the kinds have to say about their choices.
    notices: list[str] = field(default_factory=list)

    @cached_property
    def chosen(self) -> Ints | None:
        return None if self.atoms is None else selected_atoms(self.structures.topology, self.atoms, "atoms")

    def among(self, found: list[torsions.Torsion]) -> list[torsions.Torsion]:
        """Those of the chosen residues."""
        if self.chosen is None:
            return found
        return [each for each in found if each.residue in self.structures.composition.residue_of[self.chosen]]

    def sites(self, most: int) -> Sites:
        found = sites_of(self.structures.composition, self.chosen)
        return found[:: -(-len(found) // most)]


def _torsions(request: Request, found: list[torsions.Torsion], text: str) -> Measure:
    composition, found = request.structures.composition, request.among(found)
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
    formula = f" 1/(1 + (r/{cutoff:g} nm)⁶)" if cutoff else ""
    among = f", those that vary most of {len(pairs):,} pairs" if len(kept) < len(pairs) else ""
    text = f"{counted(len(kept), noun)}{formula} between {'residues' if sites.per_residue else 'atoms'}{among}"
    return _of_pairs(sites, kept, cutoff, text)


def _of_pairs(sites: Sites, pairs: Ints, cutoff: float | None, text: str) -> Measure:
    noun, unit = ("contact", None) if cutoff else ("distance", "nm")
    features = tuple(
        Feature(f"{noun} {sites.titles[one]}–{sites.titles[other]}", unit, None, tuple(atoms))
        for (one, other), atoms in zip(pairs.tolist(), sites.atoms[pairs].tolist(), strict=True)
    )
    return Pairs(text, features, sites.atoms[pairs], cutoff)


def _motions(request: Request) -> list[Measure]:
    composition, sites = request.structures.composition, request.sites(_SITES_FOR_MOTIONS)
    backbone = request.among(torsions.backbone_torsions(composition) + torsions.chain_torsions(composition))
    side_chains = request.among(torsions.side_chain_torsions(composition))
    found = slow_motions(request.structures, sites, backbone, side_chains) if len(sites) > 1 else None
    if found is None:
        request.notices.append("No distance or torsion changes both slowly and often, so contacts were measured.")
        return [_pairs(request, saturating=True)]
    if found.unsampled is not None:
        residue, n = found.unsampled
        request.notices.append(
            f"A slower change at {composition.title(residue)} happens only {counted(n, 'time')}, so the features "
            'leave it out. To study it, use "torsions" or "sidechains" as the features.'
        )
    measures, chosen_for = [], "chosen for their slow autocorrelation"
    if len(slow := np.flatnonzero(found.of_pairs)):
        pairs = sites.pairs()[slow]
        pairs = pairs[_most_telling(pairs, found.of_pairs[slow], min(request.most, _SLOW_DISTANCES))]
        measures.append(
            _of_pairs(sites, pairs, None, f"{counted(len(pairs), 'distance')} between residues, {chosen_for}")
        )
    memories = np.concatenate([found.of_backbone, found.of_side_chains])
    slowest = np.argsort(-memories, kind="stable")[: min(np.count_nonzero(memories), request.most, _SLOW_TORSIONS)]
    if kept := [(backbone + side_chains)[at] for at in np.sort(slowest)]:
        measures.append(_torsions(request, kept, f"torsion{'s' * (len(kept) > 1)}, {chosen_for}"))
    return measures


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
    name, ligand = (found := the_ligand(structures)).name, found.atoms
    sites = host_sites(structures.composition, ligand) if request.chosen is None else request.sites(10 * request.most)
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


KINDS: dict[str, Callable[[Request], list[Measure]]] = {
    "contacts": lambda request: [_pairs(request, saturating=True)],
    "distances": lambda request: [_pairs(request, saturating=False)],
    "torsions": lambda request: [_backbone(request)],
    "sidechains": lambda request: [_side_chains(request)],
    "positions": lambda request: [_positions(request)],
    "ligand": lambda request: [_ligand(request)],
    "motions": _motions,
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
        "ligand": ligand_in(structures),
        "motions": n_sites > 2,
    }
    return [kind for kind, found in possible.items() if found]
