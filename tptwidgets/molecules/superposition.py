"""Fitting structures onto a reference (Kabsch, Acta Cryst. A 1976)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import Array, Floats


def superposed(xyz: Array, reference: Array, fitted: Any = slice(None)) -> Floats:
    """All atoms of each frame, moved so that those at `fitted` lie best on the `reference`, which has only those."""
    middle = reference.mean(axis=0, dtype=float)
    centred = xyz - xyz[:, fitted].mean(axis=1, keepdims=True, dtype=float)
    left, _, right = np.linalg.svd(centred[:, fitted].transpose(0, 2, 1) @ (reference - middle))
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return centred @ (left @ right) + middle


def mean_structure(xyz: Array) -> Floats:
    mean = xyz[0] - xyz[0].mean(axis=0)
    for _ in range(3):
        mean = superposed(xyz, mean).mean(axis=0)
    return mean
