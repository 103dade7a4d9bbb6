"""The three graphs of a milestoning model, and their paths as anchors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from .._base.labels import Labels
from .._base.matrices import entry_rows
from .._base.types import Floats, Ints, Sparse
from ..errors import InputError
from ..tpt.dominant import GraphPath
from ..tpt.grouping import unused_name

if TYPE_CHECKING:
    import networkx

GraphKind = Literal["anchor", "milestone", "rate"]
KINDS: tuple[GraphKind, ...] = get_args(GraphKind)


def checked_positions(positions: Any, anchors: Labels | None) -> dict[Any, tuple[float, float]] | None:
    if positions is None:
        return None
    try:
        assert anchors is not None
        found = {anchor: (float(positions[anchor][0]), float(positions[anchor][1])) for anchor in anchors.index}
    except (AssertionError, LookupError, TypeError, ValueError):
        raise InputError(
            "positions must give an (x, y) for every anchor, and the milestones must be pairs of anchors."
        ) from None
    return found


def anchor_graph(anchors: list[Any], crossings: Mapping[Any, float], ends: list[list[Any]]) -> networkx.DiGraph:
    """`crossings` is the flux through each milestone, and `ends` those of the source and of the sink."""
    import networkx

    source, sink = (list(dict.fromkeys(pair[side] for pair in pairs)) for side, pairs in enumerate(ends))
    result = networkx.DiGraph(source=source, sink=sink)
    result.add_nodes_from(anchors)
    nets = ((*pair, value - crossings.get(pair[::-1], 0)) for pair, value in crossings.items())
    result.add_weighted_edges_from(edge for edge in nets if edge[2] > 1e-13 * crossings[edge[:2]])
    return result


def milestone_graph(
    crossings: Mapping[Any, float], moves: Sparse, ends: tuple[Ints, Ints], lifetimes: Floats | None
) -> networkx.DiGraph:
    """Weighted by local rates if `lifetimes` are given, and else by flux."""
    import networkx

    labels, flux, (first, last) = list(crossings), list(crossings.values()), ends
    # A milestone that is both has no local rate to weigh.
    first = first if lifetimes is None or np.isin(first, last).all() else np.setdiff1d(first, last)
    result = networkx.DiGraph(source=[labels[row] for row in first], sink=[labels[row] for row in last])
    result.add_nodes_from(labels)
    tails, heads = entry_rows(moves), moves.indices
    if lifetimes is None:
        weights, start = np.array(flux)[heads], unused_name("start", labels)
        result.add_weighted_edges_from((start, labels[row], flux[row]) for row in first)
        result.graph["source"] = [start]
    else:
        with np.errstate(divide="ignore"):
            weights = moves.data / lifetimes[tails]
    edges = zip(tails.tolist(), heads.tolist(), weights.tolist(), np.isin(tails, last).tolist(), strict=True)
    result.add_weighted_edges_from((labels[i], labels[j], weight) for i, j, weight, arrived in edges if not arrived)
    return result


def along_anchors(found: GraphPath, kind: str) -> GraphPath:
    """A path of the milestone or the rate graph, as the anchors that it passes."""
    if kind == "milestone":
        pairs, weights = found.states[1:], found.weights
    else:
        # A rate edge joins two milestones, and gives half its weight to the anchor edge of each.
        pairs, weights = found.states, tuple(np.convolve(found.weights, [0.5, 0.5]).tolist())
    return GraphPath((pairs[0][0], *(pair[1] for pair in pairs)), weights)
