from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._base import checks
from .._base.parallel import announce
from ..analysis.choices import ENDS
from ..analysis.inputs import Inputs
from ..analysis.pipeline import Pipeline
from ..data.angles import angle_pairs
from ..data.observables import Observable
from ..errors import InputError
from ..scenes.binning import Projector, inside_polygon
from ..scenes.chart_grid import ChartGrid
from ..scenes.projection import COLOURINGS, COMMITTOR_BAR, MAP, ProjectedEnergy, landscape, projection_scene
from ..scenes.slow_processes import process_bar
from ..scenes.time_series import series_scene
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu
from .parameters import OneOf, Parameters
from .processes import TimescaleOptions, process_of
from .tab import Click, Size, Tab

_MOST_CANDIDATES, _MOST_SERIES = 1_000_000, 12


class _OfMap(OneOf[str]):
    def hidden(self, snapshot: Snapshot) -> bool:
        return ProjectionOptions(snapshot).projection_view != "map"


class Along(_OfMap, ObservableMenu[str]):
    """The name of the feature, slow coordinate or observable along that axis of the projection."""

    def __init__(self, axis: str) -> None:
        self.title = f"{axis} feature"
        self.prefix = f"{axis}: "
        self._column = "xy".index(axis)

    def suggest(self, snapshot: Snapshot) -> str:
        data = snapshot.pipeline.discretization.fitted.data
        names = list(self.offered(snapshot))
        if pairs := angle_pairs(data):
            return data.feature_names[pairs[0][self._column]]
        return names[0 if data.n_features == 1 and data.origin is None else min(self._column, len(names) - 1)]


class Weighting(_OfMap):
    """Whether the projection weights frames by the "model"'s populations, or counts the "frames" as they are."""

    title = "Weighted by"
    default = "model"
    choices = {"model": "by model", "frames": "by frames"}

    def hidden(self, snapshot: Snapshot) -> bool:
        return super().hidden(snapshot) or snapshot.pipeline.model.one_way is not None


class Colouring(_OfMap):
    """What the projection's colours show: "energy", "macrostate", "committor", a slow "process", or "seeds"."""

    title = "Colour by"
    default = "energy"
    choices = COLOURINGS

    def options(self, snapshot: Snapshot) -> dict[str, str]:
        return COLOURINGS if snapshot.pipeline.model.one_way is None else {**COLOURINGS, "energy": "Density of frames"}


class ProjectionKind(OneOf[str]):
    """Whether the Projection tab shows the "map", or the time "series" of all angles or of the first features."""

    title = "Show as"
    default = "map"
    choices = {"map": "Map", "series": "Time series"}


class ShownRun(OneOf[int]):
    """The trajectory whose time series is shown, counted from 0."""

    title = "Trajectory"

    def options(self, snapshot: Snapshot) -> dict[int, str]:
        filled = np.flatnonzero(snapshot.pipeline.inputs.trajectories.lengths)[:2000].tolist()
        return {number: f"run {number + 1}" for number in sorted({*filled, self.value(snapshot)})}

    def check(self, snapshot: Snapshot, value: Any) -> int:
        lengths = snapshot.pipeline.inputs.trajectories.lengths
        if not lengths[number := checks.whole(value, self.name, 0, len(lengths) - 1)]:
            raise InputError(f"Trajectory {number} has no frames. Choose another.")
        return number

    def suggest(self, snapshot: Snapshot) -> int:
        return int((snapshot.pipeline.inputs.trajectories.lengths > 0).argmax())


class ProjectionOptions(Parameters):
    projection_view = ProjectionKind()
    x_feature = Along("x")
    y_feature = Along("y")
    color_by = Colouring()
    weighting = Weighting()
    run = ShownRun()


AXES = ProjectionOptions.x_feature, ProjectionOptions.y_feature


def projector_of(pipeline: Pipeline) -> Projector:
    subject = pipeline.subject
    return subject.store.get(subject.key.then("projector"), lambda: Projector(subject.inputs.trajectories.n_frames))


