"""A flux network as a list of pathways."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from .._base.results import TABLE_ROWS, Result, Summary, counted, percent
from .._base.types import Array, Floats, Ints, States
from .._base.units import format_rate, singular
from ..errors import InputError
from ..io.tables import Table, Tabular
from .events import EventOrder, along_pathways
from .network import Flux, passing_shares
from .peeling import Routes, peel

#: Flux below this share of the total is round-off.
_NEGLIGIBLE = 1e-12


def route_text(states: Sequence[Any]) -> str:
    return " → ".join(map(str, states))


class Route(Sequence[Any]):
    """Acts as the sequence of its `states`."""

    states: tuple[Any, ...]

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, index: Any) -> Any:
        return self.states[index]


@dataclass(frozen=True, repr=False)
class Pathway(Route):
    """One route from source to sink. It is also a sequence of its states.

    Attributes
    ----------
    states
        The labels of the states along it.
    flux, unit
        The flux that it carries, per unit of time.
    fraction
        Its share of the total flux.
    bottleneck
        The step that limits it, as (from, to). Of equally narrow steps, the first.
    """

    states: tuple[Any, ...]
    flux: float
    fraction: float
    bottleneck: tuple[Any, Any]
    unit: str

    def __repr__(self) -> str:
        return (
            f"<Pathway {route_text(self.states)}: {percent(self.fraction)} of the flux "
            f"({format_rate(self.flux, self.unit)}), bottleneck {route_text(self.bottleneck)}>"
        )


class Pathways(Result, Tabular, Sequence[Pathway], internal="fraction network routes weights"):
    """A sequence of `Pathway`, strongest first. Made by `FluxNetwork.pathways`.

    Attributes
    ----------
    covered
        The share of the total flux that they carry together.
    cumulative
        The share carried by the first 1, 2, … of them.
    """

    def __init__(self, network: Flux, routes: Routes, fraction: float) -> None:
        self.network, self.routes, self.fraction = network, routes, fraction
        self.cumulative = np.minimum(np.cumsum(routes.fluxes) / network.total_flux, 1)
        self.covered = float(self.cumulative[-1]) if len(self) else 0.0

    def __len__(self) -> int:
        return len(self.routes.fluxes)

    @overload
    def __getitem__(self, index: int) -> Pathway: ...
    @overload
    def __getitem__(self, index: slice) -> list[Pathway]: ...
    def __getitem__(self, index: int | slice) -> Pathway | list[Pathway]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        routes, network = self.routes, self.network
        index = range(len(self))[index]
        states = tuple(network.states[routes.nodes[routes.offsets[index] : routes.offsets[index + 1]]].tolist())
        flux, neck = float(routes.fluxes[index]), int(routes.bottlenecks[index])
        return Pathway(states, flux, flux / network.total_flux, (states[neck], states[neck + 1]), network.unit)

    def weights(self) -> Floats:
        if not len(self):
            raise InputError("There are no pathways to average over.")
        return self.routes.fluxes / self.routes.fluxes.sum()

    def expectation(self, g: Callable[[Pathway], Any]) -> Any:
        """A mean over the pathways, weighted by flux and divided by the flux that they cover (Noé et al., PNAS 2009).

        Parameters
        ----------
        g
            A function from a `Pathway` to a number or an array.

        Returns
        -------
        float or array
        """
        mean = np.tensordot(self.weights(), np.array([g(path) for path in self], dtype=float), axes=1)
        return mean if mean.ndim else float(mean)

    def event_order(self, events: Mapping[Any, States]) -> EventOrder:
        """The order of events along these pathways.

        Parameters
        ----------
        events
            For each name, the states in which it has happened: labels or a rule.

        Returns
        -------
        EventOrder
        """
        partial = (f"This is over the {percent(self.covered)} of the flux that the pathways cover.",)
        orderer = along_pathways(self.routes, self.weights())
        return EventOrder(self.network.process.labels, events, orderer, partial if self.covered < 1 - 1e-8 else ())

    def through(self, states: States) -> Pathways:
        """Those of these pathways that visit any of these states.

        Weaker ones that visit them are left out. ``flux.pathways(through=states)`` finds those too.

        Parameters
        ----------
        states
            One label, several, or a rule.

        Returns
        -------
        Pathways
        """
        kept = _selected(self.routes, _visit(self.routes, self.network.process.labels.rows(states, "filter")))
        return Pathways(self.network, kept, self.fraction).with_notices(self.notices)

    def table(self) -> Table:
        """A row per pathway, with its share, bottleneck and flux.

        Returns
        -------
        Table
        """
        header = ("rank", "pathway", "share", "cumulative", "bottleneck", f"flux (1/{singular(self.network.unit)})")
        rows = [
            (rank, route_text(path.states), path.fraction, total, route_text(path.bottleneck), path.flux)
            for rank, (path, total) in enumerate(zip(self, self.cumulative.tolist(), strict=True), start=1)
        ]
        return Table(header, rows)

    def _summary(self) -> Summary:
        rows = [
            (route_text(path.states), percent(path.fraction), percent(total), route_text(path.bottleneck))
            for path, total in zip(self[:TABLE_ROWS], self.cumulative.tolist(), strict=False)
        ]
        title = f"{counted(len(self), 'pathway')} with {percent(self.covered)} of the flux"
        return Summary(title, header=("pathway", "share", "cumulative", "bottleneck"), rows=rows, n_rows=len(self))


def _visit(routes: Routes, rows: Ints) -> Array:
    return np.logical_or.reduceat(np.isin(routes.nodes, rows), routes.offsets[:-1])


def _selected(routes: Routes, keep: Array) -> Routes:
    lengths = np.diff(routes.offsets)
    offsets = np.concatenate([[0], np.cumsum(lengths[keep])])
    return Routes(routes.nodes[np.repeat(keep, lengths)], offsets, routes.fluxes[keep], routes.bottlenecks[keep])


def decompose_through(network: Flux, rows: Ints, fraction: float, max_paths: int) -> Pathways:
    """The strongest pathways that visit any of these states, until they carry `fraction` of all that do.

    They are those of the whole flux, which is taken apart until what is left could not change that.
    """
    # The busiest of the states gives a lower bound for the share that visits any.
    least_share = float(passing_shares(network)[rows].max())
    whole = decompose(network, 1 - (1 - fraction) * least_share if least_share else fraction, max_paths)
    keep = _visit(whole.routes, rows)
    shares = whole.routes.fluxes * keep / network.total_flux
    largest_share = least_share if len(rows) == 1 else shares.sum() + 1 - whole.covered
    share_before = np.cumsum(shares) - shares
    keep &= share_before < fraction * largest_share * (1 - _NEGLIGIBLE)
    result = Pathways(network, _selected(whole.routes, keep), fraction)
    if len(whole) == max_paths and result.covered < fraction * largest_share - 1e-8:
        unsearched = percent(1 - whole.covered)
        result.with_notices(
            [f"The limit of {max_paths:,} pathways was reached, with {unsearched} of the flux unsearched."]
        )
    return result


def decompose(network: Flux, fraction: float, max_paths: int) -> Pathways:
    total = network.total_flux
    routes = peel(
        network.net,
        network.ends,
        network.forward_committor,
        wanted=total * fraction * (1 - _NEGLIGIBLE),
        smallest=max(total * _NEGLIGIBLE / 100, np.finfo(float).tiny),
        most=max_paths,
    )
    result = Pathways(network, routes, fraction)
    if result.covered < fraction - 1e-8:
        reason = f"The limit of {max_paths:,} pathways was reached" if len(result) == max_paths else "No path is left"
        carried = f"they carry {percent(result.covered)} of the flux, not the {percent(fraction)} asked for"
        result.with_notices([f"{reason}: {carried}."])
    return result
