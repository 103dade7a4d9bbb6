"""The numbers of the status line."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from .._base.results import percent
from .._base.units import format_rate, format_time, number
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
    return Readout(
        title, format_rate(rate, flux.unit), "The rate without " + ", ".join(names), f"(×{rate / flux.rate:.2f})"
    )


def _span(written: Callable[[float, str], str], value: float, low: float, high: float, unit: str) -> str:
    """An interval in the unit that its value is written in."""
    scale = float(written(value, unit).split()[0].replace(",", "")) / value
    scale = 10.0 ** round(math.log10(scale))
    return f"({number(low * scale, 2)}–{number(high * scale, 2)})"


def readouts(flux: FluxNetwork, rate: Interval | None = None, waiting: bool = False) -> list[Readout]:
    rates = times = "(…)" if waiting else ""
    if rate is not None:
        rates = _span(format_rate, flux.rate, rate.low, rate.high, flux.unit)
        times = _span(format_time, 1 / flux.rate, 1 / rate.high, 1 / rate.low, flux.unit)
    total = f"The total flux F at equilibrium is {format_rate(flux.total_flux, flux.unit)}."
    result = [
        Readout(
            "rate",
            format_rate(flux.rate, flux.unit),
            f"k: transitions per time spent coming from the source. {total}",
            rates,
        ),
        Readout(
            "mean time",
            format_time(1 / flux.rate, flux.unit),
            "1/k, which is not quite the mean first passage time",
            times,
        ),
    ]
    if (coverage := getattr(flux.origin, "coverage", None)) is not None:
        result.append(Readout("frames in the model", percent(coverage), "The rest are unassigned or in trimmed states"))
    return result


def circuit_readouts(flux: FluxNetwork, circuit: bool) -> list[Readout]:
    total, usual = format_rate(flux.total_flux, flux.unit), readouts(flux)
    if not circuit:
        return [*usual, Readout("total flux", total, "F: transitions from source to sink per time, at equilibrium")]
    resistance = format_time(1 / flux.total_flux, flux.unit)
    return [
        *usual,
        Readout("current at 1 V", total, "The total flux F. An edge conducts π_i k_ij."),
        Readout("resistance", resistance, "1/F: the mean time of a round trip"),
    ]
