"""A function for each kind of system. A hidden jump process drives it, and thermal motion hides that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import mdtraj
import numpy as np
from scipy import constants
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

import tptwidgets as tw
from tptwidgets._base.types import Array, Floats, Ints

from ..hidden_wells import jumps
from .chains import SIDE_CHAINS, Chain, at_rest, coil_torsions, draw_chain, thermal_torsions, wobble
from .surroundings import (
    CUBE,
    DODECAHEDRON,
    Molecules,
    docked,
    in_box,
    membrane,
    poses_on,
    small_molecule,
    topology_of,
    tumbling,
    wandering,
)

#: In ps.
DT = 100.0


@dataclass(frozen=True)
class Truth:
    contents: list[Molecules]
    #: The hidden state of each frame, and the chances of a step between those states. None if nothing is slow.
    hidden: Ints | None = None
    matrix: Floats | None = None
    #: The hidden states of the two ends. A motion may be studied either way round.
    ends: tuple[list[int], list[int]] = ([0], [1])
    is_directed: bool = False
    #: For binding: which of the contents is the ligand.
    ligand: int | None = None
    #: The residues that the slow motion moves, counted from 0.
    moving: range = range(0)
    #: For folding: whether each of the chain's elements is formed in each frame.
    formed: Array | None = None
    #: In nm: all molecules stay this near the origin.
    radius: float = 0
    has_membrane: bool = False


@dataclass
class Draw:
    """The random choices that all kinds share."""

    rng: np.random.Generator
    n_runs: int = field(init=False)
    length: int = field(init=False)

    def __post_init__(self) -> None:
        self.n_runs = int(self.rng.choice([1, 3, 8, 20]))
        self.length = int(self.rng.uniform(3000, 9000)) // self.n_runs
        self.has_side_chains = self.rng.random() < 0.7

    @property
    def n(self) -> int:
        return self.n_runs * self.length

    def chain(self, low: int = 25, high: int = 70, **options: float) -> Chain:
        size = int(self.rng.integers(low, high))
        return draw_chain(size, self.rng, has_side_chains=self.has_side_chains, **options)  # type: ignore[arg-type]

    def stay(self) -> float:
        """In frames, so that the runs make from 8 to 50 round trips."""
        return float(self.n / np.exp(self.rng.uniform(np.log(16), np.log(100))) * self.rng.uniform(0.6, 1.4))

    def two_states(self) -> Floats:
        stay = self.stay()
        return np.array([[0, self.rng.uniform(0.6, 1.6)], [self.rng.uniform(0.6, 1.6), 0]]) / stay

    def run(self, moves: Floats) -> tuple[Ints, Floats]:
        """The hidden states, and their matrix. Half of the time, all runs start in state 0."""
        matrix = moves + np.diag(1 - moves.sum(axis=1))
        starts = self.rng.integers(2, size=self.n_runs) * self.rng.integers(2)
        return jumps(matrix, starts, self.length, self.rng).ravel(), matrix

    def progress(self, is_there: Ints) -> Floats:
        """From 0 to 1, over the one to five frames that a transition takes."""
        by_run = np.reshape(1.0 * is_there, (self.n_runs, -1))
        return uniform_filter1d(by_run, int(self.rng.choice([1, 3, 5])), mode="nearest").ravel()

    def folded(self, chain: Chain) -> Floats:
        return at_rest(chain, *thermal_torsions(chain, self.n, self.rng))


def _alone(chain: Chain, xyz: Floats) -> list[Molecules]:
    return [Molecules(chain, xyz[:, None])]


def _turned(xyz: Floats, atoms: Ints, pivot: Floats, turns: Floats) -> Floats:
    """About a point in each frame, by a rotation vector."""
    xyz = xyz.copy()
    matrices = Rotation.from_rotvec(turns).as_matrix().transpose(0, 2, 1)
    xyz[:, atoms] = pivot[:, None] + (xyz[:, atoms] - pivot[:, None]) @ matrices
    return xyz


def folding(draw: Draw) -> Truth:
    """State 1 is folded. In state 2, only some of the helices are."""
    rng, chain = draw.rng, draw.chain(26, 45, helix_share=1)
    moves = draw.two_states()
    if rng.random() < 0.6:
        leaving, moves = moves.sum(axis=1), np.zeros((3, 3))
        moves[:2, 2], moves[2, :2] = 2 * leaving, 1 / rng.uniform(10, 30)
    hidden, matrix = draw.run(moves)
    torsions, chi = thermal_torsions(chain, draw.n, rng)
    is_native = np.tile((hidden == 1)[:, None], len(chain))
    is_native[np.ix_(hidden == 2, chain.elements[0])] = True
    torsions = np.where(is_native[..., None], torsions, coil_torsions(is_native.shape, rng.uniform(2, 10), rng))
    formed = np.column_stack([is_native[:, element].all(axis=1) for element in chain.elements])
    return Truth(_alone(chain, at_rest(chain, torsions, chi)), hidden, matrix, is_directed=True, formed=formed)


def disordered(draw: Draw) -> Truth:
    chain = draw.chain(15, 50)
    chi = thermal_torsions(chain, draw.n, draw.rng)[1]
    torsions = coil_torsions((draw.n, len(chain)), np.exp(draw.rng.uniform(np.log(5), np.log(300))), draw.rng)
    return Truth(_alone(chain, at_rest(chain, torsions, chi)))


def hinge(draw: Draw) -> Truth:
    """State 1 is the open one."""
    rng, chain = draw.rng, draw.chain(40, 90, n_domains=2)
    hidden, matrix = draw.run(draw.two_states())
    xyz, middle = draw.folded(chain), chain.tail.start // 2
    sites = xyz[:, chain.alpha_carbons[: chain.tail.start]]
    first, second = (part.mean(axis=1) - sites[:, middle] for part in (sites[:, :middle], sites[:, middle:]))
    axis = np.cross(first.mean(axis=0), second.mean(axis=0))
    between = np.arctan2(np.linalg.norm(axis), first.mean(axis=0) @ second.mean(axis=0))
    swing = np.radians(rng.uniform(20, 50))
    # The open state is no wider than 140°, beyond which turning hardly parts the domains.
    closed = min(between, np.radians(140) - swing) - between
    angles = closed + swing * (draw.progress(hidden) + rng.uniform(0.05, 0.15) * wobble((draw.n,), 4, rng))
    turns = np.outer(angles, axis / np.linalg.norm(axis))
    xyz = _turned(xyz, np.flatnonzero(chain.residue_of > middle), sites[:, middle], turns)
    return Truth(_alone(chain, xyz), hidden, matrix, moving=range(len(chain)))


def loop(draw: Draw) -> Truth:
    """Four to eight residues swing about the line between their neighbours."""
    rng, chain = draw.rng, draw.chain(35, 90)
    hidden, matrix = draw.run(draw.two_states())
    xyz, size = draw.folded(chain), int(rng.integers(4, 9))
    sites = xyz[:, chain.alpha_carbons]
    mean = sites.mean(axis=0)

    def arm(start: int) -> float:
        axis = mean[start + size] - mean[start - 1]
        return float(
            np.linalg.norm(np.cross(mean[start : start + size] - mean[start - 1], axis), axis=1).mean()
            / np.linalg.norm(axis)
        )

    turns_of_chain = [element.stop - size // 2 + 1 for element in chain.elements]
    start = max((at for at in turns_of_chain if 1 < at < chain.tail.start - size - 1), key=arm)
    axes = sites[:, start + size] - sites[:, start - 1]
    swing = min(rng.uniform(0.3, 0.7) / arm(start), 1.8)
    angles = swing * (draw.progress(hidden) + rng.uniform(0.05, 0.15) * wobble((draw.n,), 4, rng))
    moving = range(start, start + size)
    turns = angles[:, None] * axes / np.linalg.norm(axes, axis=1, keepdims=True)
    xyz = _turned(xyz, np.flatnonzero(np.isin(chain.residue_of, moving)), sites[:, start - 1], turns)
    return Truth(_alone(chain, xyz), hidden, matrix, moving=moving)


def side_chain(draw: Draw) -> Truth:
    """One flips slowly. Another may flip just once, which is slower still, but not sampled."""
    draw.has_side_chains = True
    rng, chain = draw.rng, draw.chain()
    hidden, matrix = draw.run(draw.two_states())
    torsions, chi = thermal_torsions(chain, draw.n, rng)
    long_ones = [at for at, name in enumerate(chain.names[: chain.tail.start]) if len(SIDE_CHAINS[name]) > 2]
    slow, rare = rng.choice(long_ones, 2, replace=False).tolist()
    chi[:, slow] = -60 - 120 * draw.progress(hidden) + rng.normal(0, 12, draw.n)
    chi[:, rare] = -60 + 120 * (np.arange(draw.n) > draw.n * rng.uniform(0.3, 1.5)) + rng.normal(0, 12, draw.n)
    return Truth(_alone(chain, at_rest(chain, torsions, chi)), hidden, matrix, moving=range(slow, slow + 1))


def in_membrane(draw: Draw) -> Truth:
    truth = (hinge if draw.rng.random() < 0.5 else loop)(draw)
    host = truth.contents[0].xyz[0, 0]
    radius = _reach(host) + draw.rng.uniform(1.5, 2.5)
    contents = truth.contents + membrane(host, draw.n, radius, draw.rng)
    return replace(truth, contents=contents, radius=radius, has_membrane=True)


def _reach(xyz: Floats) -> float:
    return float(np.linalg.norm(xyz, axis=-1).max())


def _free(draw: Draw, host: Floats, shape: Floats, copies: int) -> tuple[Floats, float]:
    """With the radius that they stay in."""
    radius = _reach(host) + _reach(shape) + draw.rng.uniform(1.5, 3) + 0.03 * copies
    step = np.full(3, draw.rng.uniform(0.3, 1.2))
    places = wandering(host, (draw.n, copies), 0.3 + 0.7 * _reach(shape), radius, step, draw.rng)
    return tumbling(shape, places, draw.rng), radius + _reach(shape)


def _binding(
    draw: Draw,
    kind: Chain | tuple[str, list[str]],
    shape: Floats,
    copies: int,
    n_decoys: int,
    is_symmetric: bool = False,
) -> Truth:
    """State 0 is free, and 1 is the pocket. A decoy holds the ligand briefly; or in one run, for good."""
    rng, chain = draw.rng, draw.chain(35, 80)
    xyz = draw.folded(chain)
    host = xyz[:, chain.residue_of < chain.tail.start].mean(axis=0)
    poses = poses_on(host, shape, 1 + n_decoys, rng)
    moves = np.zeros((1 + len(poses),) * 2)
    moves[:2, :2] = draw.two_states()
    moves[0, 2:] = moves[0, 1] * rng.uniform(0.3, 1.5, len(poses) - 1)
    moves[2:, 0] = np.minimum(moves[1, 0] * rng.uniform(8, 20, len(poses) - 1), 0.5)
    if draw.n_runs >= 8 and rng.random() < 0.4:
        moves[1, 0] *= rng.choice([0, 0.05])
    hidden, matrix = draw.run(moves)
    if len(poses) > 1 and draw.n_runs >= 8 and rng.random() < 0.4:
        hidden[: draw.length] = np.where(np.arange(draw.length) < draw.length // 10, 0, 2)
    free, radius = _free(draw, host, shape, copies)
    ligand = Molecules(kind, docked(free, shape, poses, hidden - 1, rng, is_symmetric=is_symmetric))
    return Truth([*_alone(chain, xyz), ligand], hidden, matrix, is_directed=True, ligand=1, radius=radius)


def pocket(draw: Draw) -> Truth:
    is_symmetric = draw.rng.random() < 0.3
    shape, elements = small_molecule(int(draw.rng.integers(6, 14)), draw.rng, is_symmetric=is_symmetric)
    truth = _binding(draw, ("LIG", elements), shape, 1, int(draw.rng.integers(1, 4)), is_symmetric)
    if draw.rng.random() < 0.3:
        detergent, elements = small_molecule(16, draw.rng, is_symmetric=False)
        xyz, radius = _free(draw, truth.contents[0].xyz[0, 0], detergent, 5)
        contents = [*truth.contents, Molecules(("DET", elements), xyz)]
        return replace(truth, contents=contents, radius=max(radius, truth.radius))
    return truth


def many_copies(draw: Draw) -> Truth:
    shape, elements = small_molecule(int(draw.rng.integers(4, 8)), draw.rng, is_symmetric=False)
    return _binding(draw, ("FRG", elements), shape, int(draw.rng.integers(5, 45)), 0)


def ion(draw: Draw) -> Truth:
    name, symbol = [("CA", "Ca"), ("ZN", "Zn"), ("MG", "Mg"), ("K", "K")][draw.rng.integers(4)]
    return _binding(draw, (name, [symbol]), np.zeros((1, 3)), int(draw.rng.integers(1, 9)), 0)


def association(draw: Draw) -> Truth:
    """The partner is a peptide or a protein. It is rigid but for the noise of its atoms."""
    partner = draw.chain(6, 12) if draw.rng.random() < 0.5 else draw.chain(18, 30)
    shape = draw.folded(partner)[0]
    return _binding(draw, partner, shape - shape.mean(axis=0), 1, int(draw.rng.integers(2)))


def oligomer(draw: Draw) -> Truth:
    """Two to four like chains in a ring, each with a site. States from 1 on are the ligand in one of these."""
    rng, chain, order = draw.rng, draw.chain(25, 45), int(draw.rng.integers(2, 5))
    turns = Rotation.from_rotvec(np.outer(np.arange(order), [0, 0, 2 * np.pi / order]))
    chains = np.stack([draw.folded(chain) for _ in range(order)], axis=1)
    mean = chains[:, 0, chain.residue_of < chain.tail.start].mean(axis=0)
    offset = next(
        shift
        for shift in np.outer(np.arange(5, 0, -0.05), [1, 0, 0])
        if np.linalg.norm((mean + shift)[:, None] - turns[1].apply(mean + shift), axis=2).min() < 0.45
    )
    xyz = (chains + offset) @ turns.as_matrix().transpose(0, 2, 1)
    host = np.vstack([turn.apply(mean + offset) for turn in turns])
    shape, elements = small_molecule(int(rng.integers(6, 12)), rng, is_symmetric=False)
    place, turn = next(pose for pose in poses_on(host, shape, 8, rng) if np.linalg.norm(pose[0][:2]) > 0.9)
    on, off = draw.two_states().sum(axis=1)
    moves = np.zeros((order + 1, order + 1))
    moves[0, 1:], moves[1:, 0] = on / order, off
    hidden, matrix = draw.run(moves)
    free, radius = _free(draw, host, shape, 1)
    ligand = docked(free, shape, [(each.apply(place), each * turn) for each in turns], hidden - 1, rng)
    contents = [Molecules(chain, xyz), Molecules(("LIG", elements), ligand)]
    return Truth(contents, hidden, matrix, ([0], list(range(1, order + 1))), True, 1, radius=radius)


KINDS: dict[str, Callable[[Draw], Truth]] = {
    "folding": folding,
    "hinge": hinge,
    "loop": loop,
    "side chain": side_chain,
    "pocket among decoys": pocket,
    "many copies": many_copies,
    "ion": ion,
    "oligomer": oligomer,
    "association": association,
    "in a membrane": in_membrane,
    "disordered": disordered,
}


class System:
    """Its kind follows from the seed, in the order of `KINDS`."""

    def __init__(self, seed: int) -> None:
        self.kind = list(KINDS)[seed % len(KINDS)]
        self._draw = draw = Draw(np.random.default_rng([seed, 26]))
        self.truth = truth = KINDS[self.kind](draw)
        rng, host = draw.rng, truth.contents[0].xyz
        contents, radius = list(truth.contents), max(truth.radius, _reach(host) + 1)
        if truth.hidden is not None and truth.formed is None and rng.random() < 0.5:
            for name, symbol in (("NA", "Na"), ("CL", "Cl")):
                places = wandering(host[0].reshape(-1, 3), (draw.n, 5), 0.25, radius, np.full(3, 0.8), rng)
                contents.append(Molecules((name, [symbol]), places[:, :, None]))
        vectors, height = CUBE if truth.has_membrane or rng.random() < 0.5 else DODECAHEDRON
        self.box = 2 * radius / height * vectors
        self.first_number = int(rng.choice([1, 1, 17, 203]))
        self.topology = topology_of(contents, self.first_number)
        xyz = np.hstack([each.xyz.reshape(draw.n, -1, 3) for each in contents])
        #: With the molecules whole, and the protein at rest.
        self.xyz = xyz + rng.normal(0, rng.uniform(0.003, 0.012), xyz.shape)

    @cached_property
    def molar(self) -> float:
        """The ligand's concentration."""
        assert self.truth.ligand is not None
        litres = np.linalg.det(self.box) * 1e-24
        return float(self.truth.contents[self.truth.ligand].xyz.shape[1] / constants.Avogadro / litres)

    def read(self, folder: Path) -> tw.Trajectories:
        """Through files, as a user would."""
        draw = self._draw
        xyz = in_box(self.xyz, self.box, np.random.default_rng(0), turns=not self.truth.has_membrane)
        for number, frames in enumerate(np.split(xyz, draw.n_runs)):
            run = mdtraj.Trajectory(frames, self.topology, DT * np.arange(draw.length))
            run.unitcell_vectors = np.tile(self.box, (draw.length, 1, 1))
            run.save(str(folder / f"run{number}.xtc"))
        run[0].save(str(folder / "top.pdb"))
        # The runs share one series of thermal noise, so one can pass for the sequel of another and lose a frame.
        return tw.read(str(folder / "run*.xtc"), top=folder / "top.pdb", join=False)
