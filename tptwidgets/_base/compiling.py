"""How kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from .head_start import compile_ahead

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """Numba's `njit`, without the interpreter's lock, and cached on disk if there is anywhere to write."""

    def decorate(function: _Function) -> _Function:
        try:
            kernel = njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:
            return cast("_Function", njit(nogil=True, **options)(function))
        if kernel is not function:  # as it is under NUMBA_DISABLE_JIT
            compile_ahead(kernel.stats.cache_path)
        return cast("_Function", kernel)

    return decorate
