"""Whole molecules, with partners at their nearest image."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from .._base.types import Array, Ints
from ..io.frames.source import Frames
from .bonding import COVALENT, has_box
from .composition import Composition

#: About how many atoms stand for the solute, and for a ligand, when the closest image is looked for. Many
#: ligands together get no more than the solute.
_SOLUTE_PROBES, _LIGAND_PROBES = 600, 24
#: In nm, between heavy atoms.
_CONTACT = 0.45
#: In degrees.
_FITTED = 15


class Imaging:
    """For some `wanted` atoms. It needs more of them: their whole molecules, and the solute if they have partners."""

    def __init__(self, composition: Composition, wanted: Ints, with_partners: bool = True) -> None:
        needed = np.zeros(composition.topology.n_atoms, bool)
        needed[wanted] = True
        guests = [guest for guest in composition.small_molecules if needed[guest].any()]
        chains = sorted(composition.chains, key=len, reverse=True)
        with_partners &= len(guests) + sum(bool(needed[chain].any()) for chain in chains) > 1
        molecules = [*chains, *guests] if with_partners else []
        for molecule in molecules:
            needed[molecule] = True
        newest = np.flatnonzero(needed)
        while len(newest := np.unique(composition.parents[newest])):
            newest = newest[(newest >= 0) & ~needed[newest]]
            needed[newest] = True

        #: The atoms to read.
        self.atoms = np.flatnonzero(needed)
        position = np.cumsum(needed) - 1
        self._wanted = None if np.array_equal(wanted, self.atoms) else position[wanted]
        children = composition.order[needed[composition.order] & (composition.parents[composition.order] >= 0)]
        self._links = position[children], position[composition.parents[children]]

        heavy = [composition.heavy_atoms(molecule) for molecule in molecules]
        guest_probes = int(np.clip(_SOLUTE_PROBES // max(len(guests), 1), 1, _LIGAND_PROBES))
        stride = -(-sum(map(len, heavy[: len(chains)])) // _SOLUTE_PROBES)
        probes = [
            own[:: max(min(stride, len(own) // 8), 1) if at < len(chains) else -(-len(own) // guest_probes)]
            for at, own in enumerate(heavy)
        ]
        self._partners = molecules and (
            *_packed(molecules, position),
            *_packed(probes, position),
            len(chains),
            min(_CONTACT + 0.04 * (stride - 1), 0.8),
        )

    def __call__(self, frames: Frames) -> Frames:
        """The wanted atoms, from frames of `atoms`, which are changed."""
        xyz, boxed = np.ascontiguousarray(frames.xyz, np.float32), has_box(frames.boxes)[:, None, None]
        if boxed.any():
            from . import imaging_kernels

            boxes = np.where(boxed, frames.boxes, np.eye(3)).astype(np.float32)
            inverses = np.linalg.inv(boxes) * boxed
            imaging_kernels.make_whole(xyz, boxes, inverses, *self._links)
            if self._partners:
                room = np.zeros(n := len(self._partners[1])), np.zeros((n, 3))
                imaging_kernels.gather(xyz, boxes, inverses, *self._partners, *room)
        return Frames(xyz if self._wanted is None else xyz.take(self._wanted, axis=1), frames.boxes)


def _packed(groups: list[Ints], position: Ints) -> tuple[Ints, Ints]:
    return position[np.concatenate(groups)], np.cumsum([0, *map(len, groups)])


def _usual_turn(xyz: Array) -> float:
    """The median angle in degrees by which a molecule turns from each of these frames to the next."""
    centred = xyz - xyz.mean(axis=1, keepdims=True)
    left, _, right = np.linalg.svd(centred[1:].transpose(0, 2, 1) @ centred[:-1])
    cosines = (np.einsum("fij,fji->f", left, right) - 1) / 2
    return float(np.degrees(np.median(np.arccos(cosines.clip(-1, 1)))))


def box_is_stale(composition: Composition, stored: Frames) -> bool:
    """Whether frames of the kept atoms were rotated onto a reference, and kept a box that no longer applies.

    Then the solute neither turns nor moves, and molecules are whole as stored. Its partners stray over more than one
    box, but no further than a rotated box reaches. Moved by box vectors, they land inside the solute or anywhere,
    where with a true box they would often land on its surface.
    """
    kept, heavy = composition.kept, composition.heavy
    largest = max(composition.chains, key=len)
    core = np.searchsorted(kept, largest[heavy[largest]])
    others = np.setdiff1d(np.flatnonzero(heavy[kept]), core)
    whole = Imaging(composition, kept, False)(Frames(stored.xyz.copy(), stored.boxes)).xyz
    if not (
        len(whole) > 1
        and len(core)
        and len(others)
        and has_box(stored.boxes).all()
        and np.array_equal(whole, stored.xyz)
    ):
        return False
    centres = stored.xyz[:, core].mean(axis=1, keepdims=True)
    fitted = _usual_turn(stored.xyz[:, core]) < _FITTED and np.median(np.abs(np.diff(centres, axis=0))) < 0.2
    if not fitted or (np.ptp(stored.xyz[:, others] @ np.linalg.inv(stored.boxes), axis=0) < 1.05).all():
        return False
    diagonal = np.linalg.norm(stored.boxes, axis=(1, 2)).max()
    reach = np.linalg.norm(stored.xyz[:, others] - centres, axis=2).max() / diagonal
    imaged = Imaging(composition, kept)(Frames(whole, stored.boxes)).xyz
    shifted = (imaged != stored.xyz).any(axis=2)[:, others]
    moved = np.flatnonzero(shifted.any(axis=1))
    gaps = np.array([KDTree(imaged[at, core]).query(imaged[at, others[shifted[at]]])[0].min() for at in moved])
    clashes, contacts = int((gaps < 0.8 * COVALENT).sum()), int((gaps < _CONTACT).sum())
    if clashes >= max(0.15 * contacts, 3):
        return bool(reach < 1.1 and 2 * clashes < len(imaged))
    return bool(reach < 0.62 and contacts < 0.4 * len(moved))
