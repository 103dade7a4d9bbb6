from __future__ import annotations

from typing import Any

import numpy as np

from .._base.cache import Cache
from ..lumping.levels import Hierarchy
from ..lumping.methods import MERGING
from ..markov.validation import Steps
from ..pipeline.jobs import Job
from ..scenes.chart_grid import ChartGrid
from ..scenes.hierarchy import MATRIX, hierarchy_scene, matrix_order
from ..workspace.workspace import Workspace
from .tab import Pick, Size, Tab


def _filled(tree: Hierarchy) -> Steps[Hierarchy]:
    for level in tree:
        tree[level]
        yield
    return tree


class HierarchyTab(Tab):
    name, title = "hierarchy", "Hierarchy"

    def __init__(self, analysis: Workspace) -> None:
        super().__init__(analysis)
        self._jobs: Cache[Job[Hierarchy]] = Cache(2)

    @classmethod
    def lacks(cls, analysis: Workspace) -> str | None:
        return None if analysis.inputs.sets is None else "a model to lump, rather than given macrostates"

    def jobs(self) -> list[Job[Any]]:
        model, method, n = self.analysis.model(), self.analysis.settings.method, self.analysis.settings.n_macrostates
        assert method is not None and n is not None
        usual = 20 if method in MERGING else 12
        top = usual if n <= usual else -(-n // 10) * 10
        return [self._jobs.get((model, method, top), lambda: Job(_filled(Hierarchy(model, method, top))))]

    def inputs(self) -> Any:
        return self.analysis.named(), self.analysis.selected(), [(job, job.done) for job in self.jobs()]

    def scene(self, size: Size) -> ChartGrid | None:
        (job,), analysis = self.jobs(), self.analysis
        if job.result is None:
            return ChartGrid([], job.problem) if job.problem else None
        return hierarchy_scene(job.result, analysis.named(), analysis.settings.n_macrostates or 2, analysis.selected())

    def pick(self, panel: str, x: float, y: float) -> Pick:
        named = self.analysis.named()
        order = matrix_order(named)
        state = order[int(np.clip(y, 0, len(order) - 1))]
        return Pick(named.names[named.macro.of_state[state]] if panel == MATRIX else None)
