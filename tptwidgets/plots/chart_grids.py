"""Grids of charts, drawn by matplotlib."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ..scenes.chart import Chart, Mark
from ..scenes.chart_grid import ChartGrid, Panel, panel_alone
from ..scenes.style import SMALL_FONT, fitted, text_width
from .legend import Legend, grid_entries
from .page import BACKING, DASHES, Page, paint

NARROW = 480
_LINE = 14.0
_TEXT_PLACES = {"": ("left", 8, 0), "before": ("right", -8, 0), "below": ("center", 0, -11), "above": ("center", 0, 11)}


def _draw_mark(page: Page, ax: Axes, mark: Mark, place: Callable[[float, float], complex]) -> None:
    """`place` says where a point is on the paper."""
    tint, scale = paint(mark.colour), page.scale
    line: dict[str, Any] = {
        "color": tint,
        "linewidth": (mark.size or 1.6) * scale,
        "linestyle": DASHES.get(mark.style, "-"),
    }
    if mark.kind == "line":
        ax.plot(mark.x, mark.y, **line, solid_capstyle="butt", zorder=2)
    elif mark.kind == "arrows":
        ax.plot(mark.x, mark.y, **line, solid_capstyle="butt", zorder=2)
        points = np.array([place(x, y) for x, y in zip(mark.x, mark.y, strict=True)])
        for at in np.flatnonzero(np.isnan(np.append(mark.x[1:], np.nan)) & ~np.isnan(mark.x)).tolist():
            corners = np.array([0.6, -0.4 + 0.42j, -0.4 - 0.42j, 0.6]) * np.exp(
                1j * np.angle(points[at] - points[at - 1])
            )
            head = np.column_stack([corners.real, corners.imag])
            size = 2 * np.abs(head).max() * (5 + 1.6 * (mark.size or 1.6)) * scale
            ax.plot(mark.x[at], mark.y[at], marker=head, markersize=size, color=tint, markeredgewidth=0, zorder=2)
    elif mark.kind == "rule":
        ax.vlines(mark.x, 0, 1, transform=ax.get_xaxis_transform(), **line, zorder=2)
    elif mark.kind == "bars":
        ax.vlines(mark.x, mark.y, mark.y2, **line, zorder=2)
    elif mark.kind == "band":
        ax.fill_between(mark.x, mark.y, mark.y2, facecolor=tint, alpha=0.18 * (mark.size or 1), linewidth=0, zorder=2)
    elif mark.kind == "dots":
        hollow = mark.style == "hollow"
        size, edge = 2 * (mark.size or 3) * scale, 1.3 * scale * hollow
        ax.plot(
            mark.x,
            mark.y,
            "o",
            color=tint,
            markerfacecolor="white" if hollow else tint,
            markersize=size,
            markeredgewidth=edge,
            zorder=2,
        )
    else:
        align, dx, dy = _TEXT_PLACES.get(mark.style, ("center", 0, 0))
        for x, y, text in zip(mark.x, mark.y, mark.tips, strict=True):
            offset = (dx * scale, dy * scale)
            ax.annotate(
                text,
                (x, y),
                offset,
                textcoords="offset points",
                ha=align,
                va="center_baseline",
                bbox=None if mark.style == "plain" else BACKING,
                **page.font(),
            )


def draw_chart(page: Page, chart: Chart, box: tuple[float, float, float, float]) -> Axes:
    left, top, right, bottom = chart.margins
    width, height = max(box[2] - left - right, 1), max(box[3] - top - bottom, 1)
    corner = ((box[0] + left) / page.width, 1 - (box[1] + top + height) / page.height)
    ax = page.ax.inset_axes((*corner, width / page.width, height / page.height), facecolor="none")
    ax.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear", axisbelow=True)
    if image := chart.image:
        pixels = image.pixels.reshape(image.height, image.width, 4)
        ax.imshow(
            pixels, extent=(chart.x.low, chart.x.high, chart.y.low, chart.y.high), aspect="auto", interpolation="none"
        )
    for mark in (own for own in chart.marks if own.least_width <= width):
        _draw_mark(page, ax, mark, lambda x, y: complex(width * chart.x.share(x), height * chart.y.share(y)))
    both = zip((ax.xaxis, ax.yaxis), (chart.x, chart.y), (width, height), chart.least_lengths, strict=True)
    for own, axis, length, needs in both:
        texts = [text if length >= least else "" for (_, text), least in zip(axis.ticks, needs, strict=True)]
        own.set_ticks([value for value, _ in axis.ticks], texts, **page.font(colour="muted"))
        own.set_minor_locator(NullLocator())
        own.set_label_text(axis.title, **page.font(11))
        own.labelpad = 2 * page.scale
    ax.set(xlim=(chart.x.low, chart.x.high), ylim=(chart.y.low, chart.y.high))
    if chart.keeps_shape:
        ax.set_aspect("equal")
    ax.tick_params(length=2.5 * page.scale, width=0.8 * page.scale, pad=2 * page.scale, color=paint("arrow"))
    ax.grid(False)
    if chart.grid:
        ax.grid(True, color=paint("faint"), linewidth=0.8 * page.scale)
    for side, spine in ax.spines.items():
        shown = side in ("left", "bottom") and bool(chart.x.ticks or chart.y.ticks)
        spine.set(visible=shown, color=paint("arrow"), linewidth=0.8 * page.scale)
    if chart.title:
        title = fitted(chart.title, box[2] - 8)
        page.text(box[0] + min(left, box[2] - text_width(title, SMALL_FONT)), box[1] + 9, title, 11, fontweight="bold")
    return ax


def is_stacked(page: Page) -> bool:
    return page.width < NARROW and page.can_grow


def _stacked(panels: list[Panel]) -> tuple[list[tuple[float, float, float, float]], float]:
    """For a narrow page: columns of panels go under one another. Returns boxes, and the height as a multiple."""
    columns = sorted({panel.column for panel in panels})
    boxes: dict[int, tuple[float, float, float, float]] = {}
    top = 0.0
    for column in columns:
        own = {at: panel.box for at, panel in enumerate(panels) if panel.column == column}
        low = np.min([box[:2] for box in own.values()], axis=0)
        span = np.max([(box[0] + box[2], box[1] + box[3]) for box in own.values()], axis=0) - low
        for at, box in own.items():
            boxes[at] = ((box[0] - low[0]) / span[0], top + box[1] - low[1], box[2] / span[0], box[3])
        top += span[1]
    return [boxes[at] for at in range(len(panels))], top


def draw_chart_grid(page: Page, grid: ChartGrid) -> Figure:
    names, caption = [panel.name for panel in grid.panels], " ".join(text for _, text in grid.findings)
    if (at := page.chosen(names)) is not None:
        grid = panel_alone(grid, at)
    legend = Legend(grid_entries(grid), page.width)
    findings = grid.findings if page.sentences else []
    lines = [line for _, text in findings for line in textwrap.wrap(text, int((page.width - 12) / 6.1))]
    below = legend.height + _LINE * len(lines) + 2
    boxes, multiple = [panel.box for panel in grid.panels], 1.0
    if is_stacked(page):
        boxes, multiple = _stacked(grid.panels)
    unit = max(page.height - (20 if page.can_grow else below), grid.least_height)
    unit *= 0.6 if multiple > 2.5 else 1
    page.open(page.width, unit * multiple + below)
    aside, under = np.max([panel.overhang for panel in grid.panels], axis=0).tolist()
    width, height = page.width - aside, unit - under / multiple
    for panel, (left, top, across, down) in zip(grid.panels, boxes, strict=True):
        (more_left, more_below), lower = panel.overhang, under * (multiple > 1 and panel.column > 0)
        box = (
            aside + left * width - more_left,
            top * height + lower,
            across * width + more_left,
            down * height + more_below,
        )
        draw_chart(page, panel.chart, box)
    legend.draw(page, unit * multiple)
    for at, line in enumerate(lines):
        page.text(6, unit * multiple + legend.height + _LINE * (at + 0.5), line)
    page.ax.set(xlim=(0, page.width), ylim=(page.height, 0))
    return page.finished(caption, names)
