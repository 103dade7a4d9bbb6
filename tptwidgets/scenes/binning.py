"""Frames binned over two features, so that only the bins ever reach a picture."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._base.cache import Cache
from .._base.types import Array, Floats, Ints, Sparse
from ..data.trajectories import Trajectories
from ..states.microstates import Microstates

_CHUNK = 1 << 21


@dataclass(frozen=True)
class Bins:
    column: int
    low: float
    high: float
    count: int
    periodic: bool

    @property
    def centres(self) -> Floats:
        return self.low + (np.arange(self.count) + 0.5) * (self.high - self.low) / self.count

    def of(self, values: Array) -> Ints:
        found = np.floor((values - self.low) * (self.count / (self.high - self.low))).astype(np.int32)
        return found % self.count if self.periodic else np.clip(found, 0, self.count - 1)

    def wrapped(self, values: Array) -> Floats:
        return (values - self.low) % (self.high - self.low) + self.low if self.periodic else values

    def distances(self, values: Array, to: float) -> Floats:
        """As shares of the axis."""
        gaps = np.abs(self.wrapped(values) - to) / (self.high - self.low)
        return np.minimum(gaps, np.abs(1 - gaps)) if self.periodic else gaps


class Projector:
    def __init__(self, data: Trajectories) -> None:
        self._data, self._features = data, data.needs_features("A projection")
        self._count = int(np.clip(data.n_frames**0.5 / 3, 24, 90))
        self._bins: Cache[Bins] = Cache(64)
        self._cells: Cache[Ints] = Cache(1)
        self._joint: Cache[Sparse] = Cache(8)

    def bins(self, column: int) -> Bins:
        def make() -> Bins:
            runs, period = [run[:, column] for run in self._features if len(run)], float(self._data.periods[column])
            low, high = float(min(run.min() for run in runs)), float(max(run.max() for run in runs))
            if period:
                low = -period / 2 if low < 0 else 0
                return Bins(column, low, low + period, self._count, True)
            pad = (high - low) * 0.01 or 0.5
            return Bins(column, low - pad, high + pad, self._count, False)

        return self._bins.get(column, make)

    def joint(self, micro: Microstates, x: int, y: int) -> Sparse:
        """Frames in each cell (rows; y is the slower index) and microstate. If x is y, the cells are its bins."""

        def find_cells() -> Ints:
            across, up = self.bins(x), self.bins(y)
            chunks = (run[start : start + _CHUNK] for run in self._features for start in range(0, len(run), _CHUNK))
            cells = (across.of(chunk[:, x]) + (x != y) * across.count * up.of(chunk[:, y]) for chunk in chunks)
            return np.concatenate([piece.astype(np.int16) for piece in cells])

        def count() -> Sparse:
            cells, codes = self._cells.get((x, y), find_cells), micro.codes
            shape = (self._count if x == y else self._count**2, len(micro.labels))
            total = sparse.csr_array(shape)
            for start in range(0, len(cells), _CHUNK):
                own = codes[start : start + _CHUNK]
                keys = (cells[start : start + _CHUNK].astype(np.int64) * shape[1] + own)[own >= 0]
                found, frames = np.unique(keys, return_counts=True)
                total = total + sparse.csr_array((frames, np.divmod(found, shape[1])), shape=shape)
            return total

        return self._joint.get((micro, x, y), count)


def inside_polygon(x: Floats, y: Floats, corners: list[list[float]]) -> Array:
    inside = np.zeros(len(x), dtype=bool)
    for (x0, y0), (x1, y1) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside
