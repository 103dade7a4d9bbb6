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
from .claims import telling, unique_first
from .describer import Describer, Description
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
#: A frame is "mid" within this share of that range from its middle.
_MID_WITHIN = 0.3
#: An angle is about a value if it is within this share of a turn, which is 45°.
_ABOUT = 1 / 8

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
            columns = _best_features(separations, has_typical_value)
            claims = [self._claim(column, mean[column], lowest[column], ranges[column]) for column in columns]
            descriptions.append(self._description(grouped, group, dict(claims), columns, mean))
        return descriptions

    def _claim(self, column: int, mean: float, lowest: float, extent: float) -> tuple[str, Array]:
        """Words for a group with this mean, and the frames that they are true of. The groups' means span `extent`."""
        feature, values = self._data.feature_info[column], self._values[:, column]
        if feature.period:
            return angle_claim(feature.name, values, mean, feature.period)
        name, is_contact = feature.name, bool(feature.atoms) and feature.unit is None
        if is_contact and lowest < _HALF_FORMED < lowest + extent:
            pair = name.removeprefix("contact ")
            return (
                (f"{pair} close", values > _HALF_FORMED)
                if mean > _HALF_FORMED
                else (f"{pair} apart", values <= _HALF_FORMED)
            )
        low, middle, high = f"low {name}", f"mid {name}", f"high {name}"
        if len(feature.atoms) > 1 and name.startswith(("contact ", "distance ")):
            pair = name.partition(" ")[2]
            low, high = (f"{pair} closer", f"{pair} farther")[:: -1 if is_contact else 1]
        place, places = (mean - lowest) / extent, (values - lowest) / extent
        if place < _LOW_BELOW:
            return low, places < 0.5
        return (high, places > 0.5) if place > _HIGH_ABOVE else (middle, np.abs(places - 0.5) < _MID_WITHIN)

    def _description(
        self, grouped: GroupedFrames, group: int, singles: dict[str, Array], columns: list[int], means: Floats
    ) -> Description:
        """Of one group, from its best features. `means` has a value for every feature."""
        doubles = {f"{first}, {second}": singles[first] & singles[second] for first, second in permutations(singles, 2)}
        names = unique_first(telling(grouped, group, singles | doubles))
        if not columns:
            return Description()
        features = self._data.feature_info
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
    def _values(self) -> Floats:
        return self._data.features_at(self._frames)

    @cached_property
    def _moments_and_origins(self) -> tuple[Floats, Floats]:
        """A table whose means in a group give the mean and variance of each feature, and each feature's origin.

        The left half of the table holds x, and the right half x². Here x is measured from the origin, which is the
        overall mean, so that no digits are lost. For an angle, the halves hold its cosine and sine.
        """
        values = self._values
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


def _best_features(separations: Floats, has_typical_value: Array) -> list[int]:
    """The columns of the features that set one group apart, the best first.

    `separations` is from this group to every group (rows) in each feature (columns).
    """
    separates = (separations > _MIN_SEPARATION) & has_typical_value
    n_separated = separates.sum(axis=0)
    total_separation = np.minimum(separations, _FULL_SEPARATION).sum(axis=0)
    ranked = np.lexsort((-total_separation, -n_separated))  # by the number of groups, and then by the total
    ranked = ranked[n_separated[ranked] > 0]
    if not len(ranked):
        return []

    # The best second feature separates the most of those groups that the first one leaves.
    best = ranked[0]
    left_by_best = ~separates[:, best]
    n_added = separates[left_by_best][:, ranked].sum(axis=0)
    second = ranked[n_added.argmax()]
    return list(dict.fromkeys([best, second, *ranked[:_FEATURES_FOR_NAMES]]))


def angle_claim(name: str, angles: Floats, mean: float, period: float) -> tuple[str, Array]:
    """That the angle is about its rounded mean, and which of the `angles` are."""
    step = period / _STEPS_PER_PERIOD
    rounded = round(mean / step) * step
    rounded = -rounded if np.isclose(rounded, -period / 2) else rounded
    digits = 3 if step > _MAX_STEP_FOR_TWO_DIGITS else 2
    unit = "°" if period in (180, 360) else ""
    is_about = np.abs((angles - rounded + period / 2) % period - period / 2) < _ABOUT * period
    return f"{name} ≈ {number(rounded, digits).replace('-', '−')}{unit}", is_about


def _change_in_words(feature: Feature, in_source: float, in_sink: float) -> str:
    if feature.period:
        return f"{feature.title} turns"
    if in_sink > in_source:
        return f"{feature.title} rises"
    return f"{feature.title} falls"
