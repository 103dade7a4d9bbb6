"""Merging, dissolving and renaming macrostates. Each gives another pipeline, or raises."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._base.labels import label_array
from ..analysis.choices import ENDS
from ..analysis.picks import Fixed, Picks, checked_name
from ..analysis.pipeline import Pipeline
from ..errors import InputError, StateError
from ..suggest.names import is_letter


def merged(pipeline: Pipeline, names: list[str], name: str | None) -> Pipeline:
    macro = pipeline.named.macro
    names = [macro.own_name(each) for each in names]
    if all(set(names) & set(pipeline.ends[end]) for end in ENDS):
        raise InputError("That would merge the source with the sink. Choose other ends first.")
    after = macro.merge(names, None if name is None else checked_name(name))
    new_name = next(each for each in after if each not in macro or each in names)
    return _with_own_macrostate(_with_ends_following(pipeline, names), new_name, after[new_name].tolist())


def dissolved(pipeline: Pipeline, name: str) -> Pipeline:
    custom = pipeline.choices.custom
    if pipeline.inputs.sets is not None or (name not in custom and name not in pipeline.named.cut_out):
        raise StateError(f"{name!r} was not made by hand, so it can't be dissolved.")
    others = {other: pick for other, pick in custom.items() if other != name}
    kept = tuple(pick for pick in pipeline.choices.kept if pick is not pipeline.named.cut_out.get(name))
    return _with_ends_following(pipeline, [name]).with_choices(custom=others, kept=kept)


def renamed(pipeline: Pipeline, old: str, new: str) -> Pipeline:
    named, choices = pipeline.named, pipeline.choices
    if old not in named.macro and old in pipeline.routes.nodes.names:
        raise StateError(f"{old!r} is a waypoint, which comes and goes with the routes, so it can't be renamed.")
    old = named.macro.own_name(old)
    key = named.keys[named.macro.position(old)]
    if checked_name(new) != old and (new in named.names or new in choices.custom):
        raise StateError(f"There already is a macrostate {new!r}. Choose another name.")
    if old in choices.custom:
        return pipeline.with_choices(
            custom={new if name == old else name: pick for name, pick in choices.custom.items()}
        )
    if old in named.cut_out:
        return _with_end_renamed(pipeline, named.cut_out[old], new)
    if pipeline.inputs.sets is not None:
        return _with_own_macrostate(pipeline, new, named.macro[old].tolist())
    return pipeline.with_choices(renamed=choices.renamed | {key: new})


def with_suggested_name(pipeline: Pipeline, name: str) -> Pipeline:
    named = pipeline.named
    name = named.macro.own_name(name)
    if name in pipeline.made_by_user:
        raise InputError(
            f"No name is suggested for {name!r}, since it is a set of microstates of its own. Give it one."
        )
    key = named.keys[named.macro.position(name)]
    if key not in pipeline.choices.renamed:
        return pipeline
    others = {other: own_name for other, own_name in pipeline.choices.renamed.items() if other != key}
    tracker = named.tracker
    if not is_letter(tracker.names[key]) or tracker.names[key] == name:  # it may no longer describe the macrostate
        tracker = replace(tracker, names=tracker.names | {key: ""})
    return replace(pipeline.with_choices(renamed=others), earlier=tracker)


def _with_end_renamed(pipeline: Pipeline, pick: Fixed, name: str) -> Pipeline:
    """Labels that the user gave become a macrostate of their own, which stays when the end moves on."""
    if pick.rule is None and not pick.shrinks:
        return _with_own_macrostate(pipeline, name, pick.labels_in(pipeline.model))
    new_pick = replace(pick, name=name, rule=None if pick.rule is None else pick.rule.named(name))

    def with_new_pick(picks: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(new_pick if each is pick else each for each in picks)

    ends = {end: with_new_pick(pipeline.picks[end]) for end in ENDS if pick in pipeline.picks[end]}
    return pipeline.with_roles(**ends).with_choices(kept=with_new_pick(pipeline.choices.kept))


def _with_ends_following(pipeline: Pipeline, names: list[str]) -> Pipeline:
    """An end that was given as microstates, some of them in these macrostates, follows those macrostates from now.

    What is switched off is picked anew too, since an older pick might be more like the edited macrostate.
    """
    named = pipeline.named
    ends: dict[str, Picks] = {}
    if switched_off := named.names_of(pipeline.picks.get("switched_off", ())):
        pipeline = pipeline.with_roles(switched_off=named.followed(switched_off))
    for end, end_names in pipeline.coarse.ends_without_stand_ins.items():
        if set(end_names) & set(names) and any(isinstance(pick, Fixed) for pick in pipeline.picks[end]):
            ends[end] = tuple(
                named.followed([name])[0] if name in names else named.as_end([name])[0] for name in end_names
            )
    return pipeline.with_roles(**ends) if ends else pipeline


def _with_own_macrostate(pipeline: Pipeline, name: str, labels: list[Any]) -> Pipeline:
    """These microstates are taken from any other macrostate of the user's."""
    taken = set(labels)
    sets = {}
    for other, pick in pipeline.choices.custom.items():
        if rest := [label for label in pick.labels_in(pipeline.model) if label not in taken]:
            sets[other] = rest
    sets[name] = labels
    named = pipeline.named
    custom = {each: named.fixed(label_array(states), each) for each, states in sets.items()}
    kept = tuple(pick for pick in pipeline.choices.kept if taken.isdisjoint(pick.labels_in(pipeline.model)))
    return pipeline.with_choices(custom=custom, kept=kept)
