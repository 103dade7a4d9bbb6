"""A milestoning model on its anchors: dominant paths, the next best, their certainty, and the milestones themselves."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.labels import refuse_overlap
from .._base.results import counted
from .._base.units import format_rate, format_time
from ..errors import InputError
from ..markov.milestone_graphs import KINDS, GraphKind
from ..markov.milestoning import Milestoning
from ..tpt.dominant import GraphPath
from ..tpt.pathways import route_text
from .chart import Axis, Chart, Mark
from .chart_grid import ChartGrid, Panel
from .style import colour, shortened

KIND_NAMES = {"anchor": "Anchor flux", "milestone": "Milestone flux", "rate": "Local rates"}
SHOWS = {"paths": "Dominant paths", "next": "Next-best paths", "certainty": "Certainty", "milestones": "Milestones"}
_GAP, _MOST_ARROWS = complex(np.nan, np.nan), 150
_NECK = Mark("dots", [], style="hollow", name="bottleneck")
#: Marks, findings and a legend.
Drawn = tuple[list[Mark], list[tuple[str, str]], list[Mark]]
_STYLES = {"anchor": (0, ""), "milestone": (2, "dotted"), "rate": (5, "dashed")}


def anchor_spots(*models: Milestoning) -> dict[Any, complex]:
    """Within the unit square."""
    import networkx

    graph = networkx.Graph(pair for stones in models for pair in stones.milestones.tolist() if pair[0] != pair[1])
    positions = {anchor: place for stones in models for anchor, place in (stones.positions or {}).items()}
    positions = positions if positions.keys() >= set(graph) else networkx.kamada_kawai_layout(graph)
    points = np.array(list(positions.values()))
    spans = np.ptp(points, axis=0)
    points = np.where(spans > 1e-9 * spans.max(), (points - points.min(axis=0)) / np.maximum(spans, 1e-300), 0.5)
    return dict(zip(positions, (points @ [1, 1j]).tolist(), strict=True))


class _AnchorMap:
    """Draws between the anchors. Offsets are in pixels of a chart of this size."""

    def __init__(self, stones: Milestoning, size: tuple[float, float], spots: dict[Any, complex]) -> None:
        self.stones, self.spots, self._size = stones, spots, (size[0] / 1.4, size[1] / 1.4)

    def moved(self, point: complex, direction: complex, pixels: complex) -> complex:
        """The real part of `pixels` goes along the direction, and the imaginary part to its left."""
        on_screen = complex(direction.real * self._size[0], direction.imag * self._size[1]) or 1
        step = pixels * on_screen / abs(on_screen)
        return point + complex(step.real / self._size[0], step.imag / self._size[1])

    def arrows(self, steps: Iterable[tuple[complex, complex]], aside: float, clear: float, **style: Any) -> Mark:
        points = [
            point
            for start, stop in steps
            for point in (
                self.moved(start, stop - start, 0.6 * clear + 1j * aside),
                self.moved(stop, stop - start, -clear + 1j * aside),
                _GAP,
            )
        ]
        return _mark("arrows", points, **style)

    def along(self, edges: Iterable[Sequence[Any]], aside: float, **style: Any) -> Mark:
        return self.arrows(((self.spots[a], self.spots[b]) for a, b in edges), aside, 17, **style)

    def on_edge(self, edge: Sequence[Any], share: float, aside: float) -> complex:
        start, stop = (self.spots[anchor] for anchor in edge)
        return self.moved(start + (stop - start) * share, stop - start, 1j * aside)

    def chart(self, marks: list[Mark], ends: tuple[Any, Any], named: Collection[Any] = (), title: str = "") -> Chart:
        spots, roles = self.spots, dict(zip(ends, (" (source)", " (sink)"), strict=True))
        edges = {frozenset(pair): pair for pair in self.stones.milestones.tolist()}.values()
        names = [shortened(str(anchor)) + roles.get(anchor, "") * (not title) for anchor in spots]
        shown = [name * (len(spots) <= 40 or anchor in named) for anchor, name in zip(spots, names, strict=True)]
        marks = [
            _mark("line", [point for a, b in edges for point in (spots[a], spots[b], _GAP)], colour="arrow", size=0.7),
            *marks,
            _mark("dots", spots.values(), colour="muted", size=7 if len(spots) <= 30 else 4, tips=names),
            *(_label(spot, text, bool(title)) for spot, text in zip(spots.values(), shown, strict=True) if text),
        ]
        aside = 0.12 if title else 0.2
        return Chart(
            Axis("", -aside, 1 + aside, []), Axis("", -0.15, 1.13, []), marks, title, grid=False, pickable=True
        )


def _mark(kind: str, points: Iterable[complex], **style: Any) -> Mark:
    listed = list(points)
    return Mark(kind, [point.real for point in listed], [point.imag for point in listed], **style)


def _label(spot: complex, text: str, narrow: bool) -> Mark:
    """Away from the middle, where the arrows are."""
    if abs(spot.real - 0.5) > 0.4 and not narrow:
        return _mark("text", [spot + 0.01 * np.sign(spot.real - 0.5)], style="before" * (spot.real < 0.5), tips=[text])
    return _mark("text", [spot + (0.085j if spot.imag > 0.5 else -0.085j)], style="centred", tips=[text])


def _lanes(canvas: _AnchorMap, paths: list[tuple[Sequence[Any], Mark]]) -> list[Mark]:
    """Side by side, each in the style of its legend entry."""
    marks, gap = [], min(8, 26 / len(paths))
    for lane, (path, key) in enumerate(paths):
        aside = gap * (lane - (len(paths) - 1) / 2)
        marks.append(canvas.along(pairwise(path), aside, colour=key.colour, style=key.style, size=key.size))
        if isinstance(path, GraphPath):
            neck = canvas.on_edge(path.bottleneck, 0.38 + 0.24 * lane / max(len(paths) - 1, 1), aside)
            marks.append(_mark("dots", [neck], colour=key.colour, style="hollow", size=4.5))
    return marks


def _described(stones: Milestoning, title: str, path: GraphPath) -> tuple[str, str]:
    neck = f"bottleneck {route_text(path.bottleneck)}, {format_rate(path.weight, stones.unit)}"
    return "", f"{title}: {route_text(path.states)}; {neck}."


def _dominant(canvas: _AnchorMap, source: Any, sink: Any, kind: str) -> Drawn:
    stones, paths = canvas.stones, paths_of(canvas.stones, source, sink, kind)
    keys = [
        Mark("line", [], colour=colour(_STYLES[own][0]), style=_STYLES[own][1], size=2.6, name=KIND_NAMES[own])
        for own in paths
    ]
    summary = f"The mean first passage time is {format_time(stones.mfpt(source, sink), stones.unit)}"
    if stones.runs is not None:
        ends = stones.sample(60).mfpt(source, sink)
        summary += " (95%: " + " to ".join(format_time(end, stones.unit) for end in ends) + ")"
    findings = [("", f"{summary}."), *(_described(stones, KIND_NAMES[own], path) for own, path in paths.items())]
    return _lanes(canvas, list(zip(paths.values(), keys, strict=True))), findings, [*keys, _NECK]


def _next_best(canvas: _AnchorMap, source: Any, sink: Any, kind: GraphKind) -> Drawn:
    # Paths that differ only in their milestones can pass the same anchors.
    found = list(dict.fromkeys(canvas.stones.paths(source, sink, kind, 12)))[:4]
    keys = [Mark("line", [], colour=colour(at), size=3.2 - 0.6 * at, name=f"path {at + 1}") for at in range(len(found))]
    findings = [_described(canvas.stones, f"Path {at}", path) for at, path in enumerate(found, start=1)]
    return _lanes(canvas, list(zip(found, keys, strict=True))), findings, [*keys, _NECK]


def _certainty(canvas: _AnchorMap, source: Any, sink: Any, kind: GraphKind) -> Drawn:
    found = canvas.stones.support(source, sink, kind)
    shares, weak = list(found.paths.items())[:3], found.weak_edges[:3]
    keys = [
        Mark("line", [], colour=colour(at), size=1 + 3 * share, name=f"dominant in {share:.0%}")
        for at, (_, share) in enumerate(shares)
    ]
    marks = _lanes(canvas, [(states, key) for (states, _), key in zip(shares, keys, strict=True)])
    name, advice = ("sample more", "Sample more at") if found.share < 1 else ("bottleneck", "Its flux is limited at")
    flag = Mark("dots", [], colour="#D55E00", style="hollow", size=5.5, name=name)
    marks.append(
        _mark(
            "dots",
            [canvas.on_edge(each.edge, 0.5, 0) for each in weak],
            colour=flag.colour,
            style=flag.style,
            size=flag.size,
        )
    )
    edges = ", ".join(f"{route_text(each.edge)} ({counted(each.runs, 'run')})" for each in weak)
    verdict = f"{route_text(found.path.states)} is dominant in {found.share:.0%} of 100 resamplings of the runs."
    return marks, [("good" if found.share >= 0.9 else "bad", verdict), ("", f"{advice} {edges}.")], [*keys, flag]


def _milestones(canvas: _AnchorMap, source: Any, sink: Any, kind: GraphKind) -> Drawn:
    """A milestone lies beside the middle of its edge. An arrow's flux is less that of the same steps backwards."""
    stones = canvas.stones
    pairs, kernel, flux = stones.milestones.tolist(), stones.kernel.tocoo(), stones.stationary_flux(source, sink)
    places = {pair: canvas.on_edge(pair, 0.5, -11) for pair in pairs}
    steps = zip(kernel.row.tolist(), kernel.col.tolist(), (kernel.data * flux[kernel.row]).tolist(), strict=True)
    gross = {(pairs[a], pairs[b]): value for a, b, value in steps if pairs[a][1] != sink}
    net = {(a, b): value - gross.get((b[::-1], a[::-1]), 0) for (a, b), value in gross.items() if a[1] != source}
    top = max(net.values(), default=0)
    marks = [
        canvas.arrows([(places[a], places[b])], 0, 10, colour="accent", size=0.5 + 2.5 * net[a, b] / top)
        for a, b in sorted(net, key=net.__getitem__)[-_MOST_ARROWS:]
        if net[a, b] > 0.002 * top > 0
    ]
    tips = [
        f"{route_text(pair)}: lifetime {format_time(time, stones.unit)}"
        for pair, time in zip(pairs, stones.lifetimes, strict=True)
    ]
    marks.append(_mark("dots", places.values(), colour="#E69F00", size=3.5, tips=tips))
    legend = [
        Mark("dots", [], colour="#E69F00", name="milestone, to the right of its direction"),
        Mark("line", [], colour="accent", size=3, name=f"net flux, up to {format_rate(top, stones.unit)}"),
    ]
    return (
        marks,
        [
            (
                "",
                f"{counted(len(pairs), 'milestone')}. Arrows under 0.2% of the largest are left out.",
            )
        ],
        legend,
    )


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


