"""The picture of a flux network with too many states to label."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._base.types import Floats, Ints
from ...tpt.pathways import Pathways
from ..style import NodeStyle
from .arrows import arrows, share_text
from .placement import AXIS_HEIGHT, Memory, Placement
from .scene import (
    MOST_NODES,
    NetworkScene,
    Ruler,
    SizeLegend,
    committor_ruler,
    network_scene,
    population_title,
    round_samples,
)

_MOST_EDGES = 3000


@dataclass(frozen=True)
class CloudScene:
    width: float
    height: float
    ids: list[str]
    names: list[str]
    #: For each node, its position in `groups` and `colours`.
    group_of: Ints
    groups: list[str]
    colours: list[str]
    x: Floats
    y: Floats
    r: Floats
    populations: Floats
    committors: Floats
    #: The rows of the source and the sink.
    ends: Ints
    tails: Ints
    heads: Ints
    thickness: Floats
    ruler: Ruler
    widths: SizeLegend
    areas: SizeLegend
    kind: str = "cloud"


def flux_scene(
    pathways: Pathways, styles: list[NodeStyle], quantity: str, size: tuple[float, float], memory: Memory
) -> NetworkScene | CloudScene:
    if len(styles) <= MOST_NODES:
        return network_scene(pathways, styles, quantity, size, memory)
    return cloud_scene(pathways, styles, quantity, size)


def cloud_scene(pathways: Pathways, styles: list[NodeStyle], quantity: str, size: tuple[float, float]) -> CloudScene:
    flux, (width, height) = pathways.network, size
    axis = (np.array([0.0, 1.0]), np.array([24.0, width - 24]))
    x = np.interp(flux.forward_committor, *axis)
    y = 12 + _heights(pathways) * (height - AXIS_HEIGHT - 22)
    groups = {style.group: style.colour for style in styles}
    position = {group: at for at, group in enumerate(groups)}
    shown, peak = arrows(pathways, quantity), float(flux.populations.max())
    top = float(shown.values.max()) if len(shown.values) else 1.0
    cut = f" (strongest {_MOST_EDGES:,} of {len(shown.values):,})" if len(shown.values) > _MOST_EDGES else ""
    return CloudScene(
        width,
        height,
        [style.id for style in styles],
        [style.name for style in styles],
        np.array([position[style.group] for style in styles]),
        list(groups),
        list(groups.values()),
        x,
        y,
        np.maximum(7 * np.sqrt(flux.populations / peak), 1.2),
        flux.populations,
        flux.forward_committor,
        np.concatenate(flux.ends),
        shown.tails[:_MOST_EDGES],
        shown.heads[:_MOST_EDGES],
        4 * shown.values[:_MOST_EDGES] / top,
        committor_ruler(Placement(x, y, width, height, axis)),
        SizeLegend(shown.legend + cut, [(4 * value / top, shown.short(value)) for value in round_samples(top)[:1]]),
        SizeLegend(
            population_title(flux),
            [(7 * np.sqrt(value / peak), share_text(value)) for value in round_samples(peak)[:1]],
        ),
    )


def _heights(pathways: Pathways) -> Floats:
    """From 0 to 1: a slow coordinate other than the committor, so that states that mix quickly sit together."""
    flux = pathways.network
    traffic, progress = flux.process.traffic, flux.forward_committor
    traffic = traffic + traffic.T
    totals = traffic @ np.ones(len(progress))
    known = np.linalg.qr(np.column_stack([np.ones(len(progress)), progress]))[0]
    heights = np.random.default_rng(0).standard_normal(len(progress))
    for _ in range(40):
        heights = 0.3 * heights + 0.7 * (traffic @ heights) / totals
        heights -= known @ (known.T @ heights)
        heights /= np.abs(heights).max() + 1e-300
    ranks = np.argsort(np.argsort(heights, kind="stable"))
    return np.asarray(ranks / (len(ranks) - 1))
