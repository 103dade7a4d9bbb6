"""Slow work that fills in a view without blocking its controls."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from ..analysis.jobs import Job

#: In seconds since the last change: longer than between the presses of a key, each of which a job's step would slow.
_REST = 0.6


class Background:
    """Advances jobs step by step, on a thread that lives only while there are any.

    Nothing is queued: each step is chosen from the state at that moment. Choosing needs the lock, so the thread
    rests while a control's change is worked out.
    """

    def __init__(
        self,
        lock: threading.RLock,
        jobs: Callable[[], list[Job[Any]]],
        finished: Callable[[], None],
        failed: Callable[[Exception], None],
    ) -> None:
        self._lock, self._jobs, self._finished, self._failed = lock, jobs, finished, failed
        self._thread: threading.Thread | None = None
        self._woken = 0.0

    def _next(self) -> Job[Any] | None:
        return next((job for job in self._jobs() if not job.done), None)

    def wake(self) -> None:
        with self._lock:
            self._woken = time.perf_counter()
            if self._thread is None and self._next() is not None:
                self._thread = threading.Thread(target=self._run, name="tptwidgets", daemon=True)
                self._thread.start()

    def _run(self) -> None:
        job = None
        try:
            while True:
                with self._lock:
                    if job is not None and job.done:
                        self._finished()
                    if (job := self._next()) is None:
                        self._thread = None
                        return
                if job.patient and time.perf_counter() - self._woken < _REST:
                    time.sleep(_REST / 10)
                else:
                    job.advance()
        except Exception as error:
            with self._lock:
                self._thread = None
                self._failed(error)

    def join(self) -> None:
        if (thread := self._thread) is not None:
            thread.join()
