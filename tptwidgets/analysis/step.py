"""How a step of the pipeline is declared."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from .._base.cache import Cache
from .code_writer import Writer
from .inputs import Inputs
from .parameters import Parameter

#: Tells the user what is being computed.
Report = Callable[[str], None]


@dataclass(eq=False)
class Kept:
    """A result, with caches of what derives from it, which are dropped when it is."""

    result: Any
    caches: dict[str, Cache[Any]] = field(default_factory=dict)

    def cache(self, name: str, capacity: int) -> Cache[Any]:
        return self.caches.setdefault(name, Cache(capacity))


class Step:
    """Its result is cached on its input and its own values, which are all that `compute` is given."""

    name: str
    parameters: tuple[Parameter, ...] = ()
    compute: Callable[..., Any]
    #: How many results are kept: in all, or for each model.
    capacity, per_model = 1, False
    #: Why no parameter up to here applies, if the result is `given`.
    when_given = "the model is given"

    def given(self, inputs: Inputs) -> Any:
        """The result, if the user passed it."""
        return None

    def input(self, run: Any) -> Hashable:
        """The first argument of `compute`, which then takes a `Report` and each parameter by name."""
        raise NotImplementedError

    def record_call(self, result: Any, given: Any, **values: Any) -> None:
        """Give a result the public call that would make it, if it may not have one."""

    def save_memory(self, cache: Cache[Kept], latest: Any) -> None:
        """Called whenever a result is used."""

    def code(self, run: Any, writer: Writer) -> list[str]:
        """Its lines of the script. The result of a `recorded` call needs none: it is written where it is first used."""
        return []

    def brief(self, run: Any) -> str | None:
        """Its part of the one line that says how the microstates were made."""
        return None

    def sentences(self, run: Any) -> list[str]:
        """Its part of the Methods paragraph."""
        return []
