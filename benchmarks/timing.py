"""Timing, here and in fresh processes."""

from __future__ import annotations

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from tptwidgets._base.parallel import silenced


def timed(work: Callable[[Any], Any], fresh: Callable[[], Any] = lambda: None, repeats: int = 1) -> tuple[float, Any]:
    """The median seconds of ``work(fresh())``, and its result. A fresh input has no results cached on it."""
    times = []
    for _ in range(repeats):
        given = fresh()
        start = time.perf_counter()
        result = work(given)
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def yardstick() -> float:
    """Milliseconds to sum a million squares in plain Python, which tells how fast the machine is just now."""
    return 1000 * timed(lambda _: sum(each * each for each in range(1_000_000)), repeats=9)[0]


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _quietly(work: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with silenced():
        return work(*arguments)


def apart(work: Callable[..., Any], *arguments: Any, limit: float = 3600) -> Any:
    """The result of `work` in a new process, or None if it takes more than `limit` seconds."""
    # Forked from a small server, so that the peak memory of this process isn't inherited.
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        try:
            return pool.apply_async(_quietly, (work, arguments)).get(limit)
        except multiprocessing.TimeoutError:
            return None
