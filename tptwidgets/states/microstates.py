"""What every division of frames into microstates offers, and the plain case of given labels."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .._base.limits import MAX_STATES, require_at_most
from .._base.results import Result, Summary, counted, read_only
from .._base.types import Array, Ints
from ..data.trajectories import Trajectories, as_trajectories
from ..errors import InputError
from ..io.archive import Saveable

#: Small enough that the temporary arrays stay in the processor's cache.
_CHUNK = 1 << 16
_LOOKUP_TABLE = 1 << 22


class Microstates(Result, Saveable):
    """A microstate for each frame of `data`."""

    data: Trajectories
    #: The labels, ascending.
    _labels: Array

    @cached_property
    def _codes(self) -> Ints:
        """For all frames in one run, the position in `_labels`, or -1."""
        raise NotImplementedError

    @cached_property
    def _visits(self) -> Array:
        """The number of frames in each microstate."""
        visits = np.zeros(len(self._labels) + 1, dtype=np.int64)
        size = max(_CHUNK, len(visits))
        for start in range(0, len(self._codes), size):
            visits += np.bincount(self._codes[start : start + size] + 1, minlength=len(visits))
        return visits[1:]

    def _codes_at(self, frames: Ints) -> Ints:
        return self._codes[frames]

    @property
    def dtrajs(self) -> list[Array]:
        """The microstate of each frame: one array per trajectory."""
        return np.split(read_only(self._codes), self.data._bounds[1:-1])

    def _on(self, data: Trajectories) -> Microstates:
        """The same microstates on a copy of the data with another time step or structures."""
        if data is self.data:
            return self
        result = object.__new__(type(self))
        result.__dict__.update(self.__dict__, data=data)
        return result


class GivenStates(Microstates):
    """The labels that came with the data."""

    def __init__(self, data: Trajectories) -> None:
        if data.states is None:
            raise InputError(
                "This needs a state for each frame, but the data has only features or structures. Make microstates "
                "with tw.cluster(data) or tw.FuzzyPartition.fit(data). If the values are labels, pass them as integers."
            )
        self.data = data
        self._runs = data.states
        parts: list[Array] = []
        for chunk in self._chunks():
            parts.append(_distinct(chunk))
            if len(parts) == 64:
                parts = [np.unique(np.concatenate(parts))]
                _require_few_enough(parts[0])
        found = np.unique(np.concatenate(parts))
        self._labels = found if found.dtype.kind == "U" else found[found >= 0].astype(np.int64)
        _require_few_enough(self._labels)
        if not len(self._labels):
            raise InputError("Every frame is unassigned (-1), so there are no states.")

    def _chunks(self) -> Iterator[Array]:
        """All frames in pieces of moderate size, however long or short the trajectories are."""
        held: list[Array] = []
        size = 0
        for run in self._runs:
            for start in range(0, len(run), _CHUNK):
                piece = run[start : start + _CHUNK]
                held.append(piece.astype(np.int64) if piece.dtype == np.uint64 else piece)
                size += len(piece)
                if size >= _CHUNK:
                    yield np.concatenate(held)
                    held, size = [], 0
        if held:
            yield np.concatenate(held)

    @cached_property
    def _codes(self) -> Ints:
        labels = self._labels
        codes = np.empty(self.data.n_frames, dtype=np.int32)
        table = None
        if labels.dtype.kind != "U" and labels[-1] < _LOOKUP_TABLE:
            table = np.full(labels[-1] + 2, -1, dtype=np.int32)  # the extra entry serves the label -1
            table[labels] = np.arange(len(labels))
        start = 0
        for chunk in self._chunks():
            found = np.searchsorted(labels, chunk, side="right") - 1 if table is None else table.take(chunk)
            codes[start : start + len(chunk)] = found
            start += len(chunk)
        return codes

    @property
    def dtrajs(self) -> list[Array]:
        return list(self._runs)

    def _summary(self) -> Summary:
        return Summary(f"{counted(len(self._labels), 'state')} in {counted(self.data.n_frames, 'frame')}")


def _require_few_enough(labels: Array) -> None:
    require_at_most(len(labels), MAX_STATES, "The number of different labels", "Are these frame numbers, or features?")


def _distinct(chunk: Array) -> Array:
    if chunk.dtype.kind == "U" or (top := int(chunk.max())) >= _LOOKUP_TABLE:
        return np.unique(chunk)
    seen = np.zeros(top + 2, dtype=bool)
    seen[chunk.astype(np.intp)] = True
    return np.flatnonzero(seen[:-1])


def as_microstates(data: Any, dt: float | None = None, unit: str | None = None) -> Microstates:
    if isinstance(data, Microstates):
        return data._on(data.data._replace(dt=dt, unit=unit))
    return GivenStates(as_trajectories(data, dt, unit))
