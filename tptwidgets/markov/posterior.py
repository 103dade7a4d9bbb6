"""Models drawn from a posterior, and intervals for anything computed from them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar, overload

import numpy as np

from .._base import checks
from .._base.matrices import group_sums
from .._base.parallel import progress
from .._base.results import TABLE_ROWS, Result, Summary, counted
from .._base.threads import single_threaded
from .._base.types import Floats, States, Times
from .._base.units import format_time, number, singular
from ..tpt.events import OUTCOMES
from ..tpt.flux import FluxNetwork
from ..tpt.grouping import membership
from ..tpt.network import Flux
from ..tpt.pathways import Pathway, Pathways
from ..tpt.traps import rate_without
from .model import Model
from .relaxation import PerState, Start, given_distribution

_ModelT = TypeVar("_ModelT")


class Interval(Result):
    """An equal-tailed credible interval of a number or of each entry of an array: ``low, high = interval``.

    Made by the methods of `Posterior`.

    Attributes
    ----------
    low, median, high
        Quantiles of `samples`, which has a row per sampled model.
    """

    def __init__(self, samples: Any, level: float = 0.95, unit: str = "") -> None:
        self.samples: Floats = np.array(samples, dtype=float)
        self.level, self.unit = checks.share(level, "level"), unit
        # With this rule, a new draw falls inside with probability `level` however few samples there are.
        with np.errstate(invalid="ignore"):
            found = np.quantile(self.samples, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0, method="weibull")
        self.low, self.median, self.high = found.tolist() if found.ndim == 1 else found

    def __iter__(self) -> Iterator[Any]:
        return iter((self.low, self.high))

    def _summary(self) -> Summary:
        title = f"{100 * self.level:g}% interval from {counted(len(self.samples), 'sample')}"
        columns = [np.ravel(values) for values in (self.low, self.median, self.high)]
        rows = [
            [f"{number(value)} {self.unit}".strip() for value in row]
            for row in zip(*(c[:TABLE_ROWS] for c in columns), strict=True)
        ]
        if np.ndim(self.low) == 0:
            return Summary(title, dict(zip(("low", "median", "high"), rows[0], strict=True)))
        return Summary(title, {}, ("low", "median", "high"), rows, len(columns[0]))


class Samples(Result, Sequence[_ModelT], Generic[_ModelT], internal="model"):
    """A sequence of sampled models. Made by `Milestoning.sample`. Sets of states are held fixed across them."""

    def __init__(
        self, model: Any, makers: Sequence[Callable[[], _ModelT]], notices: Sequence[str] = (), keep: bool = False
    ) -> None:
        """Each model is made again whenever it is needed, unless there is room to `keep` them all."""
        self.model, self._makers, self._notices = model, makers, notices
        self._keep = keep
        self._kept: dict[int, _ModelT] = {}

    def _sample(self, index: int) -> _ModelT:
        sample = self._kept[index] if index in self._kept else self._makers[index]()
        return self._kept.setdefault(index, sample) if self._keep else sample

    def __len__(self) -> int:
        return len(self._makers)

    @overload
    def __getitem__(self, index: int) -> _ModelT: ...
    @overload
    def __getitem__(self, index: slice) -> list[_ModelT]: ...
    def __getitem__(self, index: int | slice) -> _ModelT | list[_ModelT]:
        indices = range(len(self))[index]
        return [*map(self._sample, indices)] if isinstance(indices, range) else self._sample(indices)

    @single_threaded
    def interval(self, quantity: Callable[[Any], Any], level: float = 0.95, unit: str = "") -> Interval:
        """The interval of anything that is computed from a model.

        Parameters
        ----------
        quantity
            A function from a model to a number or an array.
        level
            The share of the samples that the interval holds.
        unit
            What to show after the numbers.

        Returns
        -------
        Interval
        """
        return Interval([quantity(model) for model in progress(self, "Evaluating samples")], level, unit)

    def mfpt(self, source: States, sink: States, level: float = 0.95) -> Interval:
        """The interval of the mean first passage time.

        Parameters
        ----------
        source, sink
            One state's label, several, or a rule.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
            In the model's unit.
        """
        return self.interval(lambda model: model.mfpt(source, sink), level, self.model.unit)

    def _summary(self) -> Summary:
        return Summary(f"Posterior: {counted(len(self), 'sampled model')}")


class Posterior(Samples[_ModelT]):
    """A sequence of MSMs drawn from the posterior, with intervals. Made by `MSM.sample`."""

    def timescales(self, k: int | None = None, level: float = 0.95) -> Interval:
        """The interval of each of the slowest timescales.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
            In the model's unit.
        """
        return self.interval(lambda model: model.timescales(k), level, self.model.unit)

    def populations(self, macro: Mapping[Any, States] | None = None, level: float = 0.95) -> Interval:
        """The interval of each state's population at equilibrium.

        Parameters
        ----------
        macro
            Macrostates, to give theirs in order. By default, those of the microstates.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        if macro is None:
            return self.interval(lambda model: model.stationary_distribution, level)
        groups = membership(self.model.labels, macro) + 1
        return self.interval(lambda model: group_sums(groups, model.stationary_distribution, len(macro) + 1)[1:], level)

    def _fixed_start(self, start: Start | None) -> Any:
        if start is None:
            return None
        found = given_distribution(start, self.model.labels)
        return self.model.select(start).tolist() if found is None else found

    def mean(self, observable: PerState, level: float = 0.95) -> Interval:
        """The interval of an observable's mean at equilibrium. Its mean in each state is held fixed.

        Parameters
        ----------
        observable
            As in `MSM.state_means`.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        values = self.model.state_means(observable)
        return self.interval(lambda model: model.mean(values), level)

    def relaxation(self, observable: PerState, start: Start, times: Times, level: float = 0.95) -> Interval:
        """The interval of `MSM.relaxation` at each time.

        Parameters
        ----------
        observable, start, times
            As in `MSM.relaxation`.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        values, start = self.model.state_means(observable), self._fixed_start(start)
        return self.interval(lambda model: model.relaxation(values, start, times), level)

    def amplitudes(
        self, observable: PerState, start: Start | None = None, k: int | None = None, level: float = 0.95
    ) -> Interval:
        """The interval of the real part of each of `MSM.amplitudes`. Processes are matched by rank.

        Parameters
        ----------
        observable, start, k
            As in `MSM.amplitudes`.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        values, start = self.model.state_means(observable), self._fixed_start(start)
        return self.interval(lambda model: model.amplitudes(values, start, k).real, level)

    def committors(self, source: States, sink: States, level: float = 0.95) -> Interval:
        """The interval of each microstate's forward committor.

        Parameters
        ----------
        source, sink
            One state's label, several, or a rule.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        return self.interval(lambda model: model.flux(source, sink).forward_committor, level)

    def rate(self, source: States, sink: States, level: float = 0.95) -> Interval:
        """The interval of the rate from source to sink.

        Parameters
        ----------
        source, sink
            One state's label, several, or a rule.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
            Per unit of the model's time.

        Examples
        --------
        >>> low, high = tw.MSM.from_counts([[900, 100], [100, 900]]).sample(200).rate(0, 1)
        >>> low < 0.1 < high
        True
        """
        return self.interval(lambda model: model.flux(source, sink).rate, level, f"/{singular(self.model.unit)}")

    def over(self, flux: Flux, quantity: Callable[[FluxNetwork], Any], level: float = 0.95) -> Interval:
        """The interval of anything that is computed from a flux network.

        Parameters
        ----------
        flux
            One of the model. Each sample's has the same ends and coarse-graining.
        quantity
            A function from a flux network to a number or an array.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        return self.interval(lambda model: quantity(same_flux(model, flux)), level)

    def pathway_shares(self, pathways: Pathways, level: float = 0.95) -> Interval:
        """The interval of each pathway's share, matched by route. In a sample that lacks a route, its share is 0.

        Parameters
        ----------
        pathways
            Those of the model itself.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        return self.over(pathways.network, lambda flux: route_shares(flux, pathways), level)

    def expectation(self, pathways: Pathways, g: Callable[[Pathway], Any], level: float = 0.95) -> Interval:
        """The interval of `Pathways.expectation`, with each sample decomposed to the same fraction.

        Parameters
        ----------
        pathways
            Those of the model itself.
        g
            A function from a `Pathway` to a number or an array.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        most = 4 * len(pathways) + 100
        return self.over(pathways.network, lambda flux: flux.pathways(pathways.fraction, most).expectation(g), level)

    def cumulative(self, pathways: Pathways, level: float = 0.95) -> Interval:
        """The interval of the share of the flux that each sample's own 1, 2, … strongest pathways carry.

        Parameters
        ----------
        pathways
            Those of the model itself, which say how many to take, and between which states.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
        """
        return self.over(pathways.network, lambda flux: cumulative_shares(flux, len(pathways)), level)

    def event_order(
        self,
        flux: FluxNetwork,
        events: Mapping[Any, States],
        a: Any,
        b: Any,
        level: float = 0.95,
        *,
        recrossings: bool = False,
    ) -> dict[str, Interval]:
        """An interval for each of ``flux.event_order(events).outcomes(a, b)``.

        Parameters
        ----------
        flux
            A flux network of the model.
        events
            As in `FluxNetwork.event_order`.
        a, b
            The names of two of them.
        level
            The share of the samples that the interval holds.
        recrossings
            As in `FluxNetwork.event_order`.

        Returns
        -------
        dict
            An `Interval` for each of "before", "after", "simultaneous" and "never".
        """
        found = self.over(
            flux, lambda sample: list(sample.event_order(events, recrossings=recrossings).outcomes(a, b).values())
        )
        return {name: Interval(column, level) for name, column in zip(OUTCOMES, found.samples.T, strict=True)}

    def rate_without(self, flux: FluxNetwork, states: States, level: float = 0.95) -> Interval:
        """The interval of the rate with some states removed, such as traps.

        Parameters
        ----------
        flux
            A flux network of the model.
        states
            Some of that network's states.
        level
            The share of the samples that the interval holds.

        Returns
        -------
        Interval
            Per unit of the model's time.
        """
        rows = flux.process.labels.rows(states, "states to remove", or_none=True)
        return Interval(
            self.over(flux, lambda sample: rate_without(sample, rows)).samples, level, f"/{singular(flux.unit)}"
        )

    def _summary(self) -> Summary:
        low, high = (format_time(end[0], self.model.unit) for end in self.timescales(1))
        return Summary(super()._summary().title, {"slowest timescale (95%)": f"{low} to {high}"})


def same_flux(model: Model, flux: Flux) -> FluxNetwork:
    """`flux` as it is in another model of the same states."""
    finest = flux.finest()[0]
    return model.flux(finest.source, finest.sink).grouped_like(flux)


def route_shares(flux: FluxNetwork, wanted: Pathways, most: int | None = None) -> list[float]:
    routes = wanted[:most]
    found = {path.states: path.fraction for path in flux.pathways(1, 4 * len(routes) + 100)}
    return [found.get(path.states, 0.0) for path in routes]


def cumulative_shares(flux: FluxNetwork, n: int) -> Floats:
    shares = flux.pathways(1, n).cumulative
    return np.pad(shares, (0, n - len(shares)), "edge")
