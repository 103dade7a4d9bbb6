"""Barriers as a graph and a table, and the disconnectivity tree beside a comparison of the two kinds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.results import counted
from .._base.types import Floats
from ..landscape import Barriers, Disconnectivity
from .chart import Axis, Chart, Mark, linear_axis, raster
from .chart_grid import ChartGrid, ColourBar, Panel
from .style import SEQUENTIAL, SMALL_FONT, NodeStyle, labels_of, ramp, text_width

GRAPH, TABLE, TREE, COMPARISON = "Barrier graph", "All barriers", "Disconnectivity tree", "Two kinds of barrier"
_LABEL = 11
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
    land: BarrierLandscape, styles: list[NodeStyle], cutoff: float, pair: Pair | None, selected: str | None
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
    sizes = min(13, 150 / n) * (1 - 0.65 * (energies - energies.min()) / max(np.ptp(energies), 1))
    for at, (style, label) in enumerate(zip(styles, labels_of(styles, _LABEL if n <= 12 else 7), strict=True)):
        (x, y), tip = spots[at].tolist(), f"{style.name}: {energies[at]:.2f} {barriers.unit}"
        if style.name == selected:
            marks.append(Mark("dots", [x], [y], style="hollow", size=sizes[at] + 2.5))
        marks.append(Mark("dots", [x], [y], colour=style.colour, size=sizes[at], tips=[tip], keys=[style.id]))
        if n <= 12:
            side, kind = (1, "above") if y > 0.1 else (-1, "below")
            marks.append(
                Mark(
                    "text",
                    [x + min(0.4, 0.08 * len(label)) * np.sign(round(x, 6))],
                    [y + side * sizes[at] / 110],
                    style=kind,
                    tips=[label],
                )
            )
        else:
            away = 1.27 if n <= 20 else 1.17 + 0.17 * (land.order.index(at) % 2)
            marks.append(
                Mark(
                    "text",
                    [x * away + 0.03 * len(label) * np.sign(round(x, 6))],
                    [y * away],
                    style="centred",
                    tips=[label],
                )
            )
    legend = [Mark("line", [], colour="arrow", size=thickness(top), name=f"{top:.1f}") for top in (low, low + span)]
    legend.append(Mark("dots", [], colour="muted", name="larger is deeper"))
    return Chart(Axis("", -1.62, 1.62, []), Axis("", -1.45, 1.45, []), marks, grid=False, pickable=True), legend


def _table(land: BarrierLandscape, styles: list[NodeStyle], pair: Pair | None) -> tuple[Chart, ColourBar]:
    order, n, tops = land.order, len(styles), barrier_tops(land.barriers)
    values = land.barriers.matrix[np.ix_(order, order)]
    # One remote macrostate shouldn't leave all the others a single colour.
    first, third = np.quantile(tops, [0.25, 0.75])
    highest = min(tops.max(), third + 0.5 * (third - tops.min()) if third > first else np.inf)
    shares = (values - tops.min()) / max(highest - tops.min(), 1e-9)
    pixels = np.dstack([ramp(SEQUENTIAL, shares), 0.55 * (1 - np.eye(n))])
    rows, columns = np.indices((n, n)).reshape(2, -1) + 0.5
    numbers = [f"{value:.1f}" for value in values.ravel()] if n <= 10 else []
    room = n * max((text_width(text, SMALL_FONT) + 2 for text in numbers), default=0)
    marks = [Mark("text", columns.tolist(), rows.tolist(), style="plain", tips=numbers, least_width=room)] * (n <= 10)
    if pair is not None:
        y, x = (order.index(end) for end in pair)
        marks.append(Mark("line", [x, x + 1, x + 1, x, x], [y, y, y + 1, y + 1, y], size=2))
    labels = labels_of(styles, _LABEL)
    ticks = [(at + 0.5, labels[leaf]) for at, leaf in enumerate(order)]
    # Long names would leave no room for each other under the columns, so a dot in each one's colour stands for it.
    dotted = n <= 12 and max(len(text) for _, text in ticks) > 4
    if dotted:
        pixels = np.pad(pixels.repeat(2, axis=0), ((0, 1), (0, 0), (0, 0)))
        marks += [
            Mark("dots", [at + 0.5], [n + 0.25], colour=styles[leaf].colour, size=4, tips=[styles[leaf].name])
            for at, leaf in enumerate(order)
        ]
    chart = Chart(
        Axis("Diagonal: free energy" * (n <= 10), 0, n, [] if dotted else ticks),
        Axis("", n + dotted / 2, 0, ticks),
        marks,
        image=raster(pixels),
        grid=False,
        pickable=True,
    )
    return chart, ColourBar(
        f"Barrier ({land.barriers.unit})",
        SEQUENTIAL,
        f"{tops.min():.1f}",
        f"{'≥' * bool(highest < tops.max())}{highest:.1f}",
    )


def graph_scene(
    land: BarrierLandscape, styles: list[NodeStyle], cutoff: float, pair: Pair | None, selected: str | None
) -> ChartGrid:
    (graph, legend), (table, bar) = _graph(land, styles, cutoff, pair, selected), _table(land, styles, pair)
    panels = [Panel(GRAPH, graph, (0, 0, 0.42, 1)), Panel(TABLE, table, (0.42, 0.02, 0.58, 0.96), 1)]
    return ChartGrid(panels, _HINT, legend=legend, colour_bar=bar, least_height=280)


def tree_scene(land: BarrierLandscape, styles: list[NodeStyle], pair: Pair | None, selected: str | None) -> ChartGrid:
    tree, n, unit = land.tree, len(styles), land.tree.unit
    lines = [
        point
        for x, y, _, below in land.forks()
        for point in (below[0], (below[0][0], y), (below[1][0], y), below[1], (np.nan, np.nan))
    ]
    marks = [Mark("line", [x for x, _ in lines], [y for _, y in lines], colour="muted", size=1.4)]
    labels = labels_of(styles)
    crowded = n * max(map(len, labels)) > 44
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
        if not crowded and n <= 14:
            marks.append(Mark("text", [x], y, style="below", tips=[labels[leaf]]))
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
    tips = [f"{labels[a]} – {labels[b]}" for a, b in tree.pairs()]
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
    if crowded and n <= 24:
        legend[:0] = [Mark("dots", [], colour=styles[at].colour, name=labels[at]) for at in land.order]
    findings = [("", finding)]
    if cautions:
        legend.append(Mark("dots", [], colour=_CAUTION, style="hollow", name="one height, unlike barriers"))
        text = (
            f"The TPT barriers across {counted(len(cautions), 'marked join')} span up to {max(cautions.values()):.1f}"
        )
        findings.append(("bad", f"{text} {unit}, which one height hides. Read them in the graph."))
    return ChartGrid(panels, _HINT, findings, legend)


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
