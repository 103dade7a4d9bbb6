"""The Explorer, its views on their own, and the teaching widgets."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from .chain_editor import ChainEditor
    from .explorer import Explorer
    from .flux_views import NetworkView, PathwayTable
    from .milestoning_view import MilestoningView
    from .opening import explore
    from .pathway_stepper import PathwayStepper
    from .saving import load
    from .series_view import SeriesView
    from .structure_view import StructureView
    from .tab_views import BarriersView, HierarchyView, MechanismView, ProjectionView, TimescalesView, ValidationView
    from .walkers import Walkers

__all__ = [
    "BarriersView",
    "ChainEditor",
    "Explorer",
    "HierarchyView",
    "MechanismView",
    "MilestoningView",
    "NetworkView",
    "PathwayStepper",
    "PathwayTable",
    "ProjectionView",
    "SeriesView",
    "StructureView",
    "TimescalesView",
    "ValidationView",
    "Walkers",
    "explore",
    "load",
]

#: `load` comes first, since it needs no widget library unless the file holds a widget.
_MODULES = (
    "saving",
    "opening",
    "tab_views",
    "flux_views",
    "structure_view",
    "series_view",
    "chain_editor",
    "pathway_stepper",
    "walkers",
)


def __getattr__(name: str) -> object:
    """Import a widget on first use."""
    for module_name in _MODULES if name in __all__ else ():
        module = _import_module(f".{module_name}", __name__)
        if hasattr(module, name):
            return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
