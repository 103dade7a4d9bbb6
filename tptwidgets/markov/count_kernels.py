"""Compiled transition counting."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats, Ints


def count(codes: Ints, starts: Ints, stops: Ints, lag: int, step: int, n: int) -> tuple[Floats, Ints, Ints]:
    """Counts of the pairs that begin in ``range(starts[k], stops[k], step)``, as the CSR arrays of their transpose.

    Its rows are unsorted, which transposing mends.
    """
    most = int((-((starts - stops) // step)).clip(0).sum())
    values, origins, indptr = np.empty(min(most, n * n)), np.empty(most, np.int32), np.zeros(n + 1, np.int32)
    offsets = np.zeros(n + 2, np.int64)
    _sort_pairs(codes, starts, stops, lag, step, offsets, origins)
    _merge_repeats(offsets, origins, values, indptr, np.zeros(n, np.int64))
    return values[: indptr[-1]], origins[: indptr[-1]], indptr


@compiled()
def _sort_pairs(codes: Ints, starts: Ints, stops: Ints, lag: int, step: int, offsets: Ints, origins: Ints) -> None:
    """The origins of the pairs that end in a state come to lie from its offset on."""
    # Unsigned indices spare the check for negative ones.
    for k in range(len(starts)):
        for frame in range(starts[k], stops[k], step):
            origin, state = codes[np.uintp(frame)], codes[np.uintp(frame + lag)]
            if state >= 0 and origin >= 0:
                offsets[np.uintp(state + 2)] += 1
    for at in range(2, len(offsets)):
        offsets[at] += offsets[at - 1]
    for k in range(len(starts)):
        for frame in range(starts[k], stops[k], step):
            origin, state = codes[np.uintp(frame)], codes[np.uintp(frame + lag)]
            if state >= 0 and origin >= 0:
                place = offsets[np.uintp(state + 1)]
                origins[np.uintp(place)], offsets[np.uintp(state + 1)] = origin, place + 1


@compiled()
def _merge_repeats(offsets: Ints, origins: Ints, values: Floats, indptr: Ints, tally: Ints) -> None:
    """Each row's distinct origins overwrite the front of `origins`, which has been read by then."""
    size = 0
    for state in range(len(tally)):
        for at in range(offsets[state], offsets[state + 1]):
            origin = np.uint32(origins[np.uintp(at)])
            origins[np.uintp(size)] = origin
            size += tally[origin] == 0
            tally[origin] += 1
        for at in range(indptr[state], size):
            values[at] = tally[origins[at]]
            tally[origins[at]] = 0
        indptr[state + 1] = size
