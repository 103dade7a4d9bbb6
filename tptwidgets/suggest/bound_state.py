"""Where a ligand that comes and goes is bound."""

from __future__ import annotations

import math
from functools import reduce

import numpy as np
from scipy.spatial.distance import cdist

from .._base.types import Array, Floats, Ints
from ..data.observables import Observable, Rule
from ..features.binding_sites import Site
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..molecules.composition import Ligand
from ..molecules.geometry import nearest
from ..molecules.superposition import mean_structure, superposed
from ..molecules.symmetry import like_atoms
from ..molecules.touching import OUT_OF_CONTACT
from .descriptions.by_ligand import SITE_EMPTY
from .survey import Survey

#: A site is empty in a microstate that has the ligand there in less than this share of its frames.
_EMPTY = 0.1
#: In nm of RMSD, tried in turn. The first is docking's usual bound for one pose.
_POSE_RADII = (0.2, 0.3, 0.45)
#: The centre is only a sampled frame, so frames within this many radii of it belong to the pose.
_POSE_MARGIN = 1.25
#: A microstate belongs to the pose with this share of its frames. The pose must hold this share of what is bound.
_MIN_SHARE_OF_MICROSTATE = 0.75
_MIN_SHARE_OF_BOUND = 0.15
#: This many frames are averaged to superpose on, and this many are tried as the centre of a pose.
_AVERAGED_FRAMES = 100
_TRIED_CENTRES = 400
_MAX_SYMMETRIES = 24
#: Fewer sites don't fix a rotation.
_MIN_SITES = 3
#: The ligand settles in a pose if so many runs end there, and have this share of all the time in the site.
_MIN_SETTLED_RUNS = 10
_MIN_SHARE_SETTLED = 1 / 3
_LAST_FRAMES = 10


def empty_and_filled(site: Site) -> tuple[Rule, Rule]:
    """For one place of the site. With many copies, its equivalent places fill independently."""
    return (site.places[0] < _EMPTY).named(SITE_EMPTY), (site.places[0] > 0.5).named(site.name)


def commonest_pose(model: Model, survey: Survey, ligand: Ligand) -> Array:
    """The microstates in which the ligand lies near the pose with most neighbours (Daura et al., Angew. Chem. 1999).

    There are none if no pose holds much of what is bound.
    """
    sites = np.setdiff1d(survey.sites.atoms, ligand.atoms)
    if len(sites) < _MIN_SITES or len(set(map(len, ligand.copies))) > 1:
        return model.states[:0]
    row_of_frame = survey.rows_in(model)
    frames, poses = _bound_poses(survey, sites, ligand, row_of_frame >= 0)
    if not len(poses):
        return model.states[:0]
    frames_per_state = np.maximum(np.bincount(row_of_frame[row_of_frame >= 0], minlength=model.n_states), 1)
    # Half way between what the frames and the model say, since either alone can be swayed by one long stay.
    weights = np.sqrt(model.stationary_distribution / frames_per_state)[row_of_frame[frames]]
    centres = _thinned(poses, _TRIED_CENTRES).reshape(-1, len(ligand.copies[0]), 3)
    orders = like_atoms(survey.composition.elements(ligand.copies[0]), centres[0])[:_MAX_SYMMETRIES]
    rmsd = reduce(np.minimum, (cdist(centres[:, order].reshape(len(centres), -1), poses) for order in orders))
    for radius in _POSE_RADII:
        centre = ((rmsd < radius) @ weights).argmax()
        frames_near = np.unique(frames[rmsd[centre] < _POSE_MARGIN * radius])
        near_per_state = np.bincount(row_of_frame[frames_near], minlength=model.n_states)
        in_pose = near_per_state > _MIN_SHARE_OF_MICROSTATE * frames_per_state
        if weights[in_pose[row_of_frame[frames]]].sum() >= _MIN_SHARE_OF_BOUND * weights.sum():
            return model.states[in_pose]
    return model.states[:0]


def settles_in(model: Model, site: Site, pose: Array) -> bool:
    """Whether many runs end in these microstates of the site."""
    micro = model.micro
    assert micro is not None
    if micro.data.structures is None or micro.data.structures.stride != 1:
        return False
    in_pose = np.append(np.isin(micro.labels, pose), False)[micro.codes]
    stays = site.stays
    last_parts = (
        in_pose[max(start, stop - _LAST_FRAMES) : stop] for start, stop in zip(stays.starts, stays.stops, strict=True)
    )
    has_settled = ~stays.was_left & np.array([part.mean() > 0.5 for part in last_parts])
    share = stays.lengths[has_settled].sum() / stays.lengths.sum()
    return bool(has_settled.sum() >= _MIN_SETTLED_RUNS and share >= _MIN_SHARE_SETTLED)


def _bound_poses(survey: Survey, sites: Ints, ligand: Ligand, in_model: Array) -> tuple[Ints, Floats]:
    """For each copy of the ligand in contact: its frame of the survey, and a point at which distances are RMSDs."""
    n_sites = len(sites)
    xyz = survey.xyz(np.concatenate([sites, *ligand.copies]))
    xyz = superposed(xyz, mean_structure(_thinned(xyz, _AVERAGED_FRAMES)[:, :n_sites]), slice(n_sites))
    by_copy = (len(xyz), len(ligand.copies), -1)
    distances = nearest(xyz, np.arange(n_sites, xyz.shape[1]), np.arange(n_sites)).reshape(by_copy).min(axis=2)
    frames, copies = np.nonzero((distances < OUT_OF_CONTACT) & in_model[:, None])
    return frames, xyz[:, n_sites:].reshape(by_copy)[frames, copies] / np.sqrt(len(ligand.copies[0]))


def _thinned(rows: Array, most: int) -> Array:
    return rows[:: math.ceil(len(rows) / most)]


def fullest_bound_macrostate(macro: Macrostates, ligand_distance: Observable) -> int | None:
    """The position of the macrostate in contact that has most population and frames, if any is in contact."""
    model = macro.model
    sums, frames = model.labels.frames.totals(ligand_distance, model.states)
    sums = np.bincount(macro.of_state, sums, len(macro))
    frames = np.bincount(macro.of_state, frames, len(macro))
    in_contact = sums < OUT_OF_CONTACT * frames
    return int(np.argmax(in_contact * macro.populations * frames)) if in_contact.any() else None
