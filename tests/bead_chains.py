"""Chains of α carbons whose helices and hairpins are known in every frame."""

import mdtraj
import numpy as np

from tptwidgets.data.conversion import as_trajectories
from tptwidgets.suggest.survey import Survey

#: In nm, between neighbouring α carbons.
BOND = 0.38
SEGMENT_LENGTH = 12
#: The straight residues after each segment, which keep it away from the next.
LINKER_LENGTH = 3


def helix():
    """An ideal α helix along z: 100° and 0.15 nm per residue."""
    residues = np.arange(SEGMENT_LENGTH)
    angles = np.radians(100) * residues
    return np.column_stack([0.23 * np.cos(angles), 0.23 * np.sin(angles), 0.15 * residues])


def hairpin():
    """Two antiparallel strands along x, 0.48 nm apart in z."""
    outwards = BOND * np.arange(SEGMENT_LENGTH // 2)
    x = np.concatenate([outwards, outwards[::-1]])
    z = np.repeat([0, 0.48], SEGMENT_LENGTH // 2)
    return np.column_stack([x, np.zeros(SEGMENT_LENGTH), z])


def coils(n_frames, rng):
    """For each frame, another random walk. It bends only gently, so that it seldom touches itself."""
    xyz = np.zeros((n_frames, SEGMENT_LENGTH, 3))
    direction = np.array([0, 0, 1.0])
    for residue in range(1, SEGMENT_LENGTH):
        direction = direction + rng.normal(0, 0.45, (n_frames, 3))
        direction /= np.linalg.norm(direction, axis=1, keepdims=True)
        xyz[:, residue] = xyz[:, residue - 1] + BOND * direction
    return xyz


def chain(shapes, formed):
    """Positions of a chain of segments. Segment j has `shapes[j]` in frame i if `formed[i, j]`, and else is a coil."""
    rng = np.random.default_rng(0)
    n_frames = len(formed)
    step = np.array([0, 0, BOND])
    start = np.zeros((n_frames, 1, 3))
    pieces = []
    for shape, is_formed in zip(shapes, np.transpose(formed), strict=True):
        segment = np.where(is_formed[:, None, None], shape, coils(n_frames, rng))
        segment = segment - segment[:, :1] + start
        linker = segment[:, -1:] + np.outer(np.arange(1, LINKER_LENGTH + 1), step)
        pieces += [segment, linker]
        start = linker[:, -1:] + step
    xyz = np.concatenate(pieces, axis=1)
    return xyz + rng.normal(0, 0.01, xyz.shape)


def as_molecule(xyz):
    """Alanines, numbered from 1."""
    topology = mdtraj.Topology()
    peptide = topology.add_chain()
    for index in range(xyz.shape[1]):
        residue = topology.add_residue("ALA", peptide, index + 1)
        topology.add_atom("CA", mdtraj.element.carbon, residue)
    return mdtraj.Trajectory(xyz, topology)


def data_and_survey(molecule):
    data = as_trajectories(molecule)
    return data, Survey(data.structures, data)
