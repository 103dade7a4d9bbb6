"""Whether microstates that were made for one system describe the frames of another.

A frame of the other system is poorly described if it is in a microstate that the first system hardly visits, or lies
far from the first system's frames of its microstate. `benchmarks/new_states.py` scores these rules.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Floats, Ints
from ..data.trajectories import Trajectories
from ..errors import DataWarning, InputError

#: A distance is far if the first system's own frames stay within it this often.
USUAL_SHARE = 0.995
#: A microstate is crowded if its share of the other system's frames is this many times its share of the first's.
CROWDED_RATIO = 10
#: Poorly described frames are reported from this share on: well above chance, and half of a state worth finding.
REPORTED_SHARE = 0.05
#: Fewer poorly described frames than this can be one brief excursion.
FEWEST_REPORTED = 25

#: The features are looked at in this many frames of each system.
_SAMPLE = 4000
#: The sample is cut into this many stretches. A state with a tenth of the frames then spans at least two.
_STRETCHES = 20
#: With fewer frames in the sample, a microstate's own width is too uncertain to use.
_FEWEST_FOR_WIDTH = 10
#: A scatter below this is that of a constant feature.
_ROUNDING = 1e-12
_PHRASE = "of the frames are where the data that the microstates were made for has few or none"


@dataclass(frozen=True)
class Assignment:
    """The frames of one system in the microstates."""

    data: Trajectories
    #: The microstate of each frame.
    codes: Ints
    #: The distance from each frame to its centre, if that is known.
    gaps: Floats | None = None
    #: False for microstates by RMSD, which have nothing to do with the data's features.
    by_features: bool = True


def coverage_notices(first: Assignment, other: Assignment) -> list[str]:
    """A notice if the microstates of `first` describe many frames of `other` poorly."""
    sample = other.data.spread_frames(_SAMPLE)
    crowded = _in_crowded_microstates(first.codes, other.codes)[sample]
    share = float(np.mean(crowded | _far_frames(first, other, sample)))
    if share < REPORTED_SHARE or share * other.data.n_frames < FEWEST_REPORTED:
        return []
    return [
        f"About {share:.0%} {_PHRASE}. Different states may share a microstate there, which makes populations and "
        "rates wrong. Fit the microstates, and any slow coordinates, to the runs of both systems together."
    ]


def about_coverage(notices: Iterable[str]) -> list[str]:
    """Those of the notices that `coverage_notices` wrote."""
    return [notice for notice in notices if _PHRASE in notice]


def warn_of_coverage(notices: Iterable[str]) -> None:
    """For a public method that returns plain arrays, which can't carry a notice."""
    for notice in about_coverage(notices):
        warnings.warn(notice, DataWarning, stacklevel=3)


def _in_crowded_microstates(first: Ints, other: Ints) -> Array:
    size = max(first.max(), other.max()) + 1
    first_counts = np.bincount(first, minlength=size)
    other_counts = np.bincount(other, minlength=size)
    crowded = other_counts / len(other) > CROWDED_RATIO * first_counts / len(first)
    # A short run has a large share wherever it happens to be.
    crowded &= other_counts > first_counts
    return crowded[other]


def _far_frames(first: Assignment, other: Assignment, sample: Ints) -> Array:
    """Which frames of the sample of `other` are far from those that `first` has in the same microstate."""
    if first.by_features:
        # The features of saved work can't be computed once its files are gone.
        with suppress(InputError):
            return _far_in_features(first, other, sample)
    if first.gaps is None or other.gaps is None:
        return np.zeros(len(sample), dtype=bool)
    return other.gaps[sample] > np.quantile(first.gaps, USUAL_SHARE)


def _before_projection(first: Trajectories, other: Trajectories) -> tuple[Trajectories, Trajectories]:
    """Slow coordinates keep only the directions in which the first system moves, so they can hide a new state."""
    while hasattr(first, "projection") and hasattr(other, "projection"):
        assert first.origin is not None and other.origin is not None
        if first.origin.n_features != other.origin.n_features:
            break
        first = first.origin
        other = other.origin
    return first, other


