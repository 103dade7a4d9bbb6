"""How to divide the frames into microstates, and which estimator suits them."""

from __future__ import annotations

import numpy as np

from ..data.trajectories import Trajectories
from ..features.binding_sites import Site
from ..markov.overlap import has_drifted
from ..reduction.coordinates import SlowCoordinates
from ..states.microstates import Microstates
from .features import FEW_FEATURES
from .one_way import runs_go_one_way, would_trim_site

#: More clusters than this make every slider slow, and seldom change the rate.
_MAX_CLUSTERS = 500
#: As in Schultheis et al. (J. Chem. Theory Comput. 2005), if there are this many frames for each.
_USUAL_GAUSSIANS = 25
_FRAMES_PER_GAUSSIAN = 20
_SAMPLED_FRAMES = 10_000


def suggest_partition(data: Trajectories) -> str:
    """A few Gaussians can't resolve the states of many features, even after those have been reduced."""
    unreduced = data.origin if isinstance(data, SlowCoordinates) and data.origin is not None else data
    return "mixture" if unreduced.n_features <= FEW_FEATURES else "kmeans"


def suggest_n_microstates(data: Trajectories, partition: str | None) -> int:
    if partition != "mixture":
        return min(max(round(data.n_frames**0.5), 2), _MAX_CLUSTERS, data.n_frames)
    n_distinct = len(np.unique(data.features_at(data.spread_frames(_SAMPLED_FRAMES)), axis=0))
    return max(min(_USUAL_GAUSSIANS, data.n_frames // _FRAMES_PER_GAUSSIAN, n_distinct // 2), 2)


def suggest_estimator(micro: Microstates, site: Site | None = None) -> str:
    """Overlap hides from trimming a fuzzy state that is never left, and its likeliest population is then enormous.

    Symmetrized counts avoid that, but they are right only at equilibrium. `site` is a ligand's best.
    """
    if runs_go_one_way(micro) or (site is not None and would_trim_site(micro, site)):
        return "one-way"
    return "reversible" if micro.width is None or has_drifted(micro) else "symmetrized"
