"""Gives macrostates their names and colours: the user's, else the suggested ones, else letters."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from itertools import count

import numpy as np

from .._base.types import Floats
from ..diagnostics.thresholds import FEW_STATES
from ..lumping.macrostates import Macrostates, letters
from ..states.microstates import GivenStates
from ..suggest import names as suggest
from ..suggest.descriptions import Description
from ..tpt.grouping import unused_name
from .choices import ENDS, Choices
from .grouping import Grouping, group_states
from .kinetics import Kinetics
from .named_macrostates import NamedMacrostates
from .picks import Fixed, Followed, Picks
from .tracking import Tracker

#: Where macrostates merge, the name of an end prevails over that of the selection, and that over any other.
_PRIORITY = {"source": 2.0, "sink": 2.0, "selected": 1.0}
#: A macrostate's contents list this many conformations, if each has this share of it.
_LISTED_CONFORMATIONS = 4
_MIN_LISTED_SHARE = 0.03


def name_macrostates(
    kinetics: Kinetics,
    lumping: Macrostates | None,
    choices: Choices,
    picks: dict[str, Picks],
    earlier: NamedMacrostates | Tracker,
) -> NamedMacrostates:
    """`picks` are by role, with both ends. Colours, letters and the user's names carry over from `earlier` ones."""
    fixed_ends = [pick for end in ENDS for pick in picks[end] if isinstance(pick, Fixed)]
    fixed_ends = list(dict.fromkeys([*choices.kept, *fixed_ends]))
    lumping_key = _lumping_key(lumping)
    made_from = (kinetics.key, lumping_key, *choices.custom.items(), *choices.renamed.items(), *fixed_ends)
    if isinstance(earlier, NamedMacrostates):
        if earlier.made_from == made_from:
            return earlier
        earlier = earlier.tracker

    model, points = kinetics.model, kinetics.subject.footprints
    grouping = group_states(model, lumping, choices, fixed_ends)
    n = int(grouping.macrostate_of.max()) + 1
    unnamed = Macrostates.from_positions(model, grouping.macrostate_of, list(range(n)))
    positions = points.positions(unnamed, model.micro)
    favoured = [
        (pick.footprint, weight)
        for role, weight in _PRIORITY.items()
        for pick in picks.get(role, ())
        if isinstance(pick, Followed)
    ]
    is_cut_out = np.array([grouping.fixed_names.get(position) in grouping.cut_out for position in range(n)])
    tracker = earlier.following(points, positions, is_cut_out, favoured, choices.renamed)

    composition = points.composition(positions, n)
    descriptions = kinetics.descriptions(grouping.macrostate_of) if composition is None else [Description()] * n
    suggested = _suggested_names(kinetics, unnamed, grouping, tracker, choices.renamed, composition, descriptions)
    # The names of a saved file stay until the macrostates change, even if this release would suggest others.
    if earlier.is_unchanged(positions, n):
        suggested = [tracker.names[key] or name for key, name in zip(tracker.alive, suggested, strict=True)]
    names = _distinct_names(tracker, choices.renamed, grouping.fixed_names, suggested)
    remembered = {
        key: names[position]
        for position, key in enumerate(tracker.alive)
        if position not in grouping.fixed_names and key not in choices.renamed
    }
    tracker = replace(tracker, names=tracker.names | remembered)

    is_edited = bool(grouping.fixed_names or choices.custom)
    macro = kinetics.subject.store.get(
        kinetics.key.then(
            "macrostates", lumping_key, grouping.macrostate_of.tobytes(), is_edited, tuple(names), *grouping.notices
        ),
        lambda: _with_names(unnamed, names, lumping, is_edited, grouping.notices),
    )
    contents = _contents(composition, points.conformation_names, n)
    details = [
        ", ".join(f"{name} {share:.0%}" for name, share in shares) or description.detail_for(own_name)
        for shares, description, own_name in zip(contents, descriptions, names, strict=True)
    ]
    return NamedMacrostates(
        macro=macro,
        micro=model.micro,
        names=names,
        keys=tracker.alive,
        colours=[tracker.colours[key] for key in tracker.alive],
        contents=contents,
        details=details,
        cut_out=grouping.cut_out,
        points=points,
        positions=positions,
        tracker=tracker,
        made_from=made_from,
    )


