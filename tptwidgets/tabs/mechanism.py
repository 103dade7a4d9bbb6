from __future__ import annotations

from typing import Any, cast

import numpy as np

from .._base.steps import Steps
from ..analysis.jobs import Job
from ..analysis.steps.error_bars import flux_interval
from ..markov.msm import MSM
from ..markov.posterior import Interval, cumulative_shares
from ..scenes.chart_grid import ChartGrid
from ..scenes.mechanism import ALONG, NEAR, TRAPS, MechanismBars, mechanism_scene, trap_points
from ..scenes.network.node_styles import macro_styles
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from ..tpt.traps import rate_without, trap_rows
from ..workspace.snapshot import Snapshot
from .tab import Click, Size, Tab

_MOST_RANKS_WITH_BARS = 100


def _curve(now: Snapshot) -> Pathways:
    """Somewhat beyond the table, so that the curve shows what is left out."""
    return now.result("pathways", fraction=max(now["fraction"], 0.99 if len(now.shown_flux.states) <= 100 else 0.5))


def _events(now: Snapshot) -> dict[str, Any]:
    return {key: event.states for key, event in zip("ab", now.events, strict=False)}


def _outcomes(flux: FluxNetwork, events: dict[str, Any]) -> dict[str, float]:
    finest = cast("FluxNetwork", flux.finest()[0])
    return finest.event_order(events, recrossings=True).outcomes("a", "b")


def _key(now: Snapshot) -> str:
    return str([(event.title, event.states.tolist()) for event in now.events])


class MechanismTab(Tab):
    name, title = "mechanism", "Mechanism"

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        model = now.model
        if not now["error_bars"] or not isinstance(model, MSM):
            return []
        shown, events, macro = now.shown_flux, _events(now), now.macro_flux
        n = min(len(_curve(now)), _MOST_RANKS_WITH_BARS)
        rows = trap_rows(macro) if shown is macro else now.named.macro.rows(macro.states[trap_rows(macro)].tolist())

        def measure(flux: FluxNetwork) -> list[float]:
            return [
                *cumulative_shares(flux, n),
                *_outcomes(flux, events).values(),
                rate_without(flux, rows),
            ]

        def steps() -> Steps[MechanismBars]:
            samples = (yield from flux_interval(model, shown, measure)).samples
            return MechanismBars(Interval(samples[:, :n]), Interval(samples[:, n:-1]), Interval(samples[:, -1]))

        return [now.cache("mechanism", 4).get((shown, macro, n, _key(now)), lambda: Job(steps()))]

    def depends_on(self, now: Snapshot) -> Any:
        return _curve(now), now.named, now["fraction"], _key(now), now.members("switched_off"), now.focus

    def scene(self, now: Snapshot, size: Size) -> ChartGrid:
        return mechanism_scene(
            _curve(now),
            now["fraction"],
            now.macro_flux,
            macro_styles(now.named),
            now.macro_flux.traps(),
            now.members("switched_off"),
            [(event.title, event.states) for event in now.events[:5]],
            now.focus.committor,
            _outcomes(now.flux, _events(now)),
            next((job.result for job in self.jobs(now)), None),
        )

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        if panel == ALONG:
            return Click(committor=0.5 if abs(x - 0.5) <= NEAR else round(min(max(x, 0), 1), 1))
        flux = now.macro_flux
        across, up = trap_points(flux)
        row = int(np.hypot(40 * np.log10(np.array(across) / max(x, 1e-9)), np.array(up) - y).argmin())
        name = flux.states[row].item()
        switchable = row in trap_rows(flux) or name in now.members("switched_off")
        return Click(name, switch=switchable) if panel == TRAPS else Click()
