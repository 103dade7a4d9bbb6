"""Microstates that transitions pass on their way, though the lumping has put them into an end."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Floats, Ints
from ..diagnostics.thresholds import MIN_REACTIVE_SHARE
from ..markov.counted_routes import CountedRoutes
from ..tpt.flux import FluxNetwork
from ..tpt.network import passing_shares
from ..tpt.visits import visit_chances

#: Where this share of the flux would be called direct, a microstate is also on the way if it has this many times the
#: reactive share that is usual in its end, and so many transitions were seen in it that chance doesn't explain that.
_MIN_DIRECT_SHARE = 0.15
_MIN_ENRICHMENT = 4
_MIN_PASSES = 5
#: A waypoint is worth a node with this share of the flux, if all together have the second.
_MIN_SHARE = 0.05
_MIN_TOTAL_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class EndParts:
    """For the source and the sink: the rows of its core, and of its *rim*, which is the rest of its macrostates."""

    cores: tuple[Ints, Ints]
    rims: tuple[Ints, Ints]
    #: Of the flux, what goes from the source's macrostates straight to the sink's.
    direct_share: float

    def on_the_way(self, reactive: Floats, time: Floats, n_transitions: float, passes: Floats) -> Array:
        """A mask, from each microstate's `reactive` and whole `time`, in frames, and the transitions that pass it."""
        shares, found = reactive / np.maximum(time, 1e-300), np.zeros(len(time), bool)
        for core, rim in zip(self.cores, self.rims, strict=True):
            found[rim] = shares[rim] >= MIN_REACTIVE_SHARE
            if len(rim) and self.direct_share >= _MIN_DIRECT_SHARE:
                rising = rim[np.argsort(shares[rim])]
                median = shares[rising[np.searchsorted(np.cumsum(time[rising]), time[rim].sum() / 2 * (1 - 1e-9))]]
                in_a_well_without_memory = n_transitions / max(time[core].sum(), 1e-300)
                is_enriched = shares[rim] >= _MIN_ENRICHMENT * max(median, in_a_well_without_memory)
                found[rim] |= is_enriched & (passes[rim] >= _MIN_PASSES)
        return found


def runs_pass_waypoints(counted: CountedRoutes, frames: Floats, ends: EndParts) -> bool:
    """A quick look, by the count. `counted` is on the microstates, which have so many `frames`."""
    visitors = np.unique(counted.owners * len(frames) + counted.states) % len(frames)
    on_the_way = ends.on_the_way(
        1.0 * counted.frames, frames, counted.n, 1.0 * np.bincount(visitors, minlength=len(frames))
    )
    return len(np.unique(counted.owners[on_the_way[counted.states]])) >= max(_MIN_TOTAL_SHARE * counted.n, 2)


def waypoints(flux: FluxNetwork, n_seen: int, ends: EndParts) -> list[Ints]:
    """The rows of each: one for each channel that has such microstates, the strongest first."""
    per_frame = flux.total_flux * (flux.process.lag_time or 0)
    on_the_way = ends.on_the_way(
        flux.reactive_populations(), flux.populations, per_frame, n_seen * passing_shares(flux)
    )
    if not on_the_way.any():
        return []
    channels = flux.channels()
    group_of = np.where(on_the_way, channels.of_state + 1, 0)
    shares = visit_chances(flux.net, flux.forward_committor, flux.ends[0], group_of, len(channels) + 1)[1:]
    kept = [at for at in np.argsort(-shares, kind="stable").tolist() if shares[at] >= _MIN_SHARE]
    return [np.flatnonzero(group_of == at + 1) for at in kept] if shares[kept].sum() >= _MIN_TOTAL_SHARE else []
