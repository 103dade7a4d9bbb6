"""The source and the sink, where the user has chosen neither."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.types import Array
from ..data.observables import Rule
from ..diagnostics.thresholds import MIN_COVERAGE
from ..errors import StateError
from ..features.binding_sites import Site
from ..markov.model import Model
from ..molecules.touching import OUT_OF_CONTACT
from ..suggest.bound_state import commonest_pose, empty_and_filled, fullest_bound_macrostate, settles_in
from ..suggest.descriptions.by_ligand import SITE_EMPTY
from ..suggest.ends import MIN_CROSSINGS, crossings, slowest_sampled, source_is_more_ordered
from ..suggest.names import from_descriptions
from ..suggest.one_way import live_ends
from ..suggest.splitting import sampled_split
from .choices import ENDS
from .coarse_graining import CoarseGraining
from .ends import labels_of
from .picks import Fixed, Picks, shrinking

#: The microstates resolve a site if those that lie mostly in it have this share of its frames in the model.
_MIN_RESOLVED_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class SuggestedEnds:
    picks: dict[str, Picks]
    #: Whether a slower process was passed over, because the runs don't sample it.
    skips_slowest: bool = False


def suggest_ends(coarse: CoarseGraining) -> SuggestedEnds:
    """The model's own; or unbound and bound; or where runs start and end; or those of a slow process."""
    if usual := coarse.kinetics.subject.usual_ends:
        found = SuggestedEnds({end: coarse.named.followed(coarse.ends[end]) for end in ENDS} | usual)
    elif picks := _site_ends(coarse) or _one_way_ends(coarse) or _ends_without_site(coarse):
        found = SuggestedEnds(picks)
    else:
        found = _ends_of_process(coarse)
    return replace(found, picks={end: shrinking(picks) for end, picks in found.picks.items()})


def _selected(model: Model, rule: Rule) -> Array:
    try:
        return model.select(rule)
    except StateError:
        return model.states[:0]


def _name_of(coarse: CoarseGraining, states: Array, starts: tuple[str, ...], otherwise: str) -> str:
    """The best of the names that are true of these microstates, with the first of these starts that any has."""
    names = coarse.kinetics.descriptions(np.where(np.isin(coarse.kinetics.model.states, states), 0, 1))[0].names
    return next((name for start in starts for name in names if name.startswith(start)), otherwise)


def _unbound(coarse: CoarseGraining) -> Rule | None:
    distance = coarse.kinetics.subject.ligand_distance
    return None if distance is None else (distance > OUT_OF_CONTACT).named("unbound")


def _site_ends(coarse: CoarseGraining) -> dict[str, Picks] | None:
    """From out of contact to the best site; or the other way, if the ligand only leaves it.

    With many copies, some always touch the solute, so the source is where the site is empty. Equivalent sites then
    fill independently, so one of them is followed.
    """
    subject, model = coarse.kinetics.subject, coarse.kinetics.model
    if not subject.sites or subject.moving_ligand is None or model.micro is None:
        return None
    site, out_of_contact = subject.sites[0], _unbound(coarse)
    empty, filled = empty_and_filled(site)
    if len(subject.moving_ligand.copies) == 1:
        filled = site
        if out_of_contact is not None and len(_selected(model, out_of_contact)):
            empty = out_of_contact
        else:
            empty = (empty & ~site).named(SITE_EMPTY)
    bound, unbound = _selected(model, filled), _selected(model, empty)
    in_bound, in_model = (
        model.micro.totals(filled.observables[0], states)[0].sum() for states in (bound, model.states)
    )
    if not len(unbound) or not len(bound) or np.isin(bound, unbound).any() or in_bound < _MIN_RESOLVED_SHARE * in_model:
        return None
    name = _name_of(coarse, bound, (site.name, "bound at"), "bound")
    source = Fixed.of_rule(empty.named(_name_of(coarse, unbound, ("unbound",), empty.name)))
    sink = _final_pose(coarse, site, bound) or Fixed.of_rule(filled.named(name))
    ends = [(replace(pick, is_one_state=True),) for pick in (source, sink)]
    return dict(zip(ENDS, ends if site.entries or not site.exits else ends[::-1], strict=True))


