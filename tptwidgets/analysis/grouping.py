"""The lumping, with the user's own macrostates and ends cut out of it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from itertools import count

import numpy as np

from .._base.results import counted
from .._base.types import Ints
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..tpt.grouping import unused_name
from .choices import Choices
from .picks import Fixed, rows_in


@dataclass(frozen=True, eq=False)
class Grouping:
    #: The position of each microstate's macrostate.
    macrostate_of: Ints
    #: By position, the names that came with the sets that were cut out.
    fixed_names: dict[int, str]
    #: By name, the macrostates that exist only because an end was given as microstates.
    cut_out: dict[str, Fixed]
    notices: list[str]


def group_states(model: Model, lumping: Macrostates | None, choices: Choices, ends: list[Fixed]) -> Grouping:
    """Without a `lumping`, the states that the user's sets leave over are one macrostate."""
    if lumping is None:
        group_of = np.zeros(model.n_states, dtype=int)
        names = {0: unused_name("unassigned", choices.custom)}
        notices = []
    else:
        group_of = lumping.of_state.copy()
        names = {}
        notices = list(lumping.method_notices)
    first_new_group = int(group_of.max()) + 1
    cut_out: dict[str, Fixed] = {}

    sets = [*choices.custom.items(), *((None, end) for end in ends)]
    for group, (custom_name, pick) in enumerate(sets, start=first_new_group):
        name = custom_name
        if name is None:
            name = free_set_name(pick.name, [*names.values(), *choices.renamed.values()])
        labels = pick.labels_in(model)
        rows = rows_in(model, labels)
        if n_trimmed := len(labels) - len(rows):
            verb = "was" if n_trimmed == 1 else "were"
            notices.append(f"{counted(n_trimmed, 'microstate')} of {name!r} {verb} trimmed from this model.")
        if custom_name is None:
            if not _needs_own_macrostate(pick, rows, group_of):
                continue
            cut_out[name] = pick
        group_of[rows] = group
        names[group] = name

    groups, macrostate_of = np.unique(group_of, return_inverse=True)
    position_of = {group: position for position, group in enumerate(groups.tolist())}
    for group, name in names.items():
        if group >= first_new_group and group not in position_of:
            notices.append(f"Macrostate {name!r} is empty.")
    fixed_names = {position: names[group] for group, position in position_of.items() if group in names}
    return Grouping(macrostate_of, fixed_names, cut_out, notices)


def _needs_own_macrostate(end: Fixed, rows: Ints, group_of: Ints) -> bool:
    """An end that is made of whole macrostates needs none, unless it is just one and the user has named its rule."""
    groups = np.unique(group_of[rows])
    is_named = end.rule is not None and end.rule.own_name is not None
    return (
        bool(np.isin(group_of, groups).sum() > len(rows))
        or (is_named and len(groups) == 1)
        or (end.is_one_state and 0 < len(rows) < len(group_of))
    )


def free_set_name(wanted: str | None, taken: Collection[str]) -> str:
    """For microstates that are cut out as a macrostate."""
    if wanted is not None and wanted not in taken:
        return wanted
    return next(f"set {number}" for number in count(1) if f"set {number}" not in taken)
