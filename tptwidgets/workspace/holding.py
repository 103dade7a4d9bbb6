"""Keeping the macrostates and the ends as they are on screen, while something else changes."""

from __future__ import annotations

import numpy as np

from ..analysis.choices import ENDS, OTHER_END
from ..analysis.choosing import pinned_end
from ..analysis.picks import Fixed, Pick, Picks
from ..analysis.pipeline import Pipeline
from ..analysis.subject import LIGAND_DISTANCE
from ..errors import InputError


def with_macrostates_held(pipeline: Pipeline, released: Picks) -> Pipeline:
    """So that moving the ends changes no macrostate: routes stay as they were lumped, and what was cut out stays.

    Only what was cut out for the `released` picks goes back to the rest.
    """
    lumped_between = pipeline.choices.lumped_between
    if lumped_between is None and pipeline.method == "routes":
        lumped_between = pipeline.choices.ends
    kept = tuple(pick for pick in pipeline.named.cut_out.values() if pick not in released)
    return pipeline.with_choices(lumped_between=lumped_between, kept=kept)


def with_other_end_held(before: Pipeline, moved: Pipeline, end: str) -> Pipeline:
    """An open end is suggested opposite the other. Once it is on screen, it moves only if the other overlaps it."""
    other = OTHER_END[end]
    if end not in moved.choices.roles or moved.picks[other] == before.picks[other]:
        return moved
    taken = before.named.states_of(moved.picks[end])
    if np.isin(taken, before.named.states_of(before.picks[other])).any():
        return moved
    return moved.with_roles(**{other: pinned_end(before, other)})


def with_only_needed_holds(pipeline: Pipeline) -> Pipeline:
    """Once the ends have moved. Their own macrostates need no holding."""
    choices = pipeline.choices
    of_ends = [pick for end in ENDS for pick in pipeline.picks[end] if isinstance(pick, Fixed)]
    names_of_ends = {pick.name for pick in of_ends}
    kept = tuple(pick for pick in choices.kept if pick.name not in names_of_ends)
    lumped_between = None if choices.lumped_between == choices.ends else choices.lumped_between
    return pipeline.with_choices(lumped_between=lumped_between, kept=kept)


def without_picks_of_ligand(pipeline: Pipeline) -> Pipeline:
    """Sites, and what is unbound, mean nothing for another ligand. The user's own labels and rules stay."""

    def is_of_ligand(pick: Pick) -> bool:
        if not isinstance(pick, Fixed):
            return False
        measured = [] if pick.rule is None else [each.name for each in pick.rule.observables]
        return pick.is_one_state or pick.shrinks or LIGAND_DISTANCE in measured

    roles = {role: picks for role, picks in pipeline.choices.roles.items() if not any(map(is_of_ligand, picks))}
    kept = tuple(pick for pick in pipeline.choices.kept if not is_of_ligand(pick))
    return pipeline.with_choices(roles=roles, kept=kept, lumped_between=None)


def with_named_ends_fixed(pipeline: Pipeline) -> Pipeline:
    """Other features get other suggestions, but a suggested end that the user has named is theirs."""
    own_names = set(pipeline.choices.renamed.values())
    if not own_names:
        return pipeline
    try:
        named_ends = [end for end in ENDS if end not in pipeline.choices.roles and own_names & set(pipeline.ends[end])]
    except InputError:  # there is no picture to keep
        return pipeline
    return pipeline.with_roles(**{end: pipeline.picks[end] for end in named_ends})
