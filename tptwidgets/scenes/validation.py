"""The Chapman–Kolmogorov and correlation tests."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.units import format_time
from ..errors import InputError
from ..markov.correlation import CorrelationTest
from ..markov.validation import ChapmanKolmogorov, Test
from .cells import Cells
from .chart import Axis, Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, Panel
from .state_labels import StateLabels
from .style import NodeStyle, colour, shortened

_MOST_PANELS = 9
#: Of the width, for the Chapman–Kolmogorov test.
_SHARE = 0.62
_LEGEND = [
    Mark("line", [], name="model"),
    Mark("dots", [], colour="muted", name="data"),
    Mark("band", [], colour="muted", name="95% band"),
]


def panel_name(macrostate: str) -> str:
    return f"Staying in {macrostate}"


def _marks(test: Test, row: int | slice, tint: str, what: str) -> list[Mark]:
    predicted, estimated = test.predicted[row], test.estimated[row]
    x, reach = test.times.tolist(), test.allowed[row] * (test.times > 0)
    tips = [
        f"{what} after {format_time(time, test.unit)}: {data:.2f} ± {error:.2f} in the data, {model:.2f} in the model"
        for time, data, error, model in zip(x, estimated, reach, predicted, strict=True)
    ]
    return [
        Mark("band", x, (estimated - reach).tolist(), (estimated + reach).tolist(), tint, size=1.5),
        Mark("line", x, predicted.tolist(), size=1.2),
        Mark("dots", x, estimated.tolist(), colour=tint, size=2.5, tips=tips),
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
            cells=Cells([name]),
            left=18 if column else 31,
        )
        box = (column * width / across, line * height, width / across, height)
        panels.append(Panel(panel_name(name), chart, box, overhang=(13 * (not column), 29 * last)))
    return panels


def _kolmogorov_panels(
    test: ChapmanKolmogorov, styles: list[NodeStyle], selected: str | None, width: float
) -> tuple[list[Panel], list[Mark]]:
    """With the legend of their keys."""
    excess = test.excess.max(axis=1)
    shown = np.sort(np.argsort(-excess, kind="stable")[:_MOST_PANELS]).tolist()
    room_for_signs = 28
    labels = StateLabels.of_styles(styles).within(_SHARE * width / math.ceil(math.sqrt(len(shown))) - room_for_signs)
    rows = [
        (
            styles[row].name,
            "✗ " * int(excess[row] > 1) + "▸ " * (styles[row].name == selected) + labels.texts[row],
            _marks(test, row, styles[row].colour, panel_name(styles[row].name)),
        )
        for row in shown
    ]
    x_axis = time_axis("Time", test.times, test.unit, pad=0.03, most_ticks=3)
    return _tiled(rows, x_axis, _SHARE), labels.key_legend(shown)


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
    width: float,
) -> ChartGrid:
    """In place of a test that isn't there, a text says why."""
    panels: list[Panel] = []
    keys: list[Mark] = []
    hint = "The chance of being in each macrostate, some time after starting in it."
    if not isinstance(kolmogorov, str):
        panels, keys = _kolmogorov_panels(kolmogorov, styles, selected, width)
        if len(styles) > _MOST_PANELS:
            hint = f"The {_MOST_PANELS} of {len(styles)} macrostates that fit worst."
    if not isinstance(correlation, str):
        test = correlation
        y_axis = linear_axis("Correlation", [0, 1, *test.predicted, *test.estimated], 0.05, 4)
        marks = _marks(test, slice(None), "accent", "Autocorrelation")
        chart = Chart(
            time_axis("Time", test.times, test.unit, pad=0.03, most_ticks=4), y_axis, marks, "Autocorrelation"
        )
        panels.append(Panel(f"Autocorrelation of {test.observable_title}", chart, (0.64, 0.1, 0.36, 0.8), 1))
    findings = [_finding("Chapman–Kolmogorov", kolmogorov), _finding("Correlation", correlation)]
    return ChartGrid(panels, hint, findings, _LEGEND, keys=keys)
