"""Groups of like routes, after the pathway lumping of Meng et al. (J. Chem. Phys. 2017).

Every transition crosses the committor ½ at some state, its gate. The gates are cut in two, again and again, wherever
walkers that are on the way seldom get from one side to the other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from .._base.labels import listing
from .._base.matrices import entry_rows, row_sums, scale_rows, submatrix
from .._base.results import Result, Summary, counted, percent
from .._base.types import Array, Floats, Ints, Sparse
from ..io.tables import Table, Tabular
from .network import Flux

#: A state whose committor is nearer than this to 0 or 1 is still in that end's basin.
BASIN = 0.15
#: The flow across a cut, for the flux on its sides: two channels under the first, and one over the second.
_APART, _MIXED = 0.15, 5.0
#: In between, they are two if that is under this share of the same within the larger side.
_GAP = 0.4
_MOST_GATES, _MOST_STATES = 200, 1200
#: A state also belongs to any channel of which it carries this share.
_SHARED = 0.25


@dataclass(frozen=True)
class Channel:
    """One group of like routes.

    Attributes
    ----------
    share, flux
        Its part of the total flux, and that flux per unit of time.
    states
        The labels of the states between the ends that it passes, by rising committor. It is empty for the flux that
        goes from source to sink in one step.
    """

    share: float
    flux: float
    states: tuple[Any, ...]


class Channels(Result, Tabular, Sequence[Channel], internal="direct gates of_crossing of_state"):
    """A sequence of `Channel`, strongest first, whose shares sum to 1. Made by `FluxNetwork.channels`."""

    def __init__(self, flux: Flux, min_share: float, most: int) -> None:
        q, n = flux.forward_committor, len(flux.states)
        self._q, self._is_end = q, np.isin(np.arange(n), np.concatenate(flux.ends))
        tails, heads = entry_rows(flux.net), flux.net.indices
        crossing = (q[tails] < 0.5) & (q[heads] >= 0.5)
        tails, heads, carried = tails[crossing], heads[crossing], flux.net.data[crossing]
        carried, gate = carried / carried.sum(), self._gate(tails, heads)
        #: The share of the flux that has each state as its gate.
        self.gates: Array = np.bincount(gate + 1, carried, n + 1)[1:]
        group = np.append(_gate_groups(flux, self.gates, self._is_end, min_share, most), -1)
        found, own = np.unique(group[gate], return_inverse=True)
        shares = np.bincount(own, carried)
        order = np.argsort(-np.round(shares, 12), kind="stable")
        rank = np.full(n + 1, -1)
        rank[found[order]] = np.arange(len(order))
        #: The position of the channel that has no state, or -1.
        self.direct = int(rank[-1])
        through = _flux_through(flux, tails, heads, carried, rank[group[gate]], len(order)) * ~self._is_end[:, None]
        #: The channel that each state mostly serves, or -1.
        self.of_state: Ints = np.where(through.max(axis=1) > 1e-12, through.argmax(axis=1), -1)
        self.of_state[self.gates > 0] = rank[group[:-1][self.gates > 0]]
        rising = np.argsort(q, kind="stable")
        self._channels = [
            Channel(share, share * flux.total_flux, tuple(flux.states[rising[inside[rising]]].tolist()))
            for at, share in enumerate(shares[order].tolist())
            for inside in [(self.of_state == at) | (through[:, at] >= _SHARED * share)]
        ]
        self._notices = flux.notices

    def _gate(self, tails: Ints, heads: Ints) -> Ints:
        """Of steps across ½, the state that is nearer to it; -1 from end to end."""
        off = np.abs(self._q - 0.5).round(9) + self._is_end
        gate = np.where(off[tails] <= off[heads], tails, heads)
        return np.where(self._is_end[gate], -1, gate)

    def of_crossing(self, tails: Ints, heads: Ints) -> Ints:
        """The channel of each step across the committor ½, or -1 if it has none."""
        return np.append(self.of_state, self.direct)[self._gate(tails, heads)]

    def __len__(self) -> int:
        return len(self._channels)

    @overload
    def __getitem__(self, index: int) -> Channel: ...
    @overload
    def __getitem__(self, index: slice) -> list[Channel]: ...
    def __getitem__(self, index: int | slice) -> Channel | list[Channel]:
        return self._channels[index]

    def table(self) -> Table:
        """A row per channel.

        Returns
        -------
        Table
        """
        rows = [(at + 1, each.share, listing(each.states) or "direct") for at, each in enumerate(self)]
        return Table(("channel", "share", "states"), rows)

    def _summary(self) -> Summary:
        rows = [(str(rank), percent(share), states) for rank, share, states in self.table().rows]
        return Summary(counted(len(self), "channel"), {}, self.table().header, rows, len(rows))


def _links(flux: Flux, gates: Ints, is_end: Array) -> tuple[Floats, Floats]:
    """The flow between gates by way of other states, per total flux; and how far each gate is from the basins.

    All routes meet in the basins, so a state counts for less the nearer it is to one.
    """
    q, traffic = flux.forward_committor, flux.process.traffic
    midway = np.maximum(4 * q * (1 - q), 1e-12) ** 4 * ~is_end
    weights = row_sums(traffic) * midway * (midway > 1e-3)
    weights[gates] = 0
    others = np.argsort(-weights, kind="stable")[: min(_MOST_STATES, np.count_nonzero(weights))]
    rows, m = np.concatenate([gates, others]), len(gates)
    inner = traffic[rows][:, rows].toarray() / flux.total_flux
    inner = (inner + inner.T) / 2 * np.sqrt(midway[rows, None] * midway[rows])
    onward = inner[m:] / (inner[m:].sum(axis=1, keepdims=True) + 1e-300)
    links = inner[:m, :m] + inner[:m, m:] @ np.linalg.solve(
        (1 + 1e-13) * np.eye(len(others)) - onward[:, m:], onward[:, :m]
    )
    np.fill_diagonal(links, 0)
    return (links + links.T) / 2, midway[gates]


class _Cut(NamedTuple):
    mixing: float
    larger: Ints
    smaller: Ints


def _best_cut(links: Floats, shares: Floats, midway: Floats, own: Ints, least: float) -> _Cut | None:
    """Along one of the slowest ways of mixing. An even cut is preferred, so that a weak channel comes off whole."""
    links, shares, masses = links[np.ix_(own, own)], shares[own], (shares * midway)[own]
    scale = 1 / np.sqrt(masses + 1e-4 * masses.max())
    vectors = np.linalg.eigh((np.diag(links.sum(axis=1)) - links) * scale * scale[:, None])[1][:, :10] * scale[:, None]
    best, found = np.inf, None
    for order in np.argsort(vectors.round(12), axis=0, kind="stable").T if len(own) > 1 else ():
        across = np.cumsum(links[order].sum(axis=1) - 2 * np.tril(links[np.ix_(order, order)]).sum(axis=1))[:-1]
        (one, other), (mass, rest) = (
            (np.cumsum(values[order])[:-1], np.cumsum(values[order[::-1]])[-2::-1]) for values in (shares, masses)
        )
        mixing, smaller = np.maximum(across, 0) * (1 / mass + 1 / rest), np.minimum(one, other)
        costs = np.where(smaller >= least, (mixing + 1e-9) / smaller, np.inf)
        if costs[at := int(costs.argmin())] < best:
            sides = own[order[: at + 1]], own[order[at + 1 :]]
            best, found = costs[at], _Cut(float(mixing[at]), *(sides if one[at] >= other[at] else sides[::-1]))
    return found


def _gate_groups(flux: Flux, carried: Array, is_end: Array, min_share: float, most: int) -> Ints:
    """For each state that is a gate, a number that it shares with those of its channel."""
    group, ranked = np.full(len(carried), -1), np.argsort(-carried, kind="stable")[: np.count_nonzero(carried)]
    if not len(gates := ranked[:_MOST_GATES]):
        return group
    (links, midway), shares = _links(flux, gates, is_end), carried[gates]

    # Among many states, one that carries a whole side is more likely a coarse cluster than a route of its own.
    alone = _MIXED if len(carried) <= 20 else 1.0

    def parting(own: Ints) -> _Cut | None:
        cut = _best_cut(links, shares, midway, own, min_share)
        if cut is None or cut.mixing < _APART:
            return cut
        if cut.mixing > _MIXED or shares[own].sum() < 0.25 * shares.sum():
            return None
        within = _best_cut(links, shares, midway, cut.larger, 0.2 * shares[cut.larger].sum())
        if cut.mixing < _GAP * (alone if within is None else within.mixing):
            return cut
        # One of three or more channels is no further from the others than they are from each other.
        return cut if (further := parting(cut.larger)) and cut.mixing < 1.5 * further.mixing else None

    groups: list[tuple[Ints, _Cut | None]] = [(np.arange(len(gates)), parting(np.arange(len(gates))))]
    while len(groups) < most and (cuts := [(cut.mixing, at) for at, (_, cut) in enumerate(groups) if cut]):
        cut = groups.pop(min(cuts)[1])[1]
        assert cut is not None
        groups += [(side, parting(side)) for side in (cut.larger, cut.smaller)]
    for at, (own, _) in enumerate(groups):
        group[gates[own]] = at
    if len(rest := ranked[_MOST_GATES:]):
        pulls = (group[:, None] == np.arange(len(groups))) * 1.0
        walk = scale_rows(flux.process.traffic, ~is_end / row_sums(flux.process.traffic))
        for _ in range(30):
            pulls = np.where(group[:, None] < 0, walk @ pulls, pulls)
        group[rest] = pulls[rest].argmax(axis=1)
    return group


def _flux_through(flux: Flux, tails: Ints, heads: Ints, carried: Floats, channel: Ints, count: int) -> Floats:
    """For each state and channel: the crossings' flux, followed on to the sink and back to the source."""
    q, through = flux.forward_committor, np.zeros((len(flux.states), count))
    sides: list[tuple[Sparse, Ints, Ints]] = [
        (flux.net, heads, np.flatnonzero(q >= 0.5)),
        (flux.net.T.tocsr(), tails, np.flatnonzero(q < 0.5)),
    ]
    for net, starts, rows in sides:
        np.add.at(through, (starts, channel), carried)
        order = np.argsort(np.abs(q[rows] - 0.5), kind="stable")
        walk = submatrix(scale_rows(net, 1 / np.maximum(row_sums(net), 1e-300)), rows)[order][:, order]
        system = (sparse.eye_array(len(rows)) * (1 + 1e-13) - walk.T).tocsc()
        through[rows[order]] = linalg.splu(system, permc_spec="NATURAL", diag_pivot_thresh=0).solve(
            through[rows[order]]
        )
    return through
