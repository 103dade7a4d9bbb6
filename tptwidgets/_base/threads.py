"""One BLAS thread while the package computes.

Its products are small and many. Extra threads gain nothing on them, and spin while they wait, which starves the
kernel and the browser: on two cores, a slider took three times as long.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ContextDecorator, contextmanager
from functools import cache
from typing import Any


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def _from_any_thread() -> Iterator[Any]:
    """Newer threadpoolctl heeds only the thread that set OpenBLAS's limit, but another may have to lift it."""
    controller = _controller()
    owned = [each for each in controller.lib_controllers if hasattr(each, "clear_controlling_thread")]
    for each in owned:
        each.clear_controlling_thread(force=True)
    yield controller
    for each in owned:
        each.clear_controlling_thread()


class _SingleThreaded(ContextDecorator):
    """The limit is process-wide, so it lasts from the first thread's entry to the last one's exit."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                with _from_any_thread() as controller:
                    self._limit = controller.limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                with _from_any_thread():
                    self._limit.restore_original_limits()


single_threaded = _SingleThreaded()
