"""Slow coordinates by TICA and VAMP."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from .._base import checks
from .._base.provenance import recorded
from .._base.results import Summary, counted, read_only
from .._base.threads import single_threaded
from .._base.types import Array, Floats
from .._base.units import format_time, lag_in_frames
from ..data.conversion import Data, as_trajectories
from ..data.feature import Feature
from ..data.streams import FeatureRun, by_run, chunks_together, each_batch
from ..data.trajectories import Trajectories
from ..errors import InputError
from .moments import FeatureBasis, Moments, fold_moments, total
from .solving import held_out_scores, solve

MOST_SUGGESTED = 10
_VALUES_TOGETHER = 1 << 19
_SOURCES = {
    "TICA": "time-lagged independent component analysis (Pérez-Hernández et al., J. Chem. Phys. 2013)",
    "VAMP": "the variational approach for Markov processes (Wu and Noé, J. Nonlinear Sci. 2020)",
}


@dataclass(frozen=True, eq=False)
class Projection:
    """A fitted map from features to slow coordinates."""

    method: str
    lag: int
    periods: Floats
    mean: Floats
    #: A column for each coordinate, scaled by its eigenvalue.
    vectors: Floats
    eigenvalues: Floats
    correlations: Floats

    def first(self, n: int) -> Projection:
        cut = {name: getattr(self, name)[..., :n] for name in ("vectors", "eigenvalues", "correlations")}
        return replace(self, **cut)

    def __call__(self, runs: list[FeatureRun], advance: Callable[[int], Any]) -> Array:
        basis, parts = FeatureBasis(self.periods, self.mean), []
        for chunk in chunks_together(runs):
            parts.append(basis(chunk) @ self.vectors)
            advance(len(chunk))
        return np.concatenate(parts) if parts else np.empty((0, self.vectors.shape[1]))

    def of(self, data: Trajectories, executor: Executor | None) -> list[Array]:
        runs = data.streams if executor else data.feature_runs("")
        lengths, most = data.lengths.tolist(), _VALUES_TOGETHER // len(self.vectors)
        return by_run(each_batch(self, runs.__getitem__, lengths, most, "Projecting", executor), lengths)


class SlowCoordinates(Trajectories, internal="first projection"):
    """Trajectories whose features are slow coordinates. Made by `tica` or `vamp`, and accepted wherever data is.

    Each coordinate has mean 0, and its eigenvalue as its standard deviation, so that distances reflect how slowly
    frames turn into one another (Noé and Clementi, J. Chem. Theory Comput. 2015).

    Attributes
    ----------
    coordinates
        A (frames, n_components) array for each trajectory.
    eigenvalues
        Each coordinate's autocorrelation at the lag; for VAMP, its singular value.
    timescales
        −τ/ln λ for each, in `unit`.
    correlations
        The correlation of each of the original features (rows) with each coordinate. For an angle, it is that of the
        best mix of its cosine and sine.
    lag
        In frames.
    """

    _title = "SlowCoordinates"

    def __init__(self, origin: Trajectories, projection: Projection, runs: list[Array]) -> None:
        self.projection, self.lag, self.n_components = projection, projection.lag, len(projection.eigenvalues)
        self.eigenvalues, self.correlations = projection.eigenvalues, projection.correlations
        prefix = "TIC" if projection.method == "TICA" else projection.method
        info = [Feature(f"{prefix} {at + 1}") for at in range(self.n_components)]
        self.derive(origin, [read_only(run) for run in runs], info)

    @property
    def coordinates(self) -> list[Array]:
        return self.needs_features("")

    @property
    def timescales(self) -> Floats:
        with np.errstate(divide="ignore"):
            return self.lag * self.dt / np.abs(np.log(np.abs(self.eigenvalues).clip(max=1)))

    def first(self, n: int) -> SlowCoordinates:
        if n >= self.n_components:
            return self
        assert self.origin is not None
        result = SlowCoordinates(self.origin, self.projection.first(n), [run[:, :n] for run in self.coordinates])
        return result.with_notices(self.notices)

    @recorded(".transform")
    def transform(self, other: Any, *, executor: Executor | None = None) -> SlowCoordinates:
        """A second system in these coordinates. The eigenvalues and correlations stay those of the first.

        Parameters
        ----------
        other
            Data with the same features; or with structures, if these features were made by `featurize`.
        executor
            Any `concurrent.futures` executor, to work on the trajectories in parallel.

        Returns
        -------
        SlowCoordinates
        """
        assert self.origin is not None
        given = as_trajectories(other)
        data = self.origin.through(given.origin if isinstance(given, SlowCoordinates) and given.origin else given)
        if data.n_features != self.origin.n_features:
            raise InputError(
                f"The coordinates were made of {counted(self.origin.n_features, 'feature')}, and this data has "
                f"{data.n_features:,}. Give it the same features."
            )
        return SlowCoordinates(data, self.projection, self.projection.of(data, executor))

    def through(self, other: Trajectories, executor: Executor | None = None) -> Trajectories:
        assert self.origin is not None
        if isinstance(other, SlowCoordinates):
            ready = np.array_equal(other.projection.vectors, self.projection.vectors)
        else:
            ready = other.n_features == self.n_features != self.origin.n_features and not other.automatic
        return other if ready else self.transform(other, executor=executor)

    def description(self) -> list[str]:
        assert self.origin is not None
        return [
            *self.origin.description(),
            f"The {counted(self.origin.n_features, 'feature')} were reduced to "
            f"{counted(self.n_components, 'slow coordinate')} by {_SOURCES[self.projection.method]} at a lag of "
            f"{format_time(self.lag * self.dt, self.unit, 6)}, and scaled as a kinetic map (Noé and Clementi, "
            "J. Chem. Theory Comput. 2015).",
        ]

    def _summary(self) -> Summary:
        assert self.origin is not None
        summary, info = super()._summary(), self.origin.feature_info
        summary.facts["lag"] = format_time(self.lag * self.dt, self.unit)
        summary.header, summary.n_rows = ("coordinate", "timescale", "follows most"), self.n_components
        summary.rows = [
            (name, format_time(time, self.unit), info[int(np.abs(column).argmax())].title)
            for name, time, column in zip(self.feature_names[:10], self.timescales, self.correlations.T, strict=False)
        ]
        return summary


def _correlations(basis: FeatureBasis, covariance: Floats, vectors: Floats) -> Floats:
    shared, variances, n = covariance @ vectors, covariance.diagonal(), len(basis.periods)
    found = shared[:n] / np.sqrt(np.where(variances[:n] > 0, variances[:n], np.inf))[:, None]
    for sine, cosine in enumerate(basis.owners[n:].tolist(), start=n):
        own = shared[both := [cosine, sine]]
        explained = (own * (np.linalg.pinv(covariance[np.ix_(both, both)]) @ own)).sum(axis=0)
        found[cosine] = np.sqrt(explained.clip(0)) * np.sign(own[np.abs(own).argmax(axis=0), range(own.shape[1])])
    return found.clip(-1, 1)


def worth_keeping(scores: Floats) -> int:
    """From the held-out scores of 1, 2, … coordinates: those that add 3% of what the first does, and at least two."""
    gains = np.diff(scores.mean(axis=0), prepend=1)
    enough = np.maximum.accumulate(gains[::-1])[::-1] >= 0.03 * gains.max()
    return max(int(enough.sum()), 2)


@single_threaded
def reduced(
    data: Trajectories, method: str, lag: int, n: int, executor: Executor | None
) -> tuple[Projection, Callable[[], int]]:
    """Up to `n` coordinates, and a function that finds how many are worth keeping."""
    if executor is None or not data.n_features:
        data.feature_runs(method)
    basis = FeatureBasis.of(data)
    folds = fold_moments(data, basis, lag, method == "TICA", executor)
    moments = total(folds)
    found = solve(moments, n)
    correlations = _correlations(basis, moments.covariances()[0], found.left)
    signs = np.where(correlations[np.abs(correlations).argmax(axis=0), range(len(found.values))] < 0, -1, 1)
    mean, vectors = basis.shift + moments.x / moments.n, found.left * signs * np.abs(found.values)
    projection = Projection(method, lag, data.periods, mean, vectors, found.values, correlations * signs)
    return projection, cache(partial(_worth, folds, len(found.values)))


@single_threaded
def _worth(folds: list[Moments], n: int) -> int:
    return min(worth_keeping(held_out_scores(folds, n)), n, MOST_SUGGESTED) if n > 2 else n


def overfitting_notices(data: Trajectories, lag: int) -> list[str]:
    pairs = int(data.sampling.pairs_per_run(lag).sum())
    text = (
        f"There are only {pairs:,} pairs of frames for {counted(data.n_features, 'feature')}, so the slow coordinates"
    )
    return [f"{text} partly follow noise. Use fewer features, or more data."] * (pairs < 10 * data.n_features)


def _slow(method: str, given: Any, lag: Any, n_components: int | None, executor: Executor | None) -> SlowCoordinates:
    data = as_trajectories(given)
    frames = lag_in_frames(lag, data.dt, data.unit)
    most = MOST_SUGGESTED if n_components is None else checks.whole(n_components, "n_components")
    projection, worth = reduced(data, method, frames, most, executor)
    n = worth() if n_components is None else len(projection.eigenvalues)
    notices = [*data.notices, *overfitting_notices(data, frames)]
    if n_components is not None and n < n_components:
        notices.append(f"The features span only {counted(n, 'direction')}, so there are that many coordinates.")
    projection = projection.first(n)
    return SlowCoordinates(data, projection, projection.of(data, executor)).with_notices(notices)


@recorded("tw.tica")
def tica(
    data: Data, lag: int | str = 5, n_components: int | None = None, *, executor: Executor | None = None
) -> SlowCoordinates:
    """The slowest linear combinations of the features (Pérez-Hernández et al., J. Chem. Phys. 2013).

    It solves C(τ)v = λC(0)v with symmetrized covariances, which are summed in chunks and never across runs. The
    features' units don't matter, and angles enter as cosine and sine.

    Parameters
    ----------
    data
        Features, as from `featurize` or `read`, or arrays.
    lag
        In frames, or as a time such as "2 ns".
    n_components
        By default from 2 to 10: those that add to the VAMP-2 score on runs or blocks that were left out.
    executor
        Any `concurrent.futures` executor. Features are then computed on it, and only sums and coordinates come back.

    Returns
    -------
    SlowCoordinates

    Examples
    --------
    >>> slow = tw.tica(tw.datasets.triserine(), lag="10 ps", n_components=3)
    >>> slow.coordinates[0].shape
    (12500, 3)
    """
    return _slow("TICA", data, lag, n_components, executor)


@recorded("tw.vamp")
def vamp(
    data: Data, lag: int | str = 5, n_components: int | None = None, *, executor: Executor | None = None
) -> SlowCoordinates:
    """As `tica`, but without symmetrizing, which suits runs far from equilibrium (Wu and Noé, J. Nonlinear Sci. 2020).

    Parameters
    ----------
    data
        Features, as from `featurize` or `read`, or arrays.
    lag
        In frames, or as a time such as "2 ns".
    n_components
        By default from 2 to 10: those that add to the VAMP-2 score on runs or blocks that were left out.
    executor
        Any `concurrent.futures` executor. Features are then computed on it, and only sums and coordinates come back.

    Returns
    -------
    SlowCoordinates
        The left singular functions, each scaled by its singular value.
    """
    return _slow("VAMP", data, lag, n_components, executor)
