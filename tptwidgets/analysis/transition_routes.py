"""The route that each transition of the trajectories took."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Floats, Ints
from ..errors import InputError
from ..markov.counted_transitions import Transitions
from ..tpt.grouping import unused_name
from .pipeline import Pipeline

#: More transitions than this tell the shares no better, and each takes a look at its frames.
_MAX_FOLLOWED = 5000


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


def rows_along(pipeline: Pipeline, run: int, frames: Ints) -> Ints:
    """The model's row of each frame, or -1."""
    model, micro = pipeline.model, pipeline.discretization.microstates
    row_of_code = pipeline.subject.store.get(
        pipeline.kinetics.key.then("rows of codes"), lambda: np.append(model.labels.find(micro.labels), -1)
    )
    return row_of_code[micro.codes[micro.data.bounds[run] + frames]]


def transition_routes(pipeline: Pipeline) -> TransitionRoutes:
    seen = pipeline.transitions
    if seen is None:
        raise InputError("This model has no trajectories, so there are no transitions to show.")
    store = pipeline.subject.store
    taken, visited = store.get(pipeline.grouping_key.then("routes taken"), lambda: _followed(pipeline, seen))
    names, macrostates, shares = store.get(
        pipeline.grouping_key.then("channel names", *pipeline.named.names), lambda: _named_channels(pipeline)
    )
    return TransitionRoutes(seen, names, macrostates, shares, taken, visited)


def _named_channels(pipeline: Pipeline) -> tuple[list[str], list[int], Floats]:
    """Each is named by the macrostate between the ends that most of its flux passes on the way."""
    flux, macro, channels = pipeline.flux, pipeline.named.macro, pipeline.flux.channels()
    committors = flux.forward_committor
    importance = channels.gates + flux.throughput() * committors * (1 - committors)
    is_between_ends = ~np.isin(list(macro), [*pipeline.ends["source"], *pipeline.ends["sink"]])
    names: list[str] = []
    macrostates = []
    for number, channel in enumerate(channels):
        weights = (channels.of_state == number) * importance
        passing = np.bincount(macro.of_state, weights, len(macro)) * is_between_ends
        position = int(passing.argmax()) if passing.any() else -1
        if position >= 0:
            name = f"via {pipeline.named.names[position]}"
        elif channel.states:
            name = f"via microstate {flux.states[weights.argmax()]}"
        else:
            name = "direct"
        if name in names:
            name = unused_name(f"{name}, way", [*names, f"{name}, way"])
        names.append(name)
        macrostates.append(position)
    return names, macrostates, np.array([channel.share for channel in channels])


def _followed(pipeline: Pipeline, seen: Transitions) -> tuple[Ints, list[Ints]]:
    """A transition belongs to the channel of its last step across the committor's midpoint."""
    committors = pipeline.flux.forward_committor
    crossings = []
    visited = []
    for run, start, stop in seen.pieces[:_MAX_FOLLOWED].tolist():
        rows = rows_along(pipeline, run, np.arange(start, stop + 1))
        rows = rows[rows >= 0]
        last_before = np.flatnonzero(committors[rows] < 0.5)[-1]
        crossings.append(rows[last_before : last_before + 2])
        visited.append(np.unique(pipeline.named.macro.of_state[rows]))
    before, after = np.reshape(crossings, (-1, 2)).astype(int).T
    return pipeline.flux.channels().of_crossing(before, after), visited


def transition_along(pipeline: Pipeline, route: list[str]) -> int:
    """Of those that visit all these macrostates, one that visits fewest others and takes a usual time."""
    routes = transition_routes(pipeline)
    wanted = {pipeline.named.macro.position(name) for name in route}
    fitting = np.array([number for number, visited in enumerate(routes.visited) if wanted <= set(visited.tolist())])
    if not len(fitting):
        raise InputError(f"No trajectory went along {' → '.join(route)}. The model joins it from pieces of several.")
    n_visited = np.array([len(routes.visited[number]) for number in fitting])
    fitting = fitting[n_visited == n_visited.min()]
    by_duration = fitting[np.argsort(routes.seen.durations[fitting], kind="stable")]
    return int(by_duration[len(by_duration) // 2])
