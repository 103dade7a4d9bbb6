"""Measured figures beside their targets, as Markdown."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tptwidgets._base.units import number


@dataclass(frozen=True)
class Row:
    name: str
    value: float
    unit: str
    #: The most that is allowed, or with `at_least` or for a speed-up (unit "×") the least.
    target: float | None = None
    detail: str = ""
    at_least: bool = False

    @property
    def missed(self) -> bool:
        return self.target is not None and (
            self.value < self.target if self.at_least or self.unit == "×" else self.value > self.target
        )


def table(rows: list[Row]) -> str:
    def amount(value: float | None, unit: str) -> str:
        return "" if value is None else f"{number(value)}{'' if unit == '×' else ' '}{unit}".strip()

    lines = ["| what | measured | target | details |", "|---|---|---|---|"]
    for row in rows:
        measured = amount(row.value, row.unit) + (" (missed)" if row.missed else "")
        lines.append(f"| {row.name} | {measured} | {amount(row.target, row.unit)} | {row.detail} |")
    return "\n".join(lines)


def share_row(what: str, flags: Iterable[bool], target: float, most: bool = False) -> Row:
    found = np.array(list(flags))
    return Row(what, 100 * float(found.mean()), "%", 100 * target, f"{found.sum()} of {len(found)}", at_least=not most)
