"""Events whose order to show when the user has chosen none."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import Array
from ..data.angles import angle_pairs
from ..lumping.macrostates import Macrostates
from ..tpt.flux import FluxNetwork
from .conformations import is_short_peptide


class Event(NamedTuple):
    title: str
    #: The macrostates that it touches, and its microstates.
    names: list[str]
    states: Array


def suggest_events(
    macro: Macrostates, macro_flux: FluxNetwork, changes: Mapping[str, Array], spellings: Sequence[str]
) -> list[Event]:
    """At least two: measured changes, or else changes of conformation, or else the two main ways to arrive.

    `changes` has, by title, a mask of the model's states in which that change has happened. `spellings` has each
    macrostate's main conformation, with a letter for each residue; or "".
    """
    if len(changes) >= 2:
        return [_measured_event(macro, title, has_happened) for title, has_happened in changes.items()]
    source, sink = macro_flux.source.tolist(), macro_flux.sink.tolist()
    turns = _residue_turns(macro, dict(zip(macro, spellings, strict=True)), source, sink)
    return turns[:2] if len(turns) >= 2 else _arrivals(macro, macro_flux)


def _event(macro: Macrostates, title: str, names: list[str]) -> Event:
    return Event(title, names, macro.model.states[macro.rows(names)])


def _measured_event(macro: Macrostates, title: str, has_happened: Array) -> Event:
    model = macro.model
    mostly = np.bincount(macro.of_state, model.stationary_distribution * has_happened) > macro.populations / 2
    names = [name for name, is_in in zip(macro, mostly, strict=True) if is_in]
    return Event(title, names, model.states[has_happened])


def _residue_turns(macro: Macrostates, spelling_of: dict[str, str], source: list[str], sink: list[str]) -> list[Event]:
    """For each residue that has one letter throughout the sink, and never has it in the source."""
    events = []
    for residue in range(min(len(spelling_of[name]) for name in (*source, *sink))):
        letter, *others = {spelling_of[name][residue] for name in sink}
        if not others and all(spelling_of[name][residue] != letter for name in source):
            names = [name for name, spelling in spelling_of.items() if spelling[residue : residue + 1] == letter]
            events.append(_event(macro, f"{_residue_title(macro, residue)} turns {letter}", names))
    return events


def _residue_title(macro: Macrostates, residue: int) -> str:
    assert macro.model.micro is not None
    peptide = next(filter(is_short_peptide, macro.model.micro.data.lineage()), None)
    pairs = [] if peptide is None else angle_pairs(peptide)
    if peptide is not None and residue < len(pairs):
        phi, _ = pairs[residue]
        if title := peptide.feature_info[phi].where:
            return title
    return f"residue {residue + 1}"


def _arrivals(macro: Macrostates, macro_flux: FluxNetwork) -> list[Event]:
    """The end of each of the two strongest pathways, from its last macrostate before they join.

    An event must last, so their order tells by which of the two a transition arrives.
    """
    pathways = macro_flux.pathways(1, 2)
    first = list(pathways[0].states[1:-1])
    second = list(pathways[-1].states[1:-1])
    sink = macro_flux.sink.tolist()
    shared = list(sink)
    while first and first[-1:] == second[-1:]:
        shared.insert(0, first.pop())
        second.pop()
    lasting = [first[-1:] + shared, second[-1:] + shared] if first or second else [shared, sink]
    return [_event(macro, f"in {' or '.join(names)}", names) for names in lasting]
