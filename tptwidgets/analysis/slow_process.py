"""One slow process of the model, in terms of the macrostates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Floats
from .named_macrostates import NamedMacrostates

#: An extreme holds this share of all that the process moves.
_EXTREME = 0.3


@dataclass(frozen=True, eq=False)
class SlowProcess:
    number: int
    timescale: float
    #: The right eigenvector's real part, from 0 to 1 with ½ at its node. Each side is scaled to its own extreme.
    shades: Floats
    #: Each macrostate's part in the population that the process moves: the positive ones sum to at most 1.
    exchange: Array
    #: For the positive side and the negative one: its most extreme microstates, and their main macrostate's position.
    extremes: list[tuple[Array, int]]


def slow_process(named: NamedMacrostates, number: int) -> SlowProcess:
    model, of_state = named.macro.model, named.macro.of_state
    vector = model.eigenvectors(number + 1)[:, number].real
    moved = model.stationary_distribution * vector
    moved /= moved[moved > 0].sum()
    masks = []
    for sign in (1, -1):
        order = np.argsort(-sign * vector, kind="stable")
        masks.append(np.isin(np.arange(len(order)), order[: (np.cumsum(sign * moved[order]) >= _EXTREME).argmax() + 1]))
    extremes = [(model.states[own], int(np.bincount(of_state, np.abs(moved) * own).argmax())) for own in masks]
    shades = 0.5 + 0.5 * np.clip(vector / np.where(vector > 0, *(np.abs(vector[own]).min() for own in masks)), -1, 1)
    return SlowProcess(number, float(model.timescales(number)[-1]), shades, np.bincount(of_state, moved), extremes)
