"""Distances within whole molecules. With a positive `cutoff`, each becomes the contact 1/(1 + (r/cutoff)⁶)."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Array, Ints


@compiled(fastmath=True, error_model="numpy")
def nearest_in_groups(xyz: Array, first: Ints, partners: Ints, cutoff: float, out: Array) -> None:
    """From each atom of `first` to the nearest in its row of `partners`."""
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
