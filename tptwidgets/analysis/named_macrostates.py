"""The macrostates as the user sees them, and the way from names to picks and back."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.labels import listing
from .._base.matrices import group_sums
from .._base.types import Array, Floats, Ints
from ..errors import StateError
from ..lumping.macrostates import Macrostates
from ..states.microstates import Microstates
from ..suggest.names import is_letter
from .footprints import Footprints
from .picks import Fixed, Followed, Pick, Picks, rows_in
from .tracking import Tracker

#: A macrostate with fewer of the sampled points is too rare to be found again by its footprint.
_MIN_FOOTPRINT_POINTS = 10


@dataclass(frozen=True, eq=False)
class NamedMacrostates:
    """The lists have an item for each macrostate, in order."""

    macro: Macrostates
    micro: Microstates | None
    names: list[str]
    keys: list[int]
    colours: list[int]
    #: What each consists of, as (conformation, share), where conformations have names.
    contents: list[list[tuple[str, float]]]
    #: That, or whatever else was measured of each, in words.
    details: list[str]
    #: By name, those that exist only because an end was given as microstates.
    cut_out: dict[str, Fixed]
    points: Footprints
    #: The position of each point's macrostate.
    positions: Ints
    tracker: Tracker
    #: All that they depend on. While it stays the same, so do they.
    made_from: Hashable

    @property
    def state_weights(self) -> Floats:
        """Each microstate's population; or, where runs go one way and there is none, its share of the frames."""
        model = self.macro.model
        if model.one_way is None or self.micro is None:
            return model.stationary_distribution
        frames = self.micro.visits[np.searchsorted(self.micro.labels, model.states)] + 1e-9
        return frames / frames.sum()

    @property
    def shares(self) -> Floats:
        """The same for each macrostate."""
        if self.macro.model.one_way is None:
            return self.macro.populations
        return group_sums(self.macro.of_state, self.state_weights, len(self.names))

    @property
    def share_title(self) -> str:
        return "population" if self.macro.model.one_way is None else "frames"

    def followed(self, names: list[str]) -> Picks:
        """A pick for each of these macrostates. One that is too rare to leave a footprint is fixed."""
        picks: list[Pick] = []
        for name in names:
            footprint = self.positions == self.macro.position(name)
            is_findable = len(self.points.labels) or footprint.sum() >= _MIN_FOOTPRINT_POINTS
            picks.append(Followed(footprint) if is_findable else self.fixed(self.macro[name], name))
        return tuple(picks)

    def fixed(self, labels: Array, name: str) -> Fixed:
        microstates_are_given = len(self.points.labels) > 0
        return Fixed(labels.tolist(), name, None if microstates_are_given else self.micro)

    def as_end(self, names: list[str]) -> Picks:
        """A macrostate that was cut out for one end would vanish with it, so it stays a set of microstates."""
        return tuple(self.cut_out.get(name) or self.followed([name])[0] for name in names)

    def matches(self, pick: Pick) -> dict[str, float]:
        """The macrostates that it stands for here, and how well."""
        if isinstance(pick, Fixed):
            rows = rows_in(self.macro.model, pick.labels_in(self.macro.model))
            return {self.names[position]: np.inf for position in np.unique(self.macro.of_state[rows])}
        likeness = self.points.likeness(pick.footprint, self.positions, len(self.names))
        return {self.names[likeness.argmax()]: float(likeness.max())} if likeness.any() else {}

    def names_of(self, picks: Picks) -> list[str]:
        """The macrostates that the picks stand for."""
        return list(dict.fromkeys(name for pick in picks for name in self.matches(pick)))

    def states_of(self, picks: Picks) -> Array:
        """The microstates of the model that the picks stand for."""
        model = self.macro.model
        is_picked = np.zeros(model.n_states, bool)
        for pick in picks:
            if isinstance(pick, Fixed):
                is_picked[rows_in(model, pick.labels_in(model))] = True
            else:
                is_picked[self.macro.rows(self.matches(pick))] = True
        return model.states[is_picked]

    def names_in(self, given: Any, role: str) -> list[str]:
        """The macrostates that `given` names; or none if it lists microstates, as a name that is a label does."""
        labels = self.macro.model.labels
        items = [
            self.macro.own_name(item) if is_letter(item) and item not in labels.index else item
            for item in labels.listed(given)
        ]
        if all(isinstance(item, str) and item in self.macro for item in items):
            are_labels = all(self.macro[item].tolist() == [item] for item in items)
            return [] if are_labels else list(dict.fromkeys(items))
        for item in items:
            if isinstance(item, str) and item not in (*self.names, *labels.index, *labels.trimmed.tolist()):
                raise StateError(f"There is no macrostate {item!r} for the {role}. They are {listing(self.names, 20)}.")
        return []
