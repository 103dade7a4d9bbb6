"""Frames binned over two features, so that only the bins ever reach a picture."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._base.cache import Cache
from .._base.types import Array, Floats, Ints, Sparse
from ..data.observables import Observable
from ..states.microstates import Microstates

_CHUNK = 1 << 21


@dataclass(frozen=True, eq=False)
class Bins:
    observable: Observable
    low: float
    high: float
    count: int
    periodic: bool

    @property
    def centres(self) -> Floats:
        return self.low + (np.arange(self.count) + 0.5) * (self.high - self.low) / self.count

    def of(self, values: Array) -> Ints:
        """A missing value gets some bin."""
        found = np.floor((np.nan_to_num(values) - self.low) * (self.count / (self.high - self.low))).astype(np.int32)
        return found % self.count if self.periodic else np.clip(found, 0, self.count - 1)

    def wrapped(self, values: Array) -> Floats:
        return (values - self.low) % (self.high - self.low) + self.low if self.periodic else values

    def distances(self, values: Array, to: float) -> Floats:
        """As shares of the axis."""
        gaps = np.abs(self.wrapped(values) - to) / (self.high - self.low)
        return np.minimum(gaps, np.abs(1 - gaps)) if self.periodic else gaps


def bins_of(observable: Observable, count: int) -> Bins:
    low, high = float(np.nanmin(observable.flat)), float(np.nanmax(observable.flat))
    if period := observable.feature.period:
        low = -period / 2 if low < 0 else 0
        return Bins(observable, low, low + period, count, True)
    if observable.whole_numbers:
        width = -(-(high - low + 1) // count)
        count = int(-(-(high - low + 1) // width))
        return Bins(observable, low - 0.5, low - 0.5 + count * width, count, False)
    pad = (high - low) * 0.01 or 0.5
    return Bins(observable, low - pad, high + pad, count, False)


class Projector:
    def __init__(self, n_frames: int) -> None:
        self._count = int(np.clip(n_frames**0.5 / 3, 24, 90))
        self._bins: Cache[Bins] = Cache(12)
        self._cells: Cache[Ints] = Cache(1)
        self._joint: Cache[Sparse] = Cache(8)

    def bins(self, observable: Observable) -> Bins:
        return self._bins.get(observable.key, lambda: bins_of(observable, self._count))

    def joint(self, micro: Microstates, across: Bins, up: Bins) -> Sparse:
        """Frames in each cell (rows; y is the slower index) and microstate. If x is y, the cells are its bins."""
        n_cells = across.count * (1 if across is up else up.count)

        def find_cells() -> Ints:
            x, y, cells = across.observable.flat, up.observable.flat, np.empty(micro.data.n_frames, np.int16)
            for own in (slice(start, start + _CHUNK) for start in range(0, len(x), _CHUNK)):
                found = across.of(x[own]) + (across is not up) * across.count * up.of(y[own])
                cells[own] = np.where(np.isnan(x[own] + y[own]), -1, found)
            return cells

        def count() -> Sparse:
            cells, codes, shape = self._cells.get((across, up), find_cells), micro.codes, (n_cells, len(micro.labels))
            total = sparse.csr_array(shape)
            for own in (slice(start, start + _CHUNK) for start in range(0, len(cells), _CHUNK)):
                keys = (cells[own].astype(np.int64) * shape[1] + codes[own])[(codes[own] >= 0) & (cells[own] >= 0)]
                found, frames = np.unique(keys, return_counts=True)
                total = total + sparse.csr_array((frames, np.divmod(found, shape[1])), shape=shape)
            return total

        return self._joint.get((micro, across, up), count)


def inside_polygon(x: Floats, y: Floats, corners: list[list[float]]) -> Array:
    inside = np.zeros(len(x), dtype=bool)
    for (x0, y0), (x1, y1) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside
