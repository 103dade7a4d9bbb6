"""Visits of the walk along the net flux, for networks too large to invert."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats, Ints


@compiled(fastmath=True)
def chances_from(indptr: Ints, heads: Ints, steps: Floats, order: Ints, of_state: Ints, n_groups: int) -> Floats:
    """From each state, the chance of visiting each group. Without cycles, one sweep down the committor settles it."""
    chances, row = np.zeros((len(order), n_groups)), np.zeros(n_groups)
    done = np.zeros(len(order), np.bool_)
    for sweep in range(1000):
        change, looked_ahead = 0.0, False
        for state in order:
            for group in range(n_groups):
                row[group] = 0
            for at in range(indptr[state], indptr[state + 1]):
                looked_ahead |= not done[heads[at]]
                for group in range(n_groups):
                    row[group] += steps[at] * chances[heads[at], group]
            row[of_state[state]], done[state] = 1, True
            for group in range(n_groups):
                change = max(change, row[group] - chances[state, group])
                chances[state, group] = row[group]
        if change < 1e-10 or (sweep == 0 and not looked_ahead):
            break
    return chances
