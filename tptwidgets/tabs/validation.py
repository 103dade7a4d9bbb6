from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from .._base.steps import Steps
from .._base.units import format_time
from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.named_macrostates import NamedMacrostates
from ..errors import InputError
from ..lumping.macrostates import Macrostates
from ..lumping.methods import METHODS, lump
from ..markov.msm import MSM
from ..markov.validation import ChapmanKolmogorov, kolmogorov_steps, lag_multiples
from ..scenes.chart_grid import ChartGrid
from ..scenes.network.node_styles import macro_styles
from ..scenes.validation import overlaid_scene, panel_name, validation_scene
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu
from .parameters import OneOf, Parameters
from .tab import Click, Size, Tab


class Correlated(ObservableMenu[str | None]):
    """The feature or observable of the correlation test, or None for the slowest process."""

    title = "Observable to correlate"

    def options(self, snapshot: Snapshot) -> dict[Any, str]:
        return {None: "slowest process"} | super().options(snapshot)

    def hidden(self, snapshot: Snapshot) -> bool:
        return ValidationOptions(snapshot).overlay != "nothing"


class Overlay(OneOf[str]):
    """What the Chapman–Kolmogorov curves are overlaid across: "nothing", "lags" or "lumpings"."""

    title = "Overlay"
    default = "nothing"
    choices = {"nothing": "Overlay…", "lags": "across lags", "lumpings": "across lumpings"}


class ValidationOptions(Parameters):
    overlay = Overlay()
    observable = Correlated()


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
            other = lump(model, len(macro), method)
            shared = np.zeros((len(macro), len(macro)))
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


def _with_names(test: ChapmanKolmogorov, named: NamedMacrostates) -> ChapmanKolmogorov:
    """Tests are made on the macrostates' positions, so that they outlast a change of names."""
    return test.renamed(named.names[position] for position in test.names)


class ValidationTab(Tab):
    name = "validation"
    title = "Validation"
    options = ValidationOptions
    checks_model = True

    def lacks(self, inputs: Inputs) -> str | None:
        return "trajectories" if inputs.data is None or (inputs.model and inputs.model.whole) else None

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        pipeline, options = snapshot.pipeline, ValidationOptions(snapshot)
        kinetics, macro = pipeline.kinetics, pipeline.named.macro
        if options.overlay != "nothing":
            across = _across_lags if options.overlay == "lags" else _across_lumpings
            by_position = Macrostates.from_positions(macro.model, macro.of_state, list(range(len(macro))))
            key = kinetics.key.then("overlay", macro.of_state.tobytes(), options.overlay)
            return [pipeline.subject.store.job(key, lambda: across(kinetics.msm, by_position))]
        observable = None if options.observable is None else ValidationOptions.observable.observable(snapshot)
        return [kinetics.kolmogorov_test(macro.of_state), kinetics.correlation_test(observable)]

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid | None:
        jobs, named = self.jobs(snapshot), snapshot.pipeline.named
        if not all(job.done for job in jobs):
            return None
        if ValidationOptions(snapshot).overlay != "nothing":
            (job,) = jobs
            if not job.result:
                return ChartGrid([], findings=[("", job.problem or "")])
            return overlaid_scene({title: _with_names(test, named) for title, test in job.result.items()})
        kolmogorov, correlation = jobs
        return validation_scene(
            kolmogorov.problem or _with_names(kolmogorov.finish(), named),
            correlation.problem or correlation.finish(),
            macro_styles(named),
            snapshot.selected,
            size[0],
        )

    def click(self, snapshot: Snapshot, panel: str, x: float, y: float) -> Click:
        return Click({panel_name(name): name for name in snapshot.pipeline.named.names}.get(panel))
