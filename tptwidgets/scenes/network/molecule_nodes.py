"""The flux network with room for a molecule at each node, and its traps set apart in a band below."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...tpt.pathways import Pathways
from ..style import NodeStyle, labels_of, text_width
from .arrows import arrows, share_text
from .placement import AXIS_HEIGHT, Boxes, Links, Memory, place
from .scene import (
    MOST_NODES,
    NetworkScene,
    Node,
    SizeLegend,
    arrow_widths,
    committor_ruler,
    population_title,
    role_tags,
    route_edges,
    strong_links,
)

_THICKEST = 7.0
#: The room for a label or a tag, and for an arrow between two nodes.
_LINE, _ARROW = 17.0, 13.0


@dataclass(frozen=True)
class MoleculeNodesScene(NetworkScene):
    #: The top and bottom of the band of traps, if there are any.
    band: tuple[float, float] | None = None


def molecule_nodes_scene(
    pathways: Pathways, styles: list[NodeStyle], quantity: str, size: tuple[float, float], memory: Memory
) -> MoleculeNodesScene:
    flux, n = pathways.network, len(styles)
    if n > MOST_NODES:
        raise InputError(f"Molecules can be drawn at up to {MOST_NODES} nodes, and there are {n:,}. Use macrostates.")
    radius = float(np.clip(0.24 * np.sqrt(size[0] * size[1] / n), 20, 60))
    labels = [f"{name} · {share_text(share)}" for name, share in zip(labels_of(styles), flux.populations, strict=True)]
    tags = np.array(role_tags(flux, styles))
    halves = np.maximum([text_width(label) / 2 for label in labels], radius + _ARROW)
    traps = np.flatnonzero(tags == "trap")
    tags[traps] = ""  # their band says it
    kept, links = np.setdiff1d(np.arange(n), traps), strong_links(flux)
    own = np.isin(links.tails, kept) & np.isin(links.heads, kept)
    links = Links(np.searchsorted(kept, links.tails[own]), np.searchsorted(kept, links.heads[own]), links.weights[own])
    above = np.array([radius + (_LINE if tags[row] else _ARROW / 2) for row in kept])
    boxes = Boxes(halves[kept], above, np.full(len(kept), radius + _LINE + _ARROW / 2))
    # Heights found for small discs don't suit these, but those that the user chose are kept.
    memory = Memory(dragged=memory.dragged, widens=False)
    room = (size[0], size[1] * (1.6 if size[0] < 1.5 * size[1] and len(kept) > 5 else 1.1 if len(traps) else 1.3))
    room = (room[0], min(room[1], len(kept) * max(70.0, 1.7 * radius)))
    spots = place([styles[row].id for row in kept], flux.forward_committor[kept], boxes, links, room, memory)

    x, y = np.clip(np.interp(flux.forward_committor, *spots.axis), halves, spots.width - halves), np.zeros(n)
    x[kept], y[kept] = spots.x, spots.y
    top, pitch, ends = spots.height - AXIS_HEIGHT + 2, 2 * radius + _LINE + 6, [-np.inf] * len(traps)
    for row in traps[np.argsort(x[traps], kind="stable")]:
        line = next(line for line, end in enumerate(ends) if end <= x[row] - halves[row])
        ends[line], y[row] = x[row] + halves[row], top + _LINE + line * pitch + radius
    depth = _LINE + pitch * np.isfinite(ends).sum() if len(traps) else 0
    spots = replace(spots, height=spots.height + depth)

    nodes = [
        Node(
            style.id,
            style.group,
            style.title,
            "",
            labels[row],
            tags[row],
            x[row],
            y[row],
            radius,
            style.colour,
            style.off,
        )
        for row, style in enumerate(styles)
    ]
    shown = arrows(pathways, quantity)
    widths, key = arrow_widths(shown, _THICKEST)
    edges = route_edges(nodes, shown, widths, spots.width, spots.height - AXIS_HEIGHT)
    areas, band = (
        SizeLegend(f"Below each state: its {population_title(flux).lower()}", []),
        (top, top + depth) if depth else None,
    )
    return MoleculeNodesScene(spots.width, spots.height, nodes, edges, committor_ruler(spots), key, areas, band=band)
