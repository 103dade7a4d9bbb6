"""The role of each kind of molecule: the user's word for it, or else from what it does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.types import Array, Ints
from ..errors import InputError
from ..molecules.composition import Composition, Ligand
from ..molecules.sites import Sites, selected_atoms, sites_of
from .behaviour import Behaviour, behaviour_of, moves_slowly
from .frames import SystemFrames, bounds_of
from .result import Assignment, Roles
from .species import Species, species_in

#: A site that fills or empties less often than this is the subject only if the solute does nothing slow itself.
_MIN_CHANGES = 3
#: In steps. Among many copies, or many ions, some rest for a while by chance, so a site must hold them for longer.
_MIN_RESIDENCE_OF_MEDIUM = 10
#: More copies than this are a solvent, whatever sites they have.
_MAX_COPIES = 500
#: A motion of the solute is slow if the runs last no more than this many times as long.
_RUNS_PER_SLOW_MOTION = 300
_USUAL_ROLES = {
    "salt": ("ion", "It is salt."),
    "metal": ("ion", "It is an ion with no site that it enters or leaves."),
    "lipid": ("membrane", "It is one of a layer of lipids."),
    "crowd": ("solvent", "It has many copies, and no site that they enter or leave."),
    "guest": ("solvent", "It only passes by, and has no site."),
    "chain": ("solute", "It is a chain that neither binds nor leaves."),
}
#: The kinds that are no medium, and so were put there for a purpose.
_FEW = ("guest", "chain")
#: Where nothing binds or leaves, any other molecule is likelier to be the ligand than these.
_USUAL_COFACTORS = ("NAD", "NAH", "NAI", "NAP", "NDP", "NADH", "FAD", "FMN", "HEM", "HEME", "HEC", "PLP", "SAM", "COA")
_COFACTOR = "It stays bound, as a cofactor does."
_CHOSEN = "You chose it."


@dataclass(frozen=True, eq=False)
class _Decision:
    species: Species
    role: str
    reason: str
    #: For a ligand: whether it binds and leaves.
    moves: bool = False


def decide_roles(system: SystemFrames, given: Mapping[str, Any]) -> Roles:
    chemistry, species = system.chemistry, species_in(system)
    chosen, rest = _chosen(chemistry, species, given)
    if not any(each.role == "solute" for each in chosen):
        if not (candidates := [each for each in rest if each.kind == "chain"] or rest):
            raise InputError("No molecule is left to be the solute. Choose fewer atoms for the other roles.")
        largest = max(candidates, key=lambda each: len(each.copies[0]))
        chosen.append(_Decision(replace(largest, copies=largest.copies[:1]), "solute", "It is the largest molecule."))
        others = [largest.with_copies(chemistry, largest.copies[1:])] if len(largest.copies) > 1 else []
        rest = others + [each for each in rest if each is not largest]
    judge = _Judge(system, [each.species for each in chosen if each.role == "solute"])
    decisions = [judge.of_chosen(each) for each in chosen] + judge.of_rest(rest, may_be_ligand="ligand" not in given)
    options = {_selection(chemistry, each): each.name for each in _possible_ligands(chemistry, species)}
    roles = Roles(_assignments(chemistry, decisions), _composition(chemistry, decisions), options)
    return roles.with_notices(judge.notices)


def _chosen(
    chemistry: Composition, species: list[Species], given: Mapping[str, Any]
) -> tuple[list[_Decision], list[Species]]:
    """What the user has given a role, and the rest. A ligand may be part of a molecule, whose rest is then open."""
    decisions: list[_Decision] = []
    for role, selection in given.items():
        if selection is False:
            continue
        is_selected = np.zeros(chemistry.topology.n_atoms, bool)
        is_selected[selected_atoms(chemistry.topology, selection, role)] = True
        rest, n_before = [], len(decisions)
        for each in species:
            taken = [copy for copy in each.copies if is_selected[copy].any()]
            left = [copy for copy in each.copies if not is_selected[copy].any()]
            if role == "ligand" or each.kind == "chain":
                left += [copy[~is_selected[copy]] for copy in taken if _is_split(chemistry, each, copy, is_selected)]
                taken = [copy[is_selected[copy]] for copy in taken]
            if taken:
                decisions.append(_Decision(each.with_copies(chemistry, taken), role, _CHOSEN))
            if left:
                rest.append(each.with_copies(chemistry, left))
        if len(decisions) == n_before and role in ("solute", "ligand"):
            atoms = np.flatnonzero(is_selected)
            waters: list[Ints] = list(np.split(atoms, np.flatnonzero(np.diff(chemistry.residue_of[atoms])) + 1))
            decisions.append(_Decision(Species(chemistry.formula(waters[0])[0], waters, "guest"), role, _CHOSEN))
        species = rest
    return decisions, species


def _is_split(chemistry: Composition, species: Species, copy: Ints, is_selected: Array) -> bool:
    """Whether a chain has residues that are not selected."""
    residues = chemistry.residue_of[copy]
    return species.kind == "chain" and not np.isin(residues, residues[is_selected[copy]]).all()


class _Judge:
    def __init__(self, system: SystemFrames, solute: list[Species]) -> None:
        self._system, self._chemistry = system, system.chemistry
        self._solute = np.concatenate([each.atoms for each in solute])
        self.notices: list[str] = []

    @cached_property
    def _host(self) -> Sites:
        return sites_of(self._chemistry.with_roles([np.sort(self._solute)], [], None))

    @cached_property
    def _solute_moves(self) -> bool:
        return moves_slowly(self._system, self._host, bounds_of(self._system)[-1] / _RUNS_PER_SLOW_MOTION)

    def _behaviour(self, species: Species) -> Behaviour:
        return behaviour_of(self._system, self._host, [self._chemistry.heavy_atoms(copy) for copy in species.copies])

    def of_chosen(self, decision: _Decision) -> _Decision:
        if decision.role != "ligand":
            return decision
        seen = self._behaviour(decision.species)
        if seen.n_changes or (seen.ever_touches and not seen.always_touches):
            return replace(decision, moves=True)
        why = "stays in its place" if seen.ever_touches else "never touches the solute"
        return replace(decision, reason=f"{_CHOSEN} It {why}, so this is no study of binding.")

    def of_rest(self, rest: list[Species], *, may_be_ligand: bool) -> list[_Decision]:
        seen: dict[Species, Behaviour] = {}
        ligand = None
        # Reading the many molecules of the medium takes long, and is needed only if no other molecule binds.
        for is_medium in (False, True) if may_be_ligand else (False,):
            own = [each for each in rest if (each.kind not in _FEW) == is_medium and ligand is None]
            seen |= {each: self._behaviour(each) for each in own if self._is_worth_following(each)}
            binding = [each for each in own if may_be_ligand and each in seen and self._binds(each, seen[each])]
            ligand = max(binding, key=lambda each: seen[each].evidence, default=ligand)
        decisions = [self._decided(each, seen.get(each), each is ligand, may_be_ligand) for each in rest]
        if ligand is not None or not may_be_ligand:
            return decisions
        # A lone small molecule was most likely put there as a ligand, whatever it then does.
        lone = [each for each in rest if each.kind == "guest" and (len(each.copies) == 1 or seen[each].always_touches)]
        ligand = max(lone, key=lambda each: (each.name not in _USUAL_COFACTORS, len(each.copies[0])), default=None)
        return [
            replace(each, role="ligand", reason=f"{each.reason} So this is no study of binding.")
            if each.species is ligand
            else each
            for each in decisions
        ]

    def _is_worth_following(self, species: Species) -> bool:
        if species.kind in _FEW:
            return True
        return len(species.copies) <= _MAX_COPIES and (species.kind in ("metal", "crowd") or not self._solute_moves)

    def _binds(self, species: Species, seen: Behaviour) -> bool:
        """Whether its binding is what the runs are about."""
        if species.kind == "chain" and seen.clings and not seen.always_touches:
            return True
        if not seen.n_changes:
            return False
        if species.kind in _FEW:
            return seen.n_changes >= _MIN_CHANGES or not self._solute_moves
        is_sampled = seen.n_changes >= _MIN_CHANGES and seen.residence >= _MIN_RESIDENCE_OF_MEDIUM
        return is_sampled and not moves_slowly(self._system, self._host, seen.relaxation / 2)

    def _decided(self, species: Species, seen: Behaviour | None, is_ligand: bool, may_be_ligand: bool) -> _Decision:
        role, reason = _USUAL_ROLES[species.kind]
        if seen is None:
            if species.kind == "metal" and np.isin(species.atoms, self._chemistry.held_ions).all():
                return _Decision(species, "solute", _COFACTOR)
            return _Decision(
                species, role, {"metal": "It is an ion.", "crowd": "It has many copies."}.get(species.kind, reason)
            )
        at_site = "clings to the solute" if seen.site is None else f"has a site near {seen.site}"
        if is_ligand:
            return _Decision(species, "ligand", f"It {at_site}, and comes or goes.", moves=True)
        is_large = species.kind in _FEW
        if seen.n_changes and (is_large or seen.residence >= _MIN_RESIDENCE_OF_MEDIUM):
            if may_be_ligand:
                selection = _selection(self._chemistry, species)
                self.notices.append(
                    f"{species.name} {at_site}, but is not taken as the ligand. To study its binding, pass "
                    f"ligand={selection!r}."
                )
            return _Decision(species, role, f"It {at_site}, but the study is of something else.")
        if seen.always_touches and species.kind in ("guest", "metal"):
            return _Decision(species, "solute", _COFACTOR)
        if seen.site is not None and not seen.n_changes:
            reason = f"It {at_site}, which no run enters or leaves."
            if is_large and may_be_ligand:
                self.notices.append(
                    f"{species.name} {at_site}, but no run enters or leaves it, so binding has no rate."
                )
        return _Decision(species, role, reason)


def _possible_ligands(chemistry: Composition, species: list[Species]) -> list[Species]:
    """All but one copy of the largest chain."""
    first, *others = species
    return [first.with_copies(chemistry, first.copies[1:]), *others] if len(first.copies) > 1 else others


def _selection(chemistry: Composition, species: Species) -> str:
    """In MDTraj's language."""
    residues = np.unique(chemistry.residue_of[species.atoms])
    namesakes = sum(residue.name == species.name for residue in chemistry.topology.residues)
    if namesakes == len(residues):
        return f"resname {species.name if species.name.isidentifier() else repr(species.name)}"
    stretches = np.split(residues, np.flatnonzero(np.diff(residues) > 1) + 1)
    return " or ".join(f"resid {stretch[0]} to {stretch[-1]}" for stretch in stretches)


