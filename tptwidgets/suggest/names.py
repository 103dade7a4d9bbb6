"""Names for macrostates: the user's, else by their few labels, by conformation, by description, or by letter."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import count
from string import ascii_lowercase
from typing import Any

from .._base.types import Floats
from ..analysis.tracking import Tracker
from ..errors import InputError
from ..lumping.macrostates import Macrostates, letters
from ..tpt.grouping import unused_name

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


def is_letter(name: Any) -> bool:
    return isinstance(name, str) and re.fullmatch("[A-Z]{1,2}", name) is not None


def from_descriptions(before: list[str], fair: list[list[str]], order: list[int], taken: set[str]) -> list[str | None]:
    """A name stays while it is fair, as a letter always is. "" asks for a new letter. They choose in `order`."""
    names: list[str | None] = [None] * len(before)
    marked = [[*own[:1], *(f"{own[0]} ({mark})" for mark in ascii_lowercase[1:])] if own else [] for own in fair]
    for at in order:
        kept = is_letter(before[at]) or before[at] in fair[at] or before[at] in marked[at]
        if kept and before[at] not in (*taken, *names):
            names[at] = before[at]
    for at in order:
        if names[at] is None:
            names[at] = next((name for name in (*fair[at], *marked[at]) if name not in (*taken, *names)), "")
    return names


def settle(tracker: Tracker, renamed: dict[int, str], fixed: dict[int, str], proposed: list[str | None]) -> list[str]:
    """Distinct names for the present macrostates. Those that keep their name have first claim on it.

    `renamed` is by key, and `fixed` by position.
    """
    names, own = dict(fixed), [renamed.get(key) for key in tracker.alive]
    before = [tracker.names[key] for key in tracker.alive]
    in_use = {*tracker.names.values(), *renamed.values(), *fixed.values()}
    spare = (name for name in map(letters, count()) if name not in in_use)
    kept = [name if proposed[at] is None and name not in fixed.values() else "" for at, name in enumerate(before)]
    wanted = [own[at] or proposed[at] or name for at, name in enumerate(kept)]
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
