"""The network of reactive flux from a source to a sink (Noé et al., PNAS 2009)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._base import checks
from .._base.labels import Labels, listing
from .._base.matrices import (
    entry_rows,
    group_sums,
    off_diagonal,
    paired,
    pruned,
    sum_blocks,
    transposed,
    with_values,
)
from .._base.results import Summary, counted
from .._base.types import Array, Sparse, States
from .._base.units import format_rate, format_time
from ..io.archive import Saveable
from ..io.graphs import Graphical
from ..io.tables import Table, Tabular
from .channels import Channels
from .committors import committor
from .events import AlongFlux, AlongTransitions, EventOrder
from .grouping import GroupFrames, Groups, split_at_ends
from .network import Equilibrium, Flux
from .pathways import Pathways, decompose, decompose_through
from .transition_region import transition_region
from .traps import MAX_SHARE, MIN_POPULATION, Traps, trap_rows

if TYPE_CHECKING:
    import networkx


class FluxNetwork(Flux, Tabular, Graphical, Saveable):
    """The reactive flux from source to sink. Made by ``model.flux(source, sink)``.

    Attributes
    ----------
    states, source, sink
        State labels. Per-state arrays and matrices follow `states`.
    populations
        The stationary distribution π. For runs that go one way, it is that of a sink that returns all to the source.
    forward_committor
        q⁺: the probability of reaching the sink before the source.
    backward_committor
        q⁻: the probability of having been in the source more recently than in the sink.
    total_flux
        F: transitions from source to sink per `unit` at equilibrium.
    rate
        k = F / Σ π_i q⁻_i, per `unit`. With several source states, 1/k differs from ``model.mfpt``.
    """

    @property
    def gross_flux(self) -> Sparse:
        """f_ij = π_i q⁻_i T_ij q⁺_j / τ, per `unit`, as a sparse array."""
        return self.gross.copy()

    @property
    def net_flux(self) -> Sparse:
        """max(0, f_ij - f_ji), per `unit`, as a sparse array."""
        return self.net.copy()

    @property
    def duration(self) -> float:
        """The mean time from the last step in the source to the first in the sink, in `unit`.

        A model's is at least its lag. `frame_flux` resolves shorter ones.
        """
        finest = self.finest()[0]
        if finest is not self:
            return cast("FluxNetwork", finest).duration
        return float(self.reactive_populations().sum() / self.total_flux) + (self.process.lag_time or 0)

    def coarse_grain(self, macro: Mapping[Any, States], split: bool = True) -> FluxNetwork:
        """The flux between sets of states, summed from the flux between their members.

        Parameters
        ----------
        macro
            A name and states for each set. States in no set form one more, and `notices` says so.
        split
            Whether a set that is only partly in the source or sink is split, with a notice. If not, the whole set
            stands for that end, as a macrostate does for its core.

        Returns
        -------
        FluxNetwork
            With the sets' names and order, and the same rate. Its committors are means weighted by population.
        """
        return self.grouped(split_at_ends(self.process.labels, macro, self.ends, split))

    def grouped_like(self, other: Flux) -> FluxNetwork:
        """In the groups that `other` has made of the same states."""
        if not isinstance(other.origin, tuple):
            return self
        finer, groups = other.origin
        return self.grouped_like(finer).grouped(groups)

    def grouped(self, groups: Groups) -> FluxNetwork:
        of, n = groups.of_state, len(groups.names)
        populations = group_sums(of, self.populations, n)
        forward, backward = (
            np.bincount(of, self.populations * values, n) / populations
            for values in (self.forward_committor, self.backward_committor)
        )
        ends = np.unique(of[self.ends[0]]), np.unique(of[self.ends[1]])
        forward[ends[0]], forward[ends[1]], backward[ends[0]], backward[ends[1]] = 0, 1, 1, 0
        # Equal to the net of the summed gross flux, but the large recrossing terms are already gone.
        summed, back = paired(sum_blocks(self.net, of, n))
        process = replace(
            self.process,
            labels=Labels(groups.names, frames=self.process.labels.frames and GroupFrames(self.process.labels, groups)),
            populations=populations,
            traffic=off_diagonal(sum_blocks(self.process.traffic, of, n)),
            notices=(*self.notices, *groups.notices),
        )
        return FluxNetwork(
            process,
            ends,
            (forward, backward),
            off_diagonal(sum_blocks(self.gross, of, n)),
            pruned(summed, np.maximum(summed.data - back, 0)),
            (self, groups),
        )

    def pathways(self, fraction: float = 0.9, max_paths: int = 1000, *, through: States = None) -> Pathways:
        """The strongest pathways (Noé et al., PNAS 2009; Viswanath et al., J. Chem. Phys. 2013).

        Each is the dominant path of what is left of the net flux: the path whose every part has the largest possible
        bottleneck. Its bottleneck's flux is then subtracted along it.

        Parameters
        ----------
        fraction
            Stop once they carry this share of the flux.
        max_paths
            Or stop at this many, with a notice. Those that `through` leaves out count too.
        through
            One label, several, or a rule. Only pathways that visit any of these states are listed, and `fraction` is
            of the flux that they carry. Each one's own `fraction` is still of the whole flux.

        Returns
        -------
        Pathways

        Examples
        --------
        >>> tw.datasets.folding().flux("U", "abc").pathways()[0].states
        ('U', 'a', 'ab', 'abc')
        """
        fraction = checks.share(fraction, "fraction")
        max_paths = checks.whole(max_paths, "max_paths")
        if through is None:
            return decompose(self, fraction, max_paths)
        return decompose_through(self, self.process.labels.rows(through, "through"), fraction, max_paths)

    def channels(self, min_share: float = 0.05, most: int = 6) -> Channels:
        """The flux as a few groups of like routes, strongest first (after Meng et al., J. Chem. Phys. 2017).

        Routes are told apart where they cross the committor ½. They are in one group if transitions often change
        from one to the other on the way. This covers all the flux, with no decomposition into pathways.

        Parameters
        ----------
        min_share
            No group with less of the flux than this is split off.
        most
            The largest number of groups, besides the flux that goes from source to sink in one step.

        Returns
        -------
        Channels
            Each has a `share` and `states`.

        Examples
        --------
        >>> model = tw.datasets.two_channels()
        >>> [round(each.share, 2) for each in model.flux(model.sets["left"], model.sets["right"]).channels()]
        [0.6, 0.4]
        """
        return Channels(self, checks.positive(min_share, "min_share", or_zero=True), checks.whole(most, "most"))

    def transition_states(self, width: float = 0.1) -> Array:
        """The short-lived states from which either end is about equally likely to be reached first.

        If a long-lived intermediate lies there instead, these are the states halfway to it from the source, and
        halfway from it to the sink (Hummer, J. Chem. Phys. 2004).

        Parameters
        ----------
        width
            How far their forward committor may be from ½.

        Returns
        -------
        array
            Their labels. It is empty if the model has no state there.
        """
        found = transition_region(self, min(checks.share(width, "width"), 0.5 - 1e-12))
        return self.states[found.holds(self.forward_committor)]

    def event_order(self, events: Mapping[Any, States], *, recrossings: bool = False) -> EventOrder:
        """The order of events over all the flux, with no decomposition (after Noé et al., PNAS 2009).

        Parameters
        ----------
        events
            For each name, the states in which it has happened: labels or a rule.
        recrossings
            If true, it follows the model's own transitions between microstates, in which an event can be undone and
            happen again. That is what trajectories would show, and what the Explorer does. If false, it follows the
            walk that leaves each state in proportion to its outgoing net flux, as pathways do.

        Returns
        -------
        EventOrder

        Examples
        --------
        >>> model = tw.datasets.folding()
        >>> events = {part: [state for state in model.states if part in state] for part in "ac"}
        >>> model.flux("U", "abc").event_order(events).before("a", "c") > 0.7
        True
        """
        return EventOrder(self.process.labels, events, (AlongTransitions if recrossings else AlongFlux)(self))

    def traps(
        self,
        macro: Mapping[Any, States] | None = None,
        max_share: float = MAX_SHARE,
        min_population: float = MIN_POPULATION,
    ) -> Traps:
        """The states that hold population but pass little of the flux, and the rate without them.

        Parameters
        ----------
        macro
            A name and states for each set to judge. By default, this network's own states are judged.
        max_share
            A trap passes less than this share of the flux.
        min_population
            It holds at least this share of the population.

        Returns
        -------
        Traps
        """
        network = self if macro is None else self.coarse_grain(macro)
        limits = checks.share(max_share, "max_share"), checks.positive(min_population, "min_population", or_zero=True)
        return Traps(network, trap_rows(network, *limits))

    def to_networkx(self) -> networkx.DiGraph:
        """The net flux as a graph.

        Returns
        -------
        networkx.DiGraph
            With the flux per `unit` as each edge's ``weight``, and the committors, population and role on its nodes.
        """
        import networkx

        graph = networkx.DiGraph(total_flux=self.total_flux, rate=self.rate, unit=self.unit)
        labels = self.states.tolist()
        for row, (label, role) in enumerate(zip(labels, self.roles(), strict=True)):
            graph.add_node(
                label,
                population=float(self.populations[row]),
                forward_committor=float(self.forward_committor[row]),
                backward_committor=float(self.backward_committor[row]),
                role=role,
            )
        edges = zip(entry_rows(self.net).tolist(), self.net.indices.tolist(), self.net.data.tolist(), strict=True)
        graph.add_weighted_edges_from((labels[i], labels[j], weight) for i, j, weight in edges)
        return graph

    def table(self) -> Table:
        """A row per state, with its role, population, committors and share of the flux.

        Returns
        -------
        Table
        """
        numbers = (self.populations, self.forward_committor, self.backward_committor, self.throughput())
        header = ("state", "role", "population", "forward committor", "backward committor", "share of the flux")
        return Table(
            header, zip(self.states.tolist(), self.roles(), *(column.tolist() for column in numbers), strict=True)
        )

    def _summary(self) -> Summary:
        facts = {
            "source": listing(self.source),
            "sink": listing(self.sink),
            "total flux F": format_rate(self.total_flux, self.unit),
            "rate k": format_rate(self.rate, self.unit),
            "mean time 1/k": format_time(1 / self.rate, self.unit),
            "a transition takes": format_time(self.duration, self.unit),
        }
        return Summary(f"FluxNetwork: {counted(len(self.states), 'state')}", facts)


def reactive_flux(
    process: Equilibrium, source: States, sink: States, model: Any, is_waiting: Array | None = None
) -> FluxNetwork:
    """With `is_waiting`, only the time in those states counts towards the rate."""
    ends = process.labels.ends(source, sink)
    traffic, reverse = (process.traffic, process.traffic.data) if process.reversible else paired(process.traffic)
    rows, columns = entry_rows(traffic), traffic.indices
    ahead = committor(traffic, *ends, symmetric=process.reversible)
    if process.reversible:
        backward = ahead.miss
        net = traffic.data * ahead.rises
    else:
        behind = committor(with_values(traffic, reverse), ends[1], ends[0], symmetric=False)
        backward = behind.hit
        # f_ij - f_ji, arranged so that it uses the committors' differences, which were found without cancellation.
        current = traffic.data - reverse
        current[np.abs(current) < 1e-14 * reverse] = 0
        net = current * backward[rows] * ahead.hit[columns]
        net += reverse * (backward[rows] * ahead.rises - ahead.hit[rows] * behind.rises)
        net = np.where(net > 0, net, 0) * (transposed(with_values(traffic, net)).data < 0)
    gross = traffic.data * backward.take(rows) * ahead.hit.take(columns)
    net = np.clip(net, 0, gross)
    rate = None
    if is_waiting is not None:
        rate = float(gross[np.isin(rows, ends[0])].sum() / (process.populations @ (backward * is_waiting)))
    return FluxNetwork(process, ends, (ahead.hit, backward), pruned(traffic, gross), pruned(traffic, net), model, rate)
