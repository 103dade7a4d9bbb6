"""The workspace at one moment. Its results follow from its values and choices, however those were reached."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.cache import lazy
from .._base.results import counted
from .._base.types import Array, Ints
from .._base.units import format_time
from ..analysis.catalogue import ligand_gap
from ..analysis.choices import (
    EVENT_ROLES,
    OTHER_END,
    ROLES,
    SINGLE_ROLES,
    Choices,
    Fixed,
    Focus,
    Followed,
    Picks,
    rule_of,
    shrinking,
)
from ..analysis.ends import OpenEnds, held_ends, labels_of, with_stand_ins
from ..analysis.footprints import Footprints
from ..analysis.named_macrostates import NamedMacrostates, fixed_ends, name_macrostates, rows_in
from ..analysis.pipeline import Chosen, Pipeline, Run
from ..analysis.representatives import Representative, representatives_of
from ..analysis.steps.features import moving_ligand
from ..analysis.steps.flux import cores_of, counting
from ..analysis.steps.lumping import FEW_STATES, routes_of
from ..analysis.tracking import Tracker
from ..data.observables import Observable
from ..diagnostics.resolution import overlap_bias, what_the_lag_may_hide, why_unresolved
from ..errors import InputError
from ..lumping.gaps import count_slower_than
from ..lumping.methods import METHODS
from ..lumping.routes import RouteLumping
from ..markov.msm import MSM
from ..reduction.coordinates import SlowCoordinates
from ..suggest.descriptions import Describer, describer_for
from ..suggest.ends import binding_ends, towards_order
from ..suggest.events import Event, suggest_events
from ..suggest.lag import borne_out_lag
from ..suggest.survey import Survey
from ..tpt.channels import BASIN
from ..tpt.traps import rate_without

NO_ENDS: dict[str, Picks] = {"source": (), "sink": ()}
#: Named macrostates, after what they were made from.
_Naming = tuple[Any, NamedMacrostates]


class Basis:
    """What all snapshots of one set of inputs share."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline, self.representatives = pipeline, representatives_of(pipeline.inputs)
        self.points = Footprints(pipeline.inputs)
        self._open_ends: dict[Run, OpenEnds] = {}
        pipeline.confirm_lag, pipeline.hides_routes = partial(_confirmed_lag, self), partial(_hides_routes, self)

    @lazy
    def survey(self) -> Survey | None:
        structures, data = self.pipeline.inputs.structures, self.pipeline.inputs.data
        return None if structures is None or data is None else Survey(structures, data.changed(structures=structures))

    def describer(self, run: Run) -> Describer:
        data = None if run.microstates is None else run.microstates.data
        own = data and next(each for each in data.lineage() if not isinstance(each, SlowCoordinates))
        if run.inputs.lost_structures is not None and own is not None and own.origin is not None:
            return Describer()
        survey = None if self.points.conformation_names else self.survey
        return run.cache("describer", 3).get(own, lambda: describer_for(own, survey, moving_ligand(run)))

    def open_ends(self, run: Run) -> OpenEnds:
        if run.base not in self._open_ends:
            self._open_ends[run.base] = OpenEnds(run.base, self.points)
        return self._open_ends[run.base]


def blank(basis: Basis, values: dict[str, Any], roles: dict[str, Picks]) -> Snapshot:
    given = {name: Fixed(labels, name) for name, labels in (basis.pipeline.inputs.sets or {}).items()}
    return Snapshot(basis, values, Choices(roles, given), Tracker())


def with_suggested_ends(basis: Basis, values: dict[str, Any]) -> Snapshot:
    """On metastable macrostates, since there are no routes before there are ends."""
    usual, method = basis.open_ends(Run(basis.pipeline, values)).usual, values.get("method")
    first = blank(basis, values | {"method": method if method in METHODS else "pcca+"}, NO_ENDS | usual)
    if usual or not (found := binding_ends(first, first.named, basis.survey, basis.describer(first))):
        ends = first.ends if usual else towards_order(first.ends, first.named, basis.survey)
        found = {end: first.named.followed(names) for end, names in ends.items()} | usual
    return first.changed(roles={end: shrinking(picks) for end, picks in found.items()})


def _cores(now: Snapshot, share: float) -> tuple[Array, Array]:
    return cores_of(now).labels((share if now.chosen.shrinking[0] else 1, share if now.chosen.shrinking[1] else 1))


def _hidden_routes(first: Snapshot) -> RouteLumping | None:
    """Deep cores come first, since the start of a route can lie in a wider one."""
    level = levelling_core(first)
    for share in dict.fromkeys((min(level, 0.5), level)):
        source, sink = (first.model.labels.find(core) for core in _cores(first, share))
        routes = routes_of(first, (source, sink))
        if routes.hidden_by(first.named.macro.of_state) or (ligand_gap(first) is not None and routes.routes):
            return routes
    return None


