"""Markov state models."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._base import checks
from .._base.labels import Labels, listing, plain
from .._base.matrices import off_diagonal, row_sums, scale_rows, submatrix
from .._base.provenance import recorded
from .._base.results import Summary, counted, percent
from .._base.types import Array, Floats, Ints, Sparse
from .._base.units import checked_unit, format_time, lag_in_frames
from ..errors import InputError
from ..io.formats.tabular import is_frame
from ..states.fuzzy import FuzzyPartition
from ..states.microstates import Microstates, as_microstates
from .bridges import deeptime_parts
from .counts import connected_rows, count_matrix
from .estimators import ESTIMATORS, Estimate, estimate
from .model import Model
from .overlap import corrected_timescales
from .posterior import Posterior, sample
from .seeds import Seeds, seeds
from .stationary import require_connected

#: Enough for single precision.
_ROW_SUM_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Recipe:
    """How counts become a model."""

    estimator: str = "reversible"
    counting: str = "sliding"
    min_counts: float = 0

    def __post_init__(self) -> None:
        checks.choice(self.estimator, "estimator", ESTIMATORS)
        checks.positive(self.min_counts, "min_counts", or_zero=True)


class MSM(Model):
    """A Markov state model.

    Parameters
    ----------
    transition_matrix
        Dense or sparse. Rows are "from", and sum to 1.
    lag_time, unit
        The time that one step of the matrix takes.
    states
        A label for each row; by default 0, 1, ….

    Attributes
    ----------
    states, trimmed
        The labels in the model, and those left out of it. Per-state arrays follow `states`.
    stationary_distribution
        π.
    reversible
        Whether detailed balance holds.
    converged
        False if the estimate stopped early. The model is then valid but not quite the likeliest.
    lag, coverage
        For a model estimated from trajectories: the lag in frames, and the share of frames in its states.
    """

    @recorded("tw.MSM")
    def __init__(
        self, transition_matrix: Any, lag_time: float = 1.0, unit: str = "steps", states: Iterable[Any] | None = None
    ) -> None:
        matrix = checks.square_matrix(transition_matrix, "transition matrix")
        labels = given_labels(transition_matrix, states, matrix.shape[0])
        matrix, notices = stochastic(matrix, labels)
        notices += getattr(transition_matrix, "notices", ())
        require_connected(off_diagonal(matrix), labels)
        self._build(Estimate(matrix), labels, lag_time, unit, notices)

    def _build(
        self,
        result: Estimate,
        labels: Labels,
        lag_time: float,
        unit: str,
        notices: list[str],
        *,
        counts: Sparse | None = None,
        recipe: Recipe | None = None,
        micro: Microstates | None = None,
        lag: int | None = None,
        coverage: float | None = None,
    ) -> None:
        self.lag_time = checks.positive(lag_time, "lag_time")
        self.converged = result.converged
        self.lag, self.coverage = lag, coverage
        self._matrix, self._counts, self._recipe, self._micro = result.matrix, counts, recipe, micro
        #: The model that this one was made from by removing states.
        self._whole: MSM | None = None
        if not result.converged:
            notices = [*notices, "The reversible estimate stopped before it converged."]
        rates = off_diagonal(result.matrix)
        rates.data /= self.lag_time
        self._set_up(rates, labels, checked_unit(unit), self.lag_time, notices, result.populations)

    @classmethod
    @recorded("tw.MSM.estimate")
    def estimate(
        cls,
        data: Any,
        lag: int | str = 10,
        estimator: str = "reversible",
        counting: str = "sliding",
        min_counts: float = 0,
        dt: float | None = None,
        unit: str | None = None,
        *,
        executor: Executor | None = None,
    ) -> MSM:
        """Estimate a model from state labels per frame, or from a partition of the frames into microstates.

        Parameters
        ----------
        lag
            In frames, or as a time such as "2 ns".
        estimator
            "reversible" (maximum likelihood under detailed balance), "symmetrized" or "nonreversible".
        counting
            "sliding" or "independent".
        min_counts
            Drop states with fewer transitions than this to other states, or from them. Of the rest, the
            strongly connected set with the most counts is kept.
        dt, unit
            The time between frames, in place of the data's own.
        executor
            Any `concurrent.futures` executor, to count the trajectories in parallel.
        """
        micro = as_microstates(data, dt, unit)
        frames = lag_in_frames(lag, micro.data.dt, micro.data.unit)
        return cls._from_microstates(micro, frames, Recipe(estimator, counting, min_counts), executor)

    @classmethod
    def _from_microstates(cls, micro: Microstates, lag: int, recipe: Recipe, executor: Executor | None = None) -> MSM:
        data, counts = micro.data, count_matrix(micro, lag, recipe.counting, executor)
        rows = connected_rows(counts, recipe.min_counts)
        counts = submatrix(counts, rows)
        whole = isinstance(micro, FuzzyPartition) and len(rows) == len(micro._labels)
        coverage = 1.0 if whole else min(float(micro._visits[rows].sum() / data.n_frames), 1.0)
        notices = [*data.notices, *micro.notices]
        if coverage < 1 - 1e-9:
            notices.append(f"{percent(1 - coverage)} of the frames are unassigned or in trimmed states.")
        else:
            coverage = 1.0
        if short := int((data.lengths <= lag).sum()):
            notices.append(f"{counted(short, 'trajectory', 'trajectories')} no longer than the lag gave no counts.")
        result, labels = estimate(counts, recipe.estimator), Labels(micro._labels).keeping(rows)
        if isinstance(micro, FuzzyPartition) and result.populations is not None:
            notices += _inflation_notices(result.populations, row_sums(counts + counts.T) / (2 * counts.sum()), labels)
        model = cls.__new__(cls)
        model._build(
            result,
            labels,
            lag * data.dt,
            data.unit,
            notices,
            counts=counts,
            recipe=recipe,
            micro=micro,
            lag=lag,
            coverage=coverage,
        )
        return model

    @classmethod
    @recorded("tw.MSM.from_counts")
    def from_counts(
        cls,
        counts: Any,
        estimator: str = "reversible",
        min_counts: float = 0,
        lag_time: float = 1.0,
        unit: str = "steps",
        states: Iterable[Any] | None = None,
    ) -> MSM:
        """Estimate a model from a matrix of transition counts, whose rows are "from". See `estimate`."""
        recipe = Recipe(estimator, "independent", min_counts)
        matrix = checks.square_matrix(counts, "count matrix")
        rows = connected_rows(matrix, min_counts)
        labels = given_labels(counts, states, matrix.shape[0]).keeping(rows)
        matrix = submatrix(matrix, rows)
        model = cls.__new__(cls)
        model._build(estimate(matrix, estimator), labels, lag_time, unit, [], counts=matrix, recipe=recipe)
        return model

    @classmethod
    @recorded("tw.MSM.from_deeptime")
    def from_deeptime(cls, model: Any, dt: float = 1.0, unit: str = "steps") -> MSM:
        """From deeptime's MSM, whose matrix is kept, or its count model, which is estimated reversibly.

        `dt` is the time between frames. States get the labels that they had in the trajectories.
        """
        theirs, counter = deeptime_parts(model)
        lag = int((theirs or counter).lagtime)
        states, lag_time = None if counter is None else counter.state_symbols, lag * checks.positive(dt, "dt")
        if theirs is None:
            result = cls.from_counts(counter.count_matrix, lag_time=lag_time, unit=unit, states=states)
        else:
            result = cls(theirs.transition_matrix, lag_time, unit, states)
        if counter is not None:
            counts = result._counts if theirs is None else checks.square_matrix(counter.count_matrix, "count matrix")
            counting = "sliding" if counter.counting_mode == "sliding" else "independent"
            recipe = Recipe("reversible" if result.reversible else "nonreversible", counting)
            result.__dict__.update(_counts=counts, _recipe=recipe, lag=lag)
        return result

    def to_deeptime(self) -> Any:
        """deeptime's MarkovStateModel. Its states are rows in the order of `states`, and its times are in frames."""
        try:
            from deeptime.markov.msm import MarkovStateModel
        except ImportError:
            raise ImportError("This needs deeptime: pip install deeptime") from None
        matrix = self._matrix.toarray() if self.n_states <= 5000 else sparse.csr_matrix(self._matrix, copy=True)
        return MarkovStateModel(matrix, self.stationary_distribution.copy(), self.reversible, lagtime=self.lag or 1)

    def _weights(self) -> Sparse:
        return self._matrix

    @property
    def transition_matrix(self) -> Sparse:
        """T as a sparse array, in the order of `states`."""
        return self._matrix.copy()

    @property
    def counts(self) -> Sparse | None:
        """The counts between `states` as a sparse array, or None for a given matrix."""
        return None if self._counts is None else self._counts.copy()

    def eigenvalues(self, k: int | None = None) -> Array:
        """The k eigenvalues of largest magnitude, starting with 1: ten by default, and fewer if the model has fewer."""
        return 1 - self.lag_time * self._decays(k, 0)

    def corrected_timescales(self, k: int | None = None) -> Floats:
        """For a fuzzy model, the k slowest timescales without most of the shortening that overlap causes.

        They solve C(τ)v = λC(0)v. Where microstates don't overlap, they are `timescales`.
        """
        if not isinstance(self._micro, FuzzyPartition) or self.lag is None:
            return self.timescales(k)
        return corrected_timescales(self._micro, self.lag, 10 if k is None else checks.whole(k, "k"))

    def sample(self, n: int = 100, seed: int = 0) -> Posterior:
        """Draw n models from the Bayesian posterior, for error bars.

        Sliding counts are divided by the lag, since they overlap. The samples obey detailed balance unless the
        estimator is "nonreversible"; for "symmetrized", the counts are symmetrized first.
        """
        return sample(self, n, seed)

    def seeds(self, n: int = 10, by: str = "counts", seed: int = 0) -> Seeds:
        """A frame from each of n microstates, to start new runs from.

        "counts" takes the least visited, trimmed ones included. "uncertainty" takes those that add most to the
        variance of the slowest timescale.
        """
        return seeds(self, n, by, seed)

    def _needs_trajectories(self, purpose: str) -> Microstates:
        if self._whole is not None:
            raise InputError(f"{purpose} needs the model as it was estimated, before states were removed.")
        if self._micro is None:
            raise InputError(f"{purpose} needs trajectories, and this model has none. Make it with tw.MSM.estimate.")
        return self._micro

    def _effective_counts(self) -> Sparse:
        assert self._counts is not None and self._recipe is not None
        return self._counts / (self.lag or 1) if self._recipe.counting == "sliding" else self._counts

    def _restricted(self, rows: Ints, balanced: Floats | None) -> MSM:
        folded = self._matrix @ (1.0 - np.isin(np.arange(self.n_states), rows))
        matrix = submatrix(self._matrix, rows) + sparse.diags_array(folded[rows], format="csr")
        model = self._variant(Estimate(matrix, balanced), self._labels.keeping(rows))
        model._micro, model._whole = self._micro, self
        return model

    def _variant(self, result: Estimate, labels: Labels | None = None) -> MSM:
        """Another matrix at the same lag time."""
        model = MSM.__new__(MSM)
        model._build(result, labels or self._labels, self.lag_time, self.unit, [])
        return model

    def _summary(self) -> Summary:
        facts = {"lag time": format_time(self.lag_time, self.unit), **self._kinetic_facts()}
        if self._recipe is not None:
            facts["estimator"] = self._recipe.estimator
        if self.coverage is not None:
            facts["frames in the model"] = percent(self.coverage)
        return Summary(f"MSM: {counted(self.n_states, 'state')}", facts)


