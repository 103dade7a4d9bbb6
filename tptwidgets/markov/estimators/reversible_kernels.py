"""The slope and curvature of the reversible likelihood, in one compiled pass over the counts."""

from __future__ import annotations

import numpy as np

from ..._base.compiling import compiled
from ..._base.types import Floats, Ints


@compiled(fastmath={"reassoc", "contract"}, error_model="numpy")
def newton_terms(moves: Floats, returns: Floats, columns: Ints, indptr: Ints, u: Floats, curvature: Floats) -> Floats:
    """Returns each state's downhill slope, and fills in each entry's `curvature`. `columns` must be unsigned."""
    downhill = np.empty(len(u))
    for row in range(len(u)):
        own, total = u[row], 0.0
        for at in range(np.uintp(indptr[row]), np.uintp(indptr[row + 1])):
            other = u[columns[at]]
            inverse = 1 / (own + other)
            total += (moves[at] * other - returns[at] * own) * inverse
            curvature[at] = (moves[at] + returns[at]) * (own * inverse) * (other * inverse)
        downhill[row] = total
    return downhill
