"""Implied timescales against lag."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._base import checks
from .._base.results import TABLE_ROWS, Result, Summary, counted
from .._base.types import Array, Counting, EstimatorName, Floats
from .._base.units import format_time, lag_in_frames
from ..data.conversion import Data
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..io.tables import Table, Tabular
from ..states.microstates import Microstates, as_microstates
from .estimators import Estimator, estimator_named
from .msm import MSM


@dataclass(frozen=True)
class LagPoint:
    """The timescales at one lag, padded with NaN."""

    lag: int
    timescales: Floats
    oscillating: Array
    #: Without the effect of overlap, for a fuzzy partition.
    corrected: Floats
    problem: str | None = None


class ImpliedTimescales(Result, Tabular, internal="dt points"):
    """Timescales at several lags. Made by `implied_timescales`.

    Attributes
    ----------
    lags, lag_times
        The lags in frames, and in `unit`.
    timescales
        A row per lag, slowest first, in `unit`. NaN where there is no model or no such process.
    oscillating
        Which of them come from a negative or complex eigenvalue.
    corrected
        For a fuzzy partition, `MSM.corrected_timescales` in the same form; else NaN.
    """

    def __init__(self, points: Sequence[LagPoint], data: Trajectories) -> None:
        self.lags = np.array([point.lag for point in points], dtype=int)
        self.points, self.dt = points, data.dt
        self.lag_times, self.unit = self.lags * data.dt, data.unit
        self.timescales: Floats = np.array([point.timescales for point in points])
        self.oscillating: Array = np.array([point.oscillating for point in points])
        self.corrected: Floats = np.array([point.corrected for point in points])
        self._notices = [f"No model at lag {point.lag}. {point.problem}" for point in points if point.problem]

    def table(self) -> Table:
        """A row per lag.

        Returns
        -------
        Table
        """
        header = [f"lag time ({self.unit})", *(f"t{at + 1} ({self.unit})" for at in range(self.timescales.shape[1]))]
        return Table(header, np.column_stack([self.lag_times, self.timescales]).tolist())

    def _summary(self) -> Summary:
        rows = [
            [format_time(lag, self.unit), *("–" if np.isnan(time) else format_time(time, self.unit) for time in times)]
            for lag, times in zip(self.lag_times[:TABLE_ROWS], self.timescales[:, :5], strict=False)
        ]
        header = ["lag time", *(f"t{index}" for index in range(1, len(rows[0])))]
        return Summary(f"Implied timescales at {counted(len(self.lags), 'lag')}", {}, header, rows, len(self.lags))


def lag_ladder(data: Trajectories, rungs: Sequence[float] = (1, 2, 3, 5, 7)) -> list[int]:
    """Round lags from one frame to a quarter of the longest trajectory, but at most a tenth of all frames."""
    top = max(min(int(data.lengths.max()) // 4, data.n_frames // 10), min(2, int(data.lengths.max()) - 1), 1)
    lags = {round(rung * 10**power) for power in range(len(str(top))) for rung in rungs}
    return sorted(lag for lag in lags if lag <= top)


def lag_point(micro: Microstates, lag: int, k: int, estimator: Estimator) -> LagPoint:
    timescales, oscillating, corrected = np.full(k, np.nan), np.zeros(k, dtype=bool), np.full(k, np.nan)
    try:
        model = MSM.from_microstates(micro, lag, estimator)
    except InputError as error:
        return LagPoint(lag, timescales, oscillating, corrected, str(error))
    found = model.timescales(k)
    timescales[: len(found)], oscillating[: len(found)] = found, model.oscillating(k)
    if micro.width is not None:
        found = model.corrected_timescales(k)
        corrected[: len(found)] = found
    return LagPoint(lag, timescales, oscillating, corrected)


def implied_timescales(
    data: Data | Microstates,
    lags: Iterable[int | str] | None = None,
    k: int = 9,
    estimator: EstimatorName = "reversible",
    counting: Counting = "sliding",
    min_counts: float = 0,
) -> ImpliedTimescales:
    """The slowest timescales at several lags, to choose a lag at which they have levelled off.

    A lag at which there is no model leaves a gap, with a notice (Prinz et al., J. Chem. Phys. 2011).

    Parameters
    ----------
    data, estimator, counting, min_counts
        As in `MSM.estimate`.
    lags
        In frames, or as times such as "2 ns". By default, round ones up to a quarter of the longest trajectory.
    k
        How many timescales.

    Returns
    -------
    ImpliedTimescales

    Examples
    --------
    >>> tw.implied_timescales(tw.cluster(tw.datasets.four_states(), 8), [1, 2, 5], k=2).timescales.shape
    (3, 2)
    """
    micro, k = as_microstates(data), checks.whole(k, "k")
    chosen = estimator_named(estimator, counting, min_counts)
    listed = lag_ladder(micro.data) if lags is None else np.atleast_1d(np.array(lags, dtype=object)).tolist()
    if not listed:
        raise InputError("lags is empty. Give at least one lag.")
    frames = [lag_in_frames(lag, micro.data.dt, micro.data.unit) for lag in listed]
    return ImpliedTimescales([lag_point(micro, lag, k, chosen) for lag in frames], micro.data)
