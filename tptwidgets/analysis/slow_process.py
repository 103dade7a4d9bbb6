"""One slow process of the model, in terms of the macrostates.

A process moves population between two sides: the microstates where its right eigenvector is positive, and those where
it is negative.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Floats
from .named_macrostates import NamedMacrostates

#: The extreme of a side holds this share of the population that is moved, so it is more than a rare outlier.
_EXTREME_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class SlowProcess:
    #: 1 for the slowest process.
    number: int
    timescale: float
    #: The eigenvector's real part for each microstate, scaled for colouring. It is 0 in the negative extreme, ½ where
    #: the sign changes, and 1 in the positive extreme.
    shades: Floats
    #: Each macrostate's share of the moved population, with the sign of its side. The positive ones sum to at most 1.
    exchange: Array
    #: For the positive side, then the negative one: the macrostate that holds most of the moved population of
    #: the extreme, as the labels of its microstates that are in the extreme, and its position.
    extremes: list[tuple[Array, int]]


def slow_process(named: NamedMacrostates, number: int) -> SlowProcess:
    """The process with this number, where 1 is the slowest."""
    model = named.macro.model
    macrostate_of = named.macro.of_state
    eigenvector = model.eigenvectors(number + 1)[:, number].real
    moved = model.stationary_distribution * eigenvector
    moved /= moved[moved > 0].sum()

    positive_extreme = _positive_extreme(eigenvector, moved)
    negative_extreme = _positive_extreme(-eigenvector, -moved)
    extremes = []
    for in_extreme in (positive_extreme, negative_extreme):
        moved_by_macrostate = np.bincount(macrostate_of[in_extreme], np.abs(moved[in_extreme]))
        position = int(moved_by_macrostate.argmax())
        extremes.append((model.states[in_extreme & (macrostate_of == position)], position))

    positive_scale = np.abs(eigenvector[positive_extreme]).min()
    negative_scale = np.abs(eigenvector[negative_extreme]).min()
    scaled = eigenvector / np.where(eigenvector > 0, positive_scale, negative_scale)
    return SlowProcess(
        number=number,
        timescale=float(model.timescales(number)[-1]),
        shades=0.5 + 0.5 * np.clip(scaled, -1, 1),
        exchange=np.bincount(macrostate_of, moved),
        extremes=extremes,
    )


def _positive_extreme(eigenvector: Floats, moved: Floats) -> Array:
    """A mask of the microstates with the largest entries: just enough of them to hold `_EXTREME_SHARE`."""
    largest_first = np.argsort(-eigenvector, kind="stable")
    holds_enough = np.cumsum(moved[largest_first]) >= _EXTREME_SHARE
    n_needed = holds_enough.argmax() + 1
    mask = np.zeros(len(eigenvector), bool)
    mask[largest_first[:n_needed]] = True
    return mask
