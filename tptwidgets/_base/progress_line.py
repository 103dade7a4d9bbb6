"""Progress before there is a widget to show it in."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .parallel import silenced

#: In seconds. More updates would only flood the page.
_BETWEEN_UPDATES = 0.25


@contextmanager
def progress_line(first: str = "Starting") -> Iterator[None]:
    """In a notebook, a line of text that names the present step and goes away at the end."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        yield
        return
    from IPython.display import display

    handle: Any = display({"text/plain": f"{first}…"}, raw=True, display_id=True)
    latest = 0.0

    def listen(title: str, share: float | None) -> None:
        nonlocal latest
        if share is None:
            handle.update({"text/plain": f"{title}…"}, raw=True)
        elif time.perf_counter() - latest > _BETWEEN_UPDATES:
            latest = time.perf_counter()
            handle.update({"text/plain": f"{title}: {share:.0%}…"}, raw=True)

    try:
        with silenced(listen):
            yield
    finally:
        handle.update({"text/plain": ""}, raw=True)
