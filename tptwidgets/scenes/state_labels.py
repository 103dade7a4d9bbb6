"""What stands for each macrostate in a chart: its name if all the names fit, or else a short key."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.named_macrostates import NamedMacrostates
from ..lumping.macrostates import letters
from .chart import Mark
from .style import LONGEST_IN_LEGEND, SMALL_FONT, NodeStyle, colour, short_names, text_width

#: A longer legend would be larger than the chart. Pointing at a mark still gives its name.
_MOST_IN_LEGEND = 24
_MOST_COLOURS = 12


@dataclass(frozen=True)
class StateLabels:
    """A macrostate has the same key in every chart."""

    names: list[str]
    colours: list[str]
    are_keys: bool = False

    @classmethod
    def of_styles(cls, styles: Sequence[NodeStyle]) -> StateLabels:
        return cls([style.name for style in styles], [style.colour for style in styles])

    @classmethod
    def of_named(cls, named: NamedMacrostates) -> StateLabels:
        return cls(named.names, [colour(tint) for tint in named.colours])

    def within(self, width: float) -> StateLabels:
        """Keys, unless every name is at most this wide, or as short as a key."""
        fit = all(len(name) <= 3 or text_width(name, SMALL_FONT) <= width for name in self.names)
        return StateLabels(self.names, self.colours, not fit)

    @property
    def texts(self) -> list[str]:
        if not self.are_keys:
            return self.names
        has_numbers_as_names = any(name.isdigit() for name in self.names)
        return [letters(at).lower() if has_numbers_as_names else str(at + 1) for at in range(len(self.names))]

    @property
    def widest(self) -> float:
        return max(text_width(text, SMALL_FONT) for text in self.texts)

    def colour_legend(self, positions: Iterable[int]) -> list[Mark]:
        """The colour and name of each of these, after its key if it has one."""
        names, texts = short_names(self.names, LONGEST_IN_LEGEND), self.texts
        return [
            Mark(
                "dots",
                [],
                colour=self.colours[at],
                name=names[at],
                keys=[texts[at]] if self.are_keys else [],
                tips=[self.names[at]],
            )
            for at in sorted(positions)
        ]

    def key_legend(self, positions: Iterable[int] | None = None) -> list[Mark]:
        """What the keys mean; by default all of them."""
        shown = list(range(len(self.names)) if positions is None else positions)
        return self.colour_legend(shown) if self.are_keys and len(shown) <= _MOST_IN_LEGEND else []


def most_populated(named: NamedMacrostates) -> list[int]:
    """The positions of those that a legend of colours lists."""
    return np.argsort(-named.shares, kind="stable")[:_MOST_COLOURS].tolist()
