"""Names for macrostates: by their few labels, by conformation, or by description.

A name describes its macrostate as it is, whatever that was called before. It is empty if there is nothing to say.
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


def is_letter(name: Any) -> bool:
    """Whether it could be a name that `lump` gives."""
    return isinstance(name, str) and re.fullmatch("[A-Z]{1,2}", name) is not None


def from_labels(macro: Macrostates) -> list[str]:
    names: list[str] = []
    for states in macro.values():
        labels = [str(label) for label in states.tolist()]
        joined = "+".join(labels)
        fits = len(labels) == 1 or len(joined) <= _MAX_JOINED_LABELS
        names.append(joined if fits else f"{labels[0]}+{len(labels) - 1} more")
    return names


def from_conformations(composition: Floats, conformations: list[str]) -> list[str]:
    """The commonest conformation. `composition` has the frames of each macrostate (rows) in each conformation."""
    return [conformations[frames.argmax()] if frames.any() else "" for frames in composition]


def from_descriptions(fair: Sequence[list[str]], order: Sequence[int], taken: Collection[str]) -> list[str]:
    """The best of each one's `fair` names that is still free. Only the positions in `order` choose, in that order."""
    names = [""] * len(fair)
    for position in order:
        if fair[position]:
            marked = (f"{fair[position][0]} ({mark})" for mark in ascii_lowercase[1:])
            free = (name for name in (*fair[position], *marked) if name not in taken and name not in names)
            names[position] = next(free, "")
    return names
