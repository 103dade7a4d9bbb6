"""The macrostates as the user sees them: the lumping, with the user's own sets cut out, under their names."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.labels import listing
from .._base.results import counted
from .._base.types import Array, Floats, Ints
from ..errors import StateError
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..states.microstates import Microstates
from ..suggest import names as naming
from ..suggest.descriptions import Describer, Description
from ..tpt.grouping import unused_name
from .choices import OTHER_END, Choices, Fixed, Followed, Picks
from .footprints import Footprints
from .pipeline import Run
from .steps.lumping import FEW_STATES, n_microstates
from .tracking import Tracker

#: Where macrostates merge, the name of an end prevails over that of the selection.
_PRIORITY = {"source": 2.0, "sink": 2.0, "selected": 1.0}
_FEWEST_POINTS = 10


@dataclass(frozen=True, eq=False)
class NamedMacrostates:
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
    positions: Ints
    tracker: Tracker

    def followed(self, names: list[str]) -> Picks:
        """One that is too rare to leave a footprint is held by its microstates."""
        footprints = [self.positions == self.macro.position(name) for name in names]
        return tuple(
            Followed(own)
            if len(self.points.labels) or own.sum() >= _FEWEST_POINTS
            else self.fixed(self.macro[name], name)
            for name, own in zip(names, footprints, strict=True)
        )

    def fixed(self, labels: Array, name: str) -> Fixed:
        return Fixed(labels.tolist(), name, None if len(self.points.labels) else self.micro)

    def states(self, picks: Picks) -> Array:
        """The microstates of the model that the picks stand for."""
        model = self.macro.model
        own = (
            rows_in(model, pick.at(model)) if isinstance(pick, Fixed) else self.macro.rows(self.claims(pick))
            for pick in picks
        )
        return model.states[np.unique(np.concatenate([np.empty(0, int), *own]))]

    def as_end(self, names: list[str]) -> Picks:
        """A macrostate that was cut out for one end would vanish with it, so it stays a set of microstates."""
        return tuple(self.cut_out.get(name) or self.followed([name])[0] for name in names)

    def claims(self, pick: Followed | Fixed) -> dict[str, float]:
        """The macrostates that it stands for here, and how well."""
        if isinstance(pick, Fixed):
            rows = rows_in(self.macro.model, pick.at(self.macro.model))
            return {self.names[at]: np.inf for at in np.unique(self.macro.of_state[rows])}
        likeness = self.points.likeness(pick.footprint, self.positions, len(self.names))
        return {self.names[likeness.argmax()]: float(likeness.max())} if likeness.any() else {}

    def holding(self, picks: Picks) -> list[str]:
        return list(dict.fromkeys(name for pick in picks for name in self.claims(pick)))

    def names_in(self, given: Any, role: str) -> list[str]:
        """The macrostates that `given` names, or none if it lists microstates, as a name that is a label does."""
        labels = self.macro.model.labels
        items = [
            self.macro.own_name(item) if naming.is_letter(item) and item not in labels.index else item
            for item in labels.listed(given)
        ]
        if all(isinstance(item, str) and item in self.macro for item in items):
            return [] if all(self.macro[item].tolist() == [item] for item in items) else list(dict.fromkeys(items))
        for item in items:
            if isinstance(item, str) and item not in (*self.names, *labels.index, *labels.trimmed.tolist()):
                raise StateError(f"There is no macrostate {item!r} for the {role}. They are {listing(self.names, 20)}.")
        return []


def rows_in(model: Model, labels: list[Any]) -> Ints:
    """Of those that the model has."""
    index = model.labels.index
    return np.array([index[label] for label in labels if label in index], dtype=int)


def fixed_ends(picks: dict[str, Picks]) -> list[Fixed]:
    return [pick for end in OTHER_END for pick in picks[end] if isinstance(pick, Fixed)]


def _divided(run: Run, choices: Choices, ends: list[Fixed]) -> tuple[Ints, dict[int, str], dict[str, Fixed], list[str]]:
    """Each microstate's position, the names that are settled by position, the ends that were cut out, and notices."""
    model, lumping = run.model, run.lumping
    notices = [] if lumping is None else list(lumping.method_notices)
    groups = np.zeros(model.n_states, dtype=int) if lumping is None else lumping.of_state.copy()
    titles = {} if lumping else {0: unused_name("unassigned", choices.custom)}
    cut_out, first = dict[str, Fixed](), int(groups.max()) + 1
    sets = [*(replace(own, name=name) for name, own in choices.custom.items()), *ends]
    for group, own in enumerate(sets, start=first):
        rows, name = rows_in(model, labels := own.at(model)), own.name
        if own in ends:
            name = naming.set_name(name, [*titles.values(), *choices.renamed.values()])
        if lost := len(labels) - len(rows):
            notices.append(
                f"{counted(lost, 'microstate')} of {name!r} {'were' if lost > 1 else 'was'} trimmed from this model."
            )
        named_whole = own.rule is not None and own.rule.own_name is not None and len(np.unique(groups[rows])) == 1
        if own not in ends or named_whole or np.isin(groups, groups[rows]).sum() > len(rows):
            groups[rows], titles[group] = group, name
            cut_out |= {name: own} if own in ends else {}
    notices += [f"Macrostate {titles[group]!r} is empty." for group in titles if group >= first and group not in groups]
    found, of_state = np.unique(groups, return_inverse=True)
    return of_state, {at: titles[group] for at, group in enumerate(found.tolist()) if group in titles}, cut_out, notices


