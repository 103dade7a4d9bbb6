from __future__ import annotations

from typing import Any

import numpy as np

from .._base.steps import Steps
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.parameters import OneOf
from ..analysis.steps.lumping import hierarchy_of
from ..lumping.levels import Hierarchy
from ..lumping.methods import MERGING
from ..scenes.chart_grid import ChartGrid
from ..scenes.hierarchy import DETAILS, MATRIX, hierarchy_scene, matrix_order
from ..workspace.snapshot import Snapshot
from .tab import Click, Size, Tab


def _filled(tree: Hierarchy) -> Steps[Hierarchy]:
    for level in tree:
        tree[level]
        yield
    return tree


class Detail(OneOf):
    """Beside the hierarchy: the "transitions", the "mixing" that unification merges by, or "eigenvalues"."""

    name, title, default, choices = "hierarchy_view", "Beside the levels", "transitions", DETAILS


class HierarchyTab(Tab):
    name, title, parameters = "hierarchy", "Hierarchy", (Detail(),)
    checks_model = True

    def lacks(self, inputs: Inputs) -> str | None:
        return None if inputs.sets is None else "a model to lump, rather than given macrostates"

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        tree, n = hierarchy_of(now), now["n_macrostates"]
        usual = 20 if tree.method in MERGING else 12
        top = usual if n <= usual else -(-n // 10) * 10
        return [now.cache("levels", 2).get((tree, top), lambda: Job(_filled(tree.up_to(top))))]

    def scene(self, now: Snapshot, size: Size) -> ChartGrid | None:
        (job,) = self.jobs(now)
        if job.result is None:
            return ChartGrid([], findings=[("", job.problem)]) if job.problem else None
        return hierarchy_scene(job.result, now.named, now["n_macrostates"], now.selected, now["hierarchy_view"])

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        named, order = now.named, matrix_order(now.named)
        state = order[int(np.clip(y, 0, len(order) - 1))]
        return Click(named.names[named.macro.of_state[state]] if panel == MATRIX else None)
