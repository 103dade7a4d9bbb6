"""What this layer needs of a system's structures, and samples of them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from .._base.types import Array, Ints
from ..io.frames.source import Frames
from ..molecules.composition import Composition


class SystemFrames(Protocol):
    stride: int

    @property
    def chemistry(self) -> Composition: ...

    @property
    def lengths(self) -> tuple[int, ...]: ...

    def frames(self, frames: Ints, atoms: Ints) -> Frames: ...

    def spread(self, most: int, atoms: Ints) -> Frames: ...


def bounds_of(system: SystemFrames) -> Ints:
    """Where each run starts when all structures are numbered through, and then their number."""
    return np.cumsum([0, *system.lengths])


def typical_length(system: SystemFrames) -> int:
    """Of the run that a random structure is in."""
    return int(np.average(system.lengths, weights=system.lengths))


def read_at(system: SystemFrames, numbers: Ints, atoms: Ints) -> Array:
    """The positions in structures that are numbered through all runs."""
    bounds = bounds_of(system)
    runs = np.searchsorted(bounds, numbers, side="right") - 1
    return system.frames(np.column_stack([runs, (numbers - bounds[runs]) * system.stride]), atoms).xyz


def read_in_parts(system: SystemFrames, numbers: Ints, atoms: Ints) -> Iterator[Array]:
    """The same, a few million positions at a time."""
    for part in np.array_split(numbers, 1 + len(numbers) * len(atoms) // 3_000_000):
        yield read_at(system, part, atoms)


def spread_starts(system: SystemFrames, count: int, lag: int) -> Ints:
    """Up to `count` structures from all over the data, whose runs go on for `lag` more."""
    bounds, room = bounds_of(system), np.maximum(np.array(system.lengths) - lag, 0)
    totals = np.cumsum(room)
    edges = np.unique(np.arange(count + 1) * totals[-1] // count)
    ranks = np.random.default_rng(0).integers(edges[:-1], edges[1:])
    runs = np.searchsorted(totals, ranks, side="right")
    return bounds[runs] + ranks - (totals - room)[runs]


@dataclass(frozen=True, eq=False)
class Stretches:
    """A sample of structures that are `step` apart, in stretches from all over the data."""

    numbers: Ints
    runs: Ints
    #: Whether a stretch starts at each.
    is_first: Array
    step: int

    @classmethod
    def of(cls, system: SystemFrames, step: int, most: int, length: int) -> Stretches:
        """About `most` structures. A stretch is a whole run if there are few enough, and else has this `length`."""
        bounds = bounds_of(system)
        numbers = np.concatenate([np.arange(start, stop, step) for start, stop in pairwise(bounds)])
        if len(numbers) > most:
            numbers = numbers[np.arange(len(numbers)) % round(length * len(numbers) / most) < length]
        runs = np.searchsorted(bounds, numbers, side="right") - 1
        return cls(numbers, runs, np.append(True, (np.diff(numbers) != step) | (np.diff(runs) != 0)), step)

    def __len__(self) -> int:
        return len(self.numbers)
