"""A compiled sparse product. SciPy's adds up each row one term at a time, and takes nearly twice as long."""

from __future__ import annotations

import numpy as np

from .compiling import compiled
from .types import Floats, Ints


@compiled()
def product(values: Floats, columns: Ints, indptr: Ints, vector: Floats) -> Floats:
    """Four sums at once. Unsigned indices spare the check for negative ones."""
    result = np.empty(len(indptr) - 1)
    one, two, three, four = np.uintp(1), np.uintp(2), np.uintp(3), np.uintp(4)
    for row in range(len(result)):
        at, stop = np.uintp(indptr[row]), np.uintp(indptr[row + 1])
        a = b = c = d = 0.0
        while at + four <= stop:
            a += values[at] * vector[np.uint32(columns[at])]
            b += values[at + one] * vector[np.uint32(columns[at + one])]
            c += values[at + two] * vector[np.uint32(columns[at + two])]
            d += values[at + three] * vector[np.uint32(columns[at + three])]
            at += four
        while at < stop:
            a += values[at] * vector[np.uint32(columns[at])]
            at += one
        result[row] = (a + b) + (c + d)
    return result
