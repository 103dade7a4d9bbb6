from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.results import counted
from .._base.steps import Steps
from ..analysis.discretization import N_TIMESCALES
from ..analysis.error_bars import sampled
from ..analysis.jobs import Job
from ..analysis.pipeline import Pipeline
from ..markov.msm import MSM
from ..markov.posterior import Interval
from ..markov.timescales import LagPoint, lag_ladder
from ..scenes.chart_grid import ChartGrid
from ..scenes.projection import shaded_map
from ..scenes.slow_processes import with_process, with_relaxation
from ..scenes.timescales import scan_scene, spectrum_scene
from ..suggest.lag import offered_lags
from ..workspace.snapshot import Snapshot
from .processes import TimescaleOptions, process_of, relaxation_job, with_titles
from .projection import AXES, ProjectionTab, projected
from .tab import Click, Size, Tab


def _points(snapshot: Snapshot) -> dict[int, Job[LagPoint]]:
    pipeline = snapshot.pipeline
    if pipeline.lag is None:
        return {}
    lags = TimescaleOptions(snapshot).lags or lag_ladder(pipeline.inputs.trajectories)
    return {lag: pipeline.discretization.timescales_at(lag) for lag in sorted({*lags, pipeline.lag})}


def _bars_job(pipeline: Pipeline, lag: int | None) -> Job[Interval]:
    """`lag` is None for a model that is given."""
    discretization = pipeline.discretization
    estimator = None if lag is None else discretization.estimator

    def steps() -> Steps[Interval]:
        if lag is None or estimator is None:
            model = pipeline.kinetics.msm
        else:
            model = MSM.from_microstates(discretization.microstates, lag, estimator)
        return sampled(model, lambda sample: sample.timescales(N_TIMESCALES))

    return pipeline.subject.store.job(discretization.key.then("timescale bars", lag, estimator), steps)


def _bars(snapshot: Snapshot) -> dict[Any, Job[Interval]]:
    """For the present lag first."""
    pipeline = snapshot.pipeline
    lags = [pipeline.lag, *_points(snapshot)] if pipeline.settings.error_bars else []
    return {lag: _bars_job(pipeline, lag) for lag in lags}


class TimescalesTab(Tab):
    name = "timescales"
    title = "Timescales"
    options = TimescaleOptions
    checks_model = True

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        relaxation = [relaxation_job(snapshot)] if TimescaleOptions(snapshot).relaxing else []
        return [*relaxation, *_points(snapshot).values(), *_bars(snapshot).values()]

    def depends_on(self, snapshot: Snapshot) -> Any:
        pipeline, options = snapshot.pipeline, TimescaleOptions(snapshot)
        of_process = options.process and (pipeline.named, [snapshot.options.get(axis.name) for axis in AXES])
        return pipeline.lag, of_process, options.relaxing and pipeline.ends

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid:
        pipeline = snapshot.pipeline
        options = TimescaleOptions(snapshot)
        grid = self._timescales(snapshot)
        if options.relaxing:
            job = relaxation_job(snapshot)
            if job.result is None:
                return replace(grid, findings=[("", job.problem or "")])
            return with_relaxation(grid, with_titles(job.result, snapshot))
        if not options.process:
            return grid
        process = process_of(pipeline, options.process)
        on_map = (
            None
            if ProjectionTab().lacks(pipeline.inputs)
            else shaded_map(projected(snapshot), pipeline.named, process.shades)
        )
        return with_process(grid, process, pipeline.named, on_map, size[0])

    def _timescales(self, snapshot: Snapshot) -> ChartGrid:
        pipeline = snapshot.pipeline
        bars = {lag: job.result for lag, job in _bars(snapshot).items() if job.result is not None}
        if pipeline.inputs.model is not None:
            return spectrum_scene(pipeline.model, N_TIMESCALES, bars.get(None))
        data, points = pipeline.inputs.trajectories, _points(snapshot)
        n_waiting = sum(not job.done for job in self.jobs(snapshot))
        hint = "Click to set the lag where the timescales level off. A dot shows its process."
        return scan_scene(
            [job.result for job in points.values() if job.result is not None],
            sorted({*(TimescaleOptions(snapshot).lags or offered_lags(data)), *points}),
            pipeline.lag,
            data.dt,
            data.unit,
            bars,
            f"Computing: {counted(n_waiting, 'step')} to go…" if n_waiting else hint,
        )

    def click(self, snapshot: Snapshot, panel: str, x: float, y: float) -> Click:
        """On a dot."""
        pipeline = snapshot.pipeline
        chart = self._timescales(snapshot).panels[0].chart
        if pipeline.inputs.model is not None:
            timescales = pipeline.model.timescales(N_TIMESCALES)
            dots = [(number, float(number), time) for number, time in enumerate(timescales, start=1)]
        else:
            points = (job.result for job in _points(snapshot).values() if job.result is not None)
            dt = pipeline.inputs.trajectories.dt
            dots = [(at + 1, point.lag * dt, time) for point in points for at, time in enumerate(point.timescales)]
        gaps = [
            (np.hypot(chart.x.share(across) - chart.x.share(x), chart.y.share(time) - chart.y.share(y)), number)
            for number, across, time in dots
            if time > 0
        ]
        gap, number = min(gaps, default=(1, 0))
        return Click(values={"process": number} if gap < 0.025 else {})
