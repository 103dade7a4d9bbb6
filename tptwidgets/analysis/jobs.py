"""Long work in small steps, which any thread can advance."""

from __future__ import annotations

import threading
from typing import Generic, TypeVar

from .._base.parallel import silenced
from .._base.steps import Steps
from .._base.threads import single_threaded
from ..errors import InputError

_T = TypeVar("_T")


class Job(Generic[_T]):
    def __init__(self, steps: Steps[_T], patient: bool = False) -> None:
        #: Whether nobody is waiting for it, so that it starts only once the controls are at rest.
        self.patient = patient
        self._steps, self._lock = steps, threading.Lock()
        self.done = False
        self.result: _T | None = None
        #: Why there is no result.
        self.problem: str | None = None

    def steps(self) -> Steps[_T | None]:
        """To do it as a part of other work."""
        while not self.done:
            self.advance()
            yield
        return self.result

    def finish(self) -> _T | None:
        while not self.done:
            self.advance()
        return self.result

    @single_threaded
    @silenced()
    def advance(self) -> None:
        with self._lock:
            if self.done:
                return
            try:
                next(self._steps)
            except StopIteration as stop:
                self.result, self.done = stop.value, True
            except InputError as error:
                self.problem, self.done = str(error), True
            except BaseException:
                self.problem, self.done = "This was interrupted. Change a parameter to start again.", True
                raise
