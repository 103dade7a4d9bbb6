"""What every describer offers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from ..._base.types import Array, Ints
from ...markov.model import Model

#: In characters. A longer name doesn't fit beside its node in the network.
MAX_DESCRIPTION_LENGTH = 22
#: The order of more changes than this is too hard to read.
MAX_CHANGES = 4


@dataclass(frozen=True)
class Description:
    """What can be said about one set of microstates."""

    #: The names that are true of it and tell it from the others, the best first.
    names: list[str] = field(default_factory=list)
    #: The measurements behind the names.
    detail: str = ""
    #: For those names that each rest on a measurement of their own, that measurement.
    measured: dict[str, str] = field(default_factory=dict, compare=False)

    def detail_for(self, name: str) -> str:
        return self.measured.get(name, self.detail)


class Describer:
    """Finds words for sets of microstates. This base class finds none, and serves where nothing can be measured."""

    #: For each frame of the survey and each site, 1 if the ligand touches it. None without a ligand that moves.
    touching: Array | None = None

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        """A description of each group. `groups` has the group of each row of the model, numbered from 0."""
        n_groups = int(groups.max()) + 1
        return [Description()] * n_groups

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        """A few things that change on the way from `source` to `sink`, which are rows of the model.

        Each has a title, such as "hairpin 1 forms", and a mask of the model's rows in which it has happened.
        """
        return {}


class InTurn(Describer):
    """Asks one describer after another, for the groups that those before had no name for."""

    def __init__(self, *describers: Callable[[], Describer]) -> None:
        """Each is made when it is first needed."""
        self._describers = [cache(describer) for describer in describers]
        self.touching = self._describers[0]().touching

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        found = self._describers[0]().describe(model, groups)
        for describer in self._describers[1:]:
            if all(description.names for description in found):
                break
            others = describer().describe(model, groups)
            found = [own if own.names or not other.names else other for own, other in zip(found, others, strict=True)]
        return found

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        """It takes two changes to ask which comes first."""
        each = (describer().changes(model, source, sink) for describer in self._describers)
        return next((changes for changes in each if len(changes) >= 2), {})
