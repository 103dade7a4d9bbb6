from __future__ import annotations

from typing import Any

import numpy as np

from .._base import checks
from ..errors import InputError
from ..scenes.binning import Projector, inside_polygon
from ..scenes.chart_grid import ChartGrid, Menu
from ..scenes.projection import COLOURINGS, MAP, ProjectedEnergy, landscape, projection_scene
from ..workspace.conformations import angle_pairs
from ..workspace.workspace import Workspace
from .tab import Pick, Size, Tab

_MOST_CANDIDATES = 1_000_000


class ProjectionTab(Tab):
    name, title = "projection", "Projection"

    def __init__(self, analysis: Workspace) -> None:
        super().__init__(analysis)
        assert analysis.inputs.data is not None
        self._data = data = analysis.inputs.data
        self._projector = Projector(data)
        x, y = next(iter(angle_pairs(data)), (0, min(1, len(data.feature_names) - 1)))
        self._runs = np.flatnonzero(data.lengths).tolist()
        self.options = {
            "x_feature": data.feature_names[x],
            "y_feature": data.feature_names[y],
            "color_by": "energy",
            "run": self._runs[0],
        }

    @classmethod
    def lacks(cls, analysis: Workspace) -> str | None:
        data = analysis.inputs.data
        return "trajectories with features" if data is None or data.features is None else None

    def menus(self) -> dict[str, Menu]:
        names, options = self._data.feature_names, self.options
        menus = {
            f"{axis}_feature": Menu(
                f"{axis} feature", [(name, f"{axis}: {name}") for name in names], options[f"{axis}_feature"]
            )
            for axis in "xy"
        }
        menus["color_by"] = Menu("Colour by", list(COLOURINGS.items()), options["color_by"])
        runs = sorted({*self._runs[:2000], options["run"]})
        return menus | {"run": Menu("Trajectory", [(run, f"run {run + 1}") for run in runs], options["run"])}

    def checked(self, option: str, value: Any) -> Any:
        if option != "run":
            return super().checked(option, value)
        if (run := checks.whole(value, "run", 0, len(self._data) - 1)) not in self._runs:
            raise InputError(f"Trajectory {run} has no frames. Choose another.")
        return run

    def _landscape(self) -> ProjectedEnergy:
        x, y = (self._data.feature_names.index(self.options[f"{axis}_feature"]) for axis in "xy")
        self.analysis.report("Binning the frames")
        return landscape(self._projector, self.analysis.named(), x, y)

    def inputs(self) -> Any:
        flux = self.analysis.flux() if self.options["color_by"] == "committor" else None
        return self.analysis.named(), flux, self.analysis.selected(), self.picked

    def scene(self, size: Size) -> ChartGrid:
        named, flux, selected, picked = self.inputs()
        committors = None if flux is None else flux.forward_committor
        return projection_scene(
            self._landscape(), named, self.options["color_by"], committors, self.options["run"], selected, picked
        )

    def pick(self, panel: str, x: float, y: float) -> Pick:
        """The nearest frame that is in the model and, if any has a structure, has one."""
        data, named, representatives = self._data, self.analysis.named(), self.analysis.representatives
        micro = named.stage.micro
        assert micro is not None
        frames = data.spread_frames(_MOST_CANDIDATES) if representatives is None else representatives.numbers
        groups = np.append(named.macro.of_labels(micro.labels), -1)[micro.codes[frames]]
        if panel == MAP:
            land, values = self._landscape(), data.features_at(frames)
            distances = land.across.distances(values[:, land.across.column], x) ** 2
            distances += 0 if land.is_curve else land.up.distances(values[:, land.up.column], y) ** 2
        else:
            runs, within = data.locate(frames)
            distances = np.abs(within * data.dt - x) + np.where(runs == self.options["run"], 0, np.inf)
        nearest = int(np.where(groups >= 0, distances, np.inf).argmin())
        return Pick(named.names[groups[nearest]], int(frames[nearest]))

    def lasso(self, corners: list[list[float]]) -> list[Any]:
        """The microstates that have most of their frames inside."""
        land = self._landscape()
        inside = inside_polygon(*land.points(), corners) @ land.weights
        chosen = self.analysis.model().states[inside > land.weights.sum(axis=0) / 2]
        if not len(chosen):
            raise InputError("No microstate has most of its frames inside the lasso. Draw a larger one.")
        return list(chosen.tolist())
