"""Events to compare when the user has chosen none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.types import Array
from ..analysis.named_macrostates import NamedMacrostates
from ..data.angles import angle_pairs
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from .conformations import is_short_peptide
from .descriptions import Describer


class Event(NamedTuple):
    title: str
    #: The macrostates that it touches, and its microstates.
    names: list[str]
    states: Array


def suggest_events(
    named: NamedMacrostates, ends: dict[str, list[str]], flux: FluxNetwork, describer: Describer
) -> list[Event]:
    """`flux` is between macrostates."""
    macro, model = named.macro, named.macro.model
    changes = {} if any(named.contents) else describer.changes(model, *flux.finest()[0].ends)
    if len(changes) < 2:
        among = _among(named, ends, flux.pathways(1, 2))
        return [Event(title, names, model.states[macro.rows(names)]) for title, names in among]
    events = []
    for title, done in changes.items():
        mostly = np.bincount(macro.of_state, model.stationary_distribution * done) > macro.populations / 2
        events.append(Event(title, [name for name, own in zip(macro, mostly, strict=True) if own], model.states[done]))
    return events


def _among(named: NamedMacrostates, ends: dict[str, list[str]], pathways: Pathways) -> list[tuple[str, list[str]]]:
    """Two events, each a title and macrostates. `pathways` are between macrostates.

    Where macrostates are spelled with a letter per residue or element, the events are two of the changes from source
    to sink. Otherwise each is the end of one of the two strongest pathways, from its last macrostate before they
    join. An event must last, so their order tells by which of the two a transition arrives.
    """
    spelled = [contents[0][0] if contents else "" for contents in named.contents]
    first, last = ([*zip(*(spelled[named.names.index(name)] for name in end), strict=False)] for end in ends.values())
    changes = {
        at: after[0]
        for at, (before, after) in enumerate(zip(first, last, strict=False))
        if len(set(after)) == 1 and after[0] not in before
    }
    if len(changes) >= 2:
        data = next(filter(is_short_peptide, named.micro.data.lineage()), None) if named.micro else None
        residues = dict(enumerate(data.feature_info[phi].where for phi, _ in angle_pairs(data))) if data else {}
        return [
            (
                f"{residues.get(at) or f'residue {at + 1}'} turns {letter}",
                [name for name, own in zip(named.names, spelled, strict=True) if own[at : at + 1] == letter],
            )
            for at, letter in list(changes.items())[:2]
        ]
    one, other = (list(pathways[at].states[1:-1]) for at in (0, -1))
    shared = list(ends["sink"])
    while one and one[-1:] == other[-1:]:
        shared.insert(0, one.pop())
        other.pop()
    lasting = [one[-1:] + shared, other[-1:] + shared] if one or other else [shared, list(ends["sink"])]
    return [(f"in {' or '.join(names)}", names) for names in lasting]
