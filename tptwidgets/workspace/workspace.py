"""One analysis: a subject, the present parameters, and the results that follow from them."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy, deepcopy
from dataclasses import fields, replace
from itertools import count
from typing import Any

import numpy as np

from .._base.cache import Cache
from .._base.labels import refuse_overlap
from .._base.results import counted
from .._base.threads import single_threaded
from .._base.types import Array, Floats
from ..errors import InputError
from ..lumping.gaps import suggest_count
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..markov.msm import MSM
from ..markov.timescales import lag_ladder
from ..pipeline import parameters
from ..pipeline.error_bars import FluxBars, flux_bars
from ..pipeline.inputs import Inputs
from ..pipeline.jobs import Job
from ..pipeline.stages import Settings, Stage, Stages
from ..pipeline.suggestions import FEW_STATES, suggest_lag
from ..states.fuzzy import FuzzyPartition
from ..tpt.flux import FluxNetwork
from ..tpt.grouping import unused_name
from ..tpt.pathways import Pathways
from ..tpt.traps import rate_without
from .choices import OTHER_END, ROLES, SINGLE_ROLES, Choices, NamedMacrostates, checked_name
from .events import suggest_events
from .representatives import Representative, representatives_of

SETTINGS = tuple(field.name for field in fields(Settings))
MAX_PATHS = 50_000


class Workspace:
    """Results are computed when asked for, and only as far as a change reaches. Not thread-safe."""

    @single_threaded
    def __init__(
        self,
        inputs: Inputs,
        report: Callable[[str], None],
        given: dict[str, Any],
        restore: Callable[[Workspace], None] | None = None,
    ) -> None:
        self.inputs, self.report = inputs, report
        self.stages = Stages(inputs, lambda step: self.report(step))
        self.choices = Choices(inputs)
        self.representatives = representatives_of(inputs)
        self._bars: Cache[Job[FluxBars]] = Cache(4)
        self._rates: Cache[float] = Cache(4)
        given = inputs.start | {name: value for name, value in given.items() if value is not None}
        values = {name: parameters.checked(inputs, name, given[name]) for name in SETTINGS if name in given}
        self.settings = Settings(**values)
        #: The values that the data suggested, for those that the user left open.
        self.suggested: dict[str, Any] = {}
        self._fill_in()
        if restore is not None:
            restore(self)
            return
        if "source" not in given and "sink" not in given and inputs.sets is None:
            for end, (name, states) in inputs.usual_ends.items():
                self.choose_states(end, states, name)
        for role in ROLES:
            if role in given:
                self.choose(role, given[role])
        if "selected" not in given:
            self.choose("selected", self.ends()[1][0])

    def _fill_in(self) -> None:
        inputs, micro = self.inputs, self.inputs.micro
        fuzzy = isinstance(micro, FuzzyPartition)

        def suggest_macrostates() -> int:
            model = self.model()
            # Two macrostates would leave no pathways to compare.
            return model.n_states if model.n_states <= FEW_STATES and not fuzzy else suggest_count(model, least=3)

        defaults: dict[str, Callable[[], Any]] = {
            "sigma": lambda: getattr(micro, "sigma", None),
            "estimator": lambda: parameters.default_estimator(inputs),
            "method": lambda: "pcca+",
            "error_bars": lambda: False,
            "lag": self._suggest_lag,
            "n_macrostates": suggest_macrostates,
        }
        for name, default in defaults.items():
            if parameters.applies(inputs, name) and getattr(self.settings, name) is None:
                self.suggested[name] = default()
                self.settings = replace(self.settings, **{name: self.suggested[name]})
        if isinstance(micro, FuzzyPartition) and inputs.has_width:
            self.suggested["sigma"] = micro.likeliest_sigma

    def _suggest_lag(self) -> int:
        data = self.inputs.data
        assert data is not None
        self.report("Choosing a lag time")

        def timescales(lag: int) -> Floats:
            point = self.stages.point(self.settings, lag).finish()
            assert point is not None
            return point.timescales

        return suggest_lag(lag_ladder(data, (1, 2, 5)), timescales, data.dt)

    def fork(self, **settings: Any) -> Workspace:
        """A copy whose parameters can change without touching the names and choices here. Results are shared."""
        other, choices = copy(self), self.choices
        shared = (self.inputs, choices.probes, choices._made_from, choices._lineup)
        other.choices = deepcopy(choices, {id(each): each for each in shared})
        other.settings = replace(self.settings, **settings)
        return other

    def representative(self, labels: Array) -> Representative | None:
        """Structures of these microstates."""
        stage, representatives = self.stage(), self.representatives
        return (
            None
            if representatives is None
            else representatives.of(representatives.members(stage.model, stage.micro, labels))
        )

    def set(self, name: str, value: Any) -> None:
        self.settings = replace(self.settings, **{name: parameters.checked(self.inputs, name, value)})

    def choose(self, role: str, given: Any) -> None:
        """Set the source, sink or selection, to macrostates by name or to microstates by label."""
        if role not in OTHER_END and (given is None or (isinstance(given, list | tuple) and not given)):
            self.choices.choose(self.named(), role, [])
        elif names := self.choices.names_in(self.named(), role, given):
            self.choices.choose(self.named(), role, names)
        else:
            self.choose_states(role, given)

    def choose_states(self, role: str, given: Any, title: str | None = None) -> None:
        """Microstates that are not whole macrostates become a new one, which replaces any made for this end before."""
        choices, named = self.choices, self.named()
        names, labels = choices.covering(named, role, given)
        if labels:
            if self.inputs.sets is None and role not in choices.suggested:
                for name in set(self.ends()[role == "sink"]) & set(choices.custom):
                    if name.startswith("set "):
                        choices.dissolve(name)
            taken = {*choices.custom, *named.names}
            numbered = (name for number in count(1) if (name := f"set {number}") not in taken)
            names = [next(numbered) if title is None else unused_name(title, choices.custom)]
            choices.chosen[role] = []
            choices.define(names[0], labels)
        choices.choose(self.named(), role, names)

    def merge(self, names: list[str], name: str | None) -> None:
        source, sink = self.ends()
        if set(names) & set(source) and set(names) & set(sink):
            raise InputError("That would merge the source with the sink. Choose other ends first.")
        macro = self.named().macro
        merged = macro.merge(names, None if name is None else checked_name(name))
        name = next(each for each in merged if each not in macro or each in names)
        self.choices.define(name, merged[name].tolist())

    def swap(self) -> None:
        chosen = self.choices.chosen
        chosen["source"], chosen["sink"] = chosen["sink"], chosen["source"]
        self.choices.suggested -= set(OTHER_END)

    def stage(self) -> Stage:
        return self.stages.stage(self.settings)

    def model(self) -> Model:
        return self.stage().model

    def lumping(self) -> Macrostates | None:
        stage, n, method = self.stage(), self.settings.n_macrostates, self.settings.method
        return None if n is None or method is None else stage.lumping(min(n, stage.model.n_states), method)

    def named(self) -> NamedMacrostates:
        return self.choices.named(self.stage(), self.lumping())

    def ends(self) -> tuple[list[str], list[str]]:
        return self.choices.ends(self.named())

    def selected(self) -> str | None:
        return next(iter(self.members("selected")), None)

    def members(self, role: str) -> list[str]:
        return self.ends()[role == "sink"] if role in OTHER_END else self.choices.members(self.named(), role)

    def chosen(self, role: str) -> list[str] | str | None:
        """In the form that the role's trait holds."""
        names = self.members(role)
        return next(iter(names), None) if role in SINGLE_ROLES else names

    def events(self) -> list[tuple[str, list[str]]]:
        """The two events whose order is shown, each a title and macrostates."""
        flux = self.macro_flux()
        suggested = self.stage().events.get(
            flux, lambda: suggest_events(self.named(), *self.ends(), flux.pathways(1, 2))
        )
        chosen = (self.members(role) for role in ("event_a", "event_b"))
        return [
            (", ".join(names), names) if names else default for names, default in zip(chosen, suggested, strict=True)
        ]

    def rate_without(self) -> float:
        """The rate with the macrostates that are switched off removed, unless they are ends."""
        flux = self.macro_flux()
        rows = np.setdiff1d(
            flux.process.labels.rows(self.members("switched_off"), "", or_none=True), np.concatenate(flux.ends)
        )
        return self._rates.get((flux, rows.tobytes()), lambda: rate_without(flux, rows))

    def flux(self) -> FluxNetwork:
        named, (source, sink) = self.named(), self.ends()
        refuse_overlap([name for name in source if name in sink])
        return named.stage.flux(named.rows(source), named.rows(sink))

    def macro_flux(self) -> FluxNetwork:
        flux, named = self.flux(), self.named()
        key = (flux, *named.names, named.macro.of_state.tobytes())
        return named.stage.coarse.get(key, lambda: flux.coarse_grain(named.macro))

    def shown_flux(self) -> FluxNetwork:
        return self.macro_flux() if self.settings.level == "macro" else self.flux()

    def decomposition(self, fraction: float) -> Pathways:
        flux = self.shown_flux()

        def make() -> Pathways:
            self.report("Finding pathways")
            return flux.pathways(fraction, MAX_PATHS)

        return self.stage().pathways.get((flux, fraction), make)

    def pathways(self) -> Pathways:
        found, through = self.decomposition(self.settings.fraction), self.members("through")[:1]
        if not through:
            return found
        states = through if self.settings.level == "macro" else self.named().macro[through[0]]
        return self.stage().pathways.get((found, self.named(), *through), lambda: found.through(states))

    def flux_bars(self) -> Job[FluxBars] | None:
        if not self.settings.error_bars:
            return None
        model, pathways = self.model(), self.pathways()
        assert isinstance(model, MSM)
        return self._bars.get(pathways, lambda: Job(flux_bars(model, pathways)))

    def notices(self) -> list[str]:
        model, wanted = self.model(), self.settings.n_macrostates or 0
        fewer = [f"This model has only {counted(model.n_states, 'state')}."] if wanted > model.n_states else []
        assumed = model.assumptions() if self.settings.error_bars and isinstance(model, MSM) else []
        own = [*self.named().macro.notices, *self.choices.notices, *assumed]
        return list(dict.fromkeys([*self.inputs.notices, *model.notices, *fewer, *own]))
