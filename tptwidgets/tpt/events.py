"""In which order things happen on the way from source to sink."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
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
    return partial(_order_on_routes, routes, weights)


def _order_on_routes(routes: Routes, weights: Floats, first: Array, second: Array) -> tuple[float, float, float]:
    lead = _final_entries(routes, second) - _final_entries(routes, first)
    return float(weights @ (lead > 0)), float(weights @ (lead < 0)), float(weights @ (lead == 0))


def _final_entries(routes: Routes, inside: Array) -> Floats:
    """For each path, the first step of its final stay in the set."""
    steps = np.arange(len(routes.nodes))
    last_outside = np.maximum.reduceat(np.where(inside[routes.nodes], -1, steps), routes.offsets[:-1])
    return np.where(last_outside == routes.offsets[1:] - 1, np.nan, np.maximum(last_outside + 1, routes.offsets[:-1]))


def _order_of_walk(
    flux: Sparse, source: Array, staying: Floats, first: Array, second: Array
) -> tuple[float, float, float]:
    """Of a walk that takes each edge `flux` times. `staying` is the chance of ending without leaving either event."""
    # The order is settled by where the walk is just before its last entry into the states of both events.
    entering = flux @ staying
    together = entering[~first & ~second].sum() + entering[source & first & second].sum()
    return float(entering[first & ~second].sum()), float(entering[second & ~first].sum()), float(together)


class AlongFlux:
    """The walk leaves each state in proportion to its outgoing net flux, so it takes each edge net/F times."""

    def __init__(self, network: Flux) -> None:
        self._net = network.net / network.total_flux
        self._committor = network.forward_committor
        self._source, self._sink = (np.isin(np.arange(len(network.states)), end) for end in network.ends)
        distances = csgraph.dijkstra(self._net, indices=network.ends[0], unweighted=True, min_only=True)
        self._visited = np.isfinite(distances)

    def _staying(self, inside: Array) -> Floats:
        leaving = row_sums(self._net)
        stays = (inside & self._sink) * 1.0
        rows = np.flatnonzero(inside & self._visited & (leaving > 0))
        if len(rows):
            system = sparse.diags_array(leaving[rows]) - submatrix(self._net, rows)
            order = np.argsort(self._committor[rows], kind="stable")
            triangular = system.tocsr()[order][:, order].tocsc()
            stays[rows[order]] = linalg.spsolve(triangular, (self._net @ stays)[rows[order]], permc_spec="NATURAL")
        return stays

    def __call__(self, first: Array, second: Array) -> tuple[float, float, float]:
        walked = scale_rows(self._net, 1.0 * self._visited)
        return _order_of_walk(walked, self._source, self._staying(first & second), first, second)


class AlongTransitions:
    """The model's own transitions, which take each edge between microstates gross/F times."""

    def __init__(self, network: Flux) -> None:
        self._finest, self._of_state = network.finest()
        self._source, self._sink = (np.isin(np.arange(len(self._finest.states)), end) for end in self._finest.ends)
        self._gross = self._finest.gross / self._finest.total_flux

    def _staying(self, inside: Array) -> Floats:
        process, q = self._finest.process, self._finest.forward_committor
        if not (inside & self._sink).any():
            return np.zeros(len(q))
        lost, arrived = np.flatnonzero(self._source | ~inside), np.flatnonzero(inside & self._sink)
        if not self._finest.follows_model:
            # Its own steps are already those of walkers that will arrive. A state that none passes leads nowhere.
            unused = np.flatnonzero((row_sums(self._gross) == 0) & ~self._sink)
            return committor(self._gross, np.union1d(lost, unused), arrived, symmetric=False).hit
        hit = committor(process.traffic, lost, arrived, symmetric=process.reversible).hit
        return np.asarray(np.divide(hit, q, out=np.zeros(len(q)), where=q > 0).clip(0, 1))

    def __call__(self, first: Array, second: Array) -> tuple[float, float, float]:
        first, second = first[self._of_state], second[self._of_state]
        return _order_of_walk(self._gross, self._source, self._staying(first & second), first, second)
