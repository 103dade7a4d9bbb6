"""From what the user says, such as a name, labels or a rule, to the picks that stand for it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.labels import refuse_overlap
from ..data.observables import Rule
from ..errors import InputError
from .choices import ENDS, OTHER_END
from .grouping import free_set_name
from .picks import Fixed, Picks, checked_name, shrinking
from .pipeline import Pipeline


def choose(pipeline: Pipeline, role: str, given: Any) -> Pipeline:
    """`given` names macrostates, or microstates by label or by a rule."""
    names = names_given(pipeline, role, given)
    return choose_microstates(pipeline, role, given) if names is None else choose_macrostates(pipeline, role, names)


def names_given(pipeline: Pipeline, role: str, given: Any) -> list[str] | None:
    """None if microstates are given. Any role but an end can be empty."""
    if isinstance(given, Rule):
        return None
    if role not in ENDS and (given is None or (isinstance(given, list | tuple) and not given)):
        return []
    return pipeline.named.names_in(given, role) or None


def choose_macrostates(pipeline: Pipeline, role: str, names: list[str], picks: Picks | None = None) -> Pipeline:
    """`picks` stand for these macrostates in place of the usual ones."""
    named = pipeline.named
    if role not in ENDS:
        return with_picks(pipeline, role, named.followed(names))
    # Taking the other end's macrostate is a conflict to be shown, not a reason for that end to move.
    other = OTHER_END[role]
    is_empty = pipeline.choices.roles.get(other) == ()
    if not is_empty and set(names) & set(pipeline.ends[other]):
        kept = named.as_end(pipeline.ends[other])
        other_shrinks = pipeline.coarse.shrinks[ENDS.index(other)]
        pipeline = pipeline.with_roles(**{other: shrinking(kept) if other_shrinks else kept})
    return with_picks(pipeline, role, picks or named.as_end(names))


def choose_microstates(pipeline: Pipeline, role: str, given: Any) -> Pipeline:
    named, labels = pipeline.named, pipeline.model.labels
    rows = labels.rows(given, role)
    if isinstance(given, Rule):
        pick = Fixed.of_rule(given)
    else:
        pick = named.fixed(labels.values[rows], free_set_name(None, {*named.names, *pipeline.choices.custom}))
    if role in ENDS and pipeline.choices.roles.get(OTHER_END[role]):
        splits_a_macrostate = len(named.macro.rows(named.names_of((pick,)))) > len(rows)
        if splits_a_macrostate:
            other_rows = named.macro.rows(pipeline.coarse.ends_without_stand_ins[OTHER_END[role]])
            refuse_overlap(labels.values[np.intersect1d(rows, other_rows)])
    return with_picks(pipeline, role, (pick,))


def with_picks(pipeline: Pipeline, role: str, picks: Picks) -> Pipeline:
    changed = pipeline.with_roles(**{role: picks})
    changed.names_for(role)  # raises if this leaves no macrostate for the other end
    return changed


def with_end_open(pipeline: Pipeline, end: str) -> Pipeline:
    return pipeline.with_choices(roles={role: picks for role, picks in pipeline.choices.roles.items() if role != end})


def pinned_end(pipeline: Pipeline, end: str) -> Picks:
    """Picks that keep an end where it is now, though it may be a stand-in."""
    picks = pipeline.picks[end]
    is_trimmed = picks and not pipeline.is_suggested(end) and not pipeline.named.names_of(picks)
    if pipeline.coarse.ends_without_stand_ins[end] or is_trimmed:
        return picks
    return pipeline.named.as_end(pipeline.ends[end])


def with_events(pipeline: Pipeline, events: Any) -> Pipeline:
    if not isinstance(events, Mapping):
        raise InputError("events must be a mapping from name to a rule or states, such as {'helix': bonds >= 3}.")
    picks = {checked_name(name): _event_picks(pipeline, name, given) for name, given in events.items()}
    return pipeline.with_choices(events=picks)


def _event_picks(pipeline: Pipeline, name: str, given: Any) -> Picks:
    named = pipeline.named
    if not isinstance(given, Rule) and (names := named.names_in(given, f"event {name!r}")):
        return named.followed(names)
    states = pipeline.model.select(given)  # raises if no state meets a rule
    return (Fixed.of_rule(given) if isinstance(given, Rule) else named.fixed(states, name),)
