"""The base of all tabs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._base import checks
from ..pipeline.jobs import Job
from ..scenes.chart_grid import Menu
from ..scenes.controls import Slider
from ..workspace.workspace import Workspace

Size = tuple[float, float]


@dataclass(frozen=True)
class Pick:
    """What a click in a chart means."""

    macrostate: str | None = None
    #: Counted through all trajectories.
    frame: int | None = None
    #: Switch the macrostate off, or on again.
    switch: bool = False
    ends: tuple[str, str] | None = None


class Tab:
    """One view of an analysis, with the options that belong to it alone. Each option becomes a trait."""

    name: str
    title: str

    def __init__(self, analysis: Workspace) -> None:
        self.analysis = analysis
        self.options: dict[str, Any] = {}
        #: The frame that the user picked, while its structure is shown.
        self.picked: int | None = None

    @classmethod
    def lacks(cls, analysis: Workspace) -> str | None:
        """What the subject would need for this tab to apply."""
        return None

    def menus(self) -> dict[str, Menu]:
        return {}

    def sliders(self) -> dict[str, Slider | None]:
        """None for one that doesn't apply at present."""
        return {}

    def checked(self, option: str, value: Any) -> Any:
        return checks.choice(value, option, [each for each, _ in self.menus()[option].options])

    def inputs(self) -> Any:
        """The scene is made again when this, an option or the size changes."""
        raise NotImplementedError

    def scene(self, size: Size) -> Any:
        raise NotImplementedError

    def jobs(self) -> list[Job[Any]]:
        """The slow work that the scene waits for."""
        return []

    def pick(self, panel: str, x: float, y: float) -> Pick:
        return Pick()

    def still_scene(self, size: Size) -> Any:
        """The scene at another size, leaving the one on screen as it is. None if there is nothing to draw yet."""
        scene = self.scene(size)
        return scene if getattr(scene, "panels", True) else None

    def finished_scene(self, size: Size) -> Any:
        while waiting := [job for job in self.jobs() if not job.done]:
            waiting[0].advance()
        return self.still_scene(size) or self.scene(size)