def _hides_routes(basis: Basis, base: Run) -> bool:
    with suppress(InputError):
        return base.model.n_states > FEW_STATES and _hidden_routes(with_suggested_ends(basis, base.values)) is not None
    return False


def _basins(first: Snapshot) -> dict[str, Picks]:
    """The ends, without their states that are already on the way."""
    if (routes := _hidden_routes(first)) is None:
        return first.choices.roles
    flux, points, aside = routes.flux, first.basis.points, ~np.any(routes.routes, axis=0)
    inside = aside & (flux.forward_committor <= BASIN), aside & (flux.forward_committor >= 1 - BASIN)
    return {
        end: tuple(
            replace(pick, footprint=points.footprint(flux.states[own], first.microstates))
            if isinstance(pick, Followed)
            else pick
            for pick in first.picks[end]
        )
        for end, own in zip(OTHER_END, inside, strict=True)
    }


def levelling_core(now: Snapshot) -> float:
    if now.model.micro is None or now.inputs.sets is not None or not any(now.chosen.shrinking):
        return 1.0
    return float(cores_of(now).levelling_share(now.chosen.shrinking))


def _confirmed_lag(basis: Basis, base: Run, plateau: int) -> int:
    try:
        values = base.values | {"lag": plateau}
        count = basis.pipeline.parameters["n_macrostates"].suggest(Run(basis.pipeline, values))
        trial = with_suggested_ends(basis, values | {"n_macrostates": count})
        ends = _cores(trial, levelling_core(trial))
    except InputError:
        return plateau
    lag, confirmed = borne_out_lag(trial, trial.lumping or trial.named.macro, ends)
    basis.open_ends(base).gave_up = not confirmed
    return lag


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
        roles, ends = self.choices.roles, self.basis.open_ends(self)
        if all(end in roles for end in OTHER_END):
            return roles
        if ends.suggested is None:
            self._suggest_ends(ends)
        return {end: ends.facing(end, roles.get(other, ())) for end, other in OTHER_END.items()} | roles

    def _suggest_ends(self, ends: OpenEnds) -> None:
        """Only if the base run has none are they those at these values."""
        for values in (self.base.values, self.values):
            with suppress(InputError):
                first = with_suggested_ends(self.basis, values)
                ends.suggested, ends.core = first.choices.roles, levelling_core(first)
                ends.route_core = ends.core
                if self.base["method"] == "routes":
                    ends.suggested = _basins(first)
                    ends.route_core = levelling_core(blank(self.basis, values | {"method": "routes"}, ends.suggested))
                return
        ends.suggested = NO_ENDS

    def _end_rows(self, run: Run) -> tuple[Ints, Ints]:
        """An end that is still empty is the suggested one. Shared states go to the end with fewer."""
        given = {end: picks for end, picks in self.picks.items() if end in OTHER_END and picks}
        picks = given if len(given) == 2 else Snapshot(self.basis, self.values, Choices(given, {}), Tracker()).picks
        source, sink = (
            np.unique(rows_in(run.model, labels_of(picks[end], run, self.basis.points))) for end in OTHER_END
        )
        if len(source) > len(sink):
            source = np.setdiff1d(source, sink)
        else:
            sink = np.setdiff1d(sink, source)
        if not (len(source) and len(sink)):
            raise InputError(
                "Lumping by routes needs a source and a sink that each have microstates of their own. Choose other "
                "ends, or another lumping method."
            )
        return source, sink

    @lazy
    def route_ends(self) -> tuple[Ints, Ints]:
        return self._end_rows(self)

    @lazy
    def base_route_ends(self) -> tuple[Ints, Ints]:
        return self._end_rows(self.base)

    @property
    def observables(self) -> list[Observable]:
        picks = (pick for own in (*self.choices.roles.values(), *self.choices.events.values()) for pick in own)
        ruled = (
            each for pick in picks if (rule := getattr(pick, "rule", None)) is not None for each in rule.observables
        )
        return list({id(each): each for each in (*self.inputs.observables, *ruled)}.values())

    @lazy
    def named(self) -> NamedMacrostates:
        choices = self.choices
        own = (*choices.custom.items(), *choices.renamed.items(), *fixed_ends(self.picks))
        made_from = (self.model, id(self.lumping), own)  # the model keeps its lumpings alive
        if self._latest is None or self._latest[0] != made_from:
            self._latest = (
                made_from,
                name_macrostates(
                    self, self.basis.points, choices, self.picks, self._earlier, self.basis.describer(self)
                ),
            )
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
        return role not in self.choices.roles and self.picks[role] not in self.basis.open_ends(self).usual.values()

    def members(self, role: str) -> list[str]:
        names = self.ends[role] if role in OTHER_END else self.named.holding(self.picks.get(role, ()))
        return names[: 1 if role in SINGLE_ROLES else None]

    def trait(self, name: str) -> Any:
        """A parameter or a role, in the form that its trait holds."""
        if name not in ROLES:
            return list(value) if isinstance(value := self[name], tuple) else value
        return next(iter(self.members(name)), None) if name in SINGLE_ROLES else self.members(name)

    @lazy
    def selected(self) -> str | None:
        return self.trait("selected")

    @lazy
    def focus(self) -> Focus:
        """That of the choices, while it lies in the selected macrostate."""
        focus, micro = self.choices.focus, self.microstates
        inside = [] if self.selected is None else self.named.macro[self.selected].tolist()
        if focus.committor is not None:
            return focus
        if focus.frame is not None and micro is not None:
            return focus if micro.labels[micro.codes[focus.frame]] in inside else Focus()
        return focus if self["level"] == "micro" and focus.label in inside else Focus()

    @lazy
    def chosen(self) -> Chosen:
        named = self.named
        by_hand = [name for name in (*self.choices.custom, *named.cut_out) if name in named.macro]
        rules = {name: pick.rule for name, pick in named.cut_out.items() if pick.rule is not None}
        end_rules = {
            end: rule
            for end in OTHER_END
            if (rule := rule_of(self.picks[end])) is not None
            and np.array_equal(named.states(self.picks[end]), self.model.states[named.macro.rows(self.ends[end])])
        }
        events = {
            name: named.states(picks).tolist() if (rule := rule_of(picks)) is None else rule
            for name, picks in self._named_events.items()
        }
        source, sink = (any(pick.shrinks for pick in self.picks[end]) for end in OTHER_END)
        open_ends = self.basis.open_ends(self)
        core = open_ends.route_core if self["method"] == "routes" else open_ends.core
        ends, through = self.ends, self.members("through")
        return Chosen(
            named.macro, ends["source"], ends["sink"], through, by_hand, rules, end_rules, events, (source, sink), core
        )

    def representative(self, labels: Array) -> Representative | None:
        """Structures of these microstates."""
        found = self.basis.representatives
        return None if found is None else found.of(found.members(self.model, labels))

    @lazy
    def _named_events(self) -> dict[str, Picks]:
        """The user's: those chosen as the first and second take the places of any that were given by name."""
        given = list(self.choices.events.items())
        chosen = [self.picks.get(role, ()) for role in EVENT_ROLES]
        for at, picks in enumerate(chosen):
            if picks:
                title = ", ".join(self.named.holding(picks)) if (rule := rule_of(picks)) is None else rule.name
                given[at : at + 1] = [(title, picks)]
        return {name: picks for name, picks in given if len(self.named.states(picks))}

    @lazy
    def events(self) -> list[Event]:
        """At least two. The order of the first two is shown in full."""
        own = [
            Event(name, self.named.holding(picks), self.named.states(picks))
            for name, picks in self._named_events.items()
        ]
        if len(own) >= 2:
            return own
        flux, cache = self.macro_flux, self.cache("events", 1, per_model=True)
        suggested = cache.get(flux, lambda: suggest_events(self.named, self.ends, flux, self.basis.describer(self)))
        only_second = bool(own) and not self.picks.get("event_a") and not self.choices.events
        return [suggested[0], *own] if only_second else [*own, *suggested[len(own) :]]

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
        if model.n_states < wanted != self.base.suggested.get("n_macrostates"):
            notices.append(f"This model has only {counted(model.n_states, 'state')}.")
        if (time := self["timescale"]) and not count_slower_than(model, time, 1):
            notices.append(f"No process is slower than {format_time(time, model.unit)}. Two macrostates are shown.")
        notices += self.named.macro.notices
        for rule in (
            rule for own in (*self.picks.values(), *self.choices.events.values()) if (rule := rule_of(own)) is not None
        ):
            try:
                model.select(rule)
            except InputError as error:
                notices.append(str(error))
        for end, names in self.ends.items():
            if not self.held[end] and not self.is_suggested(end):
                notices.append(f"The {end} has no macrostate of its own here; {names[0]!r} stands in.")
        if self.basis.open_ends(self).gave_up and not self.is_set("lag"):
            notices.append(
                "No lag time was found at which the model both agrees with the counted transitions and passes its "
                "tests. The suggested lag is the nearest miss."
            )
        drifted = self.inputs.model is None and self.suggestion("estimator") == "reversible"
        notices += filter(None, [overlap_bias(model) if drifted else None, self._leap()])
        if self["error_bars"] and isinstance(model, MSM):
            notices += model.assumptions()
        return list(dict.fromkeys(notices))

    def _leap(self) -> str | None:
        with suppress(InputError):
            if remark := why_unresolved(self.flux, job.result if (job := counting(self)) else None):
                return remark
            suggested = self.inputs.sets is None and not self.is_set("n_macrostates")
            return what_the_lag_may_hide(self.model, self.macro_flux, suggested)
        return None
