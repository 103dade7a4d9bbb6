"""What pointing at a part of a chart tells, where the chart is made of rows, columns or cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._base.types import Array, Floats


@dataclass(frozen=True)
class Cells:
    """A cell reads "row → column: text". The outer cells reach over the axes, so they also explain their labels."""

    texts: list[str]
    #: The rising boundaries between the columns, and between the rows.
    x_edges: list[float] = field(default_factory=list)
    y_edges: list[float] = field(default_factory=list)
    #: For each cell, row by row, the position of its text or -1. With None, each has its own.
    index: Array | None = None
    columns: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    joiner: str = " → "


def edges_between(count: int, first: float = 0.5) -> list[float]:
    """For `count` cells of width 1."""
    return (first + np.arange(count - 1.0)).tolist()


def row_cells(texts: Sequence[str]) -> Cells:
    """For rows at y = 0, 1, 2 and so on."""
    return Cells(list(texts), y_edges=edges_between(len(texts)))


def column_cells(texts: Sequence[str]) -> Cells:
    """For columns at x = 0, 1, 2 and so on."""
    return Cells(list(texts), x_edges=edges_between(len(texts)))


def distinct_texts(rounded: Floats, written: Callable[[float], str]) -> tuple[list[str], Array]:
    """The `texts` and `index` of cells with these values. One that isn't finite has no text."""
    is_finite = np.isfinite(rounded.ravel())
    values, positions = np.unique(rounded.ravel()[is_finite], return_inverse=True)
    index = np.full(rounded.size, -1, np.int16 if rounded.size < 2**15 else np.int32)
    index[is_finite] = positions
    return [written(value) for value in values.tolist()], index
