"""The one place where an analysis remembers what it has computed."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from .._base.steps import Steps
from .jobs import Job
from .sizes import measure

_T = TypeVar("_T")
#: In bytes, for results that are not in use.
BUDGET = 400_000_000
#: Once the budget is spent, this share of it is kept, so that the next results find room.
_KEPT_SHARE = 0.8
#: In bytes, for an entry's own key and bookkeeping.
_ENTRY_SIZE = 2000


class Key(NamedTuple):
    """A step, the values that it was given, and the key of the result that it started from."""

    parent: Key | None
    step: str
    values: tuple[Hashable, ...] = ()

    def then(self, step: str, *values: Hashable) -> Key:
        return Key(self, step, values)

    def lineage(self) -> list[Key]:
        """This key, its parent, and so on."""
        return [self] if self.parent is None else [self, *self.parent.lineage()]


@dataclass(eq=False)
class CacheEntry:
    result: Any
    is_permanent: bool = False
    #: By the store's own clock. A parent's is always later than its children's.
    last_used: int = 0
    n_bytes: int = 0
    #: Of the objects that `n_bytes` counts, so that a result that refers to them doesn't count them again.
    addresses: frozenset[int] = frozenset()
    #: How many the result had when it was counted.
    n_attributes: int = 0

    @property
    def has_grown(self) -> bool:
        """Results fill in parts of themselves when these are first needed."""
        return not self.is_permanent and _n_attributes(self.result) > self.n_attributes


def _n_attributes(result: Any) -> int:
    return len(getattr(result, "__dict__", ()))


class Store:
    """Results by key, for any thread. Only work that has finished is remembered.

    The latest result of each step is in use, and always stays. The others stay while they fit the budget, the most
    recently used first. A result refers to its parent, so it is dropped when its parent is.
    """

    def __init__(self, budget: int = BUDGET) -> None:
        self._budget = budget
        self._lock = threading.RLock()
        # Not an OrderedDict, which an interrupt within a key's __hash__ leaves broken.
        self._entries: dict[Key, CacheEntry] = {}
        self._clock = itertools.count()
        self._room = budget

    def __contains__(self, key: Key) -> bool:
        return key in self._entries

    @property
    def n_bytes(self) -> int:
        """Of all but the permanent results."""
        with self._lock:
            return sum(entry.n_bytes for entry in self._entries.values())

    def get(self, key: Key, compute: Callable[[], _T]) -> _T:
        """Two threads may both compute a missing result, but both get the same one."""
        with self._lock:
            if (entry := self._entries.get(key)) is not None:
                self._touch(key)
                return entry.result
        return self._add(key, CacheEntry(compute()))

    def job(self, key: Key, start: Callable[[], Steps[_T]]) -> Job[_T]:
        """Like `get`, for work in steps. Nothing is computed until the job is advanced."""

        def steps() -> Steps[_T]:
            result = yield from start()
            with self._lock:
                self._count(key, result)
            return result

        return self.get(key, lambda: Job(steps))

    def keep(self, key: Key, result: Any) -> None:
        """For a result that can't be computed again, or might not come out the same. It is never dropped."""
        self._add(key, CacheEntry(result, is_permanent=True))

    def retry_failed_jobs(self) -> None:
        """Their cause may have gone, as when a disk was away."""
        with self._lock:
            for entry in self._entries.values():
                if isinstance(entry.result, Job):
                    entry.result.retry()

    def _touch(self, key: Key) -> None:
        for each in key.lineage():
            if (entry := self._entries.get(each)) is not None:
                entry.last_used = next(self._clock)

    def _add(self, key: Key, entry: CacheEntry) -> Any:
        with self._lock:
            entry = self._entries.setdefault(key, entry)
            self._touch(key)
            if key.parent is not None and (parent := self._entries.get(key.parent)) and parent.has_grown:
                self._count(key.parent, parent.result)
            self._count(key, entry.result)
            if self._room < 0:
                self._make_room()
            return entry.result

    def _count(self, key: Key, result: Any) -> None:
        if (entry := self._entries.get(key)) is None:
            return
        ancestors = [self._entries[each].addresses for each in key.lineage()[1:] if each in self._entries]
        n_bytes, addresses = measure(result, ancestors)
        n_bytes = 0 if entry.is_permanent else n_bytes + _ENTRY_SIZE
        self._room -= n_bytes - entry.n_bytes
        entry.n_bytes = n_bytes
        entry.addresses = frozenset(addresses)
        entry.n_attributes = _n_attributes(result)

    def _make_room(self) -> None:
        steps_in_use: set[str] = set()
        idle: set[Key] = set()
        dropped: set[Key] = set()
        idle_bytes = 0
        for key, entry in sorted(self._entries.items(), key=lambda item: -item[1].last_used):
            ancestors = key.lineage()[1:]
            if entry.is_permanent:
                continue
            if key.step not in steps_in_use and idle.isdisjoint(ancestors):
                steps_in_use.add(key.step)
                continue
            idle.add(key)
            if dropped.isdisjoint(ancestors) and idle_bytes + entry.n_bytes <= _KEPT_SHARE * self._budget:
                idle_bytes += entry.n_bytes
            else:
                dropped.add(key)
        for key in dropped:
            del self._entries[key]
        self._room = self._budget - idle_bytes
