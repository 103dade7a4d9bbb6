"""Markov state models."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import islice
from typing import Any, Literal

import numpy as np
from scipy import sparse

from .._base import checks
from .._base.labels import Labels
from .._base.matrices import off_diagonal, submatrix
from .._base.parallel import progress
from .._base.provenance import recorded
from .._base.results import Summary, counted, percent
from .._base.threads import single_threaded
from .._base.types import Array, Counting, EstimatorName, Floats, Ints, Sparse
from .._base.units import checked_unit, format_time, lag_in_frames
from ..data.conversion import Data
from ..data.sampling import Ranges
from ..errors import InputError
from ..states.microstates import Microstates, as_microstates
from .arrivals import OneWayStates
from .bootstrap import FEWEST_BLOCKS, resampled_estimates
from .bridges import deeptime_parts
from .counts import connected_rows
from .estimators import Estimate, Estimator, estimator_named
from .given import given_labels, stochastic
from .model import Model
from .overlap import corrected_timescales
from .posterior import Posterior
from .seeds import Seeds, seeds, variance_shares
from .stationary import require_connected
from .steady_state import OneWayRuns

#: Samples are kept while they hold no more transitions than this in all; beyond it, each is redrawn from its seed.
_KEPT_TRANSITIONS = 2_000_000
#: The posterior drifts once this share of the counts is on transitions that have less than one.
_SPARSE = 0.001


class MSM(
    Model,
    internal="assumptions draws effective_counts from_microstates lacks_touched_well needs_trajectories "
    "note_counts raw_matrix resampled resamples seeds_among variant",
):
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

    #: Whether a well was left out because only stray frames join it to the rest.
    lacks_touched_well = False

    @recorded("tw.MSM")
    def __init__(
        self, transition_matrix: Any, lag_time: float = 1.0, unit: str = "steps", states: Iterable[Any] | None = None
    ) -> None:
        matrix = checks.square_matrix(transition_matrix, "transition matrix")
        labels = given_labels(transition_matrix, states, matrix.shape[0])
        matrix, notices = stochastic(matrix, labels)
        notices += getattr(transition_matrix, "notices", ())
        require_connected(off_diagonal(matrix), labels)
        self.build(Estimate(matrix), labels, lag_time, unit, notices)

    def build(
        self,
        result: Estimate,
        labels: Labels,
        lag_time: float,
        unit: str,
        notices: list[str],
        *,
        counts: Sparse | None = None,
        estimator: Estimator | None = None,
        micro: Microstates | None = None,
        lag: int | None = None,
        coverage: float | None = None,
    ) -> None:
        self.lag_time = checks.positive(lag_time, "lag_time")
        self.converged = result.converged
        self.lag, self.coverage = lag, coverage
        self.raw_matrix, self.raw_counts, self.estimator, self.micro = result.matrix, counts, estimator, micro
        if not result.converged:
            notices = [*notices, "The reversible estimate stopped before it converged."]
        if isinstance(micro, OneWayStates):
            self.one_way = _one_way_runs(micro, labels)
        rates = off_diagonal(result.matrix)
        rates.data /= self.lag_time
        self.set_up(rates, labels, checked_unit(unit), self.lag_time, notices, result.populations)

    @classmethod
    @recorded("tw.MSM.estimate")
    def estimate(
        cls,
        data: Data | Microstates,
        lag: int | str = 10,
        estimator: EstimatorName = "reversible",
        counting: Counting = "sliding",
        min_counts: float = 0,
        dt: float | None = None,
        unit: str | None = None,
        *,
        executor: Executor | None = None,
    ) -> MSM:
        """Estimate a model from state labels per frame, or from a partition of the frames into microstates.

        The method is that of Prinz et al. (J. Chem. Phys. 2011).

        Parameters
        ----------
        data
            An array of labels for each trajectory, `Trajectories` that have states, a `Clustering` or a
            `FuzzyPartition`.
        lag
            In frames, or as a time such as "2 ns".
        estimator
            "reversible" (maximum likelihood under detailed balance), "symmetrized" or "nonreversible"; or
            "one-way", for runs that arrive somewhere and never come back. Its `stationary_distribution` is then where
            they end, and only a flux in their direction can be had.
        counting
            "sliding" or "independent".
        min_counts
            Drop states with fewer transitions than this to other states, or from them. Of the rest, the
            strongly connected set with the most counts is kept.
        dt, unit
            The time between frames, in place of the data's own.
        executor
            Any `concurrent.futures` executor, to count the trajectories in parallel.

        Returns
        -------
        MSM
            On the states that are connected both ways. Its `trimmed` lists the others.

        Examples
        --------
        >>> msm = tw.MSM.estimate([0, 0, 0, 1, 1, 0, 0, 1, 1, 1, 0], lag=1, dt=2, unit="ns")
        >>> msm.transition_matrix.toarray().round(2).tolist(), msm.lag_time
        ([[0.6, 0.4], [0.4, 0.6]], 2.0)
        """
        micro = as_microstates(data, dt, unit)
        frames = lag_in_frames(lag, micro.data.dt, micro.data.unit)
        return cls.from_microstates(micro, frames, estimator_named(estimator, counting, min_counts), executor)

    @classmethod
    def from_microstates(
        cls, micro: Microstates, lag: int, estimator: Estimator, executor: Executor | None = None
    ) -> MSM:
        fit = estimator.fit(micro, lag, executor)
        model = cls.__new__(cls)
        model.build(
            fit.estimate,
            fit.labels,
            lag * micro.data.dt,
            micro.data.unit,
            fit.notices,
            counts=fit.counts,
            estimator=estimator,
            micro=fit.micro or micro,
            lag=lag,
            coverage=fit.coverage,
        )
        model.lacks_touched_well = fit.lacks_touched_well
        return model

    def at_lag(self, lag: int | str) -> MSM:
        """The model that the same microstates and the same estimator give at another lag.

        Parameters
        ----------
        lag
            In frames, or as a time such as "2 ns".

        Returns
        -------
        MSM
            Its `states` can differ from this model's, since the lag decides which are connected.

        Examples
        --------
        >>> tw.MSM.estimate([0, 0, 1, 1, 0, 1, 0, 0, 1], lag=1, dt=2, unit="ns").at_lag("4 ns").lag
        2
        """
        micro = self.needs_trajectories("A model at another lag")
        assert self.estimator is not None
        return MSM.from_microstates(micro, lag_in_frames(lag, micro.data.dt, micro.data.unit), self.estimator)

    @classmethod
    @recorded("tw.MSM.from_counts")
    def from_counts(
        cls,
        counts: Any,
        estimator: EstimatorName = "reversible",
        min_counts: float = 0,
        lag_time: float = 1.0,
        unit: str = "steps",
        states: Iterable[Any] | None = None,
    ) -> MSM:
        """Estimate a model from a matrix of transition counts.

        Parameters
        ----------
        counts
            Dense or sparse. Rows are "from".
        estimator, min_counts
            As in `estimate`.
        lag_time, unit
            The time between the two frames of a counted pair.
        states
            A label for each row; by default 0, 1, ….

        Returns
        -------
        MSM

        Examples
        --------
        >>> tw.MSM.from_counts([[90, 10], [10, 290]]).stationary_distribution.round(2).tolist()
        [0.25, 0.75]
        """
        chosen = estimator_named(estimator, "independent", min_counts)
        if estimator == "one-way":
            raise InputError("The one-way estimator needs the runs themselves. Use MSM.estimate.")
        matrix = checks.square_matrix(counts, "count matrix")
        rows = connected_rows(matrix, min_counts)
        labels = given_labels(counts, states, matrix.shape[0]).keeping(rows)
        matrix = submatrix(matrix, rows)
        model = cls.__new__(cls)
        model.build(chosen.estimate(matrix), labels, lag_time, unit, [], counts=matrix, estimator=chosen)
        return model

    @classmethod
    @recorded("tw.MSM.from_deeptime")
    def from_deeptime(cls, model: Any, dt: float = 1.0, unit: str = "steps") -> MSM:
        """From deeptime's MSM, whose matrix is kept, or its count model, which is estimated reversibly.

        Parameters
        ----------
        model
            A deeptime `MarkovStateModel` or `TransitionCountModel`.
        dt, unit
            The time between frames.

        Returns
        -------
        MSM
            Its states have the labels that they had in the trajectories.
        """
        theirs, counter = deeptime_parts(model)
        lag = int((theirs or counter).lagtime)
        states, lag_time = None if counter is None else counter.state_symbols, lag * checks.positive(dt, "dt")
        if theirs is None:
            result = cls.from_counts(counter.count_matrix, lag_time=lag_time, unit=unit, states=states)
        else:
            result = cls(theirs.transition_matrix, lag_time, unit, states)
        if counter is not None:
            counts = result.raw_counts if theirs is None else checks.square_matrix(counter.count_matrix, "count matrix")
            counting = "sliding" if counter.counting_mode == "sliding" else "independent"
            estimator = estimator_named("reversible" if result.reversible else "nonreversible", counting)
            result.note_counts(counts, estimator, lag)
        return result

    def note_counts(self, counts: Sparse, estimator: Estimator, lag: int) -> None:
        self.__dict__.update(raw_counts=counts, estimator=estimator, lag=lag)

    def to_deeptime(self) -> Any:
        """The same model for deeptime, which must be installed.

        Returns
        -------
        deeptime.markov.msm.MarkovStateModel
            Its states are rows in the order of `states`, and its times are in frames.
        """
        try:
            from deeptime.markov.msm import MarkovStateModel
        except ImportError:
            raise ImportError("This needs deeptime: pip install deeptime") from None
        matrix = self.raw_matrix.toarray() if self.n_states <= 5000 else sparse.csr_matrix(self.raw_matrix, copy=True)
        return MarkovStateModel(matrix, self.stationary_distribution.copy(), self.reversible, lagtime=self.lag or 1)

    def _weights(self) -> Sparse:
        return self.raw_matrix

    @property
    def transition_matrix(self) -> Sparse:
        """T as a sparse array, in the order of `states`."""
        return self.raw_matrix.copy()

    @property
    def counts(self) -> Sparse | None:
        """The counts between `states` as a sparse array, or None for a given matrix."""
        return None if self.raw_counts is None else self.raw_counts.copy()

    def eigenvalues(self, k: int | None = None) -> Array:
        """The eigenvalues of largest magnitude.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            Starting with 1. It is complex only if one of them is.
        """
        return 1 - self.lag_time * self._decays(k, 0)

    def corrected_timescales(self, k: int | None = None) -> Floats:
        """For a fuzzy model, the k slowest timescales without most of the shortening that overlap causes.

        They solve C(τ)v = λC(0)v. Where microstates don't overlap, they are `timescales`.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            Slowest first, in `unit`.
        """
        if self.micro is None or self.micro.width is None or self.lag is None:
            return self.timescales(k)
        symmetrized = self.estimator is not None and self.estimator.name == "symmetrized"
        return corrected_timescales(self.micro, self.lag, 10 if k is None else checks.whole(k, "k"), symmetrized)

    def sample(self, n: int = 100, seed: int = 0) -> Posterior[MSM]:
        """Draw models from the Bayesian posterior, for error bars (Trendelkamp-Schroer et al., J. Chem. Phys. 2015).

        Sliding counts are divided by the lag, since they overlap. The samples obey detailed balance unless the
        estimator is "nonreversible"; for "symmetrized", the counts are symmetrized first. Where that leaves many
        transitions with less than one count, as at long lags and in fuzzy partitions, the posterior drifts away from
        the estimate. The samples are then those of `bootstrap`, and a notice says so.

        Parameters
        ----------
        n
            How many models.
        seed
            Of the random numbers.

        Returns
        -------
        Posterior
        """
        return self._sampled(n, seed, self.resamples())

    def bootstrap(self, n: int = 100, seed: int = 0) -> Posterior[MSM]:
        """Estimate the model again from randomly reweighted runs, for error bars that assume no Markov property.

        Long runs are cut into blocks of at least ten lags, about 100 in all. The weights are those of the Bayesian
        bootstrap (Rubin, Ann. Statist. 1981), so every sample has the same states.

        Parameters
        ----------
        n
            How many models.
        seed
            Of the random numbers.

        Returns
        -------
        Posterior
            With the same intervals as that of `sample`.

        Examples
        --------
        >>> msm = tw.MSM.estimate(tw.cluster(tw.datasets.triserine(), 20, stride=10), lag=10)
        >>> low, high = msm.bootstrap(50).timescales(1)
        """
        if self.one_way is not None:
            raise InputError("A model of runs that go one way has no bootstrap. Use sample.")
        if (blocks := self._n_blocks()) < 4:
            (self.whole or self).needs_trajectories("A bootstrap")
            raise InputError(
                f"A bootstrap needs at least 4 runs or blocks of ten lags, and there are {blocks}. Use sample."
            )
        return self._sampled(n, seed, True)

    @single_threaded
    def _sampled(self, n: int, seed: int, resampled: bool) -> Posterior[MSM]:
        n, seed = checks.whole(n, "n", 1, 1_000_000), checks.whole(seed, "seed", 0)
        makers = list(progress(islice(self.draws(seed, resampled), n), "Sampling", n, "models"))
        return Posterior(self, makers, self.assumptions(resampled), keep=n * self.raw_matrix.nnz <= _KEPT_TRANSITIONS)

    @property
    def _step(self) -> int:
        return (self.lag or 1) if self.estimator is not None and self.estimator.counting == "independent" else 1

    def _n_blocks(self) -> int:
        lag = self.lag or getattr(self.whole, "lag", None)
        return len(self.micro.data.sampling.blocks(lag)) if self.micro and lag else 0

    def resamples(self) -> bool:
        """Whether error bars come from the bootstrap, because the posterior would not cover."""
        if self.whole is not None:
            return bool(self.whole.resamples())
        if self.estimator is None or self.one_way is not None or self._n_blocks() < FEWEST_BLOCKS:
            return False
        moves = off_diagonal(self.effective_counts())
        both = (moves + moves.T).data
        return bool(self.micro and self.micro.width) or both[both < 1].sum() > _SPARSE * both.sum()

    def draws(self, seed: int, resampled: bool | None = None) -> Iterator[Callable[[], MSM]]:
        """Functions that each give one sampled model, without end."""
        if self.whole is not None:
            removed = np.delete(self.whole.states, self.whole.labels.find(self.states))
            return (partial(_drawn_without, draw, removed) for draw in self.whole.draws(seed, resampled))
        if self.estimator is None:
            raise InputError(
                "Error bars need counts, and this model is a given matrix. Use MSM.estimate or from_counts."
            )
        if self.resamples() if resampled is None else resampled:
            assert self.micro is not None and self.lag is not None
            return (draw for draw, _ in self.resampled(self.micro.data.sampling.blocks(self.lag, self._step), seed))
        return (partial(self._drawn, draw) for draw in self.estimator.posterior(self.effective_counts(), seed))

    def resampled(self, blocks: list[Ranges], seed: int) -> Iterator[tuple[Callable[[], MSM], Floats]]:
        """Without end: a function that gives one model of reweighted blocks of pairs, and the blocks' weights."""
        assert self.micro is not None and self.lag is not None and self.estimator is not None
        rows = np.searchsorted(self.micro.labels, self.states)
        samples = resampled_estimates(
            self.micro, rows, self.raw_counts, self.lag, self._step, self.estimator, seed, blocks
        )
        return ((partial(self._drawn, draw), weights) for draw, weights in samples)

    def _drawn(self, draw: Callable[[], Estimate]) -> MSM:
        return self.variant(draw())

    def assumptions(self, resampled: bool | None = None) -> list[str]:
        """Those of the error bars, as notices."""
        notices, fuzzy = [], self.micro is not None and self.micro.width is not None
        if self.resamples() if resampled is None else resampled:
            blocks = self._n_blocks()
            notices.append(f"The error bars are a bootstrap over {blocks} runs or blocks of runs.")
        elif self.estimator is not None and self.estimator.counting == "sliding" and (self.lag or 1) > 1:
            notices.append(
                f"Sliding counts overlap, so the error bars use the counts divided by the lag of {self.lag} frames."
            )
        if fuzzy:
            notices.append("The error bars leave out the uncertainty of the mixture, and the bias from its overlap.")
        if self.micro is None and self.estimator is not None:
            own = self.estimator.estimate(self.raw_counts).matrix
            if abs(own - self.raw_matrix).max() > 1e-4:
                notices.append(
                    "This model is not the plain estimate from its counts: it may have had fixed populations. The "
                    "error bars are those of the plain estimate."
                )
        return notices

    def seeds(self, n: int = 10, by: Literal["counts", "uncertainty"] = "counts", seed: int = 0) -> Seeds:
        """A frame from each of n microstates, to start new runs from.

        Parameters
        ----------
        n
            How many.
        by
            "counts" takes the least visited microstates, trimmed ones included. "uncertainty" takes those that add most
            to the variance of the slowest timescale (Hinrichs and Pande, J. Chem. Phys. 2007).
        seed
            Of the random choice of a frame within each microstate.

        Returns
        -------
        Seeds
        """
        return self.seeds_among(self.needs_trajectories("Seeding"), n, by, seed)

    def seeds_among(self, micro: Microstates, n: int, by: str, seed: int) -> Seeds:
        if checks.choice(by, "by", ("counts", "uncertainty")) == "counts":
            return seeds(micro, np.argsort(micro.visits, kind="stable"), n, seed)
        shares = variance_shares(self, self.raw_matrix, self.effective_counts())
        return seeds(micro, np.searchsorted(micro.labels, self.states)[np.argsort(-shares, kind="stable")], n, seed)

    def needs_trajectories(self, purpose: str) -> Microstates:
        if self.whole is not None:
            raise InputError(f"{purpose} needs the model as it was estimated, before states were removed.")
        if self.micro is None:
            raise InputError(f"{purpose} needs trajectories, and this model has none. Make it with tw.MSM.estimate.")
        return self.micro

    def effective_counts(self) -> Sparse:
        assert self.raw_counts is not None and self.estimator is not None
        return self.raw_counts / (self.lag or 1) if self.estimator.counting == "sliding" else self.raw_counts

    def _restricted(self, rows: Ints, balanced: Floats | None) -> MSM:
        folded = self.raw_matrix @ (1.0 - np.isin(np.arange(self.n_states), rows))
        matrix = submatrix(self.raw_matrix, rows) + sparse.diags_array(folded[rows], format="csr")
        model = self.variant(Estimate(matrix, balanced), self.labels.keeping(rows))
        model.micro, model.whole = self.micro, self
        return model

    def variant(self, result: Estimate, labels: Labels | None = None) -> MSM:
        """Another matrix at the same lag time."""
        model = MSM.__new__(MSM)
        if self.one_way is not None:
            model.one_way = self.one_way.keeping(self.labels.find((labels or self.labels).values))
        model.build(result, labels or self.labels, self.lag_time, self.unit, [])
        model.temperature = self.temperature
        return model

    def _summary(self) -> Summary:
        facts = {"lag time": format_time(self.lag_time, self.unit), **self._kinetic_facts()}
        if self.estimator is not None:
            facts["estimator"] = self.estimator.name
        if self.coverage is not None:
            facts["frames in the model"] = percent(self.coverage)
        return Summary(f"MSM: {counted(self.n_states, 'state')}", facts)


def _one_way_runs(micro: OneWayStates, labels: Labels) -> OneWayRuns:
    codes = np.searchsorted(micro.labels, labels.values)
    first_codes = micro.codes[micro.data.bounds[:-1][micro.data.lengths > 0]]
    starts = np.bincount(first_codes + 1, minlength=len(micro.labels) + 1)[1:]
    return OneWayRuns(micro.is_final[codes], 1.0 * starts[codes])


def _drawn_without(draw: Callable[[], MSM], removed: Array) -> MSM:
    return draw().without(removed)
