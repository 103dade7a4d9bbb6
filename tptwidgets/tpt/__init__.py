"""Transition path theory on arrays and labels."""

from .channels import Channel, Channels
from .dominant import GraphPath, dominant_path, dominant_paths, widest_path
from .events import EventOrder
from .flux import FluxNetwork
from .pathways import Pathway, Pathways
from .traps import Traps

__all__ = [
    "Channel",
    "Channels",
    "EventOrder",
    "FluxNetwork",
    "GraphPath",
    "Pathway",
    "Pathways",
    "Traps",
    "dominant_path",
    "dominant_paths",
    "widest_path",
]
