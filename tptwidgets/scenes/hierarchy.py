"""How macrostates split as their number grows, each level's score, and the transition matrix."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import isotonic_regression

from .._base.matrices import group_sums, sum_blocks
from .._base.results import percent
from .._base.types import Floats, Ints
from .._base.units import format_rate, number, singular
from ..analysis.named_macrostates import NamedMacrostates
from ..lumping.levels import Hierarchy
from .cells import Cells, distinct_texts, edges_between
from .chart import Axis, Chart, Mark, linear_axis, log_axis, raster
from .chart_grid import ChartGrid, ColourBar, Panel, named_marks
from .state_labels import StateLabels
from .style import SEQUENTIAL, colour, ramp

MATRIX = "Transition matrix"
DETAILS = {"transitions": MATRIX, "mixing": "Mixing matrix", "eigenvalues": "Eigenvalues"}
_PIXELS = 200
_DECADES, _MIXING_DECADES = 5, 3
_MOST_NAMED = 12


def _ordered_levels(tree: Hierarchy, weights: Floats) -> list[Ints]:
    """Each state's set at the levels 1, 2, …, numbered so that sets stay near what they came from."""
    top = int(tree.levels[-1])
    levels: list[Ints] = [np.zeros(len(weights), dtype=int)]
    for n in range(2, top + 1):
        groups = tree[n].of_state
        origins = group_sums(groups, weights * levels[-1], 0) / group_sums(groups, weights, 0)
        levels.append(np.argsort(np.argsort(np.round(origins, 9), kind="stable"))[groups])
    return levels


def _tint(named: NamedMacrostates, members: Ints, weights: Floats) -> str:
    shares = np.bincount(named.macro.of_state[members], weights[members])
    return colour(named.colours[shares.argmax()]) if shares.max() >= 0.8 * shares.sum() else "muted"


def _mark(kind: str, rows: Floats, tint: str, size: float = 0) -> Mark:
    x, y, *y2 = rows.round(4).tolist()
    return Mark(kind, x, y, y2[0] if y2 else [], tint, size=size)


def _dendrogram(
    levels: list[Ints], named: NamedMacrostates, weights: Floats, chosen: int
) -> tuple[list[Mark], list[Floats]]:
    leaves = levels[-1]
    one_each = np.unique(leaves, return_index=True)[1]
    places = (np.arange(len(one_each)) + 0.5) / len(one_each)
    heights: list[Floats] = [
        group_sums(groups[one_each], places, 0) / np.bincount(groups[one_each]) for groups in levels
    ]
    lines: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for n, groups in enumerate(levels, start=1):
        for group, y in enumerate(heights[n - 1].tolist()):
            members = np.flatnonzero(groups == group)
            origin = heights[n - 2][levels[n - 2][members[0]]] if n > 1 else y
            tint = _tint(named, members, weights) if n >= chosen else "muted"
            lines[tint] += [(n - 0.5, origin), (n - 0.5, y), (n + 0.5, y), (np.nan, np.nan)]
    return [_mark("line", np.array(points).T, tint) for tint, points in lines.items()], heights


def _flows(levels: list[Ints], named: NamedMacrostates, weights: Floats) -> tuple[list[Mark], list[Floats]]:
    """Sets as bars as tall as their populations, joined by the population that they share."""
    sizes = [0.75 * group_sums(groups, weights, 0) for groups in levels]
    tops = [np.cumsum(size) - size + 0.25 * (np.arange(len(size)) + 0.5) / len(size) for size in sizes]
    along = np.linspace(0, 1, 7)
    ease = along**2 * (3 - 2 * along)
    bands: dict[str, list[Floats]] = defaultdict(list)
    bars: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for n, (before, after) in enumerate(pairwise(levels), start=1):
        left, right = tops[n - 1].copy(), tops[n].copy()
        for key in np.unique(before * (n + 1) + after).tolist():
            source, target = divmod(key, n + 1)
            members = np.flatnonzero((before == source) & (after == target))
            size, y = 0.75 * weights[members].sum(), left[source] + (right[target] - left[source]) * ease
            bands[_tint(named, members, weights)] += [np.array([n + along, y, y + size]), np.full((3, 1), np.nan)]
            left[source], right[target] = left[source] + size, right[target] + size
    for n, groups in enumerate(levels, start=1):
        for group, (top, size) in enumerate(zip(tops[n - 1], sizes[n - 1], strict=True)):
            bars[_tint(named, np.flatnonzero(groups == group), weights)].append((n, top, top + max(size, 0.006)))
    marks = [_mark("band", np.hstack(parts), tint, 2) for tint, parts in bands.items()]
    marks += [_mark("bars", np.array(parts).T, tint, 4) for tint, parts in bars.items()]
    return marks, [top + size / 2 for top, size in zip(tops, sizes, strict=True)]


