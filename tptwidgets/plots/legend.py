"""A legend that flows along the bottom of a page."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Circle, Rectangle

from ..scenes.chart import Mark
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.scene import SizeLegend
from ..scenes.style import SMALL_FONT, text_width
from .page import ALERT, DASHES, Page, paint

_LINE = 19.0


@dataclass(frozen=True)
class KeyPart:
    width: float
    draw: Callable[[Page, float, float], object]


#: Pieces that stay on one line.
KeyEntry = list[KeyPart]


def words(text: str, colour: str = "muted") -> KeyPart:
    return KeyPart(0.94 * text_width(text, SMALL_FONT) + 6, lambda page, x, y: page.text(x, y, text, colour=colour))


def _sample(mark: Mark, page: Page, x: float, y: float) -> None:
    tint = paint(mark.colour)
    if mark.kind == "band":
        page.ax.add_patch(Rectangle((x, y - 5), 14, 10, facecolor=tint, alpha=0.25, linewidth=0))
    elif mark.kind == "dots":
        page.ax.add_patch(
            Circle((x + 7, y), 3.2, facecolor="white" if mark.style else tint, edgecolor=tint, linewidth=page.scale)
        )
    else:
        ends = ([x, x + 14], [y, y]) if mark.kind in ("line", "arrows") else ([x + 7, x + 7], [y - 5, y + 5])
        page.ax.plot(
            *ends,
            color=tint,
            linewidth=(mark.size or 1.6) * page.scale,
            linestyle=DASHES.get(mark.style, "-"),
            solid_capstyle="butt",
        )


def mark_entries(marks: list[Mark]) -> list[KeyEntry]:
    return [
        [KeyPart(18, partial(_sample, mark)), *(words(key, "ink") for key in mark.keys), words(mark.name)]
        for mark in marks
    ]


def bottleneck_entry() -> KeyEntry:
    return mark_entries([Mark("rule", [], colour=ALERT, size=2.5, name="bottleneck")])[0]


def grid_entries(grid: ChartGrid) -> list[KeyEntry]:
    entries = mark_entries([*grid.legend, *grid.keys])
    if bar := grid.colour_bar:

        def gradient(page: Page, x: float, y: float) -> None:
            pixels = LinearSegmentedColormap.from_list("", bar.colours)(np.linspace(0, 1, 64))[None]
            page.ax.imshow(pixels, extent=(x, x + 70, y + 4, y - 4), aspect="auto", interpolation="none")

        entries.insert(0, [words(bar.title), words(bar.low), KeyPart(75, gradient), words(bar.high)])
    return entries


def _stroke(width: float, page: Page, x: float, y: float) -> None:
    # Snapped to pixels, a thin one can vanish.
    page.ax.add_patch(Rectangle((x, y - width / 2), 18, width, facecolor=paint("arrow"), linewidth=0, snap=False))


def _disc(radius: float, page: Page, x: float, y: float) -> None:
    page.ax.add_patch(Circle((x + radius, y), radius, fill=False, edgecolor=paint("muted"), linewidth=0.8 * page.scale))


def key_entries(widths: SizeLegend, areas: SizeLegend) -> list[KeyEntry]:
    strokes = [piece for size, text in widths.samples for piece in (KeyPart(22, partial(_stroke, size)), words(text))]
    discs = [
        piece for size, text in areas.samples for piece in (KeyPart(2 * size + 4, partial(_disc, size)), words(text))
    ]
    return [[words(key.title), *pieces] for key, pieces in ((widths, strokes), (areas, discs))]


class Legend:
    def __init__(self, entries: list[KeyEntry], width: float, line: float = _LINE) -> None:
        self._placed: list[tuple[KeyPart, float, float]] = []
        x, self.height = width, 0.0
        for entry in entries:
            whole = sum(piece.width for piece in entry)
            for at, piece in enumerate(entry):
                if x + (piece.width if at else whole) > width:
                    x, self.height = 6.0, self.height + line
                self._placed.append((piece, x, self.height - line / 2))
                x += piece.width
            x += 10

    def draw(self, page: Page, top: float, left: float = 0) -> None:
        for piece, x, y in self._placed:
            piece.draw(page, left + x, top + y)
