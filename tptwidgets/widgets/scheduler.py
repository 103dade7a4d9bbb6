"""A widget's one queue of slow work, which is done while its controls stay in use."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from .._base.parallel import Listener, silenced
from ..analysis.jobs import Job


class Priority(IntEnum):
    """The first goes first."""

    #: A slow change from a control, which will replace the picture.
    CHANGE = 0
    #: What the picture has left a gap for.
    VISIBLE = 1
    #: The routes between frames, which replace those of the model.
    ROUTES = 2
    VERDICT = 3
    #: The picture for where the widget can't run.
    STILL = 4


#: In seconds, how long the controls must have rested before such work goes on. The verdict's is longer than the time
#: between the presses of a key, each of which one of its steps would slow.
_RESTS = {Priority.ROUTES: 0.35, Priority.VERDICT: 0.6, Priority.STILL: 3.0}


@dataclass(frozen=True)
class Task:
    priority: Priority
    job: Job[Any]
    #: Called with the widget's lock, once the job is done.
    when_done: Callable[[], None] | None = None
    listener: Listener | None = None


class _Cancelled(BaseException):
    """Like an interrupt, it passes every ``except Exception`` on its way out."""


class Scheduler:
    """Advances the most urgent job by a step at a time, on a thread that lives only while there are any.

    Choosing needs the widget's lock, so the thread rests while a change is being drawn.
    """

    def __init__(self, lock: threading.RLock, when_failed: Callable[[Exception], None]) -> None:
        self._condition = threading.Condition(lock)
        self._when_failed = when_failed
        self._queue: list[Task] = []
        self._thread: threading.Thread | None = None
        self._last_change = 0.0

    def note_change(self) -> None:
        """The rests count from now."""
        self._last_change = time.perf_counter()

    def replace(self, tasks: Iterable[Task]) -> None:
        """Work that is under way and is not among these is cancelled, the next time that it reports progress."""
        with self._condition:
            self._queue = sorted((task for task in tasks if not task.job.done), key=lambda task: task.priority)
            self._condition.notify()
            if self._queue and not (self._thread is not None and self._thread.is_alive()):
                self._thread = threading.Thread(target=self._run, name="tptwidgets", daemon=True)
                self._thread.start()

    def join(self) -> None:
        """Wait until the queue is empty."""
        if (thread := self._thread) is not None and thread.is_alive():
            thread.join()

    def _run(self) -> None:
        task = None
        try:
            while task := self._next(after=task):
                self._advance(task)
        except Exception as error:
            with self._condition:
                self._queue = []
                self._thread = None
                self._when_failed(error)

    def _next(self, after: Task | None) -> Task | None:
        with self._condition:
            # It may have been done just as the queue was replaced, too late to be drawn and too early to be queued.
            if after is not None and after.job.done:
                self._conclude(after)
            while self._queue:
                task = self._queue[0]
                time_to_rest = self._last_change + _RESTS.get(task.priority, 0) - time.perf_counter()
                if task.job.done:
                    self._conclude(task)
                elif time_to_rest > 0:
                    self._condition.wait(time_to_rest)
                else:
                    return task
            self._thread = None
            return None

    def _conclude(self, task: Task) -> None:
        self._queue = [other for other in self._queue if other.job is not task.job]
        if task.when_done is not None:
            task.when_done()

    def _advance(self, task: Task) -> None:
        def listen(title: str, share: float | None) -> None:
            if not any(other.job is task.job for other in self._queue):
                raise _Cancelled
            if task.listener is not None:
                task.listener(title, share)

        try:
            with silenced(listen):
                task.job.advance()
        except _Cancelled:
            pass
