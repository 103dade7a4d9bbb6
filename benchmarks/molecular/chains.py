"""Protein chains built from their torsions, with the thermal motion that real ones have."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.spatial.distance import pdist

from tptwidgets._base.types import Array, Floats, Ints
from tptwidgets.molecules.superposition import superposed

#: The atoms after the α carbon, in a row. Real side chains branch, which makes no difference here.
SIDE_CHAINS = {
    "ALA": ["CB"],
    "SER": ["CB", "OG"],
    "LEU": ["CB", "CG", "CD1"],
    "ASN": ["CB", "CG", "OD1"],
    "MET": ["CB", "CG", "SD", "CE"],
    "GLN": ["CB", "CG", "CD", "OE1"],
    "PHE": ["CB", "CG", "CD1", "CE1"],
    "LYS": ["CB", "CG", "CD", "CE", "NZ"],
}
#: φ and ψ in degrees.
HELIX, STRAND, POLYPROLINE = (-62.0, -42.0), (-120.0, 130.0), (-70.0, 145.0)
_TURNS = np.array([(-80.0, -15.0), STRAND, POLYPROLINE, (60.0, 40.0), (-100.0, 10.0), (-85.0, 80.0)])
_COIL = np.array([STRAND, POLYPROLINE, POLYPROLINE, (-80.0, -20.0)])
ROTAMERS = np.array([-60.0, 180.0, 60.0])


def wobble(shape: tuple[int, ...], frames: float, rng: np.random.Generator) -> Floats:
    """Noise of unit variance that remembers itself for about so many frames, along the first axis."""
    memory = np.exp(-1 / frames)
    noise = rng.normal(size=shape)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0, zi=memory * rng.normal(size=noise[:1].shape))[
        0
    ]


def redrawn(shape: tuple[int, int], n_values: int, frames: float | Floats, rng: np.random.Generator) -> Ints:
    """For each column, a value that is drawn anew about every so many frames."""
    draws = np.cumsum(rng.random(shape) < 1 / frames, axis=0).astype(int)
    return np.take_along_axis(rng.integers(n_values, size=(shape[0] + 1, shape[1])), draws, axis=0)


def _placed(before: tuple[Floats, Floats, Floats], length: float, angle: float, torsion: Floats | float) -> Floats:
    """The atom that follows these three. Angles are in degrees."""
    a, b, c = before
    along = (c - b) / np.linalg.norm(c - b, axis=1, keepdims=True)
    normal = np.cross(b - a, along)
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    bend, turn = np.radians(angle), np.radians(torsion) * np.ones(len(a))
    sideways = np.cos(turn)[:, None] * np.cross(normal, along) + np.sin(turn)[:, None] * normal
    return c + length * (np.sin(bend) * sideways - np.cos(bend) * along)


def backbone(torsions: Floats) -> Floats:
    """From (frames, residues, φ and ψ), to (frames, residues, N, CA, C and O, 3)."""
    n_frames, n_residues, _ = torsions.shape
    xyz = np.empty((n_frames, n_residues, 4, 3))
    n, ca, c = (np.tile(point, (n_frames, 1)) for point in ([0, 0, 0.0], [0.146, 0, 0], [0.2, 0.142, 0]))
    for at in range(n_residues):
        psi = torsions[:, at, 1]
        xyz[:, at] = np.stack([n, ca, c, _placed((n, ca, c), 0.123, 121, psi + 180)], axis=1)
        next_n = _placed((n, ca, c), 0.133, 116, psi)
        next_ca = _placed((ca, c, next_n), 0.146, 122, 180)
        n, ca, c = next_n, next_ca, _placed((c, next_n, next_ca), 0.152, 111, torsions[:, (at + 1) % n_residues, 0])
    return xyz


@dataclass(frozen=True)
class Chain:
    names: list[str]
    #: φ and ψ of each residue in the fold.
    native: Floats
    #: The residues of each helix or strand.
    elements: list[range]
    #: Those at the end that never fold.
    tail: range
    has_side_chains: bool

    def __len__(self) -> int:
        return len(self.names)

    def atoms_of(self, residue: int) -> list[str]:
        return ["N", "CA", "C", "O", *SIDE_CHAINS[self.names[residue]]] if self.has_side_chains else ["CA"]

    @property
    def residue_of(self) -> Ints:
        return np.repeat(np.arange(len(self)), [len(self.atoms_of(at)) for at in range(len(self))])

    @property
    def alpha_carbons(self) -> Ints:
        return np.flatnonzero([atom == "CA" for at in range(len(self)) for atom in self.atoms_of(at)])

    def positions(self, torsions: Floats, chi: Floats) -> Floats:
        """Of all atoms. `chi` has χ1 for each frame and residue."""
        main = backbone(torsions)
        if not self.has_side_chains:
            return main[:, :, 1]
        atoms = []
        for at, name in enumerate(self.names):
            n, ca, c, o = main[:, at].transpose(1, 0, 2)
            row = [n, ca, _placed((c, n, ca), 0.153, 110, -122)]
            for rank in range(1, len(SIDE_CHAINS[name])):
                row.append(_placed((row[-3], row[-2], row[-1]), 0.152, 113, chi[:, at] if rank == 1 else 180))
            atoms += [n, ca, c, o, *row[2:]]
        return np.stack(atoms, axis=1)


def _misfit(alpha_carbons: Floats, domains: list[slice]) -> float:
    """Low if each domain is compact, and nothing overlaps."""
    first, second = np.triu_indices(len(alpha_carbons), 1)
    clashes = np.maximum(0.55 - pdist(alpha_carbons)[second - first > 3], 0).sum()
    return float(sum(np.sqrt(alpha_carbons[domain].var(axis=0).sum()) for domain in domains) + 1.5 * clashes)


def draw_chain(
    n_residues: int, rng: np.random.Generator, *, has_side_chains: bool, n_domains: int = 1, helix_share: float = 0.65
) -> Chain:
    """Helices and strands, packed by trying turns between them. It ends in a tail of up to five more residues."""
    native, elements, at = np.zeros((n_residues, 2)), [], 0
    while at < n_residues:
        is_helix = rng.random() < helix_share
        stop = min(at + int(rng.integers(8, 14) if is_helix else rng.integers(4, 7)), n_residues)
        native[at:stop] = HELIX if is_helix else STRAND
        elements.append(range(at, stop))
        at = stop + int(rng.integers(3, 6))
    turns = np.flatnonzero(~native.any(axis=1))
    domains = [slice(at * n_residues // n_domains, (at + 1) * n_residues // n_domains) for at in range(n_domains)]
    for share_redrawn in (1, 0.3, 0.3, 0.15, 0.15, 0.15):
        tries = np.tile(native, (100, 1, 1))
        is_redrawn = rng.random((100, len(turns), 1)) < share_redrawn
        is_redrawn[0] = share_redrawn == 1
        tries[:, turns] = np.where(is_redrawn, _TURNS[rng.integers(len(_TURNS), size=(100, len(turns)))], native[turns])
        native = tries[np.argmin([_misfit(xyz[:, 1], domains) for xyz in backbone(tries)])]
    n_all = n_residues + int(rng.integers(6))
    native = np.vstack([native, np.tile(POLYPROLINE, (n_all - n_residues, 1))])
    return Chain(
        rng.choice(list(SIDE_CHAINS), n_all).tolist(), native, elements, range(n_residues, n_all), has_side_chains
    )


def coil_torsions(shape: tuple[int, int], frames: float, rng: np.random.Generator) -> Floats:
    return _COIL[redrawn(shape, len(_COIL), frames, rng)] + 15 * wobble((*shape, 2), 2, rng)


def thermal_torsions(chain: Chain, n_frames: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Backbone and χ1. Peptide planes rock, the fold breathes, the tail is a coil, and some side chains spin."""
    n = len(chain)
    torsions = chain.native + rng.uniform(2, 5) / np.sqrt(n) * wobble((n_frames, n, 2), rng.uniform(1, 6), rng)
    rocking = rng.uniform(2, 5) * wobble((n_frames, n - 1), 1, rng)
    torsions[:, :-1, 1] += rocking
    torsions[:, 1:, 0] -= rocking
    torsions[:, chain.tail] = coil_torsions((n_frames, len(chain.tail)), rng.uniform(2, 8), rng)
    spins = ROTAMERS[redrawn((n_frames, n), 3, rng.uniform(2, 10, n), rng)]
    chi = np.where(rng.random(n) < 0.4, spins, rng.choice(ROTAMERS, n))
    return torsions, chi + rng.uniform(7, 14) * wobble((n_frames, n), 1, rng)


def at_rest(chain: Chain, torsions: Floats, chi: Floats, core: Array | None = None) -> Floats:
    """The positions, with the `core` residues on those of the centred fold. By default, all but the tail."""
    fitted = chain.alpha_carbons[: chain.tail.start][slice(None) if core is None else core]
    reference = backbone(chain.native[None])[0, : chain.tail.start, 1]
    reference -= reference.mean(axis=0)
    return superposed(chain.positions(torsions, chi), reference[slice(None) if core is None else core], fitted)
