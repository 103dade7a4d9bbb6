"""The binding site that is the sink."""

from __future__ import annotations

from typing import Any

from .._base import checks
from ..errors import InputError
from ..workspace.snapshot import Snapshot
from ..workspace.workspace import Workspace
from .parameters import Parameter

#: A site is the sink if each has this share of the other's frames.
_MIN_SHARE = 0.7


class SinkSite(Parameter[int | None]):
    """The position in `sites` of the one that is the sink, or None. Setting it moves the sink there."""

    control = "list"

    def value(self, snapshot: Snapshot) -> int | None:
        pipeline = snapshot.pipeline
        if not (sites := pipeline.subject.sites) or (micro := pipeline.model.micro) is None:
            return None
        sink = pipeline.model.states[pipeline.named.macro.rows(pipeline.ends["sink"])]
        for at, site in enumerate(sites):
            for occupancy in (site.occupancy, site.places[0]):
                in_both, in_sink = (each.sum() for each in micro.totals(occupancy, sink))
                if in_both >= _MIN_SHARE * max(in_sink, micro.totals(occupancy, pipeline.model.states)[0].sum()):
                    return at
        return None

    def set(self, workspace: Workspace, value: Any) -> None:
        if value is None:
            if self.value(workspace.snapshot) is not None:
                workspace.choose_site(None)
        elif not (sites := workspace.pipeline.subject.sites):
            raise InputError("There are no binding sites here. They need a ligand that comes and goes.")
        else:
            workspace.choose_site(sites[checks.whole(value, self.name, 0, len(sites) - 1)])
