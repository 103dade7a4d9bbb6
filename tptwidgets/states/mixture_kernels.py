"""From log weights to weights in one pass. NumPy's `exp` has no vector form in double precision on most processors."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats, Ints

#: Smaller weights change no sum, and would slow everything down as they near the subnormal numbers.
_LOWEST_LOG_WEIGHT = -100.0
_SERIES = tuple(1 / np.cumprod([1.0, *range(1, 14)])[::-1])


@compiled(fastmath={"contract"})
def find_largest(weights: Floats, offsets: Floats, top: Floats, nearest: Ints) -> None:
    """Of each column, with each row's offset added: the entry goes to `top` and its row to `nearest`.

    They start as minus infinity and as 0.
    """
    for row in range(len(weights)):
        offset = offsets[row]
        for at in range(len(top)):
            value = weights[row, at] + offset
            nearest[at] = max(nearest[at], row * (value > top[at]))
            top[at] = max(top[at], value)


@compiled(fastmath={"contract"})
def exponentiate(weights: Floats, offsets: Floats, top: Floats) -> None:
    """Each row gains its offset, and each column is taken relative to its `top`."""
    for row in range(len(weights)):
        offset = offsets[row]
        for at in range(len(top)):
            # e^x is (e^(x/256))^256, good to 1e-13.
            small, value = max(weights[row, at] + offset - top[at], _LOWEST_LOG_WEIGHT) / 256, 0.0
            for factor in _SERIES:
                value = value * small + factor
            for _ in range(8):
                value *= value
            weights[row, at] = value
