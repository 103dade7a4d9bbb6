"""Compiled passes over large sparse matrices. SciPy's product adds one term at a time, and takes twice as long."""

from __future__ import annotations

import numpy as np

from .compiling import compiled
from .types import Floats, Ints


@compiled(fastmath={"reassoc", "contract"})
def product(values: Floats, columns: Ints, indptr: Ints, vector: Floats) -> Floats:
    """`columns` must be unsigned, which spares the check for negative ones."""
    result = np.empty(len(indptr) - 1)
    for row in range(len(result)):
        total = 0.0
        for at in range(np.uintp(indptr[row]), np.uintp(indptr[row + 1])):
            total += values[at] * vector[columns[at]]
        result[row] = total
    return result


@compiled()
def add_blocks(values: Floats, columns: Ints, indptr: Ints, groups: Ints, sums: Floats) -> None:
    """Each entry is added to the cell of its row's and its column's groups. Both kinds of index must be unsigned."""
    for row in range(len(groups)):
        own = sums[groups[row]]
        for at in range(np.uintp(indptr[row]), np.uintp(indptr[row + 1])):
            own[groups[columns[at]]] += values[at]
