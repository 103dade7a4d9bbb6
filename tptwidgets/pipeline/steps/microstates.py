"""From frames to microstates, and those at another width."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base import checks
from ..._base.cache import Cache
from ..._base.results import counted
from ..._base.types import Array
from ..._base.units import format_time
from ...data.trajectories import Trajectories
from ...errors import InputError
from ...states.clustering import cluster
from ...states.fuzzy import FuzzyPartition
from ...states.microstates import GivenStates, Microstates
from ..inputs import Inputs
from ..parameters import Number
from ..run import Run
from ..step import Kept, Report, Step

_COMPONENTS = 25
#: In more dimensions, so few Gaussians can't resolve the states.
_MOST_MIXTURE_FEATURES = 12
_CLUSTERED_FRAMES = 50_000


def _never_change(features: list[Array]) -> bool:
    first = next(run[0] for run in features if len(run))
    return all((run[-1:] == first).all() and (run == first).all() for run in features)


class ChooseMicrostates(Step):
    name, when_given = "microstates", "the microstates are given"

    def given(self, inputs: Inputs) -> Microstates | None:
        return inputs.micro

    def input(self, run: Run) -> Trajectories | None:
        return run.inputs.data

    def compute(self, data: Trajectories, report: Report) -> Microstates:
        if data.states is not None:
            return GivenStates(data)
        if data.features is not None and _never_change(data.features):
            raise InputError(
                "The features never change: every frame has the same values. Choose features that vary, such as "
                "contacts with a longer cutoff."
            )
        if data.features is None or len(data.feature_names) > _MOST_MIXTURE_FEATURES:
            report("Clustering")
            n_states = min(max(round(data.n_frames**0.5), 2), 1000, data.n_frames)
            return cluster(data, n_states, stride=-(-data.n_frames // _CLUSTERED_FRAMES))
        report("Fitting the Gaussian mixture")
        distinct = len(np.unique(data.features_at(data.spread_frames(10_000)), axis=0))
        return FuzzyPartition.fit(data, min(_COMPONENTS, max(data.n_frames // 20, 2), max(distinct // 2, 2)))

    def sentences(self, run: Run) -> list[str]:
        if (micro := run.microstates) is None:
            return []
        data = micro.data
        return [
            f"The {data.n_frames:,} frames of {counted(len(data), 'trajectory', 'trajectories')}, "
            f"{format_time(data.dt, data.unit, 6)} apart, were {micro.description()}."
        ]


class Sigma(Number):
    """The mixture's width, in the features' unit."""

    name, title, place = "sigma", "Mixture width", "top"

    def why_absent(self, run: Run) -> str | None:
        return None if self.mark(run) else "the microstates are not a Gaussian mixture"

    def check(self, run: Run, value: Any) -> float:
        return checks.positive(value, self.name)

    def suggest(self, run: Run) -> float:
        return run.result("microstates").width

    def mark(self, run: Run) -> float:
        return run.result("microstates").likeliest_width

    def stops(self, run: Run) -> list[float]:
        likeliest = self.mark(run)
        return [float(f"{likeliest * 2 ** (step / 12):.3g}") for step in range(-12, 25) if step]

    def text(self, run: Run, value: float) -> str:
        return run.inputs.trajectories.width_text(value)


class Width(Step):
    name, parameters, capacity = "width", (Sigma(),), 64

    def given(self, inputs: Inputs) -> Microstates | None:
        return None if inputs.model is None else inputs.micro

    def input(self, run: Run) -> Microstates:
        return run.result("microstates")

    def compute(self, micro: Microstates, report: Report, sigma: float | None) -> Microstates:
        if sigma is None or sigma == micro.width:
            return micro
        report("Refitting the mixture")
        return micro.at_width(sigma)

    def save_memory(self, cache: Cache[Kept], latest: Microstates) -> None:
        for kept in cache.values():
            if kept.result is not latest:
                kept.result.release()
