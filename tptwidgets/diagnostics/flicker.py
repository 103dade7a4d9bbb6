"""Whether a node between the ends is a state of its own, or mostly frames of a well that noise has put there."""

from __future__ import annotations

import numpy as np

from .._base.matrices import row_sums, sum_blocks
from .._base.types import Floats, Ints
from ..markov.counts import crisp_counts
from ..states.microstates import Microstates
from . import thresholds


def flickering_nodes(micro: Microstates, node_of_code: Ints, reactive_frames: Floats, suspects: Ints) -> Ints:
    """Those of the suspects whose frames seldom lie on transitions, and which are left again at once.

    `node_of_code` has each microstate's node, or -1, and `reactive_frames` each node's frames on transitions.
    """
    n = len(reactive_frames)
    node_of_code = np.where(node_of_code < 0, n, node_of_code)
    frames = np.bincount(node_of_code, micro.visits, n + 1)
    suspects = suspects[reactive_frames[suspects] < thresholds.MIN_REACTIVE_SHARE * frames[suspects]]
    if not len(suspects):
        return suspects
    steps = sum_blocks(crisp_counts(micro, 1), node_of_code, n + 1)
    totals = row_sums(steps)[suspects]
    return suspects[totals < thresholds.MIN_FRAMES_OF_STAY * (totals - steps.diagonal()[suspects])]
