"""Where along the committor the transition states lie."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Floats
from .network import Flux

#: The states near the committor ½ are an intermediate if transitions spend most of their time in them, and they last.
#: On a barrier that is crossed by diffusion, that share is under a third.
_MIN_SHARE_OF_DURATION = 0.5
#: They last if they hold this share of the population of the lesser side, or if a stay in them takes this many lags.
_MIN_POPULATION_SHARE = 0.1
_MIN_LAGS_OF_STAY = 5


@dataclass(frozen=True, eq=False)
class TransitionRegion:
    #: Ranges of the forward committor: one around ½, or one on each side of an intermediate.
    bands: list[tuple[float, float]]
    #: A mask of the states of that intermediate.
    intermediate: Array

    def holds(self, committors: Floats) -> Array:
        in_band = np.any([(low <= committors) & (committors <= high) for low, high in self.bands], axis=0)
        return in_band & ~self.intermediate


def _is_intermediate(flux: Flux, middle: Array) -> bool:
    reactive, populations, q = flux.reactive_populations(), flux.populations, flux.forward_committor
    if reactive[middle].sum() <= _MIN_SHARE_OF_DURATION * reactive.sum():
        return False
    held = populations[middle].sum()
    # The sink of runs that go one way holds nothing.
    sides = [q < 0.5] if flux.process.one_way else [q < 0.5, q > 0.5]
    if held > _MIN_POPULATION_SHARE * min(populations[side & ~middle].sum() for side in sides):
        return True
    leaving = middle @ (flux.process.traffic @ (1.0 * ~middle))
    return flux.process.lag_time is not None and bool(held > _MIN_LAGS_OF_STAY * flux.process.lag_time * leaving)


def transition_region(flux: Flux, width: float) -> TransitionRegion:
    """`width` is how far a transition state's committor may be from ½, between the wells on its two sides."""
    q = flux.forward_committor
    middle = np.abs(q - 0.5) <= width
    if not middle.any() or not _is_intermediate(flux, middle):
        return TransitionRegion([(0.5 - width - 1e-12, 0.5 + width + 1e-12)], np.zeros(len(q), bool))
    well = float(np.average(q[middle], weights=flux.populations[middle]))
    bands = [
        (low + (0.5 - width) * (high - low), low + (0.5 + width) * (high - low)) for low, high in ((0, well), (well, 1))
    ]
    return TransitionRegion(bands, middle)
