"""Periodic boxes of toy molecules, driven by a Markov chain whose state is known in every frame."""

import mdtraj
import numpy as np
from scipy.spatial.transform import Rotation

import tptwidgets as tw

#: In nm and ps.
SIDE, DT = 8.0, 100.0
#: One molecule in the box, in mol/l.
MOLAR = 1 / (0.602214 * SIDE**3)
#: On the surface of `globule(3, 3, 3)`.
POCKET = (0.75, 0.3, 0.3)
SEQUENCE = ("ALA", "LEU", "SER", "VAL", "THR", "ASP", "LYS", "PHE", "GLU", "ILE")


def hops(matrix, n_frames, rng):
    sums, states = np.cumsum(matrix, axis=1), np.zeros(n_frames, int)
    for frame, draw in enumerate(rng.random(n_frames - 1)):
        states[frame + 1] = np.searchsorted(sums[states[frame]][:-1], draw)
    return states


def two_states(chance, n_frames, rng):
    return hops([[1 - chance, chance], [chance, 1 - chance]], n_frames, rng)


def counted_wait(states):
    """The time in state 0 for each step from it to state 1."""
    return DT * (states[:-1] == 0).sum() / ((states[:-1] == 0) & (states[1:] == 1)).sum()


def counted_k_on(bound, copies=1):
    return 1 / (counted_wait(bound) * copies * MOLAR)


def globule(nx, ny, nz):
    """A rigid chain of α carbons that winds through a block, centred on 0."""
    rows = [(i, j) for i in range(nx) for j in range(ny)[:: -1 if i % 2 else 1]]
    xyz = 0.38 * np.array([(*row, k) for at, row in enumerate(rows) for k in range(nz)[:: -1 if at % 2 else 1]])
    return xyz - xyz.mean(axis=0)


def hinged(degrees):
    """Two rigid domains of 12 residues, at these angles."""
    domain = globule(3, 2, 2) - globule(3, 2, 2)[-1] - [0.19, 0, 0]
    turns = Rotation.from_rotvec(np.outer(180 - degrees, [0, 0, 1]), degrees=True).as_matrix()
    return np.hstack([np.tile(domain, (len(turns), 1, 1)), np.einsum("nij,aj->nai", turns, domain[::-1] * [-1, 1, 1])])


def bulk(n, rng, beyond=2.2):
    """Places in the box, at least this far from its middle."""
    xyz = rng.uniform(-SIDE / 2, SIDE / 2, (4 * n, 3))
    return xyz[np.linalg.norm(xyz, axis=1) > beyond][:n]


def rods(places, size):
    """A straight molecule at each of the places, which are frames × copies × 3."""
    return (places[:, :, None] + np.outer(0.15 * np.arange(size), [1, 0, 0])).reshape(len(places), -1, 3)


def visitors(bound, copies, rng):
    """Where each copy is, and which one has the pocket. Another is drawn for each binding."""
    places = np.stack([bulk(len(bound), rng) for _ in range(copies)], axis=1)
    who = rng.integers(copies, size=len(bound))[np.cumsum(np.diff(bound, prepend=0) == 1)]
    places[bound == 1, who[bound == 1]] = POCKET
    return places, who


def in_membrane(n_frames, copies, rng):
    """Lipids that diffuse in a plane around the protein, and prefer no place."""
    xy = np.tile(bulk(copies + 50, rng, 4.5)[:copies, :2], (n_frames, 1, 1))
    for frame in range(1, n_frames):
        tried = (xy[frame - 1] + rng.normal(0, 0.15, (copies, 2)) + SIDE / 2) % SIDE - SIDE / 2
        xy[frame] = np.where(np.linalg.norm(tried, axis=1, keepdims=True) > 1, tried, xy[frame - 1])
    return np.dstack([xy, np.zeros((n_frames, copies))])


def topology(chains, *others):
    """Chains of these lengths; then (name, copies, atoms in each, element) for each other kind of molecule."""
    top = mdtraj.Topology()
    for length in chains:
        chain = top.add_chain()
        for at in range(length):
            top.add_atom("CA", mdtraj.element.carbon, top.add_residue(SEQUENCE[at % 10], chain, at + 1))
    for name, copies, size, symbol in others:
        chain = top.add_chain()
        for _ in range(copies):
            residue = top.add_residue(name, chain, 101 + top.n_residues)
            for at in range(size):
                top.add_atom(f"{symbol}{at + 1}" if size > 1 else name, mdtraj.element.get_by_symbol(symbol), residue)
    return top


def in_box(top, *parts):
    """With thermal noise, and wrapped. A part is frames × atoms × 3, or one rigid structure."""
    n_frames = max(len(part) for part in parts if part.ndim == 3)
    xyz = np.hstack([np.broadcast_to(part, (n_frames, *part.shape[-2:])) for part in parts])
    xyz = (xyz + np.random.default_rng(99).normal(0, 0.02, xyz.shape) + SIDE / 2) % SIDE
    return mdtraj.Trajectory(
        xyz, top, DT * np.arange(n_frames), np.full((n_frames, 3), SIDE), np.full((n_frames, 3), 90.0)
    )


def from_files(trajectory, folder, top="top.pdb", **options):
    trajectory[0].save(str(folder / top))
    trajectory.save(str(folder / "run.xtc"))
    return tw.read(folder / "run.xtc", top=folder / top, **options)


def one_pocket(copies=1, n_frames=3000, seed=0, name="LIG", size=3, element="C"):
    """A globule whose pocket fills and empties, and in which frames it is full."""
    rng = np.random.default_rng(seed)
    bound = two_states(0.02, n_frames, rng)
    ligands = rods(visitors(bound, copies, rng)[0], size)
    return in_box(topology([27], (name, copies, size, element)), globule(3, 3, 3), ligands), bound


def two_pockets(n_frames=4000, seed=0):
    """In each frame the ligand is free (0), in a pocket that it often finds (1), or in one that it seldom finds (2)."""
    rng = np.random.default_rng(seed)
    where = hops([[0.976, 0.02, 0.004], [0.02, 0.98, 0], [0.03, 0, 0.97]], n_frames, rng)
    places = bulk(n_frames, rng)
    places[where == 1], places[where == 2] = POCKET, (-1.05, -0.3, -0.3)
    return in_box(topology([27], ("LIG", 1, 3, "C")), globule(3, 3, 3), rods(places[:, None], 3)), where


def hinge(n_frames=4000, seed=0):
    """Two domains at 90° (0) or 170° (1)."""
    shape = two_states(0.01, n_frames, np.random.default_rng(seed))
    return in_box(topology([24]), hinged(np.array([90, 170])[shape])), shape


def frames_in(study, names):
    microstates = np.concatenate([study.macrostates[name] for name in ([names] if isinstance(names, str) else names)])
    return np.isin(np.concatenate(study.microstates.dtrajs), microstates)


def name_of(study, frames):
    """The macrostate that has most of these frames."""
    return max(study.macrostates, key=lambda name: (frames_in(study, name) & frames).sum())
