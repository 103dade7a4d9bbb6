"""Text tables as matrices: square, or a list of edges."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..._base.labels import Labels, label_array, listing
from ..._base.types import Floats
from ...errors import InputError
from .sheet import Sheet
from .text import TextTable

#: Headings of an edge list's columns: from, to and value.
_ROLES = [
    re.compile(rf"((state|node)[ _]?)?({words})([ _:].*|state|node|id|index)?", re.IGNORECASE)
    for words in (
        "from|source|src|start|origin|initial|i|row",
        "to|target|tgt|dst|dest|destination|end|sink|final|j|col|column",
        "counts?|rates?|weight|value|prob|probability|flux",
    )
]


def _numbers(sheet: Sheet, columns: list[int], path: Path) -> Floats:
    values = sheet.columns(columns).astype(float)
    for row, at in np.argwhere(~np.isfinite(values)).tolist():
        cell = sheet.unreadable.get((sheet.line(row), columns[at]))
        if cell != "" or len(columns) == 1:
            found = float(values[row, at]) if cell is None else cell
            raise InputError(f"Line {sheet.line(row)} of {path} has {found!r} where a number is needed.")
        values[row, at] = 0
    if text := [at for at in columns if at in sheet.words]:
        raise InputError(
            f"Line {sheet.line(0)} of {path} has {next(iter(sheet.words[text[0]]), '')!r} where a number is needed."
        )
    return values


def _labels(sheet: Sheet, at: int, path: Path) -> list[Any]:
    values = sheet.column(at)
    if not np.isfinite(values).all():
        raise InputError(f"Line {sheet.line(int(np.isfinite(values).argmin()))} of {path} has no state name.")
    if at in sheet.words:
        return list(sheet.text(at).tolist())
    return [int(value) if value == int(value) and abs(value) < 2**53 else value for value in values.tolist()]


def _with_numbered_header(sheet: Sheet, path: Path) -> tuple[Floats, list[int] | None] | None:
    """pandas writes numbered states as a row of numbers, after an empty cell if it writes its index too."""
    n, width = len(sheet), sheet.width
    if sheet.names or sheet.words:
        return None
    if n == width > 2 and sheet.unreadable.get((sheet.line(0), 0)) == "":
        values = _numbers(sheet, list(range(n)), path)
        labels = values[0, 1:]
        if np.array_equal(labels, values[1:, 0]) and (labels == np.trunc(labels)).all() and len({*labels}) == n - 1:
            # A symmetric table of counts with an empty diagonal looks the same.
            symmetric = np.array_equal(values, values.T) and not values.diagonal().any()
            return None if symmetric else (values[1:, 1:], [int(label) for label in labels])
    if n == width + 1 and np.array_equal(sheet.pieces[0][0], np.arange(width)):
        values = _numbers(sheet, list(range(width)), path)
        return None if width == 3 and {*values[:, 0]} == {*values[:, 1]} else (values[1:], None)
    return None


def _is_edge_list(sheet: Sheet) -> bool:
    n, width, names = len(sheet), sheet.width, sheet.names or []
    start, end, _ = _named_roles(names)
    if width == n + 1 and list(sheet.words) == [0] and set(names[1:]) == set(sheet.words[0]):
        return False
    titled = start is not None and end is not None and abs(start - end) == 1
    if width != 3:
        return titled and width == 4 and 0 not in sheet.words
    square = n == 3 or (n == 2 and (0 in sheet.words or set(names[1:]) == {f"{at:g}" for at in sheet.column(0)}))
    return titled or 1 in sheet.words or not square


def matrix_of(table: TextTable, edge_list: bool | None) -> tuple[Any, list[Any] | None]:
    """The matrix, and its states if the table names them."""
    sheet, path = table.sheets[0], table.path
    n, width, names = len(sheet), sheet.width, sheet.names
    if len(table.sheets) > 1:
        raise InputError(f"{path} holds several tables. Put the matrix in a file of its own.")
    if not edge_list and (found := _with_numbered_header(sheet, path)):
        return found
    if _is_edge_list(sheet) if edge_list is None else edge_list:
        return _from_edges(sheet, path)
    if width == n and 0 not in sheet.words:
        return _numbers(sheet, list(range(n)), path), names if table.title_cells else None
    if width != n + 1 or not (0 in sheet.words or names):
        raise InputError(
            f"{path} has {n:,} rows and {width:,} columns. A matrix is square, apart from a column of names "
            "at its left, and an edge list has 3 columns."
        )
    states, values = _labels(sheet, 0, path), _numbers(sheet, list(range(1, width)), path)
    if names and table.title_cells:
        if sorted(names[1:]) != sorted(map(str, states)):
            raise InputError(f"The rows of {path} are named {listing(states)}, but its columns {listing(names[1:])}.")
        values = values[:, [names[1:].index(str(state)) for state in states]]
    return values, states


def _named_roles(names: list[str]) -> list[int | None]:
    return [next((at for at, name in enumerate(names) if role.fullmatch(name)), None) for role in _ROLES]


def _from_edges(sheet: Sheet, path: Path) -> tuple[Any, list[Any]]:
    names = sheet.names or []
    others = [at for at in range(sheet.width) if at or names[:1] != [""] or sheet.width == 3]
    if len(others) != 3:
        raise InputError(f"An edge list has 3 columns (from, to, value), and {path} has {len(others)}.")
    named = _named_roles(names)
    others = [at for at in others if at not in named]
    start, end, value = (others.pop(0) if at is None else at for at in named)
    ends = _labels(sheet, start, path) + _labels(sheet, end, path)
    if any(isinstance(label, float) for label in ends):
        raise InputError(f"{path} has {len(sheet)} rows of 3 numbers: not square, and not (from, to, value) either.")
    ends = list(map(str, ends)) if sheet.words else ends
    states = list(dict.fromkeys(ends)) if sheet.words else sorted(set(ends))
    rows = Labels(states).find(label_array(ends)).reshape(2, -1)
    return sparse.coo_array((_numbers(sheet, [value], path)[:, 0], tuple(rows)), shape=(len(states),) * 2), states
