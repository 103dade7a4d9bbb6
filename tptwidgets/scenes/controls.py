"""Sliders, menus, and the pickers of the ends."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .._base.results import percent
from ..analysis.parameters import Number, OneOf, Parameter
from ..errors import InputError
from ..workspace.snapshot import Snapshot
from .network.node_styles import macro_styles

_PICKED = ("source", "sink", "event_a", "event_b")


@dataclass(frozen=True)
class Menu:
    title: str
    #: (value, text)
    options: list[tuple[Any, str]]
    value: Any


@dataclass(frozen=True)
class Slider:
    title: str
    values: list[Any]
    texts: list[str]
    value: Any
    suggested: Any = None


@dataclass(frozen=True)
class Ends:
    #: All macrostates, as (id, name, colour, population).
    states: list[tuple[str, str, str, str]]
    source: list[str]
    sink: list[str]
    event_a: list[str]
    event_b: list[str]
    suggested: list[str]
    #: What stands on a picker in place of its macrostates' names.
    titles: dict[str, str]


def slider(parameter: Number, now: Snapshot | None, value: Any, mark: Any = None) -> Slider | None:
    values = sorted({*parameter.stops(now), value, value if mark is None else mark})
    texts = [parameter.text(now, stop) for stop in values]
    return Slider(parameter.title, values, texts, value, mark) if len(values) > 1 else None


def sliders(now: Snapshot, parameters: Iterable[Parameter]) -> dict[str, Slider]:
    found = {}
    for each in parameters:
        with suppress(InputError):  # it may need a result that these values don't have
            if isinstance(each, Number) and (value := each.shown(now)) is not None:
                found[each.name] = slider(each, now, value, each.mark(now))
    return {name: each for name, each in found.items() if each is not None}


def menus(now: Snapshot, parameters: Iterable[Parameter]) -> dict[str, Menu]:
    found = {}
    for each in parameters:
        with suppress(InputError):
            if isinstance(each, OneOf) and not now.why_absent(each.name) and not (each.unused(now) or each.hidden(now)):
                found[each.name] = Menu(each.title, list(each.options(now).items()), each.shown(now))
    with suppress(InputError):
        routes = [(None, "all routes"), *((name, f"via {name}") for name in now.named.names)]
        found["through"] = Menu("Routes through", routes, now.trait("through"))
        if now["tab"] == "states" and now["state_view"] not in ("distribution", "committor"):
            others = [(None, "on its own"), *((name, f"versus {name}") for name in now.named.names)]
            found["versus"] = Menu("Compare with", others, now.trait("versus"))
    return found


def ends(now: Snapshot) -> Ends:
    styles, (source, sink) = macro_styles(now.named), now.ends.values()
    states = [
        (style.id, style.name, style.colour, percent(population))
        for style, population in zip(styles, now.named.macro.populations.tolist(), strict=True)
    ]
    events = [[], []] if set(source) & set(sink) else [event.names for event in now.events[:2]]
    ids = [[style.id for style in styles if style.name in names] for names in (source, sink, *events)]
    own = dict(zip(_PICKED[2:], now.events if any(events) else (), strict=False))
    titles = {
        role: event.title
        for role, event in own.items()
        if event.title in now.chosen.events or not any(now.named.contents)
    }
    suggested = [role for role in _PICKED if now.is_suggested(role) and titles.get(role) not in now.chosen.events]
    return Ends(states, ids[0], ids[1], ids[2], ids[3], suggested, titles)


def end_menus(states: list[Any], source: Any, sink: Any) -> dict[str, Menu]:
    return {
        end: Menu(end.capitalize(), [(state, f"{word} {state}") for state in states], chosen)
        for end, word, chosen in (("source", "From", source), ("sink", "To", sink))
    }
