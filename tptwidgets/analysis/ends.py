"""From the picks for the source and the sink to their macrostates and microstates."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from ..suggest.ends import far_apart
from .choices import ENDS, OTHER_END
from .kinetics import EndRows, Kinetics
from .named_macrostates import NamedMacrostates
from .picks import Fixed, Followed, Pick, Picks, rows_in

#: An end of the user's whose committor is this near that of a suggested end has taken that end's place.
_NEAR_COMMITTOR = 0.15


def labels_of(picks: Picks, kinetics: Kinetics) -> list[Any]:
    """The microstates that picks stand for, without the help of macrostates."""
    model = kinetics.model
    labels = []
    for pick in picks:
        if isinstance(pick, Fixed):
            labels += pick.labels_in(model)
        else:
            labels += kinetics.subject.footprints.states(pick.footprint, model.micro).tolist()
    return labels


def _rows_of(picks: Picks, kinetics: Kinetics) -> Any:
    return np.unique(rows_in(kinetics.model, labels_of(picks, kinetics)))


def route_ends(picks: dict[str, Picks], kinetics: Kinetics) -> EndRows:
    """Lumping by routes needs the ends before there are macrostates. States in both go to the end that has fewer."""
    source = _rows_of(picks["source"], kinetics)
    sink = _rows_of(picks["sink"], kinetics)
    if len(source) > len(sink):
        source = np.setdiff1d(source, sink)
    else:
        sink = np.setdiff1d(sink, source)
    if not len(source) or not len(sink):
        raise InputError(
            "Lumping by routes needs a source and a sink that each have microstates of their own. Choose other "
            "ends, or another lumping method."
        )
    return source, sink


def opposite_end(end: str, other: Picks, suggested: dict[str, Picks], kinetics: Kinetics) -> Picks:
    """Which of the suggested ends to use as `end`, if the user picked the `other`. It is empty if neither is free.

    `kinetics` are those that the ends were suggested on.
    """
    taken = set(labels_of(other, kinetics))
    if not taken:
        return suggested[end]
    candidates = [suggested[end], suggested[OTHER_END[end]]]
    with suppress(InputError):
        committor_of_end = 1 if end == "sink" else 0
        if abs(_mean_committor(other, suggested, kinetics) - committor_of_end) < _NEAR_COMMITTOR:
            candidates.reverse()
    for picks in candidates:
        labels = labels_of(picks, kinetics)
        can_give_way = all(isinstance(pick, Followed) for pick in picks) and not taken.issuperset(labels)
        if taken.isdisjoint(labels) or can_give_way:
            return picks
    return ()


def _mean_committor(picks: Picks, ends: dict[str, Picks], kinetics: Kinetics) -> float:
    flux = kinetics.flux((_rows_of(ends["source"], kinetics), _rows_of(ends["sink"], kinetics)))
    rows = _rows_of(picks, kinetics)
    return float(np.average(flux.forward_committor[rows], weights=flux.populations[rows])) if len(rows) else 0.5


def own_macrostates(named: NamedMacrostates, picks: dict[str, Picks], open_ends: list[str]) -> dict[str, list[str]]:
    """For each end, those that its picks stand for. The picks of `open_ends` are suggestions.

    A macrostate that both ends have merged into goes to the one that it is more like, or else to the sink. It stays in
    both only if the user chose it for both.
    """
    matches = {
        end: [(name, likeness, pick) for pick in picks[end] for name, likeness in named.matches(pick).items()]
        for end in ENDS
    }
    names: dict[str, list[str]] = {end: [] for end in ENDS}
    for end in ENDS:
        for name, likeness, pick in matches[end]:
            rivals = [(theirs, rival) for matched, theirs, rival in matches[OTHER_END[end]] if matched == name]
            wins = all(likeness > theirs or (likeness == theirs and end == "sink") for theirs, _ in rivals)
            chosen_twice = not wins and any(_are_the_same(pick, rival, named) for _, rival in rivals)
            if (wins or chosen_twice) and name not in names[end]:
                names[end].append(name)
    for end in open_ends:
        # A model that has lost one end may lie wholly in the other, which is then no suggestion worth keeping.
        if picks[OTHER_END[end]] and not matches[OTHER_END[end]] and len(names[end]) == len(named.names):
            names[end] = []
    return names


def _are_the_same(first: Pick, second: Pick, named: NamedMacrostates) -> bool:
    """Whether the user chose one thing twice, given that both picks stand for one macrostate here."""
    if isinstance(first, Fixed):
        return isinstance(second, Fixed) or _are_the_same(second, first, named)
    if isinstance(second, Followed):
        return np.array_equal(first.footprint, second.footprint)
    followed = named.points.states(first.footprint, named.micro).tolist()
    return set(followed) <= set(second.labels_in(named.macro.model))


def with_stand_ins(named: NamedMacrostates, names: dict[str, list[str]]) -> dict[str, list[str]]:
    """An end that has no macrostate of its own gets one that is far from the other end."""
    if len(named.names) < 2:
        raise InputError("There is only one macrostate, so there is no flux. Ask for more macrostates.")
    if all(names.values()):
        return names
    for end in ENDS:
        if len(names[end]) == len(named.names):
            raise InputError(
                f"The {end} holds every macrostate, so none is left for the {OTHER_END[end]}. Choose fewer."
            )
    duration = None if named.micro is None else named.micro.data.n_frames * named.micro.data.dt
    source, sink = ([named.macro.position(name) for name in names[end]] for end in ENDS)
    positions = far_apart(named.macro, duration, source, sink)
    return {end: names[end] or [named.names[position]] for end, position in zip(ENDS, positions, strict=True)}
