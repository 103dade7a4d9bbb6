"""Several systems' populations, timescales and rates."""

from __future__ import annotations

import numpy as np

from .._base.types import Floats
from .._base.units import singular
from ..lumping.comparison import Comparison
from .chart import Axis, Chart, Mark, linear_axis, log_axis, time_axis
from .chart_grid import ChartGrid, Panel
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
