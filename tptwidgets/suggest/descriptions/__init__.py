"""Words for sets of microstates, and for what changes between two of them. All come from a sample of frames."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from ...data.trajectories import Trajectories
from ...features.binding_sites import Site
from ...molecules.composition import Ligand
from ..survey import Survey
from .by_features import ByFeatures
from .by_fold import ByFold
from .by_ligand import ByLigand
from .by_motion import ByMotion
from .describer import Describer, Description, InTurn

__all__ = ["Describer", "Description", "describer_for"]

#: A shorter chain has no room for a helix or a hairpin.
_MIN_RESIDUES_TO_FOLD = 7


def describer_for(
    data: Trajectories | None, survey: Survey | None, ligand: Ligand | None, sites: Sequence[Site] = ()
) -> Describer:
    """The describer that suits the system.

    `data` has the features before any reduction. `ligand` and its `sites` are given only if it binds and unbinds.
    """
    if data is None:
        return Describer()
    by_features: Callable[[], Describer] = partial(ByFeatures, data) if data.n_features else Describer
    if survey is None:
        return by_features()
    of_solute = [by_features]
    if _can_fold(survey):
        of_solute.insert(0, partial(ByMotion if survey.stays_folded else ByFold, survey))
    if ligand is None:
        return InTurn(*of_solute)
    by_ligand = partial(ByLigand, survey, ligand, sites)
    sees_only_ligand = data.n_features and all(ligand.copies[0][0] in each.atoms for each in data.feature_info)
    return by_ligand() if sees_only_ligand else InTurn(by_ligand, *of_solute)


def _can_fold(survey: Survey) -> bool:
    is_chain = survey.sites.per_residue and len(survey.sites) >= _MIN_RESIDUES_TO_FOLD
    return is_chain and survey.composition.names_fit
