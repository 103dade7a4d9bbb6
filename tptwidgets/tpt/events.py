"""In which order things happen on the way from source to sink."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._base.labels import Labels, listing
from .._base.matrices import row_sums, scale_rows, submatrix
from .._base.results import TABLE_ROWS, Result, Summary, percent
from .._base.types import Array, Floats, Sparse, States
from ..errors import InputError
from ..io.tables import Table, Tabular
from .committors import committor
from .network import Flux
from .peeling import Routes

OUTCOMES = ("before", "after", "simultaneous", "never")
#: For two events as masks over states: the probabilities that the first is earlier, later, and at the same step.
Orderer = Callable[[Array, Array], tuple[float, float, float]]


class EventOrder(Result, Tabular):
    """The probabilities that events happen in one order or another. Made by `event_order`.

    An event is a set of states. It has happened from the step after which the path stays in that set, so on a path
    that ends outside the set it never happens.
    """

    def __init__(
        self, labels: Labels, events: Mapping[Any, States], orderer: Orderer, notices: tuple[str, ...] = ()
    ) -> None:
        if not isinstance(events, Mapping) or not events:
            raise InputError("Events must be a mapping from name to states, such as {'helix': [1, 3], 'turn': [2, 3]}.")
        rows = np.arange(len(labels))
        self._masks = {name: np.isin(rows, labels.rows(events[name], f"event {name!r}")) for name in events}
        self._orderer, self._notices = orderer, notices
        self.events = tuple(events)

    def outcomes(self, a: Any, b: Any) -> dict[str, float]:
        """The probability of each order of two events.

        Parameters
        ----------
        a, b
            Their names.

        Returns
        -------
        dict
            For `a` "before" `b`, "after" it and "simultaneous" with it, and that one or both "never" happen. They sum
            to 1.
        """
        for name in (a, b):
            if name not in self._masks:
                raise InputError(f"There is no event {name!r}. They are {listing(self.events)}.")
        found = self._orderer(self._masks[a], self._masks[b])
        never = 1 - sum(found)
        return dict(zip(OUTCOMES, (*found, never if never > 1e-9 else 0.0), strict=True))

    def before(self, a: Any, b: Any) -> float:
        """The probability that both happen, and `a` first.

        Parameters
        ----------
        a, b
            The names of two events.

        Returns
        -------
        float
        """
        return self.outcomes(a, b)["before"]

    def simultaneous(self, a: Any, b: Any) -> float:
        """The probability that both happen at the same step.

        Parameters
        ----------
        a, b
            The names of two events.

        Returns
        -------
        float
        """
        return self.outcomes(a, b)["simultaneous"]

    def never(self, a: Any) -> float:
        """The probability that an event has not happened when the sink is reached.

        Parameters
        ----------
        a
            Its name.

        Returns
        -------
        float
        """
        return self.outcomes(a, a)["never"]

    def table(self) -> Table:
        """A row for each pair of events.

        Returns
        -------
        Table
        """
        rows = [(str(a), str(b), *self.outcomes(a, b).values()) for a, b in combinations(self.events, 2)]
        return Table(("a", "b", "a first", "b first", "simultaneous", "not both"), rows)

    def _summary(self) -> Summary:
        table = self.table()
        rows = [(*row[:2], *map(percent, row[2:])) for row in table.rows[:TABLE_ROWS]]
        return Summary("Order of events", {}, table.header, rows, len(table.rows))


def along_pathways(routes: Routes, weights: Floats) -> Orderer:
    steps = np.arange(len(routes.nodes))

    def moments(inside: Array) -> Floats:
        """For each path, the first step of its final stay in the set."""
        last_outside = np.maximum.reduceat(np.where(inside[routes.nodes], -1, steps), routes.offsets[:-1])
        return np.where(
            last_outside == routes.offsets[1:] - 1, np.nan, np.maximum(last_outside + 1, routes.offsets[:-1])
        )

    def orderer(first: Array, second: Array) -> tuple[float, float, float]:
        lead = moments(second) - moments(first)
        return float(weights @ (lead > 0)), float(weights @ (lead < 0)), float(weights @ (lead == 0))

    return orderer


def _walked(flux: Sparse, source: Array, staying: Callable[[Array], Floats]) -> Orderer:
    """Of a walk that takes each edge `flux` times. `staying` is the chance of ending without leaving a set."""

    def orderer(first: Array, second: Array) -> tuple[float, float, float]:
        # The order is settled by where the walk is just before its last entry into the states of both events.
        entering = flux @ staying(first & second)
        together = entering[~first & ~second].sum() + entering[source & first & second].sum()
        return float(entering[first & ~second].sum()), float(entering[second & ~first].sum()), float(together)

    return orderer


def along_flux(network: Flux) -> Orderer:
    """The walk leaves each state in proportion to its outgoing net flux, so it takes each edge net/F times."""
    net, n = network.net / network.total_flux, len(network.states)
    leaving, (source, sink) = row_sums(net), (np.isin(np.arange(n), end) for end in network.ends)
    visited = np.isfinite(csgraph.dijkstra(net, indices=network.ends[0], unweighted=True, min_only=True))

    def staying(inside: Array) -> Floats:
        stays, rows = (inside & sink) * 1.0, np.flatnonzero(inside & visited & (leaving > 0))
        if len(rows):
            system = sparse.diags_array(leaving[rows]) - submatrix(net, rows)
            order = np.argsort(network.forward_committor[rows], kind="stable")
            triangular = system.tocsr()[order][:, order].tocsc()
            stays[rows[order]] = linalg.spsolve(triangular, (net @ stays)[rows[order]], permc_spec="NATURAL")
        return stays

    return _walked(scale_rows(net, 1.0 * visited), source, staying)


def along_transitions(network: Flux) -> Orderer:
    """The model's own transitions, which take each edge between microstates gross/F times."""
    finest, of_state = network.finest()
    process, q = finest.process, finest.forward_committor
    source, sink = (np.isin(np.arange(len(q)), end) for end in finest.ends)
    gross = finest.gross / finest.total_flux

    def staying(inside: Array) -> Floats:
        if not (inside & sink).any():
            return np.zeros(len(q))
        lost, arrived = np.flatnonzero(source | ~inside), np.flatnonzero(inside & sink)
        hit = committor(process.traffic, lost, arrived, symmetric=process.reversible).hit
        return np.asarray(np.divide(hit, q, out=np.zeros(len(q)), where=q > 0).clip(0, 1))

    walked = _walked(gross, source, staying)
    return lambda first, second: walked(first[of_state], second[of_state])
