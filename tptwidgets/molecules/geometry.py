"""Distances and contacts in frames of whole molecules."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Ints

#: In nm: where a contact is half formed, between residues and between atoms.
RESIDUE_CONTACT, ATOM_CONTACT = 0.8, 0.45


def nearest(xyz: Array, first: Ints, partners: Ints, cutoff: float | None = None) -> Array:
    """For each frame, the distance from each of `first` to the nearest in its row of `partners`, or their contact."""
    from .geometry_kernels import nearest_in_groups

    out = np.empty((len(xyz), len(first)), np.float32)
    rows = np.array(np.broadcast_to(partners, (len(first), partners.shape[-1])), np.int64, order="C")
    nearest_in_groups(np.ascontiguousarray(xyz, np.float32), np.array(first, np.int64), rows, cutoff or 0.0, out)
    return out


def between(xyz: Array, pairs: Ints, cutoff: float | None = None) -> Array:
    return nearest(xyz, pairs[:, 0], pairs[:, 1:], cutoff)
