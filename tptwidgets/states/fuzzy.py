"""A fuzzy partition of feature space (Schultheis et al., J. Chem. Theory Comput. 2005)."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from .._base import checks
from .._base.cache import Cache
from .._base.parallel import each
from .._base.provenance import recorded
from .._base.results import Summary, counted, percent, read_only
from .._base.types import Array, Floats, Ints
from .._base.units import number
from ..data.conversion import Data, as_trajectories
from ..data.trajectories import Trajectories
from ..errors import InputError, LimitError
from .coverage import Assignment, coverage_notices, warn_of_coverage
from .embedding import Embedding
from .microstates import Microstates, ShareJob
from .mixture import Mixture, MixtureFit, memberships, nearest_components

MAX_COMPONENTS = 2000
_FRAMES_PER_COMPONENT = 400
_FEWEST_FIT_FRAMES = 10_000
#: Arrays of up to this many numbers are kept; larger ones are recomputed in chunks.
_KEPT = 4_000_000
#: The same few samples of frames are asked for again and again, whenever macrostates are named or followed.
_REMEMBERED_SAMPLES = 8


@dataclass(frozen=True)
class _Family:
    """What the partitions of one data set at all widths share."""

    space: Embedding
    fit: MixtureFit
    likeliest: Mixture
    seed: int
    #: Those that the mixture is fitted on.
    frames: Ints
    #: All frames, embedded, if they are few enough.
    points: Floats | None

    @cached_property
    def latest_memberships(self) -> Cache[Floats]:
        """They are large and quick to compute, so only those at one width are kept."""
        return Cache(1)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "latest_memberships"}


def family_of(data: Trajectories, frames: Ints, seed: int, likeliest: Callable[[MixtureFit], Mixture]) -> _Family:
    sample = data.features_at(frames)
    space = Embedding(data.periods, sample)
    fit = MixtureFit(space.points(sample), space)
    mixture = likeliest(fit)
    small = data.n_frames * len(mixture.centres) <= _KEPT
    points = space.points(np.concatenate(data.needs_features(""), dtype=float)) if small else None
    return _Family(space, fit, mixture, seed, frames, points)


def _assign_run(space: Embedding, mixture: Mixture, size: int, run: Floats, advance: Callable[[int], Any]) -> Ints:
    codes = np.empty(len(run), np.int32)
    for start in range(0, len(run), size):
        codes[start : start + size] = nearest_components(space.points(run[start : start + size]), mixture)
        advance(min(size, len(run) - start))
    return codes


def _shares_in_run(space: Embedding, mixture: Mixture, run: Floats, start: int, stop: int) -> Floats:
    return memberships(space.points(run[start:stop].astype(float)), mixture)


class FuzzyPartition(Microstates, internal="family mixture"):
    """R Gaussians of equal weight and one width σ, whose memberships P(r|x) ∝ exp(-‖x - w_r‖²/2σ²) are microstates.

    Made by `FuzzyPartition.fit`. The microstates are labelled 0 to R - 1.

    Attributes
    ----------
    centers
        The (R, features) array of centres.
    sigma, likeliest_sigma
        The width, and the one of highest likelihood, in the features' unit.
    log_likelihood
        The mean per fitted frame.
    """

    def __init__(self, data: Trajectories, family: _Family, mixture: Mixture) -> None:
        self.data, self.family, self.mixture = data, family, mixture
        self.centers: Floats = family.space.features(mixture.centres)
        self.sigma, self.likeliest_sigma = mixture.sigma, family.likeliest.sigma
        self.width, self.likeliest_width = self.sigma, self.likeliest_sigma
        self.log_likelihood, self.converged = mixture.log_likelihood, mixture.converged
        self.labels = np.arange(len(self.centers))
        self._notices = [] if mixture.converged else ["The mixture's fit stopped before it converged."]

    @classmethod
    @recorded("tw.FuzzyPartition.fit")
    def fit(cls, data: Data, n_components: int = 25, sigma: float | None = None, seed: int = 0) -> FuzzyPartition:
        """Fit the centres, and the width unless `sigma` is given, by maximum likelihood.

        The fit uses 400 frames per component (at least 10,000), spread evenly over the data. Every frame then
        gets its memberships. Periodic features are measured along the chord of their circle.

        Parameters
        ----------
        data
            Trajectories with features, or arrays of features.
        n_components
            The number of Gaussians.
        sigma
            Their width, in the features' unit. By default, the likeliest.
        seed
            Of the random numbers.

        Returns
        -------
        FuzzyPartition

        Examples
        --------
        >>> round(tw.FuzzyPartition.fit(tw.datasets.triserine()).sigma)
        17
        """
        data = as_trajectories(data)
        data.needs_features("A fuzzy partition")
        n_components, seed = checks.whole(n_components, "n_components", 2), checks.whole(seed, "seed", 0)
        if n_components > MAX_COMPONENTS:
            raise LimitError(f"A fuzzy partition can have at most {MAX_COMPONENTS:,} components, not {n_components:,}.")
        if sigma is not None:
            checks.positive(sigma, "sigma")
        frames = data.spread_frames(max(_FEWEST_FIT_FRAMES, _FRAMES_PER_COMPONENT * n_components))
        if (distinct := len(np.unique(data.features_at(frames), axis=0))) <= n_components:
            raise InputError(
                f"{n_components} components need more than that many different frames, but there are {distinct}. "
                "Lower n_components. If the values are state labels, pass them as integers."
            )
        family = family_of(data, frames, seed, lambda fit: fit.likeliest(n_components, seed))
        result = cls(data, family, family.likeliest)
        return result if sigma is None else result.with_sigma(sigma)

    @recorded(".with_sigma")
    def with_sigma(self, sigma: float) -> FuzzyPartition:
        """The partition at another width. The centres are refitted, always starting from the likeliest fit.

        Parameters
        ----------
        sigma
            In the features' unit.

        Returns
        -------
        FuzzyPartition
        """
        sigma, family = checks.positive(sigma, "sigma"), self.family
        if not 1e-6 <= sigma / self.likeliest_sigma <= 1e6:
            raise InputError(f"sigma={sigma:g} is out of scale: the likeliest width is {self.likeliest_sigma:.3g}.")
        mixture = family.likeliest
        if sigma != mixture.sigma:
            mixture = family.fit.run(Mixture(mixture.centres, sigma), free_width=False, tolerance=1e-4)
        return FuzzyPartition(self.data, family, mixture)

    def chunk_frames(self) -> int:
        return max(1024, _KEPT // 4 // max(self.mixture.centres.shape))

    def _points(self, start: int, stop: int) -> Floats:
        family = self.family
        if family.points is not None:
            return family.points[:, start:stop]
        return family.space.points(self.data.features_at(np.arange(start, stop)))

    @property
    def _kept_memberships(self) -> Floats | None:
        n_frames, mixture = self.data.n_frames, self.mixture
        if n_frames * len(mixture.centres) > _KEPT:
            return None
        key = mixture.sigma, mixture.centres.tobytes()
        return self.family.latest_memberships.get(key, lambda: memberships(self._points(0, n_frames), mixture))

    def shares(self, start: int, stop: int) -> Floats:
        """P(r|x) for a stretch of all frames: a row per component."""
        kept = self._kept_memberships
        return memberships(self._points(start, stop), self.mixture) if kept is None else kept[:, start:stop]

    def share_jobs(self, portable: bool) -> list[ShareJob]:
        if not portable and self._kept_memberships is not None:
            return [(self.shares, span) for span in pairwise(self.data.bounds.tolist())]
        runs = self.data.needs_features("")
        return [(partial(_shares_in_run, self.family.space, self.mixture, run), (0, len(run))) for run in runs]

    @property
    def kin(self) -> object:
        return self.family

    def at_width(self, width: float) -> FuzzyPartition:
        return self.with_sigma(width)

    def description(self) -> str:
        return (
            f"partitioned in the space of {counted(len(self.data.feature_names), 'feature')} by a mixture of "
            f"{len(self.labels)} Gaussians of width {self.data.width_text(self.sigma)} "
            "(Schultheis et al., J. Chem. Theory Comput. 2005)"
        )

    def _nearest(self, points: Floats) -> Ints:
        return nearest_components(points, self.mixture)

    @cached_property
    def codes(self) -> Ints:
        codes = np.empty(self.data.n_frames, np.int32)
        for start, stop in self.stretches():
            codes[start:stop] = self._nearest(self._points(start, stop))
        return codes

    @cached_property
    def _recent_codes(self) -> Cache[Ints]:
        return Cache(_REMEMBERED_SAMPLES)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state.pop("_recent_codes", None)
        return state

    def codes_at(self, frames: Ints) -> Ints:
        """The last few answers are remembered and shared between callers, so they are read-only."""
        key = np.asarray(frames, dtype=np.int64).tobytes()
        return self._recent_codes.get(key, lambda: read_only(self._compute_codes_at(frames)))

    def _compute_codes_at(self, frames: Ints) -> Ints:
        family = self.family
        if family.points is not None:
            return self._nearest(family.points[:, frames])
        return self._nearest(family.space.points(self.data.features_at(frames)))

    @cached_property
    def visits(self) -> Array:
        return np.sum([self.shares(*stretch).sum(axis=1) for stretch in self.stretches()], axis=0)

    @property
    def loads(self) -> Floats:
        """The share of the data in each component. A very small one marks a rare region."""
        return read_only(self.visits / self.data.n_frames)

    def _with_same_features(self, given: Any) -> Trajectories:
        data = self.data.through(as_trajectories(given))
        runs = data.needs_features("Assigning to a fuzzy partition")
        if runs[0].shape[1] != self.centers.shape[1]:
            raise InputError(f"The partition has {self.centers.shape[1]} features and this data {runs[0].shape[1]}.")
        return data

    def _coverage_notices(self, other: Trajectories, codes: list[Ints]) -> list[str]:
        return coverage_notices(Assignment(self.data, self.codes), Assignment(other, np.concatenate(codes)))

    def memberships(self, data: Any = None) -> list[Floats]:
        """How much each frame belongs to each component, P(r|x).

        Parameters
        ----------
        data
            Data with the same features. By default, the fitted data.

        Returns
        -------
        list of array
            For each trajectory, a row per frame and a column per component.

        Warns
        -----
        DataWarning
            If many frames are where the fitted data has few or none.
        """
        frames = self._with_same_features(self.data if data is None else data)
        found = [memberships(self.family.space.points(run), self.mixture).T for run in frames.needs_features("")]
        if frames is not self.data:
            codes = [run.argmax(axis=1) for run in found]
            warn_of_coverage(self._coverage_notices(frames, codes))
        return found

    def assign(self, other_data: Any, *, executor: Executor | None = None) -> list[Ints]:
        """The component of largest membership for each frame of other data.

        Parameters
        ----------
        other_data
            Data with the same features, or with structures to compute them from.
        executor
            Any `concurrent.futures` executor, to work on the trajectories in parallel.

        Returns
        -------
        list of array
            The components' labels, for each trajectory.

        Warns
        -----
        DataWarning
            If many frames are where the fitted data has few or none.
        """
        other = self._with_same_features(other_data)
        work = partial(_assign_run, self.family.space, self.mixture, self.chunk_frames())
        codes = list(each(work, other.needs_features(""), other.lengths.tolist(), "Assigning", executor))
        warn_of_coverage(self._coverage_notices(other, codes))
        return codes

    def _summary(self) -> Summary:
        likeliest = (
            "the likeliest" if self.sigma == self.likeliest_sigma else f"likeliest {number(self.likeliest_sigma)}"
        )
        facts = {
            "width σ": f"{number(self.sigma)} ({likeliest})",
            "load per component": f"{percent(self.loads.min())} to {percent(self.loads.max())}",
            "centres fitted on": f"{len(self.family.frames):,} of {counted(self.data.n_frames, 'frame')}",
        }
        return Summary(f"FuzzyPartition: {counted(len(self.centers), 'component')}", facts)
