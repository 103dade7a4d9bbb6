"""Whether the labels of several models mean the same. All is compared by value, since models are saved and pickled."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from .._base.types import Array, Floats
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..features.featurizing import Features
from ..markov.model import Model
from ..reduction.coordinates import SlowCoordinates
from ..states.clustering import Clustering
from ..states.fuzzy import FuzzyPartition
from ..states.metrics import FeatureMetric

#: Numbers count as equal within this share of their range, which allows for centres that went through a text file.
_ROUNDING = 1e-3


def require_shared_microstates(models: Mapping[str, Model]) -> None:
    """Models of given labels or of bare matrices pass, since only the user knows what their labels mean."""
    known = {}
    for name, model in models.items():
        if isinstance(model.micro, Clustering | FuzzyPartition):
            known[name] = model.micro
    for first, second in combinations(known, 2):
        difference = _difference(known[first], known[second])
        if difference is None:
            continue
        if isinstance(known[first], Clustering):
            move = "microstates.on(data)"
        else:
            move = "tw.Clustering.from_centers(data, partition)"
        raise InputError(
            f"The microstates of {first!r} and {second!r} {difference}, so a label doesn't mean the same in both. "
            "Make one set of microstates, best from the runs of all the systems together, and put each system on it "
            f"with {move}."
        )


def _difference(first: Clustering | FuzzyPartition, second: Clustering | FuzzyPartition) -> str | None:
    """How the two differ, in words; or None."""
    first_periods = _periods(first)
    second_periods = _periods(second)
    if first_periods is not None and second_periods is not None:
        difference = _difference_in_features(first.data, second.data)
        if difference is not None:
            return difference
        if not np.allclose(first_periods, second_periods):
            return "are in features with different periods"
    if not _nearly_equal(first.centers, second.centers):
        return "have different centres"
    return None


def _periods(micro: Clustering | FuzzyPartition) -> Floats | None:
    """Those that distances are taken with; None for RMSD."""
    if isinstance(micro, FuzzyPartition):
        return micro.data.periods
    if isinstance(micro.measure, FeatureMetric):
        return micro.measure.periods
    return None


def _difference_in_features(first: Trajectories, second: Trajectories) -> str | None:
    if first.n_features != second.n_features:
        return "are in different features"
    if isinstance(first, SlowCoordinates) and isinstance(second, SlowCoordinates):
        if not _nearly_equal(first.projection.vectors, second.projection.vectors):
            return "are in different slow coordinates"
        assert first.origin is not None and second.origin is not None
        return _difference_in_features(first.origin, second.origin)
    if isinstance(first, Features) and isinstance(second, Features):
        return None if first.is_measured_like(second) else "are in different features"
    for slow, other in ((first, second), (second, first)):
        if isinstance(slow, SlowCoordinates) and (isinstance(other, Features) or other.automatic):
            return "are in different features"
    # The user's own columns may hold anything under any name. Only a name in another place is a sure sign.
    for ours, theirs in zip(first.feature_names, second.feature_names, strict=True):
        if ours != theirs and theirs in first.feature_names:
            return "have their features in different orders"
    return None


def _nearly_equal(first: Array, second: Array) -> bool:
    if first.shape != second.shape:
        return False
    slack = _ROUNDING * np.ptp(first, axis=0)
    return bool(np.allclose(first, second, rtol=1e-6, atol=slack))
