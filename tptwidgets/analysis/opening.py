"""From the arguments of `analyze` or `explore` to a pipeline."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._base.threads import single_threaded
from ..data.observables import Rule
from ..errors import ConnectivityError, InputError, StateError
from ..markov.milestoning import Milestoning
from ..suggest.names import is_letter
from .choices import ENDS, NO_ENDS, OTHER_END, ROLES
from .choosing import choose, names_given, with_events, with_picks
from .inputs import Inputs, inputs_of, with_observables
from .pipeline import Pipeline
from .plan import given_choices
from .settings import DECLARATIONS, Settings, changed_settings
from .subject import Subject
from .tracking import Tracker

#: The arguments that say what the inputs are. The others can be changed afterwards.
INPUT_ARGUMENTS = ("structures", "dt", "unit", "observables")


def inputs_for(data: Any, arguments: Mapping[str, Any]) -> Inputs:
    """They have the observables that the rules among the arguments use."""
    if isinstance(data, str | os.PathLike):
        raise InputError(
            f"To explore or analyze a file, read it first: tw.read({str(data)!r}), or tw.read_matrix or tw.load."
        )
    if isinstance(data, Milestoning):
        if data.anchors is not None:
            raise InputError("This needs the states of a milestoning model, not its anchors. Pass .to_rate_model().")
        data = data.to_rate_model()
    inputs = inputs_of(data, arguments.get("structures"), arguments.get("dt"), arguments.get("unit"))
    if inputs.data is not None:
        events = arguments.get("events")
        given = [*arguments.values(), *(events.values() if isinstance(events, Mapping) else ())]
        rules = [rule for rule in given if isinstance(rule, Rule)]
        inputs = with_observables(inputs, [observable for rule in rules for observable in rule.observables])
    return with_observables(inputs, arguments.get("observables"))


def open_pipeline(inputs: Inputs, arguments: Mapping[str, Any]) -> Pipeline:
    """The arguments are settings, roles and `events`. None leaves one open. They go before those of the inputs."""
    given = {name: value for name, value in arguments.items() if value is not None}
    start = dict(inputs.start)
    base_settings = changed_settings(Settings(), _settings_among(start), inputs)
    if "timescale" in given:
        start.pop("n_macrostates", None)
    subject = Subject(inputs)
    try:
        return start_pipeline(subject, start | given, base_settings)
    except (StateError, ConnectivityError):
        # An end that was trimmed may be where a few runs went one way.
        if "estimator" in start | given or inputs.model is not None:
            raise
        with suppress(InputError):
            pipeline = start_pipeline(subject, start | given | {"estimator": "one-way"}, base_settings)
            _ = pipeline.flux
            return pipeline
        raise


@single_threaded
def start_pipeline(subject: Subject, given: dict[str, Any], base_settings: Settings) -> Pipeline:
    if subject.inputs.sets is None and any(_has_letter(given.get(end)) for end in ENDS):
        given = {"method": "pcca+"} | given  # so that a letter means the same as in `lump`
    choices = replace(given_choices(subject), roles=NO_ENDS)
    pipeline = Pipeline(subject, Settings(), choices, base_settings=base_settings)
    pipeline = pipeline.with_settings(_settings_among(given))
    _ = pipeline.named  # before any end is cut out, for the same reason
    for end in ENDS:
        if end in given:
            pipeline = _with_first_end(pipeline, end, given[end])
    pipeline = pipeline.with_choices(roles={role: picks for role, picks in pipeline.choices.roles.items() if picks})
    return _with_roles_and_events(pipeline, {name: value for name, value in given.items() if name not in ENDS})


def _with_first_end(pipeline: Pipeline, end: str, given: Any) -> Pipeline:
    """A suggested end that is cut out, such as a ligand's pose, is no macrostate yet. Its name counts even so."""
    try:
        return choose(pipeline, end, given)
    except StateError:
        names = [given] if isinstance(given, str) else given
        suggested = pipeline.with_choices(roles={})
        for role in ENDS:
            if isinstance(names, list) and names == suggested.ends[role]:
                return with_picks(pipeline, end, suggested.picks[role])
        raise


@single_threaded
def changed_pipeline(pipeline: Pipeline, arguments: Mapping[str, Any]) -> Pipeline:
    """With other settings, roles or `events`. None leaves one open again."""
    if fixed := [name for name in arguments if name in INPUT_ARGUMENTS]:
        raise InputError(f"{fixed[0]} belongs to the data, and can't be changed afterwards. Analyze the data anew.")
    settings = {name: value for name, value in arguments.items() if name not in (*ROLES, "events")}
    roles = {role: picks for role, picks in pipeline.choices.roles.items() if arguments.get(role, ()) is not None}
    changed = pipeline.with_settings(settings).with_choices(roles=roles)
    if settings and not changed.choices.renamed and not changed.inputs.structures_are_gone:
        changed = _named_afresh(changed)
    changed, remaining = _with_named_ends(changed, arguments)
    return _with_roles_and_events(changed, remaining)


def _with_named_ends(pipeline: Pipeline, arguments: Mapping[str, Any]) -> tuple[Pipeline, dict[str, Any]]:
    """And the other arguments. Both ends change at once, so they can be swapped, and a suggested one gives way."""
    picks = {}
    for end in ENDS:
        other_stays = OTHER_END[end] in pipeline.choices.roles and arguments.get(OTHER_END[end]) is None
        if arguments.get(end) is not None and not other_stays and (names := names_given(pipeline, end, arguments[end])):
            picks[end] = pipeline.named.as_end(names)
    return pipeline.with_roles(**picks), {name: value for name, value in arguments.items() if name not in picks}


def _named_afresh(pipeline: Pipeline) -> Pipeline:
    """With the names that it would have if it had been opened at these settings."""
    without_ends = replace(pipeline, choices=replace(pipeline.choices, roles=NO_ENDS), earlier=Tracker())
    with suppress(InputError):
        return replace(pipeline, earlier=without_ends.named)
    return replace(pipeline, earlier=Tracker())


def _with_roles_and_events(pipeline: Pipeline, given: Mapping[str, Any]) -> Pipeline:
    for role in ROLES:
        if given.get(role) is not None:
            pipeline = choose(pipeline, role, given[role])
    if "events" in given:
        pipeline = with_events(pipeline, {} if given["events"] is None else given["events"])
    return pipeline


def _settings_among(given: Mapping[str, Any]) -> dict[str, Any]:
    return {name: given[name] for name in DECLARATIONS if name in given}


def _has_letter(end: Any) -> bool:
    return any(map(is_letter, end if isinstance(end, list | tuple) else [end]))
