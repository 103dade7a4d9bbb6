"""What the export menus download."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._base import checks
from ..io.graphs import Graphical
from ..io.tables import Tabular
from ..tabs.export_menu import PICTURES
from ..tpt import Pathways

_TEXTS = {"csv": "to_csv", "tex": "to_latex", "md": "to_markdown", "graphml": "to_graphml", "gexf": "to_gexf"}


def exported(thing: Any, suffix: str) -> bytes:
    """Text, a figure, a table or a network as the content of a file."""
    if isinstance(thing, str | bytes):
        return thing.encode() if isinstance(thing, str) else thing
    if not isinstance(thing, Tabular | Graphical):
        return thing.to_bytes(checks.choice(suffix, "format", PICTURES))
    text: str = getattr(thing, _TEXTS[checks.choice(suffix, "format", _TEXTS)])()
    return text.encode("utf-8-sig" if suffix == "csv" else "utf-8")


def written_by(write: Callable[[Path], object], filename: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, filename))
        return path.read_bytes()


def flux_export(what: str, pathways: Pathways) -> Any:
    """For a widget without a workspace: the figure "pathways", the network "flux", or else the table."""
    if what == "pathways":
        from .. import plots

        return plots.pathways(pathways)
    return pathways.network if what == "flux" else pathways
