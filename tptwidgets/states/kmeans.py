"""k-means, started by greedy k-means++ (Arthur and Vassilvitskii, Proc. ACM-SIAM Symp. Discrete Algorithms 2007)."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Floats
from .metrics import FeatureMetric

#: Points per centre in the samples that the centres are started on, and then moved on.
_STARTED_ON, _MOVED_ON = 40, 200
_MOST_ROUNDS, _SETTLED = 100, 3e-4


def _started(metric: FeatureMetric, points: Floats, n: int, rng: np.random.Generator) -> Floats:
    """Each next centre is the best of a few points that were drawn by squared distance."""
    rows = [int(rng.integers(points.shape[1]))]
    squares = metric.distances(points, rows[0]) ** 2
    while len(rows) < n and squares.any():
        weights = np.cumsum(squares)
        drawn = np.searchsorted(weights, rng.random(2 + int(np.log(n))) * weights[-1], side="right").tolist()
        trials = [np.minimum(squares, metric.distances(points, row) ** 2) for row in drawn]
        best = int(np.argmin([trial.sum() for trial in trials]))
        rows.append(drawn[best])
        squares = trials[best]
    return points[:, rows]


def _moved(metric: FeatureMetric, points: Floats, centres: Floats, rounds: int) -> Floats:
    before, n = np.inf, centres.shape[1]
    for _ in range(rounds):
        codes, distances = metric.nearest(points, centres)
        sizes, centres = np.maximum(np.bincount(codes, minlength=n), 1), centres.copy()
        for values, middles, period in zip(points, centres, metric.periods.tolist(), strict=True):
            if period:
                steps = (values - middles[codes] + period / 2) % period - period / 2
                middles[:] = (middles + np.bincount(codes, steps, n) / sizes) % period
            else:
                middles += np.bincount(codes, values - middles[codes], n) / sizes
        if (cost := float(distances @ distances)) >= (1 - _SETTLED) * before:
            break
        before = cost
    return centres


def mean_centres(metric: FeatureMetric, sample: Array, n: int, rng: np.random.Generator) -> Floats:
    """A row for each centre. There are fewer than `n` if the sample has fewer different frames."""
    order, points = rng.permutation(len(sample)), metric.prepare(sample)

    def some(count: int) -> Floats:
        return points if count >= len(order) else metric.subset(points, np.sort(order[:count]))

    centres = _started(metric, some(max(_STARTED_ON * n, 5000)), n, rng)
    if centres.shape[1] < n:
        centres = _started(metric, points, n, rng)
    centres = _moved(metric, moved_on := some(max(_MOVED_ON * n, 20_000)), centres, _MOST_ROUNDS)
    if moved_on is not points:
        centres = _moved(metric, points, centres, 4)
    rows = centres.T.copy()
    for column in np.flatnonzero(metric.periods * (sample.min(axis=0) < 0)):
        rows[:, column] -= metric.periods[column] * (rows[:, column] > metric.periods[column] / 2)
    return rows
