"""What every source of coordinates offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._base.types import Array, Floats, Ints
from ...errors import InputError

DAMAGED = "is damaged at byte {:,}"


class NoFrames(InputError):
    pass


class Frames(NamedTuple):
    """In nm and single precision."""

    #: (frames, atoms, 3)
    xyz: Array
    #: (frames, 3, 3), a box vector per row. Zero where there is no box.
    boxes: Array


class FrameSource(ABC):
    """Making one finds where the frames are. No file is kept open."""

    name: str
    n_atoms: int
    n_frames: int
    #: In ps, if the source has times.
    times: Floats | None = None
    #: The integrator's step at each frame, if the source has that and no times.
    counters: Ints | None = None
    #: Whether another process can be sent it, and need not make its own.
    portable = True

    def __init__(self, name: str) -> None:
        self.name = name
        #: `warnings` tell of frames that were lost, and are also raised as Python warnings.
        self.notices: list[str] = []
        self.warnings: list[str] = []

    @abstractmethod
    def read(self, frames: Ints, atoms: Ints) -> Frames:
        """A copy of these atoms in these frames. `atoms` rise."""

    def ends_early(self, cause: str = "ends in the middle of a frame, as when a run is killed") -> None:
        if not self.n_frames:
            raise NoFrames(f"{self.name} is empty, cut short or damaged: it has no whole frame.")
        self.warnings.append(f"{self.name} {cause}. Its first {self.n_frames:,} frames are whole, and were kept.")

    def set_times(self, times: Floats, may_be_numbers: bool = True) -> None:
        """Libraries write 0, 1, 2, … where they don't know the times."""
        if not np.isfinite(times).all():
            self.notices.append(f"The times in {self.name} are not all numbers, and were ignored.")
        elif may_be_numbers and len(times) > 1 and np.array_equal(times, np.arange(len(times))):
            self.counters = np.arange(len(times))
            self.notices.append(
                f"The times in {self.name} are 0, 1, 2, …, as libraries write when they only number the frames. "
                "If the frames are 1 ps apart, pass dt=1."
            )
        elif len(times) < 2 or np.ptp(times) > 0 or times[0] > 1e6:
            self.times = np.asarray(times, dtype=float)


def box_vectors(lengths: Array, angles: Array) -> Array:
    """From each frame's lengths and angles in degrees, with the first vector along x and the second in the xy plane."""
    a, b, c = np.asarray(lengths, dtype=float).T
    alpha, beta, gamma = np.cos(np.radians(np.asarray(angles, dtype=float))).round(12).T
    boxes = np.zeros((len(a), 3, 3))
    with np.errstate(all="ignore"):
        sine = np.sqrt(1 - gamma**2)
        slant = (alpha - beta * gamma) / sine
        boxes[:, 0, 0], boxes[:, 1, 0], boxes[:, 1, 1] = a, b * gamma, b * sine
        boxes[:, 2] = c[:, None] * np.column_stack([beta, slant, np.sqrt(1 - beta**2 - slant**2)])
        boxes[~(np.abs(boxes) < 1e6).all(axis=(1, 2))] = 0
    return boxes.astype(np.float32)


def strided(path: Path, dtype: str, start: int, shape: tuple[int, ...], record: int) -> Array:
    """The file's bytes from `start` as an array, with `record` bytes from one row to the next. Nothing is read yet."""
    within = np.empty((0, *shape[1:]), dtype).itemsize * np.cumprod([1, *shape[:0:-1]])[-2::-1]
    return np.ndarray(shape, dtype, np.memmap(path, mode="r"), start, (record, *within.tolist()))


@contextmanager
def reading(path: object) -> Iterator[None]:
    """Turn whatever a library raises about a file into an error that names the file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"Can't read {path}: {str(error).rstrip('.')}. Check the file, and that top= is its topology."
        ) from error
