"""Remembering results."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")
_LOCK = threading.RLock()


class Cache(Generic[_T]):
    """Drops the least recently used."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._items: dict[Hashable, _T] = {}

    def get(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """Two threads may both make a missing item, but both get the same one."""
        with _LOCK:
            if key in self._items:
                return self._items.setdefault(key, self._items.pop(key))
        item = make()
        with _LOCK:
            item = self._items.setdefault(key, item)
            while len(self._items) > self.capacity:
                del self._items[next(iter(self._items))]
        return item

    def __contains__(self, key: Hashable) -> bool:
        return key in self._items

    def values(self) -> list[_T]:
        return list(self._items.values())


class lazy(Generic[_T]):
    """`functools.cached_property` without the lock that, in Python 3.11, makes one widget wait for another."""

    def __init__(self, make: Callable[[Any], _T]) -> None:
        self._make = make

    def __get__(self, instance: Any, owner: type | None = None) -> _T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._make.__name__] = self._make(instance)
        return value
