"""What the user has chosen among the macrostates, in a form that means the same at any parameters."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .._base.types import Array

OTHER_END = {"source": "sink", "sink": "source"}
SINGLE_ROLES = ("selected", "through")
#: What macrostates can be chosen for, with the help of each one's trait.
ROLES = {
    "source": "A list of macrostate names. It can be set to microstate labels, which then stay the end exactly.",
    "sink": "Likewise, the other end.",
    "selected": "A macrostate's name, or None.",
    "through": "A macrostate that the pathways must visit, or None.",
    "switched_off": "The macrostates that are left out of `rate_without`.",
    "event_a": "The macrostates of the first of two events whose order is shown. While empty, they are suggested.",
    "event_b": "Likewise, the second event.",
}


@dataclass(frozen=True, eq=False)
class Followed:
    """A macrostate as it was when it was chosen. At other parameters, it is the macrostate that is most like it."""

    footprint: Array


@dataclass(frozen=True, eq=False)
class Fixed:
    """Microstates by label. As an end, they are cut out as the macrostate `name` wherever they aren't whole ones."""

    labels: list[Any]
    name: str


Picks = tuple[Followed | Fixed, ...]


@dataclass(frozen=True)
class Focus:
    """Within the selected macrostate, the microstate or the frame that was clicked."""

    node: str | None = None
    label: Any = None
    #: Counted through all trajectories.
    frame: int | None = None


@dataclass(frozen=True)
class Choices:
    #: An end that is absent was left open, and is suggested.
    roles: dict[str, Picks]
    #: The user's own macrostates, by microstate label. They are cut out of the computed ones.
    custom: dict[str, list[Any]]
    #: The user's names for computed macrostates, by key.
    renamed: dict[int, str] = field(default_factory=dict)
    #: By name, the cut-out macrostates whose ends have moved on. Naming one as an end brings it back.
    former_ends: dict[str, Fixed] = field(default_factory=dict)
    focus: Focus = field(default_factory=Focus)
    #: For each level of the network, the heights that nodes were dragged to.
    dragged: dict[str, dict[str, float]] = field(default_factory=dict)
