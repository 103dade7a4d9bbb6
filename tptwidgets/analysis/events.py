"""The events whose order is shown: the user's, and suggested ones to make up two."""

from __future__ import annotations

from typing import Any

from ..lumping.macrostates import Macrostates
from ..suggest.events import Event, suggest_events
from .choices import EVENT_ROLES
from .picks import Picks, rule_of
from .pipeline import Pipeline


def _picks_by_title(pipeline: Pipeline) -> dict[str, Picks]:
    """Those that were chosen as the first and the second take the places of any that were given by name."""
    named = pipeline.named
    events = list(pipeline.choices.events.items())
    for place, role in enumerate(EVENT_ROLES):
        if picks := pipeline.picks.get(role, ()):
            rule = rule_of(picks)
            title = ", ".join(named.names_of(picks)) if rule is None else rule.name
            events[place : place + 1] = [(title, picks)]
    return {title: picks for title, picks in events if len(named.states_of(picks))}


def given_events(pipeline: Pipeline) -> dict[str, Any]:
    """The user's: for each title, a rule or the labels of microstates."""
    events = {}
    for title, picks in _picks_by_title(pipeline).items():
        rule = rule_of(picks)
        events[title] = pipeline.named.states_of(picks).tolist() if rule is None else rule
    return events


def events_of(pipeline: Pipeline) -> list[Event]:
    """At least two. The order of the first two is shown in full."""
    named = pipeline.named
    given = [
        Event(title, named.names_of(picks), named.states_of(picks))
        for title, picks in _picks_by_title(pipeline).items()
    ]
    if len(given) >= 2:
        return given
    suggested = _suggested_events(pipeline)
    only_second_is_given = bool(given) and not pipeline.picks.get("event_a") and not pipeline.choices.events
    return [suggested[0], *given] if only_second_is_given else [*given, *suggested[len(given) :]]


def _suggested_events(pipeline: Pipeline) -> list[Event]:
    named, store = pipeline.named, pipeline.subject.store
    spellings = [contents[0][0] if contents else "" for contents in named.contents]
    changes = {}
    if not any(spellings):
        describer = pipeline.discretization.describer
        key = pipeline.flux_key.then("changes")
        changes = store.get(key, lambda: describer.changes(pipeline.model, *pipeline.core_rows))
    routes = pipeline.routes

    def suggest() -> list[Event]:
        nodes = routes.nodes
        sets = Macrostates.from_positions(pipeline.model, nodes.of_state, list(nodes.names))
        return suggest_events(sets, routes.node_flux, changes, spellings + [""] * len(nodes.hosts))

    return store.get(routes.key.then("events", *named.names), suggest)
