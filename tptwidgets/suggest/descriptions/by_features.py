"""Names from the features that set a state apart, such as "high gap" or "φ2 ≈ −60°"."""

from __future__ import annotations

from functools import cached_property
from itertools import permutations

import numpy as np

from ..._base.types import Array, Floats, Ints
from ..._base.units import number
from ...data.feature import Feature
from ...data.trajectories import Trajectories
from ...markov.model import Model
from .describer import MAX_DESCRIPTION_LENGTH, Describer, Description
from .sampling import CANDIDATE_CHANGES, MIN_FRAMES, GroupedFrames, most_distinct, where_happened

#: More frames would hardly change the means.
_MAX_FRAMES = 3000
#: Limits time and memory where there are many features: frames times features.
_MAX_VALUES = 3_000_000
#: The sample is never made smaller than this, or most states would have no frames.
_MIN_SAMPLE_SIZE = 300

#: A separation is a difference of means over the combined standard deviation. Above this, two groups overlap little.
_MIN_SEPARATION = 1.2
#: Larger separations count as this much, so that one distant group doesn't decide the ranking of features.
_FULL_SEPARATION = 4
#: An angle has no typical value in a group if its standard deviation is over one of this many parts of a turn.
_SPREADS_PER_PERIOD = 7
#: Nor has another feature, if its standard deviation is over this share of the range of the groups' means.
_MAX_SPREAD_OF_RANGE = 0.4

#: Names come from this many of the best features, so that there is a choice if one name is taken.
_FEATURES_FOR_NAMES = 4
#: The means of this many features fit on one line.
_FEATURES_IN_DETAIL = 3
#: Angles are rounded to steps of 30°, so that a small shift doesn't change a name.
_STEPS_PER_PERIOD = 12
#: With a larger step, as in degrees, values reach the hundreds and need a third digit.
_MAX_STEP_FOR_TWO_DIGITS = 5
#: A contact has this value at its cutoff distance.
_HALF_FORMED = 0.5
#: A mean is "low" in about the lowest third of the range of the groups' means.
_LOW_BELOW = 0.3
#: It is "high" in about the highest third.
_HIGH_ABOVE = 0.7

#: Keeps a divisor above 0 where a feature is constant.
_TINY = 1e-300
#: Keeps the logarithm finite for angles that are spread evenly around the circle.
_MIN_RESULTANT_LENGTH = 1e-9


