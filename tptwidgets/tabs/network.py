from __future__ import annotations

from typing import Any

from ..analysis.choices import ENDS
from ..scenes.network.arrows import quantity_names
from ..scenes.network.cloud import flux_scene
from ..scenes.network.node_styles import shown_styles
from ..scenes.network.placement import Memory
from ..workspace.snapshot import Snapshot
from .parameters import OneOf, Parameters
from .tab import Size, Tab


class Quantity(OneOf[str]):
    """What the arrows measure: "net" or "gross" flux, or transition "probability"."""

    title = "Arrows show"
    default = "net"

    def options(self, snapshot: Snapshot) -> dict[str, str]:
        model = snapshot.pipeline.inputs.model
        return quantity_names(continuous=model is not None and model.process.lag_time is None)


class NetworkOptions(Parameters):
    quantity = Quantity()


class NetworkTab(Tab):
    name = "network"
    title = "Network"
    options = NetworkOptions

    def __init__(self) -> None:
        #: For each level, where the nodes were last drawn.
        self.memories = {"macro": Memory(), "micro": Memory()}

    def depends_on(self, snapshot: Snapshot) -> Any:
        pipeline = snapshot.pipeline
        switched_off = pipeline.names_for("switched_off")
        return pipeline.pathways, pipeline.named, switched_off, snapshot.dragged, self.memory(snapshot).routes

    def memory(self, snapshot: Snapshot) -> Memory:
        level = snapshot.pipeline.settings.level
        memory = self.memories[level]
        memory.expect(frozenset(snapshot.pipeline.picks[end] for end in ENDS))
        memory.dragged = snapshot.dragged.get(level, {})
        return memory

    def scene(self, snapshot: Snapshot, size: Size) -> Any:
        return network_of(snapshot, size, self.memory(snapshot))

    def still_scene(self, snapshot: Snapshot, size: Size) -> Any:
        return network_of(snapshot, size, self.memory(snapshot).for_paper())


def network_of(snapshot: Snapshot, size: Size, memory: Memory) -> Any:
    pipeline = snapshot.pipeline
    return flux_scene(pipeline.pathways, shown_styles(pipeline), NetworkOptions(snapshot).quantity, size, memory)
