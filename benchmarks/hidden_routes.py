"""Random systems with exact routes: two wells joined by brief intermediates, seen through noisy features."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import tptwidgets as tw
from tptwidgets._base.types import Floats, Ints
from tptwidgets.analysis.analysis import pipeline_of

from .hidden_wells import correlated_noise, jumps

REGIMES = ("long", "short", "long", "seeded", "scarce")
#: A system is well sampled if its runs go from one well to the other this many times, each way.
_WELL_SAMPLED = 50


@dataclass(frozen=True)
class RouteSystem:
    regime: str
    #: Per frame. The wells are the states 0 and 1, and the intermediates come after them.
    matrix: Floats
    states: Ints
    features: list[Floats]

    @property
    def is_well_sampled(self) -> bool:
        seen = tw.transitions(list(self.states), 0, 1)
        return min(seen.n, seen.n_back) >= _WELL_SAMPLED

    def largest_error(self, study: tw.Analysis) -> float:
        """Of the share that the table gives to any intermediate, or to none. Each end stands for its fullest state.

        An intermediate is shown by the node that holds most of its frames. Those that share a node are added up, and
        one that is part of an end is not shown at all.
        """
        pipeline = pipeline_of(study)
        nodes, model = pipeline.routes.nodes, study.msm
        node_of_code = np.append(nodes.of_state, -1)[model.labels.find(study.microstates.labels)]
        frames = np.zeros((len(self.matrix), len(nodes.names) + 1))
        np.add.at(frames, (self.states.ravel(), node_of_code[study.microstates.codes]), 1)
        ends = [[nodes.names.index(name) for name in end] for end in (study.source, study.sink)]
        source, sink = (int(frames[:, end].sum(axis=1).argmax()) for end in ends)
        if source == sink:
            return 1.0

        is_between = ~np.isin(np.arange(len(nodes.names)), [*ends[0], *ends[1]])
        between = frames[:, :-1] * is_between
        is_shown = between.sum(axis=1) > frames.sum(axis=1) / 2
        # Nodes that are parts of one intermediate all stand for it.
        main_node = between.argmax(axis=1)
        group_of_state = {
            at: main_node[at] if is_shown[at] else -1 - at for at in range(len(self.matrix)) if at not in (source, sink)
        }
        group_of_node = {main_node[at]: group for at, group in group_of_state.items() if is_shown[at]}
        for node in np.flatnonzero(is_between).tolist():
            if (owner := int(frames[:, node].argmax())) in group_of_state:
                group_of_node.setdefault(node, group_of_state[owner])

        exact = [
            ({group_of_state[at] for at in path.states[1:-1]}, path.fraction)
            for path in tw.MSM(self.matrix).flux(source, sink).pathways(1)
        ]
        shown = [
            ({group_of_node.get(nodes.names.index(name)) for name in path.states} - {None}, path.fraction)
            for path in study.with_settings(fraction=1).pathways
        ]
        errors = [
            _share_through(exact, group) - _share_through(shown, group) for group in {*group_of_state.values(), None}
        ]
        return float(np.abs(errors).max())


def _share_through(pathways: list[tuple[set[Any], float]], group: int | None) -> float:
    """None stands for passing no intermediate."""
    return sum(share for groups, share in pathways if (not groups if group is None else group in groups))


def draw_routes(seed: int) -> RouteSystem:
    """One to three intermediates in parallel, which last 2 to 30 frames; and in half the systems a direct way too."""
    rng, regime = np.random.default_rng([seed, 2]), REGIMES[seed % len(REGIMES)]
    n_between, dimensions = int(rng.integers(1, 4)), int(rng.choice([2, 3, 15]))
    n = n_between + 2
    shares = rng.dirichlet(np.full(n_between + 1, 2.0))
    shares[0] *= rng.random() < 0.5
    total = 10 ** rng.uniform(-3.4, -2.7)
    flows = np.zeros((n, n))
    flows[0, 1] = total * shares[0] / shares.sum()
    committors = rng.uniform(0.2, 0.8, n_between)
    flows[0, 2:] = total * shares[1:] / shares.sum() / committors
    flows[1, 2:] = total * shares[1:] / shares.sum() / (1 - committors)
    flows += flows.T
    first = rng.uniform(0.25, 0.75)
    populations = np.array([first, 1 - first, *(flows[2:].sum(axis=1) * 2 * 15 ** rng.random(n_between))])
    matrix = flows / populations[:, None]
    matrix += np.diag(1 - matrix.sum(axis=1))
    populations /= populations.sum()

    frames = int(rng.uniform(5, 30) / total) if regime == "scarce" else int(rng.uniform(60_000, 160_000))
    runs = int(rng.integers(1, 5) if regime in ("long", "scarce") else rng.integers(30, 300))
    starts = rng.choice(n, runs, p=rng.dirichlet(np.full(n, 3)) if regime == "seeded" else populations)
    states = jumps(matrix, starts, frames // runs, rng)

    # The wells are 2 apart, and the intermediates at least 0.8 from each other and from them.
    centres = np.zeros((n, dimensions))
    centres[1, 0] = 2
    centres[2:, 0] = rng.uniform(0.8, 1.2, n_between)
    centres[2:, 1] = rng.permutation([-0.9, 0, 0.9])[:n_between]
    turned = centres @ np.linalg.qr(rng.normal(size=(dimensions, dimensions)))[0]
    noise = correlated_noise((*states.shape, dimensions), rng)
    return RouteSystem(regime, matrix, states, list(turned[states] + rng.uniform(0.06, 0.22) * noise))
