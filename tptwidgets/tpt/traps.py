"""States that hold population but pass little of the flux."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._base.results import TABLE_ROWS, Result, Summary, counted, percent
from .._base.types import Ints
from .._base.units import format_rate
from ..errors import ConnectivityError, InputError
from .network import Flux

MAX_SHARE, MIN_POPULATION = 0.05, 0.01


class Traps(Result, Sequence[Any]):
    """The names of the traps. Made by `FluxNetwork.traps`.

    Attributes
    ----------
    populations, shares
        The population of each, and the share of the flux that passes through it.
    rate, rate_without
        The model's rate as it is, and with the traps removed; NaN if that would cut the source from the sink.
    """

    def __init__(self, network: Flux, rows: Ints) -> None:
        self._names, self._unit = network.states[rows].tolist(), network.unit
        self.populations, self.shares = network.populations[rows], network.throughput()[rows]
        self.rate, self.rate_without = rate_without(network, rows[:0]), rate_without(network, rows)
        if np.isnan(self.rate_without):
            self._notices = ["Without all of these, no path leads from the source to the sink."]

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._names)

    def __getitem__(self, index: Any) -> Any:
        return self._names[index]

    def __eq__(self, other: object) -> bool:
        return self._names == list(other) if isinstance(other, list | tuple | Traps) else NotImplemented

    __hash__ = None  # type: ignore[assignment]

    def _summary(self) -> Summary:
        facts = {"rate": format_rate(self.rate, self._unit), "without them": format_rate(self.rate_without, self._unit)}
        columns = zip(self._names[:TABLE_ROWS], self.populations, self.shares, strict=False)
        rows = [(str(name), percent(population), percent(share)) for name, population, share in columns]
        return Summary(counted(len(self), "trap"), facts, ("name", "population", "flux through it"), rows, len(self))


def trap_rows(network: Flux, max_share: float = MAX_SHARE, min_population: float = MIN_POPULATION) -> Ints:
    trapped = (network.throughput() < max_share) & (network.populations >= min_population)
    trapped[np.concatenate(network.ends)] = False
    return np.flatnonzero(trapped)


def rate_without(network: Flux, rows: Ints) -> float:
    """The rate of the model behind `network`, with these of the network's states removed."""
    finest, of_state = network.finest()
    if not len(rows) and finest.follows_model:
        return network.rate
    if len(finest.states) != finest.origin.n_states or (finest.states != finest.origin.states).any():
        raise InputError("States can be removed only from the model's own. Give the ends and sets as its states.")
    try:
        model = finest.origin.without(finest.states[np.isin(of_state, rows)])
        ends = [end[model.labels.find(end) >= 0] for end in (finest.source, finest.sink)]
        return float(model.flux(*ends).rate) if all(map(len, ends)) else float("nan")
    except ConnectivityError:
        return float("nan")
