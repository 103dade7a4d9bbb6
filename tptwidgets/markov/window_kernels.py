"""Compiled passes over the windows of all runs. A window is `window` + 1 consecutive frames, known by its first.

`sides` is 1 for a frame in the source, 2 for one in the sink, 3 for one that is lost elsewhere, and else 0.
`rows` has each frame's state.
"""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Array, Floats, Ints


@compiled()
def outcomes(rows: Ints, sides: Array, bounds: Ints, window: int, n_states: int, ahead: Ints, behind: Ints) -> None:
    """For each window, where it stops when it is followed forwards from its start, and backwards from its end.

    That is `n_states` for the source, one more for the sink, or else the state of the last frame reached. A lost
    frame counts as the source when it lies ahead, and as the sink when it lies behind.
    """
    for run in range(len(bounds) - 1):
        first, stop = bounds[run], bounds[run + 1]
        visit = stop + window
        for frame in range(stop - 1, first - 1, -1):
            if sides[frame]:
                visit = frame
            if frame + window < stop:
                ahead[frame] = n_states + (sides[visit] == 2) if visit <= frame + window else rows[frame + window]
        visit = first - 1
        for frame in range(first, stop):
            if sides[frame]:
                visit = frame
            if frame - window >= first:
                start = frame - window
                behind[start] = n_states + (sides[visit] != 1) if visit >= start else rows[start]


@compiled()
def _between(sums: Floats, low: int, high: int) -> float:
    """The sum of the terms from `low` up to but not including `high`."""
    return max(sums[high] - sums[low], 0.0) if high > low else 0.0


@compiled()
def step_sums(
    rows: Ints,
    sides: Array,
    bounds: Ints,
    window: int,
    weights: Floats,
    forward: Floats,
    backward: Floats,
    fluxes: Floats,
    occupancies: Floats,
) -> float:
    """For each step from a frame to the next, sums w q⁻ q⁺ and w over the windows that hold it.

    Returns the sum of w q⁻ over all steps. Running sums make the cost independent of `window`.
    """
    longest = 0
    for run in range(len(bounds) - 1):
        longest = max(longest, bounds[run + 1] - bounds[run])
    plain, with_backward = np.zeros(longest + 1), np.zeros(longest + 1)
    with_forward, with_both = np.zeros(longest + 1), np.zeros(longest + 1)
    coming_from_source = 0.0
    for run in range(len(bounds) - 1):
        first = bounds[run]
        length = bounds[run + 1] - first
        n_windows = length - window
        for start in range(n_windows):
            weight = weights[first + start]
            behind, ahead = backward[rows[first + start]], forward[rows[first + start + window]]
            plain[start + 1] = plain[start] + weight
            with_backward[start + 1] = with_backward[start] + weight * behind
            with_forward[start + 1] = with_forward[start] + weight * ahead
            with_both[start + 1] = with_both[start] + weight * behind * ahead
        last_visit, next_visit = -1, 0
        for at in range(length - 1 if n_windows > 0 else 0):
            if sides[first + at]:
                last_visit = at
            if next_visit <= at:
                next_visit = at + 1
                while next_visit < length and not sides[first + next_visit]:
                    next_visit += 1
            low, high = max(at - window + 1, 0), min(at + 1, n_windows)
            # Windows that start before `knows_past` hold the last visit, and those from `knows_future` on the next.
            knows_past = min(max(last_visit + 1, low), high)
            knows_future = min(max(next_visit - window, low), high)
            from_source = last_visit >= 0 and sides[first + last_visit] == 1
            to_sink = next_visit < length and sides[first + next_visit] == 2
            flux = _between(with_both, knows_past, knows_future)
            if from_source:
                flux += _between(with_forward, low, min(knows_past, knows_future))
                coming_from_source += _between(plain, low, knows_past)
            if to_sink:
                flux += _between(with_backward, max(knows_past, knows_future), high)
            if from_source and to_sink:
                flux += _between(plain, knows_future, knows_past)
            coming_from_source += _between(with_backward, knows_past, high)
            fluxes[first + at] = flux
            occupancies[first + at] = _between(plain, low, high)
    return coming_from_source
