"""What every division of frames into microstates offers, and the plain case of given labels."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._base.cache import Cache
from .._base.limits import MAX_STATES, require_at_most
from .._base.results import Result, Summary, counted, read_only
from .._base.types import Array, Floats, Ints
from ..data.conversion import as_trajectories
from ..data.observables import Observable
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..io.archive import Saveable

#: Small enough that the temporary arrays stay in the processor's cache.
_CHUNK = 1 << 16
_LOOKUP_TABLE = 1 << 22
#: A function from a range of frames to their memberships, and the range that one trajectory has in it.
ShareJob = tuple[Callable[[int, int], Floats], tuple[int, int]]


class Microstates(
    Result,
    Saveable,
    internal="at_width chunk_frames codes codes_at description kin labels likeliest_width rebased share_jobs sides "
    "shares stretches totals visits width",
):
    """A microstate for each frame of `data`."""

    data: Trajectories
    #: The labels, ascending.
    labels: Array
    #: Where microstates overlap: how wide they are, and the width of highest likelihood.
    width: float | None = None
    likeliest_width: float | None = None

    @cached_property
    def codes(self) -> Ints:
        """For all frames in one run, the position in `labels`, or -1."""
        raise NotImplementedError

    @cached_property
    def visits(self) -> Array:
        """The number of frames in each microstate."""
        visits = np.zeros(len(self.labels) + 1, dtype=np.int64)
        size = max(_CHUNK, len(visits))
        for start in range(0, len(self.codes), size):
            visits += np.bincount(self.codes[start : start + size] + 1, minlength=len(visits))
        return visits[1:]

    def codes_at(self, frames: Ints) -> Ints:
        return self.codes[frames]

    def sides(self, of_microstates: Array) -> Array:
        """Each frame's side, from its microstate's. An unassigned frame has 0."""
        return np.append(of_microstates, 0).astype(np.int8).take(self.codes)

    def chunk_frames(self) -> int:
        return _CHUNK

    def stretches(self) -> Iterator[tuple[int, int]]:
        """All frames, in ranges whose `shares` fit in memory."""
        n_frames, size = self.data.n_frames, self.chunk_frames()
        return ((start, min(start + size, n_frames)) for start in range(0, n_frames, size))

    def shares(self, start: int, stop: int) -> Any:
        """The membership of a range of all frames (columns) in each microstate, dense or sparse."""
        codes = self.codes[start:stop]
        entries = ((codes >= 0) * 1.0, np.maximum(codes, 0), np.arange(len(codes) + 1))
        return sparse.csc_array(entries, shape=(len(self.labels), len(codes)))

    @cached_property
    def _totals(self) -> Cache[Floats]:
        return Cache(64)

    def totals(self, observable: Observable, labels: Array) -> tuple[Floats, Floats]:
        """For these microstates: the observable's sum over the frames that have a value, and their number."""

        def add_up() -> Floats:
            values, found = observable.along(self.data), np.zeros((len(self.labels), 2))
            for start, stop in self.stretches():
                known = ~np.isnan(values[start:stop])
                found += self.shares(start, stop) @ np.column_stack([np.where(known, values[start:stop], 0), known])
            return found

        sums, counts = self._totals.get(observable.key, add_up)[np.searchsorted(self.labels, labels)].T
        return sums, counts

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_totals"}

    def share_jobs(self, portable: bool) -> list[ShareJob]:
        """One for each trajectory, if microstates overlap. `portable` ones can be sent to another process."""
        return []

    @property
    def kin(self) -> object:
        """The same for microstates whose labels mean the same."""
        return self

    def at_width(self, width: float) -> Microstates:
        return self

    def description(self) -> str:
        """How a Methods paragraph goes on after "The frames were"."""
        return f"assigned beforehand to {len(self.labels):,} microstates"

    @property
    def dtrajs(self) -> list[Array]:
        """The microstate of each frame: one array per trajectory."""
        return np.split(read_only(self.codes), self.data.bounds[1:-1])

    def rebased(self, data: Trajectories) -> Microstates:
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
        self.labels = found if found.dtype.kind == "U" else found[found >= 0].astype(np.int64)
        _require_few_enough(self.labels)
        if not len(self.labels):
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
    def codes(self) -> Ints:
        labels = self.labels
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
        return Summary(f"{counted(len(self.labels), 'state')} in {counted(self.data.n_frames, 'frame')}")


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
        return data.rebased(data.data.changed(dt=dt, unit=unit))
    return GivenStates(as_trajectories(data, dt, unit))
