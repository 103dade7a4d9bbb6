"""The dominant paths of a milestoning model's three graphs, together on the network of anchors."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from .._base.labels import refuse_overlap
from .._base.units import format_rate, format_time
from ..errors import InputError
from ..markov.milestone_graphs import KINDS
from ..markov.milestoning import Milestoning
from ..tpt.dominant import GraphPath
from ..tpt.pathways import route_text
from .chart import Axis, Chart, Mark
from .chart_grid import ChartGrid, Panel
from .style import colour, shortened

KIND_NAMES = {"anchor": "Anchor flux", "milestone": "Milestone flux", "rate": "Local rates"}
_STYLES = {"anchor": (0, ""), "milestone": (2, "dotted"), "rate": (5, "dashed")}


def anchor_spots(stones: Milestoning) -> dict[Any, complex]:
    """Within the unit square."""
    import networkx

    graph = networkx.Graph(pair for pair in stones.milestones.tolist() if pair[0] != pair[1])
    positions = stones.positions or networkx.kamada_kawai_layout(graph)
    points = np.array(list(positions.values()))
    points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12)
    return dict(zip(positions, (points @ [1, 1j]).tolist(), strict=True))


def _line(points: list[complex], **style: Any) -> Mark:
    return Mark("line", [point.real for point in points], [point.imag for point in points], **style)


def _grid(
    stones: Milestoning, spots: dict[Any, complex], paths: dict[str, GraphPath], summary: str, size: tuple[float, float]
) -> ChartGrid:
    gap = complex(np.nan, np.nan)
    ordered = {frozenset(pair): pair for pair in stones.milestones.tolist()}.values()
    marks = [_line([point for a, b in ordered for point in (spots[a], spots[b], gap)], colour="arrow", size=0.7)]
    legend, findings = [], [("", summary)]
    for lane, (kind, path) in enumerate(paths.items()):
        tint, style = colour(_STYLES[kind][0]), _STYLES[kind][1]
        points = []
        for step in pairwise(path.states):
            start, stop = (spots[anchor] for anchor in step)
            on_screen = complex((stop - start).real * size[0], (stop - start).imag * size[1]) or 1
            aside = 1j * on_screen / abs(on_screen) * 8 * (lane - (len(paths) - 1) / 2)
            shift = complex(aside.real / size[0], aside.imag / size[1])
            points += [start + shift, stop + shift, gap]
            if step == path.bottleneck:
                neck = start + shift + (stop - start) * (0.38 + 0.12 * lane)
        marks += [
            _line(points, colour=tint, style=style, size=3),
            Mark("dots", [neck.real], [neck.imag], colour=tint, style="hollow", size=5),
        ]
        legend.append(Mark("line", [], colour=tint, style=style, name=KIND_NAMES[kind]))
        neck_text = f"bottleneck {route_text(path.bottleneck)}, {format_rate(path.weight, stones.unit)}"
        findings.append(("", f"{KIND_NAMES[kind]}: {route_text(path.states)}; {neck_text}."))
    ends = {path[at]: role for path in paths.values() for at, role in ((0, " (source)"), (-1, " (sink)"))}
    on_path = {anchor for path in paths.values() for anchor in path}
    x, y = [spot.real for spot in spots.values()], [spot.imag for spot in spots.values()]
    names = [shortened(str(anchor)) + ends.get(anchor, "") for anchor in spots]
    marks.append(Mark("dots", x, y, colour="muted", size=7 if len(spots) <= 30 else 4, tips=names))
    shown = [name if len(spots) <= 40 or anchor in on_path else "" for anchor, name in zip(spots, names, strict=True)]
    marks.append(Mark("text", x, [value - 0.02 for value in y], style="below", tips=shown))
    chart = Chart(Axis("", -0.12, 1.12, []), Axis("", -0.15, 1.08, []), marks, grid=False, pickable=True)
    legend.append(Mark("dots", [], style="hollow", name="bottleneck"))
    return ChartGrid([Panel("Anchor network", chart)], "Click an anchor to make it the sink.", findings, legend)


def usual_anchors(stones: Milestoning) -> tuple[Any, Any]:
    if not isinstance(stones, Milestoning) or stones.anchors is None:
        raise InputError("This view needs a Milestoning model whose milestones are pairs of anchors.")
    anchors = stones.anchors.tolist()
    return stones.usual_ends or (anchors[0], anchors[-1])


def anchor_of(stones: Milestoning, given: Any, end: str) -> Any:
    """An anchor; or of a milestone, the anchor on the side of this end."""
    anchors = stones.anchor_labels
    assert anchors is not None
    if isinstance(given, tuple) and given in stones.labels.index:
        given = given[end == "sink"]
    return anchors.values.tolist()[anchors.rows([given], end)[0]]


def paths_of(stones: Milestoning, source: Any, sink: Any, kind: str) -> dict[str, GraphPath]:
    refuse_overlap([source] if source == sink else [])
    return {each: stones.path(source, sink, each) for each in KINDS if kind in (each, "all")}


def dominant_paths_scene(
    stones: Milestoning, spots: dict[Any, complex], source: Any, sink: Any, kind: str, size: tuple[float, float]
) -> ChartGrid:
    paths = paths_of(stones, source, sink, kind)
    summary = f"The mean first passage time is {format_time(stones.mfpt(source, sink), stones.unit)}"
    if stones.runs is not None:
        ends = stones.sample(60).mfpt(source, sink)
        summary += " (95%: " + " to ".join(format_time(end, stones.unit) for end in ends) + ")"
    return _grid(stones, spots, paths, f"{summary}.", size)
