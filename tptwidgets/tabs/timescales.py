from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.results import counted
from .._base.units import lag_in_frames
from ..analysis.jobs import Job
from ..analysis.lag_scan import N_TIMESCALES, scan_point, scanned
from ..analysis.parameters import Parameter
from ..analysis.pipeline import Run
from ..analysis.steps.error_bars import sampled
from ..analysis.steps.model import Lag
from ..markov.msm import MSM
from ..markov.posterior import Interval
from ..markov.timescales import LagPoint, lag_ladder
from ..scenes.chart_grid import ChartGrid
from ..scenes.projection import shaded_map
from ..scenes.slow_processes import with_process, with_relaxation
from ..scenes.timescales import scan_scene, spectrum_scene
from ..workspace.snapshot import Snapshot
from .processes import Process, Relaxing, process_of, relaxation_job
from .projection import AXES, ProjectionTab, projected
from .tab import Click, Size, Tab


class Lags(Parameter):
    """The lags to scan, in place of the usual ladder."""

    name = "lags"

    def check(self, run: Run, value: Iterable[int | str]) -> list[int] | None:
        data = run.inputs.data
        return None if data is None else [lag_in_frames(lag, data.dt, data.unit) for lag in value]


def _points(now: Snapshot) -> dict[int, Job[LagPoint]]:
    lags = () if now["lag"] is None else {*(now["lags"] or lag_ladder(now.inputs.trajectories)), now["lag"]}
    return {lag: scan_point(now, lag) for lag in sorted(lags)}


def _bars(now: Snapshot) -> dict[Any, Job[Interval]]:
    """For the present lag first."""

    def job(lag: int | None) -> Job[Interval]:
        given: Any = now.inputs.model or scanned(now)
        model = (lambda: given) if lag is None else partial(MSM.from_microstates, given[0], lag, given[1])
        steps = sampled(model, lambda sample: sample.timescales(N_TIMESCALES))
        return now.cache("timescale_bars", 200).get((given, lag), lambda: Job(steps))

    return {lag: job(lag) for lag in [now["lag"], *_points(now)]} if now["error_bars"] else {}


class TimescalesTab(Tab):
    name, title, parameters = "timescales", "Timescales", (Lags(), Process(), Relaxing())
    checks_model = True

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        return [*([relaxation_job(now)] if now["relaxing"] else ()), *_points(now).values(), *_bars(now).values()]

    def depends_on(self, now: Snapshot) -> Any:
        return now["lag"], now["process"] and (now.named, [now.values.get(axis.name) for axis in AXES])

    def scene(self, now: Snapshot, size: Size) -> ChartGrid:
        grid = self._timescales(now)
        if now["relaxing"]:
            job = relaxation_job(now)
            return (
                with_relaxation(grid, job.result) if job.result else replace(grid, findings=[("", job.problem or "")])
            )
        if not now["process"]:
            return grid
        process = process_of(now, now["process"])
        on_map = None if ProjectionTab().lacks(now.inputs) else shaded_map(projected(now), process.shades)
        return with_process(grid, process, now.named, on_map)

    def _timescales(self, now: Snapshot) -> ChartGrid:
        bars = {lag: job.result for lag, job in _bars(now).items() if job.result is not None}
        if now.inputs.model is not None:
            return spectrum_scene(now.model, N_TIMESCALES, bars.get(None))
        data, points, waiting = now.inputs.trajectories, _points(now), sum(not job.done for job in self.jobs(now))
        hint = "Click to set the lag where the timescales level off. A dot shows its process."
        return scan_scene(
            [job.result for job in points.values() if job.result is not None],
            sorted({*(now["lags"] or Lag().stops(now)), *points}),
            now["lag"],
            data.dt,
            data.unit,
            bars,
            f"Computing: {counted(waiting, 'step')} to go…" if waiting else hint,
        )

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        """On a dot."""
        chart = self._timescales(now).panels[0].chart
        if now.inputs.model is not None:
            dots = [
                (number, float(number), time) for number, time in enumerate(now.model.timescales(N_TIMESCALES), start=1)
            ]
        else:
            points = (job.result for job in _points(now).values() if job.result is not None)
            dt = now.inputs.trajectories.dt
            dots = [(at + 1, each.lag * dt, time) for each in points for at, time in enumerate(each.timescales)]
        gaps = [
            (np.hypot(chart.x.share(across) - chart.x.share(x), chart.y.share(time) - chart.y.share(y)), number)
            for number, across, time in dots
            if time > 0
        ]
        gap, number = min(gaps, default=(1, 0))
        return Click(values={"process": number} if gap < 0.025 else {})
