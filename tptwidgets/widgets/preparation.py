"""Slow changes from the controls, worked out on a thread of their own while the picture stays in use."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .._base.parallel import silenced
from .._base.threads import single_threaded

_BETWEEN_REPORTS = 0.2


class _Superseded(Exception):
    pass


class Preparation:
    """`prepare(values)` fills the caches, and `apply(values)` is then called with the lock. The latest values win."""

    def __init__(
        self,
        lock: threading.RLock,
        prepare: Callable[[dict[str, Any]], Any],
        apply: Callable[[dict[str, Any]], None],
        report: Callable[[str], None],
    ) -> None:
        self._lock, self._prepare, self._apply, self._report = lock, prepare, apply, report
        #: The values that are waiting.
        self.values: dict[str, Any] = {}
        self.thread: threading.Thread | None = None
        self._reported = 0.0

    def want(self, values: dict[str, Any]) -> None:
        """In place of those that are waiting."""
        with self._lock:
            self.values = values
            if self.thread is None and values:
                self.thread = threading.Thread(target=self._run, name="tptwidgets", daemon=True)
                self.thread.start()

    def _run(self) -> None:
        while True:
            with self._lock:
                if not (values := self.values):
                    self.thread = None
                    return

            def listen(title: str, share: float, values: dict[str, Any] = values) -> None:
                if self.values is not values:
                    raise _Superseded
                if time.perf_counter() - self._reported > _BETWEEN_REPORTS:
                    self._reported = time.perf_counter()
                    self._report(f"{title}: {share:.0%}")

            # Whatever goes wrong here goes wrong again when the values are applied, and is shown then.
            with suppress(Exception), single_threaded, silenced(listen):
                self._prepare(values)
            with self._lock:
                if self.values is values:
                    self.values = {}
                    self._apply(values)
