"""Whatever is in the box beside a protein: molecules that bind or pass by, a membrane, and the box itself."""

from __future__ import annotations

from dataclasses import dataclass

import mdtraj
import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from tptwidgets._base.types import Array, Floats, Ints

from .chains import Chain, wobble

#: Box vectors for a side of 1, and the box's least height.
CUBE = np.eye(3), 1.0
DODECAHEDRON = np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5**0.5]]), 0.5**0.5


@dataclass(frozen=True)
class Molecules:
    """Copies of a chain, or of one residue with this name and these elements."""

    kind: Chain | tuple[str, list[str]]
    #: (frames, copies, atoms, 3)
    xyz: Floats


def topology_of(contents: list[Molecules], first_number: int) -> mdtraj.Topology:
    topology, number = mdtraj.Topology(), 500
    for molecules in contents:
        kind = molecules.kind
        chain = None if isinstance(kind, Chain) else topology.add_chain()
        for _ in range(molecules.xyz.shape[1]):
            if isinstance(kind, Chain):
                chain = topology.add_chain()
                for at, name in enumerate(kind.names):
                    residue = topology.add_residue(name, chain, first_number + at)
                    for atom in kind.atoms_of(at):
                        topology.add_atom(atom, mdtraj.element.get_by_symbol(atom[0]), residue)
                continue
            residue = topology.add_residue(kind[0], chain, number := number + 1)
            for at, symbol in enumerate(kind[1], start=1):
                name = f"{symbol}{at}" if len(kind[1]) > 1 else kind[0]
                topology.add_atom(name, mdtraj.element.get_by_symbol(symbol), residue)
    return topology


