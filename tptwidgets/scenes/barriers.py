"""Barriers as a graph and a table, and the disconnectivity tree beside a comparison of the two kinds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.results import counted
from .._base.types import Floats
from ..landscape import Barriers, Disconnectivity
from .cells import Cells, distinct_texts, edges_between
from .chart import Axis, Chart, Mark, linear_axis, raster
from .chart_grid import ChartGrid, ColourBar, Panel
from .state_labels import StateLabels
from .style import SEQUENTIAL, SMALL_FONT, NodeStyle, ramp, text_width

GRAPH, TABLE, TREE, COMPARISON = "Barrier graph", "All barriers", "Disconnectivity tree", "Two kinds of barrier"
#: The table's share of the width.
_TABLE_SHARE = 0.64
_MOST_WITH_NUMBERS = 20
_HINT = "Click a pair to set the ends."
_CAUTION = "#D55E00"
Pair = tuple[int, int]


@dataclass(frozen=True)
class BarrierLandscape:
    barriers: Barriers
    tree: Disconnectivity

    @property
    def order(self) -> list[int]:
        """The tree's leaves from left to right, which also keeps close macrostates together in the graph."""
        first, second, _ = self.tree.join_rows()[-1]
        return first + second

    def connecting_cutoff(self) -> float:
        """The lowest cut-off at which the graph is in one piece."""
        reach = self.barriers.matrix[0].copy()
        waiting, highest = np.arange(len(reach)) > 0, -np.inf
        while waiting.any():
            nearest = int(np.where(waiting, reach, np.inf).argmin())
            waiting[nearest], highest = False, max(highest, reach[nearest])
            reach = np.minimum(reach, self.barriers.matrix[nearest])
        return float(highest)

    def spots(self) -> Floats:
        turns = np.exp(1j * np.pi * (0.5 - 2 * (np.argsort(self.order) + 0.5) / len(self.order)))
        return np.column_stack([turns.real, turns.imag])

    def forks(self) -> list[tuple[float, float, Pair, list[tuple[float, float]]]]:
        """Each junction of the tree: x, y, the deepest macrostate on either side, and the two points below it."""
        energies = self.tree.free_energies
        tops: dict[tuple[int, ...], tuple[float, float]] = {
            (leaf,): (float(x), float(energies[leaf])) for x, leaf in enumerate(self.order)
        }
        result = []
        for first, second, height in self.tree.join_rows():
            below = [tops[tuple(side)] for side in (first, second)]
            x = (below[0][0] + below[1][0]) / 2
            tops[(*first, *second)] = (x, height)
            result.append((x, height, (first[energies[first].argmin()], second[energies[second].argmin()]), below))
        return result


def barrier_tops(barriers: Barriers) -> Floats:
    return barriers.matrix[np.triu_indices(len(barriers.names), 1)]


def _graph(
    land: BarrierLandscape,
    styles: list[NodeStyle],
    labels: StateLabels,
    cutoff: float,
    pair: Pair | None,
    selected: str | None,
    width: float,
) -> tuple[Chart, list[Mark]]:
    barriers, spots, n = land.barriers, land.spots(), len(styles)
    tops, energies = barrier_tops(barriers), barriers.free_energies
    low, span = tops.min(), max(min(cutoff, tops.max()) - tops.min(), 1e-9)
    thickest = 6 if n <= 20 else 3

    def thickness(barrier: float) -> float:
        return float(thickest - (thickest - 0.7) * (barrier - low) / span)

    marks = []
    for a, b in sorted(barriers.pairs(), key=lambda each: -barriers.matrix[each])[-300:]:
        if (top := barriers.matrix[a, b]) <= cutoff + 1e-9:
            tint = "accent" if pair in ((a, b), (b, a)) else "arrow"
            marks.append(
                Mark("line", spots[[a, b], 0].tolist(), spots[[a, b], 1].tolist(), colour=tint, size=thickness(top))
            )
    # The ring leaves room on either side for the labels.
    radius = float(np.clip((width - 21) / 2 - labels.widest - 14, 20, 110))
    reach = 1 + (labels.widest + 14) / radius
    largest = float(np.clip(2.4 * radius / n, 2, 13))
    sizes = largest * (1 - 0.6 * (energies - energies.min()) / max(np.ptp(energies), 1))
    has_room_for_labels = 2 * np.pi * (radius + largest + 10) / n >= min(labels.widest, 22) + 2
    for at, (style, label) in enumerate(zip(styles, labels.texts, strict=True)):
        (x, y), tip = spots[at].tolist(), f"{style.name}: free energy {energies[at]:.2f} {barriers.unit}"
        if style.name == selected:
            marks.append(Mark("dots", [x], [y], style="hollow", size=sizes[at] + 2.5))
        marks.append(Mark("dots", [x], [y], colour=style.colour, size=sizes[at], tips=[tip], keys=[style.id]))
        if has_room_for_labels:
            outwards = 1 + (sizes[at] + 5) / radius
            aside = np.clip(2 * x, -1, 1) * text_width(label, SMALL_FONT) / 2 / radius
            marks.append(
                Mark("text", [x * outwards + aside], [y * (outwards + 4 / radius)], style="centred", tips=[label])
            )
    legend = [Mark("line", [], colour="arrow", size=thickness(top), name=f"{top:.1f}") for top in (low, low + span)]
    legend.append(Mark("dots", [], colour="muted", name="larger is deeper"))
    tall = 1 + (largest + 18) / radius
    return Chart(
        Axis("", -reach, reach, []), Axis("", -tall, tall, []), marks, grid=False, pickable=True, keeps_shape=True
    ), legend