def _apart(places: Floats, gap: float) -> Floats:
    """As near to these places between 0 and 1 as they can be, with at least this gap."""
    order, steps = np.argsort(places, kind="stable"), gap * np.arange(len(places))
    return (isotonic_regression(places[order] - steps).x.clip(0, 1 - steps[-1]) + steps)[np.argsort(order)]


def _names_at_cut(
    named: NamedMacrostates,
    labels: StateLabels,
    places: Floats,
    chosen: int,
    selected: str | None,
    top: int,
    on_lines: bool,
) -> list[Mark]:
    dots, marks = _apart(places, min(0.03, 1 / max(top, len(places)))), []
    if len(places) <= _MOST_NAMED:
        texts, before = _apart(places - 0.035 * on_lines, 0.088), chosen > (top + 1) / 2
        x, names = chosen + top / 18 * (-1 if before else 1), labels.texts
        leaders = np.column_stack([dots, texts, np.full(len(dots), np.nan)]).ravel().tolist()
        marks += [
            Mark("line", [chosen, x, np.nan] * len(dots), leaders, size=0.7),
            Mark("text", [(chosen + x) / 2] * len(names), texts.tolist(), tips=names, style="before" * before),
        ]
    for at, (name, y) in enumerate(zip(named.names, dots.tolist(), strict=True)):
        tip = f"{name}: {percent(float(named.shares[at]))} of the {named.share_title}"
        size = 5.5 if name == selected else 4 if chosen <= 20 else 2
        marks.append(
            Mark("dots", [chosen], [y], colour=labels.colours[at], size=size, tips=[tip], keys=[str(named.keys[at])])
        )
    return marks


def matrix_order(named: NamedMacrostates) -> Ints:
    """States by macrostate, and within each by population."""
    return np.lexsort((-named.state_weights, named.macro.of_state))


def _blocks(named: NamedMacrostates, edges: list[float]) -> Cells:
    """What goes from each macrostate to each other, in one lag or per time."""
    macro = named.macro
    process = macro.model.process
    values = sum_blocks(process.traffic, macro.of_state, len(macro)).toarray() / macro.populations[:, None]
    np.fill_diagonal(values, 0)
    if process.lag_time is None:
        np.fill_diagonal(values, np.nan)
        texts, index = distinct_texts(values, lambda rate: format_rate(rate, process.unit))
    else:
        values *= process.lag_time
        np.fill_diagonal(values, 1 - values.sum(axis=1))
        texts, index = distinct_texts(values, lambda chance: f"{number(100 * chance)}% in one lag")
    return Cells(texts, edges, edges, index, named.names, named.names)


