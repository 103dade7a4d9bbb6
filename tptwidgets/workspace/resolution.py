"""Why a picture has nothing between its ends."""

from __future__ import annotations

import numpy as np

from .._base.units import format_time
from ..lumping.routes import leaping_share
from ..markov.counted import Transitions
from ..pipeline.steps.lumping import FEW_STATES
from ..tpt.flux import FluxNetwork

_LEAPING = 0.7


def why_unresolved(flux: FluxNetwork, seen: Transitions | None) -> str | None:
    lag_time = flux.process.lag_time
    if lag_time is None or len(flux.states) <= FEW_STATES or (share := leaping_share(flux)) < _LEAPING:
        return None
    lag = format_time(lag_time, flux.unit)
    start = f"Little is resolved between the ends: {share:.0%} of the flux crosses within one lag of {lag}."
    if seen is None or not seen.n:
        return start
    duration = float(np.median(seen.durations))
    if duration <= 2 * seen.data.dt:
        return f"{start} Most transitions fall between two or three frames, so save frames more often to see them."
    if duration <= 2 * lag_time:
        return f"{start} A transition takes about {format_time(duration, flux.unit, 2)}, which this lag skips."
    return f"{start} No microstate lies on the way: try more of them, or other features."
