"""The ends that a molecular system suggests: unbound and bound, or from less ordered to more."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..errors import StateError
from ..pipeline.catalogue import ligand_gap
from ..pipeline.run import Run
from .choices import Fixed, Picks
from .named_macrostates import NamedMacrostates
from .survey import Survey

#: In nm, from the nearest α carbon: beyond the reach of side chains.
OUT_OF_CONTACT = 0.9
#: An end with this many times the other's lasting contacts is the more ordered.
_MORE_ORDERED = 1.1


def binding_ends(run: Run, named: NamedMacrostates) -> dict[str, Picks] | None:
    """The source is out of contact. The sink is the macrostate in contact that the data and the model both dwell in."""
    if (gap := ligand_gap(run)) is None:
        return None
    model = named.macro.model
    sums, frames = model.labels.frames.totals(gap, model.states)
    sums, frames = (np.bincount(named.macro.of_state, each, len(named.names)) for each in (sums, frames))
    bound = sums < OUT_OF_CONTACT * frames
    rule = (gap > OUT_OF_CONTACT).named("unbound")
    with suppress(StateError):
        if len(model.select(rule)) and bound.any():
            sink = named.names[int(np.argmax(bound * named.macro.populations * frames))]
            return {"source": (Fixed.of_rule(rule),), "sink": named.followed([sink])}
    return None


def towards_order(ends: dict[str, list[str]], named: NamedMacrostates, survey: Survey | None) -> dict[str, list[str]]:
    """Swapped if the source is clearly the more ordered, so that a protein folds whichever side is more populated."""
    if survey is None or named.micro is None or named.points.conformation_names or not survey.sites.per_residue:
        return ends
    groups = np.append(named.macro.of_labels(named.micro.labels), -1)[named.micro.codes_at(survey.frames)]
    source, sink = (survey.order(np.isin(groups, [*map(named.macro.position, end)])) for end in ends.values())
    return {"source": ends["sink"], "sink": ends["source"]} if source > _MORE_ORDERED * sink > 0 else ends
