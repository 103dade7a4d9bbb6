"""Small jobs need not wait for a kernel to be compiled."""

from __future__ import annotations

from collections import Counter
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

#: After this many, compiling is the quicker.
_MOST_CALLS = 200
_calls = Counter[Any]()


@cache
def interpreted(kernel: Any) -> Any:
    """The kernel as plain Python, and so too the kernels of its module that it calls."""
    function = getattr(kernel, "py_func", kernel)
    names = dict(function.__globals__)
    for name, each in function.__globals__.items():
        if hasattr(each, "py_func"):
            names[name] = FunctionType(each.py_func.__code__, names)
    return names[function.__name__]


def _is_compiled(kernel: Any) -> bool:
    if not hasattr(kernel, "py_func") or kernel.signatures:
        return True
    folder = kernel.stats.cache_path
    return folder is not None and any(Path(folder).glob(f"*.{kernel.__name__}-*.nbc"))


def without_waiting(kernel: Any) -> Any:
    """For a small job of a kernel whose results are the same to the bit either way."""
    if _calls[kernel] >= _MOST_CALLS or _is_compiled(kernel):
        return kernel
    _calls[kernel] += 1
    return interpreted(kernel)