def _assignments(chemistry: Composition, decisions: list[_Decision]) -> list[Assignment]:
    found = [
        Assignment(each.species.name, len(each.species.copies), each.species.atoms, each.role, each.reason)
        for each in decisions
    ]
    is_water = chemistry.kinds[chemistry.residue_of] == "water"
    is_water[np.concatenate([each.atoms for each in found])] = False
    if is_water.any():
        n_waters = len(np.unique(chemistry.residue_of[is_water]))
        found.append(Assignment("water", n_waters, np.flatnonzero(is_water), "solvent", "It is water."))
    return found


def _composition(chemistry: Composition, decisions: list[_Decision]) -> Composition:
    shown = [each for each in decisions if each.role in ("solute", "ligand")]
    is_shown = np.zeros(chemistry.topology.n_atoms, bool)
    is_shown[np.concatenate([each.species.atoms for each in shown])] = True
    as_solute = [each.species for each in shown if each.role == "solute" and each.reason == _CHOSEN]
    chains = [chain for chain in chemistry.chains if is_shown[chain].any()]
    chains += [copy for each in as_solute if each.kind != "chain" for copy in each.copies]
    chains = chains or next(each.species.copies for each in shown if each.role == "solute")
    is_shown[np.concatenate(chains)] = False
    small = [molecule for molecule in chemistry.small_molecules if is_shown[molecule].any()]

    followed = [each for each in shown if each.role == "ligand"]
    if not followed:
        return chemistry.with_roles(chains, small, None)
    copies = [chemistry.heavy_atoms(copy) for each in followed for copy in each.species.copies]
    waters = [copy for copy in copies if chemistry.kinds[chemistry.residue_of[copy[0]]] == "water"]
    name = "+".join(each.species.name for each in followed)
    return chemistry.with_roles(chains, small + waters, Ligand(name, copies, any(each.moves for each in followed)))
