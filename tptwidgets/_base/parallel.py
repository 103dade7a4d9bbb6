"""Work that is split by trajectory: with a progress bar, and on any executor."""

from __future__ import annotations

import os
import re
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import islice, pairwise
from pickle import PicklingError
from typing import Any, TypeVar

from ..errors import InputError
from .threads import single_threaded

_T = TypeVar("_T")
_WORKER = "tptwidgets worker"


#: Set while a widget computes. It shows progress itself, and a bar would land in some other cell.
_watched = threading.local()
#: Told a step's title, and the share of it that is done or None as it starts. It may raise, to stop the work.
Listener = Callable[[str, float | None], None]


def progress(items: Iterable[_T] | None, title: str, total: int | None = None, unit: str = "", **style: Any) -> Any:
    """A progress bar that appears only after a second, in a terminal or notebook, and goes away at the end."""
    # Plain text: a notebook's own kind of bar is three widgets, even if it never appears.
    from tqdm import tqdm

    unwatched = getattr(_watched, "quiet", False) or not ("ipykernel" in sys.modules or sys.stdout.isatty())
    return tqdm(
        items,
        title,
        total,
        leave=False,
        disable=unwatched,
        file=sys.stdout,
        unit=f" {unit}",
        unit_scale=bool(total and total > 9999),
        **{"delay": 1} | style,
    )


@contextmanager
def silenced(listener: Listener | None = None) -> Iterator[None]:
    before = getattr(_watched, "quiet", False), getattr(_watched, "listener", None)
    _watched.quiet, _watched.listener = True, listener or before[1]
    try:
        yield
    finally:
        _watched.quiet, _watched.listener = before


def announce(title: str) -> None:
    """Say that a step starts, to whoever listens on this thread."""
    if listener := getattr(_watched, "listener", None):
        listener(title, None)


def n_threads() -> int:
    """One within one of `each`'s own threads."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return 1 if threading.current_thread().name.startswith(_WORKER) else min(cores, 8)


def batches(sizes: Sequence[int], most: int) -> list[slice]:
    """Consecutive jobs that together stay within `most`, and within a share that leaves work for every thread."""
    most, starts, held = min(most, sum(sizes) // 8), [0], 0
    for at, size in enumerate(sizes):
        if held and held + size > most:
            starts.append(at)
            held = 0
        held += size
    return [slice(start, stop) for start, stop in pairwise([*starts, len(sizes)])]


def each(
    work: Callable[..., _T],
    jobs: Sequence[Any],
    sizes: Sequence[int] | None,
    title: str,
    executor: Executor | None,
    threads: bool = False,
) -> Iterator[_T]:
    """``work(job, advance)`` for each job, in order. `advance(frames)` moves the bar where the work runs here.

    Without an executor, work that releases the interpreter's lock can ask for `threads`.
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not a {type(executor).__name__}.")
    total, done, listener = None if sizes is None else sum(sizes), 0, getattr(_watched, "listener", None)
    with progress(None, title, total, "frames") as bar, ExitStack() as stack:
        stopped = threading.Event()

        def advance(frames: int) -> None:
            nonlocal done
            if stopped.is_set():
                raise CancelledError
            done += frames
            bar.update(frames)
            if listener and total:
                listener(title, min(done / total, 1))

        here, ahead = executor is None, len(jobs)
        if executor is None and threads and len(jobs) > 1 and n_threads() > 1:
            stack.enter_context(single_threaded)
            executor, ahead = stack.enter_context(ThreadPoolExecutor(n_threads(), _WORKER)), 3 * n_threads()
        if executor is None:
            yield from (work(job, advance) for job in jobs)
            return
        waiting = (executor.submit(work, job, advance if here else _ignore) for job in jobs)
        futures = deque(islice(waiting, ahead))
        try:
            for at in range(len(jobs)):
                yield _result(futures[0])
                futures.popleft()
                futures.extend(islice(waiting, 1))
                advance(0 if sizes is None or here else sizes[at])
        finally:
            stopped.set()
            for future in futures:
                future.cancel()


def _result(future: Future[_T]) -> _T:
    try:
        return future.result()
    except (PicklingError, AttributeError) as error:
        if not re.search("Can't (pickle|get local|get attribute)", str(error)):
            raise
        raise InputError(
            f"This executor can't send the work to its processes ({error}). Define your function in a module, or use "
            "threads or Dask."
        ) from error


def _ignore(_frames: int) -> None:
    pass
