"""Whether transitions that step straight from one end to the other really do, as the frames show them."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri, ndtri

from .._base.types import Array, Floats, Ints
from ..markov.arrivals import OneWayStates
from ..markov.model import Model
from ..markov.windows import model_rows
from ..states.microstates import Microstates

#: Frames of each end that show how far it spreads; and the fewest that will do, for each feature.
_SAMPLED_FRAMES = 5000
_MIN_FRAMES_PER_FEATURE = 10
_MAX_FEATURES = 50
#: A frame lies outside an end if a Gaussian of the end's shape would put no more than this share of its own so far out.
_TAIL = 1e-3


def _offsets(points: Floats, centre: Floats, periods: Floats) -> Floats:
    gaps = points - centre
    return np.where(periods > 0, (gaps + periods / 2) % np.where(periods > 0, periods, 1) - periods / 2, gaps)


def _centre(points: Floats, periods: Floats) -> Floats:
    turns = 2 * np.pi / np.where(periods > 0, periods, 1)
    return np.where(periods > 0, np.angle(np.exp(1j * turns * points).mean(axis=0)) / turns, np.median(points, axis=0))


def _lie_outside(tested: Floats, own: Floats, towards_other_end: Floats) -> Array:
    """All are offsets from the end's centre. Among many features, a step towards the other end alone shows sooner."""
    n = own.shape[1]
    precision = np.linalg.pinv(own.T @ own / len(own), hermitian=True)
    usual, squares = (((gaps @ precision) * gaps).sum(axis=1) for gaps in (own, tested))
    usual_along, along = (gaps @ precision @ towards_other_end for gaps in (own, tested))
    is_far = squares > np.median(usual) * chdtri(n, _TAIL) / chdtri(n, 0.5)
    return is_far | (along > np.median(np.abs(usual_along)) * ndtri(1 - _TAIL) / ndtri(0.75))


def strays_between(micro: Microstates, steps: Ints, ends: tuple[Array, Array]) -> int:
    """How many of these steps start outside the source or stop outside the sink, though their microstates are of them.

    `steps` has the first frame of each, and `ends` the labels of the two. It is 0 where the features can't tell.
    """
    data = micro.data
    if not len(steps) or not 0 < data.n_features <= _MAX_FEATURES:
        return 0
    samples = []
    for end in ends:
        inside = np.flatnonzero(np.append(np.isin(micro.labels, end), False)[micro.codes])
        if len(inside) < _MIN_FRAMES_PER_FEATURE * data.n_features:
            return 0
        samples.append(data.features_at(inside[:: -(-len(inside) // _SAMPLED_FRAMES)]))
    centres = [_centre(sample, data.periods) for sample in samples]
    strays = np.zeros(len(steps), bool)
    for frames, sample, centre, other in zip((steps, steps + 1), samples, centres, centres[::-1], strict=True):
        offsets = (_offsets(points, centre, data.periods) for points in (data.features_at(frames), sample, other))
        strays |= _lie_outside(*offsets)
    return int(strays.sum())


def steps_over_gaps(model: Model, steps: Ints) -> int:
    """How many of these steps start on a frame that is in no state of the model, beyond those that would by chance."""
    micro = model.micro
    assert micro is not None
    is_gap = model_rows(model, micro.original if isinstance(micro, OneWayStates) else micro) < 0
    return max(round(is_gap[steps].sum() - is_gap.mean() * len(steps)), 0)
