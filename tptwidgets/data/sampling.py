"""How the frames were sampled: which of them make pairs a lag apart, and which stretches are independent."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._base.results import counted
from .._base.types import Array, Ints
from ..errors import InputError

#: A bootstrap cuts long runs into about this many blocks, and deals very many runs out to twice as many.
_BOOTSTRAP_BLOCKS = 100
#: A block is at least this many lags long, so that few of its pairs overlap those of the next.
_LAGS_PER_BLOCK = 10
#: Each fold gets several stretches, so that it sees more than one part of a long run.
_STRETCHES_PER_FOLD = 4
#: Fewer pairs have no covariance to speak of.
_MIN_PAIRS = 3

#: The starts and the stops of ranges of frames, counted through all runs. A pair starts at each frame in them.
Ranges = tuple[Ints, Ints]
#: A run, and the frames in it at which pairs start.
PairStarts = tuple[int, range]


@dataclass(frozen=True, eq=False)
class Sampling:
    """Plain runs, in which every frame has the same weight. A pair is two frames of one run, a lag apart."""

    #: Where each run starts when all frames are counted in one sequence, and then where the last one stops.
    bounds: Ints
    #: What in the files shows that a bias was applied, such as the names of columns.
    biases: tuple[str, ...] = ()

    @property
    def times_are_physical(self) -> bool:
        """Whether a time that is counted in these runs is a time of the system itself."""
        return not self.biases

    @property
    def typical_length(self) -> int:
        """Half of the frames are in runs of at least so many."""
        lengths = np.sort(np.diff(self.bounds))
        return int(lengths[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)])

    def pairs_per_run(self, lag: int) -> Ints:
        return np.maximum(np.diff(self.bounds) - lag, 0)

    def starts_pair(self, lag: int) -> Array:
        """For each frame, whether a pair starts there."""
        pairs = self.pairs_per_run(lag)
        unpaired = np.diff(self.bounds) - pairs
        return np.repeat(np.tile([True, False], len(pairs)), np.column_stack([pairs, unpaired]).ravel())

    def batches(self, lag: int, step: int, size: int) -> Iterator[Ranges]:
        """All pairs, in batches of about `size` frames. Each range starts a multiple of `step` into its run."""
        size = max(size // step, 1) * step
        ranges: list[tuple[int, int]] = []
        frames = 0
        for first, end in zip(self.bounds[:-1].tolist(), (self.bounds[1:] - lag).tolist(), strict=True):
            for start in range(first, end, size):
                stop = min(start + size, end)
                ranges.append((start, stop))
                frames += stop - start
                if frames >= size:
                    yield _as_arrays(ranges)
                    ranges = []
                    frames = 0
        if ranges:
            yield _as_arrays(ranges)

    def blocks(self, lag: int, step: int = 1) -> list[Ranges]:
        """All pairs, in nearly independent blocks for a bootstrap."""
        pairs = self.pairs_per_run(lag)
        size = max(int(pairs.sum()) // _BOOTSTRAP_BLOCKS, _LAGS_PER_BLOCK * lag)
        ranges: list[tuple[int, int]] = []
        for first, n_pairs in zip(self.bounds[:-1][pairs > 0].tolist(), pairs[pairs > 0].tolist(), strict=True):
            n_parts = max(n_pairs // size, 1)
            starts = [first + n_pairs * part // n_parts // step * step for part in range(n_parts)]
            ranges += pairwise([*starts, first + n_pairs])
        n_blocks = min(len(ranges), 2 * _BOOTSTRAP_BLOCKS)
        return [_as_arrays(ranges[block::n_blocks]) for block in range(n_blocks)]

    def extended(self, blocks: list[Ranges], lag: int) -> tuple[Ints, list[Ranges]]:
        """From blocks of pairs at a longer lag: each frame's block, and the same blocks of pairs at this lag."""
        starts = np.concatenate([own for own, _ in blocks])
        owners = np.repeat(np.arange(len(blocks)), [len(own) for own, _ in blocks])[np.argsort(starts)]
        edges = np.union1d(starts, self.bounds)
        owners = owners[(np.searchsorted(np.sort(starts), edges[:-1], side="right") - 1).clip(0)]
        stops = np.minimum(edges[1:], self.bounds[np.searchsorted(self.bounds, edges[:-1], side="right")] - lag)
        has_pairs = stops > edges[:-1]
        ranges = [(edges[:-1][own], stops[own]) for own in ((owners == at) & has_pairs for at in range(len(blocks)))]
        return np.repeat(owners, np.diff(edges)), ranges

    def folds(self, lag: int, n_folds: int) -> list[list[PairStarts]]:
        """All pairs, in folds for cross-validation. Whole runs take turns if there are many. Long ones are cut."""
        pairs = self.pairs_per_run(lag)
        if pairs.sum() < _MIN_PAIRS:
            raise InputError(
                f"The lag of {counted(lag, 'frame')} is too long: the longest trajectory has "
                f"{np.diff(self.bounds).max():,}. Choose a shorter lag."
            )
        size = int(np.ceil(pairs.sum() / (_STRETCHES_PER_FOLD * n_folds)))
        stretches: list[PairStarts] = []
        for run in np.flatnonzero(pairs).tolist():
            n_pairs = int(pairs[run])
            n_parts = max(round(n_pairs / size), 1)
            edges = [n_pairs * part // n_parts for part in range(n_parts + 1)]
            stretches += [(run, range(start, stop)) for start, stop in pairwise(edges)]
        return [stretches[fold::n_folds] for fold in range(min(n_folds, len(stretches)))]


def _as_arrays(ranges: list[tuple[int, int]]) -> Ranges:
    starts, stops = np.array(ranges).T.copy()
    return starts, stops
