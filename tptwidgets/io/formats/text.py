"""Text tables to sheets of numbers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.limits import MAX_COLUMNS, MAX_LINE, require_at_most
from ..._base.types import Array
from ...errors import InputError
from .dialect import MISSING, Dialect, detect
from .headers import Header
from .lines import Block, blocks

STATE_NAME = re.compile(
    r"((micro|macro)?states?|clusters?|labels?|assignments?|dtraj)([ _]?(id|label|index))?", re.IGNORECASE
)
_COMMENT = re.compile(r'[ \t]*"?(#(?!N/A)|[@%&]|sep=.$)')
_NOT_PLAIN = re.compile(r"[^-+.\deE \t\n,;]|^[ \t,;]*$", re.MULTILINE)
_TIMED = re.compile(r"t(ime)?$", re.IGNORECASE)
_HEAD_LINES = 400


@dataclass(frozen=True)
class TextOptions:
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if (
            self.decimal not in (None, ".", ",")
            or len(self.delimiter or " ") != 1
            or self.delimiter in ('"', "\n", "\r")
        ):
            raise InputError("decimal must be '.' or ',', and delimiter a single character.")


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


class TextTable:
    """A file's sheets. A new one starts where the column names change, and at Grace's separator of sets."""

    def __init__(self, path: Path, options: TextOptions, advance: Callable[[int], Any] = id) -> None:
        self.path, self.header = path, Header()
        self.notices: list[str] = []
        self.sheets: list[Sheet] = []
        #: The line above the data, split into cells, even if it doesn't fit the columns.
        self.title_cells: list[str] = []
        self._sheet: Sheet | None = None
        self._last_length = 0
        self._short: tuple[int, int] | None = None
        stream = blocks(path, options.encoding, self.notices, advance)
        try:
            head = self._learn(stream, options)
            for block in chain(head, stream):
                self._take(block)
        finally:
            stream.close()
        if self._short is not None:
            self._cut_off(self._short[0])
        if not self.sheets:
            raise InputError(f"{path} holds no data.")

    def _learn(self, stream: Iterator[Block], options: TextOptions) -> list[Block]:
        """Find the dialect, the columns that hold text, and where the data starts."""
        head: list[Block] = []
        rows: list[tuple[int, str]] = []
        early, delimiter = Header(), options.delimiter
        for block in stream:
            head.append(block)
            for number, line in enumerate(block.text.split("\n", 50 * _HEAD_LINES)[: 50 * _HEAD_LINES], block.first):
                if _COMMENT.match(line):
                    delimiter = delimiter or (line.strip('" ')[4:] if line.strip('" ').startswith("sep=") else None)
                    if not rows:
                        early.take(line)
                elif line.strip(' \t,;"|') and len(rows) < _HEAD_LINES:
                    rows.append((number, line))
            if len(rows) == _HEAD_LINES or sum(len(line) for _, line in rows) > MAX_LINE:
                break
        if not rows:
            raise InputError(f"{self.path} holds no data.")
        # Colvars writes a vector as ( x , y , z ).
        self._vectors = bool(re.search(r"\(\s*[-+.\deE]+\s+,", rows[-1][1]))
        self._by_program = bool(early.program or re.match(r"(step|Frame)\s", early.heading or ""))
        if self._vectors or early.program:
            delimiter = delimiter or " "
        self.dialect = detect([line for _, line in rows], early.heading, self.path, delimiter, options.decimal)

        self._find_start([number for number, _ in rows], [self._cells(line) for _, line in rows])
        return head

    def _find_start(self, numbers: list[int], rows: list[list[str]]) -> None:
        """Above the data there may be titles, a header, and a row of units."""
        kinds = [tuple(self.dialect.number(cell) is None for cell in cells[:MAX_COLUMNS]) for cells in rows]
        usual = Counter(kinds[len(kinds) // 2 :]).most_common(1)[0][0]
        self._text_columns = [at for at, is_text in enumerate(usual) if is_text]
        if all(usual):
            named = [at for at, cells in enumerate(rows[:5]) if len(cells) == 1 and STATE_NAME.fullmatch(cells[0])]
            start = min(named[0] + 1, len(rows) - 1) if named else 0
        else:
            start = next(
                at for at, cells in enumerate(rows) if kinds[at] == usual or self._mostly_numbers(cells, usual)
            )
        top = start - 1
        while top > 0 and self.dialect.delimiter and len(rows[top - 1]) >= len(usual) > 1:
            top -= 1
        if top >= 0 and self.dialect.delimiter:
            self.title_cells, start = rows[top], top + 1
            below = rows[start]
            is_units = (
                bool(below)
                and not any(re.search(r"\d|nan", cell, re.IGNORECASE) for cell in below)
                and start + 1 < len(rows)
            )
            if is_units and not all(usual) and not any(below[0] == cells[0] for cells in rows[start + 1 :] if cells):
                units = [cell.strip("()[]-") for cell in below] + [""] * len(rows[top])
                self.title_cells = [
                    f"{name} ({unit})" if unit and _TIMED.match(name) else name
                    for name, unit in zip(rows[top], units, strict=False)
                ]
                start += 1
        elif top >= 0:
            self.title_cells = rows[top]
        self._start = numbers[start]

    def _mostly_numbers(self, cells: list[str], usual: tuple[bool, ...]) -> bool:
        """A row with a bad cell is still data, so that its error shows. A title or header has text for numbers."""
        numeric = [
            self.dialect.number(cell) is not None
            for at, cell in enumerate(cells)
            if cell and not any(usual[at : at + 1])
        ]
        return bool(numeric) and (
            all(numeric) or (len(cells) == len(usual) and numeric[0] and 2 * sum(numeric) >= len(numeric))
        )

    def _cells(self, line: str) -> list[str]:
        if "#" in line and '"' not in line:
            line = re.sub(r"\s#(?!N/A).*", "", line)
        return self.dialect.cells(re.sub("[(),]", " ", line) if self._vectors else line)

    def _take(self, block: Block) -> None:
        if (
            block.unfinished
            and self._by_program
            and self._sheet
            and len(block.text.rstrip()) < self._last_length
            and not _COMMENT.match(block.text)
        ):
            self._cut_off(block.first)
            return
        lines = block.text.split("\n")
        if block.first >= self._start and not _NOT_PLAIN.search(block.text):
            self._rows(lines, range(block.first, block.first + len(lines)))
            return
        held: list[int] = []
        for at, line in enumerate([*lines, "#"]):
            if _COMMENT.match(line):
                if held:
                    self._rows([lines[row] for row in held], np.array(held) + block.first)
                    held = []
                if line.strip() == "&":
                    self._sheet = None
                elif line != "#" and "sep=" not in line:
                    self.header.take(line)
            elif block.first + at >= self._start and line.strip(' \t,;"|'):
                held.append(at)

    def _names(self, line: str, width: int) -> list[str] | None:
        header, cells = self.header, self.title_cells
        if header.fields is not None:
            return header.fields
        if header.program == "grace":
            return header.grace_names(width, 0)
        if not cells and header.heading:
            cells = Dialect(self.dialect.delimiter).cells(header.heading)
            cells = cells if len(cells) == width else header.heading.replace(",", " ").split()
            if self._vectors:
                sizes = [group.count(",") + 1 for group in re.findall(r"\([^)]*\)|\S+", line)]
                parts = zip(cells, sizes, strict=False)
                cells = [f"{name}[{at}]" if size > 1 else name for name, size in parts for at in range(size)]
        elif self.dialect.delimiter is None:
            # "Time (ps)" is one name, and so is "Time [ps]".
            cells = re.findall(r"\S+(?: [(\[]\S*[)\]])?", " ".join(cells)) if len(cells) != width else cells
        if len(cells) == width - 1 and self._text_columns == [0] and self.title_cells:
            cells = ["", *cells]
        return (
            cells
            if len(cells) == width or (len(cells) > width and self.title_cells and self.dialect.delimiter)
            else None
        )

    def _rows(self, lines: list[str], numbers: Any) -> None:
        width = len(self._cells(lines[0]))
        names, sheet = self._names(lines[0], width), self._sheet
        if sheet is None or (
            names is not None and names != sheet.names and self._by_program and self.header.program != "grace"
        ):
            if self._short is not None:
                self._cut_off(self._short[0])
            width = width if names is None else len(names)
            if len(lines) > 1 or names:
                require_at_most(
                    width,
                    MAX_COLUMNS * 200 if names is None else MAX_COLUMNS,
                    f"The number of columns of {self.path}",
                    "Use fewer.",
                )
            sheet = self._sheet = Sheet(names, width, {at: {} for at in self._text_columns if at < width})
            self.sheets.append(sheet)
        self._last_length = len(lines[-1].rstrip())
        if not sheet.words and not self._vectors and self.dialect.decimal == "." and self._short is None:
            try:
                values = np.loadtxt(lines, delimiter=self.dialect.delimiter, comments=None, ndmin=2)
            except ValueError:
                values = np.empty((0, 0))
            if values.shape == (len(lines), sheet.width):
                sheet.add(values, numbers)
                return
        self._careful_rows(sheet, lines, numbers)

    def _careful_rows(self, sheet: Sheet, lines: list[str], numbers: Any) -> None:
        rows, kept = [], []
        for number, line in zip(numbers, lines, strict=True):
            cells = self._cells(line)
            if cells == self.title_cells or not cells:
                continue
            if self._short is not None:
                self._refuse_width(*self._short, sheet)
            if self.dialect.delimiter and line.count(self.dialect.delimiter) >= sheet.width - 1:
                cells += [""] * (sheet.width - len(cells))
            if len(cells) > sheet.width:
                self._refuse_width(number, len(cells), sheet)
            if len(cells) < sheet.width:
                self._short = (int(number), len(cells))
                continue
            rows.append([self._value(sheet, int(number), at, cell) for at, cell in enumerate(cells)])
            kept.append(number)
        if rows:
            sheet.add(np.array(rows, dtype=float), kept)
        elif not sheet.pieces and self._short is not None:
            self._refuse_width(*self._short, sheet)
        elif not sheet.pieces:
            self.sheets.pop()
            self._sheet = None

    def _value(self, sheet: Sheet, line: int, at: int, cell: str) -> float:
        if at in sheet.words:
            return (
                np.nan
                if cell.lower() in MISSING - {"-", "none", "na"}
                else sheet.words[at].setdefault(cell, len(sheet.words[at]))
            )
        value = self.dialect.number(cell)
        if value is None or not cell:
            sheet.unreadable[line, at] = cell
        return np.nan if value is None else value

    def _refuse_width(self, line: int, count: int, sheet: Sheet) -> None:
        raise InputError(
            f"Line {line} of {self.path} has {count} values where the table has {sheet.width} columns. "
            "Mend that line, or pass delimiter= if the columns were misread."
        )

    def _cut_off(self, line: int) -> None:
        self.notices.append(f"Line {line} of {self.path.name} is cut off, and was left out.")
        self._short = None