def small_molecule(n_atoms: int, rng: np.random.Generator, *, is_symmetric: bool) -> tuple[Floats, list[str]]:
    """A bent row of atoms, centred. A symmetric one is the same after half a turn about z."""
    steps = rng.normal([1.2, 0, 0], 0.7, (n_atoms // (1 + is_symmetric), 3))
    xyz = np.cumsum(0.15 * steps / np.linalg.norm(steps, axis=1, keepdims=True), axis=0)
    elements = rng.choice(["C", "C", "C", "N", "O"], len(xyz)).tolist()
    if is_symmetric:
        xyz += [0.075, 0, 0] - xyz[0]
        xyz, elements = np.vstack([(xyz * [-1, -1, 1])[::-1], xyz]), elements[::-1] + elements
    return xyz - xyz.mean(axis=0), elements


def poses_on(host: Floats, shape: Floats, n: int, rng: np.random.Generator) -> list[tuple[Floats, Rotation]]:
    """Places and turns in which `shape` lies against these atoms, far from one another; the snuggest first."""
    tree, found = KDTree(host), []
    distances = np.arange(np.linalg.norm(host, axis=1).max() + np.linalg.norm(shape, axis=1).max() + 0.5, 0, -0.04)
    for direction, turn in zip(Rotation.random(40, rng).apply([1, 0, 0]), Rotation.random(40, rng), strict=True):
        path = distances[:, None, None] * direction + turn.apply(shape)
        clashes = tree.query(path)[0].min(axis=1) < 0.33
        last = clashes.argmax() - 1 if clashes.any() else -1
        found.append((-(cdist(host, path[last]).min(axis=1) < 0.7).sum(), distances[last] * direction, turn))
    chosen: list[tuple[Floats, Rotation]] = []
    for _, place, turn in sorted(found, key=lambda pose: pose[0]):
        if all(np.linalg.norm(place - other) > 1.6 for other, _ in chosen):
            chosen.append((place, turn))
    return chosen[:n]


def wandering(
    host: Floats, shape: tuple[int, int], clearance: float, radius: float, step: Floats, rng: np.random.Generator
) -> Floats:
    """Random walks for (frames, copies), within `radius` of the origin and `clearance` away from the host's atoms.

    `step` has the standard deviation along each axis.
    """
    tree = KDTree(host)

    def are_free(places: Floats) -> Array:
        return (np.linalg.norm(places, axis=1) < radius) & (tree.query(places)[0] > clearance)

    starts = rng.uniform(-radius, radius, (300 * shape[1], 3)) * (step > 0)
    path = np.empty((*shape, 3))
    path[0] = starts[are_free(starts)][: shape[1]]
    for frame, moves in enumerate(rng.normal(size=(shape[0] - 1, shape[1], 3)) * step):
        path[frame + 1] = path[frame] + moves * are_free(path[frame] + moves)[:, None]
    return path


def tumbling(shape: Floats, places: Floats, rng: np.random.Generator) -> Floats:
    """A rigid molecule at each of these places, for (frames, copies), turned any way."""
    turns = Rotation.from_quat(wobble((*places.shape[:2], 4), 2, rng).reshape(-1, 4)).as_matrix()
    return places[:, :, None] + (shape @ turns.transpose(0, 2, 1)).reshape(*places.shape[:2], -1, 3)


def docked(
    free: Floats,
    shape: Floats,
    poses: list[tuple[Floats, Rotation]],
    site_of_frame: Ints,
    rng: np.random.Generator,
    *,
    is_symmetric: bool = False,
) -> Floats:
    """One copy lies in the pose of each frame's site, or none for -1. Each visit is made by a random copy."""
    xyz, n = free.copy(), len(free)
    visit = np.cumsum(np.diff(site_of_frame, prepend=-1) != 0)
    copy, is_flipped = rng.integers(free.shape[1], size=n + 1)[visit], (rng.random(n + 1) < 0.5)[visit] & is_symmetric
    reach = max(np.linalg.norm(shape, axis=1).max(), 0.3)
    rocking = Rotation.from_rotvec(rng.uniform(0.02, 0.06) / reach * wobble((n, 3), 3, rng))
    rocking = rocking * Rotation.from_rotvec(np.outer(is_flipped, [0, 0, np.pi]))
    shaking = rng.uniform(0.02, 0.06) * wobble((n, 3), 3, rng)
    for site, (place, turn) in enumerate(poses):
        if len(frames := np.flatnonzero(site_of_frame == site)):
            turned = shape @ (turn * rocking[frames]).as_matrix().transpose(0, 2, 1)
            xyz[frames, copy[frames]] = turned + (place + shaking[frames])[:, None]
            # On its way in, it hovers over the site for a frame.
            before = frames[(frames > 0) & (site_of_frame[frames - 1] < 0)]
            xyz[before - 1, copy[before]] = xyz[before, copy[before]] + 0.5 * place / np.linalg.norm(place)
    return xyz


def membrane(host: Floats, n_frames: int, radius: float, rng: np.random.Generator) -> list[Molecules]:
    """Two leaflets of lipids and sterols, which diffuse round the host and prefer no place."""
    contents = []
    step = rng.uniform(0.08, 0.4) * np.array([1, 1, 0])
    for name, copies in (
        ("POPC", int(rng.integers(24, 60))),
        (str(rng.choice(["CHL1", "STR"])), int(rng.integers(6, 16))),
    ):
        places = wandering(host * [1, 1, 0], (n_frames, copies), 0.35, radius, step, rng)
        heights = np.outer(rng.choice([-1, 1], copies), 0.4 + 0.15 * np.arange(6))
        xyz = places[:, :, None] + heights[..., None] * [0, 0, 1] + rng.normal(0, 0.08, (n_frames, copies, 1, 3))
        contents.append(Molecules((name, ["C"] * 6), xyz))
    return contents


def in_box(xyz: Floats, box: Floats, rng: np.random.Generator, *, turns: bool) -> Floats:
    """As a simulation writes them: everything drifts and may turn, and each atom is wrapped by itself."""
    if turns:
        xyz = xyz @ Rotation.from_quat(wobble((len(xyz), 4), 30, rng)).as_matrix()
    xyz = xyz + np.cumsum(rng.normal(0, 0.1, (len(xyz), 1, 3)), axis=0) * [1, 1, turns]
    return xyz - np.floor(xyz @ np.linalg.inv(box)) @ box
