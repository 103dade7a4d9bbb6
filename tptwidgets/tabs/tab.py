"""The base of all tabs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..data.observables import Rule
from ..errors import InputError
from ..scenes.chart_grid import panel_alone
from ..workspace.snapshot import Snapshot
from .parameters import Parameters

Size = tuple[float, float]


@dataclass(frozen=True)
class Click:
    """What a click in a chart means."""

    macrostate: str | None = None
    #: Counted through all trajectories.
    frame: int | None = None
    #: Switch the macrostate off, or on again.
    switch: bool = False
    ends: tuple[str, str] | None = None
    #: Show the structures at this committor.
    committor: float | None = None
    #: Parameters to set.
    values: dict[str, Any] = field(default_factory=dict)


class Tab:
    """Turns a snapshot into a scene."""

    name: str
    title: str
    #: Its own parameters.
    options: type[Parameters] = Parameters
    #: Whether it checks the model, where others give results.
    checks_model = False
    #: The roles whose menus it shows.
    role_menus: tuple[str, ...] = ()

    def lacks(self, inputs: Inputs) -> str | None:
        """What the inputs would need for this tab to apply."""
        return None

    def jobs(self, snapshot: Snapshot) -> list[Job[Any]]:
        """The slow work that the scene waits for."""
        return []

    def depends_on(self, snapshot: Snapshot) -> Any:
        """The scene is made again when this changes; or one of the tab's parameters or jobs, or the size."""
        return snapshot.pipeline.named, snapshot.selected

    def scene(self, snapshot: Snapshot, size: Size) -> Any:
        raise NotImplementedError

    def scene_on_screen(self, snapshot: Snapshot, size: Size) -> Any:
        """Only the chart that is enlarged, if one is."""
        scene = self.scene(snapshot, size)
        names = [panel.name for panel in getattr(scene, "panels", ())]
        if snapshot.enlarged not in names or len(names) == 1:
            return scene
        at = names.index(snapshot.enlarged)
        roomy = self.scene(snapshot, (size[0] / scene.panels[at].box[2], size[1]))
        return replace(panel_alone(roomy, at), hint=roomy.hint, findings=roomy.findings)

    def click(self, snapshot: Snapshot, panel: str, x: float, y: float) -> Click:
        return Click()

    def threshold(self, snapshot: Snapshot, value: float) -> tuple[str, Rule]:
        """The role and the comparison that dragging a threshold there means."""
        raise InputError("This view has no threshold.")

    def still_scene(self, snapshot: Snapshot, size: Size) -> Any:
        """The scene at another size, leaving the one on screen as it is. None if there is nothing to draw yet."""
        scene = self.scene(snapshot, size)
        return scene if getattr(scene, "panels", True) else None

    def finished_scene(self, snapshot: Snapshot, size: Size) -> Any:
        while waiting := [job for job in self.jobs(snapshot) if not job.done]:
            waiting[0].advance()
        return self.still_scene(snapshot, size) or self.scene(snapshot, size)
