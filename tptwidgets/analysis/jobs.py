"""Long work in small steps, which any thread can advance."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar, cast

from .._base.parallel import silenced
from .._base.steps import Steps
from .._base.threads import single_threaded
from ..errors import InputError

_T = TypeVar("_T")


class Job(Generic[_T]):
    """Work that is interrupted starts again from its beginning, the next time that it is advanced."""

    def __init__(self, start: Callable[[], Steps[_T]]) -> None:
        self._start: Callable[[], Steps[_T]] | None = start
        self._under_way: Steps[_T] | None = None
        self._lock = threading.Lock()
        self.result: _T | None = None
        #: Why the data allow no result. It stands until `retry`.
        self.problem: str | None = None

    @classmethod
    def in_one_step(cls, work: Callable[[], _T]) -> Job[_T]:
        def steps() -> Steps[_T]:
            yield
            return work()

        return cls(steps)

    @property
    def done(self) -> bool:
        """Whether there is a result or a problem."""
        return self._start is None or self.problem is not None

    def retry(self) -> None:
        self.problem = None

    @single_threaded
    @silenced()
    def advance(self) -> None:
        with self._lock:
            if self._start is None or self.problem is not None:
                return
            # The steps are put back only after one has gone well, since a generator can't go on after an exception.
            steps = self._under_way or self._start()
            self._under_way = None
            try:
                next(steps)
                self._under_way = steps
            except StopIteration as stop:
                self.result = stop.value
                self._start = None
            except InputError as error:
                self.problem = str(error)

    def steps(self) -> Steps[_T | None]:
        """To do it as a part of other work. The result is None if there is a problem."""
        while not self.done:
            self.advance()
            yield
        return self.result

    def finish(self) -> _T:
        """The result, or an `InputError`. Work that failed before is tried again."""
        self.retry()
        while not self.done:
            self.advance()
        if self.problem is not None:
            raise InputError(self.problem)
        return cast("_T", self.result)
