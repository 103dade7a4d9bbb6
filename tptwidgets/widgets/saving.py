"""Opening any saved file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .._base.files import PathLike
from .._base.provenance import Call
from ..analysis.records import saved_inputs, saved_snapshot
from ..io import archive
from ..io.formats.binary import damage_reported
from ..io.formats.sniffing import existing
from ..tabs.assembly import pipeline_for
from ..workspace.workspace import Workspace
from .explorer import Explorer
from .milestoning_view import MilestoningView


def _explorer(record: archive.Record, file: Path) -> Explorer:
    if "analysis" in record:  # version 1 kept the tabs' values apart
        record |= record["analysis"].fields
        record["settings"] |= record["view"]
    inputs = saved_inputs(record)
    micro, sigma = inputs.micro, record["settings"].get("sigma")
    back = f".with_sigma({micro.width!r})" if micro is not None and sigma not in (None, micro.width) else ""
    for then, part in {".data": inputs.data, f".microstates{back}": micro, ".msm": inputs.model}.items():
        if part is not None:
            part.made_by = Call("tw.load", (file,), then=then)
    heights, dragged = (
        {level: {str(node): float(y) for node, y in own[kind].items()} for level, own in record["layouts"].items()}
        for kind in ("heights", "dragged")
    )
    return Explorer(Workspace(saved_snapshot(pipeline_for(inputs), record).changed(dragged=dragged)), heights)


def _milestoning_view(record: archive.Record, _: Path) -> MilestoningView:
    model = dict(record["model"]) if isinstance(record["model"], list) else record["model"]
    view = MilestoningView(model, *(record[name] for name in ("source", "sink", "kind")))
    for name in ("condition", "show", "selected"):
        setattr(view, name, record.get(name, getattr(view, name)))
    return view


def load(path: PathLike) -> Any:
    """Open what `save` wrote: an Explorer, or data, microstates, a model, macrostates, a hierarchy or a flux network.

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
