"""Moving atoms by whole box vectors. Each works in place, on one frame after another."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Array, Ints


@compiled(fastmath=True)
def make_whole(xyz: Array, boxes: Array, inverses: Array, children: Ints, parents: Ints) -> None:
    """Put each child at the image nearest to its parent. A frame whose inverse is zero stays as it is."""
    for frame in range(len(xyz)):
        x, box, inverse = xyz[frame], boxes[frame], inverses[frame]
        for link in range(len(children)):
            child, parent = children[link], parents[link]
            d0, d1, d2 = x[child, 0] - x[parent, 0], x[child, 1] - x[parent, 1], x[child, 2] - x[parent, 2]
            for edge in range(3):
                cells = d0 * inverse[0, edge] + d1 * inverse[1, edge] + d2 * inverse[2, edge]
                if abs(cells) > 0.5:
                    for axis in range(3):
                        x[child, axis] -= np.rint(cells) * box[edge, axis]


@compiled(fastmath=True)
def _closest(
    x: Array, box: Array, inverse: Array, fixed: Ints, moving: Ints, touching: float, to_beat: float, shift: Array
) -> float:
    """The least squared distance between two sets of atoms over the images of `moving`, and in `shift` the move there.

    If they are `touching` as they are, that image stands: the box of a frame that was rotated no longer applies. Far
    images are not tried if they can't be nearer than `to_beat`.
    """
    shift[0] = shift[1] = shift[2] = 0
    best = 1e30
    for one in moving:
        for other in fixed:
            d0, d1, d2 = x[one, 0] - x[other, 0], x[one, 1] - x[other, 1], x[one, 2] - x[other, 2]
            best = min(best, d0 * d0 + d1 * d1 + d2 * d2)
        if best < touching * touching:
            return 0.0
    # Rounding finds the nearest image for certain within half the box's least height. Beyond, neighbours are tried.
    steepest = 0.0
    for edge in range(3):
        steepest = max(steepest, inverse[0, edge] ** 2 + inverse[1, edge] ** 2 + inverse[2, edge] ** 2)
    for neighbour in range(27):
        if min(best, to_beat) * steepest < 0.25 and (neighbour > 0 or best * steepest < 1e-6):
            break
        k0, k1, k2 = (neighbour + 1) % 3 - 1, (neighbour // 3 + 1) % 3 - 1, (neighbour // 9 + 1) % 3 - 1
        for one in moving:
            for other in fixed:
                d0, d1, d2 = x[one, 0] - x[other, 0], x[one, 1] - x[other, 1], x[one, 2] - x[other, 2]
                n0 = np.rint(d0 * inverse[0, 0] + d1 * inverse[1, 0] + d2 * inverse[2, 0]) + k0
                n1 = np.rint(d0 * inverse[0, 1] + d1 * inverse[1, 1] + d2 * inverse[2, 1]) + k1
                n2 = np.rint(d0 * inverse[0, 2] + d1 * inverse[1, 2] + d2 * inverse[2, 2]) + k2
                s0 = n0 * box[0, 0] + n1 * box[1, 0] + n2 * box[2, 0]
                s1 = n0 * box[0, 1] + n1 * box[1, 1] + n2 * box[2, 1]
                s2 = n0 * box[0, 2] + n1 * box[1, 2] + n2 * box[2, 2]
                square = (d0 - s0) ** 2 + (d1 - s1) ** 2 + (d2 - s2) ** 2
                if square < best:
                    best, shift[0], shift[1], shift[2] = square, -s0, -s1, -s2
    return best


@compiled()
def gather(
    xyz: Array,
    boxes: Array,
    inverses: Array,
    atoms: Ints,
    atom_starts: Ints,
    probes: Ints,
    probe_starts: Ints,
    n_chains: int,
    touching: float,
    gaps: Array,
    shifts: Array,
) -> None:
    """Bring each molecule to the image where it comes closest to a chain that is placed already.

    The first `n_chains` molecules are chains. The first stays, and the others follow, the closest first. `gaps` and
    `shifts` are room to work in, with a row for each molecule and one more.
    """
    n = len(atom_starts) - 1
    for frame in range(len(xyz)):
        x = xyz[frame]
        for molecule in range(n):
            gaps[molecule] = 1e30
        chain = 0
        while chain >= 0:
            gaps[chain] = -1
            fixed, following = probes[probe_starts[chain] : probe_starts[chain + 1]], -1
            for molecule in range(n):
                if gaps[molecule] > 0:
                    moving = probes[probe_starts[molecule] : probe_starts[molecule + 1]]
                    gap = _closest(x, boxes[frame], inverses[frame], fixed, moving, touching, gaps[molecule], shifts[n])
                    if gap <= gaps[molecule]:
                        gaps[molecule] = gap
                        for axis in range(3):
                            shifts[molecule, axis] = shifts[n, axis]
                if molecule < n_chains and gaps[molecule] >= 0 and (following < 0 or gaps[molecule] < gaps[following]):
                    following = molecule
            for molecule in range(n):
                if molecule == following or (following < 0 and molecule >= n_chains):
                    for atom in atoms[atom_starts[molecule] : atom_starts[molecule + 1]]:
                        for axis in range(3):
                            x[atom, axis] += shifts[molecule, axis]
            chain = following
