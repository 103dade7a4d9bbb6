"""How many pathways matter, where the system is trapped, and what happens first."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.results import counted, percent
from .._base.units import format_rate, number
from ..markov.posterior import Interval
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from ..tpt.traps import MAX_SHARE, MIN_POPULATION, Traps
from .chart import Axis, Chart, Mark, linear_axis, log_axis
from .chart_grid import ChartGrid, Panel, named_marks
from .style import NodeStyle, shortened

TRAPS = "Traps"
_PERCENT = [(float(value), f"{value}") for value in (0, 25, 50, 75, 100)]
_LEAST_POPULATION = 1e-4


@dataclass(frozen=True)
class MechanismBars:
    cumulative: Interval
    outcomes: Interval
    rate_without: Interval


def cumulative_chart(pathways: Pathways, fraction: float, bars: Interval | None = None) -> Chart:
    n = len(pathways)
    ranks = np.unique(np.geomspace(1, n, min(4 * n, 120)).round().astype(int)) if n > 40 else np.arange(1, n + 1)
    x, y = ranks.astype(float).tolist(), (100 * pathways.cumulative[ranks - 1]).tolist()
    x_axis = log_axis("Pathways", [1, n]) if n > 40 else linear_axis("Pathways", [0.5, n + 0.5], 0, 5, 1)
    marks = [Mark("line", [x_axis.low, x_axis.high], [100 * fraction] * 2, colour="muted", style="dashed", size=1)]
    if bars is not None:
        marks.append(
            Mark(
                "band",
                list(range(1, len(bars.low) + 1)),
                (100 * bars.low).tolist(),
                (100 * bars.high).tolist(),
                "accent",
            )
        )
    tips = [f"{counted(int(rank), 'pathway')}: {share:.1f}%" for rank, share in zip(x, y, strict=True)]
    marks += [
        Mark("line", x, y, colour="accent"),
        Mark("dots", x, y, colour="accent", size=2.5 if n <= 40 else 1, tips=tips),
    ]
    shares = [max(np.floor(1e4 * share) / 1e4, 1e-4) for share in pathways.cumulative[ranks - 1].tolist()]
    choices = [(float(rank), float(share), str(int(rank))) for rank, share in zip(x, shares, strict=True)]
    chosen = next((share for share, reached in zip(shares, y, strict=True) if reached >= 100 * fraction - 1e-9), None)
    return Chart(
        x_axis,
        Axis("Flux carried (%)", 0, 104, _PERCENT),
        marks,
        "Cumulative flux",
        parameter="fraction",
        choices=choices,
        chosen=chosen,
    )


def trap_points(flux: FluxNetwork) -> tuple[list[float], list[float]]:
    return (100 * np.maximum(flux.populations, _LEAST_POPULATION)).tolist(), (
        100 * np.minimum(flux.throughput(), 1)
    ).tolist()


def _trap_chart(flux: FluxNetwork, styles: list[NodeStyle], traps: Traps, off: list[str]) -> Chart:
    x, y = trap_points(flux)
    x_axis = log_axis("Population (%)", [*x, 1, 50], 0.08)
    zone = [100 * MIN_POPULATION, x_axis.high]
    marks = [Mark("band", zone, [-6, -6], [100 * MAX_SHARE] * 2, "#D55E00", size=1.3, name="traps")]
    for style, across, up in zip(styles, x, y, strict=True):
        tip = f"{style.name}: {number(across)}% of the population, {number(up, 2)}% of the flux"
        marks.append(
            Mark(
                "dots", [across], [up], colour=style.colour, style="hollow" * (style.name in off), size=4.5, tips=[tip]
            )
        )
    named = [at for at, style in enumerate(styles) if style.name in traps or style.name in off]
    if 0 < len(named) <= 3:
        heights = [y[at] + 9 + 7 * rank for rank, at in enumerate(named)]
        marks.append(
            Mark(
                "text",
                [x[at] for at in named],
                heights,
                style="centred",
                tips=[shortened(styles[at].name) for at in named],
            )
        )
    if off:
        marks.append(Mark("dots", [], style="hollow", name="switched off"))
    return Chart(x_axis, Axis("Flux through it (%)", -6, 106, _PERCENT), marks, TRAPS, pickable=True)


def _order_chart(outcomes: dict[str, float], bars: Interval | None) -> Chart:
    x, shares = [0.0, 1.0, 2.0, 3.0], [100 * value for value in outcomes.values()]
    marks = [Mark("bars", x, [0] * 4, shares, "accent", size=20)]
    tops = shares if bars is None else np.maximum(shares, 100 * bars.high).tolist()
    if bars is not None:
        marks.append(Mark("bars", x, (100 * bars.low).tolist(), (100 * bars.high).tolist(), size=1.2))
    marks.append(
        Mark(
            "text",
            x,
            [top + 6 for top in tops],
            style="centred",
            tips=[f"{number(share, 2 + (share > 99))}%" for share in shares],
        )
    )
    ticks = list(zip(x, ("A", "B", "tie", "never"), strict=True))
    return Chart(Axis("Which is first", -0.6, 3.6, ticks), Axis("", 0, 114, []), marks, "Order of events", grid=False)


def rate_change(flux: FluxNetwork, rate: float) -> str:
    if np.isnan(rate):
        return "no path would be left"
    return f"the rate is {format_rate(rate, flux.unit)}, {rate / flux.rate:.2f} times as fast"


def mechanism_scene(
    pathways: Pathways,
    fraction: float,
    flux: FluxNetwork,
    styles: list[NodeStyle],
    traps: Traps,
    off: list[str],
    titles: list[str],
    outcomes: dict[str, float],
    bars: MechanismBars | None,
) -> ChartGrid:
    """`pathways` go beyond `fraction`; `flux` and `styles` are of the macrostates."""
    charts = [
        cumulative_chart(pathways, fraction, None if bars is None else bars.cumulative),
        _trap_chart(flux, styles, traps, off),
        _order_chart(outcomes, None if bars is None else bars.outcomes),
    ]
    boxes = [(0, 0, 0.33, 1), (0.33, 0, 0.35, 1), (0.68, 0, 0.32, 1)]
    panels = [Panel(chart.title, chart, box, at) for at, (chart, box) in enumerate(zip(charts, boxes, strict=True))]
    verdict = f"No traps: no macrostate holds {MIN_POPULATION:.0%} and passes under {MAX_SHARE:.0%} of the flux."
    if traps:
        names = ", ".join(traps[:6]) + (", …" if len(traps) > 6 else "")
        verdict = f"Traps: {names} ({percent(float(traps.populations.sum()))} of the population). "
        verdict += f"Without them {rate_change(flux, traps.rate_without)}"
        if bars is not None and np.isfinite(bars.rate_without.median):
            verdict += " (95%: " + " to ".join(format_rate(end, flux.unit) for end in bars.rate_without) + ")"
        verdict += "."
    findings = [
        ("", verdict),
        ("", f"Event A: {titles[0]}. Event B: {titles[1]}. Each counts once the path stays in its states."),
    ]
    return ChartGrid(panels, "Click a trap to switch it off." if traps or off else "", findings, named_marks(*charts))
