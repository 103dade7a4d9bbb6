"""From frames to microstates, and those at another width."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base import checks
from ..._base.cache import Cache
from ..._base.provenance import Call
from ..._base.results import counted
from ..._base.units import format_time
from ...data.streams import chunks_of
from ...data.trajectories import Trajectories
from ...errors import InputError
from ...reduction import SlowCoordinates
from ...states.centres import MAX_CLUSTERS
from ...states.clustering import Clustering, cluster
from ...states.fuzzy import FuzzyPartition
from ...states.microstates import Microstates
from ..inputs import Inputs
from ..parameters import Number, OneOf, Parameter
from ..pipeline import Run
from ..step import Kept, Report, Step
from .features import FEW_FEATURES

_COMPONENTS, _MOST_CLUSTERS, _CLUSTERED_FRAMES = 25, 500, 250_000
_CLUSTERED_STRUCTURES = 50_000


def _never_change(data: Trajectories) -> bool:
    first = data.features_at(data.spread_frames(100))
    chunks = (chunk for run in data.streams for chunk in chunks_of(run))
    return bool((first == first[0]).all()) and all((chunk == first[0]).all() for chunk in chunks)


def _by_structure(run: Run) -> bool:
    return run["features"] == "rmsd" or not run.result("components").n_features


class Partition(OneOf):
    """How frames become microstates: "kmeans", a "grid", or a "mixture" of Gaussians, which `sigma` implies."""

    name, title, place, slow, follows, clears = "partition", "Microstates by", "steps", True, True, ("sigma",)
    choices = {"kmeans": "k-means", "mixture": "Gaussian mixture", "grid": "grid"}

    def unused(self, run: Run) -> bool:
        return _by_structure(run)

    def suggested_from(self, run: Run) -> tuple[Trajectories, bool]:
        return run.result("components"), run.is_set("sigma")

    def suggest(self, run: Run) -> str:
        # In more dimensions, so few Gaussians can't resolve the states.
        data = run.result("features") or run.result("components")
        few = (data.origin if isinstance(data, SlowCoordinates) and data.origin else data).n_features <= FEW_FEATURES
        return "mixture" if few or run.is_set("sigma") else "kmeans"


class HowMany(Number):
    """The number of clusters or Gaussians; for a grid, roughly that of its cells."""

    name, title, place, slow, follows = "n_microstates", "Microstates", "steps", True, True

    def check(self, run: Run, value: Any) -> int:
        return checks.whole(value, self.name, 2, min(run.inputs.trajectories.n_frames, MAX_CLUSTERS))

    def suggested_from(self, run: Run) -> tuple[Trajectories, str | None]:
        return run.result("components"), run["partition"]

    def suggest(self, run: Run) -> int:
        data = run.result("components")
        if run["partition"] != "mixture":
            return min(max(round(data.n_frames**0.5), 2), _MOST_CLUSTERS, data.n_frames)
        distinct = len(np.unique(data.features_at(data.spread_frames(10_000)), axis=0))
        return min(_COMPONENTS, max(data.n_frames // 20, 2), max(distinct // 2, 2))

    def stops(self, run: Run) -> list[int]:
        top = min(run.inputs.trajectories.n_frames // 5, 200 if run["partition"] == "mixture" else 2000)
        return [n for n in (5, 10, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200, 300, 500, 750, 1000, 2000) if n <= top]

    def text(self, run: Run, value: int) -> str:
        return f"{value:,}"


class Seed(Parameter):
    """The seed of the random start of the clusters or Gaussians."""

    name, default = "seed", 0

    def check(self, run: Run, value: Any) -> int:
        return checks.whole(value, self.name, 0)


class ChooseMicrostates(Step):
    name, parameters, capacity = "microstates", (Partition(), HowMany(), Seed()), 12
    when_given = "the microstates are given"

    def given(self, inputs: Inputs) -> Microstates | None:
        return inputs.micro

    def input(self, run: Run) -> Trajectories:
        return run.result("components")

    def compute(self, data: Trajectories, report: Report, partition: str | None, **values: Any) -> Microstates:
        if partition is not None and _never_change(data):
            raise InputError(
                "The features never change: every frame has the same values. Choose features that vary, such as "
                "contacts with a longer cutoff."
            )
        report("Fitting the Gaussian mixture" if partition == "mixture" else "Clustering")
        call = _call(data, partition, **values)
        makers: dict[str | None, Any] = {"mixture": FuzzyPartition.fit, "grid": Clustering.from_grid}
        return makers.get(partition, cluster)(*call.args, **call.options)

    def record_call(self, result: Microstates, given: Trajectories, **values: Any) -> None:
        result.made_by = _call(given, **values)

    def save_memory(self, cache: Cache[Kept], latest: Microstates) -> None:
        cache.capacity = 3 if latest.data.n_frames > 300_000 else 12

    def brief(self, run: Run) -> str:
        return counted(len(run.result(self.name).labels), "Gaussian" if run["partition"] == "mixture" else "microstate")

    def sentences(self, run: Run) -> list[str]:
        if (micro := run.microstates) is None:
            return []
        data = micro.data
        frames = f"{data.n_frames:,} frames of {counted(len(data), 'trajectory', 'trajectories')}"
        return [
            *data.description(),
            f"The {frames}, {format_time(data.dt, data.unit, 6)} apart, were {micro.description()}.",
        ]


def _call(data: Trajectories, partition: str | None, n_microstates: int, seed: int) -> Call:
    options: dict[str, Any] = {"seed": seed} if seed else {}
    if partition == "mixture":
        return Call("tw.FuzzyPartition.fit", (data,), {"n_components": n_microstates} | options)
    if partition == "grid":
        return Call("tw.Clustering.from_grid", (data, max(round(n_microstates ** (1 / data.n_features)), 2)))
    most = _CLUSTERED_STRUCTURES if partition is None else min(_CLUSTERED_FRAMES, 20_000_000 // data.n_features)
    if (stride := min(-(-data.n_frames // most), max(data.n_frames // n_microstates, 1))) > 1:
        options["stride"] = stride
    how = {"metric": "rmsd"} if partition is None else {"method": "kmeans"}
    return Call("tw.cluster", (data, n_microstates), how | options)


class Sigma(Number):
    """The mixture's width, in the unit of the features or slow coordinates. It is None for clusters."""

    name, title, place, follows = "sigma", "Mixture width", "top", True

    def why_absent(self, run: Run) -> str | None:
        micro = run.inputs.micro
        return "the microstates are not a Gaussian mixture" if micro is not None and micro.width is None else None

    def unused(self, run: Run) -> bool:
        return run.fitted.width is None

    def check(self, run: Run, value: Any) -> float:
        return checks.positive(value, self.name)

    def suggested_from(self, run: Run) -> Microstates:
        return run.fitted

    def suggest(self, run: Run) -> float:
        assert run.fitted.width is not None
        return run.fitted.width

    def mark(self, run: Run) -> float:
        assert run.fitted.likeliest_width is not None
        return run.fitted.likeliest_width

    def stops(self, run: Run) -> list[float]:
        likeliest = self.mark(run)
        return [float(f"{likeliest * 2 ** (step / 12):.3g}") for step in range(-12, 25) if step]

    def text(self, run: Run, value: float) -> str:
        return run.fitted.data.width_text(value)


class Width(Step):
    name, parameters, capacity = "width", (Sigma(),), 64

    def given(self, inputs: Inputs) -> Microstates | None:
        return None if inputs.model is None else inputs.micro

    def input(self, run: Run) -> Microstates:
        return run.fitted

    def compute(self, micro: Microstates, report: Report, sigma: float | None) -> Microstates:
        if sigma is None or sigma == micro.width:
            return micro
        report("Refitting the mixture")
        return micro.at_width(sigma)

    def save_memory(self, cache: Cache[Kept], latest: Microstates) -> None:
        for kept in cache.values():
            if kept.result is not latest:
                kept.result.release()
