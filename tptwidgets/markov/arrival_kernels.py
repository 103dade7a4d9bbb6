"""A compiled pass that finds where each run arrives in a set of microstates for good."""

from __future__ import annotations

from .._base.compiling import compiled
from .._base.types import Array, Ints


@compiled()
def find_arrivals(codes: Ints, bounds: Ints, is_inside: Array, firm: int, arrivals: Ints) -> int:
    """Sets the frame that best divides each run into outside, then inside; or the run's end if it never arrives.

    Returns the number of frames on the wrong side of their run's division. It stops early, with -1, if a run has been
    inside by a margin of `firm` frames and then outside by as many.
    """
    wrong = 0
    for run in range(len(bounds) - 1):
        lead, lowest, peak, outside, outside_before = 0, 0, 0, 0, 0
        arrivals[run] = bounds[run]
        inside_before, inside = 0, 0
        has_entered = False
        for frame in range(bounds[run], bounds[run + 1]):
            if codes[frame] >= 0 and is_inside[codes[frame]]:
                lead += 1
                inside += 1
            elif codes[frame] >= 0:
                lead -= 1
                outside += 1
            if lead - lowest >= firm:
                has_entered = True
            peak = max(peak, lead) if has_entered else lead
            if peak - lead >= firm:
                return -1
            if lead <= lowest:
                lowest, arrivals[run], inside_before, outside_before = lead, frame + 1, inside, outside
        wrong += inside_before + outside - outside_before
    return wrong
