"""The structures at the anchors of a milestoning model."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import Array
from ..markov.milestoning import Milestoning
from .representatives import ENSEMBLE, Representatives


def anchor_structures(stones: Milestoning) -> Representatives | None:
    data = None if stones.cells is None else stones.cells[0].data
    return None if data is None or data.structures is None else Representatives(data.structures, data)


def anchor_populations(stones: Milestoning) -> dict[Any, float]:
    """The share of the frames in each cell."""
    if stones.cells is None:
        return {}
    cells, names = stones.cells
    return dict(zip(names, (cells.visits / cells.data.n_frames).tolist(), strict=True))


def near_anchor(found: Representatives, stones: Milestoning, anchor: Any) -> Array:
    return np.isin(found.numbers, stones.frames_near(anchor, ENSEMBLE))
