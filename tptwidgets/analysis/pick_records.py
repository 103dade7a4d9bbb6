"""Picks and footprints in a saved file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.types import Array
from ..data.observables import Rule
from ..io.archive import Record
from ..markov.model import Model
from .choices import ENDS, OTHER_END, ROLES
from .footprints import Footprints
from .picks import Fixed, Followed, Pick, Picks
from .pipeline import Pipeline


@dataclass(frozen=True)
class PickRecords:
    """Labels are written and read as those of the microstates of `model`."""

    points: Footprints
    model: Model

    def of_footprint(self, footprint: Array) -> Record:
        frames = self.points.frames
        return {"frames": frames[footprint[: len(frames)]], "states": self.points.states(footprint, self.model.micro)}

    def of_roles(self, roles: dict[str, Picks]) -> Record:
        return {role: self.of_picks(picks) for role, picks in roles.items()}

    def of_picks(self, picks: Picks) -> list[Record]:
        return [self._of_pick(pick) for pick in picks]

    def _of_pick(self, pick: Pick) -> Record:
        if isinstance(pick, Followed):
            return self.of_footprint(pick.footprint) | {"shrinks": pick.shrinks}
        return {
            "labels": pick.labels_in(self.model),
            "name": pick.name,
            "rule": pick.rule,
            "shrinks": pick.shrinks,
            "is_one_state": pick.is_one_state,
        }

    def footprint(self, record: Record) -> Array:
        points = self.points
        # Without their trajectory files, microstates count as given, and other frames are sampled or none.
        has_other_frames = "frames" not in record or (
            len(points.labels) and not np.isin(record["frames"], points.frames).all()
        )
        if has_other_frames:
            return points.footprint(record["states"], self.model.micro)
        return np.concatenate([np.isin(points.frames, record["frames"]), points.footprint(record["states"], None)])

    def fixed(self, labels: list[Any], name: str, rule: Rule | None = None, shrinks: bool = False) -> Fixed:
        microstates_are_given = len(self.points.labels) > 0
        return Fixed(labels, name, None if microstates_are_given else self.model.micro, rule, shrinks)

    def roles(self, record: Record) -> dict[str, Picks]:
        return {role: self.picks(picks) for role, picks in record.items()}

    def picks(self, records: list[Record]) -> Picks:
        return tuple(self._pick(record) for record in records)

    def _pick(self, record: Record) -> Pick:
        if "labels" in record:
            pick = self.fixed(record["labels"], record["name"], record["rule"], bool(record["shrinks"]))
            return replace(pick, is_one_state=bool(record.get("is_one_state")))
        return Followed(self.footprint(record), bool(record["shrinks"]))


def with_roles_of_version_1(pipeline: Pipeline, keys_by_role: dict[str, list[int]], open_ends: list[str]) -> Pipeline:
    """Roles were the tracker's keys. One that was out of sight stood for the macrostate with most of its footprint.

    They now follow the keys' own footprints if that gives the same picture, and else the macrostates in the picture.
    """
    named = pipeline.named
    footprints = named.tracker.footprints
    shares_inside = named.points.overlaps(list(footprints.values()), named.positions, len(named.names))[1]
    name_of = {key: named.names[row.argmax()] for key, row in zip(footprints, shares_inside, strict=True) if row.any()}
    name_of |= dict(zip(named.keys, named.names, strict=True))

    def in_picture(role: str) -> Picks:
        other_keys = keys_by_role.get(OTHER_END[role], []) if role in ENDS else []
        taken = [name_of[key] for key in other_keys if key in named.keys]
        names = [name_of[key] for key in keys_by_role[role] if key in name_of]
        return named.followed([name for name in names if name not in taken])

    by_picture = {role: in_picture(role) for role in keys_by_role}
    by_footprint: dict[str, Picks] = {
        role: tuple(Followed(footprints[key]) for key in keys) for role, keys in keys_by_role.items()
    }
    as_saved = pipeline.with_choices(roles=by_picture)
    for roles in (by_footprint, by_picture):
        plan = replace(pipeline.plan, ends={end: roles[end] for end in ENDS})
        trial = pipeline.with_choices(roles={role: picks for role, picks in roles.items() if role not in open_ends})
        trial = replace(trial, saved_plans={pipeline.base.features: plan})
        if all(trial.names_for(role) == as_saved.names_for(role) for role in ROLES):
            return trial
    return replace(as_saved, saved_plans=trial.saved_plans)