def _followed(snapshot: Snapshot) -> list[Observable]:
    offered = list(snapshot.pipeline.catalogue.values())
    angles = [entry for entry in offered if entry.feature.period]
    return [entry.get() for entry in (angles if 0 < len(angles) <= _MOST_SERIES else offered[: _MOST_SERIES // 2])]


def projected(snapshot: Snapshot) -> ProjectedEnergy:
    announce("Binning the frames")
    x, y = (axis.observable(snapshot) for axis in AXES)
    return landscape(
        projector_of(snapshot.pipeline),
        snapshot.pipeline.named,
        x,
        y,
        by_model=ProjectionOptions(snapshot).weighting == "model",
    )


def lassoed(snapshot: Snapshot, corners: list[list[float]]) -> list[Any]:
    """The microstates that have most of their frames inside."""
    land = projected(snapshot)
    inside = inside_polygon(*land.points(), corners) @ land.weights
    chosen = snapshot.pipeline.model.states[inside > land.weights.sum(axis=0) / 2]
    if not len(chosen):
        raise InputError("No microstate has most of its frames inside the lasso. Draw a larger one.")
    return list(chosen.tolist())


def axes_key(snapshot: Snapshot) -> Hashable:
    """The same wherever the map shows the same two coordinates."""
    return tuple(axis.observable(snapshot).key for axis in AXES)


def outlines(snapshot: Snapshot) -> dict[str, list[list[float]]]:
    """The corners of each end that was lassoed on the present axes."""
    return {
        end: lasso.corners
        for end in ENDS
        for lasso in snapshot.lassos
        if lasso.picks == snapshot.pipeline.picks[end] and lasso.axes == axes_key(snapshot)
    }


class ProjectionTab(Tab):
    name = "projection"
    title = "Projection"
    options = ProjectionOptions
    checks_model = True

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        shown = data is not None and (
            data.n_features or inputs.observables or (inputs.structures and data.states is None)
        )
        return None if shown else "trajectories with features"

    def depends_on(self, snapshot: Snapshot) -> Any:
        flux = snapshot.pipeline.flux if ProjectionOptions(snapshot).color_by == "committor" else None
        return (
            snapshot.pipeline.named,
            flux,
            snapshot.selected,
            snapshot.focus.frame,
            outlines(snapshot),
            TimescaleOptions(snapshot).process,
        )

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid:
        pipeline = snapshot.pipeline
        options = ProjectionOptions(snapshot)
        picked = snapshot.focus.frame
        if options.projection_view == "series":
            bins = [projector_of(pipeline).bins(observable) for observable in _followed(snapshot)]
            return series_scene(bins, pipeline.named, options.run, picked)
        shading = seeds = None
        if options.color_by == "committor":
            shading = pipeline.flux.forward_committor, COMMITTOR_BAR
        elif options.color_by == "process":
            process = process_of(pipeline, TimescaleOptions(snapshot).process or 1)
            shading = process.shades, process_bar(process)
        elif options.color_by == "seeds":
            runs, frames = np.transpose(pipeline.kinetics.msm.seeds().frames)
            seeds = pipeline.inputs.trajectories.bounds[runs] + frames
        return projection_scene(
            projected(snapshot),
            pipeline.named,
            options.color_by,
            shading,
            seeds,
            options.run,
            snapshot.selected,
            picked,
            outlines(snapshot),
            size[0],
        )

    def click(self, snapshot: Snapshot, panel: str, x: float, y: float) -> Click:
        """The nearest frame that is in the model and, if any has a structure, has one."""
        pipeline = snapshot.pipeline
        data = pipeline.inputs.trajectories
        named = pipeline.named
        micro = pipeline.discretization.microstates
        found = pipeline.subject.representatives
        frames = data.spread_frames(_MOST_CANDIDATES) if found is None else found.numbers
        groups = np.append(named.macro.of_labels(micro.labels), -1)[micro.codes[frames]]
        if panel == MAP:
            land = projected(snapshot)
            distances = land.across.distances(land.across.observable.flat[frames], x) ** 2
            distances += 0 if land.is_curve else land.up.distances(land.up.observable.flat[frames], y) ** 2
            distances[np.isnan(distances)] = np.inf
        else:
            runs, within = data.locate(frames)
            distances = np.abs(within * data.dt - x) + np.where(runs == ProjectionOptions(snapshot).run, 0, np.inf)
        nearest = int(np.where(groups >= 0, distances, np.inf).argmin())
        return Click(named.names[groups[nearest]], int(frames[nearest]))