def _on_circles(values: Floats, periods: Floats) -> Floats:
    """With each periodic feature as its cosine and sine."""
    periodic = periods > 0
    radians = 2 * np.pi * values[:, periodic] / periods[periodic]
    return np.hstack([values[:, ~periodic], np.cos(radians), np.sin(radians)])


def _far_in_features(first: Assignment, other: Assignment, sample: Ints) -> Array:
    first_data, other_data = _before_projection(first.data, other.data)
    first_sample = first_data.spread_frames(_SAMPLE)
    first_points = _on_circles(first_data.features_at(first_sample), first_data.periods)
    other_points = _on_circles(other_data.features_at(sample), first_data.periods)

    first_codes = first.codes[first_sample]
    other_codes = other.codes[sample]
    size = max(first_codes.max(), other_codes.max()) + 1
    counts = np.bincount(first_codes, minlength=size)
    sums = np.zeros((size, first_points.shape[1]))
    np.add.at(sums, first_codes, first_points)
    means = sums / np.maximum(counts, 1)[:, None]

    # A microstate with one frame in the sample says nothing about how its frames scatter.
    first_kept = counts[first_codes] > 1
    other_kept = counts[other_codes] > 1
    far = np.zeros(len(sample), dtype=bool)
    if not other_kept.any():
        return far
    first_codes = first_codes[first_kept]
    other_codes = other_codes[other_kept]
    first_offsets = first_points[first_kept] - means[first_codes]
    other_offsets = other_points[other_kept] - means[other_codes]

    # A frame pulls the mean towards itself. This is its offset from the mean of the others.
    members = counts[first_codes, None]
    first_offsets *= members / (members - 1)

    scales = _scales(first_offsets, other_offsets)
    first_offsets /= scales
    other_offsets /= scales
    widths = _widths(first_offsets, first_codes, counts)
    first_offsets /= widths[first_codes, None]
    other_offsets /= widths[other_codes, None]
    far[other_kept] = _far_out(first_offsets, other_offsets)
    return far


def _scales(first_offsets: Floats, other_offsets: Floats) -> Floats:
    """The scatter of each feature, so that units don't matter."""
    first_scatter = np.sqrt(np.mean(first_offsets**2, axis=0))
    other_scatter = np.sqrt(np.mean(other_offsets**2, axis=0))
    # A feature that hardly moves in the first system, such as a rare contact, must not outweigh all the others.
    scales = np.maximum(first_scatter, other_scatter / 2)
    return np.maximum(scales, _ROUNDING)


def _widths(offsets: Floats, codes: Ints, counts: Ints) -> Floats:
    """How much wider than usual each microstate is, and at least 1. A frame isn't far for being in a wide one."""
    squares = np.sum(offsets**2, axis=1)
    usual = max(squares.mean(), _ROUNDING)
    own = np.bincount(codes, squares, minlength=len(counts)) / np.maximum(counts, 1)
    is_wide = (own > usual) & (counts >= _FEWEST_FOR_WIDTH)
    return np.where(is_wide, np.sqrt(own / usual), 1.0)


def _far_out(first_offsets: Floats, other_offsets: Floats) -> Array:
    """Which of the other offsets are unusually long, or reach unusually far in the direction that they share."""
    usual_length = np.quantile(np.linalg.norm(first_offsets, axis=1), USUAL_SHARE)
    far = np.linalg.norm(other_offsets, axis=1) > usual_length

    # The noise of many features drowns a change in a few, except along that change. Frames always reach far in a
    # direction that was taken from them, so each half of the frames is judged in the direction of the other half.
    stretches = np.arange(len(other_offsets)) * _STRETCHES // len(other_offsets)
    even = stretches % 2 == 0
    for half in (even, ~even):
        direction = other_offsets[~half].sum(axis=0)
        usual_reach = np.quantile(first_offsets @ direction, USUAL_SHARE)
        far[half] |= other_offsets[half] @ direction > usual_reach
    return far
