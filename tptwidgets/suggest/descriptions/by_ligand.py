"""Names from the residues that a ligand touches, such as "bound at TYR23" or "unbound"."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ..._base.types import Array, Floats, Ints
from ...features.binding_sites import Site
from ...markov.model import Model
from ...molecules.composition import Ligand
from ...molecules.symmetry import equivalent_residues, host_titles, in_any_chain
from ...molecules.touching import Touching
from ..survey import Survey
from .claims import telling, unique_first
from .describer import Describer, Description
from .sampling import MIN_FRAMES, GroupedFrames, flag_changes, most_distinct

# The share of a group's frames in which the ligand touches one residue.
#: The residue holds the ligand if they touch nearly always.
_HOLDING_FROM = 0.8
#: Rarer contacts are not worth listing.
_LISTED_FROM = 0.2
#: A free ligand still meets the solute by chance, in up to this share of the frames.
_UNBOUND_BELOW = 0.3

#: Where no site is known, it takes this many residues to bind a ligand.
_MIN_HOLDING_RESIDUES = 3
#: Names are made of only the best few residues, since the number of pairs grows quickly.
_RESIDUES_FOR_NAMES = 4
#: This many residues fit on one line.
_RESIDUES_IN_DETAIL = 6
#: A residue makes a worse name if another group touches it too. That counts against it with this weight.
_OTHER_GROUP_WEIGHT = 0.5
SITE_EMPTY = "site empty"


class ByLigand(Describer):
    """Describes each group by the residues of the solute that the ligand touches, in whichever of its like chains."""

    def __init__(self, survey: Survey, ligand: Ligand, sites: Sequence[Site]) -> None:
        self._frames = survey.frames
        touching = Touching(survey.composition, ligand.atoms)
        of_residues = touching.distances(survey.xyz(touching.atoms)) < touching.reach
        equivalent = equivalent_residues(survey.composition, touching.residues)
        self._touches = in_any_chain(of_residues, equivalent)
        self._titles = host_titles(survey.composition, np.unique(equivalent))
        self._touches_any = np.asarray(self._touches.any(axis=1))
        self._in_sites = [site.occupancy.flat[self._frames] > 0 for site in sites]
        self._in_best_site = self._in_sites[0] if sites else np.zeros(len(self._frames), bool)
        self._in_any_site = np.any([np.zeros(len(self._frames), bool), *self._in_sites], axis=0)
        self._table = np.column_stack([self._touches, self._touches_any, self._in_any_site]).astype(np.float32)
        #: With many copies, some touch the solute at all times, and only one in a site says anything.
        self._is_crowd = len(ligand.copies) > 1 and bool(sites)
        self._first_place_is_empty = sites[0].places[0].flat[self._frames] == 0 if sites else None

        # If the ligand is a short chain, some sites are its own. They have no column, and are never touched.
        site_residues = survey.sites.residues
        columns = np.searchsorted(touching.residues, site_residues).clip(max=len(touching.residues) - 1)
        self.touching = np.where(touching.residues[columns] == site_residues, of_residues[:, columns], 0)

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        grouped = GroupedFrames(model, groups, self._frames)
        means = grouped.means(self._table)
        descriptions = [Description()] * grouped.n_groups
        named_otherwise: list[int] = []
        for group in np.argsort(-grouped.counts, kind="stable")[
            : np.count_nonzero(grouped.counts >= MIN_FRAMES)
        ].tolist():
            shares, (solute_share, site_share) = means[group, :-2], means[group, -2:]
            elsewhere = np.delete(means[:, :-2], group, axis=0).max(axis=0, initial=0)
            broad, bound, near, last = (
                telling(grouped, group, claims, named_otherwise)
                for claims in self._claims(shares, elsewhere, solute_share, site_share)
            )
            if any(bound.values()):
                named_otherwise.append(group)
            names = [*broad, *unique_first(bound), *unique_first(near), *last]
            empty = {SITE_EMPTY: f"the ligand is in a site in {site_share:.0%} of its frames"}
            descriptions[group] = Description(names, self._detail(shares, solute_share), empty)
        return descriptions

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        changes = []
        for change in flag_changes(model, source, sink, self._frames, self._table[:, :-2]):
            verb = "touches" if change.gained else "leaves"
            changes.append((f"{verb} {self._titles[change.column]}", change.happened))
        return most_distinct(changes)

    def _claims(
        self, shares: Floats, shares_elsewhere: Floats, solute_share: float, site_share: float
    ) -> list[dict[str, Array]]:
        """What might be said of a group: first of all; that it is bound at some residues, or near one; and last.

        The arguments say how often the ligand touches each residue in this group, each residue at most in another
        group, and any residue in this group; and how often it is in a site.
        """
        ranked = np.argsort(_OTHER_GROUP_WEIGHT * shares_elsewhere - shares, kind="stable")
        holding, near = (
            {self._titles[at]: self._touches[:, at] for at in ranked[shares[ranked] >= least][:_RESIDUES_FOR_NAMES]}
            for least in (_HOLDING_FROM, 0.5)
        )
        bound: dict[str, Array] = {}
        if site_share > 0.5 or (not self._in_sites and len(holding) >= _MIN_HOLDING_RESIDUES):
            for residues in (holding, near):
                bound |= {f"bound at {a}, {b}": residues[a] & residues[b] for a, b in permutations(residues, 2)}
                bound |= {f"bound at {title}": touches for title, touches in residues.items()}
        first = {"unbound": ~self._touches_any} if solute_share < _UNBOUND_BELOW else {}
        if self._is_crowd and self._first_place_is_empty is not None:
            return [first | {SITE_EMPTY: self._first_place_is_empty}, bound, {}, {"bound": self._in_any_site}]
        last = {"on the surface": self._touches_any & ~self._in_best_site, "bound": self._in_best_site}
        return [first, bound, {f"near {title}": touches for title, touches in near.items()}, last]

    def _detail(self, shares: Floats, solute_share: float) -> str:
        most_touched = np.argsort(-shares)[:_RESIDUES_IN_DETAIL]
        columns = [column for column in most_touched if shares[column] >= _LISTED_FROM]
        listed = [f"{self._titles[column]} {shares[column]:.0%}" for column in columns]
        if listed:
            return "touches " + ", ".join(listed)
        return f"touches the solute in {solute_share:.0%} of its frames"
