"""The picture of a flux network of up to a few dozen states."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._base.matrices import entry_rows
from ..._base.results import percent
from ..._base.types import Array, Floats
from ...tpt.network import Flux
from ...tpt.pathways import Pathways
from ...tpt.traps import trap_rows
from ..style import FONT, SMALL_FONT, NodeStyle, labels_of, text_width
from .arrows import Arrows, arrows, share_text
from .placement import AXIS_HEIGHT, Boxes, Links, Memory, Placement, place
from .routing import Rectangle, Router

#: Larger networks are drawn as a cloud.
MOST_NODES = 64
NECK = 14
_MOST_LABELLED_EDGES = 20
_SMALLEST_RADIUS = 3.5
_LINE = 14.0


@dataclass(frozen=True)
class Node:
    id: str
    group: str
    title: str
    tip: str
    #: Drawn below the node.
    label: str
    #: Drawn above it: "source", "sink", "trap" or nothing.
    tag: str
    x: float
    y: float
    r: float
    colour: str
    #: On none of the pathways shown.
    faded: bool


@dataclass(frozen=True)
class Edge:
    tail: str
    head: str
    #: x and y in turn. The arrowhead runs from the last point to `tip`.
    points: list[float]
    tip: tuple[float, float]
    width: float
    text: str
    label: str
    label_at: tuple[float, float] | None
    #: Whether it limits the strongest pathway. It is then crossed by a bar at the point `NECK`.
    bottleneck: bool
    #: In a crowded picture, the weak arrows recede.
    opacity: float


@dataclass(frozen=True)
class SizeLegend:
    """A legend entry: sample sizes and what they stand for."""

    title: str
    samples: list[tuple[float, str]]


@dataclass(frozen=True)
class Ruler:
    title: str
    y: float
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class NetworkScene:
    width: float
    height: float
    nodes: list[Node]
    edges: list[Edge]
    ruler: Ruler
    widths: SizeLegend
    areas: SizeLegend
    kind: str = "network"


def role_tags(flux: Flux, styles: list[NodeStyle]) -> list[str]:
    """The ends and the traps are tagged. Only macrostates are called traps."""
    tags = ["" if role == "intermediate" else role for role in flux.roles()]
    for row in trap_rows(flux) if any(style.id == style.group for style in styles) else ():
        tags[row] = "trap"
    return tags


def arrow_widths(shown: Arrows, thickest: float, top: float | None = None) -> tuple[Floats, SizeLegend]:
    """`top` is the value that gets the thickest arrow: by default, the largest."""
    top = top or (float(shown.values.max()) if len(shown.values) else 1.0)
    key = SizeLegend(shown.legend, [(thickest * value / top, shown.short(value)) for value in round_samples(top)])
    return np.maximum(thickest * shown.values / top, 0.9), key


def network_scene(
    pathways: Pathways,
    styles: list[NodeStyle],
    quantity: str | Arrows,
    size: tuple[float, float],
    memory: Memory,
    tags: list[str] | None = None,
    top: float | None = None,
) -> NetworkScene:
    flux = pathways.network
    n, populations = len(styles), flux.populations
    largest = float(np.clip(0.16 * np.sqrt(size[0] * size[1] / n), 11, 26))
    radii = np.maximum(largest * np.sqrt(populations / populations.max()), _SMALLEST_RADIUS)
    labels = labels_of(styles)
    tags = tags or [
        "off" if style.off and tag in ("", "trap") else tag
        for tag, style in zip(role_tags(flux, styles), styles, strict=True)
    ]
    halves = (
        np.array([[text_width(label), text_width(tag, SMALL_FONT)] for label, tag in zip(labels, tags, strict=True)])
        / 2
    )
    boxes = Boxes(np.maximum(radii + 3, halves.max(axis=1)), radii + 3 + _LINE * (halves[:, 1] > 0), radii + 3 + _LINE)

    ids = [style.id for style in styles]
    spots = place(ids, flux.forward_committor, boxes, strong_links(flux), size, memory)
    on_path = np.isin(np.arange(n), pathways.routes.nodes)
    nodes = [
        Node(
            style.id, style.group, f"{style.title}, {describe(flux, row)}{', ' + tags[row] if tags[row] else ''}",
            "\n".join(filter(None, (style.name, describe(flux, row), style.detail))), labels[row], tags[row],
            round(float(spots.x[row]), 1), round(float(spots.y[row]), 1), round(float(radii[row]), 1),
            style.colour, tags[row] == "off" or not (on_path[row] or tags[row]),
        )
        for row, style in enumerate(styles)
    ]  # fmt: skip

    shown = arrows(pathways, quantity) if isinstance(quantity, str) else quantity
    strokes, widths = arrow_widths(shown, 8.0 if n <= 20 else 5.5, top)
    room = (spots.width, spots.height - AXIS_HEIGHT)
    steps = np.concatenate([shown.tails, shown.heads, shown.values, strokes]).tobytes()
    key = (*nodes, steps, shown.legend, shown.bottleneck, flux.total_flux, flux.unit, room)
    edges = memory.routes.get(key, lambda: route_edges(nodes, shown, strokes, *room))
    peak = float(populations.max())
    areas = SizeLegend(
        population_title(flux),
        [(largest * np.sqrt(value / peak), share_text(value)) for value in round_samples(peak / 5)[:1]],
    )
    return NetworkScene(spots.width, spots.height, nodes, edges, committor_ruler(spots), widths, areas)


def population_title(flux: Flux) -> str:
    return "Share of the wait" if flux.process.one_way else "Population"


def describe(flux: Flux, row: int) -> str:
    held = percent(flux.populations[row])
    return f"{population_title(flux).lower()} {held}, committor {flux.forward_committor[row]:.2f}"


def round_samples(top: float) -> list[float]:
    """A round number up to `top`, and a fifth or so of it."""
    power = 10.0 ** np.floor(np.log10(top))
    first = max(step for step in (1, 2, 5) if step * power <= top * (1 + 1e-9))
    return [first * power, (0.5 if first == 2 else first / 5) * power]


def strong_links(flux: Flux) -> Links:
    """Chosen from the net flux alone, so that neither the fraction nor the quantity moves a node."""
    net = flux.net
    order = np.argsort(-net.data, kind="stable")[: 2 * len(flux.states) + 4]
    return Links(entry_rows(net)[order], net.indices[order], np.sqrt(net.data[order] / net.data.max()))


def committor_ruler(spots: Placement) -> Ruler:
    knots, positions = spots.axis
    even = np.allclose((positions - positions[0]) / np.ptp(positions), knots)
    values = (0, 1, 0.5, 0.25, 0.75) if even else (0, 1, 0.5, 0.1, 0.9, 0.3, 0.7, 0.01, 0.99, 0.2, 0.4, 0.6, 0.8)
    ticks: list[tuple[float, str]] = []
    for value in values:
        x = round(float(np.interp(value, knots, positions)), 1)
        if all(abs(x - other) > 30 for other, _ in ticks):
            ticks.append((x, f"{value:g}"))
    return Ruler(
        "Committor q⁺" + ("" if even else " (stretched where crowded)"), spots.height - AXIS_HEIGHT + 4, sorted(ticks)
    )


def text_boxes(node: Node) -> list[Rectangle]:
    half, tag_half = text_width(node.label) / 2, text_width(node.tag, SMALL_FONT) / 2
    boxes = [(node.x - half, node.y + node.r + 3, node.x + half, node.y + node.r + 3 + FONT + 1)]
    if node.tag:
        boxes.append((node.x - tag_half, node.y - node.r - 4 - FONT, node.x + tag_half, node.y - node.r - 4))
    return boxes


def head_length(width: float) -> float:
    return 5.5 + 1.1 * width


def route_edges(nodes: list[Node], shown: Arrows, widths: Floats, width: float, height: float) -> list[Edge]:
    centres, radii = np.array([complex(node.x, node.y) for node in nodes]), np.array([node.r for node in nodes])
    texts = [text_boxes(node) for node in nodes]
    router = Router(centres, radii, texts, width, height)
    pairs = list(zip(shown.tails.tolist(), shown.heads.tolist(), strict=True))
    present = set(pairs)
    curves = [
        router.trimmed(router.curve(tail, head, two_way=(head, tail) in present), tail, head, head_length(thick))
        for (tail, head), thick in zip(pairs, widths.tolist(), strict=True)
    ]
    taken = [box for boxes in texts for box in boxes]
    taken += [(node.x - node.r, node.y - node.r, node.x + node.r, node.y + node.r) for node in nodes]
    taken += [(tip.real - 5, tip.imag - 5, tip.real + 5, tip.imag + 5) for _, tip in curves[:_MOST_LABELLED_EDGES]]
    necks = [points[NECK] for (points, _), pair in zip(curves, pairs, strict=True) if pair == shown.bottleneck]
    taken += [(at.real - 5, at.imag - 7, at.real + 5, at.imag + 7) for at in necks]
    all_points = np.array([points for points, _ in curves])
    most_labelled = _MOST_LABELLED_EDGES if len(pairs) <= 40 else 8

    edges = []
    for rank, ((tail, head), (points, tip), value) in enumerate(zip(pairs, curves, shown.values.tolist(), strict=True)):
        label = shown.short(value)
        at = _label_spot(label, rank, all_points, taken, (width, height)) if rank < most_labelled else None
        flat = np.column_stack([points.real, points.imag]).round(1).ravel().tolist()
        text = f"{nodes[tail].label} → {nodes[head].label}: {shown.long(value)}"
        tip_at = (round(tip.real, 1), round(tip.imag, 1))
        edges.append(
            Edge(
                nodes[tail].id,
                nodes[head].id,
                flat,
                tip_at,
                round(float(widths[rank]), 2),
                text,
                label,
                at,
                (tail, head) == shown.bottleneck,
                1.0
                if len(pairs) <= 30 or (tail, head) == shown.bottleneck
                else round(float(np.clip(3 * value / shown.values[0], 0.2, 1)), 2),
            )
        )
    return edges


def _label_spot(
    label: str, rank: int, curves: Array, taken: list[Rectangle], size: tuple[float, float]
) -> tuple[float, float] | None:
    """The place on curve `rank` that is free, near its middle and away from other curves. It is added to `taken`."""
    spots = curves[rank, 3:-2]
    across, up = text_width(label, SMALL_FONT) / 2 + 3, SMALL_FONT / 2 + 2
    xs, ys, (left, top, right, bottom) = spots.real, spots.imag, np.array(taken).T[:, :, None]
    clash = ((xs + across > left) & (xs - across < right) & (ys + up > top) & (ys - up < bottom)).any(axis=0)
    clash |= (xs < across) | (xs > size[0] - across) | (ys < up) | (ys > size[1] - up)
    if clash.all():
        return None
    others = np.concatenate([curves[:rank], curves[rank + 1 :]]).reshape(-1, 1)
    clearance = np.sqrt(((xs - others.real) ** 2 + (ys - others.imag) ** 2).min(axis=0, initial=22**2))
    best = spots[np.where(clash, -np.inf, clearance - np.abs(np.arange(len(spots)) - 7)).argmax()]
    x, y = round(float(best.real), 1), round(float(best.imag), 1)
    taken.append((x - across, y - up, x + across, y + up))
    return x, y
