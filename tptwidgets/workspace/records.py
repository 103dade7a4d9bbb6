"""A workspace in a saved file: its inputs, its values, and all that the user has named or chosen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.records import why_unusable
from ..io.archive import Record
from ..lumping.macrostates import Macrostates, letters
from ..pipeline.inputs import Inputs
from ..pipeline.run import Pipeline, Run
from ..pipeline.steps.lumping import hierarchy_of
from .choices import OTHER_END, ROLES, Choices, Fixed, Followed, Picks
from .footprints import Footprints
from .snapshot import NO_ENDS, Basis, Snapshot
from .tracking import Tracker
from .workspace import starting_values


def _roles_record(roles: dict[str, Picks], points: Footprints) -> Record:
    def one(pick: Followed | Fixed) -> Record:
        if isinstance(pick, Fixed):
            return vars(pick)
        return {"frames": points.frames[pick.footprint[: len(points.frames)]], "states": points.states(pick.footprint)}

    return {role: [one(pick) for pick in picks] for role, picks in roles.items()}


def _roles(record: Record, points: Footprints) -> dict[str, Picks]:
    def one(pick: Record) -> Followed | Fixed:
        if "labels" in pick:
            return Fixed(**pick)
        return Followed(
            np.concatenate([np.isin(points.frames, pick["frames"]), points.footprint(pick["states"], None)])
        )

    return {role: tuple(map(one, picks)) for role, picks in record.items()}


def record_of(now: Snapshot) -> Record:
    _ = now.flux  # Settings that have no result couldn't be opened again.
    inputs, choices, tracker, lumping, points = (
        now.inputs,
        now.choices,
        now.named.tracker,
        now.lumping,
        now.basis.points,
    )
    return {
        "microstates": now.basis.micro,
        "model": inputs.model,
        "structures": inputs.structures or inputs.lost_structures,
        "sets": inputs.sets,
        "settings": now.values,
        "suggested": now.pipeline.suggested,
        # Kept so that the macrostates are the same even if a later release would lump differently.
        "lumping": lumping
        and {
            "states": now.model.states,
            "of_state": lumping.of_state,
            "memberships": lumping.memberships,
            "notices": list(lumping.method_notices),
        },
        "custom": choices.custom,
        "identities": [
            {
                "key": key,
                "name": choices.renamed.get(key, tracker.names[key]),
                "renamed": key in choices.renamed,
                "colour": tracker.colours[key],
                "states": points.states(footprint),
            }
            for key, footprint in tracker.footprints.items()
        ],
        "present": tracker.alive,
        "roles": _roles_record(choices.roles, points),
        "open_ends": _roles_record(now.basis.open_ends.suggested or NO_ENDS, points),
    }


def saved_inputs(record: Record) -> Inputs:
    micro, structures = record["microstates"], record["structures"]
    inputs = Inputs(micro and micro.data, micro, record["model"], structures, record["sets"])
    if structures is not None and (problem := why_unusable(structures, inputs.data and inputs.data.lengths)):
        return replace(inputs, structures=None, lost_structures=structures, notices=(problem,))
    return inputs


def _keep_lumping(run: Run, saved: Record | None) -> None:
    if saved is not None and np.array_equal(saved["states"], run.model.states):
        n, of_state = min(run["n_macrostates"], run.model.n_states), saved["of_state"]
        if not 0 <= of_state.min() <= of_state.max() < n:
            raise ValueError("its macrostates don't match their number")
        names = [letters(at) for at in range(of_state.max() + 1)]
        lumping = Macrostates.from_positions(run.model, of_state, names, saved["memberships"], saved["notices"])
        hierarchy_of(run).lumpings[n] = lumping


def saved_snapshot(pipeline: Pipeline, record: Record) -> Snapshot:
    # In version 1, the suggested width was the likeliest one, not the one to start from.
    pipeline.suggested |= {name: value for name, value in record["suggested"].items() if name != "sigma"}
    basis, run = Basis(pipeline), Run(pipeline, starting_values(pipeline, record["settings"]))
    _keep_lumping(run, record["lumping"])
    known = {int(each["key"]): each for each in record["identities"]}
    tracker = Tracker(
        {key: basis.points.footprint(each["states"], run.microstates) for key, each in known.items()},
        {key: int(each["colour"]) for key, each in known.items()},
        {key: str(each["name"]) for key, each in known.items()},
        [int(known[key]["key"]) for key in record["present"]],
    )
    renamed = {key: tracker.names[key] for key, each in known.items() if each["renamed"]}
    now = Snapshot(basis, run.values, Choices(NO_ENDS, record["custom"], renamed), tracker)
    if "roles" not in record:
        return _with_roles_of_version_1(now, record["chosen"], record["suggested_ends"])
    basis.open_ends.suggested = _roles(record["open_ends"], basis.points)
    return now.changed(roles=_roles(record["roles"], basis.points))


def _with_roles_of_version_1(now: Snapshot, chosen: dict[str, list[int]], suggested: list[str]) -> Snapshot:
    """Roles were keys. One that was out of sight stood for the macrostate with most of it, unless the other end had it.

    They follow the keys' own footprints if that gives the same picture, and else the macrostates in the picture.
    """
    named = now.named
    own = {key: Followed(footprint) for key, footprint in named.tracker.footprints.items()}
    inside = named.points.overlaps([pick.footprint for pick in own.values()], named.positions, len(named.names))[1]
    shown = {key: named.names[row.argmax()] for key, row in zip(own, inside, strict=True) if row.any()}
    shown |= dict(zip(named.keys, named.names, strict=True))

    def pictured(key: int, role: str) -> Picks:
        rivals = [shown[each] for each in chosen.get(OTHER_END.get(role, ""), ()) if each in named.keys]
        return named.followed([shown[key]]) if key in shown and shown[key] not in rivals else ()

    exact = {role: sum((pictured(key, role) for key in keys), ()) for role, keys in chosen.items()}
    wanted = now.changed(roles=exact)
    for roles in ({role: tuple(own[key] for key in keys) for role, keys in chosen.items()}, exact):
        now.basis.open_ends.suggested = {end: roles[end] for end in OTHER_END}
        trial = now.changed(roles={role: picks for role, picks in roles.items() if role not in suggested})
        if all(trial.members(role) == wanted.members(role) for role in ROLES):
            return trial
    return wanted
