"""What the browser needs to run walkers: where the states are, how to jump, and the values to converge on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.matrices import entry_rows, row_sums
from .._base.types import Floats, Ints
from .._base.units import format_rate
from ..errors import InputError
from ..markov.model import Model
from ..scenes.chart import Axis, Chart, Mark, linear_axis, log_axis, raster
from ..scenes.network.node_styles import plain_styles
from ..scenes.network.placement import AXIS_HEIGHT, Memory
from ..scenes.network.scene import MOST_NODES, network_scene
from ..scenes.style import ramp
from ..tpt.flux import FluxNetwork

_SIZE = (520.0, 400.0)
_SHADES = ("#55606E", "#C9CFD6")


@dataclass(frozen=True)
class Ground:
    chart: Chart
    x: Floats
    y: Floats
    #: How far walkers on one state are spread, in x and y.
    spread: tuple[float, float]


@dataclass(frozen=True)
class Walk:
    #: Each state's jumps are those from its offset to the next, with their cumulative probabilities.
    offsets: Ints
    targets: Ints
    thresholds: Floats
    #: The rate of leaving each state, and the length of a time step, which is 0 in continuous time.
    exits: Floats
    lag_time: float
    #: 1 in the source and 2 in the sink.
    roles: Ints
    populations: Floats
    backward: Floats
    #: The mean time between jumps.
    pause: float
    count: int
    seed: int


@dataclass(frozen=True)
class Gauge:
    """A chart that the running estimate is added to."""

    chart: Chart
    #: The computed value as text, and the factor and unit that write an estimate likewise.
    text: str
    scale: float
    unit: str


def _on_potential(flux: FluxNetwork, positions: Floats, energies: Floats) -> Ground:
    (xs, columns), (ys, rows) = (np.unique(values, return_inverse=True) for values in positions.T)
    pixels, heights = np.zeros((len(ys), len(xs), 4)), np.clip(energies / np.quantile(energies, 0.55), 0, 1)
    pixels[-1 - rows, columns] = np.column_stack([ramp(_SHADES, heights), 0.9 - 0.8 * heights])
    step = (float(xs[1] - xs[0]), float(ys[1] - ys[0]))
    axes = [
        linear_axis(f"{name} (Å)", [values[0] - gap / 2, values[-1] + gap / 2], 0)
        for name, values, gap in zip("xy", (xs, ys), step, strict=True)
    ]
    marks = []
    for name, end in zip(("source", "sink"), flux.ends, strict=True):
        x, y = positions[end].T
        marks.append(Mark("dots", x.tolist(), y.tolist(), colour="#FFFFFF", size=1.5))
        marks.append(Mark("text", [x.mean()], [y.min() - 1.5 * step[1]], style="centred", tips=[name]))
    chart = Chart(axes[0], axes[1], marks, image=raster(pixels), grid=False, pickable=True)
    return Ground(chart, positions[:, 0], positions[:, 1], (step[0] / 2, step[1] / 2))


def _on_network(flux: FluxNetwork) -> Ground:
    scene = network_scene(flux.pathways(), plain_styles(flux), "net", _SIZE, Memory())
    x, y = np.array([(node.x, -node.y) for node in scene.nodes]).T
    links = flux.process.traffic.tocoo()
    across, up = (np.column_stack([at[links.row], at[links.col], at[links.row] * np.nan]).ravel() for at in (x, y))
    marks = [Mark("line", across.tolist(), up.tolist(), colour="arrow", size=0.8)]
    marks.append(Mark("dots", x.tolist(), y.tolist(), colour="arrow", style="hollow", size=15))
    labels = [node.label + (f" ({node.tag})" if node.tag in ("source", "sink") else "") for node in scene.nodes]
    marks.append(Mark("text", x.tolist(), (y - 27).tolist(), style="centred", tips=labels))
    axes = (
        Axis(scene.ruler.title, -16, scene.width + 16, scene.ruler.ticks),
        Axis("", AXIS_HEIGHT - scene.height - 16, 10, []),
    )
    return Ground(Chart(*axes, marks, grid=False, pickable=True), x, y, (10, 10))


def ground(flux: FluxNetwork) -> Ground:
    if not isinstance(flux, FluxNetwork) or not isinstance(model := flux.origin, Model):
        raise InputError("Walkers need the flux of a model, from model.flux(source, sink), not a coarse-grained one.")
    positions, energies = getattr(model, "positions", None), getattr(model, "energies", None)
    if positions is not None and energies is not None and len(positions) == len(energies) == model.n_states:
        return _on_potential(flux, positions, energies)
    if model.n_states > MOST_NODES:
        raise InputError(f"Walkers need a potential or at most {MOST_NODES} states, and there are {model.n_states:,}.")
    return _on_network(flux)


def walk(flux: FluxNetwork, count: int, seed: int) -> Walk:
    traffic = flux.process.traffic
    totals, roles = row_sums(traffic), np.zeros(len(flux.states), dtype=int)
    rows = entry_rows(traffic)
    roles[flux.ends[0]], roles[flux.ends[1]] = 1, 2
    return Walk(
        traffic.indptr, traffic.indices, np.cumsum(traffic.data / totals[rows]) - rows, totals / flux.populations,
        flux.process.lag_time or 0, roles, flux.populations, flux.backward_committor, 1 / totals.sum(), count, seed,
    )  # fmt: skip


def gauges(flux: FluxNetwork, probe: int) -> list[Gauge]:
    """For the committor of one state, and for the rate."""

    def gauge(
        title: str, counted: str, y_axis: Axis, exact: float, text: str, scale: float = 1, unit: str = ""
    ) -> Gauge:
        x_axis = log_axis(counted, [1, 30_000], 0)
        line = Mark("line", [x_axis.low, x_axis.high], [exact] * 2, style="dashed", size=1)
        return Gauge(Chart(x_axis, y_axis, [line], title, left=54), text, scale, unit)

    committor = float(flux.forward_committor[probe])
    text = format_rate(flux.rate, flux.unit)
    shown, unit = text.split(maxsplit=1)
    scale = 10.0 ** round(np.log10(float(shown.replace(",", "")) / flux.rate))
    rates = linear_axis(f"k (1{unit})", [0, 2 * scale * flux.rate], 0, 4)
    return [
        gauge(
            f"Committor at the probe (state {flux.states[probe]})",
            "Visits",
            linear_axis("q⁺", [0, 1], 0.02, 3),
            committor,
            f"{committor:.3f}",
        ),
        gauge("Rate", "Transitions", rates, scale * flux.rate, text, scale, unit),
    ]
