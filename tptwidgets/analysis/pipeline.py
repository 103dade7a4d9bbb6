"""The pipeline for one set of inputs, and its results at the values that the user has set."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.cache import Cache, lazy
from .._base.types import Ints
from ..data.observables import Observable, Rule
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
        self.start = {name: value for name, value in inputs.start.items() if name in self.parameters}
        self._bases: dict[Any, Run] = {}
        #: From the lag at which timescales level off to one that the trajectories bear out. That needs ends.
        self.confirm_lag: Callable[[Run, int], int] = lambda _, lag: lag
        #: Whether the metastable sets of a base run hide the routes between its ends.
        self.hides_routes: Callable[[Run], bool] = lambda _: False

    def base(self, features: Any) -> Run:
        """Suggestions rest on this run, in which only the features are set, so no order of settings can sway them."""
        values = self.start if features is None else self.start | {"features": features}
        return self._bases.setdefault(features, Run(self, values))


@dataclass(frozen=True)
class Chosen:
    """The macrostates as the user has them, and the names of those that were chosen for something or made by hand."""

    macro: Macrostates
    source: list[str]
    sink: list[str]
    through: list[str]
    by_hand: list[str]
    #: The rules behind macrostates that were cut out, by name; and behind the ends.
    rules: dict[str, Rule]
    end_rules: dict[str, Rule]
    #: The events that the user has named: a rule or microstates for each.
    events: dict[str, Any]
    #: For the source and the sink: whether it shrinks to its core while `core` is left open. And the suggested share.
    shrinking: tuple[bool, bool]
    usual_core: float


class Run:
    """``run[name]`` is a parameter's value. Results are computed when asked for, and never change. Not thread-safe."""

    #: The steps from the flux on need this, which a `Snapshot` has.
    chosen: lazy[Chosen]
    #: Lumping by routes needs the ends' microstates before there are macrostates: here, and in the base run.
    route_ends: lazy[tuple[Ints, Ints]]
    base_route_ends: lazy[tuple[Ints, Ints]]

    def __init__(self, pipeline: Pipeline, values: dict[str, Any]) -> None:
        self.pipeline, self.inputs, self.values = pipeline, pipeline.inputs, values
        #: Of a base run, the suggestions made so far.
        self.suggested: dict[str, Any] = {}
        self._in_effect: dict[str, Any] = {}

    def why_absent(self, name: str) -> str | None:
        return self.pipeline.why_pinned.get(name) or self.pipeline.parameters[name].why_absent(self)

    def checked(self, name: str, value: Any) -> Any:
        parameter = self.pipeline.parameters[name]
        if (reason := self.why_absent(name)) is None:
            return None if value is None and parameter.follows else parameter.check(self, value)
        if value is None or (value is False and isinstance(parameter, Switch)):
            return None
        raise InputError(f"{name} doesn't apply here, because {reason}. Explore the data itself to vary it.")

    @property
    def base(self) -> Run:
        return self.pipeline.base(self["features"])

    def is_set(self, name: str) -> bool:
        return self.values.get(name) is not None

    def __getitem__(self, name: str) -> Any:
        if name not in self._in_effect:
            self._in_effect[name] = self._value(name)
        return self._in_effect[name]

    def _value(self, name: str) -> Any:
        parameter, value = self.pipeline.parameters[name], self.values.get(name)
        if self.why_absent(name) or parameter.unused(self):
            return None
        return value if value is not None and parameter.fits(self, value) else self.suggestion(name)

    def suggestion(self, name: str, saved: Any = None) -> Any:
        """One that was `saved` is kept from then on, in place of a new one."""
        parameter = self.pipeline.parameters[name]
        if parameter.default is not None:
            return parameter.default
        if parameter.follows:
            cache = self.cache(f"suggested {name}", 32)
            return cache.get(
                parameter.suggested_from(self), lambda: parameter.suggest(self) if saved is None else saved
            )
        if name not in (base := self.base).suggested:
            try:
                base.suggested[name] = parameter.suggest(base)
            except InputError:  # only the user's own values give a model
                base.suggested[name] = parameter.suggest(self)
        return parameter.adapted(self, base.suggested[name])

    def cache(self, name: str, capacity: int, per_model: bool = False) -> Cache[Any]:
        return (self._model if per_model else self.pipeline.kept).cache(name, capacity)

    def _kept(self, name: str, instead: dict[str, Any], saved: Any = None) -> Kept:
        if name in self.pipeline.pinned:
            return self.pipeline.pinned[name]
        step = self.pipeline.steps[name]
        given = step.input(self)
        values = {each.name: self[each.name] for each in step.parameters if each.name not in instead} | instead
        cache = self.cache(name, step.capacity, step.per_model)

        def make() -> Kept:
            result = step.compute(given, self.pipeline.report, **values) if saved is None else saved
            step.record_call(result, given, **values)
            return Kept(result)

        kept = cache.get((given, *(values[each.name] for each in step.parameters)), make)
        step.save_memory(cache, kept.result)
        return kept

    def remember(self, step: str, saved: Any) -> None:
        """Take a saved result as that of a step at these values."""
        self._kept(step, {}, saved)

    def result(self, step: str, **instead: Any) -> Any:
        """That of a step, perhaps with other values of its own parameters."""
        return self._kept(step, instead).result

    @property
    def observables(self) -> list[Observable]:
        """The user's."""
        return list(self.inputs.observables)

    @property
    def recipe(self) -> str | None:
        """One line on how the microstates were made, unless they were given."""
        if "microstates" in self.pipeline.pinned:
            return None
        steps = list(self.pipeline.steps.values())
        return " → ".join(filter(None, (step.brief(self) for step in steps)))

    @lazy
    def fitted(self) -> Microstates:
        """The microstates, before any width is set."""
        return self.result("microstates")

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
        return self.cache("macro_flux", 2, per_model=True).get(key, lambda: flux.coarse_grain(macro, split=False))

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
