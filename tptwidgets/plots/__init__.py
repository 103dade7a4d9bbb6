"""Figures, drawn by matplotlib from the same scenes as the widgets.

Each function takes what its widget takes, or an Explorer, and returns a `Figure`. `preset` is "column", "page" or
"slide". With `ax`, the picture is fitted into those axes instead.
"""

from .api import (
    barriers,
    comparison,
    disconnectivity,
    features,
    hierarchy,
    mechanism,
    milestoning,
    network,
    pathways,
    projection,
    series,
    states,
    structures,
    timescales,
    transitions,
    validation,
)

__all__ = [
    "barriers",
    "comparison",
    "disconnectivity",
    "features",
    "hierarchy",
    "mechanism",
    "milestoning",
    "network",
    "pathways",
    "projection",
    "series",
    "states",
    "structures",
    "timescales",
    "transitions",
    "validation",
]
