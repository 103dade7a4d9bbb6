from __future__ import annotations

from typing import Any

from .._base.cache import Cache
from ..markov.correlation import correlation_steps
from ..markov.msm import MSM
from ..markov.validation import kolmogorov_steps
from ..pipeline.jobs import Job
from ..scenes.chart_grid import ChartGrid, Menu
from ..scenes.network.node_styles import macro_styles
from ..scenes.validation import validation_scene
from ..workspace.workspace import Workspace
from .tab import Pick, Size, Tab


class ValidationTab(Tab):
    name, title = "validation", "Validation"

    def __init__(self, analysis: Workspace) -> None:
        super().__init__(analysis)
        self.options = {"observable": None}
        self._jobs: Cache[Job[Any]] = Cache(4)

    @classmethod
    def lacks(cls, analysis: Workspace) -> str | None:
        inputs = analysis.inputs
        return "trajectories" if inputs.data is None or getattr(inputs.model, "whole", None) is not None else None

    def menus(self) -> dict[str, Menu]:
        assert self.analysis.inputs.data is not None
        choices = [(None, "slowest process"), *((name, name) for name in self.analysis.inputs.data.feature_names)]
        return {"observable": Menu("Observable to correlate", choices, self.options["observable"])}

    def checked(self, option: str, value: Any) -> Any:
        return None if value is None else super().checked(option, value)

    def jobs(self) -> list[Job[Any]]:
        named, model, observable = self.analysis.named(), self.analysis.model(), self.options["observable"]
        assert isinstance(model, MSM)
        return [
            self._jobs.get(named, lambda: Job(kolmogorov_steps(model, named.macro, None))),
            self._jobs.get((model, observable), lambda: Job(correlation_steps(model, observable, None))),
        ]

    def inputs(self) -> Any:
        return self.analysis.selected(), [(job, job.done) for job in self.jobs()]

    def scene(self, size: Size) -> ChartGrid | None:
        if not all(job.done for job in self.jobs()):
            return None
        kolmogorov, correlation = (job.result or job.problem or "" for job in self.jobs())
        return validation_scene(kolmogorov, correlation, macro_styles(self.analysis.named()), self.analysis.selected())

    def pick(self, panel: str, x: float, y: float) -> Pick:
        return Pick(panel.removeprefix("Staying in "))
