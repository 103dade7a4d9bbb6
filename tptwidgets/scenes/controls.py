"""Sliders, menus, and the pickers of the ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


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
class Override:
    """A setting that the user has set, and whose control is folded away."""

    name: str
    title: str
    value: str


@dataclass(frozen=True)
class Ends:
    #: All macrostates, as (id, name, colour, population).
    states: list[tuple[str, str, str, str]]
    source: list[str]
    sink: list[str]
    event_a: list[str]
    event_b: list[str]
    #: The roles that are marked as suggested, and those that the user has chosen. A model's own ends are in neither.
    suggested: list[str]
    chosen: list[str]
    #: What stands on a picker in place of its macrostates' names.
    titles: dict[str, str]


def end_menus(states: list[Any], source: Any, sink: Any) -> dict[str, Menu]:
    return {
        end: Menu(end.capitalize(), [(state, f"{word} {state}") for state in states], chosen)
        for end, word, chosen in (("source", "From", source), ("sink", "To", sink))
    }