class ByFeatures(Describer):
    """Describes each group by the features that separate it from the most other groups."""

    def __init__(self, data: Trajectories) -> None:
        self._data = data
        self._periods = data.periods
        self._is_periodic = data.periods > 0
        affordable = max(_MAX_VALUES // data.n_features, _MIN_SAMPLE_SIZE)
        self._frames = data.spread_frames(min(_MAX_FRAMES, affordable))

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        grouped = GroupedFrames(model, groups, self._frames)
        means, variances = self._means_and_variances(grouped)
        is_sampled = grouped.counts >= MIN_FRAMES
        if is_sampled.sum() < 2:
            return super().describe(model, groups)

        sampled_means = means[is_sampled]
        sampled_variances = variances[is_sampled]
        lowest = sampled_means.min(axis=0)
        ranges = np.ptp(sampled_means, axis=0) + _TINY
        max_spreads = np.where(self._is_periodic, self._periods / _SPREADS_PER_PERIOD, _MAX_SPREAD_OF_RANGE * ranges)

        descriptions = []
        for group, (mean, variance) in enumerate(zip(means, variances, strict=True)):
            if not is_sampled[group]:
                descriptions.append(Description())
                continue
            separations = self._distances(mean, sampled_means) / np.sqrt(variance + sampled_variances)
            has_typical_value = np.sqrt(variance) < max_spreads
            columns, needs_two = _best_features(separations, has_typical_value)
            places = (mean - lowest) / ranges
            descriptions.append(self._description(columns, needs_two, mean, places))
        return descriptions

    def _description(self, columns: list[int], needs_two: bool, means: Floats, places: Floats) -> Description:
        """Of one group, from its best features. `means` and `places` have a value for every feature."""
        if not columns:
            return Description()
        features = self._data.feature_info
        singles = [_value_in_words(features[column], means[column], places[column]) for column in columns]
        doubles = [f"{first}, {second}" for first, second in permutations(singles, 2)]
        names = singles + [name for name in doubles if len(name) <= MAX_DESCRIPTION_LENGTH]
        if needs_two and len(doubles[0]) <= MAX_DESCRIPTION_LENGTH:
            names.insert(0, doubles[0])

        listed = [f"{features[column].title} {number(means[column], 2)}" for column in columns[:_FEATURES_IN_DETAIL]]
        return Description(names, "means: " + ", ".join(listed))

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        ends = GroupedFrames.by_end(model, source, sink, self._frames)
        end_means, end_variances = self._means_and_variances(ends)
        in_source, in_sink = end_means
        separations = self._distances(in_source, in_sink) / np.sqrt(end_variances.sum(axis=0))

        microstates = GroupedFrames.by_microstate(model, self._frames)
        means, _ = self._means_and_variances(microstates)
        is_like_sink = self._distances(in_sink, means) < self._distances(in_source, means)

        features = self._data.feature_info
        changes = []
        for column in np.argsort(-separations, kind="stable")[:CANDIDATE_CHANGES].tolist():
            if separations[column] > _MIN_SEPARATION:
                title = _change_in_words(features[column], in_source[column], in_sink[column])
                changes.append((title, where_happened(is_like_sink[:, column], microstates, source, sink)))
        return most_distinct(changes)

    @cached_property
    def _moments_and_origins(self) -> tuple[Floats, Floats]:
        """A table whose means in a group give the mean and variance of each feature, and each feature's origin.

        The left half of the table holds x, and the right half x². Here x is measured from the origin, which is the
        overall mean, so that no digits are lost. For an angle, the halves hold its cosine and sine.
        """
        values = self._data.features_at(self._frames)
        origins = np.where(self._is_periodic, 0, values.mean(axis=0))
        centred = values - origins
        radians = 2 * np.pi * values / np.where(self._is_periodic, self._periods, np.inf)
        left = np.where(self._is_periodic, np.cos(radians), centred)
        right = np.where(self._is_periodic, np.sin(radians), centred**2)
        return np.hstack([left, right]), origins

    def _means_and_variances(self, grouped: GroupedFrames) -> tuple[Floats, Floats]:
        """Each has a row per group and a column per feature. For an angle they are circular."""
        moments, origins = self._moments_and_origins
        left, right = np.split(grouped.means(moments), 2, axis=1)
        linear_means = left + origins
        linear_variances = right - left**2

        circular_means = np.arctan2(right, left) * self._periods / (2 * np.pi)
        resultant_lengths = np.clip(np.hypot(left, right), _MIN_RESULTANT_LENGTH, 1)
        circular_variances = -2 * np.log(resultant_lengths) * (self._periods / (2 * np.pi)) ** 2

        means = np.where(self._is_periodic, circular_means, linear_means)
        variances = np.where(self._is_periodic, circular_variances, linear_variances)
        return means, np.maximum(variances, _TINY)

    def _distances(self, values: Floats, others: Floats) -> Floats:
        """The absolute difference in each feature. For an angle, it is the shorter way around the circle."""
        direct = np.abs(values - others)
        other_way = np.abs(self._periods - direct)
        return np.where(self._is_periodic, np.minimum(direct, other_way), direct)


def _best_features(separations: Floats, has_typical_value: Array) -> tuple[list[int], bool]:
    """The columns of the features that set one group apart, the best first, and whether it takes two to do so.

    `separations` is from this group to every group (rows) in each feature (columns).
    """
    separates = (separations > _MIN_SEPARATION) & has_typical_value
    n_separated = separates.sum(axis=0)
    total_separation = np.minimum(separations, _FULL_SEPARATION).sum(axis=0)
    ranked = np.lexsort((-total_separation, -n_separated))  # by the number of groups, and then by the total
    ranked = ranked[n_separated[ranked] > 0]
    if not len(ranked):
        return [], False

    # The best second feature separates the most of those groups that the first one leaves.
    best = ranked[0]
    left_by_best = ~separates[:, best]
    n_added = separates[left_by_best][:, ranked].sum(axis=0)
    second = ranked[n_added.argmax()]
    columns = list(dict.fromkeys([best, second, *ranked[:_FEATURES_FOR_NAMES]]))
    return columns, bool(n_added.any())


def _value_in_words(feature: Feature, mean: float, place: float) -> str:
    """`place` is where the mean lies among those of the groups, from 0 for the lowest to 1 for the highest."""
    if feature.period:
        return _angle_in_words(feature.name, mean, feature.period)
    is_contact = bool(feature.atoms) and feature.unit is None
    if is_contact:
        pair = feature.name.removeprefix("contact ")
        return f"{pair} close" if mean > _HALF_FORMED else f"{pair} apart"
    if place < _LOW_BELOW:
        return f"low {feature.name}"
    if place > _HIGH_ABOVE:
        return f"high {feature.name}"
    return f"mid {feature.name}"


def _angle_in_words(name: str, mean: float, period: float) -> str:
    step = period / _STEPS_PER_PERIOD
    rounded = round(mean / step) * step
    digits = 3 if step > _MAX_STEP_FOR_TWO_DIGITS else 2
    unit = "°" if period == 360 else ""
    return f"{name} ≈ {number(rounded, digits)}{unit}".replace("-", "−")


def _change_in_words(feature: Feature, in_source: float, in_sink: float) -> str:
    if feature.period:
        return f"{feature.title} turns"
    if in_sink > in_source:
        return f"{feature.title} rises"
    return f"{feature.title} falls"
