"""The pipeline for one set of inputs, and its results at one set of values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.cache import Cache, lazy
from ..errors import InputError
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..states.microstates import Microstates
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from .inputs import Inputs
from .parameters import Parameter, Switch
from .step import Kept, Report, Step


class Pipeline:
    """An ordered list of steps, with their caches. `others` are parameters of views, which no step reads."""

    def __init__(self, inputs: Inputs, steps: Sequence[Step], others: Iterable[Parameter], report: Report) -> None:
        self.inputs, self.report, self.kept = inputs, report, Kept(None)
        self.steps = {step.name: step for step in steps}
        self.parameters = {each.name: each for each in (*(own for step in steps for own in step.parameters), *others)}
        self.pinned: dict[str, Kept] = {}
        self.why_pinned: dict[str, str] = {}
        reason = None
        for step in reversed(steps):
            given = step.given(inputs)
            if reason := reason if given is None else step.when_given:
                self.pinned[step.name] = Kept(given)
                self.why_pinned |= {each.name: reason for each in step.parameters}
        #: Suggestions rest on this run, in which the user has set nothing, so that no order of settings can sway them.
        self.untouched = Run(self, {name: value for name, value in inputs.start.items() if name in self.parameters})
        self.suggested: dict[str, Any] = {}


@dataclass(frozen=True)
class Chosen:
    """The macrostates as the user has them, and the names of those that were chosen for something or made by hand."""

    macro: Macrostates
    source: list[str]
    sink: list[str]
    through: list[str]
    by_hand: list[str]


class Run:
    """``run[name]`` is a parameter's value. Results are computed when asked for, and never change. Not thread-safe."""

    #: The steps from the flux on need this, which a `Snapshot` has.
    chosen: lazy[Chosen]

    def __init__(self, pipeline: Pipeline, values: dict[str, Any]) -> None:
        self.pipeline, self.inputs, self.values = pipeline, pipeline.inputs, values

    def why_absent(self, name: str) -> str | None:
        return self.pipeline.why_pinned.get(name) or self.pipeline.parameters[name].why_absent(self)

    def checked(self, name: str, value: Any) -> Any:
        parameter = self.pipeline.parameters[name]
        if (reason := self.why_absent(name)) is None:
            return parameter.check(self, value)
        if value is None or (value is False and isinstance(parameter, Switch)):
            return None
        raise InputError(f"{name} doesn't apply here, because {reason}. Explore the data itself to vary it.")

    def __getitem__(self, name: str) -> Any:
        if name in self.values or self.why_absent(name):
            return self.values.get(name)
        parameter, suggested = self.pipeline.parameters[name], self.pipeline.suggested
        if parameter.default is None and name not in suggested:
            try:
                suggested[name] = parameter.suggest(self.pipeline.untouched)
            except InputError:  # only the user's own values give a model
                suggested[name] = parameter.suggest(self)
        return suggested.get(name, parameter.default)

    def cache(self, name: str, capacity: int, per_model: bool = False) -> Cache[Any]:
        return (self._model if per_model else self.pipeline.kept).cache(name, capacity)

    def _kept(self, name: str, instead: dict[str, Any]) -> Kept:
        if name in self.pipeline.pinned:
            return self.pipeline.pinned[name]
        step = self.pipeline.steps[name]
        given, values = step.input(self), {each.name: self[each.name] for each in step.parameters} | instead
        cache = self.cache(name, step.capacity, step.per_model)
        kept = cache.get((given, *values.values()), lambda: Kept(step.compute(given, self.pipeline.report, **values)))
        step.save_memory(cache, kept.result)
        return kept

    def result(self, step: str, **instead: Any) -> Any:
        """That of a step, perhaps with other values of its own parameters."""
        return self._kept(step, instead).result

    @lazy
    def microstates(self) -> Microstates | None:
        return self.result("width")

    @lazy
    def _model(self) -> Kept:
        return self._kept("model", {})

    @property
    def model(self) -> Model:
        return self._model.result

    @property
    def lumping(self) -> Macrostates | None:
        return self.result("lumping") if self.inputs.sets is None else None

    @lazy
    def flux(self) -> FluxNetwork:
        return self.result("flux")

    @lazy
    def macro_flux(self) -> FluxNetwork:
        flux, macro = self.flux, self.chosen.macro
        key = (flux, *macro, macro.of_state.tobytes())
        return self.cache("macro_flux", 2, per_model=True).get(key, lambda: flux.coarse_grain(macro))

    @property
    def shown_flux(self) -> FluxNetwork:
        return self.macro_flux if self["level"] == "macro" else self.flux

    @lazy
    def pathways(self) -> Pathways:
        """Those that pass `chosen.through`."""
        found, through = self.result("pathways"), self.chosen.through
        if not through:
            return found
        states = through if self["level"] == "macro" else self.chosen.macro[through[0]].tolist()
        return self.cache("through", 2, per_model=True).get((found, *states), lambda: found.through(states))
