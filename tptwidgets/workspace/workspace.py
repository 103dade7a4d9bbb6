"""The one owner of an Explorer's state, and the commands that change it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.labels import listing
from ..analysis import choosing
from ..analysis.choices import ENDS, OTHER_END
from ..analysis.picks import Fixed, Picks, rule_of, shrinking
from ..analysis.pipeline import Pipeline
from ..data.observables import Rule
from ..errors import InputError
from ..features.binding_sites import Site
from ..suggest.bound_state import empty_and_filled
from . import editing, holding
from .snapshot import Focus, Lasso, Snapshot

_WIDTH_GAVE_WAY = "The mixture width that you set was for the earlier microstates, so it no longer applies."


def _remark_on_other_end(before: Pipeline, after: Pipeline, end: str) -> str | None:
    other = OTHER_END[end]
    try:
        was, now = (each.named.macro.rows(each.ends[other]) for each in (before, after))
    except InputError:  # the picture will say why
        return None
    if np.isin(now, was).any():
        return None
    return f"The {other} moved to {listing(after.ends[other])}, since the {end} took its place."


class Workspace:
    """Each command replaces the `snapshot` in one go. If it raises or is interrupted, it changes nothing."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    @property
    def pipeline(self) -> Pipeline:
        return self.snapshot.pipeline

    def _set_pipeline(self, pipeline: Pipeline) -> None:
        self.snapshot = replace(self.snapshot, pipeline=pipeline)

    def set_settings(self, values: Mapping[str, Any]) -> None:
        has_lost_width = self.pipeline.settings.sigma is not None and len(values) > 1 and values.get("sigma", 0) is None
        remark = _WIDTH_GAVE_WAY if has_lost_width else None
        self.snapshot = replace(self.snapshot, pipeline=self.pipeline_with(values), remark=remark)

    def pipeline_with(self, values: Mapping[str, Any]) -> Pipeline:
        """The one that `set_settings` would give."""
        pipeline = holding.with_named_ends_fixed(self.pipeline) if "features" in values else self.pipeline
        changed = pipeline.with_settings(values)
        is_same = changed.subject is pipeline.subject or _ligand_atoms(changed) == _ligand_atoms(pipeline)
        return changed if is_same else holding.without_picks_of_ligand(changed)

    def set_option(self, name: str, value: Any, replaces: tuple[str, ...] = ()) -> None:
        """The value must have been checked. The options that it `replaces` are left open."""
        replaced = {} if value is None else dict.fromkeys(replaces)
        self.snapshot = self.snapshot.with_options(**replaced, **{name: value})

    def open_tab(self, name: str) -> None:
        self.snapshot = replace(
            self.snapshot, tab=name, enlarged=self.snapshot.enlarged if name == self.snapshot.tab else None
        )

    def enlarge(self, chart: str | None) -> None:
        self.snapshot = replace(self.snapshot, enlarged=chart)

    def keep_outline(self, end: str, axes: Hashable, corners: list[list[float]]) -> None:
        """That of the lasso that has just made this end."""
        picks = self.pipeline.picks
        others = [lasso for lasso in self.snapshot.lassos if lasso.picks == picks[OTHER_END[end]]]
        self.snapshot = replace(self.snapshot, lassos=(*others, Lasso(picks[end], axes, corners)))

    def choose(self, role: str, given: Any) -> None:
        """Macrostates by name, or microstates by label or by a rule. None gives an end back to its suggestion."""
        if role in ENDS and given is None:
            self._move_end(role, partial(choosing.with_end_open, end=role), released=self.pipeline.picks[role])
        elif role in ENDS and (former := self._former_ends(given)):
            self._move_end(role, partial(choosing.with_picks, role=role, picks=former))
        elif (names := choosing.names_given(self.pipeline, role, given)) is not None:
            self.choose_macrostates(role, names)
        else:
            self.choose_microstates(role, given)

    def _former_ends(self, given: Any) -> Picks:
        """Those that `given` names, if they are all gone."""
        if isinstance(given, Rule):
            return ()
        labels, former = self.pipeline.model.labels, self.snapshot.former_ends
        names = labels.listed(given)
        for name in names:
            if not isinstance(name, str) or name not in former or name in (*self.pipeline.named.names, *labels.index):
                return ()
        return tuple(former[name] for name in names)

    def choose_macrostates(self, role: str, names: list[str], on_screen: bool = False) -> None:
        """An end that is picked `on_screen` shrinks to its core, as a suggested one does."""
        pipeline = self.pipeline
        if role in ENDS:
            picks = shrinking(pipeline.named.as_end(names)) if on_screen else None
            self._move_end(role, partial(choosing.choose_macrostates, role=role, names=names, picks=picks))
        elif role == "selected" and names == pipeline.names_for(role):
            self._set_role(role, pipeline)
        else:
            self._set_role(role, choosing.choose_macrostates(pipeline, role, names))

    def choose_microstates(self, role: str, given: Any) -> None:
        """As an end, they replace the user's own set for it. A suggested set stays, unless they overlap it."""
        pipeline = self.pipeline
        if role not in ENDS:
            self._set_role(role, choosing.choose_microstates(pipeline, role, given))
            return
        states = pipeline.model.states[pipeline.model.labels.rows(given, role)]
        is_apart = not np.isin(states, pipeline.named.states_of(pipeline.picks[role])).any()
        released = () if pipeline.is_suggested(role) and is_apart else pipeline.picks[role]
        self._move_end(role, partial(choosing.choose_microstates, role=role, given=given), released)

    def choose_site(self, site: Site | None) -> None:
        """As the sink, which is then selected; or None for the suggestion."""
        ligand = self.pipeline.subject.moving_ligand
        if ligand is None or len(ligand.copies) == 1:
            self.choose("sink", site)
        else:
            self._choose_site_of_many(site)
        self.select(self.pipeline.ends["sink"][0], Focus())

    def _choose_site_of_many(self, site: Site | None) -> None:
        """Some copy always touches the solute, so the source becomes that site while it is empty."""
        released = (*self.pipeline.picks["source"], *self.pipeline.picks["sink"])
        others = {role: picks for role, picks in self.pipeline.choices.roles.items() if role not in ENDS}
        rules = () if site is None else empty_and_filled(site)
        for rule in rules:
            self.pipeline.model.select(rule)  # raises if the microstates don't resolve it
        ends = {end: (replace(Fixed.of_rule(rule), is_one_state=True),) for end, rule in zip(ENDS, rules, strict=False)}
        self._move_end(None, lambda pipeline: pipeline.with_choices(roles=others | ends), released)

    def _set_role(self, role: str, changed: Pipeline, clicked: Focus | None = None) -> None:
        """`changed` has other picks for this role, which is no end."""
        snapshot = replace(self.snapshot, pipeline=changed)
        if role == "selected":
            snapshot = replace(snapshot, clicked=clicked or Focus()).with_options(transition=None)
        self.snapshot = snapshot

    def _move_end(self, end: str | None, move: Callable[[Pipeline], Pipeline], released: Picks = ()) -> None:
        """None stands for both. The macrostates stay as they are, but for those cut out for the `released` picks."""
        before = self.pipeline
        moved = move(holding.with_macrostates_held(before, released))
        if end is not None:
            moved = holding.with_other_end_held(before, moved, end)
        moved = holding.with_only_needed_holds(moved)
        self.snapshot = replace(
            self.snapshot.with_options(transition=None),
            pipeline=moved,
            former_ends=self.snapshot.former_ends | before.named.cut_out,
            remark=None if end is None else _remark_on_other_end(before, moved, end),
        )

    def regroup(self) -> None:
        """Lump the routes between the present ends."""
        self._set_pipeline(self.pipeline.with_choices(lumped_between=None))

    def set_threshold(self, role: str, comparison: Rule) -> None:
        """Move the threshold in a role's rule. If that has none on this observable, the comparison takes its place."""
        rule = rule_of(self.pipeline.picks.get(role, ()))
        moved = None if rule is None else rule.with_comparison(comparison)
        self.choose_microstates(role, comparison if moved is None else moved)

    def name_events(self, events: Any) -> None:
        self._set_pipeline(choosing.with_events(self.pipeline, events))

    def choose_ends(self, source: str, sink: str) -> None:
        named = self.pipeline.named
        ends = {"source": shrinking(named.as_end([source])), "sink": shrinking(named.as_end([sink]))}
        self._move_end(None, lambda pipeline: pipeline.with_roles(**ends))

    def select(self, name: str | None, clicked: Focus) -> None:
        names = [] if name is None else [name]
        self._set_role("selected", choosing.choose_macrostates(self.pipeline, "selected", names), clicked)

    def swap(self) -> None:
        source, sink = (choosing.pinned_end(self.pipeline, end) for end in ENDS)
        self._move_end(None, lambda pipeline: pipeline.with_roles(source=sink, sink=source))

    def switch(self, name: str) -> None:
        """Off, or on again."""
        if any(name in names for names in self.pipeline.ends.values()):
            raise InputError(f"{name!r} is the source or the sink, so it can't be switched off.")
        off = self.pipeline.names_for("switched_off")
        self.choose_macrostates("switched_off", [each for each in off if each != name] if name in off else [*off, name])

    def drag(self, heights: dict[str, float]) -> None:
        """Set all the dragged heights of the present level's network."""
        self.snapshot = replace(self.snapshot, dragged={**self.snapshot.dragged, self.pipeline.settings.level: heights})

    def merge(self, names: list[str], name: str | None) -> None:
        self._set_pipeline(editing.merged(self.pipeline, names, name))

    def dissolve(self, name: str) -> None:
        self._set_pipeline(editing.dissolved(self.pipeline, name))

    def rename(self, old: str, new: str | None) -> None:
        if new is None or new == "":
            self._set_pipeline(editing.with_suggested_name(self.pipeline, old))
        else:
            self._set_pipeline(editing.renamed(self.pipeline, old, new))


def _ligand_atoms(pipeline: Pipeline) -> list[int]:
    ligand = pipeline.subject.moving_ligand
    return [] if ligand is None else list(ligand.atoms.tolist())