def _lumping_key(lumping: Macrostates | None) -> tuple[Hashable, ...]:
    if lumping is None:
        return ()
    memberships = None if lumping.memberships is None else lumping.memberships.tobytes()
    return lumping.of_state.tobytes(), lumping.method_notices, memberships


def _suggested_names(
    kinetics: Kinetics,
    unnamed: Macrostates,
    grouping: Grouping,
    tracker: Tracker,
    renamed: dict[int, str],
    composition: Floats | None,
    descriptions: list[Description],
) -> list[str]:
    """Each describes its macrostate as it is now. It is empty if there is nothing to say."""
    model, subject = kinetics.model, kinetics.subject
    labels_are_the_users = model.micro is None or isinstance(model.micro.kin, GivenStates)
    if labels_are_the_users and (kinetics.discretization.n_states <= FEW_STATES or len(unnamed) == model.n_states):
        return suggest.from_labels(unnamed)

    if composition is not None:
        by_conformation = suggest.from_conformations(composition, subject.footprints.conformation_names)
        if any(by_conformation):
            return by_conformation

    # One that the user has renamed still takes its turn, so that renaming it leaves the others' names alone.
    order = [
        position
        for position in np.argsort(-unnamed.populations, kind="stable").tolist()
        if position not in grouping.fixed_names
    ]
    before = [tracker.names[key] for key in tracker.alive]
    if subject.inputs.structures_are_gone and all(before[position] for position in order):
        return before  # the saved names were measured on those structures, and are the best there are
    taken = {*grouping.fixed_names.values(), *renamed.values()}
    return suggest.from_descriptions([description.names for description in descriptions], order, taken)


def _distinct_names(
    tracker: Tracker, renamed: dict[int, str], fixed_names: dict[int, str], suggested: list[str]
) -> list[str]:
    """The user's names have first claim. A macrostate with no other name keeps its letter, or gets a new one."""
    wanted = []
    for key, suggestion in zip(tracker.alive, suggested, strict=True):
        letter = tracker.names[key] if suggest.is_letter(tracker.names[key]) else ""
        wanted.append(renamed.get(key) or suggestion or letter)

    ever_used = {*tracker.names.values(), *renamed.values(), *fixed_names.values()}
    new_letters = (name for name in map(letters, count()) if name not in ever_used)
    names = dict(fixed_names)
    for position in sorted(range(len(wanted)), key=lambda position: tracker.alive[position] not in renamed):
        if position not in names:
            names[position] = unused_name(wanted[position] or next(new_letters), names.values())
    return [names[position] for position in range(len(wanted))]


def _with_names(
    unnamed: Macrostates, names: list[str], lumping: Macrostates | None, is_edited: bool, notices: list[str]
) -> Macrostates:
    memberships = None if lumping is None or is_edited else lumping.memberships
    macro = Macrostates.from_positions(unnamed.model, unnamed.of_state, list(names), memberships, notices)
    if lumping is not None:
        for position, letter in enumerate(lumping):
            largest_part = np.bincount(unnamed.of_state[lumping.of_state == position]).argmax()
            macro.aliases[letter] = names[largest_part]
    return macro


def _contents(composition: Floats | None, conformations: list[str], n: int) -> list[list[tuple[str, float]]]:
    if composition is None:
        return [[] for _ in range(n)]
    contents = []
    for frames in composition:
        shares = frames / max(frames.sum(), 1)
        commonest = np.argsort(-shares)[:_LISTED_CONFORMATIONS]
        listed = commonest[shares[commonest] >= _MIN_LISTED_SHARE]
        contents.append([(conformations[column], float(shares[column])) for column in listed])
    return contents
