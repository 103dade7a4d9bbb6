"""The decomposition into pathways, slowed down: find the bottleneck, take the path, subtract it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice, pairwise

from .._base.results import percent
from ..tpt.pathways import Pathways

Shares = dict[tuple[int, int], float]
_ROUNDING = 1e-9
_MOST_RIVALS = 2000


@dataclass(frozen=True)
class Moment:
    #: Each edge's remaining share of the flux.
    remaining: Shares
    #: The states to light up, and the edge to mark.
    route: list[int]
    bottleneck: tuple[int, int] | None
    caption: str
    #: How many pathways have been subtracted.
    taken: int


def _weights(route: list[int], remaining: Shares) -> list[float]:
    return sorted(remaining[step] for step in pairwise(route))


def _rival(route: list[int], remaining: Shares, ends: tuple[list[int], list[int]]) -> list[int] | None:
    """A path that is just as wide, but as weak as can be elsewhere."""
    own = _weights(route, remaining)
    import networkx

    graph = networkx.DiGraph([step for step, share in remaining.items() if share >= own[0] * (1 - _ROUNDING)])
    found = (path for start in ends[0] if start in graph for path in networkx.all_simple_paths(graph, start, ends[1]))
    rival = min(islice(found, _MOST_RIVALS), key=lambda path: _weights(path, remaining), default=route)
    return None if _weights(rival, remaining) >= own else rival


def moment(pathways: Pathways, step: int, widest: bool) -> Moment:
    """Step 0 is the start, and each pathway takes three more."""
    flux, routes = pathways.network, pathways.routes
    net, names = flux.net.tocoo(), [str(label) for label in flux.states.tolist()]
    remaining = dict(zip(zip(net.row.tolist(), net.col.tolist(), strict=True), net.data / flux.total_flux, strict=True))
    paths = [routes.nodes[start:stop].tolist() for start, stop in pairwise(routes.offsets)]
    taken, phase = divmod(step, 3)
    for rank in range(taken):
        for edge in pairwise(paths[rank]):
            remaining[edge] -= pathways[rank].fraction
    remaining = {edge: float(share) for edge, share in remaining.items() if share > _ROUNDING}

    def text(route: list[int]) -> str:
        return " → ".join(names[row] for row in route)

    if not step:
        return Moment(remaining, [], None, "The net flux, before any pathway is taken. Press Next.", 0)
    if not phase:
        left = max(1 - float(pathways.cumulative[taken - 1]), 0)
        rest = f"{percent(left)} of the flux is left." if left > _ROUNDING else "Nothing is left: these are all."
        caption = f"Subtract {percent(pathways[taken - 1].fraction)} from each step. Its bottleneck is used up. {rest}"
        return Moment(remaining, [], None, caption, taken)
    route, at, share = paths[taken], int(routes.bottlenecks[taken]), percent(pathways[taken].fraction)
    neck = (route[at], route[at + 1])
    if phase == 1:
        caption = f"The bottleneck is {text([*neck])}. Every path has a step of {share} or less, so none is wider."
        return Moment(remaining, [*neck], neck, caption, taken)
    caption = f"Take the path {text(route)}. On each side of the bottleneck, it is again the widest way."
    if widest and (rival := _rival(route, remaining, (flux.ends[0].tolist(), flux.ends[1].tolist()))):
        steps = [", ".join(map(percent, _weights(path, remaining))) for path in (rival, route)]
        caption = (
            f"{text(rival)} is just as wide, but not dominant. From the narrowest up, its steps carry {steps[0]}; "
            f"those of {text(route)} carry {steps[1]}."
        )
        return Moment(remaining, rival, neck, caption, taken)
    return Moment(remaining, route, neck, caption + " No other path is as wide." * widest, taken)
