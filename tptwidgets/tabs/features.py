from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .._base.types import Floats
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.methods_text import features_title
from ..analysis.pipeline import Pipeline
from ..analysis.store import Key
from ..features.featurizing import featurize
from ..reduction.coordinates import SlowCoordinates
from ..reduction.scores import fold_scores
from ..scenes.chart_grid import ChartGrid
from ..scenes.features import SCORED_PROCESSES, features_scene
from ..suggest.features import most_features
from ..workspace.snapshot import Snapshot
from .tab import Size, Tab

_MOST_PAIRS = 30_000


def _slow(pipeline: Pipeline) -> SlowCoordinates | None:
    discretization = pipeline.discretization
    if discretization.reduction is not None:
        return discretization.reduction.slow
    return next((data for data in discretization.fitted.data.lineage() if isinstance(data, SlowCoordinates)), None)


def _lag(pipeline: Pipeline) -> int:
    slow = _slow(pipeline)
    return slow.lag if slow is not None else pipeline.lag or pipeline.model.lag or 1


def _title_in_use(pipeline: Pipeline) -> str:
    choice = pipeline.discretization.features
    return "the features" if choice is None else features_title(choice)


def _scores(pipeline: Pipeline) -> dict[str, Job[Floats]]:
    """By the candidate's title."""
    subject = pipeline.subject
    discretization = pipeline.discretization
    lag = _lag(pipeline)
    data, choice = pipeline.inputs.trajectories, discretization.features

    def job(key: Key, candidate: Callable[[], Any]) -> Job[Floats]:
        def score() -> Floats:
            return fold_scores(candidate(), lag, SCORED_PROCESSES, most=_MOST_PAIRS)

        return subject.store.get(key, lambda: Job.in_one_step(score))

    jobs = {}
    if choice != "rmsd" and discretization.unreduced.n_features:
        in_use = job(subject.key.then("feature scores", choice, lag), lambda: discretization.unreduced)
    else:
        in_use = None
    for kind in subject.feature_kinds if choice is not None else ():
        candidate = partial(featurize, data, kind, most=most_features(data))
        jobs[features_title(kind)] = job(subject.key.then("feature scores", kind, lag), candidate)
    if in_use is not None:
        jobs[_title_in_use(pipeline)] = in_use
    jobs["the microstates"] = job(
        discretization.fitted_key.then("microstate scores", lag), lambda: discretization.fitted
    )
    return jobs


class FeaturesTab(Tab):
    name = "features"
    title = "Features"
    checks_model = True

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        has_only_labels = data is None or (data.states is not None and not data.n_features)
        return "trajectories with features" if has_only_labels else None

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        return list(_scores(snapshot.pipeline).values())

    def depends_on(self, snapshot: Snapshot) -> Any:
        return snapshot.pipeline.discretization.fitted, _lag(snapshot.pipeline)

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid:
        pipeline = snapshot.pipeline
        discretization = snapshot.pipeline.discretization
        return features_scene(
            {title: job.result for title, job in _scores(pipeline).items() if job.problem is None},
            _title_in_use(pipeline),
            _lag(pipeline),
            discretization.fitted.data,
            _slow(pipeline),
            adjustable=discretization.n_components is not None,
        )
