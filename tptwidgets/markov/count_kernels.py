"""Compiled transition counting."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats, Ints


@compiled()
def count(codes: Ints, starts: Ints, stops: Ints, lag: int, step: int, n: int) -> tuple[Floats, Ints, Ints]:
    """Counts of the pairs that begin in ``range(starts[k], stops[k], step)``, as the CSR arrays of their transpose.

    Its rows are unsorted, which transposing mends.
    """
    # Unsigned indices spare the check for negative ones.
    offsets = np.zeros(n + 2, np.int64)
    for k in range(len(starts)):
        for frame in range(starts[k], stops[k], step):
            origin, state = codes[np.uintp(frame)], codes[np.uintp(frame + lag)]
            if state >= 0 and origin >= 0:
                offsets[np.uintp(state + 2)] += 1
    for state in range(n):
        offsets[state + 2] += offsets[state + 1]
    origins = np.empty(offsets[n + 1], np.int32)
    for k in range(len(starts)):
        for frame in range(starts[k], stops[k], step):
            origin, state = codes[np.uintp(frame)], codes[np.uintp(frame + lag)]
            if state >= 0 and origin >= 0:
                place = offsets[np.uintp(state + 1)]
                origins[np.uintp(place)], offsets[np.uintp(state + 1)] = origin, place + 1

    # Each row's distinct origins overwrite the front of `origins`, which has been read by then.
    values, indptr = np.empty(min(len(origins), n * n)), np.zeros(n + 1, np.int32)
    tally = np.zeros(n, np.int64)
    size = 0
    for state in range(n):
        for at in range(offsets[state], offsets[state + 1]):
            origin = np.uint32(origins[np.uintp(at)])
            origins[np.uintp(size)] = origin
            size += tally[origin] == 0
            tally[origin] += 1
        for at in range(indptr[state], size):
            values[at] = tally[origins[at]]
            tally[origins[at]] = 0
        indptr[state + 1] = size
    return values[:size], origins[:size], indptr
