"""Whether transitions that step straight from one end to the other really do, as the features show them."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from .._base.types import Array, Floats, Ints
from ..states.microstates import Microstates

#: Frames of each end that show how far it spreads; and the fewest that will do, for each feature.
_SAMPLED_FRAMES = 5000
_MIN_FRAMES_PER_FEATURE = 10
_MAX_FEATURES = 50
#: A frame lies outside an end if a Gaussian of the end's shape would put no more than this share of its own so far out.
_TAIL = 1e-3


def _lie_outside(values: Floats, of_end: Floats, periods: Floats) -> Array:
    turns = 2 * np.pi / np.where(periods > 0, periods, 1)
    centre = np.where(
        periods > 0, np.angle(np.exp(1j * turns * of_end).mean(axis=0)) / turns, np.median(of_end, axis=0)
    )

    def offsets(points: Floats) -> Floats:
        gaps = points - centre
        return np.where(periods > 0, (gaps * turns + np.pi) % (2 * np.pi) / turns - np.pi / turns, gaps)

    own = offsets(of_end)
    precision = np.linalg.pinv(own.T @ own / len(own), hermitian=True)
    usual, tested = (((gaps @ precision) * gaps).sum(axis=1) for gaps in (own, offsets(values)))
    n = len(periods)
    return tested > np.median(usual) * chdtri(n, _TAIL) / chdtri(n, 0.5)


def strays_between(micro: Microstates, steps: Ints, ends: tuple[Array, Array]) -> int:
    """How many of these steps start outside the source or stop outside the sink, though their microstates are of them.

    `steps` has the first frame of each, and `ends` the labels of the two. It is 0 where the features can't tell.
    """
    data = micro.data
    if not len(steps) or not 0 < data.n_features <= _MAX_FEATURES:
        return 0
    strays = np.zeros(len(steps), bool)
    for frames, end in zip((steps, steps + 1), ends, strict=True):
        inside = np.flatnonzero(np.append(np.isin(micro.labels, end), False)[micro.codes])
        if len(inside) >= _MIN_FRAMES_PER_FEATURE * data.n_features:
            of_end = data.features_at(inside[:: -(-len(inside) // _SAMPLED_FRAMES)])
            strays |= _lie_outside(data.features_at(frames), of_end, data.periods)
    return int(strays.sum())
