"""Notices on what the runs, the microstates and the lag can't resolve. They leave the verdict on the rate alone."""

from __future__ import annotations

import numpy as np

from .._base.results import counted
from .._base.units import format_time
from ..lumping.routes import leaping_share
from ..markov.counted_transitions import Transitions
from ..markov.model import Model
from ..tpt.flux import FluxNetwork
from . import thresholds


def why_unresolved(flux: FluxNetwork, seen: Transitions | None) -> str | None:
    """If most of the flux between microstates goes from one basin to the other within a lag."""
    lag_time = flux.process.lag_time
    if lag_time is None or len(flux.states) <= thresholds.FEW_STATES:
        return None
    share = leaping_share(flux)
    if share < thresholds.MAX_LEAPING_SHARE:
        return None
    if not flux.follows_model:
        return f"The middle of the way is not resolved: {share:.0%} of the flux jumps it from one frame to the next."
    lag = format_time(lag_time, flux.unit)
    start = f"Little is resolved at the barrier: {share:.0%} of the flux crosses it within one lag of {lag}."
    if seen is None or not seen.n:
        return start
    duration = float(np.median(seen.durations))
    if duration <= thresholds.MIN_STEPS_TO_RESOLVE * seen.data.dt:
        return f"{start} Most transitions fall between two or three frames, so save frames more often to see them."
    if duration <= thresholds.MIN_STEPS_TO_RESOLVE * lag_time:
        return f"{start} A transition takes about {format_time(duration, flux.unit, 2)}, which this lag skips."
    return f"{start} No microstate lies on it: try more of them, or other features."


def what_the_lag_may_hide(model: Model, macro_flux: FluxNetwork, *, count_is_suggested: bool) -> str | None:
    """`count_is_suggested` is whether the user left the number of macrostates open."""
    lag_time = model.process.lag_time
    if lag_time is None or model.lag in (None, 1):
        return None
    lag = format_time(lag_time, model.unit)
    source, sink = macro_flux.ends
    if len(macro_flux.states) > len(source) + len(sink):
        direct = macro_flux.direct_share(source, sink)
        if direct < thresholds.MAX_DIRECT_SHARE:
            return None
        return f"{direct:.0%} of the flux seems direct, but may pass a macrostate within the lag of {lag}."
    if not count_is_suggested or model.n_states <= thresholds.FEW_STATES:
        return None
    return (
        f"No macrostate lies between the ends. One that lasts less than the lag of {lag} would not show: try a "
        "shorter lag and more macrostates."
    )


def overlap_bias(model: Model) -> str | None:
    """For a model of runs that have drifted."""
    micro = model.micro
    if micro is None or micro.width is None:
        return None
    visits = micro.visits[np.searchsorted(micro.labels, model.states)]
    shifted_share = np.abs(model.stationary_distribution - visits / visits.sum()).sum() / 2
    if shifted_share < thresholds.MAX_SHIFTED_SHARE:
        return None
    return (
        "The runs are far from equilibrium, and overlapping Gaussians then pull the populations towards where the "
        'runs started. Compare with k-means microstates (partition="kmeans").'
    )


def population_doubts(seen: Transitions) -> list[str]:
    """For pictures that show populations or free energies, which need unbiased transitions both ways."""
    if not seen.data.sampling.times_are_physical:
        return ["The runs were biased, so these populations and free energies are not those of the system."]
    if min(seen.n, seen.n_back) >= thresholds.MIN_TRANSITIONS:
        return []
    made = f"{counted(seen.n, 'transition')} from source to sink and {seen.n_back:,} back"
    return [f"The runs hold {made}, so populations and free energies could be far off."]
