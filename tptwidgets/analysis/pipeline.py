"""An analysis at one set of settings and choices, with whatever they leave open filled in."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.cache import lazy
from .._base.types import Array
from ..data.observables import Observable, Rule
from ..errors import InputError
from ..lumping.macrostates import Macrostates
from ..markov.counted_routes import SeenPathways
from ..markov.counted_transitions import Transitions
from ..markov.model import Model
from ..suggest.lumping import n_macrostates_for_timescale
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from ..tpt.traps import rate_without
from .catalogue import CatalogueEntry, catalogue
from .choices import ENDS, OTHER_END, SINGLE_ROLES, Choices
from .coarse_graining import CoarseGraining
from .discretization import Discretization
from .ends import opposite_end, route_ends
from .inputs import Inputs
from .jobs import Job
from .kinetics import EndRows, Kinetics
from .named_macrostates import NamedMacrostates
from .picks import Fixed, Picks, rule_of
from .plan import Plan, make_plan
from .representatives import Representative
from .routes import ShownRoutes
from .settings import DECLARATIONS, Settings, changed_settings
from .store import Key
from .subject import Subject
from .tracking import Tracker

#: In K, where neither the user nor the model says.
_USUAL_TEMPERATURE = 300.0
#: The settings whose values in effect `Discretization` has.
_OF_DISCRETIZATION = ("features", "tica_lag", "n_components", "partition", "n_microstates", "sigma")
_SAME_FOR_ANY_ROUTES = ("discretization", "kinetics", "picks", "lumping", "coarse", "named", "core_rows", "flux")


@dataclass(frozen=True, eq=False)
class Pipeline:
    """It never changes, and computes each result when that is first asked for. Any thread may ask.

    An attribute with a setting's name is the value in effect: the user's, or else the suggested one.
    """

    subject: Subject
    settings: Settings
    choices: Choices
    #: Where the macrostates' names and colours carry over from. No number depends on it.
    earlier: NamedMacrostates | Tracker = field(default_factory=Tracker)
    #: The settings that the plan is made at, but for the features: none, unless they came with the inputs.
    base_settings: Settings = field(default_factory=Settings)
    #: By features, the plans of a saved file. They stay as they were, even if a later release would suggest otherwise.
    saved_plans: Mapping[Any, Plan] = field(default_factory=dict)
    #: Whether it shows the model's routes only while those of the frames are being worked out.
    is_provisional: bool = False

    def with_settings(self, values: Mapping[str, Any]) -> Pipeline:
        """Each value is checked. None leaves a setting open again."""
        pipeline = replace(
            self, settings=changed_settings(self.settings, values, self.inputs), earlier=self._latest_names()
        )
        if pipeline.settings.ligand != self.settings.ligand:
            subject = self.subject.for_ligand(pipeline.settings.ligand)
            pipeline = replace(pipeline.without_results(), subject=subject, saved_plans={})
        if "method" in values:  # a lumping that is asked for now is for the present ends
            pipeline = pipeline.with_choices(lumped_between=None)
        if values.get("n_macrostates") is not None:
            checks.whole(values["n_macrostates"], "n_macrostates", 2, pipeline.discretization.n_states)
        return pipeline

    def with_choices(self, **changes: Any) -> Pipeline:
        return replace(self, choices=replace(self.choices, **changes), earlier=self._latest_names())

    def with_roles(self, **roles: Picks) -> Pipeline:
        return self.with_choices(roles=self.choices.roles | roles)

    def without_results(self) -> Pipeline:
        """The same, with the same names, to keep for later. It holds on to no result that the store could drop."""
        names = self._latest_names()
        return replace(self, earlier=names.tracker if isinstance(names, NamedMacrostates) else names)

    def _latest_names(self) -> NamedMacrostates | Tracker:
        """Its own, if they have been worked out."""
        return vars(self).get("named", self.earlier)

    @property
    def inputs(self) -> Inputs:
        return self.subject.inputs

    def value(self, name: str) -> Any:
        """The value in effect of a setting that is known only by name. It is None if the setting doesn't apply."""
        declared = DECLARATIONS[name]
        if declared.why_absent(self.inputs):
            return None
        if declared.default is not None:
            return getattr(self.settings, name)
        return getattr(self.discretization if name in _OF_DISCRETIZATION else self, name)

    # What is suggested.

    @property
    def ligand(self) -> Any:
        """A selection; False if the user has said that there is none; or None if none was found."""
        structures = self.inputs.structures
        return None if structures is None else structures.given_roles.get("ligand", structures.roles.ligand_selection)

    @lazy
    def discretization(self) -> Discretization:
        return Discretization(self.subject, self.settings)

    @lazy
    def base(self) -> Discretization:
        """Only its features are set, so that no setting, and no order of settings, sways what is suggested."""
        return Discretization(self.subject, replace(self.base_settings, features=self.discretization.features))

    def _plan_key(self, discretization: Discretization) -> Key:
        return discretization.features_key.then("plan", discretization.settings)

    @lazy
    def _planned(self) -> tuple[Plan, Discretization]:
        """The plan, and what it was made on: the base, unless only the user's own settings give a model."""
        store, base, own = self.subject.store, self.base, self.discretization
        if base.features in self.saved_plans:
            return self.saved_plans[base.features], base
        with suppress(InputError):
            plan = store.get(self._plan_key(base), lambda: make_plan(base))
            if plan.n_macrostates is not None:
                return plan, base
        return store.get(self._plan_key(own), lambda: make_plan(own)), own

    @property
    def plan(self) -> Plan:
        return self._planned[0]

    @property
    def has_plan(self) -> bool:
        """Whether `plan` is known already. It takes long, and is not needed if the user has set everything."""
        return self.base.features in self.saved_plans or self._plan_key(self.base) in self.subject.store

    @lazy
    def _planned_kinetics(self) -> Kinetics:
        plan, discretization = self._planned
        return Kinetics(discretization, plan.lag)

    @property
    def has_planned_model(self) -> bool:
        """Whether the model is the one that the plan was made on."""
        return self.kinetics.key == self._planned_kinetics.key

    # The model.

    @lazy
    def lag(self) -> int | None:
        return None if self.inputs.model is not None else self.settings.lag or self.plan.lag

    @property
    def estimator(self) -> str | None:
        return None if self.inputs.model is not None else self.discretization.estimator.name

    @property
    def temperature(self) -> float:
        model = self.inputs.model
        return self.settings.temperature or (_USUAL_TEMPERATURE if model is None else float(model.temperature))

    @lazy
    def kinetics(self) -> Kinetics:
        return Kinetics(self.discretization, self.lag)

    @property
    def model(self) -> Model:
        return self.kinetics.model

    # The macrostates and the ends.

    @property
    def timescale(self) -> float | None:
        return self.settings.timescale

    @lazy
    def method(self) -> str | None:
        if self.inputs.sets is not None:
            return None
        return self.settings.method or ("pcca+" if self.timescale else self.plan.method)

    @lazy
    def n_macrostates(self) -> int | None:
        return None if self.inputs.sets is not None else self.settings.n_macrostates or self.suggested_n_macrostates

    @lazy
    def suggested_n_macrostates(self) -> int:
        if self.timescale:
            return n_macrostates_for_timescale(self.model, self.timescale)
        if self.method == "routes":
            with suppress(InputError):
                planned = self._planned_kinetics
                return max(planned.routes(self._route_ends(planned)).natural_count, 2)
        return self.plan.n_macrostates or 2

    def _with_open_ends(self, roles: dict[str, Picks]) -> dict[str, Picks]:
        suggested = {
            end: opposite_end(end, roles.get(OTHER_END[end], ()), self.plan.ends, self._planned_kinetics)
            for end in ENDS
            if end not in roles
        }
        return suggested | roles

    @lazy
    def picks(self) -> dict[str, Picks]:
        """By role, with the open ends filled in."""
        return self._with_open_ends(self.choices.roles)

    def _route_ends(self, kinetics: Kinetics) -> EndRows:
        pinned = self.choices.lumped_between
        return self._rows_between(self.picks if pinned is None else self._with_open_ends(pinned), kinetics)

    def _rows_between(self, picks: dict[str, Picks], kinetics: Kinetics) -> EndRows:
        """There must be ends before there are routes, so here an empty end is suggested too."""
        return route_ends(self._with_open_ends({end: picks[end] for end in ENDS if picks[end]}), kinetics)

    @property
    def routes_are_for_other_ends(self) -> bool:
        """Whether the macrostates were lumped by the routes between other ends than the present ones."""
        if self.method != "routes" or self.choices.lumped_between is None:
            return False
        try:
            present = self._rows_between(self.picks, self.kinetics)
        except InputError:  # no routes lie between these
            return False
        return {rows.tobytes() for rows in present} != {rows.tobytes() for rows in self._route_ends(self.kinetics)}

    @lazy
    def lumping(self) -> Macrostates | None:
        """The macrostates as the method gives them. None if they are given."""
        if self.method is None or self.n_macrostates is None:
            return None
        if self.method != "routes":
            return self.kinetics.lumping(self.method, self.n_macrostates)
        # A longer lag skips routes, so they are told apart at the suggested one.
        if self.lag and self.plan.lag and self.lag > self.plan.lag and self.plan.follows_frames:
            with suppress(InputError):
                finer = Kinetics(self.discretization, self.plan.lag)
                return self.kinetics.carried_over(finer.lumping("routes", self.n_macrostates, self._route_ends(finer)))
        return self.kinetics.lumping("routes", self.n_macrostates, self._route_ends(self.kinetics))

    @lazy
    def coarse(self) -> CoarseGraining:
        return CoarseGraining(self.kinetics, self.lumping, self.choices, self.picks, self.earlier)

    @lazy
    def named(self) -> NamedMacrostates:
        return self.coarse.named

    @property
    def ends(self) -> dict[str, list[str]]:
        """The names of the source's macrostates, and of the sink's."""
        _ = self.named  # so that the next pipeline's names carry over from these
        return self.coarse.ends

    def names_for(self, role: str) -> list[str]:
        names = self.ends[role] if role in ENDS else self.named.names_of(self.picks.get(role, ()))
        if role == "switched_off":
            return [name for name in names if name not in self.ends_switched_off]
        return names[:1] if role in SINGLE_ROLES else names

    @property
    def ends_switched_off(self) -> list[str]:
        """There would be no rate without them, so they are on for as long as they are ends."""
        names = self.named.names_of(self.picks.get("switched_off", ()))
        return [name for name in names if any(name in end for end in self.ends.values())]

    def is_suggested(self, role: str) -> bool:
        if role not in ENDS:
            return not self.names_for(role)
        usual_names = [name for name, _ in self.inputs.usual_ends.values()] if self.subject.usual_ends else []
        is_usual = any(isinstance(pick, Fixed) and pick.name in usual_names for pick in self.picks[role])
        return role not in self.choices.roles and not is_usual

    @property
    def made_by_user(self) -> list[str]:
        """The macrostates that were given, merged, or cut out as an end."""
        return [name for name in (*self.choices.custom, *self.named.cut_out) if name in self.named.macro]

    @lazy
    def end_rules(self) -> dict[str, Rule]:
        """By end, the rule that gives exactly its microstates, if there is one."""
        rules = {}
        for end, rows in zip(ENDS, self.coarse.end_rows, strict=True):
            rule = rule_of(self.picks[end])
            if rule is not None and np.array_equal(self.named.states_of(self.picks[end]), self.model.states[rows]):
                rules[end] = rule
        return rules

    # The flux.

    @lazy
    def core(self) -> float:
        return self.settings.core or self.suggested_core

    @property
    def suggested_core(self) -> float:
        if not any(self.coarse.shrinks):
            return 1.0
        return self.plan.route_core if self.method == "routes" else self.plan.core

    @property
    def core_shares(self) -> tuple[float, float]:
        """For the source and the sink. A core that the user has set applies to both."""
        return (self.core, self.core) if self.settings.core else self.coarse.core_shares(self.core)

    @lazy
    def core_rows(self) -> EndRows:
        _ = self.named  # as in `ends`
        return self.coarse.cores.rows(self.core_shares)

    @lazy
    def flux_key(self) -> Key:
        return self.kinetics.flux_key(self.core_rows)

    @lazy
    def flux(self) -> FluxNetwork:
        return self.kinetics.flux(self.core_rows)

    @lazy
    def grouping_key(self) -> Key:
        """For what depends on the flux and on the microstates of each macrostate and end, but not on their names."""
        source, sink = self.coarse.end_rows
        return self.flux_key.then("grouping", self.named.macro.of_state.tobytes(), source.tobytes(), sink.tobytes())

    @lazy
    def routes(self) -> ShownRoutes:
        plan = self.saved_plans.get(self.base.features) if self.saved_plans else None
        wanted = self.settings.flux_from or ("model" if plan is not None and not plan.follows_frames else None)
        wanted = "model" if self.is_provisional else wanted
        return ShownRoutes(self.kinetics, self.named, self.coarse.end_rows, self.core_rows, self.grouping_key, wanted)

    def without_waiting(self) -> Pipeline:
        """Itself; or, while its routes are being worked out, the same with the model's."""
        try:
            return self if self.routes.next_job() is None else self._provisional
        except InputError:  # there is no flux, as its results will say
            return self

    @lazy
    def _provisional(self) -> Pipeline:
        twin = replace(self, is_provisional=True)
        vars(twin).update({name: value for name, value in vars(self).items() if name in _SAME_FOR_ANY_ROUTES})
        return twin

    @property
    def flux_from(self) -> str:
        return self.routes.flux_from

    @property
    def macro_flux(self) -> FluxNetwork:
        return self.routes.macro_flux

    @property
    def flux_at_level(self) -> FluxNetwork:
        """The one that is shown."""
        return self.routes.flux_at(self.settings.level)

    def pathways_covering(self, fraction: float) -> Pathways:
        return self.routes.pathways(self.settings.level, fraction)

    @lazy
    def pathways(self) -> Pathways:
        """Those that visit the macrostate `through`, if there is one."""
        through = self.names_for("through")
        if through and self.settings.level == "micro":
            through = self.named.macro[through[0]].tolist()
        return self.routes.pathways(self.settings.level, self.settings.fraction, tuple(through))

    @property
    def seen_pathways(self) -> SeenPathways | None:
        return self.routes.seen(self.settings.level, self.pathways, bool(self.names_for("through")))

    @property
    def duration(self) -> float:
        """Of a transition: between frames if there are any, and else in the model."""
        job = self.routes.frame_flux_job
        with suppress(InputError):
            return (self.flux if job is None else job.finish()).duration
        return self.flux.duration

    @lazy
    def rate_without(self) -> float:
        """The rate without the macrostates that are switched off."""
        flux = self.macro_flux
        rows = np.unique(flux.process.labels.rows(self.names_for("switched_off"), "", or_none=True))
        key = self.grouping_key.then("rate without", rows.tobytes())
        return self.subject.store.get(key, lambda: rate_without(flux, rows))

    # The trajectories.

    @lazy
    def counting(self) -> Job[Transitions] | None:
        return self.kinetics.counting(self.core_rows)

    @property
    def transitions(self) -> Transitions | None:
        """Those that the runs made between the ends of the flux."""
        return None if self.counting is None else self.counting.finish()

    @property
    def observables(self) -> list[Observable]:
        """The user's, and those of their rules."""
        return list(dict.fromkeys([*self.inputs.observables, *self.choices.observables()]))

    @lazy
    def catalogue(self) -> dict[str, CatalogueEntry]:
        return catalogue(self.discretization, self.observables)

    def representative(self, labels: Array) -> Representative | None:
        """Structures of these microstates."""
        representatives = self.subject.representatives
        return None if representatives is None else representatives.of(representatives.members(self.model, labels))
