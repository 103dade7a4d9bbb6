"""The Explorer, its views on their own, and the teaching widgets."""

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