def _numbers(values: Floats, width: float) -> list[Mark]:
    """With a decimal if a table of this width has room, or else with two digits."""
    n = len(values)
    if n > _MOST_WITH_NUMBERS:
        return []
    rows, columns = np.indices((n, n)).reshape(2, -1) + 0.5
    for least_without_decimal in (np.inf, 9.95):
        texts = [f"{value:z.{int(abs(value) < least_without_decimal)}f}" for value in values.ravel()]
        needed = n * (max(text_width(text, SMALL_FONT) for text in texts) + 1)
        if needed <= width:
            break
    return [Mark("text", columns.tolist(), rows.tolist(), style="plain", tips=texts, least_width=needed)]


def _table(land: BarrierLandscape, labels: StateLabels, pair: Pair | None, width: float) -> tuple[Chart, ColourBar]:
    order, n, tops = land.order, len(land.order), barrier_tops(land.barriers)
    values = land.barriers.matrix[np.ix_(order, order)]
    # One remote macrostate shouldn't leave all the others a single colour.
    first, third = np.quantile(tops, [0.25, 0.75])
    highest = min(tops.max(), third + 0.5 * (third - tops.min()) if third > first else np.inf)
    shares = (values - tops.min()) / max(highest - tops.min(), 1e-9)
    pixels = np.dstack([ramp(SEQUENTIAL, shares), 0.55 * (1 - np.eye(n))])
    marks = _numbers(values, width - labels.widest - 21)
    if pair is not None:
        y, x = (order.index(end) for end in pair)
        marks.append(Mark("line", [x, x + 1, x + 1, x, x], [y, y, y + 1, y + 1, y], size=2))
    ticks = [(at + 0.5, labels.texts[leaf]) for at, leaf in enumerate(order)]
    names, edges = [labels.names[leaf] for leaf in order], edges_between(n, 1)
    texts, index = distinct_texts(values.round(2), lambda value: f"barrier at {value:.2f} {land.barriers.unit}")
    index[:: n + 1] = len(texts) + np.arange(n)
    texts += [f"free energy {value:.2f} {land.barriers.unit}" for value in values.diagonal()]
    chart = Chart(
        Axis("Diagonal: free energy", 0, n, ticks),
        Axis("", n, 0, ticks),
        marks,
        image=raster(pixels),
        grid=False,
        pickable=True,
        cells=Cells(texts, edges, edges, index, names, names, " ⇄ "),
    )
    return chart, ColourBar(
        f"Barrier ({land.barriers.unit})",
        SEQUENTIAL,
        f"{tops.min():.1f}",
        f"{'≥' * bool(highest < tops.max())}{highest:.1f}",
    )


def graph_scene(
    land: BarrierLandscape,
    styles: list[NodeStyle],
    cutoff: float,
    pair: Pair | None,
    selected: str | None,
    width: float,
) -> ChartGrid:
    graph_width, table_width = (1 - _TABLE_SHARE) * width, _TABLE_SHARE * width
    labels = StateLabels.of_styles(styles).within(min((table_width - 21) / (len(styles) + 1) - 2, graph_width / 5))
    graph, legend = _graph(land, styles, labels, cutoff, pair, selected, graph_width)
    table, bar = _table(land, labels, pair, table_width)
    panels = [
        Panel(GRAPH, graph, (0, 0, 1 - _TABLE_SHARE, 1)),
        Panel(TABLE, table, (1 - _TABLE_SHARE, 0.02, _TABLE_SHARE, 0.96), 1),
    ]
    return ChartGrid(panels, _HINT, legend=legend, keys=labels.key_legend(), colour_bar=bar, least_height=280)


