"""Observables of position and size."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from .._base.provenance import recorded
from .._base.types import Array, Floats, Ints
from ..data.conversion import Data
from ..data.observables import Observable
from ..errors import InputError
from ..molecules.bonding import has_box
from ..molecules.geometry import nearest
from ..molecules.matching import require_all
from ..molecules.sites import host_sites
from ..molecules.superposition import superposed
from ..molecules.symmetry import like_atoms
from .ligands import the_ligand
from .observing import System


def _deviation(reference: Floats, xyz: Array) -> Array:
    return np.sqrt(np.square(superposed(xyz, reference) - reference).sum(axis=2).mean(axis=1))


def _fitted(system: System, reference: Any, atoms: Any, default: Ints) -> tuple[Ints, Floats]:
    """The atoms to fit on, and their reference. Of the default atoms, those that the reference lacks are left out."""
    chosen = system.select(atoms, "atoms", default)
    xyz = system.reference(reference, chosen)
    found = ~np.isnan(xyz[:, 0])
    if atoms is not None or 2 * found.sum() < len(found):
        require_all(system.topology, chosen, found - 1, "The reference", "Choose atoms= that both have.")
    if found.sum() < 3:
        raise InputError(f"A fit needs at least 3 atoms, and there are {found.sum()}.")
    return chosen[found], xyz[found]


@recorded("tw.observe.rmsd")
def rmsd(
    data: Data, reference: Any, atoms: Any = None, *, name: str = "RMSD", executor: Executor | None = None
) -> Observable:
    """The root-mean-square deviation from a reference, after the best fit.

    Parameters
    ----------
    data
        Trajectories with structures.
    reference
        A structure file, an MDTraj trajectory, or a (trajectory, frame) of the data.
    atoms
        The atoms to fit and compare. By default the backbone, or a small molecule's heavy atoms.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        In nm.

    Examples
    --------
    >>> ww = tw.datasets.ww_domain()
    >>> (tw.observe.rmsd(ww, ww.native, "name CA and resSeq 5 to 29") < 0.25).name
    'RMSD < 0.25 nm'
    """
    system = System(data)
    chosen, xyz = _fitted(system, reference, atoms, system.composition.backbone())
    return system.observed(chosen, partial(_deviation, xyz), name, "nm", executor)


@recorded("tw.observe.ligand_rmsd")
def ligand_rmsd(
    data: Data,
    reference: Any,
    ligand: Any = None,
    atoms: Any = None,
    *,
    name: str = "ligand RMSD",
    executor: Executor | None = None,
) -> Observable:
    """The ligand's deviation from its pose in a reference, after a fit on the protein.

    Atoms that the ligand's symmetry makes alike are matched in the way that fits best.

    Parameters
    ----------
    data
        Trajectories with structures.
    reference
        A structure file, an MDTraj trajectory, or a (trajectory, frame) of the data.
    ligand
        Its atoms, in place of those in the data's `roles`. Of several copies, the closest counts.
    atoms
        The atoms to fit on. By default the α carbons.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        In nm.
    """
    system = System(data)
    copies = _copies(system, ligand)
    fitted = _fitted(system, reference, atoms, host_sites(system.composition, np.concatenate(copies)).atoms)[0]
    xyz, *others = np.split(system.reference(reference, np.concatenate([fitted, *copies])), [len(fitted)])
    poses = others[0].reshape(len(copies), -1, 3)
    gaps = np.linalg.norm(poses[:, :, None] - xyz, axis=3).min(axis=2).mean(axis=1)
    closest = int(np.nan_to_num(gaps, nan=np.inf).argmin())
    pose = poses[closest]
    require_all(system.topology, copies[closest], -np.isnan(pose[:, 0]).astype(int), "The reference", "Pass ligand=.")
    measure = partial(_ligand_deviation, xyz, pose[like_atoms(system.composition.elements(copies[0]), pose)])
    return system.observed(np.concatenate([fitted, *copies]), measure, name, "nm", executor)


def _copies(system: System, selection: Any) -> list[Ints]:
    """Selected atoms are one copy, unless they are of several like molecules."""
    copies = the_ligand(system.structures, selection).copies
    if selection is not None and (len(copies) == 1 or len(set(map(len, copies))) > 1):
        return [system.select(selection, "ligand")]
    return [copy for copy in copies if len(copy) == len(copies[0])]


def _ligand_deviation(host: Floats, poses: Floats, xyz: Array) -> Array:
    """The first atoms are fitted on the `host`. The rest are copies, and the closest to any of the `poses` counts."""
    n_atoms = poses.shape[1]
    copies = superposed(xyz, host, slice(len(host)))[:, len(host) :].reshape(-1, 3 * n_atoms)
    squares = cdist(copies, poses.reshape(len(poses), -1), "sqeuclidean").reshape(len(xyz), -1)
    return np.sqrt(squares.min(axis=1) / n_atoms)


def _gap(n_first: int, closest: bool, apart: bool, xyz: Array, boxes: Array) -> Array:
    """Two molecules that are `apart` are measured at the image where their groups' centres are nearest."""
    steps = xyz[:, n_first:].mean(axis=1) - xyz[:, :n_first].mean(axis=1)
    if closest:
        return nearest(xyz, np.arange(n_first), np.arange(n_first, xyz.shape[1])).min(axis=1)
    if not apart or not (boxed := has_box(boxes)).any():
        return np.linalg.norm(steps, axis=1)
    boxes = np.where(boxed[:, None, None], boxes, 0)
    return np.linalg.norm(steps[:, None] + np.array(list(product((-1, 0, 1), repeat=3))) @ boxes, axis=2).min(axis=1)


@recorded("tw.observe.distance")
def distance(
    data: Data,
    first: Any,
    second: Any,
    closest: bool = False,
    *,
    name: str | None = None,
    executor: Executor | None = None,
) -> Observable:
    """The distance between two atoms, or between two groups of atoms.

    Parameters
    ----------
    data
        Trajectories with structures.
    first, second
        An atom's index, several, or a selection.
    closest
        Whether groups are measured between their closest atoms, and not between their geometric centres.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        In nm.
    """
    system = System(data)
    groups = system.select(first, "first"), system.select(second, "second")
    residues = [np.unique(system.composition.residue_of[group]) for group in groups]
    titles = [system.composition.title(int(own[0])) + "…" * (len(own) > 1) for own in residues]
    molecules = (*system.structures.chemistry.chains, *system.structures.chemistry.ligands)
    apart = not any(all(np.isin(group, own).any() for group in groups) for own in molecules)
    measure = partial(_gap, len(groups[0]), bool(closest), apart and system.structures.box_applies)
    name = name or f"distance {'–'.join(titles)}"
    return system.observed(np.concatenate(groups), measure, name, "nm", executor, with_boxes=True)


def radius_of_gyration(weights: Floats, xyz: Array) -> Array:
    centred = xyz - (weights @ xyz)[:, None]
    return np.sqrt(np.square(centred).sum(axis=2) @ weights)


@recorded("tw.observe.gyration")
def gyration(
    data: Data, atoms: Any = None, *, name: str = "radius of gyration", executor: Executor | None = None
) -> Observable:
    """The radius of gyration, with every atom counting the same, as in MDTraj.

    Parameters
    ----------
    data
        Trajectories with structures.
    atoms
        By default, all of the solute.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        In nm.
    """
    system = System(data)
    chosen = system.select(atoms, "atoms", system.composition.solute)
    return system.observed(
        chosen, partial(radius_of_gyration, np.full(len(chosen), 1 / len(chosen))), name, "nm", executor
    )
