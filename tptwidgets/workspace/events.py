"""Events to compare when the user has chosen none."""

from __future__ import annotations

from itertools import dropwhile
from typing import NamedTuple

from .._base.types import Array
from ..tpt.pathways import Pathways
from .conformations import angle_pairs, is_short_peptide
from .named_macrostates import NamedMacrostates


class Event(NamedTuple):
    title: str
    #: The macrostates that it touches, and its microstates.
    names: list[str]
    states: Array


def suggest_events(named: NamedMacrostates, ends: dict[str, list[str]], pathways: Pathways) -> list[Event]:
    macro = named.macro
    return [
        Event(title, names, macro.model.states[macro.rows(names)]) for title, names in _among(named, ends, pathways)
    ]


def _among(named: NamedMacrostates, ends: dict[str, list[str]], pathways: Pathways) -> list[tuple[str, list[str]]]:
    """Two events, each a title and macrostates. `pathways` are between macrostates.

    Where macrostates are spelled with a letter per residue or element, the events are two of the changes from source
    to sink. Otherwise each is getting onto one of the two strongest pathways, where they differ.
    """
    spelled = [contents[0][0] if contents else "" for contents in named.contents]
    first, last = (spelled[named.names.index(end[0])] for end in ends.values())
    changes = [at for at, (before, after) in enumerate(zip(first, last, strict=False)) if before != after]
    if len(changes) >= 2:
        data = next(filter(is_short_peptide, named.micro.data.lineage()), None) if named.micro else None
        residues = dict(enumerate(data.feature_info[phi].where for phi, _ in angle_pairs(data))) if data else {}
        return [
            (
                f"{residues.get(at) or f'residue {at + 1}'} turns {last[at]}",
                [name for name, own in zip(named.names, spelled, strict=True) if own[at : at + 1] == last[at]],
            )
            for at in changes[:2]
        ]
    routes = [pathways[0].states, pathways[-1].states]
    events = []
    for route, other in (routes, routes[::-1]):
        onward = [*dropwhile(other.__contains__, route[1:-1]), *ends["sink"]]
        events.append((f"reaching {onward[0]}", onward))
    return events
