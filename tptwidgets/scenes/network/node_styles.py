"""Names and colours for the states of a network."""

from __future__ import annotations

from dataclasses import replace

from ...analysis.named_macrostates import NamedMacrostates
from ...analysis.pipeline import Pipeline
from ...tpt.network import Flux
from ..style import NodeStyle, colour
from .scene import MOST_NODES

#: What a waypoint's id starts with.
WAYPOINT = "w"
WAYPOINT_COLOUR = "#8A94A0"


def plain_styles(flux: Flux) -> list[NodeStyle]:
    """For a network on its own, each state is a macrostate whose id is its row."""
    few = len(flux.states) <= MOST_NODES
    return [
        NodeStyle(str(row), str(label), colour(row if few else 0), str(row), f"Macrostate {label}")
        for row, label in enumerate(flux.states.tolist())
    ]


def macro_styles(named: NamedMacrostates) -> list[NodeStyle]:
    return [
        NodeStyle(str(key), name, colour(tint), str(key), f"Macrostate {name}", detail)
        for key, name, tint, detail in zip(named.keys, named.names, named.colours, named.details, strict=True)
    ]


def micro_styles(named: NamedMacrostates) -> list[NodeStyle]:
    groups, macro = macro_styles(named), named.macro
    return [
        NodeStyle(
            f"m{label!r}", str(label), group.colour, group.id, f"{group.title}, microstate {label}", f"in {group.name}"
        )
        for label, group in zip(
            macro.model.states.tolist(), (groups[at] for at in macro.of_state.tolist()), strict=True
        )
    ]


def shown_styles(pipeline: Pipeline) -> list[NodeStyle]:
    if pipeline.settings.level == "micro":
        return micro_styles(pipeline.named)
    return node_styles(pipeline)


def node_styles(pipeline: Pipeline) -> list[NodeStyle]:
    """Of the macrostates, and then the waypoints."""
    off, nodes = pipeline.names_for("switched_off"), pipeline.routes.nodes
    styles = [replace(style, off=style.name in off) for style in macro_styles(pipeline.named)]
    for at, (name, host) in enumerate(zip(nodes.names[len(styles) :], nodes.hosts, strict=True)):
        detail = f"Transitions pass here. The lumping has it as part of {styles[host].name}."
        styles.append(NodeStyle(f"{WAYPOINT}{at}", name, WAYPOINT_COLOUR, styles[host].id, f"Waypoint {name}", detail))
    return styles
