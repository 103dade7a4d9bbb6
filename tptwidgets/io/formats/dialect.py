"""How a text table separates its cells and writes its numbers."""

from __future__ import annotations

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from ...errors import InputError

#: Ways to say that a value is missing.
MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-", "--", "?"}
#: What a spreadsheet writes where a formula failed, such as #DIV/0!.
FORMULA_ERROR = r"#(?:[A-Z][A-Z/0_]{2,}[!?]|N/A|NV\b)"
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?|nan|inf|infinity)%?", re.IGNORECASE | re.ASCII)
_COMMA_NUMBER = re.compile(r"[-+]?(\d*|\d{1,3}([. ]\d{3})+),\d+([eE][-+]?\d+)? ?%?")
_GROUPED = {".": re.compile(r"[-+]?\d{1,3}([, ']\d{3})+(\.\d*)?"), ",": re.compile(r"[-+]?\d{1,3}([. ']\d{3})+(,\d*)?")}
_LOOKED_AT = 20_000


@dataclass(frozen=True)
class Dialect:
    #: None for any white space.
    delimiter: str | None = None
    decimal: str = "."

    def cells(self, line: str) -> list[str]:
        """Without the empty ones at the end, which spreadsheets pad rows with."""
        if '"' not in line:
            found = line.split(self.delimiter)
        else:
            try:
                found = next(csv.reader([line.strip(" ")], delimiter=self.delimiter or " ", skipinitialspace=True))
            except csv.Error:
                found = line.split(self.delimiter)
        found = [cell.strip() for cell in found]
        while found and not found[-1]:
            found.pop()
        return found

    def number(self, cell: str) -> float | None:
        """None for text, and NaN for a missing value."""
        if cell.lower() in MISSING or (cell[0] == "#" and re.fullmatch(FORMULA_ERROR, cell)):
            return float("nan")
        if _GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(rf"[^-+\d{self.decimal}]", "", cell)
        cell = cell.replace(self.decimal, ".").replace(" %", "%")
        if not _NUMBER.fullmatch(cell):
            return None
        return float(cell.rstrip("%").lower().replace("d", "e")) / (100 if cell.endswith("%") else 1)


def detect(lines: list[str], heading: str | None, path: Path, delimiter: str | None, decimal: str | None) -> Dialect:
    """From the first lines that aren't comments. `heading` is the last comment before them."""
    lines = [line[:_LOOKED_AT] for line in lines]
    body = lines[len(lines) // 2 :] if len(lines) > 3 else lines[-1:]
    bare = [re.sub(r'"[^"]*"', "", line) for line in body]
    if delimiter is None:
        common = [mark for mark in ";\t|," if 2 * sum(mark in line for line in bare) > len(bare)]
        delimiter = next(iter(common), None)
        if delimiter == "\t" and any(re.search(r"\d +[-+.\d]", line) for line in bare):
            delimiter = None
        if delimiter == "," and _commas_are_decimal(lines, body, heading, path, decimal):
            delimiter = None
    delimiter = None if delimiter == " " else delimiter
    if decimal is None:
        rows = [Dialect(delimiter).cells(line) for line in lines]
        cells = [cell for row in rows if len(row) == len(rows[-1]) for cell in row]
        _refuse_unclear_points(rows, delimiter, path)
        commas = [cell for cell in cells if _COMMA_NUMBER.fullmatch(cell)]
        points = [
            cell for cell in cells if "." in cell and _NUMBER.fullmatch(cell) and not _GROUPED[","].fullmatch(cell)
        ]
        if commas and points and not all(_GROUPED["."].fullmatch(cell) for cell in commas):
            raise InputError(
                f"{path} has both {commas[0]!r} and {points[0]!r}. Pass decimal=',' or '.' to say which is meant."
            )
        thousands = delimiter == "," and all(_GROUPED["."].fullmatch(cell) for cell in commas)
        decimal = "," if commas and not points and not thousands else "."
    return Dialect(delimiter, decimal)


def _refuse_unclear_points(rows: list[list[str]], delimiter: str | None, path: Path) -> None:
    """Where semicolons separate, a column such as 5, 17, 1.200 may well count in thousands."""
    if delimiter != ";" or any(_COMMA_NUMBER.fullmatch(cell) for row in rows for cell in row):
        return
    dotted = [cell for row in rows for cell in row if "." in cell and _NUMBER.fullmatch(cell)]
    columns = zip(*(row for row in rows if len(row) == len(rows[-1])), strict=True)
    mixed = any(set(column) & set(dotted) and any(map(str.isdigit, column)) for column in columns)
    if mixed and all(_GROUPED[","].fullmatch(cell) and cell.lstrip("+-")[0] != "0" for cell in dotted):
        raise InputError(
            f"In {path}, the point in {dotted[0]!r} could mark decimals or thousands. Pass decimal='.' or ','."
        )


def _commas_are_decimal(
    lines: list[str], body: list[str], heading: str | None, path: Path, decimal: str | None
) -> bool:
    words = [word for line in body for word in line.split()]
    if decimal is not None or not all(
        _COMMA_NUMBER.fullmatch(word) or re.fullmatch(r"[-+]?\d+", word) for word in words
    ):
        return decimal == ","
    if any(len(line.split()) > 1 for line in body):
        return True
    if lines[0].strip() == ",0":  # the header of a pandas series
        return False
    titles = [line for line in lines if re.search(r"[^\W\d_eE]", line)]
    if header := titles[-1] if titles else heading:
        return "," not in header
    firsts = [int(match[0]) if (match := re.search(r"\d{1,18}", line.partition(",")[0])) else 0 for line in lines]
    steps = Counter(after - before for before, after in pairwise(firsts))
    if len(lines) > 3 and len(steps) == 1 and min(steps) > 0:
        return False
    if any(re.search(r",0\d", line) for line in body):
        return True
    raise InputError(
        f"{path} has lines like {body[0].strip()!r}, which could be two whole numbers or one with a decimal comma. "
        "Pass delimiter=',' or decimal=','."
    )
