"""The Chapman–Kolmogorov and correlation tests."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._base.types import Floats
from ..markov.correlation import CorrelationTest
from ..markov.validation import ChapmanKolmogorov, Test
from .chart import Axis, Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, Panel
from .style import NodeStyle, shortened

_MOST_PANELS = 9
_LEGEND = [
    Mark("line", [], name="model"),
    Mark("dots", [], colour="muted", name="data"),
    Mark("band", [], colour="muted", name="95% band"),
]


def panel_name(macrostate: str) -> str:
    return f"Staying in {macrostate}"


def _marks(times: Floats, predicted: Floats, estimated: Floats, errors: Floats, tint: str) -> list[Mark]:
    x, reach = times.tolist(), errors * (times > 0)
    return [
        Mark("band", x, (estimated - reach).tolist(), (estimated + reach).tolist(), tint, size=1.5),
        Mark("line", x, predicted.tolist(), size=1.2),
        Mark("dots", x, estimated.tolist(), colour=tint, size=2.5),
    ]


def _kolmogorov_panels(
    test: ChapmanKolmogorov, styles: list[NodeStyle], width: float, selected: str | None
) -> list[Panel]:
    excess = test.excess.max(axis=1)
    rows = np.sort(np.argsort(-excess, kind="stable")[:_MOST_PANELS]).tolist()
    across = math.ceil(math.sqrt(len(rows)))
    down = math.ceil(len(rows) / across)
    height = 1 / down
    x_axis = time_axis("Time", test.times, test.unit, pad=0.03, most_ticks=3)
    y_axis = Axis("", -0.04, 1.06, [(0, "0"), (0.5, ""), (1, "1")])
    panels = []
    for place, row in enumerate(rows):
        style, (line, column) = styles[row], divmod(place, across)
        last = place + across >= len(rows)
        chart = Chart(
            x_axis if last else replace(x_axis, title="", ticks=[(value, "") for value, _ in x_axis.ticks]),
            replace(y_axis, title="Probability") if (line, column) == (down // 2, 0) else y_axis,
            _marks(test.times, test.predicted[row], test.estimated[row], test.allowed[row], style.colour),
            title="▸ " * (style.name == selected) + "✗ " * int(excess[row] > 1) + shortened(style.name),
            pickable=True,
            left=18 if column else 31,
        )
        box = (column * width / across, line * height, width / across, height)
        panels.append(Panel(panel_name(style.name), chart, box, overhang=(13 * (not column), 29 * last)))
    return panels


def _finding(title: str, test: Test | str) -> tuple[str, str]:
    if isinstance(test, str):
        return "", f"{title}: {test}"
    return (
        "" if test.undecided else "good" if test.passed else "bad"
    ), f"{title} test {test.verdict[0].lower()}{test.verdict[1:]}"


def validation_scene(
    kolmogorov: ChapmanKolmogorov | str,
    correlation: CorrelationTest | str,
    styles: list[NodeStyle],
    selected: str | None,
) -> ChartGrid:
    """In place of a test that isn't there, a text says why."""
    panels, hint = [], "The chance of being in each macrostate, some time after starting in it."
    if not isinstance(kolmogorov, str):
        panels = _kolmogorov_panels(kolmogorov, styles, 0.62, selected)
        if len(styles) > _MOST_PANELS:
            hint = f"The {_MOST_PANELS} of {len(styles)} macrostates that fit worst."
    if not isinstance(correlation, str):
        test = correlation
        y_axis = linear_axis("Correlation", [0, 1, *test.predicted, *test.estimated], 0.05, 4)
        marks = _marks(test.times, test.predicted, test.estimated, test.allowed, "accent")
        chart = Chart(
            time_axis("Time", test.times, test.unit, pad=0.03, most_ticks=4), y_axis, marks, "Autocorrelation"
        )
        panels.append(Panel(f"Autocorrelation of {test.observable_title}", chart, (0.64, 0.1, 0.36, 0.8), 1))
    findings = [_finding("Chapman–Kolmogorov", kolmogorov), _finding("Correlation", correlation)]
    return ChartGrid(panels, hint, findings, _LEGEND)
