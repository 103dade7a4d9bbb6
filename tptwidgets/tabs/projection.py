from __future__ import annotations

from typing import Any

import numpy as np

from .._base import checks
from ..analysis.inputs import Inputs
from ..analysis.parameters import OneOf
from ..analysis.pipeline import Run
from ..data.angles import angle_pairs
from ..data.observables import Observable
from ..errors import InputError
from ..markov.msm import MSM
from ..scenes.binning import Projector, inside_polygon
from ..scenes.chart_grid import ChartGrid
from ..scenes.projection import COLOURINGS, COMMITTOR_BAR, MAP, ProjectedEnergy, landscape, projection_scene
from ..scenes.slow_processes import process_bar
from ..scenes.time_series import series_scene
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu, entries
from .processes import process_of
from .tab import Click, Size, Tab

_MOST_CANDIDATES, _MOST_SERIES = 1_000_000, 12


class _OfMap(OneOf):
    def hidden(self, run: Run) -> bool:
        return run["projection_view"] != "map"


class Along(_OfMap, ObservableMenu):
    """The name of the feature, slow coordinate or observable along that axis of the projection."""

    def __init__(self, axis: str) -> None:
        self.name, self.title, self.prefix, self._at = (
            f"{axis}_feature",
            f"{axis} feature",
            f"{axis}: ",
            "xy".index(axis),
        )

    def suggest(self, run: Run) -> str:
        data, names = run.fitted.data, list(self.offered(run))
        if pairs := angle_pairs(data):
            return data.feature_names[pairs[0][self._at]]
        return names[0 if data.n_features == 1 and data.origin is None else min(self._at, len(names) - 1)]


AXES = Along("x"), Along("y")


class Weighting(_OfMap):
    """Whether the projection weights frames by the "model"'s populations, or counts the "frames" as they are."""

    name, title, default = "weighting", "Weighted by", "model"
    choices = {"model": "by model", "frames": "by frames"}


class Colouring(_OfMap):
    """What the projection's colours show: "energy", "macrostate", "committor", a slow "process", or "seeds"."""

    name, title, default, choices = "color_by", "Colour by", "energy", COLOURINGS


class Form(OneOf):
    """Whether the Projection tab shows the "map", or the time "series" of all angles or of the first features."""

    name, title, default, choices = "projection_view", "Show as", "map", {"map": "Map", "series": "Time series"}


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


def _projector(now: Snapshot) -> Projector:
    return now.cache("projector", 1).get(None, lambda: Projector(now.inputs.trajectories.n_frames))


def _followed(now: Snapshot) -> list[Observable]:
    offered = list(entries(now).values())
    angles = [entry for entry in offered if entry.feature.period]
    return [entry.get() for entry in (angles if 0 < len(angles) <= _MOST_SERIES else offered[: _MOST_SERIES // 2])]


def projected(now: Snapshot) -> ProjectedEnergy:
    now.pipeline.report("Binning the frames")
    x, y = (axis.observable(now) for axis in AXES)
    return landscape(_projector(now), now.named, x, y, by_model=now["weighting"] == "model")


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
    parameters = (Form(), *AXES, Colouring(), Weighting(), ShownRun())

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        shown = data is not None and (
            data.n_features or inputs.observables or (inputs.structures and data.states is None)
        )
        return None if shown else "trajectories with features"

    def depends_on(self, now: Snapshot) -> Any:
        return now.named, now["color_by"] == "committor" and now.flux, now.selected, now.focus.frame, now["process"]

    def scene(self, now: Snapshot, size: Size) -> ChartGrid:
        run, picked, colouring, shading, seeds = now["run"], now.focus.frame, now["color_by"], None, None
        if now["projection_view"] == "series":
            return series_scene([_projector(now).bins(each) for each in _followed(now)], now.named, run, picked)
        if colouring == "committor":
            shading = now.flux.forward_committor, COMMITTOR_BAR
        elif colouring == "process":
            shading = (process := process_of(now, now["process"] or 1)).shades, process_bar(process)
        elif colouring == "seeds" and isinstance(now.model, MSM):
            runs, frames = np.transpose(now.model.seeds().frames)
            seeds = now.inputs.trajectories.bounds[runs] + frames
        return projection_scene(projected(now), now.named, colouring, shading, seeds, run, now.selected, picked)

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