def name_macrostates(
    run: Run, points: Footprints, choices: Choices, picks: dict[str, Picks], earlier: Tracker, describer: Describer
) -> NamedMacrostates:
    of_state, titles, cut_out, notices = _divided(run, choices, fixed_ends(picks))
    model, micro, n = run.model, run.microstates, int(of_state.max()) + 1
    unnamed = Macrostates.from_positions(model, of_state, list(range(n)))
    positions = points.positions(unnamed, micro)
    chosen = [
        (pick.footprint, weight)
        for role, weight in _PRIORITY.items()
        for pick in picks.get(role, ())
        if isinstance(pick, Followed)
    ]
    is_cut_out = np.array([titles.get(at) in cut_out for at in range(n)])
    tracker = earlier.following(points, positions, is_cut_out, chosen, choices.renamed)
    keys, composition = tracker.alive, points.composition(positions, n)

    proposed: list[str | None] = [None] * n
    if not hasattr(micro, "assign") and (n_microstates(run) <= FEW_STATES or n == model.n_states):
        proposed = [*naming.from_labels(unnamed)]
    elif composition is not None:
        proposed = naming.from_conformations(
            [tracker.names[key] for key in keys], composition, points.conformation_names
        )
    descriptions = [Description()] * n if composition is not None else describer.describe(model, of_state)
    if not any(proposed):
        before, own = [tracker.names[key] for key in keys], [key in choices.renamed for key in keys]
        order = [
            at for at in np.argsort(-unnamed.populations, kind="stable").tolist() if not own[at] and at not in titles
        ]
        taken = {*titles.values(), *choices.renamed.values()}
        if run.inputs.lost_structures is None or not all(before[at] for at in order):
            proposed = naming.from_descriptions(before, [each.names for each in descriptions], order, taken)
    names = naming.settle(tracker, choices.renamed, titles, proposed)
    given = {key: names[at] for at, key in enumerate(keys) if at not in titles and key not in choices.renamed}
    tracker = replace(tracker, names=tracker.names | given)

    memberships = None if run.lumping is None or titles or choices.custom else run.lumping.memberships
    macro = Macrostates.from_positions(model, of_state, names, memberships, notices)
    if run.lumping is not None:
        largest = (np.bincount(of_state[run.lumping.of_state == at]).argmax() for at in range(len(run.lumping)))
        macro.aliases = {letter: names[at] for letter, at in zip(run.lumping, largest, strict=True)}
    colours, contents = [tracker.colours[key] for key in keys], _contents(composition, points.conformation_names, n)
    details = [
        ", ".join(f"{name} {share:.0%}" for name, share in own) or each.detail
        for own, each in zip(contents, descriptions, strict=True)
    ]
    return NamedMacrostates(macro, micro, names, keys, colours, contents, details, cut_out, points, positions, tracker)


def _contents(composition: Floats | None, conformations: list[str], n: int) -> list[list[tuple[str, float]]]:
    if composition is None:
        return [[] for _ in range(n)]
    shares = composition / np.maximum(composition.sum(axis=1, keepdims=True), 1)
    return [[(conformations[at], float(row[at])) for at in np.argsort(-row)[:4] if row[at] >= 0.03] for row in shares]
