"""What all estimators share: counting at a lag, and keeping the states that are connected."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._base import checks
from ..._base.labels import Labels, listing
from ..._base.matrices import row_sums, submatrix
from ..._base.results import counted, percent
from ..._base.types import Floats, Ints, Sparse
from ...states.microstates import Microstates
from ..counts import COUNTINGS, connected_rows, count_matrix
from ..overlap import really_connected
from .reversible import Estimate

#: A fuzzy state with this many times more of the population than of the counts is remarked on.
_INFLATION_FACTOR = 3


@dataclass(frozen=True)
class Fit:
    """An estimate on the connected microstates, with the counts between them."""

    estimate: Estimate
    counts: Sparse
    labels: Labels
    #: The share of the frames that are in those states.
    coverage: float
    notices: list[str]
    #: Whether a well was left out because only stray frames join it to the rest.
    lacks_touched_well: bool
    #: The microstates that were counted, if the estimator had to mend those that it was given.
    micro: Microstates | None = None


@dataclass(frozen=True)
class Estimator(ABC):
    """A value: equal estimators give equal models. A subclass says how counts become a matrix."""

    name: ClassVar[str]
    #: How a Methods paragraph goes on after "was estimated".
    description: ClassVar[str]

    counting: str = "sliding"
    min_counts: float = 0

    def __post_init__(self) -> None:
        checks.choice(self.counting, "counting", COUNTINGS)
        checks.positive(self.min_counts, "min_counts", or_zero=True)

    @abstractmethod
    def estimate(self, counts: Sparse) -> Estimate:
        """From the counts between connected states."""

    @abstractmethod
    def posterior(self, counts: Sparse, seed: int) -> Iterator[Callable[[], Estimate]]:
        """Functions that each give one draw from the posterior, without end. The counts must be independent."""

    def arguments(self) -> dict[str, str | float]:
        """Those of `MSM.estimate` that give this estimator."""
        return {"estimator": self.name, "counting": self.counting, "min_counts": self.min_counts}

    def fit(self, micro: Microstates, lag: int, executor: Executor | None = None) -> Fit:
        """`lag` is in frames."""
        counts = count_matrix(micro, lag, self.counting, executor)
        connection = really_connected(micro, lag)
        rows = connection.rows
        candidates = submatrix(counts, rows) if len(rows) < counts.shape[0] else counts
        rows = rows[connected_rows(candidates, self.min_counts)]
        counts = submatrix(counts, rows)
        labels = Labels(micro.labels, frames=micro).keeping(rows)
        estimate = self.estimate(counts)

        coverage = coverage_of(micro, rows, lag)
        notices = [*micro.data.notices, *micro.notices, *connection.notices, *coverage_notices(micro, lag, coverage)]
        if micro.width is not None and estimate.populations is not None:
            notices += _inflation_notices(estimate.populations, counts, labels)
        return Fit(estimate, counts, labels, coverage, notices, connection.lacks_touched_well)


def coverage_of(micro: Microstates, rows: Ints, lag: int) -> float:
    data = micro.data
    is_whole_mixture = micro.width is not None and len(rows) == len(micro.labels)
    frames = data.n_frames if is_whole_mixture else micro.visits[rows].sum()
    too_short = data.sampling.pairs_per_run(lag) == 0
    if too_short.any():
        frames -= np.isin(micro.codes[np.repeat(too_short, data.lengths)], rows).sum()
    share = max(float(frames / data.n_frames), 0.0)
    return share if share < 1 - 1e-9 else 1.0


def coverage_notices(micro: Microstates, lag: int, coverage: float) -> list[str]:
    n_too_short = int((micro.data.sampling.pairs_per_run(lag) == 0).sum())
    notices = []
    if coverage < 1:
        in_short_runs = ", in runs that are too short," if n_too_short else ""
        notices.append(f"{percent(1 - coverage)} of the frames are unassigned{in_short_runs} or in trimmed states.")
    if n_too_short:
        notices.append(f"{counted(n_too_short, 'trajectory', 'trajectories')} no longer than the lag gave no counts.")
    return notices


def _inflation_notices(populations: Floats, counts: Sparse, labels: Labels) -> list[str]:
    """Overlap connects a fuzzy state that the data enters and never leaves, so trimming doesn't catch it."""
    loads = row_sums(counts + counts.T) / (2 * counts.sum())
    inflated = populations > _INFLATION_FACTOR * loads
    if not inflated.any():
        return []
    return [
        f"Components {listing(labels.values[inflated])} hold {percent(loads[inflated].sum())} of the frames but "
        f"{percent(populations[inflated].sum())} of the equilibrium population: the data seldom or never leaves "
        "them. For long runs at equilibrium, the symmetrized estimator is steadier."
    ]
