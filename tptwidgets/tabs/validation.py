from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._base.units import format_time
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.parameters import OneOf
from ..analysis.pipeline import Run
from ..diagnostics.checks import correlation_job, kolmogorov_job
from ..errors import InputError
from ..lumping.macrostates import Macrostates
from ..lumping.methods import METHODS, lump
from ..markov.msm import MSM
from ..markov.validation import ChapmanKolmogorov, Steps, kolmogorov_steps, lag_multiples
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.node_styles import macro_styles
from ..scenes.validation import overlaid_scene, panel_name, validation_scene
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu
from .tab import Click, Size, Tab


class Observable(ObservableMenu):
    """The feature or observable of the correlation test, or None for the slowest process."""

    name, title = "observable", "Observable to correlate"

    def options(self, run: Run) -> dict[Any, str]:
        return {None: "slowest process"} | super().options(run)

    def hidden(self, run: Run) -> bool:
        return run["overlay"] != "nothing"


class Overlay(OneOf):
    """What the Chapman–Kolmogorov curves are overlaid across: "nothing", "lags" or "lumpings"."""

    name, title, default = "overlay", "Overlay", "nothing"
    choices = {"nothing": "Overlay…", "lags": "across lags", "lumpings": "across lumpings"}


def _across_lags(model: MSM, macro: Macrostates) -> Steps[dict[str, ChapmanKolmogorov]]:
    lag, found = model.lag or 1, {}
    reach = int(lag_multiples(model, None, 5)[-1]) * lag
    for other in sorted(
        {each for each in (lag // 4, lag // 2, lag, 2 * lag, 4 * lag) if 0 < each <= max(reach // 2, lag)}
    ):
        with suppress(InputError):
            own = model.at_lag(other)
            sets = {name: states[own.labels.find(states) >= 0] for name, states in macro.items()}
            multiples = np.linspace(0, reach // other, 6).round().astype(int)
            found[f"lag {format_time(own.lag_time, own.unit)}"] = yield from kolmogorov_steps(own, sets, multiples)
    return found


def _across_lumpings(model: MSM, macro: Macrostates) -> Steps[dict[str, ChapmanKolmogorov]]:
    """Each other method's sets go by the names of those that they share most with."""
    from scipy.optimize import linear_sum_assignment

    found = {"these": (yield from kolmogorov_steps(model, macro, None))}
    for method in ("pcca+", "bace", "unify"):
        with suppress(InputError):
            other, shared = lump(model, len(macro), method), np.zeros((len(macro), len(macro)))
            np.add.at(shared, (macro.of_state, other.of_state), model.stationary_distribution)
            likeness = shared / np.maximum(np.add.outer(shared.sum(axis=1), shared.sum(axis=0)), 1e-300)
            pairs = zip(macro, linear_sum_assignment(-likeness)[1], strict=True)
            sets = {name: model.states[other.of_state == at] for name, at in pairs}
            if macro == sets:
                found = {
                    f"{title} = {METHODS[method]}" if at == 0 else title: test
                    for at, (title, test) in enumerate(found.items())
                }
            else:
                found[METHODS[method]] = yield from kolmogorov_steps(model, sets, None)
    return found


class ValidationTab(Tab):
    name, title, parameters = "validation", "Validation", (Overlay(), Observable())
    checks_model = True

    def lacks(self, inputs: Inputs) -> str | None:
        return "trajectories" if inputs.data is None or (inputs.model and inputs.model.whole) else None

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        if (overlay := now["overlay"]) != "nothing" and isinstance(model := now.model, MSM):
            steps = partial(_across_lags if overlay == "lags" else _across_lumpings, model, now.named.macro)
            return [now.cache("overlays", 4).get((now.named, overlay), lambda: Job(steps()))]
        observable = None if now["observable"] is None else Observable().observable(now)
        return [kolmogorov_job(now), correlation_job(now, observable)]

    def scene(self, now: Snapshot, size: Size) -> ChartGrid | None:
        if not all(job.done for job in self.jobs(now)):
            return None
        if now["overlay"] != "nothing":
            (job,) = self.jobs(now)
            return overlaid_scene(job.result) if job.result else ChartGrid([], findings=[("", job.problem or "")])
        kolmogorov, correlation = (job.result or job.problem or "" for job in self.jobs(now))
        return validation_scene(kolmogorov, correlation, macro_styles(now.named), now.selected)

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        return Click({panel_name(name): name for name in now.named.names}.get(panel))
