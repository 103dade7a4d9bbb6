"""A lumping that keeps the flux's structure: the states between two ends, split by committor and by route."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._base.matrices import row_sums
from .._base.threads import single_threaded
from .._base.types import Array, Floats, Ints
from ..markov.model import Model
from ..tpt.channels import BASIN
from ..tpt.flux import FluxNetwork
from .macrostates import Macrostates

#: A route is worth a macrostate with this share of the flux, if this share of it is still on the way a lag later.
_WORTH, _LINGERING = 0.05, 0.15
_WEAK = 0.3
#: What is left on either side joins the routes if it has less of the population.
_SLIGHT = 0.03


def leaping_share(flux: FluxNetwork) -> float:
    """Of the flux, that from one basin straight into the other."""
    q = flux.forward_committor
    return flux.direct_share(q <= BASIN, q >= 1 - BASIN)


class RouteLumping:
    """Its levels are nested. The ends are always macrostates, so there are at least three if any state is left."""

    def __init__(self, model: Model, flux: FluxNetwork) -> None:
        self.model, self.flux = model, flux
        self._q = flux.forward_committor
        self._levels: dict[int, Macrostates] = {}

    @cached_property
    def _candidates(self) -> list[tuple[Array, bool]]:
        """For each channel, strongest first: a mask of its states outside both basins, and whether it is resolved.

        A weak channel also has the states in the basins that serve it more than any other, since they set it apart.
        """
        process, channels = self.model.process, self.flux.channels()
        middle, found = np.abs(self._q - 0.5) < 0.5 - BASIN, []
        for at, channel in enumerate(channels):
            own = (middle | (channel.share < _WEAK)) & (channels.of_state == at)
            leaving = own @ (process.traffic @ (1.0 * ~own)) * (process.lag_time or 0)
            if channel.share >= _WORTH and own.any():
                lingers = middle[own].any() and leaving < (1 - _LINGERING) * process.populations[own].sum()
                found.append((own, lingers and self._own_memory(own) > _LINGERING / 2))
        return found

    def _a_lag_later(self, values: Floats) -> Floats:
        process = self.model.process
        change = process.traffic @ values - row_sums(process.traffic) * values
        return np.asarray(values + (process.lag_time or 0) * change / process.populations)

    def _own_memory(self, own: Array) -> float:
        """The correlation, over one lag, of being in these states, beyond what the side of the barrier explains.

        A large part of a well is often occupied again a lag later, even if the well mixes at once. It has no memory.
        """
        populations, side = self.model.process.populations, self._a_lag_later(self._q)
        inside, side = own - populations @ own, side - populations @ side
        rest = inside - side * (populations @ (inside * side)) / max(float(populations @ side**2), 1e-300)
        return float(populations @ (rest * self._a_lag_later(rest))) / max(float(populations @ rest**2), 1e-300)

    @cached_property
    def routes(self) -> list[Array]:
        return [own for own, resolved in self._candidates if resolved]

    @cached_property
    def _natural(self) -> Ints:
        """0 and 1 are the ends, then come the routes, then what is left on either side."""
        groups = np.where(self._q < 0.5, len(self.routes) + 2, len(self.routes) + 3)
        for at, own in enumerate(self.routes):
            groups[own] = at + 2
        groups[self.flux.ends[0]], groups[self.flux.ends[1]] = 0, 1
        # A deep basin behind an end, such as the fold behind an intermediate, is not part of what lies before it.
        for end, basin in enumerate((self._q <= BASIN, self._q >= 1 - BASIN)):
            behind = basin & (groups > 1)
            if self.flux.populations @ behind > max(self.flux.populations @ (groups == end), 0.3):
                groups[behind] = len(self.routes) + 4 + end
        if self.routes:
            slight = np.bincount(groups, self.flux.populations)[groups] < _SLIGHT
            served = (self.model.process.traffic @ (1.0 * np.column_stack(self.routes))).argmax(axis=1)
            groups = np.where(slight & (groups >= len(self.routes) + 2), served + 2, groups)
        return np.unique(groups, return_inverse=True)[1]

    @property
    def natural_count(self) -> int:
        return int(self._natural.max()) + 1

    @cached_property
    def _places(self) -> Floats:
        """The committor, and the slow processes, each scaled by what is left of it after the fifth has decayed."""
        spectrum = self.model.metastable_spectrum(min(6, self.model.n_states))
        slow = spectrum.vectors[:, 1:] * np.exp(-spectrum.decays[1:] / max(spectrum.decays[-1], 1e-300))
        return np.column_stack([self._q, 0.5 * slow / np.maximum(np.ptp(spectrum.vectors[:, 1:], axis=0), 1e-300)])

    @cached_property
    def _weights(self) -> Floats:
        """A state matters for its population or for the flux through it."""
        through = self.flux.throughput()
        return self.model.stationary_distribution + through / through.sum() + 1e-12

    def _split(self, groups: Ints) -> Ints:
        """A channel that the model hardly resolves comes first. Then the widest group is cut across."""
        for own, resolved in self._candidates:
            if not resolved and len(np.unique(groups[own])) <= len(
                np.unique(groups[~own & np.isin(groups, groups[own])])
            ):
                return np.unique(np.where(own, len(groups), groups), return_inverse=True)[1]
        best, far_side = -1.0, np.empty(0, int)
        for rows in (np.flatnonzero(groups == group) for group in range(2, groups.max() + 1)):
            weights = self._weights[rows]
            centred = self._places[rows] - np.average(self._places[rows], axis=0, weights=weights)
            spreads, axes = np.linalg.eigh((centred.T * weights) @ centred)
            if len(rows) > 1 and spreads[-1] > best:
                side = centred @ axes[:, -1] > 0
                best, far_side = spreads[-1], rows[side] if 0 < side.sum() < len(rows) else rows[-1:]
        groups = groups.copy()
        groups[far_side] = groups.max() + 1
        return groups

    def _merged(self, groups: Ints) -> Ints:
        """The last group joins the one between the ends that it exchanges most with."""
        last, traffic = groups.max(), self.model.process.traffic
        exchange = np.bincount(groups, traffic @ (1.0 * (groups == last)))
        return np.where(groups == last, 2 + exchange[2:last].argmax(), groups)

    @single_threaded
    def __getitem__(self, n: int) -> Macrostates:
        if n not in self._levels:
            groups = self._natural
            for _ in range(self.natural_count, n):
                groups = self._split(groups)
            for _ in range(max(n, 3), self.natural_count):
                groups = self._merged(groups)
            found = int(groups.max()) + 1
            notices = [f"By routes, these ends give {found} macrostates and not {n}."] * (found != n)
            self._levels[n] = Macrostates.computed(self.model, groups, None, notices)
        return self._levels[n]

    def hidden_by(self, of_state: Ints) -> bool:
        """Whether there are several routes, and these macrostates don't give each one a node of its own."""
        passing, ends = self.flux.throughput(), of_state[np.concatenate(self.flux.ends)]
        nodes = [int(np.bincount(of_state[own], passing[own]).argmax()) for own in self.routes]
        return len(nodes) > 1 and len(set(nodes) - set(ends.tolist())) < len(nodes)
