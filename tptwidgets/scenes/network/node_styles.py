"""Names and colours for the states of a network."""

from __future__ import annotations

from dataclasses import replace

from ...tpt.flux import FluxNetwork
from ...workspace.choices import Lineup
from ...workspace.workspace import Analysis
from ..style import Look, colour
from .scene import MOST_NODES


def plain_looks(flux: FluxNetwork) -> list[Look]:
    """For a network on its own, each state is a macrostate whose id is its row."""
    few = len(flux.states) <= MOST_NODES
    return [
        Look(str(row), str(label), colour(row if few else 0), str(row), f"Macrostate {label}")
        for row, label in enumerate(flux.states.tolist())
    ]


def macro_looks(lineup: Lineup) -> list[Look]:
    return [
        Look(str(key), name, colour(tint), str(key), f"Macrostate {name}", contents_text(contents))
        for key, name, tint, contents in zip(lineup.keys, lineup.names, lineup.colours, lineup.contents, strict=True)
    ]


def micro_looks(lineup: Lineup) -> list[Look]:
    groups, macro = macro_looks(lineup), lineup.macro
    return [
        Look(
            f"m{label!r}", str(label), group.colour, group.id, f"{group.title}, microstate {label}", f"in {group.name}"
        )
        for label, group in zip(
            macro._model.states.tolist(), (groups[at] for at in macro._of_state.tolist()), strict=True
        )
    ]


def contents_text(contents: list[tuple[str, float]]) -> str:
    return ", ".join(f"{name} {share:.0%}" for name, share in contents)


def shown_looks(analysis: Analysis) -> list[Look]:
    if analysis.settings.level == "micro":
        return micro_looks(analysis.lineup())
    return [replace(look, off=look.name in analysis.members("switched_off")) for look in macro_looks(analysis.lineup())]