def _heat_map(named: NamedMacrostates, labels: StateLabels, selected: str | None) -> tuple[Chart, ColourBar]:
    process, n = named.macro.model.process, named.macro.model.n_states
    size = min(n, _PIXELS)
    pixel = np.argsort(matrix_order(named)) * size // n
    values = sum_blocks(process.traffic, pixel, size).toarray() / group_sums(pixel, process.populations, size)[:, None]
    np.fill_diagonal(values, 0)
    if process.lag_time is None:
        top, title = 10 ** np.ceil(np.log10(values.max())), f"Rate (1/{singular(process.unit)})"
    else:
        values, top, title = values * process.lag_time, 1.0, "Probability"
        np.fill_diagonal(values, 1 - values.sum(axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        depth = np.nan_to_num(np.log10(top / values) / _DECADES, nan=np.inf, posinf=np.inf)
    image = raster(np.dstack([ramp(SEQUENTIAL, depth), depth < 1.2]))

    edges = np.concatenate([[0], np.cumsum(np.bincount(named.macro.of_state))]).tolist()
    ticks: list[tuple[float, str]] = []
    marks = []
    for name, label, tint, (low, high) in zip(named.names, labels.texts, named.colours, pairwise(edges), strict=True):
        if not ticks or (low + high) / 2 - ticks[-1][0] > n / 22:
            ticks.append(((low + high) / 2, label))
        square = [low, high, high, low, low], [low, low, high, high, low]
        marks.append(Mark("line", *square, colour="ink" if name == selected else colour(tint), size=1.8))
    x_axis = Axis("To microstate", 0, n, [])
    chart = Chart(
        x_axis,
        Axis("From", n, 0, ticks),
        marks,
        image=image,
        grid=False,
        pickable=True,
        cells=_blocks(named, edges[1:-1]),
    )
    return chart, ColourBar(title, SEQUENTIAL[::-1], number(top / 10**_DECADES), number(top))


def _mixing_map(tree: Hierarchy, named: NamedMacrostates, labels: StateLabels, n: int) -> tuple[Chart, ColourBar]:
    level, mixing = tree[n], tree.mixing(n)
    size, apart = len(mixing), mixing * (1 - np.eye(len(mixing)))
    top = 10 ** np.ceil(np.log10(apart.max()))
    depth = np.log10(top / np.maximum(apart, 1e-300)) / _MIXING_DECADES
    image = raster(np.dstack([ramp(SEQUENTIAL, depth), apart > 0]))
    y, x = np.unravel_index(apart.argmax(), apart.shape)
    square = Mark(
        "line", (x + np.array([0, 1, 1, 0, 0.0])).tolist(), (y + np.array([0, 0, 1, 1, 0.0])).tolist(), size=2
    )
    positions = [int(np.bincount(named.macro.of_state[level.rows([name])]).argmax()) for name in level]
    ticks = [(at + 0.5, labels.texts[position]) for at, position in enumerate(positions)]
    names, edges = [named.names[position] for position in positions], edges_between(size, 1)
    texts, index = distinct_texts(mixing, lambda value: f"mixing {number(value)}")
    chart = Chart(
        Axis("", 0, size, ticks),
        Axis("", size, 0, ticks),
        [square],
        "Mixing; the fastest is framed",
        image,
        grid=False,
        cells=Cells(texts, edges, edges, index, names, names),
    )
    return chart, ColourBar("Mixing D", SEQUENTIAL[::-1], number(top / 10**_MIXING_DECADES), number(top))


def _spectra(tree: Hierarchy, cuts: Chart) -> Chart:
    points = [(n, value) for n in tree for value in tree.eigenvalues(n).tolist()]
    x, y = np.transpose(points).tolist()
    tips = [f"{n} macrostates: eigenvalue {number(value)}" for n, value in points]
    marks = [Mark("rule", [cuts.chosen], colour="accent"), Mark("dots", x, y, colour="muted", size=1.8, tips=tips)]
    return replace(cuts, y=linear_axis("Eigenvalues", y, 0.05, 5), marks=marks, title="", left=None)


def hierarchy_scene(
    tree: Hierarchy, named: NamedMacrostates, chosen: int, selected: str | None, detail: str, width: float
) -> ChartGrid:
    weights, top = named.state_weights, int(tree.levels[-1])
    levels, chosen = _ordered_levels(tree, weights), min(chosen, top)
    marks, heights = _dendrogram(levels, named, weights, chosen) if tree.nested else _flows(levels, named, weights)
    side_width = 0.44 * width
    labels = StateLabels.of_named(named).within(side_width / (chosen + 2 if detail == "mixing" else 4))
    cut = Mark("rule", [chosen], colour="accent", name="cut")
    marks.append(cut)
    shared = np.zeros((len(named.names), chosen))
    np.add.at(shared, (named.macro.of_state, levels[chosen - 1]), weights)
    marks += _names_at_cut(
        named, labels, heights[chosen - 1][shared.argmax(axis=1)], chosen, selected, top, tree.nested
    )

    x_axis = linear_axis("Macrostates", [0.5, top + 0.5], 0, 13, least_step=1)
    choices = [(float(n), n, str(n)) for n in tree]
    bare = replace(x_axis, title="", ticks=[])
    upper = Chart(
        bare,
        Axis("", 1.03, -0.03, []),
        marks,
        grid=False,
        left=46,
        parameter="n_macrostates",
        choices=choices,
        chosen=chosen,
    )
    scores, suggested = tree.scores, tree.suggested_levels
    y_axis = log_axis("", scores, 0.12) if tree.method in ("bace", "unify") else linear_axis("", scores, 0.12, 4)
    tips = [f"{n} macrostates: {number(score)}" for n, score in zip(tree, scores, strict=True)]
    points = [
        cut,
        Mark("line", tree.levels.tolist(), scores.tolist(), colour="muted", size=1.2),
        Mark("dots", tree.levels.tolist(), scores.tolist(), colour="muted", size=2.2, tips=tips),
        Mark(
            "dots", [*suggested], scores[np.array(suggested) - 2].tolist(), style="hollow", size=4.5, name="suggested"
        ),
    ]
    lower = replace(upper, x=x_axis, y=y_axis, marks=points, title=tree.score_name, grid=True)
    bar: ColourBar | None
    if detail == "eigenvalues":
        side, bar = _spectra(tree, lower), None
    else:
        side, bar = (
            _mixing_map(tree, named, labels, chosen) if detail == "mixing" else _heat_map(named, labels, selected)
        )
    panels = [
        Panel("Hierarchy", upper, (0, 0, 0.56, 0.6)),
        Panel("Level scores", lower, (0, 0.6, 0.56, 0.4)),
        Panel(DETAILS[detail], side, (0.56, 0.06, 0.44, 0.84), 1),
    ]
    kept = named.macro.timescale_ratios(len(named.names) - 1)
    quality = f"These macrostates keep {percent(min(kept[0], 1))} of the slowest timescale"
    if named.macro.model.process.lag_time is not None:
        quality += f"; metastability {named.macro.metastability:.2f} of {len(named.names)}"
    if np.count_nonzero(shared) > chosen:
        quality += (
            ". The bars are metastable sets, which these cut across: each dot is on the set that holds most of it"
        )
    return ChartGrid(
        panels,
        "Drag the cut.",
        [("", f"{quality}.")],
        named_marks(lower),
        bar,
        least_height=320,
        keys=labels.key_legend(),
    )
