"""The route that each transition of the trajectories took."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Floats, Ints
from ..errors import InputError
from ..markov.counted_transitions import Transitions
from ..tpt.grouping import unused_name
from ..workspace.snapshot import Snapshot
from .steps.flux import seen_in

_MOST_FOLLOWED = 5000


@dataclass(frozen=True)
class TransitionRoutes:
    seen: Transitions
    #: For each channel: a name, the position of the macrostate that it is named by or -1, and the model's share.
    names: list[str]
    macrostates: list[int]
    shares: Floats
    #: The channel of each of the first transitions, or -1; and the macrostates that each visited.
    channels: Ints
    visited: list[Ints]


def rows_along(now: Snapshot, run: int, frames: Ints) -> Ints:
    """The model's row of each frame, or -1."""
    micro = now.microstates
    assert micro is not None
    table = now.cache("rows of codes", 1, per_model=True).get(
        None, lambda: np.append(now.model.labels.find(micro.labels), -1)
    )
    return table[micro.codes[micro.data.bounds[run] + frames]]


def _routes(now: Snapshot, seen: Transitions) -> TransitionRoutes:
    flux, macro, channels = now.flux, now.named.macro, now.flux.channels()
    q, between = flux.forward_committor, ~np.isin(list(macro), [*now.ends["source"], *now.ends["sink"]])
    names, macrostates = list[str](), []
    for at in range(len(channels)):
        weights = (channels.of_state == at) * (channels.gates + flux.throughput() * q * (1 - q))
        passing = np.bincount(macro.of_state, weights, len(macro)) * between
        macrostates.append(int(passing.argmax()) if passing.any() else -1)
        within_ends = f"via microstate {flux.states[weights.argmax()]}" if channels[at].states else "direct"
        name = f"via {now.named.names[passing.argmax()]}" if passing.any() else within_ends
        names.append(name if name not in names else unused_name(f"{name}, way", [*names, f"{name}, way"]))
    steps, visited = [], []
    for run, start, stop in seen.pieces[:_MOST_FOLLOWED].tolist():
        rows = (own := rows_along(now, run, np.arange(start, stop + 1)))[own >= 0]
        last = np.flatnonzero(q[rows] < 0.5)[-1]
        steps.append(rows[last : last + 2])
        visited.append(np.unique(macro.of_state[rows]))
    taken = channels.of_crossing(*np.reshape(steps, (-1, 2)).astype(int).T)
    return TransitionRoutes(seen, names, macrostates, np.array([each.share for each in channels]), taken, visited)


def transition_routes(now: Snapshot) -> TransitionRoutes:
    seen = seen_in(now)
    assert seen is not None
    return now.cache("transition routes", 2, per_model=True).get((now.flux, now.named), lambda: _routes(now, seen))


def transition_along(now: Snapshot, route: list[str]) -> int:
    """Of those that visit all these macrostates, one that visits fewest others and takes a usual time."""
    found, wanted = transition_routes(now), {now.named.macro.position(name) for name in route}
    fitting = np.array([at for at, own in enumerate(found.visited) if wanted <= set(own.tolist())], int)
    if not len(fitting):
        raise InputError(f"No trajectory went along {' → '.join(route)}. The model joins it from pieces of several.")
    extra = np.array([len(found.visited[at]) for at in fitting])
    fitting = fitting[extra == extra.min()]
    return int(fitting[np.argsort(found.seen.durations[fitting], kind="stable")[len(fitting) // 2]])
