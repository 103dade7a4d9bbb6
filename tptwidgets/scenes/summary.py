"""The status line, the verdict and the notices as plain HTML, for a still picture."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

from .readouts import Readout, VerdictScene

_SIGNS = {"good": "✓", "bad": "✗"}


@dataclass(frozen=True)
class StillSummary:
    lag: str | None
    readouts: list[Readout]
    verdict: VerdictScene | None
    notices: list[str]

    def _repr_html_(self) -> str:
        readouts = [*self.readouts, *([] if self.lag is None else [Readout("lag time", self.lag, "")])]
        numbers = [f"{escape(each.name)} <b>{escape(each.value)}</b> {escape(each.interval)}" for each in readouts]
        lines = [" · ".join(number.strip() for number in numbers)]
        if self.verdict is not None:
            sign = _SIGNS.get(self.verdict.tone)
            lines.append(f"{sign} {escape(self.verdict.text)}" if sign else "Not yet checked against the trajectories.")
        if self.verdict is not None and (routes := self.verdict.routes) is not None:
            lines.append(f"{_SIGNS.get(routes.tone, '?')} {escape(routes.text)}")
        lines += map(escape, self.notices)
        # The classes keep a $ in a user's name from starting a formula.
        return "".join(f'<p class="tex2jax_ignore mathjax_ignore" style="margin:.3em 0">{line}</p>' for line in lines)
