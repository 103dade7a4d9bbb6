"""The present macrostates as the user knows them: their names, and which are source, sink and selected."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.labels import listing, refuse_overlap
from .._base.results import counted
from .._base.types import Floats, Ints
from ..errors import InputError, StateError
from ..lumping.macrostates import Macrostates
from ..pipeline.inputs import Inputs
from ..pipeline.stages import Stage
from ..pipeline.suggestions import FEW_STATES, suggest_ends
from ..tpt.grouping import unused_name
from . import naming
from .footprints import Footprints
from .tracking import Identity, Tracker

OTHER_END = {"source": "sink", "sink": "source"}
#: What macrostates can be chosen for.
SINGLE_ROLES = ("selected", "through")
ROLES = ("source", "sink", *SINGLE_ROLES, "switched_off", "event_a", "event_b")
_LONGEST_NAME = 200


def checked_name(name: Any) -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(f"A name must be one line of 1 to {_LONGEST_NAME} characters.")
    return name


@dataclass(frozen=True, eq=False)
class NamedMacrostates:
    """Named macrostates of one model."""

    stage: Stage
    macro: Macrostates
    names: list[str]
    keys: list[int]
    colours: list[int]
    #: What each consists of, as (conformation, share), where conformations have names.
    contents: list[list[tuple[str, float]]]

    def rows(self, names: list[str]) -> Ints:
        return np.flatnonzero(np.isin(self.macro.of_state, [self.macro.position(name) for name in names]))


class Choices:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self.probes = inputs, Footprints(inputs)
        self.tracker = Tracker(self.probes.weights)
        #: The user's own macrostates, by microstate label. They are cut out of the computed ones.
        self.custom: dict[str, list[Any]] = dict(inputs.sets or {})
        self.chosen: dict[str, list[Identity]] = {role: [] for role in ROLES}
        self.suggested = {"source", "sink"}
        self.notices: list[str] = []
        self._made_from: tuple[Stage, Macrostates | None] | None = None
        self._lineup: NamedMacrostates | None = None

    def named(self, stage: Stage, lumping: Macrostates | None) -> NamedMacrostates:
        made_from = self._made_from
        if self._lineup is None or made_from is None or made_from[0] is not stage or made_from[1] is not lumping:
            self._made_from = None
            self._lineup = self._line_up(stage, lumping)
            self._made_from = (stage, lumping)
        return self._lineup

    def _line_up(self, stage: Stage, lumping: Macrostates | None) -> NamedMacrostates:
        model = stage.model
        notices = [] if lumping is None else list(lumping.method_notices)
        n_lumped = 1 if lumping is None else len(lumping)
        groups = np.zeros(model.n_states, dtype=int) if lumping is None else lumping.of_state.copy()
        titles = {} if lumping else {0: unused_name("unassigned", self.custom)}
        for group, (name, labels) in enumerate(self.custom.items(), start=n_lumped):
            rows = np.array([model.labels.index.get(label, -1) for label in labels], dtype=int)
            groups[rows[rows >= 0]], titles[group] = group, name
            if lost := int((rows < 0).sum()):
                notices.append(f"{counted(lost, 'microstate')} of {name!r} were trimmed from this model.")
        notices += [
            f"Macrostate {titles[group]!r} is empty." for group in titles if group >= n_lumped and group not in groups
        ]
        found, of_state = np.unique(groups, return_inverse=True)
        fixed = {position: titles[group] for position, group in enumerate(found.tolist()) if group in titles}
        n = len(found)

        unnamed = Macrostates.from_positions(model, of_state, list(range(n)))
        positions = self.probes.positions(unnamed, stage.micro)
        weights = {
            item: 1.0 if role == "selected" else 2.0
            for role in ("selected", "source", "sink")
            for item in self.chosen[role]
        }
        alive = self.tracker.match(positions, n, weights)
        composition = self.probes.composition(positions, n)
        names = naming.settle(self.tracker, fixed, self._proposals(unnamed, composition))
        memberships = None if lumping is None or self.custom else lumping.memberships
        macro = Macrostates.from_positions(model, of_state, names, memberships, notices)
        keys, colours = [item.key for item in alive], [item.colour for item in alive]
        return NamedMacrostates(stage, macro, names, keys, colours, self._contents(composition, n))

    def _proposals(self, macro: Macrostates, composition: Floats | None) -> list[str | None]:
        labelled = not hasattr(self._inputs.micro, "assign")
        if labelled and (self._inputs.n_microstates <= FEW_STATES or len(macro) == macro.model.n_states):
            return [*naming.from_labels(macro)]
        if composition is not None:
            return naming.from_conformations(self.tracker, composition, self.probes.conformation_names)
        return [None] * len(macro)

    def _contents(self, composition: Floats | None, n: int) -> list[list[tuple[str, float]]]:
        if composition is None:
            return [[] for _ in range(n)]
        shares = composition / np.maximum(composition.sum(axis=1, keepdims=True), 1)
        names = self.probes.conformation_names
        return [[(names[at], float(row[at])) for at in np.argsort(-row)[:4] if row[at] >= 0.03] for row in shares]

    def _names(self, named: NamedMacrostates, tracker: list[Identity]) -> list[str]:
        return list(dict.fromkeys(named.names[self.tracker.alive.index(item)] for item in tracker))

    def ends(self, named: NamedMacrostates) -> tuple[list[str], list[str]]:
        """The names of source and sink. An end that has merged into the other gets a stand-in until it returns."""
        if len(named.names) < 2:
            raise InputError("There is only one macrostate, so there is no flux. Ask for more macrostates.")
        alive = self.tracker.alive
        present = {end: [item for item in self.chosen[end] if item in alive] for end in OTHER_END}
        for end, other in OTHER_END.items():
            for identity in self.chosen[end]:
                if identity not in alive:
                    present[end] += [heir for heir in self.tracker.heirs(identity)[:1] if heir not in present[other]]
        self.notices = []
        if not (present["source"] and present["sink"]):
            data = self._inputs.data
            given = [[alive.index(item) for item in present[end]] for end in OTHER_END]
            picks = suggest_ends(named.macro, None if data is None else data.n_frames * data.dt, *given)
            for end, pick in zip(OTHER_END, picks, strict=True):
                if not present[end] and self.chosen[end]:
                    self.notices.append(
                        f"The {end} has no macrostate of its own here; {named.names[pick]!r} stands in."
                    )
                present[end] = present[end] or [alive[pick]]
                self.chosen[end] = self.chosen[end] or present[end]
        return self._names(named, present["source"]), self._names(named, present["sink"])

    def members(self, named: NamedMacrostates, role: str) -> list[str]:
        """For a role other than an end: the macrostates chosen, or those that they have merged into."""
        return self._names(named, [heir for item in self.chosen[role] for heir in self.tracker.heirs(item)[:1]])

    def names_in(self, named: NamedMacrostates, role: str, given: Any) -> list[str]:
        """The macrostates that `given` names, or none if it lists microstates instead."""
        labels = named.macro.model.labels
        items = labels.listed(given)
        if all(isinstance(item, str) and item in named.macro for item in items):
            return list(dict.fromkeys(items))
        for item in items:
            if isinstance(item, str) and item not in (*named.names, *labels.index, *labels.trimmed.tolist()):
                raise StateError(
                    f"There is no macrostate {item!r} for the {role}. They are {listing(named.names, 20)}."
                )
        return []

    def covering(self, named: NamedMacrostates, role: str, given: Any) -> tuple[list[str], list[Any]]:
        """The macrostates that these microstates make up; or, if they aren't whole ones, their labels."""
        labels = named.macro.model.labels
        rows = labels.rows(given, role)
        names = [named.names[position] for position in np.unique(named.macro.of_state[rows])]
        if role not in OTHER_END or len(named.rows(names)) == len(rows):
            return names, []
        other = OTHER_END[role]
        if other not in self.suggested:
            refuse_overlap(labels.values[np.intersect1d(rows, named.rows(self.ends(named)[other == "sink"]))])
        return [], labels.values[rows].tolist()

    def choose(self, named: NamedMacrostates, role: str, names: list[str]) -> None:
        picked = [self.tracker.alive[named.macro.position(name)] for name in names]
        for identity in picked:
            if not any(identity in self.chosen[anchored] for anchored in ("source", "sink", "selected")):
                self.tracker.anchor(identity)
        self.chosen[role] = picked
        self.suggested.discard(role)

    def define(self, name: str, labels: list[Any]) -> None:
        """Make these microstates a macrostate of the user's, taking them from any other."""
        taken = set(labels)
        rest = {other: [label for label in members if label not in taken] for other, members in self.custom.items()}
        self.custom = {other: members for other, members in rest.items() if members} | {name: labels}
        self._made_from = None

    def dissolve(self, name: str) -> None:
        if name not in self.custom or self._inputs.sets is not None:
            raise StateError(f"{name!r} was not made by hand, so there is nothing to undo.")
        del self.custom[name]
        self._made_from = None

    def rename(self, named: NamedMacrostates, old: str, new: str) -> None:
        identity = self.tracker.alive[named.macro.position(old)]
        checked_name(new)
        if new != old and (new in named.names or new in self.custom):
            raise StateError(f"There already is a macrostate {new!r}. Choose another name.")
        if old in self.custom:
            self.custom = {new if name == old else name: labels for name, labels in self.custom.items()}
        elif self._inputs.sets is not None:
            self.custom[new] = named.macro[old].tolist()
        else:
            identity.name, identity.renamed = new, True
        self._made_from = None
