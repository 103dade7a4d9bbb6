"""Implied timescales against lag."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.types import Array, Floats
from .._base.units import format_time
from ..errors import InputError
from ..markov.model import Model
from ..markov.posterior import Interval
from ..markov.timescales import ImpliedTimescales, LagPoint
from .chart import Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, Panel, named_marks
from .style import colour

#: More bands or dashed lines than this would hide one another.
_DETAILED = 4


def _dots(x: Floats, times: Floats, oscillating: Array, tint: str, tips: list[str]) -> list[Mark]:
    return [
        Mark(
            "dots", x[keep].tolist(), times[keep].tolist(), colour=tint, style=style, tips=np.array(tips)[keep].tolist()
        )
        for style, keep in (("", ~oscillating & np.isfinite(times)), ("hollow", oscillating & np.isfinite(times)))
        if keep.any()
    ]


def _grid(chart: Chart, hint: str, **keys: bool) -> ChartGrid:
    samples = {
        "oscillating": Mark("dots", [], style="hollow", name="oscillating"),
        "corrected": Mark("line", [], style="dashed", name="without overlap"),
        "intervals": Mark("bars", [], name="95% interval"),
    }
    legend = named_marks(chart) + [samples[name] for name, present in keys.items() if present]
    return ChartGrid([Panel("Implied timescales", chart)], hint, legend=legend)


def scan_scene(
    points: Sequence[LagPoint],
    lags: Sequence[int],
    chosen: int | None,
    dt: float,
    unit: str,
    bars: Mapping[int, Interval],
    hint: str,
) -> ChartGrid:
    """`points` and `bars` are those known so far, and `lags` all that can be chosen."""
    x_axis = time_axis("Lag time", np.array(lags) * dt, unit, log=True)
    x = np.array([point.lag * dt for point in points])
    times, corrected, oscillating = (
        np.array([getattr(point, name) for point in points]).reshape(len(points), -1 if points else 0)
        for name in ("timescales", "corrected", "oscillating")
    )
    bounds = np.full((2, *times.shape), np.nan)
    for row, point in enumerate(points):
        if point.lag in bars:
            bounds[:, row, : len(bars[point.lag].low)] = tuple(bars[point.lag])
    shown = [
        *times[times > min(lags) * dt / 10],
        min(lags) * dt,
        max(lags) * dt,
        *np.minimum(bounds[1], 10 * times).ravel(),
    ]
    y_axis = time_axis("Timescale", [*shown, *np.minimum(corrected, 30 * times).ravel()], unit, log=True)
    span = [x_axis.low, x_axis.high]
    marks = [Mark("band", span, [min(y_axis.low, span[0])] * 2, span, colour="muted", name="faster than the lag")]
    if chosen is not None:
        marks.append(Mark("rule", [chosen * dt], colour="accent", size=1, name=f"lag {format_time(chosen * dt, unit)}"))
    for index, column in enumerate(times.T):
        tint, (low, high) = colour(index), bounds[:, :, index]
        tips = [
            f"t{index + 1} = {format_time(time, unit)} at lag {format_time(lag, unit)}"
            + (f"; 95%: {format_time(least, unit)} to {format_time(most, unit)}" if least > 0 else "")
            for lag, time, least, most in zip(x, column, low, high, strict=True)
        ]
        if index < _DETAILED:
            marks.append(Mark("line", x.tolist(), corrected[:, index].tolist(), colour=tint, style="dashed", size=1.1))
            marks.append(Mark("band", x.tolist(), low.tolist(), high.tolist(), colour=tint))
        marks.append(Mark("bars", x.tolist(), low.tolist(), high.tolist(), colour=tint, size=0.8))
        marks.append(Mark("line", x.tolist(), column.tolist(), colour=tint))
        marks += _dots(x, column, oscillating[:, index].astype(bool), tint, tips)
    choices = [(lag * dt, lag, format_time(lag * dt, unit, 6)) for lag in lags]
    chart = Chart(x_axis, y_axis, marks, parameter="lag", choices=choices, chosen=chosen, pickable=True)
    return _grid(
        chart,
        hint,
        oscillating=bool(oscillating.any()),
        corrected=bool(np.isfinite(corrected).any()),
        intervals=bool(bars),
    )


def spectrum_scene(model: Model, k: int, bars: Interval | None) -> ChartGrid:
    """For a model whose lag is fixed: its timescales in order."""
    times, oscillating, lag_time = model.timescales(k), model.oscillating(k), model.process.lag_time
    x = np.arange(1.0, len(times) + 1)
    x_axis = linear_axis("Process", [0.5, len(times) + 0.5], 0, 12, least_step=1)
    reach = [] if bars is None else np.clip(tuple(bars), times / 100, times * 100).ravel().tolist()
    y_axis = time_axis("Timescale", [*times, *reach, lag_time or np.nan], model.unit, log=True, pad=0.08)
    marks = [] if bars is None else [Mark("bars", x.tolist(), bars.low.tolist(), bars.high.tolist(), colour=colour(0))]
    if lag_time is not None:
        span = [x_axis.low, x_axis.high]
        marks.append(Mark("band", span, [y_axis.low] * 2, [lag_time] * 2, colour="muted", name="faster than the lag"))
    tips = [f"t{index} = {format_time(time, model.unit)}" for index, time in enumerate(times, start=1)]
    chart = Chart(x_axis, y_axis, marks + _dots(x, times, oscillating, colour(0), tips), pickable=True)
    return _grid(
        chart,
        "The model's slowest relaxation times. A dot shows its process.",
        oscillating=bool(oscillating.any()),
        intervals=bars is not None,
    )


def overlaid_timescales(scans: Mapping[Any, ImpliedTimescales], k: int = 3) -> ChartGrid:
    """The k slowest of each, such as those of a grid and of a fuzzy partition."""
    unit, marks = next(iter(scans.values())).unit, []
    if any(scan.unit != unit for scan in scans.values()):
        raise InputError("These timescales have different time units. Give all the data the same one.")
    for at, (name, scan) in enumerate(scans.items()):
        for process, column in enumerate(scan.timescales.T[:k].tolist()):
            style = {
                "colour": colour(at),
                "style": ("", "dashed", "dotted")[at % 3],
                "name": "" if process else str(name),
            }
            marks.append(Mark("line", scan.lag_times.tolist(), column, **style))  # type: ignore[arg-type]
    x, y = (
        time_axis(title, [value for mark in marks for value in getattr(mark, side)], unit, log=True)
        for title, side in (("Lag time", "x"), ("Timescale", "y"))
    )
    span = [x.low, x.high]
    return _grid(
        Chart(x, y, [Mark("band", span, [min(y.low, x.low)] * 2, span, "muted", name="faster than the lag"), *marks]),
        "",
    )
