from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .._base.steps import Steps
from .._base.types import Floats
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.steps.features import NAMES, choice_text, most_features, possible_kinds
from ..features.featurizing import featurize
from ..reduction.coordinates import SlowCoordinates
from ..reduction.scores import fold_scores
from ..scenes.chart_grid import ChartGrid
from ..scenes.features import SCORED_PROCESSES, features_scene
from ..workspace.snapshot import Snapshot
from .tab import Size, Tab

_MOST_PAIRS = 30_000


def _slow(now: Snapshot) -> SlowCoordinates | None:
    found = now.result("reduction")
    own = (each for each in now.fitted.data.lineage() if isinstance(each, SlowCoordinates))
    return next(own, None) if found is None else found.slow


def _lag(now: Snapshot) -> int:
    return slow.lag if (slow := _slow(now)) else now["lag"] or getattr(now.model, "lag", None) or 1


def _candidates(now: Snapshot) -> dict[str, tuple[Any, Callable[[], Any]]]:
    """By name: what a candidate is cached on, and how to get it."""
    data, micro, choice = now.inputs.trajectories, now.fitted, now["features"]
    own = next(each for each in micro.data.lineage() if not isinstance(each, SlowCoordinates))
    found: dict[str, tuple[Any, Callable[[], Any]]] = {}
    for kind in possible_kinds(now) if choice is not None else ():
        found[NAMES[kind]] = kind, partial(featurize, data, kind, most=most_features(data))
    if choice != "rmsd" and own.n_features:
        found["the features" if choice is None else choice_text(choice)] = choice or own, lambda: own
    return found | {"the microstates": (micro, lambda: micro)}


def _scores(now: Snapshot) -> dict[str, Job[Floats]]:
    lag, cache = _lag(now), now.cache("scores", 40)

    def steps(get: Callable[[], Any]) -> Steps[Floats]:
        yield
        return fold_scores(get(), lag, SCORED_PROCESSES, most=_MOST_PAIRS)

    return {name: cache.get((key, lag), partial(Job, steps(get))) for name, (key, get) in _candidates(now).items()}


class FeaturesTab(Tab):
    name, title, checks_model = "features", "Features", True

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        return (
            "trajectories with features" if data is None or (data.states is not None and not data.n_features) else None
        )

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        return list(_scores(now).values())

    def depends_on(self, now: Snapshot) -> Any:
        return now.fitted, _lag(now)

    def scene(self, now: Snapshot, size: Size) -> ChartGrid:
        data, choice = now.fitted.data, now["features"]
        scores = {name: job.result for name, job in _scores(now).items() if job.problem is None}
        in_use = "the features" if choice is None else choice_text(choice)
        return features_scene(scores, in_use, _lag(now), data, _slow(now), adjustable=now["n_components"] is not None)
