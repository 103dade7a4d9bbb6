"""Macrostates and hierarchies in saved files."""

from __future__ import annotations

from ..io.archive import CODECS, Codec, Record
from .levels import Hierarchy, hierarchy
from .macrostates import Macrostates


def _macrostates_record(macro: Macrostates) -> Record:
    fields = {"of_state": macro.of_state, "memberships": macro.memberships, "notices": list(macro.method_notices)}
    return {"model": macro.model, "names": list(macro), **fields}


def _macrostates(record: Record) -> Macrostates:
    if not -1 <= record["of_state"].min() <= record["of_state"].max() < len(record["names"]):
        raise ValueError("its macrostates don't match their names")
    return Macrostates.from_positions(
        *(record[name] for name in ("model", "of_state", "names", "memberships", "notices"))
    )


def _hierarchy_record(tree: Hierarchy) -> Record:
    return {"model": tree.model, "method": tree.method, "max_level": tree.levels[-1]}


CODECS["Macrostates"] = Codec(Macrostates, _macrostates_record, _macrostates)
CODECS["Hierarchy"] = Codec(
    Hierarchy, _hierarchy_record, lambda record: hierarchy(record["model"], record["method"], record["max_level"])
)
