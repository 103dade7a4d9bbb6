from __future__ import annotations

from typing import Any

from ..analysis.parameters import OneOf
from ..analysis.pipeline import Run
from ..scenes.network.arrows import quantity_names
from ..scenes.network.cloud import flux_scene
from ..scenes.network.node_styles import shown_styles
from ..scenes.network.placement import Memory
from ..workspace.snapshot import Snapshot
from .tab import Size, Tab


class Quantity(OneOf):
    """What the arrows measure: "net" or "gross" flux, or transition "probability"."""

    name, title, default = "quantity", "Arrows show", "net"

    def options(self, run: Run) -> dict[str, str]:
        model = run.inputs.model
        return quantity_names(continuous=model is not None and model.process.lag_time is None)


class NetworkTab(Tab):
    name, title, parameters = "network", "Network", (Quantity(),)

    def __init__(self) -> None:
        #: For each level, where the nodes were last drawn.
        self.memories = {"macro": Memory(), "micro": Memory()}

    def depends_on(self, now: Snapshot) -> Any:
        return now.pathways, now.named, now.members("switched_off"), now.choices.dragged, self.memory(now).routes

    def memory(self, now: Snapshot) -> Memory:
        memory = self.memories[now["level"]]
        memory.expect(frozenset(now.picks[end] for end in now.ends))
        memory.dragged = now.choices.dragged.get(now["level"], {})
        return memory

    def scene(self, now: Snapshot, size: Size) -> Any:
        return flux_scene(now.pathways, shown_styles(now), now["quantity"], size, self.memory(now))

    def still_scene(self, now: Snapshot, size: Size) -> Any:
        return flux_scene(now.pathways, shown_styles(now), now["quantity"], size, self.memory(now).for_paper())
