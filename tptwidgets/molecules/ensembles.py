"""What many structures of a long chain have in common: a rigid part, secondary structure, and a good side to see."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Floats, Ints
from .composition import Composition
from .geometry import ATOM_CONTACT, RESIDUE_CONTACT, nearest
from .secondary import backbone_topology, secondary_codes
from .sites import sites_of
from .superposition import superposed

COIL, HELIX, STRAND = 0, 1, 2
_CARTOON_FROM_RESIDUES, _MOST_SITES, _SIDES = 12, 300, 300
#: In nm: two sites whose distance varies by less move as one.
_RIGID = 0.12


def _distances(xyz: Array) -> Floats:
    squares = (xyz**2).sum(axis=-1)
    return np.sqrt(np.maximum(squares[..., None] + squares[..., None, :] - 2 * xyz @ np.swapaxes(xyz, -1, -2), 0))


def _like_copies(composition: Composition) -> Ints:
    """A row for each copy of a small ligand that has several, with its positions among the kept atoms."""
    followed = np.empty(0, int) if composition.ligand is None else composition.ligand.atoms
    copies = [molecule for molecule in composition.ligands if np.isin(molecule, followed).any()]
    if len(copies) < 2 or len(set(map(composition.formula, copies))) > 1 or len(set(map(len, copies))) > 1:
        return np.empty((0, 0), int)
    return np.searchsorted(composition.kept, np.array(copies))


class Anatomy:
    """Its atoms are positions among the composition's kept ones, as are those of every `xyz`."""

    def __init__(self, composition: Composition) -> None:
        kept, sites = composition.kept, sites_of(composition)
        self._composition = composition
        self.is_long_chain = sites.per_residue and len(sites) >= _CARTOON_FROM_RESIDUES
        self.sites = np.searchsorted(kept, sites.atoms)
        #: Whether each site is joined to the next.
        self.joined = (np.diff(sites.chains) == 0) & (np.diff(sites.residues) == 1)
        self.residue_of, self.heavy = composition.residue_of[kept], composition.heavy[kept]
        self.in_solute = np.isin(kept, composition.solute)
        self._copies = _like_copies(composition)
        #: Of a ligand's many copies, only the first is drawn. These are the atoms of the others.
        self.undrawn = self._copies[1:].ravel()
        self.ligand = np.setdiff1d(np.flatnonzero(~self.in_solute & self.heavy), self.undrawn)
        self.drawn_heavy = np.setdiff1d(np.flatnonzero(self.heavy), self.undrawn)
        self.few_sites = self.sites[:: -(-len(self.sites) // _MOST_SITES)]

    def nearest_copy_first(self, xyz: Array, *, is_movie: bool = False) -> Array:
        """The copy with most contacts changes places with the first. In a movie, one copy does so throughout."""
        if not len(self._copies):
            return xyz
        contacts = np.column_stack(
            [nearest(xyz, self.sites, copy, RESIDUE_CONTACT).sum(axis=1) for copy in self._copies]
        )
        nearest_copies = np.full(len(xyz), contacts.mean(axis=0).argmax()) if is_movie else contacts.argmax(axis=1)
        frames, first, best = np.arange(len(xyz))[:, None], self._copies[0], self._copies[nearest_copies]
        swapped = xyz.copy()
        swapped[frames, best], swapped[:, first] = xyz[:, first], xyz[frames, best]
        return swapped

    def rigid_sites(self, xyz: Array) -> Ints:
        """The site that keeps its distance to most others, with those."""
        spreads = _distances(xyz[:, self.few_sites]).std(axis=0)
        own = spreads[(spreads < _RIGID).sum(axis=1).argmax()]
        return self.few_sites[own <= max(_RIGID, np.sort(own)[5])]

    def mean_distances(self, xyz: Array) -> Floats:
        return _distances(xyz[:, self.few_sites]).mean(axis=0)

    def spread_to_atoms(self, values: Floats) -> Floats:
        """From one value for each of `few_sites`."""
        return np.interp(self.residue_of, self.residue_of[self.few_sites], values)

    def showpiece(self, xyz: Array) -> Floats:
        """The most compact of these frames, turned so that its clearest side faces −z, where the viewer is."""
        xyz = self.nearest_copy_first(xyz)
        closeness = (_distances(xyz[:, self.few_sites]) < RESIDUE_CONTACT).sum(axis=(1, 2))
        if len(self.ligand):
            closeness = (nearest(xyz, self.sites, self.ligand) < RESIDUE_CONTACT).sum(axis=1)
        frame = xyz[closeness.argmax()].astype(float)
        frame -= frame[self.sites].mean(axis=0)
        sites = frame[self.sites]
        front = self._clearest_side(frame)
        flat = sites - np.outer(sites @ front, front)
        up = np.linalg.eigh(flat.T @ flat)[1][:, -1]
        up *= np.sign((sites[0] - sites[-1]) @ up or 1)
        return frame @ np.column_stack([np.cross(up, -front), up, -front])

    def _clearest_side(self, frame: Floats) -> Floats:
        """The direction from which residues that touch hide one another least, and the ligand shows its face."""
        ranks = np.arange(_SIDES) + 0.5
        heights, turns = 1 - 2 * ranks / _SIDES, np.pi * (1 + 5**0.5) * ranks
        sides = np.column_stack([np.cos(turns), np.sin(turns), 0 * ranks]) * np.sqrt(1 - heights**2)[:, None]
        sides[:, 2] = heights

        def openness(points: Floats, pairs: Array) -> Floats:
            links = np.subtract(*points[np.argwhere(pairs).T])
            links /= np.linalg.norm(links, axis=1, keepdims=True) + 1e-9
            return 1 - ((links @ sides.T) ** 2).sum(axis=0) / max(len(links), 1)

        sites = frame[self.few_sites]
        scores = openness(sites, np.triu(_distances(sites) < 0.65, 4)) + 0.5 * openness(sites, np.eye(len(sites), k=2))
        if len(self.ligand):
            ligand = frame[self.ligand[:200]]
            towards = sides @ ligand.mean(axis=0) / (np.linalg.norm(ligand.mean(axis=0)) + 1e-9)
            scores += 0.6 * openness(ligand, np.triu(np.ones((len(ligand),) * 2), 1)) - np.abs(towards - 0.5)
        return sides[scores.argmax()]

    def _ladders(self, xyz: Array) -> Array:
        """Which sites lie in a straight stretch beside another, on average, as those of a β sheet do."""
        sites = xyz[:, self.sites]
        near = np.mean([_distances(frame) < 0.63 for frame in sites[:12]], axis=0) > 0.5
        near &= np.abs(np.subtract.outer(*[np.arange(len(near))] * 2)) > 3
        straight = np.pad(np.median(np.linalg.norm(sites[:, 2:] - sites[:, :-2], axis=2), axis=0) > 0.6, 1)
        near &= straight & straight[:, None]
        rungs = near[1:-1, 1:-1] & ((near[:-2, 2:] & near[2:, :-2]) | (near[:-2, :-2] & near[2:, 2:]))
        return np.convolve(np.pad(rungs.any(axis=1), 1), np.ones(3), "same") > 0

    def secondary_shares(self, xyz: Array) -> tuple[Ints, Floats] | None:
        """The residues that have a backbone; and for helix and for strand, the share of the frames that each has it."""
        if (found := backbone_topology(self._composition)) is None:
            return None
        atoms = np.searchsorted(self._composition.kept, found[0])
        codes = secondary_codes(np.ascontiguousarray(xyz[:, atoms], np.float32), found[1])
        return self.residue_of[atoms[1::4]], np.array([(codes == code).mean(axis=0) for code in "HE"])

    def secondary(self, xyz: Array, flexibility: Floats) -> Array:
        """For each atom, from superposed frames. Single frames are rough, so where they agree, their mean counts."""
        codes = np.zeros(self.residue_of.max() + 1, np.uint8)
        single, mean = self.secondary_shares(xyz), self.secondary_shares(xyz.mean(axis=0, keepdims=True))
        if single is not None and mean is not None:
            steady = np.interp(single[0], self.residue_of[self.sites], flexibility[self.sites]) < 0.35
            shares = single[1] + 0.3 * mean[1] * steady
            codes[single[0]] = np.where(shares.max(axis=0) > 0.35, HELIX + shares.argmax(axis=0), COIL)
        else:
            sites = xyz[:, self.sites]
            turns = (np.linalg.norm(sites[:, 3:] - sites[:, :-3], axis=2) < 0.6).mean(axis=0) > 0.6
            runs = np.convolve(np.convolve(turns, np.ones(3), "valid") == 3, np.ones(6)) > 0
            codes[self.residue_of[self.sites[runs]]] = HELIX
        if (self._composition.kinds[self.residue_of[self.sites]] != "nucleotide").all():
            strands = self.residue_of[self.sites[self._ladders(xyz)]]
            codes[strands] = np.where(codes[strands] == COIL, STRAND, codes[strands])
        return codes[self.residue_of]

    def pocket(self, frame: Array) -> Ints:
        """The atoms of the residues that the ligand touches."""
        if not len(self.ligand):
            return self.ligand
        atoms = np.flatnonzero(self.in_solute & self.heavy)
        near = atoms[nearest(frame[None], atoms, self.ligand)[0] < ATOM_CONTACT - 0.05]
        return np.flatnonzero(np.isin(self.residue_of, self.residue_of[near]))

    def fitted(self, xyz: Array, reference: Array) -> Floats:
        """Superposed by their rigid part, which lies as it does in the reference."""
        rigid = self.rigid_sites(xyz)
        mean = superposed(xyz[:, rigid], reference[rigid]).mean(axis=0)
        return superposed(xyz, mean, rigid)
