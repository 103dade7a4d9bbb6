"""Cached models, and what has been derived from each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .._base.cache import Cache
from .._base.types import Ints
from ..lumping.levels import Hierarchy
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..markov.msm import MSM, Recipe
from ..markov.posterior import Interval
from ..markov.timescales import LagPoint, lag_point
from ..markov.validation import Steps
from ..states.fuzzy import FuzzyPartition
from ..states.microstates import Microstates
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from .error_bars import timescale_bars
from .inputs import Inputs
from .jobs import Job

N_TIMESCALES = 9
_MEMORY = 400e6
_BYTES_PER_TRANSITION = 150


@dataclass(frozen=True)
class Settings:
    """The parameters of an analysis. Those that don't apply to its subject are None."""

    lag: int | None = None
    sigma: float | None = None
    estimator: str | None = None
    n_macrostates: int | None = None
    method: str | None = None
    fraction: float = 0.9
    level: str = "macro"
    error_bars: bool | None = None


class Stage:
    """One model with its lumpings and fluxes, which are dropped together."""

    def __init__(self, model: Model, micro: Microstates | None, report: Callable[[str], None]) -> None:
        self.model, self.micro, self._report = model, micro, report
        self._trees: Cache[Hierarchy] = Cache(5)
        self._fluxes: Cache[FluxNetwork] = Cache(3)
        self.coarse: Cache[FluxNetwork] = Cache(2)
        self.pathways: Cache[Pathways] = Cache(4)
        self.events: Cache[list[tuple[str, list[str]]]] = Cache(1)

    def tree(self, method: str) -> Hierarchy:
        return self._trees.get(method, lambda: Hierarchy(self.model, method, 2))

    def lumping(self, n: int, method: str) -> Macrostates:
        tree = self.tree(method)
        if n not in tree.lumpings:
            self._report("Finding macrostates")
        return tree[n]

    def flux(self, source: Ints, sink: Ints) -> FluxNetwork:
        def make() -> FluxNetwork:
            self._report("Solving for the committors")
            return self.model.flux(self.model.states[source], self.model.states[sink])

        return self._fluxes.get((source.tobytes(), sink.tobytes()), make)


class Stages:
    def __init__(self, inputs: Inputs, report: Callable[[str], None]) -> None:
        self._inputs, self._report = inputs, report
        self._partitions: Cache[FuzzyPartition] = Cache(64)
        self._stages: Cache[Stage] = Cache(2)
        self._points: Cache[Job[LagPoint]] = Cache(2000)
        self._bars: Cache[Job[Interval]] = Cache(200)

    def microstates(self, sigma: float | None) -> Microstates | None:
        micro = self._inputs.micro
        if sigma is None or not isinstance(micro, FuzzyPartition):
            return micro

        def make() -> FuzzyPartition:
            self._report("Refitting the mixture")
            return micro if sigma == micro.sigma else micro.with_sigma(sigma)

        wanted = self._partitions.get(sigma, make)
        for other in self._partitions.values():
            if other is not wanted:
                other.release()
        return wanted

    def stage(self, settings: Settings) -> Stage:
        def make() -> Stage:
            micro, model = self.microstates(settings.sigma), self._inputs.model
            if model is None:
                assert micro is not None and settings.lag is not None and settings.estimator is not None
                self._report("Estimating the model")
                model = MSM.from_microstates(micro, settings.lag, Recipe(settings.estimator))
            size = model.process.traffic.nnz * _BYTES_PER_TRANSITION
            self._stages.capacity = int(min(max(_MEMORY // size, 2), 100))
            return Stage(model, micro, self._report)

        return self._stages.get((settings.lag, settings.sigma, settings.estimator), make)

    def point(self, settings: Settings, lag: int) -> Job[LagPoint]:
        """One lag of the timescale scan. The job touches no cache, so any thread may advance it."""

        def steps(micro: Microstates | None) -> Steps[LagPoint]:
            assert micro is not None and settings.estimator is not None
            yield
            return lag_point(micro, lag, N_TIMESCALES, Recipe(settings.estimator))

        return self._points.get(
            (lag, settings.sigma, settings.estimator), lambda: Job(steps(self.microstates(settings.sigma)))
        )

    def timescale_bars(self, settings: Settings, lag: int | None) -> Job[Interval]:
        def make() -> Job[Interval]:
            given, micro = self._inputs.model, self.microstates(settings.sigma)

            def model() -> MSM:
                if isinstance(given, MSM):
                    return given
                assert micro is not None and lag is not None and settings.estimator is not None
                return MSM.from_microstates(micro, lag, Recipe(settings.estimator))

            return Job(timescale_bars(model, N_TIMESCALES))

        return self._bars.get((lag, settings.sigma, settings.estimator), make)
