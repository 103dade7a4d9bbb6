"""What to measure on the structures."""

from __future__ import annotations

from ..data.trajectories import Trajectories
from ..features.featurizing import MOST_FEATURES
from ..molecules.sites import sites_of
from .survey import Survey

#: Up to this many features of one unit can be used as they are, with no reduction.
FEW_FEATURES = 12
#: TICA follows noise with fewer frames than this for each feature. But even small data may have this many features.
_FRAMES_PER_FEATURE = 20
_ALWAYS_ALLOWED = 60
#: A shorter chain has no residues far enough apart to make a contact.
_MIN_RESIDUES_FOR_CONTACTS = 5


def suggest_features(data: Trajectories, survey: Survey, *, has_moving_ligand: bool) -> str:
    """For data with structures. Its own features, if it has any, are the backbone's torsions."""
    assert data.structures is not None
    if has_moving_ligand:
        return "ligand"
    composition = data.structures.composition
    if 0 < data.n_features <= FEW_FEATURES and composition.names_fit:
        return "torsions"
    sites = sites_of(composition)
    is_chain = sites.per_residue and len(sites) >= _MIN_RESIDUES_FOR_CONTACTS
    if is_chain and survey.stays_folded:
        return "motions"
    return "contacts" if is_chain or data.n_features else "rmsd"


def most_features(data: Trajectories) -> int:
    return min(max(data.n_frames // _FRAMES_PER_FEATURE, _ALWAYS_ALLOWED), MOST_FEATURES)
