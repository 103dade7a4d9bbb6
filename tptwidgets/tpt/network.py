"""The numbers of a flux network, which pathways, events and traps are found from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.cache import lazy
from .._base.labels import Labels
from .._base.matrices import row_sums
from .._base.results import Result
from .._base.types import Array, Floats, Ints, Sparse
from .visits import DENSE, visit_chances


@dataclass(frozen=True)
class Equilibrium:
    """A jump process at equilibrium: all that transition path theory needs of a model."""

    labels: Labels
    populations: Floats
    #: π_i T_ij / τ or π_i K_ij, without the diagonal.
    traffic: Sparse
    reversible: bool
    unit: str
    #: None in continuous time.
    lag_time: float | None
    notices: tuple[str, ...] = ()
    #: Whether it stands for runs that go one way. Its populations are then not those of an equilibrium.
    one_way: bool = False


class Flux(
    Result,
    internal="direct_share ends finest follows_model gross grouped grouped_like net origin process "
    "reactive_populations roles throughput",
):
    """`FluxNetwork` describes the attributes. `origin` is a model, or a finer network and its groups."""

    #: Whether its steps are those of a Markov model, and not measured between frames.
    follows_model = True

    def __init__(
        self,
        process: Equilibrium,
        ends: tuple[Ints, Ints],
        committors: tuple[Floats, Floats],
        gross: Sparse,
        net: Sparse,
        origin: Any = None,
        rate: float | None = None,
    ) -> None:
        self.process, self.ends, self.gross, self.net, self.origin = process, ends, gross, net, origin
        self._notices = process.notices
        self.states: Array = process.labels.values
        self.source: Array = self.states[ends[0]]
        self.sink: Array = self.states[ends[1]]
        self.populations: Floats = process.populations
        self.forward_committor: Floats = committors[0]
        self.backward_committor: Floats = committors[1]
        self.unit = process.unit
        finer = origin[0] if isinstance(origin, tuple) else None
        self.total_flux: float = finer.total_flux if finer else float(row_sums(gross)[ends[0]].sum())
        if rate is None:
            rate = finer.rate if finer else self.total_flux / float(self.populations @ self.backward_committor)
        self.rate: float = rate

    def reactive_populations(self) -> Floats:
        """For each state, the share of all time that is spent in it on the way from the source to the sink."""
        return self.populations * self.backward_committor * self.forward_committor

    def finest(self) -> tuple[Flux, Ints]:
        """The network on microstates that this one came from, and the row here of each of its states."""
        network: Flux = self
        of_state: Ints = np.arange(len(self.states))
        while isinstance(network.origin, tuple):
            network, groups = network.origin
            of_state = of_state[groups.of_state]
        return network, of_state

    def roles(self) -> list[str]:
        roles = np.full(len(self.states), "intermediate")
        roles[self.ends[0]], roles[self.ends[1]] = "source", "sink"
        return list(roles.tolist())

    def direct_share(self, tails: Array, heads: Array) -> float:
        """Of the total flux, the net flux in one step from some states to others. Each is a mask, or rows."""
        arrived = np.zeros(len(self.states))
        arrived[heads] = 1
        return float((self.net @ arrived)[tails].sum() / self.total_flux)

    def throughput(self) -> Floats:
        """The chance that a transition visits each state, as it follows the net flux on the microstates."""
        return self._throughput

    @lazy
    def _throughput(self) -> Floats:
        finest, of_state = self.finest()
        if finest is self and (self.process.reversible or len(self.states) > DENSE):
            return passing_shares(self)
        return visit_chances(finest.net, finest.forward_committor, finest.ends[0], of_state, len(self.states))


def passing_shares(network: Flux) -> Floats:
    """For each state, the share of the net flux that enters or leaves it."""
    inflows = np.bincount(network.net.indices, network.net.data, len(network.states))
    return np.minimum(np.maximum(row_sums(network.net), inflows) / network.total_flux, 1)
