"""A figure of a real size, measured in the units of scenes."""

from __future__ import annotations

import io
import os
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from .._base import checks
from .._base.labels import listing
from ..errors import InputError
from ..scenes.style import SMALL_FONT

COLOURS = {"ink": "#1F1F1F", "muted": "#666666", "accent": "#1976D2", "arrow": "#999999", "faint": "#EBEBEB"}
ALERT = "#D55E00"
DASHES: dict[str, Any] = {"dashed": (0, (2.6, 1.6)), "dotted": (0, (1, 1))}
_FONT = "DejaVu Sans"
_SAVING: dict[Any, Any] = {"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "tptwidgets"}
_NO_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Preset:
    #: In inches.
    width: float
    height: float
    #: The size of the smallest text, in points.
    font: float


PRESETS = {"column": Preset(3.37, 2.9, 7), "page": Preset(7.0, 3.6, 7.5), "slide": Preset(12.0, 6.2, 15)}


class PaperFigure(Figure):
    """A figure whose files keep text as text and carry no date, whatever matplotlib's settings are.

    Attributes
    ----------
    caption
        Its findings in words.
    panels
        The names of the panels that can be drawn alone.
    """

    caption = ""
    panels: tuple[str, ...] = ()

    def savefig(self, fname: Any, **options: Any) -> None:
        named = isinstance(fname, str | os.PathLike)
        kind = options.get("format") or (Path(fname).suffix[1:].lower() if named else "")
        if kind in _NO_DATES:
            options["metadata"] = _NO_DATES[kind] | options.get("metadata", {})
        # Settings are global, and stills are drawn on another thread, so a PNG leaves them alone.
        with nullcontext() if kind == "png" else matplotlib.rc_context(_SAVING):
            super().savefig(fname, **{"dpi": 300, **options})

    def to_bytes(self, kind: str, **options: Any) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format=kind, **options)
        return buffer.getvalue()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self.to_bytes("png", dpi=240), {"width": round(120 * self.get_figwidth())}


class Page:
    """Where a scene is drawn: a new figure, which may grow taller, or a user's axes, which the scene is fitted into."""

    def __init__(
        self, preset: str = "page", ax: Axes | None = None, panel: str | None = None, sentences: bool = True
    ) -> None:
        self.panel, self.sentences = panel, sentences
        chosen = PRESETS[checks.choice(preset, "preset", PRESETS)]
        #: Points per scene unit.
        self.scale = chosen.font / SMALL_FONT
        self._given = ax
        inches = (chosen.width, chosen.height)
        if ax is not None:
            if not isinstance(ax, Axes):
                raise InputError(f"ax must be matplotlib axes, not a {type(ax).__name__}.")
            inches = (ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi)
        self.width, self.height = (72 * length / self.scale for length in inches)

    @property
    def can_grow(self) -> bool:
        return self._given is None

    @property
    def room(self) -> tuple[float, float]:
        """For a scene, less a line for its legend."""
        return self.width, self.height - 24

    def open(self, width: float, height: float) -> Axes:
        """Axes with no frame, in scene units, with y downwards."""
        if self._given is None:
            figure = PaperFigure(figsize=(width * self.scale / 72, height * self.scale / 72), facecolor="white")
            self.ax = figure.add_axes((0, 0, 1, 1))
        else:
            shrink = min(self.width / width, self.height / height)
            self.ax, self.scale = self._given, self.scale * shrink
            width, height = self.width / shrink, self.height / shrink
        self.width, self.height = width, height
        self.ax.set(xlim=(0, width), ylim=(height, 0))
        self.ax.set_axis_off()
        return self.ax

    @property
    def figure(self) -> Figure:
        figure = self.ax.get_figure(root=True)
        assert figure is not None
        return figure

    def chosen(self, panels: list[str]) -> int | None:
        """The position of the one panel that is wanted."""
        if self.panel is None:
            return None
        if not (fitting := [at for at, name in enumerate(panels) if name.casefold() == str(self.panel).casefold()]):
            raise InputError(f"This figure has no panel {self.panel!r}. It has: {listing(panels, 12) or 'only one'}.")
        return fitting[0]

    def finished(self, caption: str, panels: list[str]) -> Figure:
        vars(self.figure).update(caption=caption, panels=tuple(panels))
        return self.figure

    def text(
        self, x: float, y: float, text: str, size: float = SMALL_FONT, colour: str = "ink", **options: Any
    ) -> Text:
        options = {**self.font(size, colour), "va": "center_baseline", "zorder": 6, **options}
        return self.ax.text(x, y, text, **options)

    def font(self, size: float = SMALL_FONT, colour: str = "ink") -> dict[str, Any]:
        return {
            "fontsize": size * self.scale,
            "color": paint(colour),
            "parse_math": False,
            "usetex": False,
            "fontfamily": _FONT,
        }


def paint(colour: str) -> str:
    return COLOURS.get(colour, colour)


#: Keeps text legible over lines. An outline would turn the text into paths.
BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "boxstyle": "round,pad=0.08"}
