"""Timescales of a fuzzy model without the false mixing that comes from overlap."""

from __future__ import annotations

import numpy as np

from .._base.threads import single_threaded
from .._base.types import Floats
from ..states.microstates import Microstates
from .counts import fuzzy_pairs


@single_threaded
def corrected_timescales(partition: Microstates, lag: int, k: int) -> Floats:
    """From C(τ)v = λC(0)v, with both matrices symmetrized over the same pairs of frames."""
    lagged, instant = np.zeros((2, len(partition.labels), len(partition.labels)))
    for before, after in fuzzy_pairs(partition, lag):
        lagged += before @ after.T
        instant += before @ before.T + after @ after.T
    scale = 1 / np.sqrt(np.maximum(instant.diagonal(), 1e-200))
    weights, axes = np.linalg.eigh(instant * scale * scale[:, None])
    # Components that coincide at a large width add no direction.
    keep = weights > 1e-9 * weights[-1]
    basis = scale[:, None] * axes[:, keep] / np.sqrt(weights[keep])
    values = np.sort(np.abs(np.linalg.eigvalsh(basis.T @ (lagged + lagged.T) @ basis)))[-2::-1][:k]
    with np.errstate(divide="ignore"):
        return lag * partition.data.dt / np.abs(np.log(np.minimum(values, 1)))
