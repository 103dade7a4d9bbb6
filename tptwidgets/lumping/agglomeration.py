"""What the merging methods share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Floats, Ints
from ..errors import LimitError
from ..markov.model import Model

MAX_STATES = 12_000


@dataclass(frozen=True)
class Merges:
    """Step s merges the set of state `pairs[s, 1]` into that of state `pairs[s, 0]`."""

    pairs: Ints
    costs: Floats

    def groups(self, n: int) -> Ints:
        """Each state's representative when n sets are left."""
        groups = np.arange(len(self.pairs) + 1)
        for keeper, merged in self.pairs[: len(groups) - n][::-1].tolist():
            groups[merged] = groups[keeper]
        return groups


def require_dense_size(model: Model, method: str) -> None:
    if model.n_states > MAX_STATES:
        raise LimitError(f"{method} handles up to {MAX_STATES:,} microstates, not {model.n_states:,}. Use PCCA+.")


def step_time(model: Model) -> float:
    """The lag time; in continuous time, one short enough that every state keeps half its population."""
    process = model.process
    return process.lag_time or float(0.5 * (process.populations / process.traffic.sum(axis=1)).min())


def joint_probabilities(model: Model) -> Floats:
    """π_i T_ij as a dense matrix."""
    joint = model.process.traffic.toarray() * step_time(model)
    np.fill_diagonal(joint, np.maximum(model.stationary_distribution - joint.sum(axis=1), 0))
    return joint
