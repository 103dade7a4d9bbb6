"""The slow process that is singled out, and the observable whose relaxation is predicted."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.steps import Steps
from .._base.types import Floats
from .._base.units import lag_in_frames
from ..analysis.catalogue import CatalogueEntry
from ..analysis.discretization import N_TIMESCALES
from ..analysis.error_bars import sampled
from ..analysis.jobs import Job
from ..analysis.pipeline import Pipeline
from ..analysis.slow_process import SlowProcess, slow_process
from ..markov.model import Model
from ..scenes.projection import with_unit
from ..scenes.slow_processes import Relaxation
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu
from .parameters import OneOf, Parameter, Parameters

_SINK = "share in the sink"


class Lags(Parameter[list[int] | None]):
    """The lags to scan, in place of the usual ladder."""

    def check(self, snapshot: Snapshot, value: Iterable[int | str]) -> list[int] | None:
        data = snapshot.pipeline.inputs.data
        return None if data is None else [lag_in_frames(lag, data.dt, data.unit) for lag in value]


class Process(OneOf[int | None]):
    """The slow process, counted from 1, whose eigenvector the Timescales and Projection tabs show; or None."""

    title = "Slow process"
    replaces = ("relaxing", "transition")

    def options(self, snapshot: Snapshot) -> dict[int | None, str]:
        numbers = range(1, min(N_TIMESCALES + 1, snapshot.pipeline.model.n_states))
        return {None: "Eigenvector…"} | {number: f"process {number}" for number in numbers}

    def check(self, snapshot: Snapshot, value: Any) -> int:
        return checks.whole(value, self.name, 1, N_TIMESCALES)

    def fits(self, snapshot: Snapshot, value: int) -> bool:
        return value < snapshot.pipeline.model.n_states


class Relaxing(ObservableMenu[str | None]):
    """The observable whose relaxation from the source is predicted: a name, "share in the sink", or None."""

    title = "Observable to relax"
    replaces = ("process",)

    def offered(self, snapshot: Snapshot) -> dict[str, CatalogueEntry]:
        entries = {} if snapshot.pipeline.inputs.data is None else snapshot.pipeline.catalogue
        return {name: entry for name, entry in entries.items() if not entry.feature.period}

    def options(self, snapshot: Snapshot) -> dict[Any, str]:
        return {None: "Relaxation…", _SINK: _SINK} | super().options(snapshot)

    def fits(self, snapshot: Snapshot, value: Any) -> bool:
        return value == _SINK or super().fits(snapshot, value)


class TimescaleOptions(Parameters):
    lags = Lags()
    process = Process()
    relaxing = Relaxing()


def process_of(pipeline: Pipeline, number: int) -> SlowProcess:
    named = pipeline.named
    key = pipeline.kinetics.key.then("slow process", named.macro.of_state.tobytes(), number)
    return pipeline.subject.store.get(key, lambda: slow_process(named, number))


def relaxation_job(snapshot: Snapshot) -> Job[Relaxation]:
    """Its result has no titles yet, since those hold the macrostates' names."""
    pipeline = snapshot.pipeline
    model, with_bars = pipeline.model, pipeline.settings.error_bars
    source, sink = (pipeline.named.macro.rows(names) for names in pipeline.ends.values())
    start = model.states[source].tolist()
    in_sink = TimescaleOptions(snapshot).relaxing == _SINK
    observable = None if in_sink else TimescaleOptions.relaxing.observable(snapshot)

    def steps() -> Steps[Relaxation]:
        yield
        values = model.state_means(np.isin(np.arange(model.n_states), sink) if observable is None else observable)
        timescales = model.timescales(N_TIMESCALES)
        timescales = timescales[timescales >= min(model.process.lag_time or 0, timescales[0])]
        times = np.geomspace(min(model.process.lag_time or np.inf, timescales[-1] / 3), 8 * timescales[0], 60)

        def predicted(sample: Model) -> Floats:
            amplitudes = sample.amplitudes(values, start, len(timescales)).real
            return np.concatenate([sample.relaxation(values, start, times), [sample.mean(values)], amplitudes])

        bars = (yield from sampled(pipeline.kinetics.msm, predicted)) if with_bars else None
        means, (limit,), amplitudes = np.split(predicted(model), [len(times), len(times) + 1])
        return Relaxation("", "", model.unit, times, means, limit, timescales, amplitudes, bars)

    relaxing = sink.tobytes() if observable is None else observable.key
    return pipeline.subject.store.job(
        pipeline.kinetics.key.then("relaxation", source.tobytes(), relaxing, with_bars), steps
    )


def with_titles(relaxation: Relaxation, snapshot: Snapshot) -> Relaxation:
    source, sink = (", ".join(names) for names in snapshot.pipeline.ends.values())
    if TimescaleOptions(snapshot).relaxing == _SINK:
        title = f"Share in {sink}"
    else:
        observable = TimescaleOptions.relaxing.observable(snapshot)
        title = with_unit(observable.name, observable.unit)
    return replace(relaxation, title=title, start=source)
