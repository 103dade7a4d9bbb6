from __future__ import annotations

from typing import Any

from .._base import checks
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.arrows import source_words
from ..scenes.network.node_styles import node_styles
from ..scenes.state_labels import StateLabels
from ..scenes.transitions import MAX_LISTED, transitions_scene
from ..workspace.snapshot import Snapshot
from .parameters import Parameter, Parameters
from .tab import Size, Tab


class Played(Parameter[int | None]):
    """The row of `transitions.pieces` that plays as a movie, or None. Selecting a macrostate or an end stops it."""

    control = "list"

    def check(self, snapshot: Snapshot, value: Any) -> int:
        seen = snapshot.pipeline.transitions
        return checks.whole(value, self.name, 0, None if seen is None else seen.n - 1)

    def check_saved(self, snapshot: Snapshot, value: Any) -> int:
        return checks.whole(value, self.name, 0)

    def fits(self, snapshot: Snapshot, value: int) -> bool:
        seen = snapshot.pipeline.transitions
        return seen is not None and value < seen.n


class TransitionOptions(Parameters):
    transition = Played()


class TransitionsTab(Tab):
    name = "transitions"
    title = "Transitions"
    options = TransitionOptions

    def lacks(self, inputs: Inputs) -> str | None:
        return "trajectories" if inputs.data is None else None

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        job = snapshot.pipeline.counting
        return [] if job is None else [job]

    def depends_on(self, snapshot: Snapshot) -> Any:
        return snapshot.pipeline.routes.node_flux, snapshot.pipeline.named

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid | None:
        if not all(job.done for job in self.jobs(snapshot)):
            return None
        pipeline = snapshot.pipeline
        routes, seen = pipeline.routes, pipeline.transitions
        if seen is None or routes.evidence is None or (counted := routes.counted("macro")) is None:
            return ChartGrid([], findings=[("", "No trajectory goes all the way from the source to the sink.")])
        return transitions_scene(
            seen,
            [routes.between_ends(counted.route_of(number)) for number in range(min(counted.n, MAX_LISTED))],
            routes.evidence,
            StateLabels.of_styles(node_styles(pipeline)),
            source_words(routes.node_flux),
            TransitionOptions(snapshot).transition,
            pipeline.subject.representatives is not None,
            size[0],
        )
