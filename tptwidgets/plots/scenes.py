"""Any scene as a figure."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from ..errors import InputError
from ..scenes.chart_grid import ChartGrid
from .chart_grids import draw_chart_grid, is_stacked
from .networks import draw_network
from .page import Page


def figure_of(make_scene: Callable[[tuple[float, float]], Any], page: Page | None = None) -> Figure:
    """`make_scene` gets the room that there is."""
    page = page or Page()
    scene = make_scene(page.room)
    if not isinstance(scene, ChartGrid):
        return draw_network(page, scene)
    if not scene.panels:
        raise InputError(" ".join([scene.hint, *(text for _, text in scene.findings)]).strip())
    if page.panel is not None or is_stacked(page):
        # Each chart then gets the page's whole width, and can spell more out.
        scene = make_scene((page.room[0] / max(panel.box[2] for panel in scene.panels), page.room[1]))
    return draw_chart_grid(page, scene)
