"""The cumulative flux beside the strongest pathways, as rows of structures."""

from __future__ import annotations

from collections.abc import Callable

from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from .._base.results import percent
from ..scenes.mechanism import cumulative_chart
from ..scenes.molecule.sketch import Sketch
from ..scenes.network.arrows import source_words
from ..scenes.style import NodeStyle, labels_of, two_lines
from ..tpt.pathways import Pathways
from .chart_grids import NARROW, draw_chart
from .legend import Legend, bottleneck_entry, words
from .molecules import common_reach, draw_ringed_molecule
from .page import ALERT, Page, paint

_ROWS, _PANELS = 5, ["Cumulative flux", "Pathways"]
_SHARE_WIDTH, _LEAST_CELL = 58.0, 56.0


def _elided(route: list[int], most: int) -> list[int | None]:
    return [*route] if len(route) <= most else [*route[: most // 2], None, *route[most // 2 + 1 - most :]]


def _draw_step(page: Page, start: float, stop: float, y: float, neck: bool) -> None:
    page.ax.plot([start, stop - 4], [y, y], color=paint("arrow"), linewidth=1.4 * page.scale)
    page.ax.add_patch(Polygon([(stop, y), (stop - 6, y - 3), (stop - 6, y + 3)], color=paint("arrow"), linewidth=0))
    if neck:
        page.ax.plot([(start + stop) / 2 - 3] * 2, [y - 5, y + 5], color=ALERT, linewidth=2.5 * page.scale)


def draw_routes(
    page: Page, pathways: Pathways, styles: list[NodeStyle], sketch_of: Callable[[int], Sketch | None] | None
) -> Figure:
    """`sketch_of` takes a row of the network."""
    found, stacked, only = pathways.routes, page.width < NARROW, page.chosen(_PANELS)
    if only == 0:
        page.open(page.width, page.height)
        draw_chart(page, cumulative_chart(pathways, pathways.fraction), (0, 0, page.width, page.height))
        return page.finished("", _PANELS)
    ranks = range(min(len(pathways), _ROWS))
    left, top = (0.0, 0.0) if only else (0.0, 150.0) if stacked else (0.33 * page.width, 0.0)
    room = page.width - left - _SHARE_WIDTH - 4
    most = max(int(room // _LEAST_CELL), 3)
    routes = [_elided(found.nodes[found.offsets[at] : found.offsets[at + 1]].tolist(), most) for at in ranks]
    sketches = {row: sketch_of(row) for route in routes for row in route if row is not None and sketch_of is not None}
    cell, reach = room / max(map(len, routes)), common_reach(sketches.values())
    radius = min(0.36 * cell, 38) if sketches else 8
    labels = labels_of(styles)
    names = {row: two_lines(labels[row], cell - 2) for route in routes for row in route if row is not None}
    pitch = 2 * radius + (10 if sketches else 16) + 12 * max(map(len, names.values()))
    source = source_words(pathways.network)
    legend = Legend(
        [bottleneck_entry(), *([[words(f"Flux{source}")]] if source else [])], page.width - left - _SHARE_WIDTH
    )
    height = max(top + 22 + pitch * len(routes) + legend.height, 200)
    page.open(page.width, height)
    if only is None:
        box = (0, 0, left or page.width, top or height - legend.height)
        draw_chart(page, cumulative_chart(pathways, pathways.fraction), box)
    page.text(left + 8, top + 9, "Strongest pathways and their shares", 11, fontweight="bold")
    for rank, route in zip(ranks, routes, strict=True):
        y, at = top + 24 + pitch * rank + radius, found.offsets[rank] + found.bottlenecks[rank]
        page.text(left + _SHARE_WIDTH - 6, y, percent(pathways[rank].fraction), ha="right")
        for place, row in enumerate(route):
            x = left + _SHARE_WIDTH + cell * (place + 0.5)
            if place:
                neck = route[place - 1 : place + 1] == found.nodes[at : at + 2].tolist()
                _draw_step(page, x - cell + radius + 2, x - radius - 2, y, neck)
            if row is None:
                page.text(x, y, "…", ha="center")
            else:
                draw_ringed_molecule(page, sketches.get(row), styles[row].colour, x, y, radius, reach)
                for line, text in enumerate(names[row]):
                    page.text(x, y + radius + 9 + 12 * line, text, ha="center")
    legend.draw(page, top + 22 + pitch * len(routes), left + _SHARE_WIDTH)
    page.ax.set(xlim=(0, page.width), ylim=(page.height, 0))
    return page.finished("", _PANELS)
