"""A run's structures as pieces of files."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .._base.types import Floats, Ints
from ..io.formats.sniffing import expand
from ..io.frames.source import Frames, FrameSource, reading
from ..io.joining import Stretch
from ..io.time_steps import Clock, single_precision
from ..molecules.bonding import Ruler
from ..molecules.universes import as_mdtraj, is_universe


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


class _Shapes:
    """Distances within the molecule, which neither the box nor a fit changes."""

    def __init__(self, source: FrameSource, kept: Ints, atoms: Ints) -> None:
        self._source, self._kept, self._atoms = source, kept, atoms
        self._ends = [0, max(len(kept) - 2, 0), len(kept) - 1]

    def _read(self, rows: Ints | list[int]) -> Floats:
        frames = read_checked(self._source, self._kept[rows], self._atoms)
        with np.errstate(invalid="ignore"):
            return np.sqrt(Ruler(frames).squares(*_all_pairs(len(self._atoms))))

    @cached_property
    def _at_ends(self) -> Floats:
        return self._read(self._ends)

    def __call__(self, rows: Ints) -> Floats:
        """Every file is compared with its neighbours at its ends, so those are read once."""
        if not set(rows.tolist()) <= set(self._ends):
            return self._read(rows)
        return self._at_ends[[self._ends.index(row) for row in rows.tolist()]]


@cache
def _all_pairs(n: int) -> tuple[Ints, ...]:
    return np.triu_indices(n, 1)


def stretch_of(piece: Piece, source: FrameSource, probes: Ints, trust_times: bool) -> tuple[Stretch, Ints]:
    """The piece as joining sees it, and the frames that are left once those that repeat the one before are dropped."""
    kept = np.arange(source.n_frames) if piece.kept is None else piece.kept
    clock = None
    if source.times is not None:
        clock = Clock(source.times[kept], single_precision(source.times[kept]))
        repeats = np.flatnonzero(clock.repeats) + 1
        if len(repeats) and (not trust_times or 5 * len(repeats) > len(kept)):
            before, again = (read_checked(source, kept[rows], probes).xyz for rows in (repeats - 1, repeats))
            repeats = repeats[(before == again).all(axis=(1, 2))]
        if len(repeats):
            rows = np.delete(np.arange(len(kept)), repeats)
            kept, clock = kept[rows], clock[rows]
    elif source.counters is not None:
        clock = Clock(source.counters[kept].astype(float), np.zeros(len(kept)))
    look = _Shapes(source, kept, probes) if len(probes) > 1 else None
    return Stretch(source.name, piece.origin if isinstance(piece.origin, Path) else None, len(kept), clock, look), kept
