"""What every describer offers."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..._base.types import Array, Ints
from ...markov.model import Model

#: In characters. A longer name doesn't fit beside its node in the network.
MAX_DESCRIPTION_LENGTH = 22
#: The order of more changes than this is too hard to read.
MAX_CHANGES = 4


@dataclass(frozen=True)
class Description:
    """What can be said about one set of microstates."""

    #: All the names that would be true of it, the best first.
    names: list[str] = field(default_factory=list)
    #: The measurements behind the names.
    detail: str = ""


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
