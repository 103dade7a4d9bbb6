"""Widgets in saved files, and opening any saved file."""

from __future__ import annotations

from typing import Any

from .._base.files import PathLike
from .._base.provenance import Call
from ..io import archive
from ..io.archive import CODECS, Codec, Record
from ..io.formats.sniffing import existing
from ..scenes.network.placement import Memory
from ..workspace import records as _  # noqa: F401  # registers its codec
from .explorer import Explorer
from .milestoning_view import MilestoningView


def _explorer_record(app: Explorer) -> Record:
    layouts = {
        level: {"heights": memory.heights, "dragged": memory.dragged} for level, memory in app._network.memories.items()
    }
    view = {name: getattr(app, name) for name in ("tab", "ensemble", *app._owners)}
    return {"analysis": app._analysis, "view": view, "layouts": layouts}


def _explorer(record: Record) -> Explorer:
    def shares(saved: dict[Any, Any]) -> dict[str, float]:
        return {str(node): float(height) for node, height in saved.items()}

    memories = {
        level: Memory(shares(own["heights"]), shares(own["dragged"])) for level, own in record["layouts"].items()
    }
    return Explorer(record["analysis"], _restored=(memories, record["view"]))


def _milestoning_record(view: MilestoningView) -> Record:
    return {"model": view._stones, "source": view.source, "sink": view.sink, "kind": view.kind}


CODECS["Explorer"] = Codec(Explorer, _explorer_record, _explorer)
CODECS["MilestoningView"] = Codec(
    MilestoningView,
    _milestoning_record,
    lambda record: MilestoningView(*(record[name] for name in ("model", "source", "sink", "kind"))),
)


def load(path: PathLike) -> Any:
    """Open what `save` wrote: an Explorer, or data, microstates, a model, macrostates, a hierarchy or a flux network.

    If the trajectory files that it refers to are gone, everything but the structures still opens.
    """
    loaded, file = archive.read(path), existing(path)
    if isinstance(loaded, Explorer):
        inputs = loaded._analysis.inputs
        parts = {".data": inputs.data, ".microstates": inputs.micro, ".msm": inputs.model}
    else:
        parts = {"": loaded}
    for then, part in parts.items():
        if part is not None:
            part.made_by = Call("tw.load", (file,), then=then)
    return loaded
