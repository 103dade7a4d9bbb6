"""Distances and torsions within whole molecules."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Array, Ints


@compiled(fastmath=True, error_model="numpy")
def nearest_in_groups(xyz: Array, first: Ints, partners: Ints, cutoff: float, out: Array) -> None:
    """From each atom of `first` to the nearest in its row of `partners`.

    With a positive `cutoff`, each distance becomes the contact 1/(1 + (r/cutoff)⁶).
    """
    scale, one = np.float32(1 / cutoff**2 if cutoff > 0 else 0), np.float32(1)
    for frame in range(len(xyz)):
        x, squares = xyz[frame].ravel(), out[frame]
        for rank in range(partners.shape[1]):
            for at in range(len(first)):
                a, b = np.uint32(3 * first[at]), np.uint32(3 * partners[at, rank])
                d0, d1, d2 = x[a] - x[b], x[a + 1] - x[b + 1], x[a + 2] - x[b + 2]
                square = d0 * d0 + d1 * d1 + d2 * d2
                squares[at] = square if rank == 0 or square < squares[at] else squares[at]
        if cutoff > 0:
            for at in range(len(first)):
                ratio = squares[at] * scale
                squares[at] = one / (one + ratio * ratio * ratio)
        else:
            for at in range(len(first)):
                squares[at] = np.sqrt(squares[at])


@compiled(error_model="numpy")
def torsions(xyz: Array, atoms: Ints, out: Array) -> None:
    """In radians, of each row of four atoms. MDTraj gives the same, but holds the interpreter's lock."""
    for frame in range(len(xyz)):
        x = xyz[frame].ravel()
        for at in range(len(atoms)):
            a, b = np.uint32(3 * atoms[at, 0]), np.uint32(3 * atoms[at, 1])
            c, d = np.uint32(3 * atoms[at, 2]), np.uint32(3 * atoms[at, 3])
            u0, u1, u2 = x[b] - x[a], x[b + 1] - x[a + 1], x[b + 2] - x[a + 2]
            v0, v1, v2 = x[c] - x[b], x[c + 1] - x[b + 1], x[c + 2] - x[b + 2]
            w0, w1, w2 = x[d] - x[c], x[d + 1] - x[c + 1], x[d + 2] - x[c + 2]
            n0, n1, n2 = v1 * w2 - v2 * w1, v2 * w0 - v0 * w2, v0 * w1 - v1 * w0
            sine = (u0 * n0 + u1 * n1 + u2 * n2) * np.sqrt(v0 * v0 + v1 * v1 + v2 * v2)
            cosine = (u1 * v2 - u2 * v1) * n0 + (u2 * v0 - u0 * v2) * n1 + (u0 * v1 - u1 * v0) * n2
            out[frame, at] = np.arctan2(sine, cosine)
