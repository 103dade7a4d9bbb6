"""The way back: earlier states of a widget, and those that were undone."""

from __future__ import annotations

from collections import deque
from typing import Generic, TypeVar

_T = TypeVar("_T")
MAX_STEPS = 1000


class History(Generic[_T]):
    def __init__(self, present: _T) -> None:
        self.present = present
        self._past: deque[_T] = deque(maxlen=MAX_STEPS)
        self._future: list[_T] = []
        self._gesture: str | None = None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def add(self, state: _T, gesture: str | None) -> None:
        """The changes of one gesture, such as a drag, are one step."""
        if gesture is None or gesture != self._gesture:
            self._past.append(self.present)
        self.present = state
        self._gesture = gesture
        self._future.clear()

    def undo(self) -> _T:
        if self._past:
            self._future.append(self.present)
            self.present = self._past.pop()
        self._gesture = None
        return self.present

    def redo(self) -> _T:
        if self._future:
            self._past.append(self.present)
            self.present = self._future.pop()
        self._gesture = None
        return self.present
