"""The numbers of the status line. All its rates share one unit, and so do all its times."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .._base.results import counted, percent
from .._base.units import format_rate, format_time, number
from ..diagnostics.verdict import Verdict
from ..markov.counted_transitions import Transitions, digits_for
from ..markov.ligand_binding import Binding
from ..markov.posterior import Interval
from ..tpt.flux import FluxNetwork


@dataclass(frozen=True)
class Readout:
    """A number in the status line."""

    name: str
    value: str
    explanation: str
    interval: str = ""


def without_readout(flux: FluxNetwork, names: list[str], rate: float) -> Readout:
    title = f"without {names[0] if len(names) == 1 else f'{len(names)} states'}"
    if math.isnan(rate):
        return Readout(title, "no path", "Nothing leads from the source to the sink without " + ", ".join(names))
    text = format_rate(rate, flux.unit, like=flux.rate)
    return Readout(title, text, "The rate without " + ", ".join(names), f"(×{rate / flux.rate:.2f})")


def _span(
    written: Callable[[float, str], str], value: float, low: float, high: float, unit: str, digits: int = 2
) -> str:
    """An interval in the unit that its value is written in."""
    scale = float(written(value, unit).split()[0].replace(",", "")) / value
    scale = 10.0 ** round(math.log10(scale))
    return f"({number(low * scale, digits)}–{number(high * scale, digits)})"


def _seen_readout(seen: Transitions, model_time: float) -> Readout:
    how = "Counted in the trajectories, between the microstates of the ends, with a 95% Poisson interval."
    if not seen.n:
        low = seen.interval.low
        if low > 0:
            return Readout("no transition seen,", f"over {format_time(low, seen.unit, 1, like=model_time)}", how)
        return Readout("no transition seen", "", how)
    written = partial(format_time, digits=min(digits_for(seen.n), 2), like=model_time)
    span = _span(written, seen.mean_time, *seen.interval, seen.unit, min(digits_for(seen.n), 2))
    return Readout(f"{counted(seen.n, 'transition')} seen,", f"{written(seen.mean_time, seen.unit)} each", how, span)


def duration_readout(duration: float | None, flux: FluxNetwork) -> Readout:
    """None while it is being worked out."""
    text = "…" if duration is None else format_time(duration, flux.unit, 2, like=1 / flux.rate)
    return Readout("a transition takes", text, "From its last frame in the source to its first in the sink, on average")


def binding_readouts(found: Binding, flux: FluxNetwork) -> list[Readout]:
    how = f"At the box's {number(1000 * found.concentration)} mM and {found.temperature:g} K. " + " ".join(
        found.notices
    )
    texts = found.texts()
    if texts["k_off"] != "unknown":
        digits = 2 if found.n_off is None else min(digits_for(found.n_off), 2)
        texts["k_off"] = format_rate(found.k_off, found.unit, digits, like=flux.rate)
    return [Readout(name, text, how.strip()) for name, text in texts.items()]


def readouts(
    flux: FluxNetwork, rate: Interval | None = None, waiting: bool = False, seen: Transitions | None = None
) -> list[Readout]:
    digits = 3 if seen is None else digits_for(seen.n)
    about = "about " * (digits < 3)
    rates = times = "(…)" if waiting else ""
    if rate is not None:
        rates = _span(format_rate, flux.rate, rate.low, rate.high, flux.unit)
        times = _span(format_time, 1 / flux.rate, 1 / rate.high, 1 / rate.low, flux.unit)
    total = f"The total flux F at equilibrium is {format_rate(flux.total_flux, flux.unit)}."
    result = [
        Readout(
            "rate",
            about + format_rate(flux.rate, flux.unit, digits),
            f"k: transitions per time spent coming from the source. {total}",
            rates,
        ),
        Readout(
            "mean time",
            about + format_time(1 / flux.rate, flux.unit, digits),
            "1/k, which is not quite the mean first passage time",
            times,
        ),
    ]
    if seen is not None:
        result.append(_seen_readout(seen, 1 / flux.rate))
    if (coverage := getattr(flux.origin, "coverage", None)) is not None and (seen is None or coverage < 1):
        result.append(Readout("frames in the model", percent(coverage), "The rest are unassigned or in trimmed states"))
    return result


def circuit_readouts(flux: FluxNetwork, circuit: bool) -> list[Readout]:
    total, usual = format_rate(flux.total_flux, flux.unit, like=flux.rate), readouts(flux)
    if not circuit:
        return [*usual, Readout("total flux", total, "F: transitions from source to sink per time, at equilibrium")]
    resistance = format_time(1 / flux.total_flux, flux.unit, like=1 / flux.rate)
    return [
        *usual,
        Readout("current at 1 V", total, "The total flux F. An edge conducts π_i k_ij."),
        Readout("resistance", resistance, "1/F: the mean time of a round trip"),
    ]


@dataclass(frozen=True)
class VerdictScene:
    #: "good", "bad", or "" while it is being worked out.
    tone: str
    text: str
    advice: str = ""
    #: Whether a click can try the advice.
    can_try: bool = False
    #: The same for the routes. Its tone is also "" if the runs can't tell.
    routes: VerdictScene | None = None


def verdict_scene(verdict: Verdict | None, problem: str | None) -> VerdictScene:
    """With neither, it is still being worked out."""
    if problem is not None:
        return VerdictScene("bad", problem)
    if verdict is None:
        return VerdictScene("", "Checking against the trajectories…")
    routes = None if verdict.routes is None else verdict_scene(verdict.routes, None)
    if verdict.undecided:
        return VerdictScene("", str(verdict))
    return VerdictScene(
        "good" if verdict.good else "bad", str(verdict.rate), verdict.advice, bool(verdict.settings), routes
    )
