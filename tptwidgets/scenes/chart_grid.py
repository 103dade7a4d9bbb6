"""Several charts side by side, with a caption and a legend."""

from __future__ import annotations

from dataclasses import dataclass, field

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
    kind: str = "charts"


def named_marks(*charts: Chart) -> list[Mark]:
    """One legend entry for each name among the charts' marks."""
    marks = {mark.name: mark for chart in charts for mark in chart.marks if mark.name}
    return [Mark(mark.kind, [], colour=mark.colour, style=mark.style, name=mark.name) for mark in marks.values()]
