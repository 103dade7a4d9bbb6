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
from .observable_menu import ObservableMenu
from .tab import Click, Size, Tab

_MOST_CANDIDATES = 1_000_000


class Along(ObservableMenu):
    """The name of the feature, slow coordinate or observable along that axis of the projection."""

    def __init__(self, axis: str) -> None:
        self.name, self.title, self.prefix, self._at = (
            f"{axis}_feature",
            f"{axis} feature",
            f"{axis}: ",
            "xy".index(axis),
        )

    def suggest(self, run: Run) -> str:
        data, names = run.result("microstates").data, list(self.offered(run))
        if pairs := angle_pairs(data):
            return data.feature_names[pairs[0][self._at]]
        return names[0 if data.n_features == 1 and data.origin is None else min(self._at, len(names) - 1)]


AXES = Along("x"), Along("y")


class Weighting(OneOf):
    """Whether the projection weights frames by the "model"'s populations, or counts the "frames" as they are."""

    name, title, default = "weighting", "Weighted by", "model"
    choices = {"model": "by model", "frames": "by frames"}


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
    now.pipeline.report("Binning the frames")
    projector = now.cache("projector", 1).get(None, lambda: Projector(now.inputs.trajectories.n_frames))
    x, y = (axis.observable(now) for axis in AXES)
    return landscape(projector, now.named, x, y, by_model=now["weighting"] == "model")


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
    checks_model = True
    parameters = (*AXES, Colouring(), Weighting(), ShownRun())

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        shown = data is not None and (
            data.n_features or inputs.observables or (inputs.structures and data.states is None)
        )
        return None if shown else "trajectories with features"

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
            land = projected(now)
            distances = land.across.distances(land.across.observable.flat[frames], x) ** 2
            distances += 0 if land.is_curve else land.up.distances(land.up.observable.flat[frames], y) ** 2
            distances[np.isnan(distances)] = np.inf
        else:
            runs, within = data.locate(frames)
            distances = np.abs(within * data.dt - x) + np.where(runs == now["run"], 0, np.inf)
        nearest = int(np.where(groups >= 0, distances, np.inf).argmin())
        return Click(named.names[groups[nearest]], int(frames[nearest]))
