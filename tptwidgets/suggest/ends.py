"""The ends that a molecular system suggests: unbound and bound, or from less ordered to more."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from .._base.types import Array
from ..analysis.catalogue import ligand_gap
from ..analysis.choices import Fixed, Picks
from ..analysis.named_macrostates import NamedMacrostates
from ..analysis.pipeline import Run
from ..analysis.steps.features import moving_ligand
from ..errors import StateError
from ..molecules.geometry import nearest
from ..molecules.superposition import mean_structure, superposed
from .descriptions import OUT_OF_CONTACT, Describer
from .survey import Survey

#: An end with this many times the other's lasting contacts is the more ordered.
_MORE_ORDERED = 1.1
#: In nm of RMSD. The first is docking's usual bound for one pose. A pose must hold this share of what is bound.
_POSE_RADII, _POSE_SHARE = (0.2, 0.3, 0.45), 0.15


def _commonest_pose(run: Run, survey: Survey) -> Array:
    """The microstates in which the ligand lies near the pose with most neighbours (Daura et al., Angew. Chem. 1999)."""
    ligand, model, micro = moving_ligand(run), run.model, run.microstates
    assert ligand is not None and micro is not None
    sites = np.setdiff1d(survey.sites.atoms, ligand.atoms)
    rows, n = survey.rows_in(model), len(sites)
    if n < 3:
        return model.states[:0]
    xyz = survey.xyz(np.concatenate([sites, *ligand.copies]))
    xyz = superposed(xyz, mean_structure(xyz[:: -(-len(xyz) // 100), :n]), slice(n))
    touching = nearest(xyz, np.arange(n, xyz.shape[1]), np.arange(n)).reshape(len(xyz), len(ligand.copies), -1)
    frames, copies = np.nonzero((touching.min(axis=2) < OUT_OF_CONTACT) & (rows >= 0)[:, None])
    poses = xyz[:, n:].reshape(len(xyz), len(ligand.copies), -1)[frames, copies] / np.sqrt(len(ligand.copies[0]))
    sampled = np.maximum(np.bincount(rows + 1, minlength=model.n_states + 1)[1:], 1)
    # Half way between what the frames and the model say, since either alone can be swayed by one long stay.
    weights = np.sqrt(model.stationary_distribution / sampled)[rows[frames]]
    gaps = cdist(poses[:: -(-len(poses) // 400) or 1], poses)
    for radius in _POSE_RADII if len(poses) else ():
        near = gaps[((gaps < radius) @ weights).argmax()] < 1.25 * radius
        inside = np.bincount(rows[np.unique(frames[near])], minlength=model.n_states) > 0.75 * sampled
        if weights[inside[rows[frames]]].sum() >= _POSE_SHARE * weights.sum():
            return model.states[inside]
    return model.states[:0]


def binding_ends(
    run: Run, named: NamedMacrostates, survey: Survey | None, describer: Describer
) -> dict[str, Picks] | None:
    """The source is out of contact. The sink is the ligand's commonest pose, or else the fullest set in contact."""
    if (gap := ligand_gap(run)) is None or survey is None:
        return None
    model = named.macro.model
    sums, frames = model.labels.frames.totals(gap, model.states)
    sums, frames = (np.bincount(named.macro.of_state, each, len(named.names)) for each in (sums, frames))
    bound = sums < OUT_OF_CONTACT * frames
    rule = (gap > OUT_OF_CONTACT).named("unbound")
    with suppress(StateError):
        source = (Fixed.of_rule(rule),)
        if len(pose := np.setdiff1d(_commonest_pose(run, survey), model.select(rule))):
            groups = np.where(np.isin(model.states, pose), 0, 1)
            name = next((each for each in describer.describe(model, groups)[0].names if "bound at" in each), "bound")
            return {"source": source, "sink": (replace(named.fixed(pose, name), shrinks=True),)}
        if bound.any():
            sink = named.names[int(np.argmax(bound * named.macro.populations * frames))]
            return {"source": source, "sink": named.followed([sink])}
    return None


def towards_order(ends: dict[str, list[str]], named: NamedMacrostates, survey: Survey | None) -> dict[str, list[str]]:
    """Swapped if the source is clearly the more ordered, so that a protein folds whichever side is more populated."""
    if survey is None or named.micro is None or named.points.conformation_names or not survey.sites.per_residue:
        return ends
    groups = np.append(named.macro.of_state, -1)[survey.rows_in(named.macro.model)]
    source, sink = (survey.order(np.isin(groups, [*map(named.macro.position, end)])) for end in ends.values())
    return {"source": ends["sink"], "sink": ends["source"]} if source > _MORE_ORDERED * sink > 0 else ends
