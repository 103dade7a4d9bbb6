"""How many macrostates to make, and whether by metastability or by routes."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Ints
from ..diagnostics.thresholds import FEW_STATES
from ..lumping.gaps import count_slower_than, spectral_gaps, suggest_count
from ..lumping.routes import RouteLumping
from ..markov.model import Model
from ..tpt.channels import BASIN

#: More than this make a network that can't be read.
MAX_OFFERED_MACROSTATES = 50
#: Routes are first looked for between cores of at most this share, since the start of a route can lie in a wider one.
_DEEP_CORE = 0.5
#: A process that is this many times slower than the next stands apart from it.
_CLEAR_GAP = 2


def suggest_n_macrostates(model: Model, *, is_one_motion_enough: bool = False) -> int:
    """The motions of a folded protein are mostly independent, so there the slowest alone makes the clearest picture."""
    is_fuzzy = model.micro is not None and model.micro.width is not None
    if model.n_states <= FEW_STATES and not is_fuzzy:
        return model.n_states
    # Two leave no pathways to compare, but a third would be made up if the lag hides every other process.
    lag_time = model.process.lag_time
    if lag_time is not None and count_slower_than(model, lag_time, 2) < 2:
        return 2
    if not is_one_motion_enough:
        return suggest_count(model, least=3)
    clear_gaps = np.flatnonzero(spectral_gaps(model, FEW_STATES) >= _CLEAR_GAP)
    return min(int(clear_gaps[0]) + 2, model.n_states) if len(clear_gaps) else suggest_count(model)


def n_macrostates_for_timescale(model: Model, timescale: float) -> int:
    """One more than there are slower processes."""
    return max(count_slower_than(model, timescale, MAX_OFFERED_MACROSTATES - 1) + 1, 2)


def cores_to_find_routes(levelling_core: float) -> list[float]:
    """The shares of the ends between which to look for routes, in order."""
    return [_DEEP_CORE, levelling_core] if levelling_core > _DEEP_CORE else [levelling_core]


def routes_are_hidden(routes: RouteLumping, macrostate_of: Ints, *, is_binding: bool) -> bool:
    """Whether metastable macrostates would hide them. A ligand's ways in are never metastable, so any route counts."""
    return routes.hidden_by(macrostate_of) or (is_binding and bool(routes.routes))


def basins(routes: RouteLumping) -> tuple[Array, Array]:
    """The microstates of the source's and of the sink's basin that are not yet on a route."""
    committors = routes.flux.forward_committor
    off_route = ~np.any(routes.routes, axis=0)
    states = routes.flux.states
    return states[off_route & (committors <= BASIN)], states[off_route & (committors >= 1 - BASIN)]
