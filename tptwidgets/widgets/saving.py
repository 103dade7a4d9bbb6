"""Opening any saved file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base.files import PathLike
from .._base.provenance import Call
from ..analysis import Analysis
from ..analysis.records import as_version_2, saved_pipeline
from ..io import archive
from ..io.formats.binary import damage_reported
from ..io.formats.sniffing import existing

if TYPE_CHECKING:
    from .explorer import Explorer
    from .milestoning_view import MilestoningView

# The widgets are imported only for a file that holds one, so that a script can load the others without them.


def _explorer(record: archive.Record, file: Path) -> Explorer | Analysis:
    record = as_version_2(record)
    pipeline = saved_pipeline(record, file)
    if not record.get("has_widget", True):
        _ = pipeline.flux  # so that a damaged file is named now
        return Analysis(pipeline)

    from ..tabs.assembly import saved_snapshot, tabs_for
    from ..tabs.projection import axes_key
    from ..workspace.workspace import Workspace
    from .explorer import Explorer

    snapshot = replace(saved_snapshot(pipeline, record["settings"]), dragged=_layouts(record, "dragged"))
    workspace = Workspace(snapshot)
    if "projection" in tabs_for(pipeline.inputs):
        for end, corners in record.get("lassos", {}).items():
            workspace.keep_outline(end, axes_key(snapshot), [[float(x), float(y)] for x, y in corners])
    return Explorer(workspace, _layouts(record, "heights"))


def _layouts(record: archive.Record, kind: str) -> dict[str, dict[str, float]]:
    """By level of the network, a height for each node."""
    return {
        level: {str(node): float(height) for node, height in layout[kind].items()}
        for level, layout in record["layouts"].items()
    }


def _milestoning_view(record: archive.Record, _: Path) -> MilestoningView:
    from .milestoning_view import MilestoningView

    model = dict(record["model"]) if isinstance(record["model"], list) else record["model"]
    view = MilestoningView(model, *(record[name] for name in ("source", "sink", "kind")))
    for name in ("condition", "show", "selected"):
        setattr(view, name, record.get(name, getattr(view, name)))
    return view


def load(path: PathLike) -> Any:
    """Open what `save` wrote: an Explorer, an analysis, data, microstates, a model, macrostates or a flux network.

    If the trajectory files that it refers to are gone, everything but the structures still opens.

    Parameters
    ----------
    path
        A file that a `save` method wrote, with this release or an earlier one.

    Returns
    -------
    object
        Of the class that was saved.

    Examples
    --------
    >>> tw.datasets.folding().save("model.tpt")
    >>> tw.load("model.tpt").n_states
    8
    """
    loaded, file = archive.read(path), existing(path)
    if isinstance(loaded, archive.Entry):
        with damage_reported(file, "tptwidgets"):
            return {"Explorer": _explorer, "MilestoningView": _milestoning_view}[loaded.name](loaded.fields, file)
    loaded.made_by = Call("tw.load", (file,))
    return loaded
