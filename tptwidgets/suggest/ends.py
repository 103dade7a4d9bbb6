"""Which macrostates to take as the source and the sink. Macrostates are given by their positions."""

from __future__ import annotations

import numpy as np

from .._base.matrices import off_diagonal, row_sums, sum_blocks
from .._base.types import Array, Floats
from ..lumping.macrostates import Macrostates
from .survey import Survey

#: A macrostate is well sampled with this share of the largest population, and this many exits in the runs.
_MIN_POPULATION_SHARE = 0.02
_MIN_EXITS = 10
#: The sink is among those with this share of the largest population.
_MAJOR_SHARE = 0.7
#: Macrostates within this share of the largest distance count as equally far.
_FAR_SHARE = 0.8
#: Faster processes add next to nothing to a round trip.
_MAX_PROCESSES = 50
#: An end with this many times the other's lasting contacts is the more ordered.
_MORE_ORDERED_FACTOR = 1.1


def far_apart(macro: Macrostates, duration: float | None, source: list[int], sink: list[int]) -> tuple[int, int]:
    """A source and a sink that are well sampled and far apart, opposite the `source` or `sink` if one is given.

    The sink is among the most populated macrostates. Of those with the longest round trip to it, the source is the one
    least often seen to go there in one step. `duration` is that of all the runs together.
    """
    populations = macro.populations
    exchange = off_diagonal(sum_blocks(macro.model.process.traffic, macro.of_state, len(macro)))
    well_sampled = populations >= _MIN_POPULATION_SHARE * populations.max()
    if duration is not None:
        exits = row_sums(exchange) * duration
        second_most = np.sort(exits)[-2]
        well_sampled &= exits >= min(_MIN_EXITS, second_most)
    places = _commute_places(macro)

    def farthest_from(end: list[int], *preferences: Array) -> int:
        distances = np.linalg.norm(places[:, None] - places[end], axis=2).min(axis=1)
        candidates = ~np.isin(np.arange(len(macro)), end)
        for preference in preferences:
            if (candidates & preference).any():
                candidates &= preference
        candidates &= distances >= _FAR_SHARE * distances[candidates].max()
        direct_rates = exchange[:, end].sum(axis=1) / populations
        # Rounded, so that round-off doesn't break a tie by symmetry.
        relative_distances = np.round(distances / (distances.max() or 1), 9)
        return int(np.lexsort((relative_distances, -direct_rates, candidates))[-1])

    if sink:
        return farthest_from(sink, well_sampled), sink[0]
    if not source:
        most_populated = int(np.lexsort((np.round(populations, 9), well_sampled))[-1])
        source = [farthest_from([most_populated], well_sampled)]
    major = populations >= _MAJOR_SHARE * populations[well_sampled].max(initial=0)
    return source[0], farthest_from(source, well_sampled, major)


def _commute_places(macro: Macrostates) -> Floats:
    """A point for each macrostate. The squared distance between two grows with the time of a round trip."""
    model = macro.model
    spectrum = model.metastable_spectrum(min(len(macro), _MAX_PROCESSES))
    of_states = spectrum.vectors[:, 1:] / np.sqrt(np.maximum(spectrum.decays[1:], 1e-200))
    places = np.zeros((len(macro), of_states.shape[1]))
    np.add.at(places, macro.of_state, model.stationary_distribution[:, None] * of_states)
    return places / macro.populations[:, None]


def source_is_more_ordered(macro: Macrostates, source: list[int], sink: list[int], survey: Survey) -> bool:
    """If so, the ends are swapped, so that a protein folds whichever side is the more populated."""
    macrostate_of_frame = np.append(macro.of_state, -1)[survey.rows_in(macro.model)]
    source_order = survey.order(np.isin(macrostate_of_frame, source))
    sink_order = survey.order(np.isin(macrostate_of_frame, sink))
    return sink_order > 0 and source_order > _MORE_ORDERED_FACTOR * sink_order
