"""Remembers the call that made an object, so that an analysis can be written out as code."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Call:
    """``function(*args, **options)``. A function that starts with "." is a method of the first argument."""

    function: str
    args: tuple[Any, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    #: What follows the call, such as ".data".
    then: str = ""


def call_of(value: Any) -> Call | None:
    call = getattr(value, "made_by", None)
    return call if isinstance(call, Call) else None


def recorded(name: str) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """Arguments left at their defaults, and executors, are not part of the record."""

    def decorate(function: Callable[_P, _T]) -> Callable[_P, _T]:
        signature = inspect.signature(function)

        @wraps(function)
        def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _T:
            result = function(*args, **kwargs)
            given = dict(signature.bind(*args, **kwargs).arguments)
            given.pop("cls", None)
            given.pop("executor", None)
            target: Any = result if result is not None else given.pop("self")
            required = [key for key in given if signature.parameters[key].default is inspect.Parameter.empty]
            positional = tuple(given.pop(key) for key in required)
            options = {key: value for key, value in given.items() if value is not signature.parameters[key].default}
            target.made_by = Call(name, positional, options)
            return result

        return wrapper

    return decorate
