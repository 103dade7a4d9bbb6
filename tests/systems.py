"""Small molecular systems, and what simulations do to them."""

import importlib.util
from functools import cache
from pathlib import Path

import mdtraj
import numpy as np
from scipy.spatial.transform import Rotation

import tptwidgets as tw

CUBE = 3.0 * np.eye(3)
DODECAHEDRON = 3.4 * np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5**0.5]])
OCTAHEDRON = 3.2 * np.array([[1, 0, 0], [1 / 3, 8**0.5 / 3, 0], [-1 / 3, 2**0.5 / 3, 6**0.5 / 3]])


@cache
def _triserine(run):
    return tw.datasets.triserine().structures.load([(run, 5 * at) for at in range(2500)])


def peptide(n, run=0, box=CUBE):
    """Whole triserine, 5 ps per frame, in the middle of a box."""
    found = _triserine(run)[:n].center_coordinates()
    found.xyz += 1.5
    found.time, found.unitcell_vectors = 5.0 * np.arange(n), np.tile(box, (n, 1, 1))
    return found


def rhodopsin():
    """The 349-residue protein that nglview installs: 51 frames, with residues ASH, LRT and YPL."""
    folder = Path(importlib.util.find_spec("nglview").origin).parent / "datafiles"
    return mdtraj.load(folder / "md_1u19.xtc", top=folder / "md_1u19.pdb")


def beads(xyz, mutated=None):
    """A chain of α carbons, 100 ps per frame. The residue at the position `mutated` is TRP, and the others ALA."""
    topology = mdtraj.Topology()
    chain = topology.add_chain()
    for at in range(xyz.shape[1]):
        residue = topology.add_residue("TRP" if at == mutated else "ALA", chain, at + 1)
        topology.add_atom("CA", mdtraj.element.carbon, residue)
    return mdtraj.Trajectory(xyz, topology, 100.0 * np.arange(len(xyz)))


def hinge(degrees, seed, mutated=None):
    """Two rigid domains of 12 residues, at these angles and with thermal noise."""
    layer = [(0, 0), (0, 1), (1, 1), (1, 0)]
    corners = [(x, y, z) for x in range(3) for y, z in (layer[::-1] if x % 2 else layer)]
    domain = 0.38 * (np.array(corners) - corners[-1]) - [0.19, 0, 0]
    mirrored = domain[::-1] * [-1, 1, 1]
    turns = Rotation.from_rotvec(np.outer(180 - degrees, [0, 0, 1]), degrees=True).as_matrix()
    xyz = np.hstack([np.tile(domain, (len(turns), 1, 1)), np.einsum("nij,aj->nai", turns, mirrored)])
    return beads(xyz + np.random.default_rng(seed).normal(0, 0.02, xyz.shape), mutated)


def wrapped(system, groups=None, seed=0):
    """The same physical frames after diffusing, with each atom or each group of atoms put back in the box."""
    system, box = system[:], system.unitcell_vectors
    xyz = system.xyz + np.random.default_rng(seed).uniform(-5, 5, (len(system), 1, 3))
    for group in groups or np.arange(system.n_atoms)[:, None]:
        xyz[:, group] -= np.floor(xyz[:, group].mean(axis=1, keepdims=True) @ np.linalg.inv(box)) @ box
    system.xyz = xyz
    return system


def with_molecules(system, residue, atoms, xyz):
    """With copies of a one-residue molecule. `atoms` maps names to elements, and `xyz` is (frames, atoms, 3)."""
    topology = mdtraj.Topology()
    chain = topology.add_chain()
    for number in range(xyz.shape[1] // len(atoms)):
        own = topology.add_residue(residue, chain, 100 + number)
        for name, symbol in atoms.items():
            topology.add_atom(name, mdtraj.element.get_by_symbol(symbol), own)
    return system.stack(mdtraj.Trajectory(xyz, topology))


def scattered(system, residue, atoms, count):
    places = 3 * np.random.default_rng(count).random((len(system), count, 1, 3)) + 0.1 * np.eye(3)[: len(atoms)]
    return with_molecules(system, residue, atoms, places.reshape(len(system), -1, 3))


def renamed(system, residue):
    """With no backbone atom names and no bonds."""
    topology = mdtraj.Topology()
    chain = topology.add_chain()
    for old in system.topology.residues:
        own = topology.add_residue(residue, chain)
        for atom in old.atoms:
            topology.add_atom(f"{atom.element.symbol}{atom.index}", atom.element, own)
    return mdtraj.Trajectory(system.xyz, topology, system.time, system.unitcell_lengths, system.unitcell_angles)


def read(system, top="top.pdb", name="run.xtc", **options):
    """Through files in the working folder."""
    system[0].save(top)
    system.save(name)
    return tw.read(name, top=top, **options)


def all_structures(data):
    return data.structures.load([(run, at) for run, n in enumerate(data.lengths) for at in range(n)])


def assert_same_shape(found, expected, tolerance=3e-3):
    """Equal but for a shift of each frame."""
    np.testing.assert_allclose(found - found[:, :1], expected - expected[:, :1], atol=tolerance)
