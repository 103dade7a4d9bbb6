"""The Explorer's sliders, menus and status line."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._base.results import percent
from .._base.units import format_rate, format_time, number
from ..data.trajectories import Trajectories
from ..lumping.methods import METHODS
from ..markov.estimators import ESTIMATORS
from ..markov.posterior import Interval
from ..pipeline import parameters
from ..tpt.flux import FluxNetwork
from ..workspace.workspace import Workspace
from .chart_grid import Menu
from .network.node_styles import macro_styles

_SLIDERS = {"lag": "Lag time", "sigma": "Mixture width", "n_macrostates": "Macrostates", "fraction": "Flux covered"}


@dataclass(frozen=True)
class Slider:
    title: str
    values: list[Any]
    texts: list[str]
    value: Any
    suggested: Any = None


@dataclass(frozen=True)
class Ends:
    #: All macrostates, as (id, name, colour, population).
    states: list[tuple[str, str, str, str]]
    source: list[str]
    sink: list[str]
    event_a: list[str]
    event_b: list[str]
    suggested: list[str]


@dataclass(frozen=True)
class Readout:
    """A number in the status line."""

    name: str
    value: str
    explanation: str
    interval: str = ""


def fraction_slider(value: float) -> Slider:
    values = sorted({*parameters.FRACTIONS, value})
    return Slider(_SLIDERS["fraction"], values, [f"{100 * share:g}%" for share in values], value)


def lag_text(lag: int, data: Trajectories) -> str:
    return format_time(lag * data.dt, data.unit, 6)


def sliders(analysis: Workspace) -> dict[str, Slider]:
    inputs, data = analysis.inputs, analysis.inputs.data

    def text(name: str, value: Any) -> str:
        if name == "n_macrostates" or data is None:
            return str(value)
        if name == "lag":
            return lag_text(value, data)
        return data.width_text(value)

    result = {"fraction": fraction_slider(analysis.settings.fraction)}
    for name in ("lag", "sigma", "n_macrostates"):
        if (value := getattr(analysis.settings, name)) is not None:
            suggested = analysis.suggested.get(name)
            values = sorted({*parameters.stops(inputs, name), value, suggested or value})
            if len(values) > 1:
                result[name] = Slider(_SLIDERS[name], values, [text(name, stop) for stop in values], value, suggested)
    return result


def menus(analysis: Workspace) -> dict[str, Menu]:
    settings = analysis.settings
    result = {"level": Menu("Pathways between", [("macro", "macro"), ("micro", "micro")], settings.level)}
    if settings.method is not None:
        result["method"] = Menu("Lumping method", list(METHODS.items()), settings.method)
    if settings.estimator is not None:
        result["estimator"] = Menu("Estimator", [(name, f"{name} estimate") for name in ESTIMATORS], settings.estimator)
    return result


def ends(analysis: Workspace) -> Ends:
    named, (source, sink) = analysis.named(), analysis.ends()
    styles = macro_styles(named)
    states = [
        (style.id, style.name, style.colour, percent(population))
        for style, population in zip(styles, named.macro.populations.tolist(), strict=True)
    ]
    events = [[], []] if set(source) & set(sink) else [names for _, names in analysis.events()]
    ids = [[style.id for style in styles if style.name in names] for names in (source, sink, *events)]
    unchosen = [role for role in ("event_a", "event_b") if not analysis.members(role)]
    return Ends(states, ids[0], ids[1], ids[2], ids[3], sorted(analysis.choices.suggested) + unchosen)


def end_menus(states: list[Any], source: Any, sink: Any) -> dict[str, Menu]:
    return {
        end: Menu(end.capitalize(), [(state, f"{word} {state}") for state in states], chosen)
        for end, word, chosen in (("source", "From", source), ("sink", "To", sink))
    }


def through_menu(analysis: Workspace) -> Menu:
    options = [(None, "all routes"), *((name, f"via {name}") for name in analysis.named().names)]
    return Menu("Routes through", options, analysis.chosen("through"))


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


def readouts(flux: FluxNetwork, coverage: float | None, rate: Interval | None, waiting: bool) -> list[Readout]:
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
    if coverage is not None:
        result.append(Readout("frames in the model", percent(coverage), "The rest are unassigned or in trimmed states"))
    return result


def circuit_readouts(flux: FluxNetwork, circuit: bool) -> list[Readout]:
    total, usual = format_rate(flux.total_flux, flux.unit), readouts(flux, None, None, False)
    if not circuit:
        return [*usual, Readout("total flux", total, "F: transitions from source to sink per time, at equilibrium")]
    resistance = format_time(1 / flux.total_flux, flux.unit)
    return [
        *usual,
        Readout("current at 1 V", total, "The total flux F. An edge conducts π_i k_ij."),
        Readout("resistance", resistance, "1/F: the mean time of a round trip"),
    ]
