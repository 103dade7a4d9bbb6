"""The chain editor's energy diagram, and its network as flux or as an electric circuit."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..scenes.chart import Axis, Chart, linear_axis
from ..scenes.network.arrows import share_arrows, share_text
from ..scenes.network.node_styles import plain_styles
from ..scenes.network.placement import Memory
from ..scenes.network.scene import Edge, NetworkScene, SizeLegend, network_scene
from ..scenes.style import colour, shortened
from ..tpt.pathways import Pathways
from .chain_model import Energies, Tops


@dataclass(frozen=True)
class Handle:
    """A state's level, or the top of the barrier between two."""

    states: list[int]
    title: str
    x: float
    energy: float
    #: It can't be dragged lower.
    least: float
    colour: str


@dataclass(frozen=True)
class Diagram:
    frame: Chart
    names: list[str]
    #: The states, in order, and then the barriers.
    handles: list[Handle]


def diagram(energies: Energies, tops: Tops) -> Diagram:
    names = list(energies)
    low, high = math.floor(min(-3, *energies.values())), math.ceil(max(8, *tops.values()))
    handles = [Handle([at], f"Energy of {name}", at, energies[name], low, colour(at)) for at, name in enumerate(names)]
    for (a, b), top in tops.items():
        ends = sorted([names.index(a), names.index(b)])
        x = sum(ends) / 2
        while any(abs(other.x - x) < (0.1 if len(other.states) > 1 else 0.3) for other in handles):
            x += 0.19
        handles.append(Handle(ends, f"Barrier between {a} and {b}", x, top, max(energies[a], energies[b]), ""))
    x_axis = Axis("", -0.5, len(names) - 0.5, [(at, shortened(name)) for at, name in enumerate(names)])
    y_axis = replace(linear_axis("Energy (kcal/mol)", [low, high], 0), low=low - 0.4, high=high + 0.4)
    return Diagram(Chart(x_axis, y_axis, []), names, handles)


def _resistor(edge: Edge) -> Edge:
    """The same curve with a zigzag in it, away from its label."""
    points = np.reshape(edge.points, (-1, 2)) @ [1, 1j]
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))])
    label = 0 if edge.label_at is None else along[np.abs(points - complex(*edge.label_at)).argmin()]
    half = min(12, along[-1] / 5)
    middle = max((0.27 * along[-1], 0.73 * along[-1]), key=lambda place: abs(place - label))
    teeth = np.interp(middle + half * np.array([-6, -5, -3, -1, 1, 3, 5, 6]) / 6, along, points)
    teeth[1:-1] += 4.5j * (teeth[-1] - teeth[0]) / (abs(teeth[-1] - teeth[0]) or 1) * np.array([1, -1] * 3)
    joined = np.concatenate([points[along < middle - half], teeth, points[along > middle + half]])
    flat = np.column_stack([joined.real, joined.imag]).round(1).ravel().tolist()
    return replace(edge, points=flat, width=1.6, bottleneck=False)


def _bare_where_idle(edges: list[Edge]) -> list[Edge]:
    """An edge with no flux has no direction, and so no arrowhead."""
    return [
        replace(edge, points=[*edge.points[:-2], *edge.tip], opacity=0.6) if edge.label == share_text(0) else edge
        for edge in edges
    ]


def chain_scene(pathways: Pathways, circuit: bool, size: tuple[float, float], memory: Memory) -> NetworkScene:
    """Every edge is drawn, even one that carries nothing."""
    flux = pathways.network
    shares, committor, styles = flux.net.toarray() / flux.total_flux, flux.forward_committor, plain_styles(flux)
    pairs = [
        (a, b) if committor[a] <= committor[b] else (b, a)
        for a, b in zip(*np.nonzero(np.triu(flux.process.traffic.toarray(), 1)), strict=True)
    ]
    first = pathways.routes.nodes[pathways.routes.bottlenecks[0] :][:2].tolist()
    shown = share_arrows({pair: shares[pair] for pair in pairs}, "Net flux, % of total", (first[0], first[1]))
    if not circuit:
        scene = network_scene(pathways, styles, shown, size, memory)
        return replace(scene, edges=_bare_where_idle(scene.edges))
    tags = [
        f"in {share_text(shares[:, row].sum())}, out {share_text(shares[row].sum())}"
        if role == "intermediate"
        else role
        for row, role in enumerate(flux.roles())
    ]
    styles = [
        replace(style, name=f"{style.name}: {volts:.2f} V") for style, volts in zip(styles, committor, strict=True)
    ]
    scene = network_scene(pathways, styles, shown, size, memory, tags=tags, top=10)
    return replace(
        scene,
        edges=[_resistor(edge) for edge in _bare_where_idle(scene.edges)],
        ruler=replace(scene.ruler, title=scene.ruler.title.replace("Committor q⁺", "Voltage (V) = committor")),
        widths=SizeLegend("Current, % of total. Arrows follow the electrons.", []),
    )
