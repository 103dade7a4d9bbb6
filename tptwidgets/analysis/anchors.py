"""The structures at the anchors of a milestoning model."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import Array
from ..markov.milestoning import Milestoning
from .representatives import ENSEMBLE, Representatives


def anchor_structures(milestoning: Milestoning) -> Representatives | None:
    """The structures to choose from. None unless the model was made from trajectories that have structures."""
    if milestoning.cells is None:
        return None
    cells, _ = milestoning.cells
    data = cells.data
    if data.structures is None:
        return None
    return Representatives(data.structures, data)


def anchor_populations(milestoning: Milestoning) -> dict[Any, float]:
    """For each anchor, the share of the frames in its cell. Empty unless the model was made from trajectories."""
    if milestoning.cells is None:
        return {}
    cells, anchors = milestoning.cells
    shares = cells.visits / cells.data.n_frames
    return dict(zip(anchors, shares.tolist(), strict=True))


def near_anchor(representatives: Representatives, milestoning: Milestoning, anchor: Any) -> Array:
    """A mask of the structures that are nearest to the anchor, for `Representatives.of`."""
    return np.isin(representatives.numbers, milestoning.frames_near(anchor, ENSEMBLE))
