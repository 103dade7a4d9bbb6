"""Which macrostates to take as the source and the sink. Macrostates are given by their positions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.matrices import off_diagonal, row_sums, sum_blocks
from .._base.types import Array, Floats
from ..lumping.gaps import slow_timescales
from ..lumping.macrostates import Macrostates
from ..markov.cores import Cores
from ..markov.counted_transitions import seen_by_model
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
#: The runs sample a process if they cross it this often each way, or the second often one way. Crossings are counted
#: between the cores of its sides. With fewer than the third in all, other ends are looked for.
MIN_EACH_WAY = 3
_MIN_ONE_WAY = 8
MIN_CROSSINGS = 4
#: A quicker process than this many frames, or lags, is no more than the noise within a well.
MIN_FRAMES_OF_PROCESS = 10
_MIN_LAGS_OF_PROCESS = 2
#: A macrostate is on one side of a process from this share of the way out to that side's usual value.
_SIDE_FROM = 0.5
#: Runs go mainly one way if they do so this many times as often as the other.
_ONE_SIDED_FACTOR = 2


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


def crossings(macro: Macrostates, source: list[int], sink: list[int]) -> tuple[int, int]:
    """How often the runs go from the source to the sink, and back."""
    rows = (np.flatnonzero(np.isin(macro.of_state, end)) for end in (source, sink))
    cores = Cores(macro.model, *rows)
    share = cores.levelling_share()
    seen = seen_by_model(macro.model, *cores.labels((share, share)))
    return seen.n, seen.n_back


class Process(NamedTuple):
    source: list[int]
    sink: list[int]
    is_slowest: bool


def slowest_sampled(macro: Macrostates) -> Process | None:
    """The slowest process that the runs sample. It goes the way that they mainly do, or else to the fuller side."""
    model = macro.model
    assert model.lag is not None and model.process.lag_time is not None
    lags = slow_timescales(model, min(len(macro), _MAX_PROCESSES) - 1) / model.process.lag_time
    for at, values in enumerate(_commute_places(macro).T):
        if at and lags[at] < max(MIN_FRAMES_OF_PROCESS / model.lag, _MIN_LAGS_OF_PROCESS):
            break
        if values.min() < 0 < values.max():
            sides = (_side(sign * values, macro.populations) for sign in (1, -1))
            source, sink = sorted(sides, key=lambda side: macro.populations[side].sum())
            # Unlike events that each happened once can share a side, so its fullest state must be sampled by itself.
            if _is_sampled(macro, source[:1], sink) and _is_sampled(macro, source, sink[:1]):
                n, n_back = crossings(macro, source, sink)
                return Process(*((sink, source) if n_back > _ONE_SIDED_FACTOR * n else (source, sink)), at == 0)
    return None


def _is_sampled(macro: Macrostates, source: list[int], sink: list[int]) -> bool:
    counts = crossings(macro, source, sink)
    return min(counts) >= MIN_EACH_WAY or max(counts) >= _MIN_ONE_WAY


def _side(values: Floats, populations: Floats) -> list[int]:
    """The macrostates at the high end of a process, the fullest first. Those that take no part in it lie near 0."""
    weights = populations * np.maximum(values, 0) ** 2
    inside = np.flatnonzero(values >= _SIDE_FROM * np.average(values, weights=weights))
    return list(inside[np.argsort(-populations[inside], kind="stable")].tolist())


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
