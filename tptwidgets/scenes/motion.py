"""The chart of how far each residue moves between two states."""

from __future__ import annotations

import numpy as np

from ..analysis.displacement import Displacement
from ..molecules.composition import Composition
from ..molecules.sites import sites_of
from .cells import column_cells
from .chart import Chart, Lights, Mark, linear_axis
from .chart_grid import ChartGrid, Panel, named_marks
from .state_charts import residue_axis
from .style import LONGEST_IN_LEGEND, shortened

#: In nm. The axis is at least this long, so that noise doesn't look like a motion.
_LEAST_TOP = 0.2
_SIDE_CHAIN_COLOUR = "#D55E00"


def motion_scene(moved: Displacement, composition: Composition) -> ChartGrid:
    axis, lit = residue_axis(sites_of(composition), composition)
    up = linear_axis("Displacement (nm)", [0, 1.05 * max(moved.backbone.max(), moved.side_chains.max(), _LEAST_TOP)], 0)
    edges = (np.repeat(np.arange(len(lit) + 1.0), 2)[1:-1] - 0.5).tolist()
    floor, steps = [0.0] * len(edges), np.repeat(moved.backbone, 2).tolist()
    marks = [
        Mark("band", edges, floor, np.repeat(up.high * moved.rigid, 2).tolist(), "muted", size=0.6, name="superposed"),
        Mark("band", edges, floor, steps, "accent", size=2),
        Mark("line", edges, steps, colour="accent", size=1.4, name="α carbon"),
    ]
    tips = [f"{title}\nα carbon: {shift:.2f} nm" for title, shift in zip(moved.residues, moved.backbone, strict=True)]
    if moved.side_chains.max() > 1e-6:
        x, y = np.arange(len(lit), dtype=float).tolist(), moved.side_chains.tolist()
        marks.append(Mark("dots", x, y, colour=_SIDE_CHAIN_COLOUR, size=2, name="side chain, about its α carbon"))
        tips = [f"{tip}\nside chain: {shift:.2f} nm" for tip, shift in zip(tips, y, strict=True)]
    first, second = (shortened(name, LONGEST_IN_LEGEND) for name in (moved.first, moved.second))
    chart = Chart(
        axis, up, marks, f"Between “{first}” and “{second}”", lights=Lights(lit, []), cells=column_cells(tips)
    )
    findings = [("", " ".join([moved.text(), *moved.notices]))]
    return ChartGrid([Panel("Displacement", chart)], "Point at a residue to see it.", findings, named_marks(chart))
