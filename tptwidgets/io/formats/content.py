"""What one file of features or labels holds."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..._base.types import Array
from ..time_steps import Clock, TimeStep


@dataclass
class Content:
    features: list[Array] | None = None
    states: list[Array] | None = None
    names: list[str] | None = None
    periods: list[float | None] | None = None
    step: TimeStep | None = None
    #: If it holds one run, and has times by which another file may continue it.
    clock: Clock | None = None
    unit: str | None = None
    #: The columns that show that the run was biased.
    biases: list[str] = field(default_factory=list)
    #: `warnings` are also raised as Python warnings.
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
