"""What the Explorer's Export menu lists."""

from __future__ import annotations

from dataclasses import dataclass

from .._base.units import seconds
from ..workspace.snapshot import Snapshot
from .tab import Tab

PICTURES = ("svg", "pdf", "png")
_TABLES = ("csv", "tex", "md")


@dataclass(frozen=True)
class ExportEntry:
    heading: str
    title: str
    #: What the action "export" calls it, which is also its file's name.
    what: str
    suffixes: tuple[str, ...]


def export_entries(snapshot: Snapshot, tab: Tab) -> list[ExportEntry]:
    """`tab` is the open one."""
    pipeline = snapshot.pipeline
    has_structures = pipeline.subject.representatives is not None
    has_runs = pipeline.inputs.data is not None
    goes_one_way = pipeline.estimator == "one-way" or getattr(pipeline.inputs.model, "one_way", None) is not None
    has_barriers = (
        seconds((pipeline.inputs.model or pipeline.inputs.trajectories).unit) is not None and not goes_one_way
    )
    can_seed = has_structures and pipeline.kinetics.can_be_tested
    possible = [
        (True, ExportEntry("Figures", f"{tab.title} tab", tab.name, PICTURES)),
        (has_structures, ExportEntry("Figures", "Network with molecules", "molecules", PICTURES)),
        (True, ExportEntry("Figures", "Pathways", "pathways", PICTURES)),
        (has_structures, ExportEntry("Figures", "Structures of all states", "structures", PICTURES)),
        (True, ExportEntry("Tables", "Pathways", "table", _TABLES)),
        (has_runs, ExportEntry("Tables", "Pathways and the shares seen", "pathways_seen", _TABLES)),
        (True, ExportEntry("Tables", "States and committors", "flux", _TABLES)),
        (has_runs, ExportEntry("Tables", "Transitions seen", "transitions_seen", _TABLES)),
        (has_barriers, ExportEntry("Tables", "Barriers", "all_barriers", _TABLES)),
        (True, ExportEntry("Data", "Flux network", "flux", ("graphml", "gexf"))),
        (has_structures, ExportEntry("Data", "Structures on screen", "shown_structures", ("pdb", "xtc"))),
        (can_seed, ExportEntry("Data", "Seeds for new runs", "seeds", ("zip",))),
        (True, ExportEntry("The whole analysis", "Script", "script", ("py",))),
        (True, ExportEntry("The whole analysis", "Methods paragraph", "methods", ("txt",))),
        (True, ExportEntry("The whole analysis", "Web page", "page", ("html",))),
        (True, ExportEntry("The whole analysis", "Saved work", "work", ("tpt",))),
    ]
    return [entry for applies, entry in possible if applies]
