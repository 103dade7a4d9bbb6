"""A run's features, either in an array or computed from its files whenever they are needed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Protocol

import numpy as np

from .._base.types import Array, Ints

_CHUNK_VALUES = 1 << 21


class Stream(Protocol):
    shape: tuple[int, int]

    def __len__(self) -> int: ...

    def __getitem__(self, frames: Ints) -> Array: ...

    def chunks(self, frames: range) -> Iterator[Array]: ...


FeatureRun = Array | Stream


def chunks_of(run: FeatureRun, frames: range | None = None) -> Iterator[Array]:
    frames = range(len(run)) if frames is None else frames
    if not isinstance(run, np.ndarray):
        return run.chunks(frames)
    size, chosen = max(_CHUNK_VALUES // run.shape[1], 1), run[frames.start : frames.stop : frames.step]
    return (chosen[start : start + size] for start in range(0, len(chosen), size))


def collected(run: FeatureRun, advance: Callable[[int], Any]) -> Array:
    if isinstance(run, np.ndarray):
        return run
    result, start = np.empty(run.shape, np.float32), 0
    for chunk in chunks_of(run):
        result = result if start else np.empty(run.shape, chunk.dtype)
        result[start : (start := start + len(chunk))] = chunk
        advance(len(chunk))
    return result
