"""Which atoms hold together, judged from a few frames. Topologies often lack bonds, or have some across gaps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._base.types import Array, Floats, Ints
from ..io.frames.source import Frames
from .residues import CAPS, LIPID, atom_named

if TYPE_CHECKING:
    import mdtraj

#: How many atoms ahead in the file a bonded one is looked for.
_WINDOW = 40
#: In nm. Beads that are nearer are not bonded: they pass through one another, or through their periodic images.
_SHORTEST = 0.08
#: In nm: the longest covalent bond, the longest listed bond that is believed, and the longest between unknown beads.
COVALENT, _LISTED, _BETWEEN_BEADS = 0.22, 0.7, 1.05


def has_box(boxes: Array) -> Array:
    """Files without a box often hold a cube of 1 Å."""
    if not boxes.any():
        return np.zeros(len(boxes), bool)
    with np.errstate(all="ignore"):
        return (np.linalg.norm(boxes, axis=2) > 0.5).all(axis=1) & (np.abs(np.linalg.det(boxes)) > 0.05)


class UsualDistances:
    """Distances between atoms of the sample, by the nearest image, that three quarters of its frames don't exceed."""

    def __init__(self, sample: Frames) -> None:
        boxed = has_box(sample.boxes)[:, None, None]
        self._xyz, self._boxed = sample.xyz, boxed.any()
        if self._boxed:
            self._boxes = np.where(boxed, sample.boxes, np.eye(3, dtype=np.float32))
            self._inverse = np.linalg.inv(self._boxes) * boxed

    def squares(self, first: Ints, second: Ints) -> Floats:
        """In each frame."""
        steps = self._xyz.take(second, axis=1) - self._xyz.take(first, axis=1)
        if self._boxed:
            steps -= np.round(steps @ self._inverse) @ self._boxes
        return np.einsum("fax,fax->fa", steps, steps)

    def __call__(self, first: Ints, second: Ints) -> Floats:
        return np.sqrt(np.sort(self.squares(first, second), axis=0)[3 * len(self._xyz) // 4])


@dataclass(frozen=True)
class Bonding:
    #: For each of the atoms: the position of the one that it hangs on, or -1, and its molecule.
    parents: Ints
    molecules: Ints
    #: Positions, each after its parent.
    order: Ints
    #: For each residue of the topology, whether the chain goes on to the next.
    linked: Array
    #: Whether the atoms called C and N are those that link the residues.
    names_fit: bool


def bonding(topology: mdtraj.Topology, atoms: Ints, heavy: Array, polymer: Array, ruler: UsualDistances) -> Bonding:
    """`heavy` and `ruler` are for `atoms`, and `polymer` says of each residue whether it may be part of a chain."""
    n = len(atoms)
    position = np.full(topology.n_atoms + 1, -1)
    position[atoms] = np.arange(n)
    residue = np.array([topology.atom(index).residue.index for index in atoms.tolist()])
    named = np.full((topology.n_residues + 1, 3), -1)
    for at in np.flatnonzero(polymer).tolist():
        found = (atom_named(topology.residue(at), name) for name in ("N", "CA", "C"))
        named[at] = [-1 if index is None else position[index] for index in found]
    peptide = np.column_stack([named[:-1, 2], named[1:, 0]])
    has_peptide = (peptide >= 0).all(axis=1)
    listed = position[np.array([(one.index, other.index) for one, other in topology.bonds], int).reshape(-1, 2)]
    listed = listed[(listed >= 0).all(axis=1)]

    groups = [listed, peptide[has_peptide]]
    for ahead in range(1, min(_WINDOW + 1, n)):
        near = (residue[ahead:] == residue[:-ahead]) | (heavy[ahead:] & heavy[:-ahead])
        groups.append(np.flatnonzero(near)[:, None] + [0, ahead])
    lengths = np.concatenate([ruler(*group.T) for group in groups])
    first, second = np.sort(np.concatenate(groups), axis=1).T

    onward = residue[second] - residue[first]
    across = (onward == 1) & heavy[first] & heavy[second]
    gaps = np.full(topology.n_residues, np.inf)
    np.minimum.at(gaps, residue[first[across]], lengths[across])
    shortest = np.full(topology.n_residues, np.inf)
    np.minimum.at(shortest, residue[first[onward == 0]], lengths[onward == 0])
    limits = _link_limits(topology, gaps, shortest, polymer, named, ruler)
    holds = (onward == 0) | (lengths < np.where(across, limits[residue[first]], COVALENT))
    holds &= (onward <= 1) | (lengths > _SHORTEST)
    holds[: len(listed)] |= lengths[: len(listed)] < _LISTED

    linked = gaps < limits
    misnamed = ruler(*peptide[has_peptide & linked].T) > limits[has_peptide & linked]
    names_fit = 2 * misnamed.sum() <= len(misnamed) or bool(np.median(gaps[has_peptide & linked]) > COVALENT)
    return Bonding(*_forest(n, first[holds], second[holds], lengths[holds]), linked, names_fit)


def _link_limits(
    topology: mdtraj.Topology, gaps: Floats, shortest: Floats, polymer: Array, named: Ints, ruler: UsualDistances
) -> Floats:
    """How near each residue must be to the next to be linked. Beads are further apart than atoms."""
    chains = np.array([each.chain.index for each in topology.residues])
    names = [each.name for each in topology.residues]
    beads = ~polymer & (shortest > 0.18) & [not LIPID.fullmatch(name) for name in names]
    # Two caps in a row are molecules of a cosolvent.
    capped = np.isin(names, CAPS)

    def with_next(flags: Array) -> Array:
        return np.append(flags[:-1] & flags[1:] & (chains[:-1] == chains[1:]), False) & np.isfinite(gaps)

    limits = np.full(len(gaps), COVALENT)
    atomic = named[:-1].min(axis=1) >= 0
    if atomic.any():
        limits[with_next(atomic)] = 1.45 * np.median(ruler(*named[:-1][atomic, 1:].T))
    for pairs, most in (
        (with_next(polymer & ~atomic) & ~with_next(capped), np.inf),
        (with_next(beads), _BETWEEN_BEADS),
    ):
        for chain in np.unique(chains[pairs]):
            own = pairs & (chains == chain)
            if (usual := np.median(gaps[own])) < most and (own.sum() > 1 or most == np.inf):
                limits[own] = 1.5 * usual
    return np.maximum(limits, COVALENT)


def _forest(n: int, first: Ints, second: Ints, lengths: Floats) -> tuple[Ints, Ints, Ints]:
    """The shortest links that hold each molecule together, hung on its first atom."""
    once = np.unique(first * n + second, return_index=True)[1]
    graph = sparse.csr_matrix((lengths[once].astype(float) + 1, (first[once], second[once])), shape=(n + 1, n + 1))
    tree = csgraph.minimum_spanning_tree(graph)
    molecules = csgraph.connected_components(tree, directed=False)[1][:n]
    roots = np.unique(molecules, return_index=True)[1]
    hanger = sparse.csr_matrix((np.ones(len(roots)), (np.full(len(roots), n), roots)), shape=tree.shape)
    order, parents = csgraph.breadth_first_order(tree + hanger, n, directed=False)
    return np.where(parents[:n] == n, -1, parents[:n]), molecules, order[1:]
