"""Names from the residues that a ligand touches, such as "bound at TYR23" or "unbound"."""

from __future__ import annotations

from itertools import permutations

import numpy as np

from ..._base.types import Array, Floats, Ints
from ...features.ligands import Ligand
from ...markov.model import Model
from ...molecules.geometry import ATOM_CONTACT, nearest
from ..survey import Survey
from .describer import MAX_DESCRIPTION_LENGTH, Describer, Description
from .sampling import MIN_FRAMES, GroupedFrames, flag_changes, most_distinct

#: Residues have about 8 heavy atoms on average. A model with no more than this many lacks its side chains.
_MAX_ATOMS_WITHOUT_SIDE_CHAINS = 6
#: In nm. Without side chains, a residue reaches further than its atoms.
_REACH_WITHOUT_SIDE_CHAINS = 0.7

# The share of a group's frames in which the ligand touches one residue.
#: The residue holds the ligand if they touch nearly always.
_HOLDING_FROM = 0.8
#: The ligand is "near" the residue if they touch in most frames.
_NEAR_FROM = 0.5
#: It is "brushing" the residue if they touch now and then.
_BRUSHING = (0.2, 0.6)
#: Rarer contacts are not worth listing.
_LISTED_FROM = 0.2

# The share in which it touches any residue. The ranges overlap, so that a state keeps its name after a small change.
#: A free ligand still meets the solute by chance.
_UNBOUND_BELOW = 0.25
#: It is "on the surface" if it touches the solute in most frames.
_ON_SURFACE_FROM = 0.5
#: "in and out of touch" fills the gap between those two.
_IN_AND_OUT = (0.15, 0.7)

#: It takes this many residues to make a binding site.
_MIN_HOLDING_RESIDUES = 3
#: Names with two residues use only the best few, since the number of pairs grows quickly.
_RESIDUES_FOR_DOUBLE_NAMES = 4
#: This many residues fit on one line.
_RESIDUES_IN_DETAIL = 6
#: A residue makes a worse name if another group touches it too. That counts against it with this weight.
_OTHER_GROUP_WEIGHT = 0.5


class ByLigand(Describer):
    """Describes each group by the residues of the solute that the ligand touches."""

    def __init__(self, survey: Survey, ligand: Ligand) -> None:
        self._frames = survey.frames
        residues, self._touches = _touched_residues(survey, ligand)
        self._titles = [survey.composition.title(residue) for residue in residues.tolist()]
        self._touches_each_and_any = np.column_stack([self._touches, self._touches.any(axis=1)])

        # If the ligand is a short chain, some sites are its own. They have no column, and are never touched.
        site_residues = survey.sites.residues
        columns = np.searchsorted(residues, site_residues).clip(max=len(residues) - 1)
        has_column = residues[columns] == site_residues
        self.touching = np.where(has_column, self._touches[:, columns], 0)

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        grouped = GroupedFrames(model, groups, self._frames)
        means = grouped.means(self._touches_each_and_any)
        residue_shares = means[:, :-1]
        solute_shares = means[:, -1]

        descriptions = []
        for group, (shares, solute_share) in enumerate(zip(residue_shares, solute_shares, strict=True)):
            if grouped.counts[group] < MIN_FRAMES:
                descriptions.append(Description())
                continue
            shares_elsewhere = np.delete(residue_shares, group, axis=0).max(axis=0, initial=0)
            names = self._names(shares, shares_elsewhere, solute_share)
            descriptions.append(Description(names, self._detail(shares, solute_share)))
        return descriptions

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        changes = []
        for change in flag_changes(model, source, sink, self._frames, self._touches):
            verb = "touches" if change.gained else "leaves"
            changes.append((f"{verb} {self._titles[change.column]}", change.happened))
        return most_distinct(changes)

    def _names(self, shares: Floats, shares_elsewhere: Floats, solute_share: float) -> list[str]:
        """All the names that are true of a group, the best first.

        The arguments say how often the ligand touches each residue in this group, each residue at most in another
        group, and any residue in this group.
        """
        scores = shares - _OTHER_GROUP_WEIGHT * shares_elsewhere
        holding = self._titles_by_score(shares >= _HOLDING_FROM, scores)
        near = self._titles_by_score(shares >= _NEAR_FROM, scores)
        brushed = self._titles_by_score((shares >= _BRUSHING[0]) & (shares < _BRUSHING[1]), shares)

        names = []
        if solute_share < _UNBOUND_BELOW:
            names.append("unbound")
        if len(holding) >= _MIN_HOLDING_RESIDUES:
            pairs = permutations(holding[:_RESIDUES_FOR_DOUBLE_NAMES], 2)
            names += [f"bound at {first}, {second}" for first, second in pairs]
            names += [f"bound at {title}" for title in holding]
        names += [f"near {title}" for title in near]
        if solute_share >= _ON_SURFACE_FROM:
            names.append("on the surface")
        names += [f"brushing {title}" for title in brushed]
        if _IN_AND_OUT[0] <= solute_share < _IN_AND_OUT[1]:
            names.append("in and out of touch")
        return [name for name in names if len(name) <= MAX_DESCRIPTION_LENGTH]

    def _titles_by_score(self, mask: Array, scores: Floats) -> list[str]:
        """The titles of the residues in the mask, the highest score first."""
        ranked = np.argsort(-scores, kind="stable")
        return [self._titles[column] for column in ranked[mask[ranked]]]

    def _detail(self, shares: Floats, solute_share: float) -> str:
        most_touched = np.argsort(-shares)[:_RESIDUES_IN_DETAIL]
        columns = [column for column in most_touched if shares[column] >= _LISTED_FROM]
        listed = [f"{self._titles[column]} {shares[column]:.0%}" for column in columns]
        if listed:
            return "touches " + ", ".join(listed)
        return f"touches the solute in {solute_share:.0%} of its frames"


def _touched_residues(survey: Survey, ligand: Ligand) -> tuple[Ints, Array]:
    """The solute's residues, and a table that is 1 where the ligand touches one of them (columns) in a frame (rows)."""
    solute_atoms = np.intersect1d(survey.atoms, survey.composition.solute)
    host_atoms = np.setdiff1d(solute_atoms, ligand.atoms)
    residues, first_atoms = np.unique(survey.composition.residue_of[host_atoms], return_index=True)

    xyz = survey.xyz(np.concatenate([host_atoms, ligand.atoms]))
    host_columns = np.arange(len(host_atoms))
    ligand_columns = np.arange(len(host_atoms), xyz.shape[1])
    atom_distances = nearest(xyz, host_columns, ligand_columns)
    residue_distances = np.minimum.reduceat(atom_distances, first_atoms, axis=1)

    has_side_chains = len(host_atoms) > _MAX_ATOMS_WITHOUT_SIDE_CHAINS * len(residues)
    reach = ATOM_CONTACT if has_side_chains else _REACH_WITHOUT_SIDE_CHAINS
    return residues, (residue_distances < reach).astype(np.float32)
