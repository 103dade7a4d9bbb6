from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.steps import Steps
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.pipeline import Pipeline
from ..lumping.levels import Hierarchy
from ..lumping.methods import MERGING, METHODS
from ..scenes.chart_grid import ChartGrid
from ..scenes.hierarchy import DETAILS, MATRIX, hierarchy_scene, matrix_order
from ..workspace.snapshot import Snapshot
from .parameters import OneOf, Parameters
from .tab import Click, Size, Tab

#: How many levels are shown, unless there are more macrostates. Merging gives all of its levels at once.
_LEVELS_BY_MERGING = 20
_LEVELS = 12


def _levels_job(pipeline: Pipeline) -> Job[Hierarchy]:
    """PCCA+ stands in for routes, which have no hierarchy."""
    method = pipeline.method if pipeline.method in METHODS else "pcca+"
    hierarchy, n = pipeline.kinetics.hierarchy(method), pipeline.n_macrostates or 2
    usual = _LEVELS_BY_MERGING if method in MERGING else _LEVELS
    top = usual if n <= usual else 10 * math.ceil(n / 10)

    def steps() -> Steps[Hierarchy]:
        tree = hierarchy.up_to(top)
        for level in tree:
            tree[level]
            yield
        return tree

    return pipeline.subject.store.job(pipeline.kinetics.hierarchy_key(method).then("levels", top), steps)


class Detail(OneOf[str]):
    """Beside the hierarchy: the "transitions", the "mixing" that unification merges by, or "eigenvalues"."""

    title = "Beside the levels"
    default = "transitions"
    choices = DETAILS


class HierarchyOptions(Parameters):
    hierarchy_view = Detail()


class HierarchyTab(Tab):
    name = "hierarchy"
    title = "Hierarchy"
    options = HierarchyOptions
    checks_model = True

    def lacks(self, inputs: Inputs) -> str | None:
        return None if inputs.sets is None else "a model to lump, rather than given macrostates"

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        return [_levels_job(snapshot.pipeline)]

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid | None:
        pipeline, job = snapshot.pipeline, _levels_job(snapshot.pipeline)
        if job.result is None:
            return ChartGrid([], findings=[("", job.problem)]) if job.problem else None
        detail = HierarchyOptions(snapshot).hierarchy_view
        return hierarchy_scene(
            job.result, pipeline.named, pipeline.n_macrostates or 2, snapshot.selected, detail, size[0]
        )

    def click(self, snapshot: Snapshot, panel: str, x: float, y: float) -> Click:
        named = snapshot.pipeline.named
        order = matrix_order(named)
        state = order[int(np.clip(y, 0, len(order) - 1))]
        return Click(named.names[named.macro.of_state[state]] if panel == MATRIX else None)
