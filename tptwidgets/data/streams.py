"""A run's features, either in an array or computed from its files whenever they are needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, Protocol, TypeVar

import numpy as np

from .._base.parallel import batches, each
from .._base.types import Array, Ints

_T = TypeVar("_T")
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


def chunks_together(runs: Sequence[Any], chunks: Callable[[Any], Iterator[Array]] = chunks_of) -> Iterator[Array]:
    """Of one run, or of several short ones as one chunk."""
    if len(runs) == 1:
        yield from chunks(runs[0])
    elif parts := [chunk for run in runs for chunk in chunks(run)]:
        yield np.concatenate(parts)


def each_batch(
    work: Callable[[Any, Callable[[int], Any]], _T],
    job: Callable[[slice], Any],
    lengths: Sequence[int],
    most: int,
    title: str,
    executor: Executor | None,
    threads: bool = True,
) -> Iterator[tuple[slice, _T]]:
    """As `each`, for consecutive runs of up to `most` frames together. `job` makes what `work` takes of a slice."""
    groups = batches(lengths, most)
    sizes = [sum(lengths[own]) for own in groups]
    return zip(groups, each(work, [job(own) for own in groups], sizes, title, executor, threads), strict=True)


def by_run(found: Iterable[tuple[slice, Array]], lengths: Sequence[int]) -> list[Array]:
    """The results of `each_batch`, taken apart."""
    return [part for own, values in found for part in np.split(values, np.cumsum(lengths[own])[:-1])]


def gathered(chunks: Iterable[Array], length: int, advance: Callable[[int], Any]) -> Array:
    """In one array, without holding them all twice."""
    result, start = np.empty(0, np.float32), 0
    for chunk in chunks:
        if not start:
            result = chunk if len(chunk) == length else np.empty((length, *chunk.shape[1:]), chunk.dtype)
        if result is not chunk:
            result[start : start + len(chunk)] = chunk
        start += len(chunk)
        advance(len(chunk))
    return result
