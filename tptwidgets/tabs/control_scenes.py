"""The sliders, the menus and the pickers of the ends, as they stand in a snapshot."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from .._base.results import percent
from ..analysis.choices import ENDS, EVENT_ROLES
from ..analysis.events import events_of, given_events
from ..analysis.pipeline import Pipeline
from ..errors import InputError
from ..scenes.controls import Ends, Menu, Override, Slider
from ..scenes.network.node_styles import macro_styles
from ..workspace.snapshot import Snapshot
from .parameters import Number, OneOf, Parameter
from .states import StateOptions


def sliders(snapshot: Snapshot, parameters: Iterable[Parameter[Any]]) -> dict[str, Slider]:
    by_name = {}
    for parameter in parameters:
        with suppress(InputError):  # it may need a result that these settings don't have
            if isinstance(parameter, Number) and (slider := _slider(snapshot, parameter)):
                by_name[parameter.name] = slider
    return by_name


def _slider(snapshot: Snapshot, parameter: Number[Any]) -> Slider | None:
    value = parameter.shown(snapshot)
    if value is None:
        return None
    mark = parameter.mark(snapshot)
    stops = sorted({*parameter.stops(snapshot), value, value if mark is None else mark})
    texts = [parameter.text(snapshot, stop) for stop in stops]
    return Slider(parameter.title, stops, texts, value, mark) if len(stops) > 1 else None


def menus(snapshot: Snapshot, parameters: Iterable[Parameter[Any]]) -> dict[str, Menu]:
    by_name = {}
    for parameter in parameters:
        with suppress(InputError):
            if isinstance(parameter, OneOf) and parameter.applies(snapshot) and not parameter.hidden(snapshot):
                options = list(parameter.options(snapshot).items())
                by_name[parameter.name] = Menu(parameter.title, options, parameter.shown(snapshot))
    with suppress(InputError):
        names = snapshot.pipeline.named.names
        routes = [(None, "all routes"), *((name, f"via {name}") for name in names)]
        by_name["through"] = Menu("Routes through", routes, next(iter(snapshot.pipeline.names_for("through")), None))
        if snapshot.tab == "states" and StateOptions(snapshot).state_view not in ("distribution", "committor"):
            alone = "versus the far end" if StateOptions(snapshot).state_view == "motion" else "on its own"
            others = [(None, alone), *((name, f"versus {name}") for name in names)]
            by_name["versus"] = Menu("Compare with", others, snapshot.versus)
    return by_name


def overrides(snapshot: Snapshot, parameters: Iterable[Parameter[Any]]) -> list[Override]:
    shown = []
    for parameter in parameters:
        with suppress(InputError):
            # The menu of `flux_from` is in sight, but has no other way back to the suggestion.
            if (parameter.place in ("more", "steps") or parameter.name == "flux_from") and parameter.is_set(snapshot):
                value = parameter.value(snapshot)
                if value is not None:
                    shown.append(Override(parameter.name, parameter.title, parameter.text(snapshot, value)))
    return shown


def end_pickers(pipeline: Pipeline) -> Ends:
    named, styles = pipeline.named, macro_styles(pipeline.named)
    states = [
        (style.id, style.name, style.colour, percent(population))
        for style, population in zip(styles, named.shares.tolist(), strict=True)
    ]
    ends_overlap = set(pipeline.ends["source"]) & set(pipeline.ends["sink"])
    events = {} if ends_overlap else dict(zip(EVENT_ROLES, events_of(pipeline), strict=False))
    names = pipeline.ends | {role: event.names for role, event in events.items()}
    ids = {role: [style.id for style in styles if style.name in names.get(role, ())] for role in (*ENDS, *EVENT_ROLES)}

    # Conformations' names say what a suggested event is. Elsewhere it needs its title.
    given = given_events(pipeline)
    titles = {}
    if any(event.names for event in events.values()):
        titles = {
            role: event.title for role, event in events.items() if event.title in given or not any(named.contents)
        }
    suggested = [role for role in ids if pipeline.is_suggested(role) and titles.get(role) not in given]
    chosen = [role for role in ids if pipeline.choices.roles.get(role)]
    return Ends(states, ids["source"], ids["sink"], ids["event_a"], ids["event_b"], suggested, chosen, titles)


def roles_of(pipeline: Pipeline) -> list[tuple[str, str, str]]:
    """For each kind of molecule, its role, its name and the reason; or none, if the solute is alone."""
    structures = pipeline.inputs.structures
    found = [] if structures is None or pipeline.inputs.data is None else structures.roles.assignments
    return [(each.role, each.title, each.reason) for each in found if len(found) > 1]
