"""Named sets of states as a partition."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.labels import Labels, plain
from .._base.results import counted
from .._base.types import Array, Ints, States
from ..errors import InputError, StateError


@dataclass(frozen=True)
class Groups:
    names: list[Any]
    of_state: Ints
    notices: list[str]


@dataclass(frozen=True)
class GroupFrames:
    """The frames of groups of states, so that rules apply to them too."""

    members: Labels
    groups: Groups

    def totals(self, observable: Any, _labels: Array) -> tuple[Array, Array]:
        sums, counts = self.members.frames.totals(observable, self.members.values)
        return np.bincount(self.groups.of_state, sums), np.bincount(self.groups.of_state, counts)


def unused_name(name: str, taken: Collection[Any]) -> str:
    result, number = name, 1
    while result in taken:
        number += 1
        result = f"{name} {number}"
    return result


def membership(labels: Labels, sets: Mapping[Any, States]) -> Ints:
    """The position of each state's set, or -1. Sets may be empty but not overlap."""
    if not isinstance(sets, Mapping) or not sets:
        raise InputError("Macrostates must be a mapping from name to states, such as {'folded': [0, 1]}.")
    names = list(sets)
    of_state = np.full(len(labels), -1)
    for position, name in enumerate(names):
        rows = labels.rows(sets[name], f"macrostate {name!r}", or_none=True)
        if (taken := rows[of_state[rows] >= 0]).size:
            raise StateError(
                f"State {plain(labels.values[taken[0]])!r} is in both {names[of_state[taken[0]]]!r} and {name!r}. "
                "A state can be in only one macrostate."
            )
        of_state[rows] = position
    return of_state


def split_at_ends(labels: Labels, sets: Mapping[Any, States], ends: tuple[Ints, Ints], split: bool = True) -> Groups:
    """Groups that cover all states, each wholly inside or outside the source and the sink."""
    given = membership(labels, sets)
    titles = list(sets)
    notices = []
    if (given < 0).any():
        titles.append(unused_name("unassigned", titles))
        notices.append(f"{titles[-1]!r} holds the {counted(int((given < 0).sum()), 'state')} in no macrostate.")
        given[given < 0] = len(titles) - 1
    side = np.ones(len(labels), dtype=int)
    side[ends[0]], side[ends[1]] = 0, 2
    if not split:
        if len(both := np.intersect1d(given[ends[0]], given[ends[1]])):
            raise StateError(f"Macrostate {titles[both[0]]!r} holds parts of both the source and the sink.")
        side[:] = 1
    pieces, of_state = np.unique(3 * given + side, return_inverse=True)

    names: list[Any] = []
    for position, title in enumerate(titles):
        sides = (pieces[pieces // 3 == position] % 3).tolist()
        if not sides:
            notices.append(f"Macrostate {title!r} is empty and was left out.")
        for piece in sides:
            whole = len(sides) == 1 or piece == 1
            names.append(title if whole else unused_name(f"{title} ({'sink' if piece else 'source'})", titles + names))
        if len(sides) > 1:
            parts = ", ".join(map(repr, names[-len(sides) :]))
            notices.append(f"Macrostate {title!r} is only partly in the source or sink, so it was split: {parts}.")
    return Groups(names, of_state, notices)
