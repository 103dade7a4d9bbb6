"""Progress before there is a widget to show it in."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .parallel import silenced


@contextmanager
def progress_line(first: str = "Starting") -> Iterator[Callable[[str], None]]:
    """In a notebook, a line of text that names the present step and goes away at the end."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        yield lambda _: None
        return
    from IPython.display import display

    handle: Any = display({"text/plain": f"{first}…"}, raw=True, display_id=True)
    open_handles = [handle]

    def report(step: str) -> None:
        # Whoever was given this may still call it after the block.
        for each in open_handles:
            each.update({"text/plain": f"{step}…"}, raw=True)

    latest = 0.0

    def listen(title: str, share: float) -> None:
        nonlocal latest
        if time.perf_counter() - latest > 0.25:
            latest = time.perf_counter()
            report(f"{title}: {share:.0%}")

    try:
        with silenced(listen):
            yield report
    finally:
        open_handles.pop().update({"text/plain": ""}, raw=True)
