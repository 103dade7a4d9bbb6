"""What the user has chosen among the macrostates. A role is what they were chosen for."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..data.observables import Observable
from .picks import Fixed, Picks

ENDS = ("source", "sink")
OTHER_END = {"source": "sink", "sink": "source"}
EVENT_ROLES = ("event_a", "event_b")
#: These hold one macrostate or none. The others hold a list.
SINGLE_ROLES = ("selected", "through", "versus")
#: The help of each role's trait.
ROLES = {
    "source": "A list of macrostate names. It can be set to a rule or to microstate labels, which stay the end.\n\n"
    "None gives it back to the suggestion.",
    "sink": "Likewise, the other end.",
    "selected": "A macrostate's name, or None.",
    "versus": "A macrostate to compare the selected one with, in the States tab and beside its molecule; or None.",
    "through": "A macrostate that the pathways must visit, or None.",
    "switched_off": "The macrostates that are left out of `rate_without`.",
    "event_a": "The macrostates of the first of two events whose order is shown. It can be set to a rule.",
    "event_b": "Likewise, the second event.",
}
#: Ends that are empty, which is not the same as left open: nothing is suggested for them.
NO_ENDS: dict[str, Picks] = {"source": (), "sink": ()}


@dataclass(frozen=True)
class Choices:
    #: An end that is absent was left open, and is suggested.
    roles: dict[str, Picks] = field(default_factory=dict)
    #: By name, the macrostates that the user has made. They are cut out of the computed ones.
    custom: dict[str, Fixed] = field(default_factory=dict)
    #: The user's names for computed macrostates, by the key that the tracker gives them.
    renamed: dict[int, str] = field(default_factory=dict)
    #: By name, the events that the user has given.
    events: dict[str, Picks] = field(default_factory=dict)
    #: The ends that the routes were lumped between, as in `roles`, if the ends have moved on since.
    lumped_between: dict[str, Picks] | None = None
    #: The macrostates that were cut out for an end, and stay though it has moved on.
    kept: tuple[Fixed, ...] = ()

    @property
    def ends(self) -> dict[str, Picks]:
        """Those that are not left open."""
        return {end: self.roles[end] for end in ENDS if end in self.roles}

    def observables(self) -> list[Observable]:
        """Those that its rules use."""
        picks = [pick for picks in (*self.roles.values(), *self.events.values(), self.kept) for pick in picks]
        rules = [pick.rule for pick in picks if isinstance(pick, Fixed) and pick.rule is not None]
        return [observable for rule in rules for observable in rule.observables]
