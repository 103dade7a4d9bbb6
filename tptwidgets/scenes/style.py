"""Colours and text measures that every renderer shares."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from operator import eq

import numpy as np

from .._base.types import Floats

#: Colour-blind-safe: Okabe and Ito's palette, then Paul Tol's muted and light ones.
PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#D9C93A", "#7B68C8", "#999999",
    "#44AA99", "#AA4499", "#999933", "#CC6677", "#77AADD", "#EE8866", "#BBCC33", "#A0506B", "#FFAABB",
)  # fmt: skip
#: From dark to light, after van der Walt and Smith's viridis; and from blue through grey to orange.
SEQUENTIAL = ("#3B1C6B", "#3B528B", "#21918C", "#5EC962", "#F2E14C")
DIVERGING = ("#1F6FB5", "#8DB6DA", "#C9C9C9", "#EDB27A", "#D55E00")
#: The size of labels, in scene units. One unit is a pixel on screen.
FONT = 12.0
SMALL_FONT = 10.5
_LONGEST_LABEL = 22
LONGEST_IN_LEGEND = 44
_TELLING_WORD = re.compile(r"(?<![^ …])(?:[^\s,]*\d[^\s,]*|\S{1,3}$)")


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def rgb(code: str) -> Floats:
    return np.array(list(bytes.fromhex(code[1:]))) / 255


def ramp(colours: tuple[str, ...], shares: Floats) -> Floats:
    """The colour at each share from 0 to 1, along a last axis."""
    stops = np.linspace(0, 1, len(colours))
    return np.stack([np.interp(shares, stops, channel) for channel in np.array([*map(rgb, colours)]).T], axis=-1)


def shortened(text: str, most: int = _LONGEST_LABEL) -> str:
    """The first number or residue stays, since it may be all that tells "hairpin 1" from "hairpin 2"."""
    if len(text) > most:
        text = re.sub("^(?:on|in|at) the ", "…", text)
    if len(text) <= most:
        return text
    kept = 0
    for word in _TELLING_WORD.finditer(text):
        if word.end() < most:
            kept = word.end()
        elif (head := most - 1 - len(word[0])) >= kept:
            return f"{text[:head].rstrip() if head > 1 else ''}…{word[0]}"
        elif kept:
            return f"{text[:kept]}…"
    return f"{text[: most - 1].rstrip()}…"


def short_names(names: Sequence[str], most: int = _LONGEST_LABEL) -> list[str]:
    """Names that would look alike when shortened lose the words that they begin with in common."""
    plain, found = [shortened(name, most) for name in names], []
    if len(set(plain)) == len(plain):
        return plain
    for name, short in zip(names, plain, strict=True):
        alike = [other for other, own in zip(names, plain, strict=True) if own == short and other != name]
        shared = max((sum(takewhile(bool, map(eq, name, other))) for other in alike), default=0)
        word = name.rfind(" ", 0, shared) + 1
        start = word if shared - word < most // 2 else shared - 2
        found.append(shortened(f"…{name[start:]}", most) if start else short)
    return found


@lru_cache(1024)
def shortenings(text: str) -> list[tuple[float, str]]:
    """Ever shorter forms, each with its width in small type."""
    lengths = [len(text), *(most for most in (32, 26, 22, 18, 15, 12, 10, 8, 7, 6, 4, 2) if most < len(text))]
    forms = dict.fromkeys(shortened(text, most) for most in lengths)
    return [(round(text_width(form, SMALL_FONT), 1), form) for form in forms]


def fitted(text: str, width: float) -> str:
    """Shortened until it is no wider, in small type."""
    return next((form for needed, form in shortenings(text) if needed <= width), shortenings(text)[-1][1])


def two_lines(text: str, width: float) -> list[str]:
    """On one line if it fits. If not, it is broken after the last word that does, and the rest is shortened."""
    breaks = [space.start() for space in re.finditer(" |$", text)]
    at = max((at for at in breaks if text_width(text[:at], SMALL_FONT) <= width), default=len(text))
    return [fitted(line, width) for line in (text[:at], text[at + 1 :]) if line]


def text_width(text: str, size: float = FONT) -> float:
    """A width that common sans-serif fonts stay within."""
    return size * sum(map(_advance, text))


def _advance(character: str) -> float:
    if character in "mwMW%@…→—&" or unicodedata.east_asian_width(character) in "WF":
        return 1.02
    if character in " .,:;il|!'()[]":
        return 0.4
    return 0.8 if character.isupper() or character in "<>=+#~^φψω" else 0.66


@dataclass(frozen=True)
class NodeStyle:
    """How one state of a network is presented."""

    #: Stays the same while the state is "the same" to the user.
    id: str
    name: str
    colour: str
    #: The id of the macrostate that a click selects.
    group: str
    #: The accessible name.
    title: str
    detail: str = ""
    #: Switched off by the user.
    off: bool = False


def labels_of(styles: Sequence[NodeStyle], most: int = _LONGEST_LABEL) -> list[str]:
    return short_names([style.name for style in styles], most)
