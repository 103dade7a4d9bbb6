"""Any scene as a figure."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from ..errors import InputError
from ..scenes.chart_grid import ChartGrid
from .chart_grids import draw_chart_grid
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
    return draw_chart_grid(page, scene)
