"""Long work that can be paused."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeVar

_T = TypeVar("_T")
#: Work that yields between its steps, so that a caller can pause it, and returns its result.
Steps = Generator[None, None, _T]


def finish(steps: Steps[_T]) -> _T:
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value
