"""Molecules in figures."""

from __future__ import annotations

import io
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.patches import Circle

from .._base.results import percent
from ..scenes.molecule.sketch import Sketch
from ..scenes.style import fitted
from .page import Page


def common_reach(sketches: Iterable[Sketch | None]) -> float:
    """Molecules are drawn to one scale, so that a compact one looks compact."""
    return max((sketch.reach for sketch in sketches if sketch is not None), default=1.0)


def draw_molecule(page: Page, sketch: Sketch, x: float, y: float, radius: float, reach: float) -> None:
    if sketch.snapshot is not None:
        pixels = imread(io.BytesIO(sketch.snapshot))
        rows, columns = np.nonzero(pixels[..., 3] > 0.05)
        if len(rows):
            middle = np.array([columns.min() + columns.max(), rows.min() + rows.max()]) / 2
            scale = radius * sketch.reach / reach / (np.hypot(columns - middle[0], rows - middle[1]).max() + 1)
            crop = pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
            down, across = scale * np.array(crop.shape[:2]) / 2
            extent = (x - across, x + across, y + down, y - down)
            page.ax.imshow(crop, extent=extent, aspect="auto", interpolation="none", zorder=4)
        return
    if sketch.faces is not None:
        # An unfolded chain would leave the folded one too small to read, so the scales meet half way.
        zoom = radius / np.sqrt(reach * sketch.reach) * np.array([1, -1])
        traces, (corners, tints) = [(x, y) + line * zoom for line in sketch.ensemble], sketch.faces
        others = LineCollection(traces, colors="#9AA3AD", linewidths=0.45 * page.scale, alpha=0.55, zorder=4)
        page.ax.add_collection(others).set_clip_path(Circle((x, y), radius + 1, transform=page.ax.transData))
        faces = list((x, y) + corners * zoom)
        page.ax.add_collection(PolyCollection(faces, facecolors=tints, edgecolors=tints, linewidths=0.2, zorder=4))
        return
    scale = radius / reach
    width = max(sketch.width * scale, 0.7) * page.scale
    lines, colours, widths = [], [], []
    for stroke in sketch.strokes:
        points = (x, y) + stroke.points * (scale, -scale)
        # A white rim on the middle of each stroke shows which is in front, and leaves the joints whole.
        lines += [points.mean(axis=0) + 0.25 * (points - points.mean(axis=0)), *pairwise(points)]
        colours += [(1.0, 1.0, 1.0), *map(tuple, stroke.colours)]
        widths += [1.6 * width] + [width] * len(stroke.colours)
    page.ax.add_collection(LineCollection(lines, colors=colours, linewidths=widths, capstyle="round", zorder=4))


def draw_ringed_molecule(
    page: Page, sketch: Sketch | None, colour: str, x: float, y: float, radius: float, reach: float
) -> Circle:
    """A molecule in a ring of its state's colour; or, with none, a disc."""
    ring = Circle((x, y), radius - 1, facecolor="white", edgecolor=colour, linewidth=2 * page.scale, zorder=3)
    if sketch is None:
        ring.set_facecolor(colour)
    else:
        draw_molecule(page, sketch, x, y, radius - 3, reach)
    page.ax.add_patch(ring)
    return ring


def draw_gallery(page: Page, entries: list[tuple[str, float, str, Sketch | None]]) -> Figure:
    """Each entry is a name, a population, a colour and a molecule."""
    rows = -(-len(entries) // max(int(page.width // 110), 1))
    columns = -(-len(entries) // rows)
    cell, reach = page.width / columns, common_reach(entry[3] for entry in entries)
    radius = min(0.42 * cell, 70)
    page.open(page.width, rows * (2 * radius + 42))
    for at, (name, population, colour, sketch) in enumerate(entries):
        x, y = cell * (at % columns + 0.5), (at // columns) * (2 * radius + 42) + radius + 4
        draw_ringed_molecule(page, sketch, colour, x, y, radius, reach)
        page.text(x, y + radius + 11, fitted(name, cell - 4), ha="center")
        page.text(x, y + radius + 25, percent(population), colour="muted", ha="center")
    return page.figure
