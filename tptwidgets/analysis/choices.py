"""What the user has chosen among the macrostates, in a form that means the same at any parameters."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.cache import Cache
from .._base.types import Array
from ..data.observables import Rule
from ..errors import StateError
from ..markov.model import Model
from ..states.microstates import Microstates

OTHER_END = {"source": "sink", "sink": "source"}
EVENT_ROLES = ("event_a", "event_b")
SINGLE_ROLES = ("selected", "through", "versus")
#: What macrostates can be chosen for, with the help of each one's trait.
ROLES = {
    "source": "A list of macrostate names. It can be set to a rule or to microstate labels, which then stay the end.",
    "sink": "Likewise, the other end.",
    "selected": "A macrostate's name, or None.",
    "versus": "A macrostate to compare the selected one with, in the States tab and beside its molecule; or None.",
    "through": "A macrostate that the pathways must visit, or None.",
    "switched_off": "The macrostates that are left out of `rate_without`.",
    "event_a": "The macrostates of the first of two events whose order is shown. It can be set to a rule.",
    "event_b": "Likewise, the second event.",
}


@dataclass(frozen=True, eq=False)
class Followed:
    """A macrostate as it was when it was chosen. At other parameters, it is the macrostate that is most like it."""

    footprint: Array
    #: Whether, as an end, it shrinks to its core: it was suggested, or picked on the screen.
    shrinks: bool = False


@dataclass(frozen=True, eq=False)
class Fixed:
    """Microstates by label or rule. As an end, they are cut out as the macrostate `name`, unless they are whole."""

    labels: list[Any]
    name: str
    #: The microstates that the labels are of, where others can take their place.
    origin: Microstates | None = None
    rule: Rule | None = None
    shrinks: bool = False
    _carried: Cache[list[Any]] = field(default_factory=lambda: Cache(4), repr=False)

    @classmethod
    def of_rule(cls, rule: Rule) -> Fixed:
        """A long rule goes by its first part."""
        first, *others = rule.comparisons()
        short = rule.own_name or not others or len(rule.name) < 20 or rule.sign == "~"
        return cls([], rule.name[:200] if short else f"{first.name[:190]} …", rule=rule)

    def at(self, model: Model) -> list[Any]:
        """Its labels for this model. Among other microstates, they are those with most of their frames in it."""
        origin, micro = self.origin, model.micro
        if self.rule is not None:
            with suppress(StateError):
                return model.labels.listed(self.rule)
            return []
        if origin is None or micro is None or micro.kin is origin.kin:
            return self.labels

        def carry() -> list[Any]:
            inside = np.isin(origin.labels, self.labels)[origin.codes]
            frames, own = (
                np.bincount(codes, minlength=len(micro.labels)) for codes in (micro.codes, micro.codes[inside])
            )
            shares = own / np.maximum(frames, 1)
            return list(micro.labels[(shares > 0.5) | ((shares == shares.max()) & (own > 0))].tolist())

        return self._carried.get(micro, carry)


Picks = tuple[Followed | Fixed, ...]


def shrinking(picks: Picks) -> Picks:
    return tuple(replace(pick, shrinks=True) if isinstance(pick, Followed) else pick for pick in picks)


def rule_of(picks: Picks) -> Rule | None:
    return picks[0].rule if len(picks) == 1 and isinstance(picks[0], Fixed) else None


@dataclass(frozen=True)
class Focus:
    """Within the selected macrostate, the microstate or frame that was clicked; with none, a committor."""

    node: str | None = None
    label: Any = None
    #: Counted through all trajectories.
    frame: int | None = None
    committor: float | None = None


@dataclass(frozen=True)
class Choices:
    #: An end that is absent was left open, and is suggested.
    roles: dict[str, Picks]
    #: The user's own macrostates, by microstate label. They are cut out of the computed ones.
    custom: dict[str, Fixed]
    #: The user's names for computed macrostates, by key.
    renamed: dict[int, str] = field(default_factory=dict)
    #: By name, the cut-out macrostates whose ends have moved on. Naming one as an end brings it back.
    former_ends: dict[str, Fixed] = field(default_factory=dict)
    #: By name, the ends of a lumping by routes. Moving one reshapes the macrostates; naming it again undoes that.
    route_ends: dict[str, Picks] = field(default_factory=dict)
    #: The events that the user has named.
    events: dict[str, Picks] = field(default_factory=dict)
    focus: Focus = field(default_factory=Focus)
    #: For each level of the network, the heights that nodes were dragged to.
    dragged: dict[str, dict[str, float]] = field(default_factory=dict)
