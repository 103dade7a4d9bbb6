"""Text tables to sheets of numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.limits import MAX_COLUMNS, MAX_LINE, require_at_most
from ...errors import InputError
from .dialect import FORMULA_ERROR, MISSING, Dialect, detect
from .headers import Header
from .lines import Block, blocks
from .sheet import Sheet
from .table_start import find_start, kinds_of, usual_kinds

_COMMENT = re.compile(rf'[ \t]*"?((?!{FORMULA_ERROR})[#@%&]|sep=.$)')
#: A comment, or else a row whose first cell starts with a comment's mark.
_MARKED = re.compile(r'[ \t]*"?[#@%&][^\s#!%]')
_TRAILING_COMMENT = re.compile(rf"\s(?!{FORMULA_ERROR}|#\d+(?:[\s,;]|$))#.*")
_NOT_PLAIN = re.compile(r"[^-+.\deE \t\n,;]|^[ \t,;]*$", re.MULTILINE)
_HEAD_LINES = 400
#: Enough of a line for the most columns that can have names.
_LOOKED_AT = 30 * MAX_COLUMNS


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


def _is_numbered(line: tuple[int, str]) -> bool:
    """Whether it starts like "#1"."""
    return bool(re.match(r'\s*"?#\d+"?([\s,;|]|$)', line[1]))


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
        comments: list[tuple[int, str]] = []
        for block in stream:
            head.append(block)
            for number, line in enumerate(block.text.split("\n", 50 * _HEAD_LINES)[: 50 * _HEAD_LINES], block.first):
                if _COMMENT.match(line):
                    comments.append((number, line))
                elif line.strip(' \t,;"|') and len(rows) < _HEAD_LINES:
                    rows.append((number, line))
            if len(rows) == _HEAD_LINES or sum(len(line) for _, line in rows) > MAX_LINE:
                break
        marked = [(number, line) for number, line in comments if _MARKED.match(line)][:_HEAD_LINES]
        self._first_row = rows[0][0] if rows else 0
        if not any(re.search(r"\d", line) for _, line in rows[-2:]):
            numbered = list(filter(_is_numbered, marked))
            rows = sorted([*rows, *numbered]) if len(numbered) > 1 else rows
        if not rows:
            raise InputError(f"{self.path} holds no data.")
        early, delimiter = Header(), options.delimiter
        for number, line in comments:
            delimiter = delimiter or (line.strip('" ')[4:] if line.strip('" ').startswith("sep=") else None)
            if number < rows[0][0]:
                early.take(line)
        # Colvars writes a vector as ( x , y , z ).
        self._vectors = bool(re.search(r"\(\s*[-+.\deE]+\s+,", rows[-1][1]))
        self._by_program = bool(early.program or re.match(r"(step|Frame)\s", early.heading or ""))
        if self._vectors or early.program:
            delimiter = delimiter or " "
        self.dialect = detect([line for _, line in rows], early.heading, self.path, delimiter, options.decimal)

        cells = {number: self._cells(line[:_LOOKED_AT]) for number, line in rows}
        self._usual = usual_kinds(list(cells.values()), self.dialect)
        self._names_seen = {cell for row in cells.values() for cell in row if _MARKED.match(cell)}
        cells |= {number: self._cells(line) for number, line in marked if not self._is_comment(number, line)}
        numbers = sorted(cells)
        self.title_cells, start = find_start([cells[number] for number in numbers], self._usual, self.dialect)
        # With spaces between cells, that is all there is of the name of a pandas index.
        self._indented = any(re.match(r" \S", line) and cells[number] == self.title_cells for number, line in rows[:1])
        self._start, self._text_columns = numbers[start], [at for at, text in enumerate(self._usual) if text]
        return head

    def _is_comment(self, number: int, line: str) -> bool:
        """A line that starts with a comment's mark is a row if its first cell is a name, as in the other rows."""
        if not _COMMENT.match(line):
            return False
        if not _MARKED.match(line) or self._by_program:
            return True
        cells = self._cells(line.lstrip())
        fits = kinds_of(cells, self.dialect)[1:] == self._usual[1:] and len(cells) == len(self._usual)
        named = next(iter(cells), "") in self._names_seen
        likely = _is_numbered((number, line)) or (number > self._first_row and not all(self._usual))
        mark = self.dialect.delimiter
        as_wide = len(cells) == len(self._usual) or (mark and line.count(mark) + 1 == len(self._usual))
        return not ((named and as_wide) or (fits and self._usual[0] and likely))

    def _cells(self, line: str) -> list[str]:
        if "#" in line and '"' not in line:
            line = _TRAILING_COMMENT.sub("", line)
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
            if self._is_comment(block.first + at, line):
                if held:
                    self._rows([lines[row] for row in held], np.array(held) + block.first)
                    held = []
                self._take_comment(block.first + at, line)
            elif block.first + at >= self._start and line.strip(' \t,;"|'):
                held.append(at)

    def _take_comment(self, number: int, line: str) -> None:
        place = self.header.place
        if line != "#" and "sep=" not in line:
            self.header.take(line)
        if self.header.place != place:
            self._sheet = None
        elif _MARKED.match(line) and self.dialect.delimiter and (self.title_cells or self._sheet):
            kinds = kinds_of(self._cells(line), self.dialect)
            if len(kinds) > 1 and kinds[1:] == self._usual[1:] and not all(kinds) and len(self.notices) < 5:
                self.notices.append(f"Line {number} of {self.path.name} looks like a row, but was taken as a comment.")

    def _names(self, line: str, width: int) -> list[str] | None:
        header, cells = self.header, self.title_cells
        if header.fields is not None:
            return header.fields
        if header.program == "grace":
            return header.grace_names(width)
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
        if len(cells) == width - 1 and self.title_cells and (self._text_columns == [0] or self._indented):
            cells = ["", *cells]
        return (
            cells
            if len(cells) == width or (len(cells) > width and self.title_cells and self.dialect.delimiter)
            else None
        )

    def _rows(self, lines: list[str], numbers: Any) -> None:
        width = len(self._cells(lines[0]))
        if self.dialect.delimiter and width < len(self._usual) <= lines[0].count(self.dialect.delimiter) + 1:
            width = len(self._usual)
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
            sheet.place = self.header.place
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
        if value is None or not cell or cell[0] == "#":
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
