from __future__ import annotations

from typing import Any

from .._base import checks
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.parameters import Parameter
from ..analysis.pipeline import Run
from ..analysis.steps.flux import counting, seen_in
from ..analysis.transition_routes import transition_routes
from ..scenes.chart_grid import ChartGrid
from ..scenes.transitions import transitions_scene
from ..workspace.snapshot import Snapshot
from .tab import Size, Tab


class Played(Parameter):
    """The row of `transitions.pieces` that plays as a movie, or None. Selecting a macrostate or an end stops it."""

    name, control = "transition", "list"

    def check(self, run: Run, value: Any) -> int | None:
        seen = seen_in(run) if isinstance(run, Snapshot) and value is not None else None
        return None if value is None else checks.whole(value, self.name, 0, None if seen is None else seen.n - 1)

    def fits(self, run: Run, value: int) -> bool:
        return (seen := seen_in(run)) is not None and value < seen.n


class TransitionsTab(Tab):
    name, title, parameters = "transitions", "Transitions", (Played(),)

    def lacks(self, inputs: Inputs) -> str | None:
        return "trajectories" if inputs.data is None else None

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        return [job] if (job := counting(now)) else []

    def depends_on(self, now: Snapshot) -> Any:
        return now.flux, now.named

    def scene(self, now: Snapshot, size: Size) -> ChartGrid | None:
        if not all(job.done for job in self.jobs(now)):
            return None
        return transitions_scene(
            transition_routes(now), now.named, now["transition"], now.basis.representatives is not None
        )
