"""How kernels are compiled."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

from .head_start import compile_ahead
from .parallel import progress

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Notice(event.Listener):
    """A line while a kernel compiles, since no progress bar can move until then."""

    def __init__(self) -> None:
        self._kernel: Any = None
        self._line: Any = None

    def on_start(self, started: Any) -> None:
        kernel = started.data["dispatcher"]
        ours = str(kernel.py_func.__module__).startswith("tptwidgets.")
        if ours and self._kernel is None and threading.current_thread() is threading.main_thread():
            self._kernel = kernel
            self._line = progress(None, "Compiling, for the first use…", delay=0, position=0, bar_format="{desc}")

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] is self._kernel:
            self._kernel = None
            self._line.close()


event.register("numba:compile", _Notice())


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """Numba's `njit`, without the interpreter's lock, and cached on disk if there is anywhere to write.

    An array that a kernel makes adds a third of a second to compiling it, so most are given theirs.
    """
    options |= {"nogil": True, "no_cfunc_wrapper": True}

    def decorate(function: _Function) -> _Function:
        try:
            kernel = njit(cache=True, **options)(function)
        except RuntimeError:
            return cast("_Function", njit(**options)(function))
        if kernel is not function:  # as it is under NUMBA_DISABLE_JIT
            compile_ahead(kernel.stats.cache_path)
        return cast("_Function", kernel)

    return decorate
