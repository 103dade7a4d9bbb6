"""What all results share: they don't change, and they describe themselves in a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from .provenance import Call

_ArrayT = TypeVar("_ArrayT", bound=np.ndarray[Any, Any])
TABLE_ROWS = 12


def read_only(array: _ArrayT) -> _ArrayT:
    view = array.view()
    view.flags.writeable = False
    return view


def percent(share: float) -> str:
    """A share that never rounds to 0% or 100% unless it is that."""
    if 0 < share < 0.001:
        return f"{100 * share:.2g}%"
    if 0.9995 <= share < 1 - 1e-9:
        return ">99.9%"
    return "100%" if abs(share - 1) <= 1e-9 else f"{100 * share:.1f}%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


@dataclass
class Summary:
    title: str
    facts: dict[str, str] = field(default_factory=dict)
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    n_rows: int = 0


class Result:
    """Base of the package's models and results.

    A subclass names in ``internal=`` the attributes that layers share, but that users are not promised. Completion
    doesn't offer them.
    """

    _internal: ClassVar[frozenset[str]] = frozenset({"made_by", "with_notices"})
    _notices: Sequence[str] = ()
    made_by: Call | None = None

    def __init_subclass__(cls, internal: str = "") -> None:
        super().__init_subclass__()
        cls._internal |= set(internal.split())

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in self._internal]

    @property
    def notices(self) -> tuple[str, ...]:
        """Whatever was dropped, repaired or left unfinished on the way to this result."""
        return tuple(self._notices)

    def with_notices(self, notices: Iterable[str]) -> Self:
        """For the code that is making this result: set its notices."""
        self._notices = list(notices)
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        public = name[0] != "_" and name not in self._internal
        if public and name in self.__dict__:
            raise AttributeError(f"{type(self).__name__}.{name} can't be changed. Make a new object instead.")
        super().__setattr__(name, read_only(value) if public and isinstance(value, np.ndarray) else value)

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        summary = self._summary()
        facts = "".join(f"; {name}: {value}" for name, value in summary.facts.items())
        return "\n".join([f"<{summary.title}{facts}>", *(f"Note: {notice}" for notice in self.notices)])

    def _repr_html_(self) -> str:
        summary = self._summary()
        facts = "".join(
            f'<span style="opacity:.7">{escape(name)}</span><span>{escape(value)}</span>'
            for name, value in summary.facts.items()
        )
        parts = [
            f"<strong>{escape(summary.title)}</strong>",
            f'<div style="display:grid;grid-template-columns:max-content auto;gap:0 1em">{facts}</div>',
        ]
        if summary.rows:
            body = "".join(_table_row("td", row) for row in summary.rows)
            parts.append(
                f'<table style="margin:.4em 0"><thead>{_table_row("th", summary.header)}</thead>{body}</table>'
            )
        if summary.n_rows > len(summary.rows):
            parts.append(f'<div style="opacity:.7">and {summary.n_rows - len(summary.rows):,} more</div>')
        parts += [f"<div>⚠ {escape(notice)}</div>" for notice in self.notices]
        # The classes stop MathJax from reading a $ in a user's name as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore" style="line-height:1.5">{"".join(parts)}</div>'


def _table_row(tag: str, cells: Sequence[str]) -> str:
    # A lone $ in its own element can't pair up with another, in hosts that ignore the MathJax classes.
    texts = (escape(cell).replace("$", "<span>$</span>") for cell in cells)
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{text}</{tag}>' for text in texts) + "</tr>"
