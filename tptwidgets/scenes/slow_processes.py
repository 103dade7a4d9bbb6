"""What a slow process exchanges, and how an observable relaxes through such processes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.types import Floats
from .._base.units import format_time, number
from ..analysis.named_macrostates import NamedMacrostates
from ..analysis.slow_process import SlowProcess
from ..markov.posterior import Interval
from .cells import row_cells
from .chart import Axis, Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, ColourBar, Panel, named_marks
from .features import lying_bars, row_axis
from .state_labels import StateLabels
from .style import DIVERGING, colour

_MOST_ROWS = 7


@dataclass(frozen=True)
class Relaxation:
    title: str
    start: str
    unit: str
    times: Floats
    means: Floats
    equilibrium: float
    timescales: Floats
    amplitudes: Floats
    #: Of the means, the equilibrium and the amplitudes, in one row.
    interval: Interval | None


def process_bar(process: SlowProcess) -> ColourBar:
    return ColourBar(f"Eigenvector {process.number}", DIVERGING, "−", "+")


def _exchange(process: SlowProcess, labels: StateLabels) -> tuple[Chart, list[Mark]]:
    """With the legend of its keys."""
    shown = np.argsort(-np.abs(process.exchange), kind="stable")[:_MOST_ROWS]
    shown = shown[np.argsort(-process.exchange[shown], kind="stable")].tolist()
    marks = [Mark("rule", [0], colour="muted", size=0.8)]
    marks += [
        lying_bars([row], [0], [100 * process.exchange[at]], labels.colours[at], 8) for row, at in enumerate(shown)
    ]
    x = Axis("Population exchanged (%)", -105, 105, [(-100.0, "−100"), (0.0, "0"), (100.0, "100")])
    cells = row_cells([f"{labels.names[at]}: {process.exchange[at]:+.0%} of what is exchanged" for at in shown])
    return Chart(x, row_axis([labels.texts[at] for at in shown]), marks, cells=cells), labels.key_legend(shown)


def _beside(timescales: ChartGrid, panels: list[Panel], finding: str, **changes: object) -> ChartGrid:
    first = replace(timescales.panels[0], box=(0, 0, 0.48, 1))
    return replace(timescales, panels=[first, *panels], findings=[("", finding)], least_height=300, **changes)  # type: ignore[arg-type]


def with_process(
    timescales: ChartGrid, process: SlowProcess, named: NamedMacrostates, on_map: Chart | None, width: float
) -> ChartGrid:
    gains, loses = (
        " and ".join(named.names[at] for at in np.argsort(-own)[:3] if own[at] >= max(0.5 * own.max(), 0.05))
        for own in (process.exchange, -process.exchange)
    )
    what = f"exchanges {gains} with {loses}" if gains and loses else f"is within {named.names[process.extremes[0][1]]}"
    finding = f"Process {process.number} ({format_time(process.timescale, named.macro.model.unit)}) {what}."
    exchange, keys = _exchange(process, StateLabels.of_named(named).within(0.2 * width))
    if on_map is None:
        return _beside(timescales, [Panel("States exchanged", exchange, (0.5, 0.1, 0.5, 0.8), 1)], finding, keys=keys)
    panels = [
        Panel("Eigenvector", on_map, (0.5, 0, 0.5, 0.54), 1),
        Panel("States exchanged", exchange, (0.5, 0.54, 0.5, 0.46), 1),
    ]
    return _beside(timescales, panels, finding, colour_bar=process_bar(process), keys=keys)


def with_relaxation(timescales: ChartGrid, found: Relaxation) -> ChartGrid:
    times, n = found.times.tolist(), len(found.times)
    x, spread = time_axis("Time", times, found.unit, log=True, pad=0), ""
    curve = [
        Mark(
            "line", [x.low, x.high], [found.equilibrium] * 2, colour="muted", style="dotted", size=1, name="equilibrium"
        ),
        Mark("line", times, found.means.tolist(), colour="accent"),
    ]
    stems, (low, high) = (
        [Mark("line", [x.low, x.high], [0, 0], colour="muted", size=0.8)],
        found.interval or np.empty((2, 0)),
    )
    if found.interval is not None:
        curve.insert(0, Mark("band", times, low[:n].tolist(), high[:n].tolist(), "accent"))
        stems.append(Mark("bars", found.timescales.tolist(), low[n + 1 :].tolist(), high[n + 1 :].tolist(), size=1))
        spread = f" (95%: {number(low[n])} to {number(high[n])})"
    for at, (time, amplitude) in enumerate(zip(found.timescales.tolist(), found.amplitudes.tolist(), strict=True)):
        tip = f"t{at + 1} = {format_time(time, found.unit)}: {number(amplitude)}"
        stems.insert(0, Mark("bars", [time], [0], [amplitude], colour(at), size=2))
        stems.append(Mark("dots", [time], [amplitude], colour=colour(at), tips=[tip]))
    means = linear_axis("", [*found.means, found.equilibrium, *low[:n], *high[:n]], 0.08, 4)
    sizes = linear_axis("", [0, *found.amplitudes, *low[n + 1 :], *high[n + 1 :]], 0.1, 5)
    upper = Chart(replace(x, title="", ticks=[(value, "") for value, _ in x.ticks]), means, curve, found.title, left=44)
    panels = [
        Panel("Relaxation", upper, (0.5, 0, 0.5, 0.52), 1),
        Panel("Amplitudes", Chart(x, sizes, stems, "Amplitudes", left=44), (0.5, 0.52, 0.5, 0.48), 1),
    ]
    finding = f"After a start in {found.start}, it relaxes to {number(found.equilibrium)}{spread}."
    return _beside(timescales, panels, finding, legend=[*timescales.legend, *named_marks(upper)])
