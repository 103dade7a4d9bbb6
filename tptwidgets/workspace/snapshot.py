"""The workspace at one moment. Its results follow from its values and choices, however those were reached."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.cache import lazy
from .._base.results import counted
from .._base.types import Array
from ..errors import InputError
from ..markov.msm import MSM
from ..pipeline.run import Chosen, Pipeline, Run
from ..tpt.traps import rate_without
from .choices import OTHER_END, ROLES, SINGLE_ROLES, Choices, Focus, Picks
from .ends import OpenEnds, held_ends, with_stand_ins
from .events import suggest_events
from .footprints import Footprints
from .named_macrostates import NamedMacrostates, fixed_ends, name_macrostates
from .representatives import Representative, representatives_of
from .tracking import Tracker

NO_ENDS: dict[str, Picks] = {"source": (), "sink": ()}
#: Named macrostates, after what they were made from.
_Naming = tuple[Any, NamedMacrostates]


class Basis:
    """What all snapshots of one set of inputs share."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline, self.representatives = pipeline, representatives_of(pipeline.inputs)
        self.micro = pipeline.untouched.result("microstates")
        self.points = Footprints(self.micro, pipeline.inputs.model)
        self.open_ends = OpenEnds(pipeline.untouched, self.points)


def blank(basis: Basis, values: dict[str, Any], roles: dict[str, Picks]) -> Snapshot:
    return Snapshot(basis, values, Choices(roles, dict(basis.pipeline.inputs.sets or {})), Tracker())


class Snapshot(Run):
    """Only the names and colours of its macrostates have a past: they carry over from the last that were computed."""

    def __init__(
        self, basis: Basis, values: dict[str, Any], choices: Choices, earlier: Tracker, latest: _Naming | None = None
    ) -> None:
        super().__init__(basis.pipeline, values)
        self.basis, self.choices = basis, choices
        self._earlier, self._latest = earlier, latest

    def changed(self, values: dict[str, Any] | None = None, **choices: Any) -> Snapshot:
        earlier = self._earlier if self._latest is None else self._latest[1].tracker
        return Snapshot(
            self.basis, self.values | (values or {}), replace(self.choices, **choices), earlier, self._latest
        )

    @lazy
    def picks(self) -> dict[str, Picks]:
        """The roles, with the open ends filled in."""
        roles, ends = self.choices.roles, self.basis.open_ends
        if all(end in roles for end in OTHER_END):
            return roles
        if ends.suggested is None:
            ends.suggested = self._untouched_ends()
        return {end: ends.facing(end, roles.get(other, ())) for end, other in OTHER_END.items()} | roles

    def _untouched_ends(self) -> dict[str, Picks]:
        """Only if the untouched run has none are they those at these values."""
        usual = self.basis.open_ends.usual
        for values in (self.pipeline.untouched.values, self.values):
            with suppress(InputError):
                first = blank(self.basis, values, NO_ENDS | usual)
                return {end: first.named.followed(names) for end, names in first.ends.items()} | usual
        return NO_ENDS

    @lazy
    def named(self) -> NamedMacrostates:
        choices = self.choices
        own = (*choices.custom.items(), *choices.renamed.items(), *fixed_ends(self.picks))
        made_from = (self.model, id(self.lumping), own)  # the model keeps its lumpings alive
        if self._latest is None or self._latest[0] != made_from:
            self._latest = made_from, name_macrostates(self, self.basis.points, choices, self.picks, self._earlier)
        return self._latest[1]

    @lazy
    def held(self) -> dict[str, list[str]]:
        return held_ends(self.named, self.picks)

    @lazy
    def ends(self) -> dict[str, list[str]]:
        """An end that has no macrostate of its own gets a stand-in until it has one again."""
        data = self.inputs.data
        return with_stand_ins(self.named, self.held, None if data is None else data.n_frames * data.dt)

    def is_suggested(self, role: str) -> bool:
        if role not in OTHER_END:
            return not self.members(role)
        return role not in self.choices.roles and self.picks[role] not in self.basis.open_ends.usual.values()

    def members(self, role: str) -> list[str]:
        names = self.ends[role] if role in OTHER_END else self.named.holding(self.picks.get(role, ()))
        return names[: 1 if role in SINGLE_ROLES else None]

    def trait(self, name: str) -> Any:
        """A parameter or a role, in the form that its trait holds."""
        if name not in ROLES:
            return self[name]
        return next(iter(self.members(name)), None) if name in SINGLE_ROLES else self.members(name)

    @lazy
    def selected(self) -> str | None:
        return self.trait("selected")

    @lazy
    def focus(self) -> Focus:
        """That of the choices, while it lies in the selected macrostate."""
        focus, micro = self.choices.focus, self.microstates
        inside = [] if self.selected is None else self.named.macro[self.selected].tolist()
        if focus.frame is not None and micro is not None:
            return focus if micro.labels[micro.codes[focus.frame]] in inside else Focus()
        return focus if self["level"] == "micro" and focus.label in inside else Focus()

    @lazy
    def chosen(self) -> Chosen:
        named = self.named
        by_hand = [name for name in (*self.choices.custom, *named.cut_out) if name in named.macro]
        return Chosen(named.macro, self.ends["source"], self.ends["sink"], self.members("through"), by_hand)

    def representative(self, labels: Array) -> Representative | None:
        """Structures of these microstates."""
        found = self.basis.representatives
        return None if found is None else found.of(found.members(self.model, labels))

    @lazy
    def events(self) -> list[tuple[str, list[str]]]:
        """The two events whose order is shown, each a title and macrostates."""
        flux, cache = self.macro_flux, self.cache("events", 1, per_model=True)
        suggested = cache.get(flux, lambda: suggest_events(self.named, self.ends, flux.pathways(1, 2)))
        chosen = (self.members(role) for role in ("event_a", "event_b"))
        return [(", ".join(names), names) if names else usual for names, usual in zip(chosen, suggested, strict=True)]

    @lazy
    def rate_without(self) -> float:
        """The rate with the macrostates that are switched off removed, unless they are ends."""
        flux = self.macro_flux
        rows = np.setdiff1d(
            flux.process.labels.rows(self.members("switched_off"), "", or_none=True), np.concatenate(flux.ends)
        )
        return self.cache("rate_without", 4).get((flux, rows.tobytes()), lambda: rate_without(flux, rows))

    @property
    def notices(self) -> list[str]:
        model, wanted = self.model, self["n_macrostates"] or 0
        notices = [*self.inputs.notices, *model.notices]
        if model.n_states < wanted != self.pipeline.suggested.get("n_macrostates"):
            notices.append(f"This model has only {counted(model.n_states, 'state')}.")
        notices += self.named.macro.notices
        for end, names in self.ends.items():
            if not self.held[end] and not self.is_suggested(end):
                notices.append(f"The {end} has no macrostate of its own here; {names[0]!r} stands in.")
        if self["error_bars"] and isinstance(model, MSM):
            notices += model.assumptions()
        return list(dict.fromkeys(notices))