def _inflation_notices(populations: Floats, loads: Floats, labels: Labels) -> list[str]:
    """Overlap connects a fuzzy state that the data enters and never leaves, so trimming doesn't catch it."""
    inflated = populations > 3 * loads
    if not inflated.any():
        return []
    return [
        f"Components {listing(labels.values[inflated])} hold {percent(loads[inflated].sum())} of the frames but "
        f"{percent(populations[inflated].sum())} of the equilibrium population: the data seldom or never leaves "
        "them. For long runs, the symmetrized estimator is steadier."
    ]


def given_labels(matrix: Any, states: Iterable[Any] | None, n_states: int) -> Labels:
    """Those passed, or else those that came with the matrix from a file or a data frame."""
    if states is None and is_frame(matrix):
        states = matrix.index
        if list(map(str, states)) != list(map(str, matrix.columns)):
            raise InputError("The data frame's rows and columns must name the same states, in the same order.")
    return Labels.given(getattr(matrix, "states", None) if states is None else states, n_states)


def stochastic(matrix: Sparse, labels: Labels) -> tuple[Sparse, list[str]]:
    sums = row_sums(matrix)
    worst = int(np.abs(sums - 1).argmax())
    error = abs(sums[worst] - 1)
    if error <= 1e-13:
        return matrix, []
    if error <= _ROW_SUM_TOLERANCE:
        notices = [f"Rows were rescaled to sum to 1; they were off by up to {error:.1g}."] if error > 1e-10 else []
        return scale_rows(matrix, 1 / sums), notices
    if np.abs(row_sums(matrix.T) - 1).max() <= _ROW_SUM_TOLERANCE:
        raise InputError(
            'The columns sum to 1 and the rows don\'t. Rows are "from" here: pass the transpose, matrix.T.'
        )
    raise InputError(
        f"The row of state {plain(labels.values[worst])!r} sums to {sums[worst]:.6g}, not 1. "
        "Divide each row by its sum, or use MSM.from_counts if these are counts."
    )
