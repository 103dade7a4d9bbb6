"""The one owner of an analysis's state, and the commands that change it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.labels import label_array, refuse_overlap
from .._base.threads import single_threaded
from ..analysis.choices import OTHER_END, ROLES, Fixed, Focus, Picks, rule_of, shrinking
from ..analysis.pipeline import Pipeline, Run
from ..data.observables import Rule
from ..errors import InputError, StateError
from ..suggest.names import checked_name, is_letter, set_name
from .snapshot import NO_ENDS, Basis, Snapshot, blank


def starting_values(pipeline: Pipeline, given: dict[str, Any]) -> dict[str, Any]:
    """Those that are given, each checked in the light of the steps before it."""
    values = dict(pipeline.start)
    for name in pipeline.parameters:
        if given.get(name) is not None:
            values[name] = Run(pipeline, dict(values)).checked(name, given[name])
            for other in pipeline.parameters[name].replaces:
                if given.get(other) is not None and other not in pipeline.start:
                    raise InputError(f"Give {name} or {other}, not both.")
    return values


class Workspace:
    """Each command replaces the snapshot `now`, or raises and changes nothing."""

    def __init__(self, now: Snapshot) -> None:
        self.now = now

    @classmethod
    @single_threaded
    def start(cls, pipeline: Pipeline, given: dict[str, Any]) -> Workspace:
        """`given` has parameters and roles. None leaves one open."""
        given = pipeline.inputs.start | {name: value for name, value in given.items() if value is not None}
        ends = [given.get(end) for end in OTHER_END]
        if any(is_letter(name) for end in ends for name in (end if isinstance(end, list | tuple) else [end])):
            # A letter means the same as in `lump`.
            given = {"method": "pcca+"} | given if "method" not in pipeline.why_pinned else given
        values = starting_values(pipeline, given)
        self = cls(blank(Basis(pipeline), values, NO_ENDS))
        _ = self.now.named  # before any end is cut out, so that letters mean what they do in `lump`
        for end in OTHER_END:
            if end in given:
                self.choose(end, given[end])
        self._change(roles={role: picks for role, picks in self.now.choices.roles.items() if picks})
        self._assign(selected=self._pinned("sink"))
        for role in ROLES:
            if role in given and role not in OTHER_END:
                self.choose(role, given[role])
        self.name_events(given.get("events", {}))
        return self

    def _change(self, **choices: Any) -> None:
        self.now = self.now.changed(**choices)

    def _assign(self, **roles: Picks) -> None:
        self._change(roles=self.now.choices.roles | roles)

    def _pinned(self, end: str) -> Picks:
        """What keeps an end where it is now."""
        now, picks = self.now, self.now.picks[end]
        trimmed = picks and not now.is_suggested(end) and not now.named.holding(picks)
        return picks if now.held[end] or trimmed else now.named.as_end(now.ends[end])

    def set(self, name: str, value: Any) -> None:
        value, replaced = self.now.checked(name, value), self.now.pipeline.parameters[name].replaces
        self.now = self.now.changed(dict.fromkeys(() if value is None else replaced) | {name: value})

    def set_checked(self, values: dict[str, Any]) -> None:
        self.now = self.now.changed(values)

    def choose(self, role: str, given: Any) -> None:
        """Macrostates by name, or microstates by label or by a rule."""
        if isinstance(given, Rule):
            self.choose_microstates(role, given)
        elif role not in OTHER_END and (given is None or (isinstance(given, list | tuple) and not given)):
            self.choose_macrostates(role, [])
        elif role in OTHER_END and (former := self._former_ends(given)):
            self._choose(role, former)
        elif names := self.now.named.names_in(given, role):
            self.choose_macrostates(role, names)
        else:
            self.choose_microstates(role, given)

    def _former_ends(self, given: Any) -> Picks:
        now = self.now
        gone = {name: pick for name, pick in now.choices.former_ends.items() if name not in now.named.names}
        items = now.model.labels.listed(given)
        known = all(isinstance(item, str) and item in gone and item not in now.model.labels.index for item in items)
        return tuple(gone[item] for item in items) if known else ()

    def choose_macrostates(self, role: str, names: list[str], on_screen: bool = False) -> None:
        now, named = self.now, self.now.named
        if role not in OTHER_END:
            self._choose(role, named.followed(names))
            return
        # Taking the other end's macrostate is a conflict to be shown, not a reason for that end to move.
        other = OTHER_END[role]
        if (now.picks[other] or other not in now.choices.roles) and set(names) & set(now.ends[other]):
            kept = named.as_end(now.ends[other])
            self._assign(**{other: shrinking(kept) if now.chosen.shrinking[other == "sink"] else kept})
        picks = shrinking(named.as_end(names)) if on_screen else named.as_end(names)
        by_routes = now["method"] == "routes" and len(names) == 1 and names != now.ends[role]
        self._choose(role, now.choices.route_ends.get(names[0], picks) if by_routes else picks)

    def choose_microstates(self, role: str, given: Any) -> None:
        now, named, labels = self.now, self.now.named, self.now.model.labels
        rows, other = labels.rows(given, role), OTHER_END.get(role, "")
        taken = {*named.names, *now.choices.custom}
        pick = (
            Fixed.of_rule(given) if isinstance(given, Rule) else named.fixed(labels.values[rows], set_name(None, taken))
        )
        if now.choices.roles.get(other) and len(named.macro.rows(named.holding((pick,)))) > len(rows):
            refuse_overlap(labels.values[np.intersect1d(rows, named.macro.rows(now.held[other]))])
        self._choose(role, (pick,))

    def set_threshold(self, role: str, comparison: Rule) -> None:
        """Move the threshold in a role's rule. If that has none on this observable, the comparison takes its place."""
        present = rule_of(self.now.picks.get(role, ()))
        moved = None if present is None else present.with_comparison(comparison)
        self.choose_microstates(role, comparison if moved is None else moved)

    def name_events(self, events: Any) -> None:
        if not isinstance(events, Mapping):
            raise InputError("events must be a mapping from name to a rule or states, such as {'helix': bonds >= 3}.")
        named, found = self.now.named, {}
        for name, given in events.items():
            if not isinstance(given, Rule) and (names := named.names_in(given, f"event {name!r}")):
                found[checked_name(name)] = named.followed(names)
            else:
                states = self.now.model.select(given)
                found[checked_name(name)] = (
                    Fixed.of_rule(given) if isinstance(given, Rule) else named.fixed(states, name),
                )
        self._change(events=found)

    def _choose(self, role: str, picks: Picks) -> None:
        focus = Focus() if role == "selected" else self.now.choices.focus
        former = self.now.choices.former_ends | self.now.named.cut_out
        stopped = {"transition": None} if role in ("selected", *OTHER_END) and self.now.is_set("transition") else {}
        changed = self.now.changed(
            stopped, roles=self.now.choices.roles | {role: picks}, focus=focus, former_ends=former
        )
        if role in OTHER_END and self.now["method"] == "routes" and len(held := self.now.held[role]) == 1:
            changed = changed.changed(route_ends=changed.choices.route_ends | {held[0]: self.now.picks[role]})
        changed.members(role)  # raises if this leaves no other end
        self.now = changed

    def choose_ends(self, source: str, sink: str) -> None:
        self._assign(source=shrinking(self.now.named.as_end([source])), sink=shrinking(self.now.named.as_end([sink])))

    def select(self, name: str, focus: Focus) -> None:
        self.choose_macrostates("selected", [name])
        self._change(focus=focus)

    def select_committor(self, value: float) -> None:
        self._choose("selected", ())
        self._change(focus=Focus(committor=value))

    def swap(self) -> None:
        self._assign(source=self._pinned("sink"), sink=self._pinned("source"))

    def switch(self, name: str) -> None:
        """Off, or on again."""
        if any(name in names for names in self.now.ends.values()):
            raise InputError(f"{name!r} is the source or the sink, so it can't be switched off.")
        off = self.now.members("switched_off")
        self.choose_macrostates("switched_off", [each for each in [*off, name] if each != name or name not in off])

    def drag(self, heights: dict[str, float]) -> None:
        """Set all the dragged heights of the present level's network."""
        self._change(dragged=self.now.choices.dragged | {self.now["level"]: heights})

    def _unfix(self, names: list[str]) -> None:
        """An end that was given as microstates, among them those of these macrostates, follows macrostates from now."""
        now = self.now
        for end, held in now.held.items():
            if set(held) & set(names) and any(isinstance(pick, Fixed) for pick in now.picks[end]):
                picks = ((now.named.followed if name in names else now.named.as_end)([name])[0] for name in held)
                self._assign(**{end: tuple(picks)})

    def _define(self, name: str, labels: list[Any]) -> None:
        """Make these microstates a macrostate of the user's, taking them from any other."""
        taken, now = set(labels), self.now
        rest = {
            other: [each for each in own.at(now.model) if each not in taken]
            for other, own in now.choices.custom.items()
        }
        sets = {other: own for other, own in rest.items() if own} | {name: labels}
        self._change(custom={other: now.named.fixed(label_array(own), other) for other, own in sets.items()})

    def merge(self, names: list[str], name: str | None) -> None:
        names = [*map(self.now.named.macro.own_name, names)]
        if all(set(names) & set(end) for end in self.now.ends.values()):
            raise InputError("That would merge the source with the sink. Choose other ends first.")
        macro = self.now.named.macro
        merged = macro.merge(names, None if name is None else checked_name(name))
        name = next(each for each in merged if each not in macro or each in names)
        self._unfix(names)
        self._define(name, merged[name].tolist())

    def dissolve(self, name: str) -> None:
        custom = self.now.choices.custom
        if name in custom and self.now.inputs.sets is None:
            self._unfix([name])
            self._change(custom={other: labels for other, labels in custom.items() if other != name})
        elif name in self.now.named.cut_out and self.now.inputs.sets is None:
            self._unfix([name])
        else:
            raise StateError(f"{name!r} was not made by hand, so there is nothing to undo.")

    def rename(self, old: str, new: str) -> None:
        named, choices = self.now.named, self.now.choices
        key = named.keys[named.macro.position(old := named.macro.own_name(old))]
        if checked_name(new) != old and (new in named.names or new in choices.custom):
            raise StateError(f"There already is a macrostate {new!r}. Choose another name.")
        if old in choices.custom:
            self._change(custom={new if name == old else name: labels for name, labels in choices.custom.items()})
        elif (pick := named.cut_out.get(old)) is not None and (pick.rule is not None or pick.shrinks):
            end = next(end for end in OTHER_END if pick in self.now.picks[end])
            renamed = replace(pick, name=new) if pick.rule is None else Fixed.of_rule(pick.rule.named(new))
            self._assign(**{end: tuple(renamed if each is pick else each for each in self.now.picks[end])})
        elif old in named.cut_out:
            self._define(new, named.cut_out[old].at(self.now.model))
        elif self.now.inputs.sets is not None:
            self._define(new, named.macro[old].tolist())
        else:
            self._change(renamed=choices.renamed | {key: new})
