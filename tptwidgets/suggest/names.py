"""Names for macrostates: by their few labels, by conformation, or by description.

A name describes its macrostate as it is, whatever that was called before. It is empty if there is nothing to say.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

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
    """The conformation of most of its frames, with x for the fewest residues that must be left open for that.

    `composition` has the frames of each macrostate (rows) in each conformation. A name that is true of several goes to
    the largest.
    """
    letters = np.array([list(conformation) for conformation in conformations])
    totals = composition.sum(axis=1)
    names = []
    for position, frames in enumerate(composition):
        commonest = letters[frames.argmax()]
        agrees = letters == commonest
        is_named = np.ones(len(commonest), bool)
        for residue in np.argsort(frames @ agrees, kind="stable"):
            if 2 * frames[agrees[:, is_named].all(axis=1)].sum() > totals[position]:
                break
            is_named[residue] = False
        is_true = 2 * composition[:, agrees[:, is_named].all(axis=1)].sum(axis=1) > totals
        tells = is_named.any() and is_true[position] and (totals * is_true).argmax() == position
        names.append("".join(np.where(is_named, commonest, "x")) if tells else "")
    return names


def from_descriptions(fair: Sequence[list[str]], order: Sequence[int], taken: Collection[str]) -> list[str]:
    """The best of each one's `fair` names that is still free. Only the positions in `order` choose, in that order."""
    names = [""] * len(fair)
    for position in order:
        names[position] = next((name for name in fair[position] if name not in taken and name not in names), "")
    return names
