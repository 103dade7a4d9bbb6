"""The slow process that is singled out, and the observable whose relaxation is predicted."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import checks
from .._base.steps import Steps
from .._base.types import Floats
from ..analysis.catalogue import Entry
from ..analysis.jobs import Job
from ..analysis.lag_scan import N_TIMESCALES
from ..analysis.parameters import OneOf
from ..analysis.pipeline import Run
from ..analysis.slow_process import SlowProcess, slow_process
from ..analysis.steps.error_bars import sampled
from ..markov.model import Model
from ..markov.msm import MSM
from ..scenes.projection import with_unit
from ..scenes.slow_processes import Relaxation
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu, entries

_SINK = "share in the sink"


class Process(OneOf):
    """The slow process, counted from 1, whose eigenvector the Timescales and Projection tabs show; or None."""

    name, title, follows, replaces = "process", "Slow process", True, ("relaxing",)

    def options(self, run: Run) -> dict[int | None, str]:
        numbers = range(1, min(N_TIMESCALES + 1, run.model.n_states))
        return {None: "Eigenvector…"} | {number: f"process {number}" for number in numbers}

    def check(self, run: Run, value: Any) -> int:
        return checks.whole(value, self.name, 1, N_TIMESCALES)

    def fits(self, run: Run, value: int) -> bool:
        return value < run.model.n_states

    def suggested_from(self, run: Run) -> None:
        return None


class Relaxing(ObservableMenu):
    """The observable whose relaxation from the source is predicted: a name, "share in the sink", or None."""

    name, title, replaces = "relaxing", "Observable to relax", ("process",)

    def offered(self, run: Run) -> dict[str, Entry]:
        own = {} if run.inputs.data is None else entries(run)
        return {name: entry for name, entry in own.items() if not entry.feature.period}

    def options(self, run: Run) -> dict[Any, str]:
        return {None: "Relaxation…", _SINK: _SINK} | super().options(run)

    def fits(self, run: Run, value: Any) -> bool:
        return value == _SINK or super().fits(run, value)


def process_of(now: Snapshot, number: int) -> SlowProcess:
    return now.cache("process", 3, per_model=True).get((now.named, number), lambda: slow_process(now.named, number))


def shown_process(now: Snapshot) -> SlowProcess | None:
    """The one whose extremes the molecule panel shows."""
    in_sight = now["tab"] == "timescales" or (now["tab"] == "projection" and now["color_by"] == "process")
    return process_of(now, now["process"]) if in_sight and now["process"] else None


def relaxation_job(now: Snapshot) -> Job[Relaxation]:
    model, macro, name, (source, sink) = now.model, now.named.macro, now["relaxing"], now.ends.values()
    start, with_bars = model.states[macro.rows(source)].tolist(), now["error_bars"] and isinstance(model, MSM)
    observable = None if name == _SINK else Relaxing().observable(now)
    title = f"Share in {', '.join(sink)}" if observable is None else with_unit(observable.name, observable.unit)

    def steps() -> Steps[Relaxation]:
        yield
        values = model.state_means(
            np.isin(np.arange(model.n_states), macro.rows(sink)) if observable is None else observable
        )
        timescales = model.timescales(N_TIMESCALES)
        timescales = timescales[timescales >= min(model.process.lag_time or 0, timescales[0])]
        times = np.geomspace(min(model.process.lag_time or np.inf, timescales[-1] / 3), 8 * timescales[0], 60)

        def predicted(own: Model) -> Floats:
            amplitudes = own.amplitudes(values, start, len(timescales)).real
            return np.concatenate([own.relaxation(values, start, times), [own.mean(values)], amplitudes])

        bars = (yield from sampled(lambda: model, predicted)) if with_bars and isinstance(model, MSM) else None
        means, (limit,), amplitudes = np.split(predicted(model), [len(times), len(times) + 1])
        return Relaxation(title, ", ".join(source), model.unit, times, means, limit, timescales, amplitudes, bars)

    return now.cache("relaxation", 3, per_model=True).get(
        (now.named, *source, "", *sink, name, with_bars), lambda: Job(steps())
    )
