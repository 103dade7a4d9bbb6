"""Curves between nodes that keep clear of other nodes and of labels. Points are complex numbers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..._base.types import Array, Floats

Rectangle = tuple[float, float, float, float]
CURVE_POINTS = 20
_CELL = 2.0
_STATIONS, _EVENLY = np.linspace(0, 1, 64), np.linspace(0, 1, CURVE_POINTS)
_WAVES = np.sin(np.pi * np.arange(1, 5)[:, None] * _STATIONS)


def _shapes(*amplitudes: Sequence[float]) -> tuple[Floats, Floats]:
    """Sideways offsets as sums of sine waves, and the cost of each one's bending."""
    weights = np.array(list(product(*amplitudes)), dtype=float)
    count = weights.shape[1]
    return weights @ _WAVES[:count], np.sqrt(weights**2 @ np.arange(1, count + 1) ** 3) / 60


_SEARCHES = (
    _shapes([0]),
    _shapes(range(-96, 97, 6)),
    _shapes(range(-90, 91, 10), range(-45, 46, 9)),
    _shapes(range(-120, 121, 15), range(-48, 49, 12), range(-24, 25, 12), (-12, 0, 12)),
)


class Router:
    def __init__(
        self, centres: Array, radii: Floats, labels: list[list[Rectangle]], width: float, height: float
    ) -> None:
        self._centres, self._radii, self._middle = centres, radii, complex(width, height) / 2
        n = len(centres)
        # Each cell says what covers it: 0 nothing, 1 the frame, then per node its margin, its labels and itself.
        self._grid = np.zeros((int(width / _CELL) + 2, int(height / _CELL) + 2), dtype=np.int16)
        for node in range(n):
            self._disc(centres[node], radii[node] + 10, 2 + node)
        for node in range(n):
            for left, top, right, bottom in labels[node]:
                self._grid[self._span(left - 2, right + 2), self._span(top - 2, bottom + 2)] = 2 + n + node
        for node in range(n):
            self._disc(centres[node], radii[node] + 4, 2 + 2 * n + node)
        self._grid[:3] = self._grid[-5:] = self._grid[:, [0, 1, 2, -1]] = 1
        self._prices = np.concatenate([[0, 10], np.full(n, 0.3), np.full(n, 1.5), np.full(n, 20)])

    @staticmethod
    def _span(low: float, high: float) -> slice:
        return slice(max(int(low / _CELL), 0), max(int(high / _CELL) + 1, 0))

    def _disc(self, centre: complex, radius: float, mark: int) -> None:
        columns = self._span(centre.real - radius, centre.real + radius)
        rows = self._span(centre.imag - radius, centre.imag + radius)
        window = self._grid[columns, rows]
        x, y = (np.arange(size) + part.start + 0.5 for size, part in zip(window.shape, (columns, rows), strict=True))
        window[np.abs((x[:, None] + 1j * y) * _CELL - centre) <= radius] = mark

    def _covering(self, points: Array) -> Array:
        columns = (points.real * (1 / _CELL)).astype(np.intp)
        rows = (points.imag * (1 / _CELL)).astype(np.intp)
        return np.asarray(self._grid.take(np.ravel_multi_index((columns, rows), self._grid.shape, "clip")))

    def curve(self, tail: int, head: int, *, two_way: bool = False) -> Array:
        """The clearest, least bent curve from centre to centre. Opposite arrows each keep to their own side."""
        start, along = self._centres[tail], self._centres[head] - self._centres[tail]
        normal = -1j * along / abs(along)
        outward = 1 if ((start + along / 2 - self._middle) / normal).real >= 0 else -1
        bow = 9 + 0.03 * abs(along) if two_way else 0.05 * abs(along) * outward
        base = start + _STATIONS * along + normal * bow * _WAVES[0]
        n, prices = len(self._centres), self._prices.copy()
        for node in (tail, head):
            prices[2 + node :: n] = 0, 0.3, 0
        best, lowest = base, np.inf
        for (offsets, bending), good_enough in zip(_SEARCHES, (0.1, 3, 8, 0), strict=True):
            curves = base + normal * offsets
            costs = prices[self._covering(curves)].sum(axis=1) + bending * (1 + 100 / abs(along))
            if two_way:
                costs += 2 * (np.abs(offsets[:, 32] + bow) < 8) + 0.3 * (offsets[:, 32] < 0)
            if costs[cheapest := costs.argmin()] < lowest:
                best, lowest = curves[cheapest], costs[cheapest]
            if lowest <= good_enough:
                break
        return np.asarray(best)

    def trimmed(self, curve: Array, tail: int, head: int, head_length: float) -> tuple[Array, complex]:
        """The part between the two rims, less the arrowhead, and the arrowhead's tip."""
        travelled = np.concatenate([[0], np.abs(curve[1:] - curve[:-1]).cumsum()])
        start, tip = self._radii[tail] + 2, travelled[-1] - self._radii[head] - 3
        on_label = travelled[self._covering(curve) == 2 + len(self._centres) + head]
        if len(on_label) and on_label[-1] > tip - head_length and on_label[0] > start + 2 * head_length:
            tip = min(tip, on_label[0] - 2)  # or the label would hide the arrowhead
        stop = max(tip - head_length, min(start + 1, tip - 1))
        start = min(start, stop - 1)
        points = np.interp(np.concatenate([start + (stop - start) * _EVENLY, [tip]]), travelled, curve)
        return points[:-1], complex(points[-1])
