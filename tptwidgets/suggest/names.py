"""Names for macrostates: by their few labels, by conformation, or by description.

Each function is given the names that the macrostates had before, or "", since a name stays while it is still fair.
It gives None for a macrostate of which it has nothing to say.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from string import ascii_lowercase
from typing import Any

from .._base.types import Floats
from ..lumping.macrostates import Macrostates

#: In characters. A longer list of labels would not fit a node.
_MAX_JOINED_LABELS = 12
#: A conformation's name stays while it has this share of the macrostate, or the macrostate has this share of it.
_FAIR_SHARE = 0.5


def is_letter(name: Any) -> bool:
    """Whether it could be a name that `lump` gives."""
    return isinstance(name, str) and re.fullmatch("[A-Z]{1,2}", name) is not None


def from_labels(macro: Macrostates) -> list[str | None]:
    names: list[str | None] = []
    for states in macro.values():
        labels = [str(label) for label in states.tolist()]
        joined = "+".join(labels)
        fits = len(labels) == 1 or len(joined) <= _MAX_JOINED_LABELS
        names.append(joined if fits else f"{labels[0]}+{len(labels) - 1} more")
    return names


def from_conformations(before: Sequence[str], composition: Floats, conformations: list[str]) -> list[str | None]:
    """The commonest conformation. `composition` has the frames of each macrostate (rows) in each conformation."""

    def is_fair(name: str, frames: Floats) -> bool:
        conformation = name.split(" ")[0]
        if conformation not in conformations:
            return False
        column = conformations.index(conformation)
        return bool(frames[column] >= _FAIR_SHARE * min(frames.sum(), composition[:, column].sum()))

    names: list[str | None] = []
    for name, frames in zip(before, composition, strict=True):
        if is_fair(name, frames):
            names.append(name)
        else:
            names.append(conformations[frames.argmax()] if frames.any() else None)
    return names


def from_descriptions(
    before: Sequence[str], fair: Sequence[list[str]], order: Sequence[int], taken: Collection[str]
) -> list[str | None]:
    """The best of each one's `fair` names that is still free, or "" to ask for a new letter.

    Only the positions in `order` get a name, and they choose in that order. A letter is always fair.
    """
    names: list[str | None] = [None] * len(before)

    def choices(position: int) -> list[str]:
        if not fair[position]:
            return []
        return [*fair[position], *(f"{fair[position][0]} ({mark})" for mark in ascii_lowercase[1:])]

    def is_free(name: str) -> bool:
        return name not in taken and name not in names

    for position in order:
        name = before[position]
        if (is_letter(name) or name in choices(position)) and is_free(name):
            names[position] = name
    for position in order:
        if names[position] is None:
            names[position] = next(filter(is_free, choices(position)), "")
    return names
