"""The transitions that the trajectories made: a list, their routes beside the model's, and their times."""

from __future__ import annotations

import numpy as np
from scipy.special import betaincinv

from .._base.results import counted
from .._base.types import Floats, Ints
from .._base.units import format_time
from ..analysis.named_macrostates import NamedMacrostates
from ..analysis.transition_routes import TransitionRoutes
from ..markov.counted_transitions import MAX_UNFINISHED_SHARE
from .cells import Cells, row_cells
from .chart import Axis, Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, Listing, Panel, named_marks
from .features import lying_bars, row_axis
from .style import colour, short_names

_MOST_ROWS = 500
#: How far outside the counted interval a model's share must lie to be remarked on.
_CLEAR_GAP = 0.05


def _counts(found: TransitionRoutes) -> Ints:
    return np.bincount(found.channels + 1, minlength=len(found.names) + 1)[1:]


def _interval(found: TransitionRoutes) -> list[Floats]:
    """Jeffreys's, of the counted shares."""
    counts, total = _counts(found), len(found.channels)
    return [betaincinv(counts + 0.5, total - counts + 0.5, level) for level in (0.025, 0.975)]


def _caveats(found: TransitionRoutes, lag_time: float | None) -> list[tuple[str, str]]:
    seen, (low, high), said = found.seen, _interval(found), []
    excess = np.maximum(found.shares - high, low - found.shares)
    if excess[at := int(excess.argmax())] > _CLEAR_GAP:
        share = _counts(found)[at] / len(found.channels)
        said.append(f"The model gives {found.names[at]!r} {found.shares[at]:.0%}, and the runs {share:.0%}.")
        if lag_time is not None and lag_time > 1.5 * seen.data.dt and np.median(seen.durations) < 3 * lag_time:
            said.append(
                f"Its lag of {format_time(lag_time, seen.unit)} can skip brief visits, and noise can feign them."
            )
    if seen.unfinished_share > MAX_UNFINISHED_SHARE:
        said.append("Runs often end first, so long waits and slow routes are undercounted.")
    return [("", " ".join(said))] if said else []


def _shares(found: TransitionRoutes, named: NamedMacrostates) -> Chart:
    rows, total, counts = list(range(len(found.names))), len(found.channels), _counts(found)
    marks = [
        lying_bars([row], [0], [100 * found.shares[row]], "arrow" if at < 0 else colour(named.colours[at]), 9)
        for row, at in enumerate(found.macrostates)
    ]
    low, high = (100 * end for end in _interval(found))
    tips = [
        f"{name}: {count} of {total}; the model has {share:.0%}"
        for name, count, share in zip(found.names, counts, found.shares, strict=True)
    ]
    marks += [
        lying_bars(rows, low.tolist(), high.tolist(), "ink", 1.2),
        Mark("dots", (100 * counts / total).tolist(), [float(row) for row in rows], name="counted, with 95%"),
    ]
    x = Axis("Share (%)", 0, 102, [(0.0, "0"), (50.0, "50"), (100.0, "100")])
    return Chart(
        x,
        row_axis(short_names([name.removeprefix("via ") for name in found.names], 15)),
        marks,
        "Routes",
        cells=row_cells(tips),
    )


def _histogram(times: Floats, dt: float, unit: str, title: str, chosen: int | None) -> Chart:
    width = np.ceil(times.max() / dt / np.clip(len(times) ** 0.5 * 1.5, 4, 24)) * dt
    counts = np.bincount(((times - dt / 2) // width).astype(int).clip(0))
    edges = np.repeat(width * np.arange(len(counts) + 1.0), 2)[1:-1].tolist()
    heights = np.repeat(counts, 2).astype(float).tolist()
    marks = [
        Mark("band", edges, [0] * len(edges), heights, "accent", size=2),
        Mark("line", edges, heights, colour="accent", size=1),
    ]
    if chosen is not None:
        marks.append(Mark("rule", [float(times[chosen])], size=1, name="the one chosen"))
    y = linear_axis("Count", [0, 1.05 * counts.max()], 0, 3, 1)
    tips = [
        f"{format_time(at * width, unit)} to {format_time((at + 1) * width, unit)}: {counted(count, 'transition')}"
        for at, count in enumerate(counts.tolist())
    ]
    x = time_axis(title, [0, edges[-1]], unit, pad=0, most_ticks=4)
    return Chart(x, y, marks, left=44, cells=Cells(tips, edges[1:-1:2]))


def transitions_scene(
    found: TransitionRoutes, named: NamedMacrostates, chosen: int | None, has_movies: bool
) -> ChartGrid:
    seen = found.seen
    if not seen.n:
        return ChartGrid([], findings=[("", "No trajectory goes all the way from the source to the sink.")])
    times = {"First-passage time": seen.waits, "Duration": seen.durations}
    waits, durations = (_histogram(own, seen.data.dt, seen.unit, title, chosen) for title, own in times.items())
    charts = {"Routes": _shares(found, named), "Waiting times": waits, "Durations": durations}
    boxes = (0, 0, 1, 0.42), (0, 0.42, 1, 0.29), (0, 0.71, 1, 0.29)
    panels = [Panel(name, chart, box) for (name, chart), box in zip(charts.items(), boxes, strict=True)]
    rows = [
        [
            str(run + 1),
            f"{start}–{stop}",
            format_time(time, seen.unit, 2),
            [*found.names, "other"][channel].removeprefix("via "),
        ]
        for (run, start, stop), time, channel in zip(
            seen.pieces[:_MOST_ROWS].tolist(), seen.durations.tolist(), found.channels.tolist(), strict=False
        )
    ]
    hint = f"The first {len(rows)} of {seen.n:,}." if len(rows) < seen.n else f"{counted(seen.n, 'transition')}."
    listing = Listing("Transitions", "transition", ["Run", "Frames", "Duration", "Route"], rows, chosen)
    legend = [Mark("line", [], colour="arrow", size=6, name="model"), *named_marks(*charts.values())]
    return ChartGrid(
        panels,
        hint + " Click one to play it." * has_movies,
        _caveats(found, named.macro.model.process.lag_time),
        legend,
        least_height=330,
        listing=listing,
    )
