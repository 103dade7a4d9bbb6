"""Checks of a matrix that the user gives."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.labels import Labels, plain
from .._base.matrices import row_sums, scale_rows
from .._base.types import Sparse
from ..errors import InputError
from ..io.formats.tabular import is_frame

#: Enough for single precision.
ROW_SUM_TOLERANCE = 1e-5


def given_labels(matrix: Any, states: Iterable[Any] | None, n_states: int) -> Labels:
    """Those passed, or else those that came with the matrix from a file or a data frame."""
    if states is None and is_frame(matrix):
        states = matrix.index
        if list(map(str, states)) != list(map(str, matrix.columns)):
            raise InputError("The data frame's rows and columns must name the same states, in the same order.")
    return Labels.given(getattr(matrix, "states", None) if states is None else states, n_states)


def stochastic(matrix: Sparse, labels: Labels) -> tuple[Sparse, list[str]]:
    sums = row_sums(matrix)
    worst = int(np.abs(sums - 1).argmax())
    error = abs(sums[worst] - 1)
    if error <= 1e-13:
        return matrix, []
    if error <= ROW_SUM_TOLERANCE:
        notices = [f"Rows were rescaled to sum to 1; they were off by up to {error:.1g}."] if error > 1e-10 else []
        return scale_rows(matrix, 1 / sums), notices
    if np.abs(row_sums(matrix.T) - 1).max() <= ROW_SUM_TOLERANCE:
        raise InputError(
            'The columns sum to 1 and the rows don\'t. Rows are "from" here: pass the transpose, matrix.T.'
        )
    raise InputError(
        f"The row of state {plain(labels.values[worst])!r} sums to {sums[worst]:.6g}, not 1. "
        "Divide each row by its sum, or use MSM.from_counts if these are counts."
    )
