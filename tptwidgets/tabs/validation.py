from __future__ import annotations

from typing import Any

from ..pipeline.inputs import Inputs
from ..pipeline.jobs import Job
from ..pipeline.run import Run
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.node_styles import macro_styles
from ..scenes.validation import panel_name, validation_scene
from ..workspace.judgement import correlation_job, kolmogorov_job
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu
from .tab import Click, Size, Tab


class Observable(ObservableMenu):
    """The feature or observable of the correlation test, or None for the slowest process."""

    name, title = "observable", "Observable to correlate"

    def options(self, run: Run) -> dict[Any, str]:
        return {None: "slowest process"} | super().options(run)


class ValidationTab(Tab):
    name, title, parameters = "validation", "Validation", (Observable(),)
    checks_model = True

    def lacks(self, inputs: Inputs) -> str | None:
        return "trajectories" if inputs.data is None or (inputs.model and inputs.model.whole) else None

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        observable = None if now["observable"] is None else Observable().observable(now)
        return [kolmogorov_job(now), correlation_job(now, observable)]

    def scene(self, now: Snapshot, size: Size) -> ChartGrid | None:
        if not all(job.done for job in self.jobs(now)):
            return None
        kolmogorov, correlation = (job.result or job.problem or "" for job in self.jobs(now))
        return validation_scene(kolmogorov, correlation, macro_styles(now.named), now.selected)

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        return Click({panel_name(name): name for name in now.named.names}.get(panel))
