"""The pathway table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.results import counted, percent
from .._base.types import Floats, Ints
from ..markov.counted_routes import SeenPathways
from ..markov.posterior import Interval
from ..tpt.pathways import Pathways
from .style import NodeStyle


@dataclass(frozen=True)
class TableScene:
    #: The states that occur, as (id, group, name, colour). `nodes` holds positions in this list.
    states: list[tuple[str, str, str, str]]
    nodes: Ints
    offsets: Ints
    bottlenecks: Ints
    shares: Floats
    caption: str
    #: The 95% interval of the first rows' shares.
    intervals: list[tuple[float, float]]
    #: For the first rows, the share of `n_seen` transitions in the runs that took them, with its 95% interval.
    seen: list[tuple[float, float, float]]
    n_seen: int


def table_scene(
    pathways: Pathways,
    styles: list[NodeStyle],
    bars: Interval | None = None,
    seen: SeenPathways | None = None,
    n_seen: int = 0,
) -> TableScene:
    routes = pathways.routes
    used, nodes = np.unique(routes.nodes, return_inverse=True)
    states = [(style.id, style.group, style.name, style.colour) for style in (styles[row] for row in used.tolist())]
    shares = routes.fluxes / pathways.network.total_flux
    caption = f"{counted(len(pathways), 'pathway')}, {percent(pathways.covered)} of the flux"
    intervals = [] if bars is None else list(zip(bars.low.tolist(), bars.high.tolist(), strict=True))
    of_runs = (
        [] if seen is None else list(zip(seen.shares.tolist(), seen.low.tolist(), seen.high.tolist(), strict=True))
    )
    return TableScene(
        states,
        nodes,
        routes.offsets,
        routes.bottlenecks,
        shares,
        caption,
        intervals,
        of_runs,
        n_seen,
    )
