"""From features to slow coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.provenance import Call
from ..._base.results import counted
from ...data.trajectories import Trajectories
from ...markov.timescales import lag_ladder
from ...reduction.coordinates import SlowCoordinates, overfitting_notices, reduced
from ..inputs import Inputs
from ..parameters import Number
from ..pipeline import Run
from ..step import Report, Step
from .features import FEW_FEATURES
from .model import Lag

MOST_COMPONENTS = 16
#: Features whose spreads differ by more than this factor are taken to have unlike units.
_UNLIKE = 20
#: In frames: what is still correlated after this long counts as slow.
_GLANCE = 3


@dataclass(frozen=True, eq=False)
class Reduced:
    """More coordinates than are likely to be wanted, and how many are worth keeping."""

    slow: SlowCoordinates
    worth: Callable[[], int]


def _drowned(data: Trajectories) -> bool:
    """Whether a slow direction is a small part of the variance, so that clusters would follow the noise."""
    starts = data.spread_frames(2000)
    starts = starts[starts + _GLANCE < data.bounds[data.locate(starts)[0] + 1]]
    if len(starts) < 50 * data.n_features or data.n_features < 2:
        return False
    x, y = ((own := data.features_at(frames)) - own.mean(axis=0) for frames in (starts, starts + _GLANCE))
    now, later = x.T @ x + y.T @ y, x.T @ y + y.T @ x
    slowest = np.linalg.eigvals(np.linalg.pinv(now) @ later).real.max()
    return bool(slowest > 0.5 and later.trace() < 0.35 * slowest * now.trace())


def _needs_reduction(data: Trajectories) -> bool:
    if data.n_features > FEW_FEATURES or len({feature.unit for feature in data.feature_info}) > 1:
        return True
    if data.origin is not None or data.periods.all():
        return len(set(data.periods.tolist())) > 1
    spreads = data.features_at(data.spread_frames(2000)).std(axis=0)
    unlike = data.periods.any() or spreads.max() > _UNLIKE * spreads[spreads > 0].min(initial=np.inf)
    return bool(unlike or _drowned(data))


def reduces(run: Run) -> bool:
    if "components" in run.pipeline.pinned or run.values.get("n_components") == 0 or run["features"] == "rmsd":
        return False
    data = run.result("features")
    asked = run.is_set("n_components") or run.is_set("tica_lag")
    return data.n_features > 0 and (asked or run.cache("needs reduction", 4).get(data, lambda: _needs_reduction(data)))


class TicaLag(Lag):
    """The lag of TICA, in frames or as a time. It is None while the features are used as they are."""

    name, title, place, leads, slow, follows = "tica_lag", "TICA lag", "steps", False, True, True
    clears = ("sigma",)

    def unused(self, run: Run) -> bool:
        return not reduces(run)

    def suggested_from(self, run: Run) -> Trajectories:
        return run.result("features")

    def suggest(self, run: Run) -> int:
        """More data sees slower processes, and a short run must still give many pairs. A lag that hides all is cut."""
        data = run.inputs.trajectories
        usual = np.average(data.lengths, weights=data.lengths)
        stops = lag_ladder(data, (1, 2, 3, 5))
        lag = max(stop for stop in stops if stop <= max(min(usual / 35, data.n_frames**0.5 / 30), 1))
        slowest = run.result("reduction", tica_lag=lag).slow.timescales[0] / data.dt
        return lag if slowest > 3 * lag else max(stop for stop in stops if stop <= max(min(slowest / 5, lag), 1))

    def stops(self, run: Run) -> list[int]:
        return lag_ladder(run.inputs.trajectories, (1, 2, 3, 5, 7))


class Reduce(Step):
    name, parameters, capacity = "reduction", (TicaLag(),), 6

    def input(self, run: Run) -> Trajectories:
        return run.result("features")

    def compute(self, data: Trajectories, report: Report, tica_lag: int | None) -> Reduced | None:
        if tica_lag is None:
            return None
        report("Finding slow coordinates")
        projection, worth = reduced(data, "TICA", tica_lag, MOST_COMPONENTS, None)
        slow = SlowCoordinates(data, projection, projection.of(data, None))
        return Reduced(slow.with_notices([*data.notices, *overfitting_notices(data, tica_lag)]), worth)

    def record_call(self, result: Reduced | None, given: Trajectories, **values: Any) -> None:
        if result is not None:
            _record_tica(result.slow)

    def save_memory(self, cache: Any, latest: Reduced | None) -> None:
        large = latest is not None and (latest.slow.n_frames > 300_000 or len(latest.slow.projection.vectors) > 500)
        cache.capacity = 2 if large else 6


def _record_tica(slow: SlowCoordinates) -> None:
    slow.made_by = Call("tw.tica", (slow.origin,), {"lag": slow.lag, "n_components": slow.n_components})


class Components(Number):
    """How many slow coordinates are kept, if the features span that many.

    0 uses the features as they are, and it is None where they are by default.
    """

    name, title, place, slow, follows, clears = "n_components", "Slow coordinates", "steps", True, True, ("sigma",)

    def check(self, run: Run, value: Any) -> int:
        return checks.whole(value, self.name, 0, MOST_COMPONENTS)

    def unused(self, run: Run) -> bool:
        return not reduces(run) and run.values.get(self.name) != 0

    def suggested_from(self, run: Run) -> Trajectories | None:
        return run.result("features") if reduces(run) else None

    def suggest(self, run: Run) -> int:
        """At the suggested lag, so that it stays put while the lag is varied."""
        return run.result("reduction", tica_lag=run.suggestion("tica_lag")).worth() if reduces(run) else 0

    def shown(self, run: Run) -> int | None:
        if run.why_absent(self.name) or run["features"] == "rmsd":
            return None
        return min(int(run[self.name]), self.stops(run)[-1]) if run[self.name] else 0

    def mark(self, run: Run) -> int | None:
        return super().mark(run) if reduces(run) or not run.is_set(self.name) else None

    def stops(self, run: Run) -> range:
        data = run.result("features")
        return range(min(data.n_features + np.count_nonzero(data.periods), MOST_COMPONENTS) + 1)

    def text(self, run: Run, value: int) -> str:
        return str(value or "none")


class Keep(Step):
    name, parameters, capacity, when_given = "components", (Components(),), 12, "the slow coordinates are given"

    def given(self, inputs: Inputs) -> Trajectories | None:
        return inputs.data if isinstance(inputs.data, SlowCoordinates) else None

    def input(self, run: Run) -> Reduced | Trajectories:
        return run.result("reduction") or run.result("features")

    def compute(self, given: Reduced | Trajectories, report: Report, n_components: int | None) -> Trajectories:
        if not isinstance(given, Reduced):
            return given
        return given.slow.first(n_components or given.worth())

    def record_call(self, result: Trajectories, given: Reduced | Trajectories, **values: Any) -> None:
        if isinstance(given, Reduced) and isinstance(result, SlowCoordinates):
            _record_tica(result)

    def brief(self, run: Run) -> str | None:
        data = run.result(self.name)
        return counted(data.n_features, "slow coordinate") if isinstance(data, SlowCoordinates) else None
