"""Several systems' populations, timescales and rates."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .._base.types import Floats
from .._base.units import number, singular
from ..errors import InputError
from ..lumping.comparison import Comparison
from ..tpt.pathways import route_text
from .chart import Axis, Chart, Mark, linear_axis, log_axis, time_axis
from .chart_grid import ChartGrid, Panel, named_marks
from .style import colour, shortened


def comparison_scene(comparison: Comparison) -> ChartGrid:
    count = len(comparison.systems)

    def chart(values: Floats, names: list[str], title: str, y_axis: Axis) -> Chart:
        x, marks = np.arange(len(names)), []
        for row, own in enumerate(values.tolist()):
            shifted = (x + 0.4 * (row - (count - 1) / 2) / count).tolist()
            marks.append(Mark("dots", shifted, own, colour=colour(row), style="hollow" if row % 2 else "", size=3.5))
        ticks = [(float(at), shortened(name)) for at, name in enumerate(names)]
        return Chart(Axis(title, -0.6, len(names) - 0.4, ticks), y_axis, marks)

    shares, times, rates = 100 * comparison.populations, comparison.timescales, comparison.rates
    processes = [str(index + 1) for index in range(times.shape[1])]
    charts = [
        chart(
            shares,
            [str(state) for state in comparison.states],
            "State",
            linear_axis("Population (%)", [0, shares.max()], 0.06),
        ),
        chart(times, processes, "Process", time_axis("Timescale", times, comparison.unit, log=True, pad=0.1)),
    ]
    if rates is not None:
        charts.append(
            chart(
                rates,
                ["there", "back"],
                "Source to sink",
                log_axis(f"Rate (1/{singular(comparison.unit)})", rates, 0.1),
            )
        )
    edges = [0, 0.6, 1] if rates is None else [0, 0.42, 0.71, 1]
    panels = [
        Panel(each.y.title, each, (edges[at], 0, edges[at + 1] - edges[at], 1), min(at, 1))
        for at, each in enumerate(charts)
    ]
    legend = [
        Mark("dots", [], colour=colour(row), style="hollow" if row % 2 else "", name=name)
        for row, name in enumerate(comparison.systems)
    ]
    return ChartGrid(panels, legend=legend)


def _places(names: Sequence[str]) -> list[float]:
    """From 0 to n - 1: to scale if the names are rising or falling numbers of one unit, such as "300 K"."""
    parts = [re.fullmatch(r"(-?\d+\.?\d*)(\D*)", name) for name in names]
    if len(names) > 1 and len({each and each[2] for each in parts}) == 1 and all(parts):
        steps = np.diff([float(each[1]) for each in parts if each])
        if (steps > 0).all() or (steps < 0).all():
            return [0.0, *(np.cumsum(steps) / steps.mean()).tolist()]
    return [float(at) for at in range(len(names))]


def series_scene(comparison: Comparison, chosen: int | None = None) -> ChartGrid:
    """With a `chosen` system, a click chooses another."""
    if not isinstance(comparison, Comparison):
        raise InputError(f"Expected the result of tw.compare, not a {type(comparison).__name__}.")
    shares, names, rates, totals = (
        comparison.pathway_shares(),
        comparison.systems,
        comparison.rates,
        comparison.total_fluxes,
    )
    assert rates is not None and totals is not None
    x = _places(names)
    axis = Axis("", -0.4, len(names) - 0.6, [(at, shortened(name, 12)) for at, name in zip(x, names, strict=True)])

    def chart(title: str, y_axis: Axis, curves: list[tuple[str, Floats, str, str]]) -> Chart:
        marks = [] if chosen is None else [Mark("rule", [x[chosen]], colour="accent", size=1)]
        for name, values, tint, style in curves:
            marks.append(Mark("line", x, values.tolist(), colour=tint, style=style, name=name))
            marks.append(
                Mark(
                    "dots",
                    x,
                    values.tolist(),
                    colour=tint,
                    size=2.2,
                    tips=[f"{name}: {number(each)}" for each in values],
                )
            )
        choices = [] if chosen is None else list(zip(x, range(len(x)), names, strict=True))
        return Chart(axis, y_axis, marks, title, left=46, parameter="place", choices=choices, chosen=chosen)

    kinetics = [
        ("rate there", rates[:, 0], "ink", ""),
        ("rate back", rates[:, 1], "ink", "dashed"),
        ("total flux", totals, "muted", "dotted"),
    ]
    routes = [
        (shortened(route_text(route), 34), 100 * own, colour(at), "") for at, (route, own) in enumerate(shares.items())
    ]
    charts = {
        "Rates and flux": chart(
            f"Rates and total flux (1/{singular(comparison.unit)})",
            log_axis("", [*rates.ravel(), *totals], 0.08),
            kinetics,
        ),
        "Pathway shares": chart(
            "Share of the flux (%)",
            linear_axis("", [0, *(100 * np.nanmax(own) for own in shares.values())], 0.06, 5),
            routes,
        ),
    }
    panels = [Panel(name, each, (at / 2, 0, 0.5, 1), at) for at, (name, each) in enumerate(charts.items())]
    return ChartGrid(panels, "Click to choose a model.", legend=named_marks(*charts.values()))
