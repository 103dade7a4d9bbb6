"""The transitions that the trajectories made: a list, their routes beside the table's, and their times."""

from __future__ import annotations

import numpy as np

from .._base.results import counted
from .._base.types import Floats
from .._base.units import format_time
from ..diagnostics.routes import RouteEvidence
from ..markov.counted_transitions import MAX_UNFINISHED_SHARE, Transitions
from .cells import Cells, row_cells
from .chart import Axis, Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, Listing, Panel, named_marks
from .features import lying_bars, row_axis
from .state_labels import StateLabels
from .style import SMALL_FONT, fitted, text_width

MAX_LISTED = 500
_MAX_BARS = 5
#: The listing takes this share of the width, but no more than so much.
_LISTING_SHARE, _MAX_LISTING_WIDTH = 0.54, 340


def _route_text(route: tuple[int, ...], texts: list[str]) -> str:
    return " → ".join(texts[node] for node in route) or "direct"


def _shares(
    evidence: RouteEvidence, routes: list[tuple[int, ...]], shown: list[int], labels: StateLabels, room: float
) -> Chart:
    rows = list(range(len(shown)))
    table, seen, low, high = (
        100 * values[shown] for values in (evidence.shown, evidence.seen, evidence.low, evidence.high)
    )
    marks = [
        lying_bars([row], [0], [table[row]], labels.colours[routes[at][0]] if len(routes[at]) == 1 else "arrow", 9)
        for row, at in enumerate(shown)
    ]
    marks.append(lying_bars(rows, low.tolist(), high.tolist(), "ink", 1.2))
    marks.append(Mark("dots", seen.tolist(), [float(row) for row in rows], name="seen, with 95%"))
    tips = [
        f"{_route_text(routes[at], labels.names)}: {table[row]:.0f}% in the table; "
        f"seen {seen[row]:.0f}% ({low[row]:.0f} to {high[row]:.0f})"
        for row, at in enumerate(shown)
    ]
    x = Axis("Share (%)", 0, 102, [(0.0, "0"), (50.0, "50"), (100.0, "100")])
    names = [fitted(_route_text(routes[at], labels.texts), room) for at in shown]
    return Chart(x, row_axis(names), marks, "Routes", cells=row_cells(tips))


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
    seen: Transitions,
    taken: list[tuple[int, ...]],
    evidence: RouteEvidence,
    labels: StateLabels,
    source: str,
    chosen: int | None,
    has_movies: bool,
    width: float,
) -> ChartGrid:
    """`taken` has the nodes between the ends that each listed transition passed. `source` names the table's flux."""
    routes = evidence.routes
    strengths = np.maximum(evidence.shown, evidence.seen)[: len(routes)]
    shown = [at for at in np.argsort(-strengths, kind="stable")[:_MAX_BARS].tolist() if strengths[at] > 0.005]
    room = (width - min(_LISTING_SHARE * width, _MAX_LISTING_WIDTH)) / 2
    if any(text_width(_route_text(routes[at], labels.names), SMALL_FONT) > room for at in shown):
        labels = labels.within(0)
    times = {"First-passage time": seen.waits, "Duration": seen.durations}
    waits, durations = (_histogram(own, seen.data.dt, seen.unit, title, chosen) for title, own in times.items())
    charts = {"Routes": _shares(evidence, routes, shown, labels, room), "Waiting times": waits, "Durations": durations}
    boxes = (0, 0, 1, 0.42), (0, 0.42, 1, 0.29), (0, 0.71, 1, 0.29)
    panels = [Panel(name, chart, box) for (name, chart), box in zip(charts.items(), boxes, strict=True)]
    rows = [
        [
            str(run + 1),
            f"{start}–{stop}",
            format_time(time, seen.unit, 2),
            _route_text(route, labels.texts),
        ]
        for (run, start, stop), time, route in zip(
            seen.pieces[:MAX_LISTED].tolist(), seen.durations.tolist(), taken, strict=False
        )
    ]
    hint = f"The first {len(rows)} of {seen.n:,}." if len(rows) < seen.n else f"{counted(seen.n, 'transition')}."
    listing = Listing("Transitions", "transition", ["Run", "Frames", "Duration", "Route"], rows, chosen)
    legend = [Mark("line", [], colour="arrow", size=6, name=f"flux{source}"), *named_marks(*charts.values())]
    undercounted = "Runs often end first, so long waits and slow routes are undercounted."
    return ChartGrid(
        panels,
        hint + " Click one to play it." * has_movies,
        [("", undercounted)] if seen.unfinished_share > MAX_UNFINISHED_SHARE else [],
        legend,
        least_height=330,
        listing=listing,
        keys=labels.key_legend({node for route in (*taken, *(routes[at] for at in shown)) for node in route}),
    )
