"""The workspace at one moment."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .._base.cache import lazy
from ..analysis.choosing import pinned_end
from ..analysis.picks import Fixed, Picks
from ..analysis.pipeline import Pipeline


@dataclass(frozen=True)
class Focus:
    """Within the selected macrostate, the microstate or frame that was clicked; with none, a committor."""

    node: str | None = None
    label: Any = None
    #: Counted through all trajectories.
    frame: int | None = None
    committor: float | None = None
    #: The position of a waypoint among the waypoints.
    waypoint: int | None = None


@dataclass(frozen=True)
class Lasso:
    """The outline that made an end. It is drawn on these axes, for as long as an end has these picks."""

    picks: Picks
    axes: Hashable
    corners: list[list[float]]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A pipeline, and how it is being looked at. It never changes."""

    pipeline: Pipeline
    #: The name of the tab that is open.
    tab: str = "network"
    #: By name, the options of the views that the user has set. Each view declares and reads its own.
    options: Mapping[str, Any] = field(default_factory=dict)
    clicked: Focus = field(default_factory=Focus)
    #: For each level of the network, the heights that nodes were dragged to.
    dragged: Mapping[str, dict[str, float]] = field(default_factory=dict)
    #: By name, the cut-out macrostates whose ends have moved on. Naming one as an end brings it back.
    former_ends: dict[str, Fixed] = field(default_factory=dict)
    #: What had to give way when an end or a setting was last changed.
    remark: str | None = None
    lassos: tuple[Lasso, ...] = ()
    #: The name of the chart that fills the open tab.
    enlarged: str | None = None

    @classmethod
    def first(cls, pipeline: Pipeline, tab: str = "network") -> Snapshot:
        """The sink is selected, unless the selection has been set."""
        if "selected" not in pipeline.choices.roles:
            pipeline = pipeline.with_roles(selected=pinned_end(pipeline, "sink"))
        return cls(pipeline, tab)

    def with_settings(self, **values: Any) -> Snapshot:
        return replace(self, pipeline=self.pipeline.with_settings(values))

    def with_options(self, **values: Any) -> Snapshot:
        """The values must have been checked. None leaves an option open."""
        options = {name: value for name, value in {**self.options, **values}.items() if value is not None}
        return replace(self, options=options)

    def without_waiting(self) -> Snapshot:
        """What can be drawn at once."""
        pipeline = self.pipeline.without_waiting()
        return self if pipeline is self.pipeline else replace(self, pipeline=pipeline)

    def without_results(self) -> Snapshot:
        return replace(self, pipeline=self.pipeline.without_results())

    def differs_from(self, other: Snapshot) -> bool:
        """In anything that the user sets, chooses or drags."""
        ours = (self.pipeline.settings, self.pipeline.choices, self.tab, self.options, self.clicked, self.enlarged)
        theirs = (
            other.pipeline.settings,
            other.pipeline.choices,
            other.tab,
            other.options,
            other.clicked,
            other.enlarged,
        )
        return ours != theirs or self.dragged is not other.dragged

    @lazy
    def selected(self) -> str | None:
        return next(iter(self.pipeline.names_for("selected")), None)

    @lazy
    def versus(self) -> str | None:
        return next(iter(self.pipeline.names_for("versus")), None)

    @lazy
    def focus(self) -> Focus:
        """What was clicked, while it lies in the selected macrostate."""
        clicked, pipeline = self.clicked, self.pipeline
        if clicked.committor is not None:
            return clicked
        if clicked.waypoint is not None:
            hosts = pipeline.routes.nodes.hosts if pipeline.settings.level == "macro" else []
            is_there = clicked.waypoint < len(hosts) and pipeline.named.names[hosts[clicked.waypoint]] == self.selected
            return clicked if is_there else Focus()
        selected_states = [] if self.selected is None else pipeline.named.macro[self.selected].tolist()
        micro = pipeline.model.micro
        if clicked.frame is not None and micro is not None:
            is_inside = micro.labels[micro.codes[clicked.frame]] in selected_states
        else:
            is_inside = pipeline.settings.level == "micro" and clicked.label in selected_states
        return clicked if is_inside else Focus()
