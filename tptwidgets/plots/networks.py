"""Flux networks, drawn by matplotlib."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

from ..scenes.molecule.sketch import Sketch
from ..scenes.network.cloud import CloudScene
from ..scenes.network.molecule_nodes import MoleculeNodesScene
from ..scenes.network.scene import NECK, Edge, NetworkScene, Node, Ruler
from ..scenes.style import FONT
from .legend import Legend, bottleneck_entry, key_entries
from .molecules import common_reach, draw_ringed_molecule
from .page import ALERT, BACKING, Page, paint


def _draw_ruler(page: Page, ruler: Ruler) -> None:
    places = [x for x, _ in ruler.ticks]
    page.ax.vlines(places, 4, ruler.y, color=paint("faint"), linewidth=0.8 * page.scale, zorder=0)
    page.ax.plot([places[0], places[-1]], [ruler.y] * 2, color=paint("arrow"), linewidth=0.8 * page.scale)
    for x, text in ruler.ticks:
        page.text(x, ruler.y + 9, text, colour="muted", ha="center")
    page.text((places[0] + places[-1]) / 2, ruler.y + 24, ruler.title, 11, ha="center")


def _draw_edge(page: Page, edge: Edge) -> None:
    points, tip, tint = (
        np.reshape(edge.points, (-1, 2)) @ [1, 1j],
        complex(*edge.tip),
        to_rgba(paint("arrow"), edge.opacity),
    )
    page.ax.plot(
        points.real, points.imag, color=tint, linewidth=edge.width * page.scale, solid_capstyle="butt", zorder=1
    )
    aside = 1j * (tip - points[-1]) / (abs(tip - points[-1]) or 1) * (2.2 + 0.85 * edge.width)
    corners = [(corner.real, corner.imag) for corner in (tip, points[-1] + aside, points[-1] - aside)]
    page.ax.add_patch(Polygon(corners, facecolor=tint, linewidth=0, zorder=1))
    if edge.bottleneck:
        along = points[NECK + 1] - points[NECK]
        bar = points[NECK] + np.array([-1j, 1j]) * along / (abs(along) or 1) * (edge.width / 2 + 4)
        page.ax.plot(bar.real, bar.imag, color=ALERT, linewidth=2.5 * page.scale, solid_capstyle="butt", zorder=2)
    if edge.label_at is not None:
        page.text(*edge.label_at, edge.label, ha="center", bbox=BACKING)


def _draw_disc(page: Page, node: Node) -> None:
    style = {"facecolor": node.colour, "edgecolor": paint("ink"), "linewidth": 0.5 * page.scale}
    page.ax.add_patch(
        Circle((node.x, node.y), node.r, alpha=0.4 if node.faded else 1, zorder=3, gid=f"node-{node.id}", **style)
    )


def _draw_cloud(page: Page, scene: CloudScene) -> None:
    points = np.column_stack([scene.x, scene.y])
    lines = np.stack([points[scene.tails], points[scene.heads]], axis=1)
    shades = [(0.5, 0.5, 0.5, alpha) for alpha in np.clip(scene.thickness / 3, 0.03, 0.7)]
    page.ax.add_collection(
        LineCollection(list(lines), colors=shades, linewidths=np.maximum(scene.thickness, 0.6) * page.scale)
    )
    tints = [scene.colours[group] for group in scene.group_of]
    page.ax.scatter(scene.x, scene.y, (2 * scene.r * page.scale) ** 2, tints, linewidths=0, zorder=3)


def draw_network(page: Page, scene: NetworkScene | CloudScene, sketches: Sequence[Sketch | None] = ()) -> Figure:
    page.chosen([])
    entries = key_entries(scene.widths, scene.areas)
    if isinstance(scene, NetworkScene) and any(edge.bottleneck for edge in scene.edges):
        entries.append(bottleneck_entry())
    legend = Legend(entries, scene.width, max([19, *(2 * radius + 3 for radius, _ in scene.areas.samples)]))
    page.open(scene.width, scene.height + legend.height)
    _draw_ruler(page, scene.ruler)
    if isinstance(scene, MoleculeNodesScene) and scene.band is not None:
        top, bottom = scene.band
        page.ax.add_patch(Rectangle((2, top), scene.width - 4, bottom - top, color="#F4F1EC", linewidth=0, zorder=-1))
        page.text(8, top + 9, "Traps: populated, but off the main routes", colour="muted")
    if isinstance(scene, CloudScene):
        _draw_cloud(page, scene)
    else:
        for edge in scene.edges:
            _draw_edge(page, edge)
        for row, node in enumerate(scene.nodes):
            if sketches:
                ring = draw_ringed_molecule(
                    page, sketches[row], node.colour, node.x, node.y, node.r, common_reach(sketches)
                )
                ring.set_gid(f"node-{node.id}")
            else:
                _draw_disc(page, node)
            page.text(
                node.x,
                node.y + node.r + 10,
                node.label,
                FONT,
                "muted" if node.faded else "ink",
                ha="center",
                bbox=BACKING,
            )
            if node.tag:
                tint = ALERT if node.tag == "trap" else "muted"
                page.text(node.x, node.y - node.r - 10, node.tag, colour=tint, ha="center", bbox=BACKING)
    legend.draw(page, scene.height)
    page.ax.set(xlim=(0, page.width), ylim=(page.height, 0))
    return page.finished("", [])
