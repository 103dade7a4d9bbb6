"""What discrete-time and continuous-time models share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._base import checks
from .._base.cache import Cache
from .._base.labels import Labels, listing
from .._base.limits import require_at_most
from .._base.matrices import scale_rows, submatrix, transposed
from .._base.provenance import recorded
from .._base.results import Result, counted, read_only
from .._base.types import Array, Floats, Ints, Sparse, States, Times
from .._base.units import format_time
from ..errors import ConnectivityError, InputError
from ..io.archive import Saveable
from ..io.graphs import Graphical
from ..io.tables import Table, Tabular
from ..states.microstates import Microstates
from ..tpt.committors import passage_times
from ..tpt.flux import FluxNetwork, reactive_flux
from ..tpt.network import Equilibrium
from . import relaxation
from .cores import Cores
from .estimators import Estimator
from .relaxation import PerState, Start
from .spectrum import Spectrum, block_size, spectrum
from .stationary import stationary
from .steady_state import OneWayRuns

if TYPE_CHECKING:
    import networkx


class Model(
    Result,
    Tabular,
    Graphical,
    Saveable,
    internal="build estimator labels metastable_spectrum micro named_sets one_way own_notices process raw_counts "
    "set_up temperature whole",
):
    """A connected Markov process on labelled states."""

    #: What an estimated model came from: its microstates, counts and estimator, and the model before states were
    #: removed.
    micro: Microstates | None = None
    raw_counts: Sparse | None = None
    estimator: Estimator | None = None
    whole: Any = None
    #: In frames, for a model that was estimated from trajectories.
    lag: int | None = None
    #: What is known of the runs, if they go one way.
    one_way: OneWayRuns | None = None

    def set_up(
        self,
        rates: Sparse,
        labels: Labels,
        unit: str,
        lag_time: float | None,
        notices: list[str],
        balanced: Floats | None = None,
    ) -> None:
        """`rates` is off-diagonal and per `unit`. `balanced` is π where detailed balance is known to hold."""
        populations, reversible = stationary(rates) if balanced is None else (balanced, True)
        self.states: Array = labels.values
        self.trimmed: Array = labels.trimmed
        self.stationary_distribution: Floats = populations
        self.reversible: bool = reversible
        self.unit = unit
        self.own_notices = list(dict.fromkeys(notices))
        notices = self.own_notices
        if len(self.trimmed):
            notices = [f"Trimmed {counted(len(self.trimmed), 'state')}: {listing(self.trimmed)}.", *notices]
        self._notices = notices
        self.labels = labels
        self.process = Equilibrium(
            labels,
            populations,
            scale_rows(rates, populations),
            reversible,
            unit,
            lag_time,
            tuple(notices),
            self.one_way is not None,
        )
        #: In K, where the model knows the temperature that it stands for.
        self.temperature = 300.0
        self.named_sets: dict[str, Array] = {}
        self._spectra: dict[tuple[int, bool], Spectrum] = {}
        self._unbalanced_modes: Cache[Spectrum] = Cache(2)

    @property
    def n_states(self) -> int:
        """The number of `states`."""
        return len(self.states)

    @property
    def sets(self) -> dict[str, Array]:
        """Named sets of states that came with the model, if any. The first two are the Explorer's source and sink."""
        return {name: read_only(labels) for name, labels in self.named_sets.items()}

    def select(self, states: States) -> Array:
        """The labels of the states that a rule takes.

        Parameters
        ----------
        states
            A rule, such as ``rmsd < 0.25``; or labels, which are checked.

        Returns
        -------
        array
            In the order of `states`.
        """
        return self.states[self.labels.rows(states, "selection")]

    def cores(
        self, source: States, sink: States, core: float | tuple[float, float] | None = None
    ) -> tuple[Array, Array]:
        """The deep parts of two ends, between which a rate doesn't count recrossings.

        An end's states are ranked by their mean first passage time to the other end, the longest first.

        Parameters
        ----------
        source, sink
            Labels or rules.
        core
            The share of each end's population to keep, or one share for each. By default, the largest at which the
            number of transitions in the trajectories has levelled off.

        Returns
        -------
        tuple
            The labels of the source's core, and of the sink's.
        """
        found = Cores(self, *self.labels.ends(source, sink))
        if core is None and self.micro is None:
            raise InputError("Without trajectories, there is no count to choose cores by. Pass core=, such as 0.5.")
        core = found.levelling_share() if core is None else core
        first, last = core if isinstance(core, tuple) else (core, core)
        return found.labels((checks.share(first, "core"), checks.share(last, "core")))

    @recorded(".without")
    def without(self, states: States) -> Self:
        """The model with these states removed: a move into one of them becomes a stay.

        If that splits the rest, the part with the most population is kept, and `trimmed` lists the others.

        Parameters
        ----------
        states
            One label, several, or a rule.

        Returns
        -------
        MSM or RateModel
        """
        rows = np.delete(np.arange(self.n_states), self.labels.rows(states, "states to remove", or_none=True))
        if len(rows) > 1:
            parts = connected_components(submatrix(self.process.traffic, rows), connection="strong")[1]
            held = np.bincount(parts, self.stationary_distribution[rows]) * (np.bincount(parts) > 1)
            rows = rows[parts == held.argmax()]
        if len(rows) < 2:
            raise ConnectivityError("Without those states, no two others are connected. Remove fewer.")
        weights = self.stationary_distribution[rows]
        result = self._restricted(rows, weights / weights.sum() if self.reversible else None)
        result.temperature = self.temperature
        return result

    def _restricted(self, rows: Ints, balanced: Floats | None) -> Any:
        raise NotImplementedError

    def _spectrum(self, k: int) -> Spectrum:
        """At least the k slowest processes, the stationary one included."""
        process, size = self.process, block_size(k, self.n_states)
        if (size, False) not in self._spectra:
            self._spectra[size, False] = spectrum(
                process.traffic, process.populations, size, symmetric=self.reversible, lag_time=process.lag_time
            )
        return self._spectra[size, False]

    def metastable_spectrum(self, k: int) -> Spectrum:
        """The k slowest processes of the model's reversible part, leaving fast oscillations for last."""
        process, size = self.process, block_size(k, self.n_states)
        if (size, True) not in self._spectra:
            own = self._spectrum(k) if self.reversible else None
            if own is not None and (size == self.n_states or own.decays.max() * (process.lag_time or 0) < 1):
                order = np.argsort(own.decays, kind="stable")
                self._spectra[size, True] = Spectrum(own.decays[order], own.vectors[:, order])
            else:
                traffic = (process.traffic + transposed(process.traffic)) / 2
                self._spectra[size, True] = spectrum(traffic, process.populations, size, symmetric=True, lag_time=None)
        found = self._spectra[size, True]
        return Spectrum(found.decays[:k], found.vectors[:, :k])

    def _decays(self, k: int | None, first: int) -> Array:
        count = 10 if k is None else checks.whole(k, "k")
        return self._spectrum(first + count).decays[first : first + count]

    def timescales(self, k: int | None = None) -> Floats:
        """The slowest relaxation times, −τ/ln|λ|.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            Slowest first, in `unit`.

        Examples
        --------
        >>> tw.RateModel([[0, 1], [3, 0]], "ns").timescales().round(6).tolist()
        [0.25]
        """
        decays, lag_time = self._decays(k, 1), self.process.lag_time
        with np.errstate(divide="ignore"):
            if lag_time is None:
                return np.asarray(1 / np.abs(decays.real))
            step = lag_time * decays
            small = np.abs(step) < 0.5
            near_one = 0.5 * np.log1p(np.where(small, np.abs(step) ** 2 - 2 * step.real, 0))
            return np.asarray(lag_time / np.abs(np.where(small, near_one, np.log(np.abs(1 - step)))))

    def oscillating(self, k: int | None = None) -> Array:
        """For each of `timescales(k)`, whether its eigenvalue is negative or complex.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            Of booleans.
        """
        decays = self._decays(k, 1)
        turning = np.abs(decays.imag) > 1e-9 * np.abs(decays)
        return np.asarray(turning | (decays.real * (self.process.lag_time or 0) > 1 + 1e-12))

    def _modes(self, size: int) -> Spectrum:
        if self.reversible:
            return self._spectrum(size)
        process, size = self.process, block_size(size, self.n_states)
        return self._unbalanced_modes.get(
            size,
            lambda: spectrum(
                process.traffic,
                process.populations,
                size,
                symmetric=False,
                lag_time=process.lag_time,
                with_vectors=True,
            ),
        )

    def eigenvectors(self, k: int | None = None) -> Array:
        """The right eigenvectors of the slowest processes.

        A process moves population between the states where its vector is positive and those where it is negative
        (Bowman, in An Introduction to Markov State Models, 2014). Each has Σ π|ψ|² = 1, and its largest entry is
        positive. Under detailed balance, the left ones are these times `stationary_distribution`.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            A row per state, and a column for each of `eigenvalues(k)`, so the constant one is first. It is complex
            only if an eigenvalue is.

        Examples
        --------
        >>> tw.MSM([[0.9, 0.1], [0.4, 0.6]]).eigenvectors(2).round(2)
        array([[ 1. , -0.5],
               [ 1. ,  2. ]])
        """
        count = 10 if k is None else checks.whole(k, "k")
        vectors = self._modes(count).vectors[:, :count]
        return (vectors if vectors.imag.any() else vectors.real).copy()

    def state_means(self, observable: PerState) -> Floats:
        """An observable's mean over the frames of each state.

        Parameters
        ----------
        observable
            An `Observable`, a feature's name, a rule (1 where it holds), a value per frame, or a value per state, in
            the order of `states` or by label.

        Returns
        -------
        array
            In the order of `states`, and in the observable's unit.
        """
        return relaxation.state_values(observable, self.labels, self.micro)

    def mean(self, observable: PerState) -> float:
        """An observable's mean at equilibrium, which an experiment on many molecules would measure.

        Parameters
        ----------
        observable
            As in `state_means`.

        Returns
        -------
        float
            In the observable's unit.
        """
        return float(self.stationary_distribution @ self.state_means(observable))

    def relaxation(self, observable: PerState, start: Start, times: Times) -> Floats:
        """An observable's mean at times after a jump, as in a temperature-jump or mixing experiment.

        It is p(0) T^n θ (Bowman, in An Introduction to Markov State Models, 2014). Between multiples of an MSM's lag
        time, it is interpolated linearly.

        Parameters
        ----------
        observable
            As in `state_means`.
        start
            A set of states or a rule, at equilibrium within itself; a probability for each state, in the order of
            `states` or by label; or another model on the same states, at its equilibrium.
        times
            In `unit`, or as text such as "2 ns".

        Returns
        -------
        array
            The mean at each time, in the observable's unit.

        Examples
        --------
        >>> hot, cold = tw.datasets.folding(360), tw.datasets.folding(300)
        >>> cold.relaxation(cold.states == "abc", hot, [0, 100, 10_000]).round(2)
        array([0.03, 0.71, 0.72])
        """
        weights, when = (
            relaxation.starting_distribution(start, self.process),
            relaxation.checked_times(times, self.unit),
        )
        return relaxation.relaxed_means(self.process, weights, self.state_means(observable), when)

    def amplitudes(self, observable: PerState, start: Start | None = None, k: int | None = None) -> Array:
        """How much of an observable's relaxation each timescale carries.

        The relaxation is `mean` + Σ a_i λ_i^n. A process with a small amplitude is hidden from that experiment.

        Parameters
        ----------
        observable
            As in `state_means`.
        start
            As in `relaxation`. By default, the amplitudes are those of the autocorrelation at equilibrium.
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            One for each of `timescales(k)`, in the observable's unit, or its square for the autocorrelation. It is
            complex only if an eigenvalue is.
        """
        count = 10 if k is None else checks.whole(k, "k")
        if not self.reversible:
            require_at_most(self.n_states, 3000, "The number of states", "Estimate a reversible model instead.")
        modes = self._modes(count + 1 if self.reversible else self.n_states)
        weights = None if start is None else relaxation.starting_distribution(start, self.process)
        return np.real_if_close(
            relaxation.amplitudes(self.process, modes, self.state_means(observable), weights)[1 : count + 1]
        )

    def mfpt(self, source: States, sink: States) -> float:
        """The mean first passage time to the sink, from equilibrium within the source.

        Parameters
        ----------
        source, sink
            One state's label, several, or a rule.

        Returns
        -------
        float
            In `unit`.

        Examples
        --------
        >>> round(tw.RateModel([[0, 0.25], [1, 0]], "ns").mfpt(0, 1), 6)
        4.0
        """
        first, last = self.labels.ends(source, sink)
        if self.one_way is not None:
            rate = self.flux(source, sink).rate
            return np.inf if self.one_way.lost(self.process, last).any() else 1 / rate
        weights = self.stationary_distribution
        times = passage_times(self.process.traffic, weights, last, symmetric=self.reversible)
        return float(np.average(times[first], weights=weights[first]))

    def flux(self, source: States, sink: States) -> FluxNetwork:
        """The reactive flux from a source to a sink, by transition path theory (Noé et al., PNAS 2009).

        Parameters
        ----------
        source, sink
            One state's label, several, or a rule.

        Returns
        -------
        FluxNetwork
            With the committors, the rate per `unit`, and the pathways.

        Examples
        --------
        >>> flux = tw.datasets.folding().flux("U", "abc")
        >>> round(1 / flux.rate, 1), flux.unit
        (37.3, 'ns')
        """
        if self.one_way is not None:
            return self.one_way.flux(self.process, self.labels.ends(source, sink), self)
        return reactive_flux(self.process, source, sink, self)

    def table(self) -> Table:
        """A row per state, with its population.

        Returns
        -------
        Table
        """
        return Table(
            ("state", "population"), zip(self.states.tolist(), self.stationary_distribution.tolist(), strict=True)
        )

    def to_networkx(self) -> networkx.DiGraph:
        """The model as a graph.

        Returns
        -------
        networkx.DiGraph
            With ``population`` on its nodes, and each move's probability or rate as its ``weight``.
        """
        import networkx

        graph, labels = networkx.DiGraph(unit=self.unit), self.states.tolist()
        graph.add_nodes_from((label, {"population": share}) for label, share in self.table().rows)
        moves = self._weights().tocoo()
        graph.add_weighted_edges_from(
            (labels[i], labels[j], value) for i, j, value in zip(moves.row, moves.col, moves.data.tolist(), strict=True)
        )
        return graph

    def _weights(self) -> Sparse:
        raise NotImplementedError

    def _kinetic_facts(self) -> dict[str, str]:
        times = (
            format_time(time, self.unit) + (" (oscillating)" if turning else "")
            for time, turning in zip(self.timescales(3).tolist(), self.oscillating(3).tolist(), strict=True)
        )
        return {"slowest timescales": ", ".join(times), "detailed balance": "yes" if self.reversible else "no"}
