"""The cells of a regular grid that frames fall in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base import checks
from .._base.limits import require_at_most
from .._base.types import Floats
from ..data.streams import chunks_of
from ..data.trajectories import Trajectories
from ..errors import InputError

_MOST_CELLS = 20_000


def occupied_cells(data: Trajectories, bins: int | Sequence[int]) -> Floats:
    """Their centres. An angle's bins start at minus half its period."""
    runs, periods = data.feature_runs("A grid"), data.periods
    counts = np.array([checks.whole(each, "bins", 1, _MOST_CELLS) for each in np.array(bins, object).ravel()])
    if len(counts) not in (1, data.n_features):
        raise InputError(
            f"There are {len(counts)} numbers of bins for {data.n_features} features. Give one, or one for each."
        )
    ends = np.array(
        [(chunk.min(axis=0), chunk.max(axis=0)) for run in runs for chunk in chunks_of(run) if len(chunk)], float
    )
    low = np.where(periods > 0, -periods / 2, ends[:, 0].min(axis=0))
    widths = np.where(periods > 0, periods, ends[:, 1].max(axis=0) - low) / counts
    cells = np.empty((0, data.n_features))
    for chunk in (chunk for run in runs for chunk in chunks_of(run)):
        own = np.floor((chunk - low) / np.where(widths > 0, widths, 1))
        cells = np.unique(np.vstack([cells, np.where(periods > 0, own % counts, np.minimum(own, counts - 1))]), axis=0)
        require_at_most(len(cells), _MOST_CELLS, "The number of cells with frames", "Use fewer bins or features.")
    return low + (cells + 0.5) * widths
