from __future__ import annotations

from typing import Any

from ..markov.correlation import correlation_steps
from ..markov.msm import MSM
from ..markov.validation import kolmogorov_steps
from ..pipeline.inputs import Inputs
from ..pipeline.jobs import Job
from ..pipeline.parameters import OneOf
from ..pipeline.run import Run
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.node_styles import macro_styles
from ..scenes.validation import panel_name, validation_scene
from ..workspace.snapshot import Snapshot
from .tab import Click, Size, Tab


class Observable(OneOf):
    """The feature of the correlation test, or None for the slowest process."""

    name, title = "observable", "Observable to correlate"

    def options(self, run: Run) -> dict[Any, str]:
        return {None: "slowest process"} | {each.name: each.title for each in run.inputs.trajectories.feature_info}

    def check(self, run: Run, value: Any) -> Any:
        return None if value is None else super().check(run, value)


class ValidationTab(Tab):
    name, title, parameters = "validation", "Validation", (Observable(),)

    def lacks(self, inputs: Inputs) -> str | None:
        return "trajectories" if inputs.data is None or (inputs.model and inputs.model.whole) else None

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        named, model, observable, cache = now.named, now.model, now["observable"], now.cache("validation", 4)
        assert isinstance(model, MSM)
        return [
            cache.get(named, lambda: Job(kolmogorov_steps(model, named.macro, None))),
            cache.get((model, observable), lambda: Job(correlation_steps(model, observable, None))),
        ]

    def scene(self, now: Snapshot, size: Size) -> ChartGrid | None:
        if not all(job.done for job in self.jobs(now)):
            return None
        kolmogorov, correlation = (job.result or job.problem or "" for job in self.jobs(now))
        return validation_scene(kolmogorov, correlation, macro_styles(now.named), now.selected)

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        return Click({panel_name(name): name for name in now.named.names}.get(panel))
