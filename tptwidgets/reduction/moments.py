"""Sums over pairs of frames a lag apart, taken in chunks and kept apart by fold for cross-validation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._base.parallel import each
from .._base.types import Array, Floats, Ints
from ..data.streams import FeatureRun, chunks_of
from ..data.trajectories import Trajectories

N_FOLDS = 5
_ROWS_AT_ONCE, _JOBS_PER_FOLD = 4096, 4
#: From this many frames times features squared, single-precision features are multiplied as they are.
_LARGE = 2e10


@dataclass(frozen=True)
class FeatureBasis:
    """Features as they enter the sums: angles as cosine and sine, less a rough mean to keep the digits."""

    periods: Floats
    shift: Floats

    @classmethod
    def of(cls, data: Trajectories) -> FeatureBasis:
        unshifted = cls(data.periods, np.zeros(data.n_features + np.count_nonzero(data.periods)))
        return cls(data.periods, unshifted(data.features_at(data.spread_frames(200))).mean(axis=0).astype(np.float32))

    @property
    def owners(self) -> Ints:
        """The feature that each column comes from."""
        return np.concatenate([np.arange(len(self.periods)), np.flatnonzero(self.periods)])

    def __call__(self, values: Array, dtype: Any = float) -> Floats:
        if (angular := self.periods > 0).any():
            radians = np.multiply(values[:, angular], 2 * np.pi / self.periods[angular], dtype=dtype)
            values = np.concatenate([values, np.sin(radians)], axis=1, dtype=dtype)
            values[:, np.flatnonzero(angular)] = np.cos(radians)
        return np.subtract(values, self.shift, dtype=dtype)


@dataclass(frozen=True)
class Moments:
    """Sums over `n` pairs (x, y). If they are symmetrized, each pair also counts the other way round."""

    n: float
    x: Floats
    y: Floats
    xx: Floats
    xy: Floats
    yy: Floats
    #: The relative round-off of the sums.
    noise: float = 1e-15

    def __add__(self, other: Moments) -> Moments:
        xx = self.xx + other.xx
        yy = xx if self.yy is self.xx else self.yy + other.yy
        sums = self.x + other.x, self.y + other.y, xx, self.xy + other.xy, yy
        return Moments(self.n + other.n, *sums, max(self.noise, other.noise))

    def covariances(self) -> tuple[Floats, Floats, Floats]:
        """C₀₀, C₀ₜ and Cₜₜ."""
        x, y = self.x / self.n, self.y / self.n
        first = self.xx / self.n - np.outer(x, x)
        last = first if self.yy is self.xx else self.yy / self.n - np.outer(y, y)
        return first, self.xy / self.n - np.outer(x, y), last


def total(parts: list[Moments]) -> Moments:
    return sum(parts[1:], parts[0])


def _pairs(
    run: FeatureRun, starts: range, lag: int, convert: Callable[[Array], Array]
) -> Iterator[tuple[Array, Array]]:
    held: Array | None = None
    for chunk in map(convert, chunks_of(run, range(starts.start, starts.stop + lag))):
        held = chunk if held is None else np.concatenate([held[-lag:], chunk])
        if len(held) > lag:
            yield held[:-lag], held[lag:]


def _sums(pairs: list[tuple[Array, Array]], symmetrized: bool) -> Moments:
    n, (first, _) = sum(len(x) for x, _ in pairs), pairs[0]
    ones, noise = np.ones(n, first.dtype), 4 * float(np.finfo(first.dtype).eps)
    if not symmetrized:
        x, y = pairs[0] if len(pairs) == 1 else (np.concatenate(side) for side in zip(*pairs, strict=True))
        first, last, xx, xy, yy = (part.astype(float) for part in (ones @ x, ones @ y, x.T @ x, x.T @ y, y.T @ y))
        return Moments(n, first, last, xx, xy, yy, noise)
    (both, step), start = np.empty((2, n, first.shape[1]), first.dtype), 0
    for x, y in pairs:
        own = slice(start, start := start + len(x))
        np.add(x, y, out=both[own])
        np.subtract(x, y, out=step[own])
    sums, plus, minus = (part.astype(float) for part in (ones @ both, both.T @ both, step.T @ step))
    squares = (plus + minus) / 2
    return Moments(2 * n, sums, sums, squares, (plus - minus) / 2, squares, noise)


def _sum_blocks(
    convert: Callable[[Array], Array],
    lag: int,
    symmetrized: bool,
    blocks: list[tuple[FeatureRun, range]],
    advance: Callable[[int], Any],
) -> Moments:
    found: list[Moments] = []
    waiting: list[tuple[Array, Array]] = []

    def add_waiting() -> None:
        found[:] = [total([*found, _sums(waiting, symmetrized)])]
        advance(sum(len(x) for x, _ in waiting))
        waiting.clear()

    for pair in (pair for run, starts in blocks for pair in _pairs(run, starts, lag, convert)):
        waiting.append(pair)
        if sum(len(x) for x, _ in waiting) >= _ROWS_AT_ONCE:
            add_waiting()
    if waiting:
        add_waiting()
    return found[0]


def fold_moments(
    data: Trajectories,
    basis: FeatureBasis,
    lag: int,
    symmetrized: bool,
    executor: Executor | None,
    most: int | None = None,
) -> list[Moments]:
    """With an executor, features are computed where they are summed, and only the sums come back.

    `most` limits the number of pairs, which then come from stretches all over the data.
    """
    runs = data.streams if executor or most else data.feature_runs("")
    large = data.n_frames * len(basis.shift) ** 2 > _LARGE
    single = large and all(getattr(run, "dtype", np.float32) == np.float32 for run in runs)
    convert = partial(basis, dtype=np.float32 if single else float)
    folds = data.sampling.folds(lag, N_FOLDS)
    if most is not None and data.n_frames > most:
        folds = [blocks[:: -(-len(blocks) * N_FOLDS * 100 // most)] for blocks in folds]
        folds = [[(run, starts[: most // (N_FOLDS * len(blocks))]) for run, starts in blocks] for blocks in folds]
    jobs = [
        (fold, [(runs[run], starts) for run, starts in blocks[part::parts]])
        for fold, blocks in enumerate(folds)
        for parts in [min(_JOBS_PER_FOLD if large else 2, len(blocks))]
        for part in range(parts)
    ]
    sizes = [sum(len(starts) for _, starts in blocks) for _, blocks in jobs]
    work = partial(_sum_blocks, convert, lag, symmetrized)
    found: dict[int, Moments] = {}
    results = each(work, [blocks for _, blocks in jobs], sizes, "Summing covariances", executor, threads=True)
    for (fold, _), moments in zip(jobs, results, strict=True):
        found[fold] = found[fold] + moments if fold in found else moments
    return list(found.values())
