"""Plain x–y charts, in data coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.types import Array, Floats
from .._base.units import handy_unit, number
from .cells import Cells
from .style import SMALL_FONT, shortenings, text_width

#: How much wider a title is than small type.
_BOLD = 1.1


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: list[tuple[float, str]]
    log: bool = False

    def widest_text(self) -> float:
        return max((text_width(text, SMALL_FONT) for _, text in self.ticks), default=0)

    def share(self, value: float) -> float:
        low, own, high = (np.log if self.log else np.positive)([self.low, value, self.high])
        return float((own - low) / (high - low))

    def least_lengths(self, room: float) -> list[float]:
        """For each tick, how long the axis must be for its text to be `room` away from those that go first.

        Every second text gives way first, then every second of the rest, and so on.
        """
        warp = np.log if self.log else np.positive
        places = warp([value for value, _ in self.ticks]) / (warp(self.high) - warp(self.low))
        labelled, lengths = [at for at, (_, text) in enumerate(self.ticks) if text], np.zeros(len(self.ticks))
        order = [labelled[rank] for rank in sorted(range(len(labelled)), key=lambda rank: -(rank & -rank or np.inf))]
        for n, at in enumerate(order[1:], start=1):
            lengths[at] = room / max(np.abs(places[order[:n]] - places[at]).min(), 1e-9)
        return lengths.round(1).tolist()


@dataclass(frozen=True)
class Mark:
    """A "line", "dots", "text", "band" or "bars" from y to y2, or upright "rule" at each x. NaN leaves a gap.

    "arrows" are lines that each end in a head.
    """

    kind: str
    x: list[float]
    y: list[float] = field(default_factory=list)
    y2: list[float] = field(default_factory=list)
    #: "#rrggbb", or one of the theme's "ink", "muted", "arrow" and "accent".
    colour: str = "ink"
    #: "dashed" or "dotted" for lines, and "hollow" for dots. Text goes after its point, or "before", "below",
    #: "above", "centred" on it, or centred and "plain", with nothing behind it.
    style: str = ""
    #: A line's width, a dot's radius or a band's strength; 0 for the usual one.
    size: float = 0
    #: Its entry in the legend, if any.
    name: str = ""
    #: What pointing at each dot tells, or each text. In a legend, the name in full.
    tips: list[str] = field(default_factory=list)
    #: The macrostate that a click on each dot selects. In a legend, the short key that stands for the name.
    keys: list[str] = field(default_factory=list)
    #: It is left out of a plot that is narrower.
    least_width: float = 0


@dataclass(frozen=True)
class Raster:
    """Red, green, blue and opacity of each pixel, in rows from the top."""

    width: int
    height: int
    pixels: Array


@dataclass(frozen=True)
class Lights:
    """For each whole number of x and of y: the atoms that pointing there lights in the molecule."""

    across: list[list[int]]
    up: list[list[int]]


@dataclass
class Chart:
    x: Axis
    y: Axis
    marks: list[Mark]
    title: str = ""
    #: Fills the plot behind the marks.
    image: Raster | None = None
    grid: bool = True
    #: The left margin, where charts must line up.
    left: float | None = None
    #: What a click, drag or arrow key sets; the x values it can go to, as (x, value, text); and its present value.
    parameter: str = ""
    choices: list[tuple[float, Any, str]] = field(default_factory=list)
    chosen: Any = None
    #: Whether Python wants to hear of clicks, and of lassos.
    pickable: bool = False
    lasso: bool = False
    lights: Lights | None = None
    cells: Cells | None = None
    #: Whether a movie's marker moves through it.
    marker: bool = False
    #: Whether a unit is as long on both axes, so that a circle stays one.
    keeps_shape: bool = False
    #: Left, top, right and bottom; and for the ticks of x and of y, the length of axis that each one's text needs.
    margins: tuple[float, float, float, float] = field(init=False)
    least_lengths: tuple[list[float], list[float]] = field(init=False)
    #: The title and its shorter forms, each after the width that it needs.
    titles: list[tuple[float, str]] = field(init=False)

    def __post_init__(self) -> None:
        self.titles = [(_BOLD * width, text) for width, text in shortenings(self.title)]
        left = self.left or (24 if self.y.title else 8) + self.y.widest_text()
        bottom = 5 + 15 * bool(self.x.title) + 14 * bool(self.x.widest_text())
        last = [text for value, text in self.x.ticks[-1:] if self.x.share(value) > 0.9]
        right = max([13, *(text_width(text, SMALL_FONT) / 2 for text in last)])
        self.margins = (left, 17 if self.title else 7, right, bottom)
        self.least_lengths = (self.x.least_lengths(self.x.widest_text() + 2), self.y.least_lengths(SMALL_FONT + 1))


def raster(rgba: Floats) -> Raster:
    return Raster(rgba.shape[1], rgba.shape[0], np.round(255 * rgba).astype(np.uint8).ravel())


def _finite(values: Any) -> Any:
    values = np.asarray(values, dtype=float).ravel()
    return values[np.isfinite(values)]


def log_axis(title: str, values: Any, pad: float = 0.04) -> Axis:
    values = _finite(values)
    logs = np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)
    margin = max(pad * float(np.ptp(logs)), 0.05 if np.ptp(logs) else 0.5)
    low, high = float(logs.min()) - margin, float(logs.max()) + margin
    steps = (1,) if high - low > 2.6 else (1, 2, 5) if high - low > 0.8 else (1, 1.5, 2, 3, 4, 5, 6, 8)
    powers = range(math.floor(low), math.ceil(high) + 1, max(math.ceil((high - low) / 7), 1))
    ticks = [step * 10.0**power for power in powers for step in steps]
    return Axis(
        title, 10**low, 10**high, [(tick, number(tick)) for tick in ticks if low <= math.log10(tick) <= high], True
    )


def linear_axis(title: str, values: Any, pad: float = 0.04, most_ticks: int = 6, least_step: float = 0) -> Axis:
    values = _finite(values)
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if high - low <= 1e-12 * abs(high):
        low, high = low - 0.5, high + 0.5
    low, high = low - pad * (high - low), high + pad * (high - low)
    rough = max((high - low) / most_ticks, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    ticks = [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    return Axis(title, low, high, [(tick, number(tick, 8).replace("-", "−")) for tick in ticks])


def time_axis(title: str, values: Any, unit: str, log: bool = False, **options: Any) -> Axis:
    """For times in `unit`, with its texts in the unit that suits them."""
    values = _finite(values)
    top = float(values.max(initial=0))
    length, name = (
        handy_unit(top, unit, 3 if log else 2) if top >= (10_000 if log else 2000) or top < 1 else (1.0, unit)
    )
    axis = (log_axis if log else linear_axis)(f"{title} ({name})", values / length, **options)
    ticks = [(place * length, text) for place, text in axis.ticks]
    return Axis(axis.title, axis.low * length, axis.high * length, ticks, log)