def tree_scene(
    land: BarrierLandscape, styles: list[NodeStyle], pair: Pair | None, selected: str | None, width: float
) -> ChartGrid:
    tree, n, unit = land.tree, len(styles), land.tree.unit
    lines = [
        point
        for x, y, _, below in land.forks()
        for point in (below[0], (below[0][0], y), (below[1][0], y), below[1], (np.nan, np.nan))
    ]
    marks = [Mark("line", [x for x, _ in lines], [y for _, y in lines], colour="muted", size=1.4)]
    between_leaves = (0.6 * width - 60) / (n + 0.4)
    labels = StateLabels.of_styles(styles).within(between_leaves - 2)
    for x, leaf in enumerate(land.order):
        style, y = styles[leaf], [float(tree.free_energies[leaf])]
        size = min(6.5 if style.name == selected else 4.5, 140 / n)
        marks.append(
            Mark(
                "dots",
                [x],
                y,
                colour=style.colour,
                size=size,
                tips=[f"{style.name}: {y[0]:.2f} {unit}"],
                keys=[style.id],
            )
        )
        if labels.widest <= between_leaves + 2:
            marks.append(Mark("text", [x], y, style="below", tips=[labels.texts[leaf]]))
    cautions = {(first, second): span for first, second, span in tree.cautions(land.barriers)}
    doubted = [fork for fork, join in zip(land.forks(), tree.joins, strict=True) if join[:2] in cautions]
    marks.append(
        Mark("dots", [x for x, *_ in doubted], [y for _, y, *_ in doubted], colour=_CAUTION, style="hollow", size=4)
    )
    left = Chart(
        Axis("", -0.7, n - 0.3, []), linear_axis(f"Free energy ({unit})", tree.matrix, 0.09), marks, pickable=True
    )

    cut, tpt, found = barrier_tops(tree), barrier_tops(land.barriers), land.barriers.compare(tree)
    x_axis, y_axis = (linear_axis(f"{kind} barrier ({unit})", [*cut, *tpt], 0.08, 4) for kind in ("Min-cut", "TPT"))
    tips = [
        f"{styles[a].name} – {styles[b].name}: {by_flux:.2f} {unit} by TPT, {by_cut:.2f} by the minimum cut"
        for (a, b), by_flux, by_cut in zip(tree.pairs(), tpt, cut, strict=True)
    ]
    dots = [
        Mark("line", [x_axis.low, x_axis.high], [x_axis.low, x_axis.high], colour="muted", style="dashed", size=1),
        Mark("dots", cut.tolist(), tpt.tolist(), colour="accent", size=2.8 if n <= 20 else 1.5, tips=tips),
    ]
    if pair is not None:
        dots.append(Mark("dots", [tree.matrix[pair]], [land.barriers.matrix[pair]], style="hollow", size=4))
    related = "" if np.isnan(found.correlation) else f"; correlation {found.correlation:.2f}"
    excess = f"{found.mean_difference:z.2f} ± {found.spread:.2f} {unit}"
    finding = f"TPT barriers exceed the minimum-cut ones by {excess}{related}."
    panels = [
        Panel(TREE, left, (0, 0, 0.6, 1)),
        Panel(COMPARISON, Chart(x_axis, y_axis, dots, pickable=True), (0.6, 0, 0.4, 1), 1),
    ]
    legend = [Mark("dots", [], style="hollow", name="source and sink")] if pair is not None else []
    findings = [("", finding)]
    if cautions:
        legend.append(Mark("dots", [], colour=_CAUTION, style="hollow", name="one height, unlike barriers"))
        text = (
            f"The TPT barriers across {counted(len(cautions), 'marked join')} span up to {max(cautions.values()):.1f}"
        )
        findings.append(("bad", f"{text} {unit}, which one height hides. Read them in the graph."))
    return ChartGrid(panels, _HINT, findings, legend, keys=labels.key_legend())


def picked_pair(land: BarrierLandscape, panel: str, x: float, y: float, cutoff: float) -> Pair | None:
    pairs, n = land.barriers.pairs(), len(land.order)
    if panel == TABLE:
        a, b = (land.order[int(np.clip(value, 0, n - 1))] for value in (y, x))
        return None if a == b else (a, b)
    if panel == COMPARISON:
        return pairs[np.hypot(barrier_tops(land.tree) - x, barrier_tops(land.barriers) - y).argmin()]
    if panel == TREE:
        span = np.ptp(land.tree.matrix)
        return min(land.forks(), key=lambda fork: np.hypot((fork[0] - x) / n, (fork[1] - y) / span))[2]
    start, stop = (land.spots() @ [1, 1j])[np.array(pairs).T]
    gaps = np.abs(
        complex(x, y) - start - np.clip(((complex(x, y) - start) / (stop - start)).real, 0, 1) * (stop - start)
    )
    gaps[barrier_tops(land.barriers) > cutoff + 1e-9] = np.inf
    return pairs[gaps.argmin()] if gaps.min() < 0.15 else None
