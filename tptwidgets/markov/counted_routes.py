"""The routes that the transitions in the runs took."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.special import betaincinv

from .._base.cache import lazy
from .._base.results import TABLE_ROWS, Result, Summary, counted, percent
from .._base.types import Floats, Ints
from ..io.tables import Table, Tabular
from ..tpt.pathways import Pathways, route_text
from ..tpt.peeling import peel
from .counted_transitions import Transitions

#: More transitions than this tell the shares no better, and each takes a look at its frames.
MAX_FOLLOWED = 5000
#: The bootstrap of the shares has this many samples, of at most this many batches of transitions.
_N_SAMPLES = 200
_MAX_BATCHES = 200

#: The rows of the states along a route.
Route = tuple[int, ...]


def routes_of(pathways: Pathways, most: int) -> list[Route]:
    routes = pathways.routes
    return [
        tuple(routes.nodes[routes.offsets[at] : routes.offsets[at + 1]].tolist())
        for at in range(min(len(pathways), most))
    ]


class CountedRoutes:
    """The steps that transitions took between the states of a network."""

    def __init__(self, seen: Transitions, codes: Ints, state_of_code: Ints, n_states: int) -> None:
        """`codes` has each frame's microstate, and `state_of_code` that microstate's state here, or -1."""
        pieces = seen.pieces[:MAX_FOLLOWED]
        self.n, self._n_states = len(pieces), n_states
        lengths = pieces[:, 2] - pieces[:, 1] + 1
        owners = np.repeat(np.arange(self.n), lengths)
        firsts = seen.data.bounds[pieces[:, 0]] + pieces[:, 1]
        frames = np.arange(len(owners)) + (firsts - np.cumsum(lengths) + lengths)[owners]
        states = np.append(state_of_code, -1)[codes[frames]]
        owners, frames, states = (values[states >= 0] for values in (owners, frames, states))
        #: How many of their frames each state holds.
        self.frames: Ints = np.bincount(states, minlength=n_states)
        is_new = np.ones(len(states), bool)
        is_new[1:] = (states[1:] != states[:-1]) | (owners[1:] != owners[:-1])
        #: The states that were visited, in turn, and the transition that visited each.
        self.states, self.owners = states[is_new], owners[is_new]
        self._entered_at = frames[is_new]

    def visited_by(self, transition: int) -> list[int]:
        return self.states[slice(*np.searchsorted(self.owners, [transition, transition + 1]))].tolist()

    def direct_steps(self, source: Ints, sink: Ints) -> Ints:
        """For each transition that last leaves these states of the source for those of the sink, the frame before."""
        visits = np.flatnonzero(np.isin(self.states, source))
        last_visits = visits[np.append(np.diff(self.owners[visits]) > 0, True)]
        return self._entered_at[last_visits + 1][np.isin(self.states[last_visits + 1], sink)] - 1

    def route_of(self, transition: int) -> Route:
        """Without its loops, as net flux is."""
        route: dict[int, None] = {}
        for state in self.visited_by(transition):
            while state in route:
                route.popitem()
            route[state] = None
        return tuple(route)

    @lazy
    def _net_steps(self) -> tuple[Ints, sparse.csc_array]:
        """Each step, as tail × number of states + head; and its count, less that of the step back, in each batch."""
        is_step = self.owners[1:] == self.owners[:-1]
        tails, heads = self.states[:-1][is_step].astype(np.int64), self.states[1:][is_step].astype(np.int64)
        both_ways = np.concatenate([tails * self._n_states + heads, heads * self._n_states + tails])
        steps, columns = np.unique(both_ways, return_inverse=True)
        batches = np.tile(self.owners[1:][is_step] % _MAX_BATCHES, 2)
        shape = (min(self.n, _MAX_BATCHES), len(steps))
        return steps, sparse.csc_array((np.repeat([1.0, -1.0], len(tails)), (batches, columns)), shape=shape)

    def shares(self, routes: Sequence[Route]) -> tuple[Floats, Floats, Floats]:
        """Each route's share, and the two ends of its 95% interval; and last, those of all other routes together.

        As for a model, a route's share is the least net flux along it, once the routes before it have been taken off.
        """
        steps, counts = self._net_steps
        wanted = [np.array(route[:-1]) * self._n_states + route[1:] for route in routes]
        used = np.unique(np.concatenate([np.empty(0, int), *wanted]))
        places = np.searchsorted(steps, used).clip(max=len(steps) - 1)
        weights = np.random.default_rng(0).exponential(size=(_N_SAMPLES + 1, counts.shape[0]))
        weights[0] = 1
        totals = weights @ np.bincount(np.arange(self.n) % _MAX_BATCHES)
        left = np.maximum((counts[:, places].T @ weights.T).T * (steps[places] == used), 0) / totals[:, None]
        samples = np.empty((len(weights), len(routes) + 1))
        for at, own in enumerate(wanted):
            columns = np.searchsorted(used, own)
            samples[:, at] = left[:, columns].min(axis=1)
            left[:, columns] -= samples[:, [at]]
        samples[:, -1] = 1 - samples[:, :-1].sum(axis=1)
        samples = samples.clip(0, 1).round(12)
        # A bootstrap knows nothing of routes that were never or always taken. Jeffreys's interval does.
        taken = self.n * samples[0]
        low, high = (betaincinv(taken + 0.5, self.n - taken + 0.5, level) for level in (0.025, 0.975))
        least, most = np.quantile(samples[1:], [0.025, 0.975], axis=0)
        return samples[0], np.minimum(low, least), np.maximum(high, most)

    def strongest(self, ends: tuple[Ints, Ints], committors: Floats, most: int) -> list[Route]:
        """Their own dominant routes."""
        steps, counts = self._net_steps
        net = sparse.csr_array(
            (np.maximum(counts.sum(axis=0), 0), np.divmod(steps, self._n_states)), (self._n_states,) * 2
        )
        found = peel(net, ends, committors, wanted=self.n - 0.5, smallest=0.5, most=most)
        return [
            tuple(found.nodes[start:stop].tolist())
            for start, stop in zip(found.offsets, found.offsets[1:], strict=False)
        ]


class SeenPathways(Result, Tabular):
    """How many of the transitions in the runs took each pathway. Given by `Analysis.seen_pathways`.

    The steps of those transitions are summed to a net flux, and the pathways are taken off it in their order. So a
    share here means the same as a pathway's `fraction`.

    Attributes
    ----------
    pathways
        The first `Pathway` objects of the table: up to 100.
    n
        How many transitions were followed.
    shares, low, high
        For each pathway: its counted share, and the ends of that share's 95% interval.
    """

    def __init__(self, pathways: Pathways, n: int, shares: Floats, low: Floats, high: Floats) -> None:
        self.pathways, self.n = tuple(pathways[: len(shares)]), n
        self.shares, self.low, self.high = shares, low, high

    def table(self) -> Table:
        """A row per pathway.

        Returns
        -------
        Table
        """
        numbers = np.column_stack([self.shares, self.low, self.high]).tolist()
        rows = [
            (route_text(path.states), path.fraction, *own) for path, own in zip(self.pathways, numbers, strict=True)
        ]
        return Table(("pathway", "share", "share seen", "seen, at least", "seen, at most"), rows)

    def _summary(self) -> Summary:
        rows = [
            (route, percent(share), f"{seen:.0%} ({low:.0%} to {high:.0%})")
            for route, share, seen, low, high in self.table().rows[:TABLE_ROWS]
        ]
        title = f"Pathways in {counted(self.n, 'transition')}"
        return Summary(title, header=("pathway", "share", "seen"), rows=rows, n_rows=len(self.pathways))
