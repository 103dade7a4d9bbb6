"""The Chapman–Kolmogorov and correlation tests."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.types import Floats
from ..errors import InputError
from ..markov.correlation import CorrelationTest
from ..markov.validation import ChapmanKolmogorov, Test
from .chart import Axis, Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, Panel
from .style import NodeStyle, colour, labels_of, shortened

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


def _tiled(rows: list[tuple[str, str, list[Mark]]], x_axis: Axis, width: float) -> list[Panel]:
    """Each row is a macrostate's name, its title and its marks."""
    across = math.ceil(math.sqrt(len(rows)))
    down = math.ceil(len(rows) / across)
    height = 1 / down
    y_axis = Axis("", -0.04, 1.06, [(0, "0"), (0.5, ""), (1, "1")])
    panels = []
    for place, (name, title, marks) in enumerate(rows):
        line, column = divmod(place, across)
        last = place + across >= len(rows)
        chart = Chart(
            x_axis if last else replace(x_axis, title="", ticks=[(value, "") for value, _ in x_axis.ticks]),
            replace(y_axis, title="Probability") if (line, column) == (down // 2, 0) else y_axis,
            marks,
            title=title,
            pickable=True,
            left=18 if column else 31,
        )
        box = (column * width / across, line * height, width / across, height)
        panels.append(Panel(panel_name(name), chart, box, overhang=(13 * (not column), 29 * last)))
    return panels


def _kolmogorov_panels(
    test: ChapmanKolmogorov, styles: list[NodeStyle], width: float, selected: str | None
) -> list[Panel]:
    excess = test.excess.max(axis=1)
    rows = [
        (
            style.name,
            "✗ " * int(excess[row] > 1) + "▸ " * (style.name == selected) + labels_of(styles)[row],
            _marks(test.times, test.predicted[row], test.estimated[row], test.allowed[row], style.colour),
        )
        for row in np.sort(np.argsort(-excess, kind="stable")[:_MOST_PANELS]).tolist()
        for style in [styles[row]]
    ]
    return _tiled(rows, time_axis("Time", test.times, test.unit, pad=0.03, most_ticks=3), width)


def overlaid_scene(tests: Mapping[Any, ChapmanKolmogorov]) -> ChartGrid:
    """Several models' predictions, and the data, for the macrostates that have the same name (after Li et al.)."""
    unit, marks = next(iter(tests.values())).unit, dict[Any, list[Mark]]()
    if any(test.unit != unit for test in tests.values()):
        raise InputError("These tests have different time units. Give all the data the same one.")
    legend, findings = [Mark("dots", [], colour="muted", name="data")], []
    for at, (title, test) in enumerate(tests.items()):
        x, line = (
            test.times.tolist(),
            Mark("line", [], colour=colour(at), style=("", "dashed", "dotted")[at % 3], size=1.4),
        )
        for name, predicted, estimated in zip(
            test.names, test.predicted.tolist(), test.estimated.tolist(), strict=True
        ):
            marks.setdefault(name, []).extend(
                [replace(line, x=x, y=predicted), Mark("dots", x, estimated, colour=colour(at), size=2)]
            )
        legend.append(replace(line, name=str(title)))
        findings.append(f"{title}: {'inconclusive' if test.undecided else 'passes' if test.passed else 'fails'}")
    x_axis = time_axis("Time", np.concatenate([test.times for test in tests.values()]), unit, pad=0.03, most_ticks=4)
    rows = [(str(name), shortened(str(name)), own) for name, own in marks.items()][:_MOST_PANELS]
    return ChartGrid(_tiled(rows, x_axis, 1), "Lines are models.", [("", "; ".join(findings) + ".")], legend)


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
