"""What the frames of a set of microstates are like."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from .._base.types import Floats, Ints
from ..data.angles import angle_pairs, column_means
from ..data.conversion import as_trajectories
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..markov.model import Model
from ..reduction.coordinates import SlowCoordinates

_FRAMES, _BINS = 5000, 12


def measured_features(model: Model, features: Any = None) -> Trajectories:
    """By default, those that the microstates were made from, before any reduction."""
    if model.micro is None:
        raise InputError("This needs trajectories, and this model has none.")
    data = model.micro.data
    own = next(each for each in data.lineage() if not isinstance(each, SlowCoordinates))
    own = own if features is None else as_trajectories(features)
    if not own.n_features:
        raise InputError("The model's data has no features. Pass features=, such as tw.featurize(data).")
    if not np.array_equal(own.lengths, data.lengths):
        raise InputError(
            f"The features have {own.n_frames:,} frames in {len(own)} runs, and the model's data "
            f"{data.n_frames:,} in {len(data)}."
        )
    return own


def drawn_frames(model: Model, rows: Ints, count: int) -> Ints:
    """Frames in these rows of the model, as at equilibrium."""
    micro = model.micro
    assert micro is not None
    weights = np.zeros(len(micro.labels) + 1)
    codes = np.searchsorted(micro.labels, model.states[rows])
    weights[codes] = model.stationary_distribution[rows] / np.maximum(micro.visits[codes], 1)
    candidates = micro.data.spread_frames(2_000_000)
    reached = np.cumsum(weights[micro.codes[candidates]])
    return candidates[np.searchsorted(reached, (np.arange(count) + 0.5) / count * reached[-1])][
        : count * (reached[-1] > 0)
    ]


def mean_features(model: Model, rows: Ints, data: Trajectories) -> Floats:
    frames = drawn_frames(model, rows, _FRAMES)
    return column_means(data.features_at(frames), data.periods) if len(frames) else np.full(data.n_features, np.nan)


def average_frames(model: Model, rows: Ints, count: int, frames: Ints | None = None) -> Ints:
    """Of these rows' `frames`, by default all that have a structure, those nearest to the mean of the features."""
    data, micro = measured_features(model), model.micro
    assert micro is not None
    if frames is None:
        frames = np.arange(data.n_frames) if micro.data.structures is None else micro.data.frames_with_structures()
    frames = frames[np.isin(micro.labels, model.states[rows])[micro.codes[frames]] & (micro.codes[frames] >= 0)]
    frames = frames[:: -(-len(frames) // _FRAMES) or 1]
    gaps, safe = (
        data.features_at(frames) - mean_features(model, rows, data),
        np.where(data.periods > 0, data.periods, 1),
    )
    gaps = np.where(data.periods > 0, (gaps + safe / 2) % safe - safe / 2, gaps)
    return frames[np.argsort((gaps**2).sum(axis=1), kind="stable")[:count]]


def backbone_angles(model: Model, features: Any) -> Trajectories:
    """The first of the data behind a model that has φ and ψ."""
    candidates = measured_features(model, features).lineage()
    if (found := next((each for each in candidates if angle_pairs(each)), None)) is None:
        raise InputError(
            'No features are named φ and ψ and have a period. Pass features=tw.featurize(data, "torsions").'
        )
    return found


def ramachandran_overlaps(model: Model, sets: list[Ints], data: Trajectories) -> dict[tuple[int, int], float]:
    """For each two sets: the share that their histograms have in common, in the residue where that is least."""
    pairs, histograms = np.array(angle_pairs(data)), []
    for rows in sets:
        values = data.features_at(drawn_frames(model, rows, _FRAMES))[:, pairs]
        bins = (values / data.periods[pairs] % 1 * _BINS).astype(int).clip(max=_BINS - 1)
        histograms.append(np.array([np.bincount(own, minlength=_BINS**2) for own in (bins @ [_BINS, 1]).T]) / _FRAMES)
    return {
        (a, b): float(np.minimum(histograms[a], histograms[b]).sum(axis=1).min())
        for a, b in combinations(range(len(sets)), 2)
    }
