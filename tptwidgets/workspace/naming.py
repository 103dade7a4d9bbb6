"""Names for macrostates: the user's, else by conformation, by their few labels, or by letter."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from typing import Any

from .._base.types import Floats
from ..errors import InputError
from ..lumping.macrostates import Macrostates, letters
from ..tpt.grouping import unused_name
from .tracking import Tracker

_LONGEST_NAME = 200


def from_labels(macro: Macrostates) -> list[str]:
    names = []
    for name in macro:
        labels = [str(label) for label in macro[name].tolist()]
        joined = "+".join(labels)
        names.append(joined if len(labels) == 1 or len(joined) <= 12 else f"{labels[0]}+{len(labels) - 1} more")
    return names


def from_conformations(before: list[str], composition: Floats, conformations: list[str]) -> list[str | None]:
    """The commonest conformation, unless the name so far is still a fair description."""
    names: list[str | None] = []
    for name, row in zip(before, composition, strict=True):
        stem = name.split(" ")[0]
        column = conformations.index(stem) if stem in conformations else None
        if column is not None and row[column] >= 0.5 * min(row.sum(), composition[:, column].sum()):
            names.append(name)
        else:
            names.append(conformations[row.argmax()] if row.any() else None)
    return names


def settle(tracker: Tracker, renamed: dict[int, str], fixed: dict[int, str], proposed: list[str | None]) -> list[str]:
    """Distinct names for the present macrostates. Those that keep their name have first claim on it.

    `renamed` is by key, and `fixed` by position.
    """
    names, own = dict(fixed), [renamed.get(key) for key in tracker.alive]
    before = [tracker.names[key] for key in tracker.alive]
    in_use = {*tracker.names.values(), *renamed.values(), *fixed.values()}
    spare = (name for name in map(letters, count()) if name not in in_use)
    wanted = [own[at] or proposed[at] or (name not in fixed.values() and name) for at, name in enumerate(before)]
    for at in sorted(range(len(before)), key=lambda at: (not own[at], wanted[at] != before[at])):
        if at not in names:
            names[at] = unused_name(wanted[at] or next(spare), names.values())
    return [names[at] for at in range(len(before))]


def set_name(wanted: str | None, taken: Collection[str]) -> str:
    """For microstates that are cut out as a macrostate."""
    if wanted is not None and wanted not in taken:
        return wanted
    return next(name for number in count(1) if (name := f"set {number}") not in taken)


def checked_name(name: Any) -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(f"A name must be one line of 1 to {_LONGEST_NAME} characters.")
    return name
