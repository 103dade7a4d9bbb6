from __future__ import annotations

from typing import Any, cast

import numpy as np

from .._base.steps import Steps
from .._base.types import Array
from ..analysis.error_bars import sampled_flux
from ..analysis.events import events_of
from ..analysis.jobs import Job
from ..analysis.pipeline import Pipeline
from ..markov.msm import MSM
from ..markov.posterior import Interval, cumulative_shares, same_flux
from ..scenes.chart_grid import ChartGrid
from ..scenes.mechanism import ALONG, NEAR, TRAPS, MechanismBars, mechanism_scene, trap_points
from ..scenes.network.node_styles import node_styles
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from ..tpt.traps import rate_without, trap_rows
from ..workspace.snapshot import Snapshot
from .tab import Click, Size, Tab

_MOST_RANKS_WITH_BARS = 100


def _curve(pipeline: Pipeline) -> Pathways:
    """Somewhat beyond the table, so that the curve shows what is left out."""
    least = 0.99 if len(pipeline.flux_at_level.states) <= 100 else 0.5
    return pipeline.pathways_covering(max(pipeline.settings.fraction, least))


def _two_events(pipeline: Pipeline) -> dict[str, Array]:
    return {key: event.states for key, event in zip("ab", events_of(pipeline), strict=False)}


def _outcomes(flux: FluxNetwork, events: dict[str, Array]) -> dict[str, float]:
    finest = cast("FluxNetwork", flux.finest()[0])
    return finest.event_order(events, recrossings=True).outcomes("a", "b")


def _bars_job(pipeline: Pipeline) -> Job[MechanismBars] | None:
    if not pipeline.settings.error_bars:
        return None
    model = pipeline.kinetics.msm
    flux = pipeline.flux_at_level
    events = _two_events(pipeline)
    n = min(len(_curve(pipeline)), _MOST_RANKS_WITH_BARS)
    traps = np.flatnonzero(np.isin(pipeline.routes.nodes.of_state, trap_rows(pipeline.routes.node_flux)))

    def measure(of_model: MSM, sample: FluxNetwork) -> list[float]:
        without = rate_without(same_flux(of_model, pipeline.flux), traps)
        return [*cumulative_shares(sample, n), *_outcomes(sample, events).values(), without]

    def steps() -> Steps[MechanismBars]:
        samples = (yield from sampled_flux(model, flux, measure)).samples
        return MechanismBars(Interval(samples[:, :n]), Interval(samples[:, n:-1]), Interval(samples[:, -1]))

    states = [tuple(event.tolist()) for event in events.values()]
    key = pipeline.routes.key.then("mechanism bars", pipeline.settings.level, n, *states)
    return pipeline.subject.store.job(key, steps)


class MechanismTab(Tab):
    name = "mechanism"
    title = "Mechanism"

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        job = _bars_job(snapshot.pipeline)
        return [] if job is None else [job]

    def depends_on(self, snapshot: Snapshot) -> Any:
        pipeline = snapshot.pipeline
        events = [(event.title, event.states.tolist()) for event in events_of(pipeline)]
        switched_off = pipeline.names_for("switched_off")
        return _curve(pipeline), pipeline.named, pipeline.settings.fraction, events, switched_off, snapshot.focus

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid:
        pipeline, job = snapshot.pipeline, _bars_job(snapshot.pipeline)
        return mechanism_scene(
            _curve(pipeline),
            pipeline.settings.fraction,
            pipeline.routes.node_flux,
            node_styles(pipeline),
            pipeline.routes.node_flux.traps(),
            pipeline.names_for("switched_off"),
            [(event.title, event.states) for event in events_of(pipeline)[:5]],
            snapshot.focus.committor,
            _outcomes(pipeline.routes.micro_flux, _two_events(pipeline)),
            None if job is None else job.result,
            pipeline.flux,
            size[0],
        )

    def click(self, snapshot: Snapshot, panel: str, x: float, y: float) -> Click:
        if panel == ALONG:
            return Click(committor=0.5 if abs(x - 0.5) <= NEAR else round(min(max(x, 0), 1), 1))
        flux = snapshot.pipeline.routes.node_flux
        across, up = trap_points(flux)
        row = int(np.hypot(40 * np.log10(np.array(across) / max(x, 1e-9)), np.array(up) - y).argmin())
        name = flux.states[row].item()
        if name not in snapshot.pipeline.named.names:  # a waypoint
            return Click()
        switchable = row in trap_rows(flux) or name in snapshot.pipeline.names_for("switched_off")
        return Click(name, switch=switchable) if panel == TRAPS else Click()
