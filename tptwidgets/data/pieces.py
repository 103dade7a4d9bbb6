"""A run's structures as pieces of files."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from .._base.types import Floats, Ints
from ..io.formats.sniffing import expand
from ..io.frames.source import Frames, FrameSource, reading
from ..io.frames.xtc import unpacked
from ..io.time_steps import Clock, single_precision
from ..molecules.bonding import UsualDistances
from ..molecules.universes import as_mdtraj, is_universe

_FILES_TOGETHER, _SHORT = 50, 10_000


@dataclass(frozen=True, eq=False)
class Piece:
    #: A path, or an MDTraj trajectory.
    origin: Any
    #: The frames that it gives, or None for all.
    kept: Ints | None = None

    @property
    def key(self) -> Any:
        return self.origin if isinstance(self.origin, Path) else id(self.origin)


Run = tuple[Piece, ...]


def is_nested(given: Any) -> bool:
    return isinstance(given, list | tuple) and any(isinstance(each, list | tuple) for each in given)


def runs_of(given: Any) -> list[Run]:
    """Each file, trajectory or universe is a run, and so is each list within the list."""

    def pieces(item: Any) -> list[Piece]:
        if isinstance(item, list | tuple) and item:
            return [piece for each in item for piece in pieces(each)]
        item = as_mdtraj(item) if is_universe(item) else item
        return [Piece(origin) for origin in ([item] if hasattr(item, "xyz") else expand(item))]

    return [
        run
        for item in (given if isinstance(given, list | tuple) else [given])
        for run in ([tuple(pieces(item))] if isinstance(item, list | tuple) else [(piece,) for piece in pieces(item)])
    ]


def read_checked(source: FrameSource, frames: Ints, atoms: Ints) -> Frames:
    with reading(source.name):
        found = source.read(frames, atoms)
        if len(found.xyz) != len(frames):
            raise OSError("it has changed since it was first read")
    return found


def read_together(wanted: Sequence[tuple[FrameSource, Ints]], atoms: Ints) -> Frames:
    """Some frames of each source, one after another."""
    if len(wanted) == 1:
        return read_checked(*wanted[0], atoms)
    # A file that fails here does so again below, where it is named.
    with suppress(OSError):
        if found := unpacked(wanted, atoms):
            return found
    parts = (read_checked(source, frames, atoms) for source, frames in wanted)
    return Frames(*map(np.concatenate, zip(*parts, strict=True)))


class Shapes:
    """Distances within the molecule, which neither the box nor a fit changes, in the kept frames of several files."""

    def __init__(self, files: list[tuple[FrameSource, Ints]], atoms: Ints) -> None:
        self._files, self._atoms, self._at_ends = files, atoms, dict[int, Floats]()

    def _read(self, wanted: list[tuple[FrameSource, Ints]]) -> Floats:
        frames = read_together(wanted, self._atoms)
        with np.errstate(invalid="ignore"):
            return np.sqrt(UsualDistances(frames).squares(*_all_pairs(len(self._atoms))))

    def __call__(self, file: int, rows: Ints) -> Floats:
        """Every file is compared with its neighbours at its ends, so those are read once, for many files together."""
        source, kept = self._files[file]
        ends, (batch, place) = _ends(kept), divmod(file, _FILES_TOGETHER)
        if not set(rows.tolist()) <= set(ends):
            return self._read([(source, kept[rows])])
        if batch not in self._at_ends:
            files = self._files[file - place : file - place + _FILES_TOGETHER]
            self._at_ends[batch] = self._read([(each, own[_ends(own)]) for each, own in files])
        return self._at_ends[batch][[len(ends) * place + ends.index(row) for row in rows.tolist()]]


def _ends(kept: Ints) -> list[int]:
    return [0, max(len(kept) - 2, 0), len(kept) - 1]


@cache
def _all_pairs(n: int) -> tuple[Ints, ...]:
    return np.triu_indices(n, 1)


@lru_cache(8)
def _clock(times: bytes) -> Clock:
    """Short runs by the thousand have the same times."""
    return Clock(own := np.frombuffer(times), single_precision(own))


def timed_frames(piece: Piece, source: FrameSource, probes: Ints, trust_times: bool) -> tuple[Ints, Clock | None]:
    """The frames that are left once those that repeat the one before are dropped, and their times."""
    kept = np.arange(source.n_frames) if piece.kept is None else piece.kept
    clock = None
    if source.times is not None:
        clock = (_clock if len(kept) < _SHORT else _clock.__wrapped__)(source.times[kept].tobytes())
        repeats = clock.repeats.nonzero()[0] + 1
        if len(repeats) and (not trust_times or 5 * len(repeats) > len(kept)):
            before, again = (read_checked(source, kept[rows], probes).xyz for rows in (repeats - 1, repeats))
            repeats = repeats[(before == again).all(axis=(1, 2))]
        if len(repeats):
            rows = np.delete(np.arange(len(kept)), repeats)
            kept, clock = kept[rows], clock[rows]
    elif source.counters is not None:
        clock = Clock(source.counters[kept].astype(float), np.zeros(len(kept)))
    return kept, clock
