"""The base of all tabs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..analysis.inputs import Inputs
from ..analysis.jobs import Job
from ..analysis.parameters import Parameter
from ..data.observables import Rule
from ..errors import InputError
from ..workspace.snapshot import Snapshot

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
    """Turns a snapshot into a scene. The values of its parameters are in the snapshot too."""

    name: str
    title: str
    parameters: tuple[Parameter, ...] = ()
    #: Whether it checks the model, where others give results.
    checks_model = False
    #: The roles whose menus it shows.
    role_menus: tuple[str, ...] = ()

    def lacks(self, inputs: Inputs) -> str | None:
        """What the inputs would need for this tab to apply."""
        return None

    def jobs(self, now: Snapshot) -> list[Job[Any]]:
        """The slow work that the scene waits for."""
        return []

    def depends_on(self, now: Snapshot) -> Any:
        """The scene is made again when this changes; or one of the tab's parameters or jobs, or the size."""
        return now.named, now.selected

    def scene(self, now: Snapshot, size: Size) -> Any:
        raise NotImplementedError

    def click(self, now: Snapshot, panel: str, x: float, y: float) -> Click:
        return Click()

    def threshold(self, now: Snapshot, value: float) -> tuple[str, Rule]:
        """The role and the comparison that dragging a threshold there means."""
        raise InputError("This view has no threshold.")

    def still_scene(self, now: Snapshot, size: Size) -> Any:
        """The scene at another size, leaving the one on screen as it is. None if there is nothing to draw yet."""
        scene = self.scene(now, size)
        return scene if getattr(scene, "panels", True) else None

    def finished_scene(self, now: Snapshot, size: Size) -> Any:
        while waiting := [job for job in self.jobs(now) if not job.done]:
            waiting[0].advance()
        return self.still_scene(now, size) or self.scene(now, size)