def milestoning_scene(
    stones: Milestoning,
    source: Any,
    sink: Any,
    kind: Any,
    show: str,
    size: tuple[float, float],
    spots: dict[Any, complex],
) -> ChartGrid:
    """Where only one graph can be shown, "all" means that of the anchors."""
    refuse_overlap([source] if source == sink else [])
    canvas, others = (
        _AnchorMap(stones, size, spots),
        {"next": _next_best, "certainty": _certainty, "milestones": _milestones},
    )
    if show == "paths":
        marks, findings, legend = _dominant(canvas, source, sink, kind)
    else:
        marks, findings, legend = others[show](canvas, source, sink, "anchor" if kind == "all" else kind)
    chart = canvas.chart(marks, (source, sink), stones.path(source, sink))
    return ChartGrid([Panel("Anchor network", chart)], "Click an anchor to make it the sink.", findings, legend)


def conditions_scene(
    series: Mapping[Any, Milestoning], source: Any, sink: Any, kind: str, size: tuple[float, float]
) -> ChartGrid:
    """The dominant paths under each condition, side by side on the same anchors."""
    across = len(series) if len(series) <= 3 else -(-len(series) // 2)
    down, panels, findings = -(-len(series) // across), [], []
    spots = anchor_spots(*series.values())
    for at, (name, stones) in enumerate(series.items()):
        canvas = _AnchorMap(stones, (size[0] / across, size[1] / down), spots)
        marks, _, legend = _dominant(canvas, source, sink, kind)
        path, (row, column) = next(iter(paths_of(stones, source, sink, kind).values())), divmod(at, across)
        chart = canvas.chart(
            marks, (source, sink), path, f"{name}: {format_time(stones.mfpt(source, sink), stones.unit)}"
        )
        panels.append(Panel(str(name), chart, (column / across, row / down, 1 / across, 1 / down), at))
        findings.append(_described(stones, str(name), path))
    return ChartGrid(panels, "Each title has the mean first passage time.", findings, legend, least_height=200 * down)


def series_of(given: Any) -> dict[Any, Milestoning]:
    """One model goes by the name None."""
    series = dict(given) if isinstance(given, Mapping) and given else {None: given}
    for stones in series.values():
        usual_anchors(stones)
    return series
