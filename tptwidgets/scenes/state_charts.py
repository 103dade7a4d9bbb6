"""What a macrostate is, or how two differ: contacts, secondary structure, torsions, and the features that tell."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._base.types import Array, Floats, Ints
from .._base.units import number
from ..lumping.rankings import Ranking
from ..molecules.composition import Composition
from ..molecules.sites import Sites
from ..suggest.survey import Survey
from .cells import Cells, column_cells, distinct_texts, edges_between, row_cells
from .chart import Axis, Chart, Lights, Mark, linear_axis, raster
from .chart_grid import ChartGrid, ColourBar, Panel, named_marks
from .features import lying_bars, row_axis
from .style import LONGEST_IN_LEGEND, ramp, shortened

#: One hue that fades, so that a weaker contact is fainter on a dark page too.
_CONTACT = "#1C6BC4"
_FRAMES_FOR_DSSP, _DOTS = 100, 300
_ANGLES = [(-120.0, "−120"), (0.0, "0"), (120.0, "120")]


@dataclass(frozen=True)
class Sample:
    """The sampled frames of one macrostate."""

    name: str
    colour: str
    rows: Ints

    def some(self, most: int) -> Ints:
        return self.rows[:: -(-len(self.rows) // most)]


def residue_axis(sites: Sites, composition: Composition) -> tuple[Axis, list[list[int]]]:
    """An axis along the sites, and what each lights."""
    numbers = [composition.number(at) for at in sites.residues.tolist()]
    rough = linear_axis("", [0, len(sites)], 0, 5, 1).ticks
    step = int((rough[1][0] - rough[0][0]) * max(np.median(np.diff(sites.residues)), 1))
    ticks = [(float(at), str(own)) for at, own in enumerate(numbers) if at and own // step != numbers[at - 1] // step]
    lit = np.searchsorted(composition.kept, sites.atoms)[:, None].tolist()
    return Axis("Residue", -0.5, len(sites) - 0.5, ticks), lit


def contact_map(survey: Survey, samples: list[Sample]) -> tuple[Chart, ColourBar]:
    means, n = [survey.contacts[each.rows].mean(axis=0) for each in samples], len(survey.sites)
    values = np.zeros((n, n))
    values[tuple(survey.pairs.T)] = means[0] - (means[1] if len(means) > 1 else 0)
    values = (values + values.T)[::-1]
    if len(samples) == 1:
        colours, bar = ramp((_CONTACT, _CONTACT), values), ColourBar("Contact", (f"{_CONTACT}00", _CONTACT), "0", "1")
    else:
        ends = (samples[1].colour, samples[0].colour)
        colours = ramp(ends, 1.0 * (values > 0))
        bar = ColourBar("Closer in", (ends[0], "#E4E4E4", ends[1]), *(shortened(each.name) for each in samples[::-1]))
    image = raster(np.dstack([colours, np.clip((1 if len(samples) == 1 else 1.4) * np.abs(values), 0, 1)]))
    axis, lit = residue_axis(survey.sites, survey.composition)
    diagonal = Mark("line", [axis.low, axis.high], [axis.low, axis.high], colour="arrow", size=0.7)
    edges, titles = edges_between(n), list(survey.sites.titles)
    texts, index = distinct_texts(values[::-1].round(2), partial(_contact_text, samples))
    is_measured = np.zeros((n, n), bool)
    is_measured[tuple(survey.pairs.T)] = True
    index[~(is_measured | is_measured.T).ravel()] = len(texts)
    texts.append("not measured")
    cells = Cells(texts, edges, edges, index, titles, titles, "–")
    up = replace(axis, title="")
    return Chart(axis, up, [diagonal], "Contacts", image, False, 30, lights=Lights(lit, lit), cells=cells), bar


def _contact_text(samples: list[Sample], value: float) -> str:
    if len(samples) == 1:
        return f"contact {value:.2f}"
    return f"contact {abs(value):.2f} higher in {samples[value < 0].name}" if value else "no difference"


def _profile(survey: Survey, title: str, curves: list[tuple[Floats, str, str, str]]) -> Chart:
    """Each curve is a share for each site, a colour, a style and a name."""
    axis, lit = residue_axis(survey.sites, survey.composition)
    x = (np.repeat(np.arange(len(lit) + 1.0), 2)[1:-1] - 0.5).tolist()
    marks = []
    for shares, tint, style, name in curves:
        y = np.repeat(100 * shares, 2).tolist()
        marks += [Mark("band", x, [0] * len(x), y, tint)] * (not style)
        marks.append(Mark("line", x, y, colour=tint, style=style, size=1.2, name=name))
    tips = [
        "\n".join([site, *(f"{name}: {shares[at]:.0%}" for shares, _, _, name in curves)])
        for at, site in enumerate(survey.sites.titles)
    ]
    up = Axis("", 0, 104, [(0, "0"), (100, "100")])
    return Chart(axis, up, marks, title, left=30, lights=Lights(lit, []), cells=column_cells(tips))


def secondary_profile(survey: Survey, samples: list[Sample]) -> Chart | None:
    curves = []
    for sample in samples:
        if (found := survey.secondary_shares(sample.some(_FRAMES_FOR_DSSP))) is None:
            return None
        for shares, style, kind in zip(found, ("dashed", ""), ("helix", "strand"), strict=True):
            if shares.max() > 0.1:
                curves.append(
                    (
                        shares,
                        sample.colour,
                        style,
                        kind + f" in {shortened(sample.name, LONGEST_IN_LEGEND)}" * (len(samples) > 1),
                    )
                )
    return _profile(survey, "Helix or strand (%)", curves)


def ligand_profile(survey: Survey, touching: Array, samples: list[Sample]) -> Chart:
    """`touching` has a row for each frame and a column for each site."""
    curves = [
        (touching[each.rows].mean(axis=0), each.colour, "", shortened(each.name, LONGEST_IN_LEGEND)) for each in samples
    ]
    return _profile(survey, "Touched by the ligand (%)", curves)


def ranking_chart(ranking: Ranking, title: str, sides: list[Sample], kept: Ints | None, most: int) -> Chart:
    """A positive score is drawn in the colour of the second side. `kept` are the atoms of the molecule on screen."""
    top = ranking[:most]
    names = [shortened(each.feature.title.removeprefix("contact ").removeprefix("distance "), 16) for each in top]
    marks = [
        lying_bars(rows, [0] * len(rows), [top[row].score for row in rows], side.colour, 7)
        for side, positive in zip(sides, (False, True), strict=True)
        for rows in [[row for row, each in enumerate(top) if (each.score > 0) == positive]]
    ]
    lit = [[] if kept is None else np.flatnonzero(np.isin(kept, each.feature.atoms)).tolist() for each in top]
    first, second = (f" in {side.name}" if side.name else "" for side in sides)
    tips = [
        f"{each.feature.title}: {each.score:+.2f}\n{number(each.first, 2)}{first} and {number(each.second, 2)}{second}"
        for each in top
    ]
    ticks = [(-1.0, "−1"), (0.0, "0"), (1.0, "1")]
    label = "Correlation" if sides[0].name == "" else "Larger in which"
    return Chart(
        Axis(label, -1.05, 1.05, ticks), row_axis(names), marks, title, lights=Lights([], lit), cells=row_cells(tips)
    )


def side_keys(sides: list[Sample]) -> list[Mark]:
    return [
        Mark("line", [], colour=each.colour, size=6, name=shortened(each.name, LONGEST_IN_LEGEND)) for each in sides
    ]


def structure_scene(
    main: Chart, bar: ColourBar | None, secondary: Chart | None, ranked: Chart | None, keys: list[Mark]
) -> ChartGrid:
    width, height = 1.0 if ranked is None else 0.56, 1.0 if secondary is None else 0.7 if bar else 0.5
    panels = [
        Panel(
            main.title.removesuffix(" (%)"),
            main if secondary is None else replace(main, x=replace(main.x, title="")),
            (0, 0, width, height),
        )
    ]
    if secondary is not None:
        panels.append(Panel("Secondary structure", secondary, (0, height, width, 1 - height)))
    if ranked is not None:
        panels.append(Panel("Differences", ranked, (width, 0, 1 - width, 1), 1))
    legend = {mark.name: mark for mark in (*named_marks(*(each.chart for each in panels)), *keys)}
    hint = "Point at a residue to see it."
    return ChartGrid(panels, hint, legend=list(legend.values()), colour_bar=bar, least_height=360)


def ramachandran_scene(
    residues: list[tuple[str, list[int], Floats]], samples: list[Sample], most: int = 6
) -> ChartGrid:
    """A residue is a title, its atoms, and φ and ψ in degrees for each frame. The most telling are shown."""

    def gap(angles: Floats) -> float:
        one, other = (np.exp(1j * np.radians(angles[each.rows])).mean(axis=0) for each in samples)
        return float(np.abs(one - other).sum())

    shown = sorted(np.argsort([-gap(angles) for *_, angles in residues], kind="stable")[:most].tolist())
    across = min(len(shown), 3) if len(shown) != 4 else 2
    down, panels = math.ceil(len(shown) / across), []
    for place, (title, atoms, angles) in enumerate(residues[at] for at in shown):
        (line, column), last = divmod(place, across), place + across >= len(shown)
        marks = [
            Mark("dots", phi, psi, colour=each.colour, size=1.2)
            for each in samples[::-1]
            for phi, psi in [angles[each.some(_DOTS)].round(1).T.tolist()]
        ]
        x, y = (
            Axis(name * own, -180, 180, [(value, text * own) for value, text in _ANGLES])
            for name, own in (("φ (°)", last), ("ψ (°)", not column))
        )
        chart = Chart(
            x,
            y,
            marks,
            shortened(title),
            left=8 if column else 54,
            lights=Lights([atoms], []),
            cells=Cells([f"φ and ψ of {title}"]),
        )
        height = 1 / down if down > 1 else 0.55
        box = (column / across, line * height + (down == 1) * 0.15, 1 / across, height)
        panels.append(Panel(f"Torsions of {title}", chart, box, overhang=(46 * (not column), 29 * last)))
    hint = f"The {len(shown)} residues that differ most." if len(shown) < len(residues) else ""
    return ChartGrid(
        panels,
        hint,
        legend=[Mark("dots", [], colour=each.colour, name=shortened(each.name, LONGEST_IN_LEGEND)) for each in samples],
    )
