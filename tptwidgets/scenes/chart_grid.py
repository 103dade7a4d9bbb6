"""Several charts side by side, with a caption and a legend."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from .chart import Chart, Mark


@dataclass(frozen=True)
class Panel:
    #: Its accessible name.
    name: str
    chart: Chart
    #: Left, top, width and height, as shares of the grid.
    box: tuple[float, float, float, float] = (0, 0, 1, 1)
    #: On a narrow page, the panels of each column keep their arrangement, and the columns go under one another.
    column: int = 0
    #: How far it reaches beyond its box, to the left and below, so that its axes take no room from its plot.
    overhang: tuple[float, float] = (0, 0)


@dataclass(frozen=True)
class Listing:
    """A table beside the charts. Choosing a row sets `parameter` to its position."""

    name: str
    parameter: str
    header: list[str]
    rows: list[list[str]]
    chosen: int | None


@dataclass(frozen=True)
class ColourBar:
    title: str
    #: "#rrggbb", or with two more digits for the opacity.
    colours: tuple[str, ...]
    low: str
    high: str


@dataclass(frozen=True)
class ChartGrid:
    panels: list[Panel]
    #: How to use it. Only the screen shows this.
    hint: str = ""
    #: Findings in words, as (tone, text), where the tone is "good", "bad" or "".
    findings: list[tuple[str, str]] = field(default_factory=list)
    legend: list[Mark] = field(default_factory=list)
    colour_bar: ColourBar | None = None
    #: A figure is made at least this tall.
    least_height: float = 0
    listing: Listing | None = None
    #: The legend of the macrostates' colours or short keys.
    keys: list[Mark] = field(default_factory=list)
    #: Whether this is one chart of several, shown alone.
    is_enlarged: bool = False
    kind: str = "charts"


def named_marks(*charts: Chart) -> list[Mark]:
    """One legend entry for each name among the charts' marks."""
    marks = {mark.name: mark for chart in charts for mark in chart.marks if mark.name}
    return [Mark(mark.kind, [], colour=mark.colour, style=mark.style, name=mark.name) for mark in marks.values()]


def panel_alone(grid: ChartGrid, at: int) -> ChartGrid:
    """One of its panels, with its own part of the legend, and the axes that it shared with its neighbours."""
    panel, charts = grid.panels[at], [each.chart for each in grid.panels]
    chart = panel.chart
    axes = {
        side: max(
            (other for each in charts if ((other := getattr(each, side)).low, other.high) == (own.low, own.high)),
            key=lambda other: (other is own and bool(own.title), bool(other.title)),
        )
        for side, own in (("x", chart.x), ("y", chart.y))
    }
    named, others = ({mark.name for mark in named_marks(*own)} for own in ([chart], charts))
    legend = [mark for mark in grid.legend if mark.name in named or mark.name not in others]
    has_bar = chart.image is not None and not any(each.image for each in charts[:at])
    alone = Panel(panel.name, replace(chart, left=None, **axes))
    return ChartGrid(
        [alone], legend=legend, keys=grid.keys, colour_bar=grid.colour_bar if has_bar else None, is_enlarged=True
    )
