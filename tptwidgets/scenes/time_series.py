"""Features over the time of one run, above the macrostate that each frame is in."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.types import Floats, Ints
from .._base.units import format_time, number
from ..analysis.named_macrostates import NamedMacrostates
from .binning import Bins
from .cells import Cells
from .chart import Axis, Chart, Mark, raster, time_axis
from .chart_grid import ChartGrid, Panel
from .state_labels import StateLabels, most_populated
from .style import colour, rgb, shortened

SERIES = "Time series"
_COLUMNS, _ROWS, _STRIP, _GAP = 560, 22, 10, 3
_MOST_NAMED_STAYS = 100


def macro_colours(named: NamedMacrostates) -> Floats:
    return np.array([rgb(colour(tint)) for tint in named.colours])


def series_chart(shown: list[Bins], named: NamedMacrostates, run: int, picked: int | None) -> Chart:
    """Each column shows where all the frames of its stretch of time are, and their commonest macrostate."""
    micro = named.micro
    assert micro is not None
    data, n = micro.data, len(named.names)
    length = int(data.lengths[run])
    width = min(length, _COLUMNS)
    columns: Ints = np.arange(length) * width // length
    strips, ticks, height = [], [], 0.0
    for bins in shown:
        values = bins.observable.values[run]
        cells = replace(bins, count=_ROWS).of(values) * width + columns
        seen = np.bincount(cells[~np.isnan(values)], minlength=_ROWS * width).reshape(_ROWS, width)[::-1]
        alpha = np.minimum(2.2 * seen / np.maximum(seen.sum(axis=0), 1), 1) ** 0.6
        strips += [
            np.dstack([np.full((_ROWS, width, 3), rgb("#7C8794")), np.maximum(alpha, 0.08)]),
            np.zeros((_GAP, width, 4)),
        ]
        ticks.append((height + _ROWS / 2, shortened(bins.observable.name, 8 if len(shown) < 3 else 18)))
        height += _ROWS + _GAP
    groups = np.append(named.macro.of_labels(micro.labels), -1)[micro.codes[slice(*data.bounds[run : run + 2])]]
    commonest = (
        np.bincount(columns * (n + 1) + groups % (n + 1), minlength=width * (n + 1)).reshape(width, -1).argmax(axis=1)
    )
    tints = np.vstack([np.column_stack([macro_colours(named), np.ones(n)]), np.zeros(4)])
    strips.append(np.broadcast_to(tints[commonest], (_STRIP, width, 4)))
    image, rows = raster(np.vstack(strips)), [*ticks, (height + _STRIP / 2, "state")]
    picked_at = [] if picked is None else [float(picked - data.bounds[run])]
    moments = [Mark("rule", [frame * data.dt], size=1) for frame in picked_at if 0 <= frame < length]
    time = time_axis(f"Time in run {run + 1}", [0, length * data.dt], data.unit, pad=0, most_ticks=8)
    changes = np.flatnonzero(np.diff(commonest)) + 1
    moments_of_change = (changes * length * data.dt / width).round(6).tolist()
    since = [f"from {format_time(time, data.unit)}" for time in [0, *moments_of_change[:_MOST_NAMED_STAYS]]]
    told = Cells(
        [*(f"in {name}" for name in named.names), "outside the model"],
        x_edges=moments_of_change,
        y_edges=[(at + 1.0) * (_ROWS + _GAP) for at in range(len(shown))],
        index=np.tile(commonest[np.append(0, changes)], len(shown) + 1).astype(np.int16),
        columns=since if len(since) <= _MOST_NAMED_STAYS else [],
        rows=[*(f"{bins.observable.name} ({number(bins.low)} to {number(bins.high)})" for bins in shown), ""],
        joiner=", ",
    )
    return Chart(time, Axis("", image.height, 0, rows), moments, image=image, grid=False, pickable=True, cells=told)


def series_scene(shown: list[Bins], named: NamedMacrostates, run: int, picked: int | None) -> ChartGrid:
    keys = StateLabels.of_named(named).colour_legend(most_populated(named))
    hint = "Each strip spans its feature's range. Click for a frame."
    return ChartGrid([Panel(SERIES, series_chart(shown, named, run, picked))], hint, keys=keys, least_height=300)
