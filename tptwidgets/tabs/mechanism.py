from __future__ import annotations

from typing import Any

import numpy as np

from .._base.cache import Cache
from ..markov.msm import MSM
from ..markov.posterior import Interval, cumulative_shares
from ..markov.validation import Steps
from ..pipeline.error_bars import flux_interval
from ..pipeline.jobs import Job
from ..scenes.chart_grid import ChartGrid
from ..scenes.mechanism import TRAPS, MechanismBars, mechanism_scene, trap_points
from ..scenes.network.node_styles import macro_styles
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from ..tpt.traps import rate_without, trap_rows
from ..workspace.workspace import Workspace
from .tab import Pick, Size, Tab

_MOST_RANKS_WITH_BARS = 100


class MechanismTab(Tab):
    name, title = "mechanism", "Mechanism"

    def __init__(self, analysis: Workspace) -> None:
        super().__init__(analysis)
        self._jobs: Cache[Job[MechanismBars]] = Cache(4)

    def _curve(self) -> Pathways:
        """Somewhat beyond the table, so that the curve shows what is left out."""
        fraction = self.analysis.settings.fraction
        return self.analysis.decomposition(
            max(fraction, 0.99 if len(self.analysis.shown_flux().states) <= 100 else 0.5)
        )

    def _events(self) -> dict[str, Any]:
        """As states of the network that the table is on."""
        named, names = self.analysis.named(), [names for _, names in self.analysis.events()]
        micro = self.analysis.settings.level == "micro"
        return {
            key: named.stage.model.states[named.rows(own)] if micro else own
            for key, own in zip("ab", names, strict=True)
        }

    def jobs(self) -> list[Job[Any]]:
        analysis, model = self.analysis, self.analysis.model()
        if not analysis.settings.error_bars or not isinstance(model, MSM):
            return []
        shown, events, macro = analysis.shown_flux(), self._events(), analysis.macro_flux()
        n = min(len(self._curve()), _MOST_RANKS_WITH_BARS)
        rows = trap_rows(macro) if shown is macro else analysis.named().rows(macro.states[trap_rows(macro)].tolist())

        def measure(flux: FluxNetwork) -> list[float]:
            return [
                *cumulative_shares(flux, n),
                *flux.event_order(events).outcomes("a", "b").values(),
                rate_without(flux, rows),
            ]

        def steps() -> Steps[MechanismBars]:
            samples = (yield from flux_interval(model, shown, measure)).samples
            return MechanismBars(Interval(samples[:, :n]), Interval(samples[:, n:-1]), Interval(samples[:, -1]))

        return [self._jobs.get((shown, n, str(analysis.events())), lambda: Job(steps()))]

    def inputs(self) -> Any:
        analysis = self.analysis
        return (
            self._curve(),
            analysis.named(),
            analysis.settings,
            analysis.events(),
            analysis.members("switched_off"),
            [job.done for job in self.jobs()],
        )

    def scene(self, size: Size) -> ChartGrid:
        analysis, flux = self.analysis, self.analysis.macro_flux()
        return mechanism_scene(
            self._curve(),
            analysis.settings.fraction,
            flux,
            macro_styles(analysis.named()),
            flux.traps(),
            analysis.members("switched_off"),
            [title for title, _ in analysis.events()],
            analysis.shown_flux().event_order(self._events()).outcomes("a", "b"),
            next((job.result for job in self.jobs()), None),
        )

    def pick(self, panel: str, x: float, y: float) -> Pick:
        flux = self.analysis.macro_flux()
        across, up = trap_points(flux)
        row = int(np.hypot(40 * np.log10(np.array(across) / max(x, 1e-9)), np.array(up) - y).argmin())
        name = flux.states[row].item()
        switchable = row in trap_rows(flux) or name in self.analysis.members("switched_off")
        return Pick(name, switch=switchable) if panel == TRAPS else Pick()
