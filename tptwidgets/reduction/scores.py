"""Comparing features or microstates by their VAMP-2 score on data that was left out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._base import checks
from .._base.limits import require_at_most
from .._base.results import Result, Summary
from .._base.threads import single_threaded
from .._base.types import Floats
from .._base.units import format_time, lag_in_frames, seconds
from ..data.conversion import as_trajectories
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..io.tables import Table, Tabular
from ..states.microstates import GivenStates, Microstates
from .moments import N_FOLDS, FeatureBasis, Moments, fold_moments
from .solving import held_out_scores

_MOST_STATES = 3000


class Scores(Result, Tabular, Mapping[str, float]):
    """A mapping from each candidate's name to its VAMP-2 score. Made by `score`. Higher is better.

    Attributes
    ----------
    names
        The candidates, in the order given.
    scores, errors
        The mean over the folds, and its standard error.
    folds
        The score of each candidate (rows) on each fold.
    best
        The name with the highest score.
    """

    def __init__(self, found: Mapping[str, Floats], lag_text: str, n_components: int) -> None:
        self.names, self.folds = tuple(found), np.array(list(found.values()))
        self.scores, self.errors = self.folds.mean(axis=1), self.folds.std(axis=1, ddof=1) / self.folds.shape[1] ** 0.5
        self.best = self.names[int(self.scores.argmax())]
        self._title = f"VAMP-2 scores of {n_components} processes at a lag of {lag_text}"

    def __getitem__(self, name: str) -> float:
        return float(dict(zip(self.names, self.scores, strict=True))[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def table(self) -> Table:
        """A row per candidate.

        Returns
        -------
        Table
        """
        rows = zip(map(str, self.names), self.scores.tolist(), self.errors.tolist(), strict=True)
        return Table(("candidate", "score", "standard error"), rows)

    def _summary(self) -> Summary:
        summary = self.table().summary(self._title, 30)
        summary.facts["best"] = str(self.best)
        return summary


def _state_moments(micro: Microstates, lag: int) -> list[Moments]:
    n, found, size = len(micro.labels), [], micro.chunk_frames()
    require_at_most(n, _MOST_STATES, "The number of microstates to score", "Use fewer.")
    for blocks in micro.data.sampling.folds(lag, N_FOLDS):
        sums, pairs = np.zeros((3, n, n)), 0.0
        for run, starts in blocks:
            for start in range(starts.start, starts.stop, size):
                first = int(micro.data.bounds[run]) + start
                x, y = (micro.shares(at, at + min(size, starts.stop - start)) for at in (first, first + lag))
                known = x.sum(axis=0) * y.sum(axis=0)
                x, y, pairs = x * known, y * known, pairs + known.sum()
                for target, (one, other) in zip(sums, ((x, x), (x, y), (y, y)), strict=True):
                    target[:] = target + one @ other.T
        found.append(Moments(max(pairs, 1), sums[1].sum(axis=1), sums[1].sum(axis=0), *sums))
    return found


@single_threaded
def fold_scores(
    given: Trajectories | Microstates, lag: int, n: int, executor: Executor | None = None, most: int | None = None
) -> Floats:
    if isinstance(given, Microstates):
        return held_out_scores(_state_moments(given, lag), n)[:, -1]
    return held_out_scores(fold_moments(given, FeatureBasis.of(given), lag, False, executor, most), n)[:, -1]


def score(candidates: Any, lag: int | str = 5, n_components: int = 5, *, executor: Executor | None = None) -> Scores:
    """How much slow motion each set of features or microstates resolves (Wu and Noé, J. Nonlinear Sci. 2020).

    The runs, or blocks of long runs, are dealt into five folds. Each fold is scored with the slow processes that the
    other four give, so that a candidate gains nothing by following noise. The score is 1 plus the sum of the
    processes' squared singular values.

    Parameters
    ----------
    candidates
        A mapping from name to features or microstates of the same trajectories; or one of those alone.
    lag
        In frames, or as a time such as "2 ns".
    n_components
        How many slow processes count. The score is at most 1 more than this.
    executor
        Any `concurrent.futures` executor, to work on the trajectories in parallel.

    Returns
    -------
    Scores

    Examples
    --------
    >>> data = tw.datasets.ww_domain()
    >>> tw.score({kind: tw.featurize(data, kind) for kind in ("torsions", "contacts")}, lag=5).best
    'contacts'
    """
    named = dict(candidates) if isinstance(candidates, Mapping) else {"data": candidates}
    if not named:
        raise InputError("There is nothing to score. Give candidates by name, such as {'contacts': features}.")
    n, found, times = checks.whole(n_components, "n_components"), {}, dict[float, str]()
    lengths: list[Floats] = []
    for name, given in named.items():
        own = given if isinstance(given, Microstates) else as_trajectories(given)
        own = GivenStates(own) if isinstance(own, Trajectories) and not own.n_features else own
        data = own.data if isinstance(own, Microstates) else own
        frames = lag_in_frames(lag, data.dt, data.unit)
        lengths.append(data.lengths / frames)
        if len(data) != len(lengths[0]) or not np.allclose(lengths[0], lengths[-1], rtol=0.02, atol=1):
            raise InputError(
                f"{name!r} has other runs than the rest, or another time step. Scores compare only on the same "
                "trajectories, at a lag such as '2 ns'."
            )
        if (length := seconds(data.unit)) and times and not np.isclose(frames * data.dt * length, max(times), atol=0):
            raise InputError(f"{name!r} has another time step than the rest. Give the lag as a time, such as '2 ns'.")
        times |= {frames * data.dt * length: name} if length else {}
        found[name] = fold_scores(own, frames, n, executor)
    if len({len(scores) for scores in found.values()}) > 1 or len(found[name]) < 2:
        raise InputError("There are too few frames to leave some out. Use a shorter lag, or more data.")
    return Scores(found, format_time(frames * data.dt, data.unit), n)
