"""Where a table's data starts. Above it there may be titles, a header, and a row of units."""

from __future__ import annotations

import re
from collections import Counter

from ..._base.limits import MAX_COLUMNS
from .dialect import Dialect
from .sheet import STATE_NAME

_TIMED = re.compile(r"t(ime)?$", re.IGNORECASE)
#: Under a row of titles for groups of columns, these show the real header.
_HEADING = re.compile(r"(from|to|source|target|time|frame|state)\b.*", re.IGNORECASE)
#: For each cell, whether it is text.
Kinds = tuple[bool, ...]


def kinds_of(cells: list[str], dialect: Dialect) -> Kinds:
    return tuple(dialect.number(cell) is None for cell in cells[:MAX_COLUMNS])


def usual_kinds(rows: list[list[str]], dialect: Dialect) -> Kinds:
    return Counter(kinds_of(cells, dialect) for cells in rows[len(rows) // 2 :]).most_common(1)[0][0]


def find_start(rows: list[list[str]], usual: Kinds, dialect: Dialect) -> tuple[list[str], int]:
    """The cells of the header, if there is one, and the first row of data."""
    if all(usual):
        named = [at for at, cells in enumerate(rows[:5]) if len(cells) == 1 and STATE_NAME.fullmatch(cells[0])]
        start = min(named[0] + 1, len(rows) - 1) if named else 0
    else:
        start = next(at for at in range(len(rows)) if _is_data(rows, at, usual, dialect))
    top = start - 1
    if top < 0:
        numbered = rows[0] == [str(at) for at in range(len(usual) - 1)] and len(usual) > 1 and not dialect.delimiter
        return (rows[0], 1) if numbered and len(rows) > 1 else ([], start)
    if not dialect.delimiter:
        above = kinds_of(rows[top - 1], dialect) if top else ()
        flawed = 2 * sum(kinds_of(rows[top], dialect)) <= len(rows[top]) == len(usual) == sum(above) == len(above)
        return rows[top - flawed], start - flawed
    while top > 0 and len(rows[top - 1]) >= len(usual) > 1:
        top -= 1
    if top + 2 <= start and any(_HEADING.fullmatch(cell) for cell in rows[top + 1]):
        top += 1
    if top + 2 > start or not _is_units(rows[top + 1], dialect):
        return rows[top], top + 1
    units = [cell.strip("()[]-") for cell in rows[top + 1]] + [""] * len(rows[top])
    names = zip(rows[top], units, strict=False)
    return [f"{name} ({unit})" if unit and _TIMED.match(name) else name for name, unit in names], top + 2


def _is_units(cells: list[str], dialect: Dialect) -> bool:
    return any(kinds_of(cells, dialect)) and not any(
        re.match(r"[-+.]?\d+(?![\d/])|nan", cell.lower()) for cell in cells
    )


def _is_data(rows: list[list[str]], at: int, usual: Kinds, dialect: Dialect) -> bool:
    """A row with a bad or missing cell is still data, so that its error shows. A header has text for numbers."""
    cells, kinds = rows[at], kinds_of(rows[at], dialect)
    numeric = [
        not text
        for text, cell, is_name in zip(kinds, cells, [*usual, *[False] * len(cells)], strict=False)
        if cell and not is_name
    ]
    if kinds == usual or (numeric and all(numeric)):
        return True
    if len(cells) == len(usual) and numeric and numeric[0] and 2 * sum(numeric) >= len(numeric):
        return True
    # Its names are those of later rows, which a header's are only in a square table.
    later = {
        cell for row in rows[at + 1 :] if row != cells for cell, is_name in zip(row, usual, strict=False) if is_name
    }
    names = [cell for cell, is_name in zip(cells, usual, strict=False) if is_name]
    return (
        bool(names) and later.issuperset(names) and later.isdisjoint(cells[len(names) :]) and len(cells) <= len(usual)
    )
