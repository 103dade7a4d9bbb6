"""Rows of numbers that share their columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base.types import Array

STATE_NAME = re.compile(
    r"((micro|macro)?states?|clusters?|labels?|assignments?|dtraj)([ _]?(id|label|index|#|number))?", re.IGNORECASE
)


@dataclass
class Sheet:
    """Rows that have the same columns. In a column of text, a value is a position in that column's `words`."""

    names: list[str] | None
    width: int
    words: dict[int, dict[str, int]] = field(default_factory=dict)
    pieces: list[Array] = field(default_factory=list)
    #: The line number of each row of each piece.
    lines: list[Any] = field(default_factory=list)
    #: Cells of a column of numbers that held text and count as NaN, by (line, column).
    unreadable: dict[tuple[int, int], str] = field(default_factory=dict)
    #: Its graph and set in a Grace file.
    place: tuple[int, int] = (0, 0)

    def add(self, values: Array, lines: Any) -> None:
        small = (
            values.shape[1] == 1 and bool((np.abs(values) < 2**31).all()) and bool((values == np.trunc(values)).all())
        )
        self.pieces.append(values.astype(np.int32) if small else values)
        self.lines.append(lines)

    def __len__(self) -> int:
        return sum(map(len, self.pieces))

    def columns(self, which: list[int]) -> Array:
        return np.concatenate([piece[:, which] for piece in self.pieces])

    def column(self, at: int) -> Array:
        return self.columns([at])[:, 0]

    def text(self, at: int) -> Array:
        return np.array(list(self.words[at]))[self.column(at).astype(np.intp)]

    def line(self, row: int) -> int:
        for numbers in self.lines:
            if row < len(numbers):
                return int(numbers[row])
            row -= len(numbers)
        raise IndexError(row)

    def keep_rows(self, rows: Any) -> None:
        self.pieces, self.lines = [np.concatenate(self.pieces)[rows]], [np.concatenate(self.lines)[rows]]

    def count_truth_as_one(self, at: int) -> None:
        """Make a column of True and False one of numbers."""
        words = [word.lower() for word in self.words.get(at, ())]
        if words and set(words) <= {"true", "false"}:
            del self.words[at]
            for piece in self.pieces:
                known = ~np.isnan(piece[:, at])
                piece[known, at] = np.equal(words, "true")[piece[known, at].astype(int)]
