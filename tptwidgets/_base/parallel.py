"""Work that is split by trajectory: with a progress bar, and on any executor."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import InputError

_T = TypeVar("_T")


#: Set while a widget computes. It shows progress itself, and a bar would land in some other cell.
_quiet = threading.local()


def progress(items: Iterable[_T] | None, title: str, total: int | None = None, unit: str = "") -> Any:
    """A progress bar that appears only after a second, in a terminal or notebook, and goes away at the end."""
    # Plain text: a notebook's own kind of bar is three widgets, even if it never appears.
    from tqdm import tqdm

    unwatched = getattr(_quiet, "on", False) or not ("ipykernel" in sys.modules or sys.stdout.isatty())
    return tqdm(
        items,
        title,
        total,
        leave=False,
        disable=unwatched,
        file=sys.stdout,
        delay=1,
        unit=f" {unit}",
        unit_scale=bool(total and total > 9999),
    )


@contextmanager
def silenced() -> Iterator[None]:
    before, _quiet.on = getattr(_quiet, "on", False), True
    try:
        yield
    finally:
        _quiet.on = before


def each(
    work: Callable[..., _T], jobs: Sequence[Any], sizes: Sequence[int] | None, title: str, executor: Executor | None
) -> Iterator[_T]:
    """``work(job, advance)`` for each job, in order. `advance(frames)` moves the bar where the work runs here."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not a {type(executor).__name__}.")
    with progress(None, title, None if sizes is None else sum(sizes), "frames") as bar:
        if executor is None:
            for job in jobs:
                yield work(job, bar.update)
            return
        futures = [executor.submit(work, job, _ignore) for job in jobs][::-1]
        try:
            for at in range(len(jobs)):
                yield futures[-1].result()
                futures.pop()
                bar.update(0 if sizes is None else sizes[at])
        finally:
            for future in futures:
                future.cancel()


def _ignore(_frames: int) -> None:
    pass
