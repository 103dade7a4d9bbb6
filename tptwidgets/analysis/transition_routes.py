"""The route that each transition of the trajectories took, between the nodes of the picture."""

from __future__ import annotations

import numpy as np

from .._base.types import Ints
from ..errors import InputError
from .pipeline import Pipeline


def rows_along(pipeline: Pipeline, run: int, frames: Ints) -> Ints:
    """The model's row of each frame, or -1."""
    model, micro = pipeline.model, pipeline.model.micro
    assert micro is not None
    row_of_code = pipeline.subject.store.get(
        pipeline.kinetics.key.then("rows of codes"), lambda: np.append(model.labels.find(micro.labels), -1)
    )
    return row_of_code[micro.codes[micro.data.bounds[run] + frames]]


def route_taken(pipeline: Pipeline, transition: int) -> str:
    """It names only nodes that the transition visited, in their order, and leaves out its loops."""
    counted = pipeline.routes.counted("macro")
    if counted is None or transition >= counted.n:
        return "not followed"
    return pipeline.routes.text(counted.route_of(transition))


def transition_along(pipeline: Pipeline, route: list[str]) -> int:
    """Of those that visit all these nodes, one that visits fewest others and takes a usual time."""
    counted, seen, names = pipeline.routes.counted("macro"), pipeline.transitions, pipeline.routes.nodes.names
    wanted = {names.index(name) for name in route}
    visited = [] if counted is None else [set(counted.visited_by(number)) for number in range(counted.n)]
    fitting = np.array([number for number, own in enumerate(visited) if wanted <= own])
    if seen is None or not len(fitting):
        raise InputError(f"No trajectory went along {' → '.join(route)}. The flux joins it from pieces of several.")
    n_visited = np.array([len(visited[number]) for number in fitting])
    fitting = fitting[n_visited == n_visited.min()]
    by_duration = fitting[np.argsort(seen.durations[fitting], kind="stable")]
    return int(by_duration[len(by_duration) // 2])