def _final_pose(coarse: CoarseGraining, site: Site, bound: Array) -> Fixed | None:
    """The part of the site that many runs settle in, if it has several poses that they don't mix."""
    subject, model = coarse.kinetics.subject, coarse.kinetics.model
    assert subject.survey is not None and subject.moving_ligand is not None and model.micro is not None
    if site.n_equivalent > 1 or model.one_way is not None:
        return None
    pose = np.intersect1d(commonest_pose(model, subject.survey, subject.moving_ligand), bound)
    in_pose, in_site = (model.micro.totals(site.occupancy, states)[0].sum() for states in (pose, bound))
    if not len(pose) or in_pose > MIN_COVERAGE * in_site or not settles_in(model, site, pose):
        return None
    return replace(coarse.named.fixed(pose, _name_of(coarse, pose, ("bound at",), "bound")), shrinks=True)


def _one_way_ends(coarse: CoarseGraining) -> dict[str, Picks] | None:
    """From where most runs start to where they end; unless they are about something else, which ending cuts short."""
    model, named = coarse.kinetics.model, coarse.named
    if model.one_way is None:
        return None
    if (live := live_ends(named.macro)) is not None:
        return {end: named.followed([named.names[position]]) for end, position in zip(ENDS, live, strict=True)}
    is_final = model.one_way.is_final
    sink = (named.fixed(model.states[is_final], _name_of(coarse, model.states[is_final], ("",), "final")),)
    if (binding := _ends_without_site(coarse)) is not None:
        unbound = model.labels.find(np.array(labels_of(binding["source"], coarse.kinetics)))
        if not is_final[unbound].any():
            return {"source": binding["source"], "sink": sink}
    named = coarse.with_ends({"sink": sink}).named
    first = np.bincount(named.macro.of_state, (model.one_way.starts + 1e-9) * ~is_final).argmax()
    return {"source": named.followed([named.names[first]]), "sink": sink}


def _ends_without_site(coarse: CoarseGraining) -> dict[str, Picks] | None:
    """For a ligand with no site in the model: from out of contact to the fullest macrostate in contact."""
    unbound, distance, named = _unbound(coarse), coarse.kinetics.subject.ligand_distance, coarse.named
    if unbound is None or distance is None or not len(_selected(coarse.kinetics.model, unbound)):
        return None
    position = fullest_bound_macrostate(named.macro, distance)
    if position is None:
        return None
    return {"source": (Fixed.of_rule(unbound),), "sink": named.followed([named.names[position]])}


def _ends_of_process(coarse: CoarseGraining) -> SuggestedEnds:
    """Two macrostates far apart, from the less ordered to the more; or else the sides of the slowest sampled process.

    The motions of a folded protein are mostly independent, so two states far apart would mix several of them.
    """
    subject, named = coarse.kinetics.subject, coarse.named
    macro, survey = named.macro, subject.survey
    source, sink = ([macro.position(name) for name in coarse.ends[end]] for end in ENDS)
    skips_slowest = False
    can_count = coarse.kinetics.can_be_tested and coarse.lumping is not None
    if can_count and (subject.stays_folded or sum(crossings(macro, source, sink)) < MIN_CROSSINGS):
        if (process := slowest_sampled(macro)) is not None:
            source, sink, skips_slowest = process.source, process.sink, not process.is_slowest
        elif (split := _split_ends(coarse)) is not None:
            return SuggestedEnds(split, skips_slowest=True)
    can_fold = subject.is_chain and not subject.stays_folded
    if can_fold and survey is not None and source_is_more_ordered(macro, source, sink, survey):
        source, sink = sink, source
    picks = (named.followed([named.names[position] for position in end]) for end in (source, sink))
    return SuggestedEnds(dict(zip(ENDS, picks, strict=True)), skips_slowest)


def _split_ends(coarse: CoarseGraining) -> dict[str, Picks] | None:
    kinetics = coarse.kinetics
    if (split := sampled_split(coarse.named.macro, kinetics.discretization.unreduced)) is None:
        return None
    groups = coarse.named.macro.of_state + len(split)
    for position, labels in enumerate(split):
        groups[kinetics.model.labels.find(labels)] = position
    descriptions = kinetics.descriptions(np.unique(groups, return_inverse=True)[1])
    names = from_descriptions([each.names for each in descriptions], range(len(split)), ())
    picks = [(coarse.named.fixed(labels, names[at] or f"side {at + 1}"),) for at, labels in enumerate(split)]
    return dict(zip(ENDS, picks, strict=True))
