"""Does the model predict the data at longer times? (Prinz et al., J. Chem. Phys. 2011)"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._base import checks
from .._base.labels import listing
from .._base.matrices import row_sums
from .._base.results import Result, Summary
from .._base.steps import Steps, finish
from .._base.types import Array, Floats, Ints, States
from .._base.units import format_time
from ..errors import InputError
from ..tpt.grouping import membership
from .msm import MSM

#: A deviation this small can pass however much data there is: no model of real data is exact.
TOLERANCE = 0.02


class Test(Result, internal="allowed excess gross undecided"):
    """A model's prediction beside the data, at `times`.

    `errors` is the half-width of a band that, for a true model, holds all the points in 95% of data sets.
    The test has `passed` if every prediction is within the band, or within 0.02 of the data and a quarter of what has
    decayed. If a band is so wide that it hides a gap of over 0.25, or if all span half the range, its `verdict` is
    "Inconclusive", and it has not passed.
    """

    __test__ = False
    _title: str

    def __init__(
        self,
        msm: MSM,
        multiples: Ints,
        predicted: Floats,
        estimated: Floats,
        errors: Floats,
        limits: Floats | float = 0,
    ) -> None:
        """`limits` are what the curves relax to."""
        self.times, self.unit = multiples * msm.lag_time, msm.unit
        self.predicted, self.estimated, self.errors = predicted, estimated, errors
        self._deviations = np.nan_to_num(np.abs(predicted - estimated))
        decayed = np.abs(1 - np.fmax(predicted, estimated))
        self.allowed = np.fmax(errors, np.clip(decayed / 4, 1e-9, TOLERANCE))
        self.excess = np.nan_to_num(self._deviations / self.allowed)
        own, low, high = (
            ((curve - limits) / np.maximum(1 - limits, 1e-12)).clip(0, 1)
            for curve in (predicted, estimated - errors, estimated + errors)
        )
        #: Which points miss by so much that the rate of relaxation is off by a factor of 1.5.
        self.gross = (self.excess > 1) & ((own < low**1.5) | (own > high ** (1 / 1.5)))
        tested = np.isfinite(estimated) & np.isfinite(errors) & (multiples > 1)
        self._last = float(self.times[tested.reshape(-1, len(multiples)).any(axis=0)].max(initial=0))
        self._missed = bool((self.excess > 1).any())
        self._blind = not (errors[tested] < 0.5).any()
        self.undecided = not self._missed and bool(self._blind or self._deviations.max() > 0.25)
        self.passed = not self._missed and not self.undecided

    def _failure(self) -> str:
        raise NotImplementedError

    @property
    def verdict(self) -> str:
        """The outcome in plain words."""
        if not self._last:
            return "Not tested: the trajectories are too short for any multiple of this lag. Try a shorter lag."
        if self._missed:
            return f"Fails: {self._failure()} Try a longer lag, or finer microstates."
        if self._blind:
            return "Inconclusive: the bands are so wide that any model would pass."
        if self.undecided:
            return f"Inconclusive: the bands are wide enough to hide a gap of {self._deviations.max():.2f}."
        weak = " The bands are wide, though." if np.nanmax(self.errors) > 0.25 else ""
        return f"Passes: the model agrees with the data up to {format_time(self._last, self.unit)}.{weak}"

    def _worst(self) -> str:
        at = np.unravel_index(self.excess.argmax(), self.excess.shape)
        digits = int(np.clip(np.ceil(-np.log10(self._deviations[at] / 2)), 2, 8))
        model, data, error = (f"{own[at]:.{digits}f}" for own in (self.predicted, self.estimated, self.errors))
        return (
            f"after {format_time(float(self.times[at[-1]]), self.unit)} the model gives "
            f"{model} and the data {data} ± {error}."
        )

    def _summary(self) -> Summary:
        return Summary(self._title, {"verdict": self.verdict, "largest deviation": f"{self._deviations.max():.3f}"})


class ChapmanKolmogorov(Test, internal="renamed"):
    """The probability of being in each macrostate some time after starting in it. Made by `chapman_kolmogorov`.

    Attributes
    ----------
    names, times
        The macrostates, and the times in `unit`.
    predicted, estimated
        A row per macrostate: from T(τ)^k, and from a model at the lag kτ.
    errors
        The half-width of a band that holds all the points of a true model in 95% of data sets.
    passed
        Whether every prediction is within that band or a small tolerance, and the band is narrow enough to tell.
    """

    _title = "Chapman–Kolmogorov test"
    names: tuple[Any, ...]

    def renamed(self, names: Iterable[Any]) -> ChapmanKolmogorov:
        result = copy(self)
        vars(result)["names"] = tuple(names)
        return result

    def _failure(self) -> str:
        failed = [self.names[row] for row in np.argsort(-self.excess.max(axis=1)) if self.excess[row].max() > 1]
        others = f" It also misses for {listing(failed[1:], 4)}." if failed[1:] else ""
        return f"for staying in {failed[0]!r}, {self._worst()}{others}"


def require_estimated(msm: Any, purpose: str) -> MSM:
    if not isinstance(msm, MSM):
        raise InputError(f"{purpose} needs an MSM from tw.MSM.estimate, not a {type(msm).__name__}.")
    msm.needs_trajectories(purpose)
    return msm


def lag_multiples(msm: MSM, multiples: Iterable[int] | None, count: int) -> Ints:
    """From 0, by default out to the slowest timescale as far as the trajectories allow."""
    if multiples is not None:
        return np.unique(
            [0, *(checks.whole(k, "Each multiple of the lag", 0, 100_000) for k in np.ravel(list(multiples)))]
        )
    assert msm.micro is not None and msm.lag is not None
    room = max(int(msm.micro.data.lengths.max()) // msm.lag // 4, 2)
    top = min(np.clip(msm.timescales(1)[0] / msm.lag_time, 5, 500), room)
    return np.unique([1, *np.round(np.linspace(0, top, count + 1)).astype(int)])


def propagated(msm: MSM, values: Floats, multiples: Ints) -> list[Floats]:
    """T^k applied to `values`, for each k."""
    result, reached = [], 0
    for k in multiples.tolist():
        for _ in range(k - reached):
            values = msm.raw_matrix @ values
        result.append(values)
        reached = k
    return result


def kolmogorov_steps(
    msm: MSM, macro: Mapping[Any, States], multiples: Iterable[int] | None
) -> Steps[ChapmanKolmogorov]:
    msm.needs_trajectories("The Chapman–Kolmogorov test")
    ks = lag_multiples(msm, multiples, 5)
    assert msm.lag is not None
    names = [name for name in macro if len(msm.labels.listed(macro[name]))]
    inside = (membership(msm.labels, {name: macro[name] for name in names})[:, None] == np.arange(len(names))) * 1.0
    starts = inside * msm.stationary_distribution[:, None]
    predicted = np.array(
        [(starts * values).sum(axis=0) / starts.sum(axis=0) for values in propagated(msm, inside, ks)]
    ).T
    estimated, variance = np.full((2, *predicted.shape), np.nan)
    estimated[:, 0], variance[:, 0] = 1, 0
    notices = []
    for column, k in list(enumerate(ks.tolist()))[1:]:
        yield
        try:
            later = msm if k == 1 else msm.at_lag(k * msm.lag)
        except InputError as error:
            notices.append(f"No model at {k} times the lag. {error}")
            continue
        rows: Array = msm.labels.find(later.states)
        member, weights = (np.where(rows[:, None] >= 0, values[rows], 0) for values in (inside, starts))
        with np.errstate(invalid="ignore", divide="ignore"):
            weights /= weights.sum(axis=0)
            estimated[:, column] = (weights * (later.raw_matrix @ member)).sum(axis=0)
            # Binomial, with the larger of the two variances: one estimated as 0 or 1 has none of its own.
            spread = np.maximum(*(p * (1 - p) for p in (estimated[:, column], predicted[:, column])))
            variance[:, column] = spread * (weights**2 / row_sums(later.effective_counts())[:, None]).sum(axis=0)
    factor = ndtri(1 - 0.025 / max(predicted[:, ks > 1].size, 1))
    result = ChapmanKolmogorov(
        msm, ks, predicted, estimated, factor * np.sqrt(np.maximum(variance, 0)), starts.sum(axis=0)[:, None]
    )
    result.names = tuple(names)
    return result.with_notices(notices)


def chapman_kolmogorov(
    msm: MSM, macro: Mapping[Any, States] | None = None, multiples: Iterable[int] | None = None
) -> ChapmanKolmogorov:
    """Compare T(τ)^k with models estimated at the lags kτ (Prinz et al., J. Chem. Phys. 2011).

    Parameters
    ----------
    msm
        From `MSM.estimate`.
    macro
        A name and states for each set to test. Without it, each state of a model of up to 20 is tested on its own.
    multiples
        The values of k. By default, out to the slowest timescale, as far as the trajectories allow.

    Returns
    -------
    ChapmanKolmogorov

    Examples
    --------
    >>> flips = np.random.default_rng(0).random(20_000) < 0.05
    >>> tw.chapman_kolmogorov(tw.MSM.estimate(np.cumsum(flips) % 2, lag=1)).passed
    True
    """
    require_estimated(msm, "The Chapman–Kolmogorov test")
    if macro is None and msm.n_states > 20:
        raise InputError(f"Give macrostates to test these {msm.n_states:,} states on, such as tw.lump(msm, 4).")
    sets = {label: [label] for label in msm.states.tolist()} if macro is None else macro
    return finish(kolmogorov_steps(msm, sets, multiples))
