"""Starting values that make the first picture meaningful."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from .._base.matrices import off_diagonal, row_sums, sum_blocks
from .._base.types import Array, Floats
from ..lumping.macrostates import Macrostates

#: A model of up to this many labelled states is shown whole.
FEW_STATES = 12
_PLATEAU = 0.15


def suggest_lag(lags: Sequence[int], timescales_at: Callable[[int], Floats], dt: float) -> int:
    """The first lag after which the three slowest timescales grow more slowly than lag^0.15, or else the flattest."""
    slopes: dict[int, float] = {}
    for lag, following in pairwise(lags):
        before, after = timescales_at(lag)[:3], timescales_at(following)[:3]
        resolved = np.isfinite(before) & np.isfinite(after) & (before > following * dt)
        if not resolved.any():
            break
        slopes[lag] = float(np.log(after[resolved] / before[resolved]).max() / np.log(following / lag))
        if slopes[lag] < _PLATEAU:
            break
    return min(slopes, key=slopes.__getitem__, default=lags[0])


def suggest_ends(macro: Macrostates, duration: float | None, source: list[int], sink: list[int]) -> tuple[int, int]:
    """Positions of a source and a sink that are well sampled and far apart. Given ends are kept out of the choice.

    The sink is among the most populated macrostates, and of those with the longest round trip to it, the source is the
    one least often seen to go there in one step.
    """
    model, populations = macro.model, macro.populations
    sampled = populations >= 0.02 * populations.max()
    exchange = off_diagonal(sum_blocks(model.process.traffic, macro.of_state, len(macro)))
    if duration is not None:
        exits = row_sums(exchange) * duration
        sampled &= exits >= min(10, np.sort(exits)[-2])

    spectrum = model.metastable_spectrum(min(len(macro), 50))
    slow = spectrum.vectors[:, 1:] / np.sqrt(np.maximum(spectrum.decays[1:], 1e-200))
    places = np.zeros((len(macro), slow.shape[1]))
    np.add.at(places, macro.of_state, model.stationary_distribution[:, None] * slow)
    places /= populations[:, None]

    def farthest(ends: list[int], *preferences: Array) -> int:
        distances = np.linalg.norm(places[:, None] - places[ends], axis=2).min(axis=1)
        candidates = ~np.isin(np.arange(len(macro)), ends)
        for preference in preferences:
            candidates = candidates & preference if (candidates & preference).any() else candidates
        candidates &= distances >= 0.8 * distances[candidates].max()
        direct = exchange[:, ends].sum(axis=1) / populations
        return int(np.lexsort((np.round(distances / (distances.max() or 1), 9), -direct, candidates))[-1])

    if sink:
        return farthest(sink, sampled), sink[0]
    major = populations >= 0.7 * populations[sampled].max(initial=0)
    if not source:
        heaviest = int(np.lexsort((np.round(populations, 9), sampled))[-1])
        source = [farthest([heaviest], sampled)]
    return source[0], farthest(source, sampled, major)
