"""Which of many measurements change slowly, and often enough for the runs to sample that."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from .._base.types import Array, Floats, Ints

#: A process that the runs sample lasts no more than this share of them, so memory is followed no further.
_LONGEST_MEMORY = 1 / 40
#: Measurements are averaged over this many frames, so that noise crosses no barrier.
_SMOOTHING = 5
#: A measurement has arrived on one side within this share of the gap between the two sides' means.
_MARGIN = 0.2


@dataclass(frozen=True, eq=False)
class Series:
    """Measurements (columns) in stretches of evenly spaced frames (rows)."""

    values: Array
    #: The number of each frame's stretch.
    stretches: Ints

    @classmethod
    def of_angles(cls, radians: Array, stretches: Ints) -> Series:
        """Each angle is projected on the direction in which it varies most."""
        points = np.exp(1j * radians)
        points -= points.mean(axis=0)
        directions = np.exp(-0.5j * np.angle(np.square(points).mean(axis=0)))
        return cls((points * directions).real.astype(np.float32), stretches)

    def memories(self) -> Floats:
        """For each, the integral of its autocorrelation, in frames of the series."""
        scaled = (self.values - self.values.mean(axis=0)) / (self.values.std(axis=0) + 1e-9)
        sizes = np.bincount(self.stretches)
        longest = max(min(np.average(sizes, weights=sizes) / 2, _LONGEST_MEMORY * len(scaled)), 1)
        memories = np.zeros(scaled.shape[1])
        for lag in 2 ** np.arange(int(np.log2(longest)) + 1):
            are_paired = (self.stretches[lag:] == self.stretches[:-lag]).astype(np.float32)
            products = np.einsum("f,fm,fm->m", are_paired, scaled[lag:], scaled[:-lag])
            memories += np.ceil(lag / 2) * products / max(are_paired.sum(), 1)
        return memories

    def crossings(self, columns: Ints) -> Ints:
        """How often each of these goes from its low values to its high ones, or back."""
        smooth = uniform_filter1d(self.values[:, columns], _SMOOTHING, axis=0, mode="nearest")
        is_low, is_high = two_sides(smooth, smooth)
        found = []
        for side in (is_high.astype(int) - is_low).T:
            known = np.flatnonzero(side)
            found.append(np.count_nonzero((np.diff(side[known]) != 0) & (np.diff(self.stretches[known]) == 0)))
        return np.array(found, int)


def two_sides(tested: Array, values: Array) -> tuple[Array, Array]:
    """Which of the `tested` are among the low values of their column, and which among the high. Some are neither."""
    middle = np.quantile(values, [0.002, 0.998], axis=0).mean(axis=0)
    for _ in range(5):
        sides = (values <= middle, values > middle)
        low, high = ((values * side).sum(axis=0) / np.maximum(side.sum(axis=0), 1) for side in sides)
        middle = (low + high) / 2
    margin = _MARGIN * (high - low)
    return tested <= low + margin, tested >= high - margin
