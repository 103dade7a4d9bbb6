from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._base.results import counted
from .._base.units import lag_in_frames
from ..markov.posterior import Interval
from ..markov.timescales import LagPoint, lag_ladder
from ..pipeline import parameters
from ..pipeline.jobs import Job
from ..pipeline.stages import N_TIMESCALES
from ..scenes.chart_grid import ChartGrid
from ..scenes.timescales import scan_scene, spectrum_scene
from ..workspace.workspace import Workspace
from .tab import Size, Tab


class TimescalesTab(Tab):
    name, title = "timescales", "Timescales"

    def __init__(self, analysis: Workspace) -> None:
        super().__init__(analysis)
        #: The lags to scan, in place of the usual ladder.
        self.lags: list[int] | None = None

    def scan(self, lags: Iterable[int | str] | None) -> None:
        if lags is not None and (data := self.analysis.inputs.data) is not None:
            self.lags = [lag_in_frames(lag, data.dt, data.unit) for lag in lags]

    def _points(self) -> dict[int, Job[LagPoint]]:
        analysis, data = self.analysis, self.analysis.inputs.data
        if analysis.settings.lag is None or data is None:
            return {}
        lags = sorted({*(self.lags or lag_ladder(data)), analysis.settings.lag})
        return {lag: analysis.stages.point(analysis.settings, lag) for lag in lags}

    def _bars(self) -> dict[int | None, Job[Interval]]:
        settings = self.analysis.settings
        lags = dict.fromkeys([settings.lag, *self._points()]) if settings.error_bars else {}
        return {lag: self.analysis.stages.timescale_bars(settings, lag) for lag in lags}

    def jobs(self) -> list[Job[Any]]:
        return [*self._points().values(), *self._bars().values()]

    def inputs(self) -> Any:
        return self.analysis.settings.lag, [(job, job.done) for job in self.jobs()]

    def scene(self, size: Size) -> ChartGrid:
        inputs, data = self.analysis.inputs, self.analysis.inputs.data
        if inputs.model is not None:
            return spectrum_scene(inputs.model, N_TIMESCALES, next((job.result for job in self._bars().values()), None))
        assert data is not None
        points, waiting = self._points(), sum(not job.done for job in self.jobs())
        hint = "Click to set the lag. Choose one where the slow timescales level off."
        return scan_scene(
            [job.result for job in points.values() if job.result is not None],
            sorted({*(self.lags or parameters.stops(inputs, "lag")), *points}),
            self.analysis.settings.lag,
            data.dt,
            data.unit,
            {lag: job.result for lag, job in self._bars().items() if lag is not None and job.result is not None},
            f"Computing: {counted(waiting, 'step')} to go…" if waiting else hint,
        )
