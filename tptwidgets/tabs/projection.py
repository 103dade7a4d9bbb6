from __future__ import annotations

from typing import Any

import numpy as np

from .._base import checks
from ..errors import InputError
from ..pipeline.inputs import Inputs
from ..pipeline.parameters import OneOf
from ..pipeline.run import Run
from ..scenes.binning import Projector, inside_polygon
from ..scenes.chart_grid import ChartGrid
from ..scenes.projection import COLOURINGS, MAP, ProjectedEnergy, landscape, projection_scene
from ..workspace.conformations import angle_pairs
from ..workspace.snapshot import Snapshot
from .tab import Click, Size, Tab

_MOST_CANDIDATES = 1_000_000


class Feature(OneOf):
    """The name of the feature along that axis of the projection."""

    def __init__(self, axis: str) -> None:
        self.name, self.title, self._axis = f"{axis}_feature", f"{axis} feature", axis

    def options(self, run: Run) -> dict[str, str]:
        return {each.name: f"{self._axis}: {each.title}" for each in run.inputs.trajectories.feature_info}

    def suggest(self, run: Run) -> str:
        data = run.inputs.trajectories
        columns = next(iter(angle_pairs(data)), (0, min(1, len(data.feature_names) - 1)))
        return data.feature_names[columns[self._axis == "y"]]


class Colouring(OneOf):
    """What the projection's colours show: "energy", "macrostate" or "committor"."""

    name, title, default, choices = "color_by", "Colour by", "energy", COLOURINGS


class ShownRun(OneOf):
    """The trajectory whose time series is shown, counted from 0."""

    name, title = "run", "Trajectory"

    def options(self, run: Run) -> dict[int, str]:
        filled = np.flatnonzero(run.inputs.trajectories.lengths)[:2000].tolist()
        return {number: f"run {number + 1}" for number in sorted({*filled, run[self.name]})}

    def check(self, run: Run, value: Any) -> int:
        lengths = run.inputs.trajectories.lengths
        if not lengths[number := checks.whole(value, self.name, 0, len(lengths) - 1)]:
            raise InputError(f"Trajectory {number} has no frames. Choose another.")
        return number

    def suggest(self, run: Run) -> int:
        return int((run.inputs.trajectories.lengths > 0).argmax())


def projected(now: Snapshot) -> ProjectedEnergy:
    data = now.inputs.trajectories
    x, y = (data.feature_names.index(now[f"{axis}_feature"]) for axis in "xy")
    now.pipeline.report("Binning the frames")
    return landscape(now.cache("projector", 1).get(data, lambda: Projector(data)), now.named, x, y)


def lassoed(now: Snapshot, corners: list[list[float]]) -> list[Any]:
    """The microstates that have most of their frames inside."""
    land = projected(now)
    inside = inside_polygon(*land.points(), corners) @ land.weights
    chosen = now.model.states[inside > land.weights.sum(axis=0) / 2]
    if not len(chosen):
        raise InputError("No microstate has most of its frames inside the lasso. Draw a larger one.")
    return list(chosen.tolist())


class ProjectionTab(Tab):
    name, title = "projection", "Projection"
    parameters = (Feature("x"), Feature("y"), Colouring(), ShownRun())

    def lacks(self, inputs: Inputs) -> str | None:
        return "trajectories with features" if inputs.data is None or inputs.data.features is None else None

    def depends_on(self, now: Snapshot) -> Any:
        return now.named, now["color_by"] == "committor" and now.flux, now.selected, now.focus.frame

    def scene(self, now: Snapshot, size: Size) -> ChartGrid:
        committors = now.flux.forward_committor if now["color_by"] == "committor" else None
        return projection_scene(
            projected(now), now.named, now["color_by"], committors, now["run"], now.selected, now.focus.frame
        )

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        """The nearest frame that is in the model and, if any has a structure, has one."""
        data, named, micro, found = now.inputs.trajectories, now.named, now.microstates, now.basis.representatives
        assert micro is not None
        frames = data.spread_frames(_MOST_CANDIDATES) if found is None else found.numbers
        groups = np.append(named.macro.of_labels(micro.labels), -1)[micro.codes[frames]]
        if panel == MAP:
            land, values = projected(now), data.features_at(frames)
            distances = land.across.distances(values[:, land.across.column], x) ** 2
            distances += 0 if land.is_curve else land.up.distances(values[:, land.up.column], y) ** 2
        else:
            runs, within = data.locate(frames)
            distances = np.abs(within * data.dt - x) + np.where(runs == now["run"], 0, np.inf)
        nearest = int(np.where(groups >= 0, distances, np.inf).argmin())
        return Click(named.names[groups[nearest]], int(frames[nearest]))
