"""Names for macrostates: the user's, else by conformation, by their few labels, or by letter."""

from __future__ import annotations

from itertools import count

from .._base.types import Floats
from ..lumping.macrostates import Macrostates, letters
from ..tpt.grouping import unused_name
from .tracking import Tracker


def from_labels(macro: Macrostates) -> list[str]:
    names = []
    for name in macro:
        labels = [str(label) for label in macro[name].tolist()]
        joined = "+".join(labels)
        names.append(joined if len(labels) == 1 or len(joined) <= 12 else f"{labels[0]}+{len(labels) - 1} more")
    return names


def from_conformations(tracker: Tracker, composition: Floats, conformations: list[str]) -> list[str | None]:
    """The commonest conformation, unless the name so far is still a fair description."""
    names: list[str | None] = []
    for identity, row in zip(tracker.alive, composition, strict=True):
        stem = identity.name.split(" ")[0]
        column = conformations.index(stem) if stem in conformations else None
        if column is not None and row[column] >= 0.5 * min(row.sum(), composition[:, column].sum()):
            names.append(identity.name)
        else:
            names.append(conformations[row.argmax()] if row.any() else None)
    return names


def settle(tracker: Tracker, fixed: dict[int, str], proposed: list[str | None]) -> list[str]:
    """Distinct names for the present macrostates. Those that keep their name have first claim on it."""
    names = dict(fixed)
    alive = tracker.alive
    in_use = {identity.name for identity in tracker.known} | set(fixed.values())
    spare = (name for name in map(letters, count()) if name not in in_use)
    wanted = [identity.name if identity.renamed else proposed[at] or identity.name for at, identity in enumerate(alive)]
    for position in sorted(range(len(alive)), key=lambda at: (not alive[at].renamed, wanted[at] != alive[at].name)):
        if position not in names:
            displaced = wanted[position] in fixed.values() and not proposed[position] and not alive[position].renamed
            names[position] = unused_name(next(spare) if displaced else wanted[position] or next(spare), names.values())
            if not alive[position].renamed:
                alive[position].name = names[position]
    return [names[position] for position in range(len(alive))]
