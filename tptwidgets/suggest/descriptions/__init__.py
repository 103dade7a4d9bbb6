"""Words for sets of microstates, and for what changes between two of them. All come from a sample of frames."""

from __future__ import annotations

from ...data.trajectories import Trajectories
from ...features.ligands import Ligand
from ..survey import Survey
from .by_features import ByFeatures
from .by_fold import ByFold
from .by_ligand import ByLigand
from .describer import Describer, Description

__all__ = ["Describer", "Description", "describer_for"]

#: A shorter chain has no room for a helix or a hairpin.
_MIN_RESIDUES_TO_FOLD = 7


def describer_for(data: Trajectories | None, survey: Survey | None, ligand: Ligand | None) -> Describer:
    """The describer that suits the system.

    `data` has the features before any reduction. `ligand` is given only if it binds and unbinds.
    """
    if data is None:
        return Describer()
    if survey is not None and ligand is not None:
        return ByLigand(survey, ligand)
    by_features = ByFeatures(data) if data.n_features else Describer()
    if survey is not None and _can_fold(survey):
        return ByFold(survey, fallback=by_features)
    return by_features


def _can_fold(survey: Survey) -> bool:
    is_chain = survey.sites.per_residue and len(survey.sites) >= _MIN_RESIDUES_TO_FOLD
    return is_chain and survey.composition.names_fit
