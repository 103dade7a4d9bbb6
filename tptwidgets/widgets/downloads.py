"""What the export menus download."""

from __future__ import annotations

from typing import Any

from .._base import checks
from ..io.graphs import Graphical
from ..io.tables import Tabular

PICTURES = ("svg", "pdf", "png")
_TEXTS = {"csv": "to_csv", "tex": "to_latex", "md": "to_markdown", "graphml": "to_graphml", "gexf": "to_gexf"}


def exported(thing: Any, suffix: str) -> bytes:
    """A figure, a table or a network as the content of a file."""
    if not isinstance(thing, Tabular | Graphical):
        return thing.to_bytes(checks.choice(suffix, "format", PICTURES))
    text: str = getattr(thing, _TEXTS[checks.choice(suffix, "format", _TEXTS)])()
    return text.encode("utf-8-sig" if suffix == "csv" else "utf-8")
