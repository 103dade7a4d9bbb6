"""What the microstates and the lag can't resolve."""

from __future__ import annotations

import numpy as np

from .._base.units import format_time
from ..analysis.steps.lumping import FEW_STATES
from ..lumping.routes import leaping_share
from ..markov.counted_transitions import Transitions
from ..markov.model import Model
from ..markov.msm import MSM
from ..tpt.flux import FluxNetwork

_LEAPING, _MUCH_DIRECT = 0.7, 0.3
#: The share of the population that lies elsewhere than the frames do, from which on the overlap is remarked on.
_SHIFTED = 0.1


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


def what_the_lag_may_hide(model: Model, between: FluxNetwork, is_suggested: bool) -> str | None:
    """`between` is the flux between macrostates, whose number may be the suggested one."""
    if not isinstance(model, MSM) or (model.lag or 1) == 1:
        return None
    lag, (source, sink) = format_time(model.lag_time, model.unit), between.ends
    if len(between.states) > len(source) + len(sink):
        direct = between.direct_share(source, sink)
        text = f"{direct:.0%} of the flux seems direct, but may pass a macrostate within the lag of {lag}."
        return text if direct >= _MUCH_DIRECT else None
    if not is_suggested or model.n_states <= FEW_STATES:
        return None
    return (
        f"No macrostate lies between the ends. One that lasts less than the lag of {lag} would not show: try a "
        "shorter lag and more macrostates."
    )


def overlap_bias(model: Model) -> str | None:
    """For runs that have drifted."""
    if (micro := model.micro) is None or micro.width is None:
        return None
    visits = micro.visits[np.searchsorted(micro.labels, model.states)]
    if np.abs(model.stationary_distribution - visits / visits.sum()).sum() / 2 < _SHIFTED:
        return None
    return (
        "The runs are far from equilibrium, and overlapping Gaussians then pull the populations towards where the "
        'runs started. Compare with k-means microstates (partition="kmeans").'
    )
