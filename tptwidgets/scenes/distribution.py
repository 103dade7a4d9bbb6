"""An observable's distribution in each macrostate, with the thresholds of rules on it."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import Floats
from .._base.units import number
from ..analysis.named_macrostates import NamedMacrostates
from ..data.observables import Observable, Rule
from .binning import Projector
from .cells import Cells
from .chart import Axis, Chart, Mark, linear_axis
from .chart_grid import ChartGrid, Panel, named_marks
from .projection import axis_of, state_weights
from .state_labels import StateLabels, most_populated
from .style import colour

THRESHOLD = "threshold"


def _stops(axis: Axis, means: Floats, whole: bool, sign: str) -> list[float]:
    """Round thresholds that some microstates meet, and not all."""
    rough = (axis.high - axis.low) / 80
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough), 0.5 * whole)
    stops = np.round(np.arange(math.floor(axis.low / step), math.ceil(axis.high / step) + 1) * step, 12)
    met = (means < stops[:, None] if sign == "<" else means > stops[:, None]).sum(axis=1)
    return list(stops[(met > 0) & (met < len(means))].tolist())


def _shares_text(names: list[str], percentages: Floats) -> str:
    largest = np.argsort(-percentages, kind="stable")[:4]
    return "\n".join(f"{names[at]}: {number(percentages[at], 2)}%" for at in largest if percentages[at] > 0)


def distribution_scene(
    projector: Projector,
    named: NamedMacrostates,
    observable: Observable,
    selected: str | None,
    thresholds: list[tuple[str, Rule]],
    dragged: str | None,
    sign: str,
) -> ChartGrid:
    """`thresholds` are comparisons of this observable, by what they choose. Dragging sets that of `dragged`."""
    bins, macro = projector.bins(observable), named.macro
    shares = 100 * state_weights(projector, named, bins, bins, True) @ np.eye(len(macro))[macro.of_state]
    top, x = float(shares.max()), axis_of(bins)
    edges = np.repeat(np.linspace(bins.low, bins.high, bins.count + 1), 2)[1:-1].tolist()
    marks = []
    for at, name in sorted(enumerate(named.names), key=lambda item: item[1] == selected):
        heights, tint = np.repeat(shares[:, at], 2), colour(named.colours[at])
        marks.append(
            Mark("band", edges, [0] * len(edges), heights.tolist(), tint, size=0.45 if name == selected else 0.14)
        )
        outline = np.where(np.convolve(heights, [1, 1, 1], "same") > 0, heights, np.nan).tolist()
        marks.append(Mark("line", edges, outline, colour=tint, size=1.8 if name == selected else 1.1))
    model = macro.model
    sums, frames = model.labels.frames.totals(observable, model.states)
    means = sums[frames > 0] / frames[frames > 0]
    if not bins.periodic and len(means) <= 2000:
        below = [-0.06 * top] * len(means), [-0.02 * top] * len(means)
        marks.append(Mark("bars", means.tolist(), *below, "muted", size=1, name="means of microstates"))
    for at, (text, rule) in enumerate(thresholds):
        value, lower = rule.operands[1], rule.sign[0] == "<"
        marks.append(Mark("rule", [value], colour="accent" if text == dragged else "ink", size=1.2))
        label = f"← {text}" if lower else f"{text} →"
        marks.append(Mark("text", [value], [top * (0.97 - 0.07 * at)], style="before" if lower else "", tips=[label]))
    chart = Chart(x, linear_axis("Population (%)", [-0.07 * top, 1.1 * top], 0, 5), marks)
    chart.cells = Cells([_shares_text(named.names, row) for row in shares], edges[1:-1:2])
    chart.y.ticks[:] = [tick for tick in chart.y.ticks if tick[0] >= 0]
    hint = ""
    if dragged is not None:
        unit = f" {observable.unit}" if observable.unit else ""
        chart.choices = [
            (stop, stop, f"{sign} {stop:g}{unit}") for stop in _stops(x, means, observable.whole_numbers, sign)
        ]
        chart.parameter, hint = THRESHOLD, "Drag the threshold."
        chart.chosen = next((rule.operands[1] for text, rule in thresholds if text == dragged), None)
    return ChartGrid(
        [Panel(f"Distribution of {observable.feature.title}", chart)],
        hint,
        legend=named_marks(chart),
        keys=StateLabels.of_named(named).colour_legend(most_populated(named)),
    )
