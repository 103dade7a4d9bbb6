"""A workspace in a saved file: its inputs, its values, and all that the user has named or chosen."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.types import Array
from ..data.records import why_unusable
from ..errors import InputError
from ..features.records import recipe_only
from ..io.archive import Record
from ..lumping.macrostates import Macrostates, letters
from ..states.microstates import Microstates
from ..workspace.snapshot import NO_ENDS, Basis, Snapshot
from ..workspace.workspace import starting_values
from .choices import OTHER_END, ROLES, Choices, Fixed, Followed, Picks
from .footprints import Footprints
from .inputs import Inputs
from .pipeline import Pipeline, Run
from .steps.lumping import hierarchy_of
from .steps.reduction import Reduced
from .tracking import Tracker

#: The steps whose results are saved, since they are slow and need the trajectory files.
_SAVED_STEPS = ("features", "reduction", "components", "microstates")


def _footprint_record(footprint: Array, now: Snapshot) -> Record:
    points = now.basis.points
    return {
        "frames": points.frames[footprint[: len(points.frames)]],
        "states": points.states(footprint, now.microstates),
    }


def _footprint(record: Record, points: Footprints, micro: Microstates | None) -> Array:
    """Microstates that are given have no need of frames."""
    if "frames" not in record or (len(points.labels) and not np.isin(record["frames"], points.frames).all()):
        return points.footprint(record["states"], micro)
    return np.concatenate([np.isin(points.frames, record["frames"]), points.footprint(record["states"], None)])


def _roles_record(roles: dict[str, Picks], now: Snapshot) -> Record:
    def one(pick: Followed | Fixed) -> Record:
        if isinstance(pick, Fixed):
            return {"labels": pick.at(now.model), "name": pick.name, "rule": pick.rule, "shrinks": pick.shrinks}
        return _footprint_record(pick.footprint, now) | {"shrinks": pick.shrinks}

    return {role: [one(pick) for pick in picks] for role, picks in roles.items()}


def _roles(record: Record, points: Footprints, micro: Microstates | None) -> dict[str, Picks]:
    def one(pick: Record) -> Followed | Fixed:
        if "labels" in pick:
            origin = None if len(points.labels) else micro
            return Fixed(pick["labels"], pick["name"], origin, pick["rule"], bool(pick["shrinks"]))
        return Followed(_footprint(pick, points, micro), bool(pick["shrinks"]))

    return {role: tuple(map(one, picks)) for role, picks in record.items()}


def _steps_record(run: Run, values: dict[str, Any]) -> Record:
    steps = [run.pipeline.steps[name] for name in _SAVED_STEPS if name not in run.pipeline.pinned]
    results = {step.name: run.result(step.name) for step in steps}
    if found := results.get("reduction"):
        results["reduction"] = [found.slow, found.worth()]
    if "features" in results and results.get("reduction"):
        results["features"] = recipe_only(results["features"])
    suggested = {
        each.name: run[each.name]
        for step in steps
        for each in step.parameters
        if each.follows and not run.is_set(each.name)
    }
    return {"values": values, "results": results, "suggested": suggested}


def _remember_steps(pipeline: Pipeline, record: Record) -> None:
    run = Run(pipeline, record["values"])
    for name, result in record["results"].items():
        if name in pipeline.pinned:
            continue
        for each in pipeline.steps[name].parameters:
            if (value := record["suggested"].get(each.name)) is not None:
                run.suggestion(each.name, value)
        if result is not None:
            run.remember(name, Reduced(result[0], partial(int, result[1])) if name == "reduction" else result)


def record_of(now: Snapshot) -> Record:
    _ = now.flux, now.base["method"]  # Settings that have no result couldn't be opened again.
    inputs, choices, tracker, lumping = now.inputs, now.choices, now.named.tracker, now.lumping
    # A user's function can't be saved, so its features are, as if they had been given.
    by_function = any(map(callable, choice if isinstance(choice := now["features"], tuple) else [choice]))
    steps = []
    for run in (now, now.base) if inputs.micro is None and inputs.data is not None else ():
        with suppress(InputError):
            steps.append(_steps_record(run, run.values | ({"features": None} if by_function else {})))
    return {
        "data": now.result("features") if by_function else inputs.data,
        "steps": steps,
        "microstates": now.fitted,
        "model": inputs.model,
        "structures": inputs.structures or inputs.lost_structures,
        "observables": list(inputs.observables),
        "sets": inputs.sets,
        "settings": now.values | ({"features": None} if by_function else {}),
        "suggested": dict(now.base.suggested),
        # Kept so that the macrostates are the same even if a later release would lump differently.
        "lumping": lumping
        and {
            "states": now.model.states,
            "of_state": lumping.of_state,
            "memberships": lumping.memberships,
            "notices": list(lumping.method_notices),
        },
        "custom": {name: own.at(now.model) for name, own in choices.custom.items()},
        "identities": [
            {
                "key": key,
                "name": choices.renamed.get(key, tracker.names[key]),
                "renamed": key in choices.renamed,
                "colour": tracker.colours[key],
                **_footprint_record(footprint, now),
            }
            for key, footprint in tracker.footprints.items()
        ],
        "core": now.basis.open_ends(now).core,
        "route_core": now.basis.open_ends(now).route_core,
        "gave_up": now.basis.open_ends(now).gave_up,
        "present": tracker.alive,
        "roles": _roles_record(choices.roles, now),
        "events": _roles_record(choices.events, now),
        "open_ends": _roles_record(now.basis.open_ends(now).suggested or NO_ENDS, now),
    }


def saved_inputs(record: Record) -> Inputs:
    """The microstates count as given unless the steps to them were saved, and can be taken again."""
    micro, structures, observables = record["microstates"], record["structures"], tuple(record.get("observables", ()))
    inputs = Inputs(micro and micro.data, micro, record["model"], structures, observables, record["sets"])
    if structures is not None and (problem := why_unusable(structures, inputs.data and inputs.data.lengths)):
        return replace(inputs, structures=None, lost_structures=structures, notices=(problem,))
    return replace(inputs, data=record["data"], micro=None) if record.get("steps") else inputs


def _keep_lumping(run: Run, saved: Record | None) -> None:
    if saved is not None and run["method"] != "routes" and np.array_equal(saved["states"], run.model.states):
        n, of_state = min(run["n_macrostates"], run.model.n_states), saved["of_state"]
        if not 0 <= of_state.min() <= of_state.max() < n:
            raise ValueError("its macrostates don't match their number")
        names = [letters(at) for at in range(of_state.max() + 1)]
        lumping = Macrostates.from_positions(run.model, of_state, names, saved["memberships"], saved["notices"])
        hierarchy_of(run).lumpings[n] = lumping


def saved_snapshot(pipeline: Pipeline, record: Record) -> Snapshot:
    for steps in record.get("steps", ()):
        _remember_steps(pipeline, steps)
    settings = {name: value for name, value in record["settings"].items() if name not in pipeline.why_pinned}
    # An observable that only a rule names is not known until the roles are.
    views = {
        name: settings.pop(name)
        for name in list(settings)
        if getattr(pipeline.parameters.get(name), "names_observable", False)
    }
    basis, run = Basis(pipeline), Run(pipeline, starting_values(pipeline, settings) | views)
    run.base.suggested |= {"method": "pcca+"} | record["suggested"]
    _keep_lumping(run, record["lumping"])
    points, micro = basis.points, run.microstates
    known = {int(each["key"]): each for each in record["identities"]}
    tracker = Tracker(
        {key: _footprint(each, points, micro) for key, each in known.items()},
        {key: int(each["colour"]) for key, each in known.items()},
        {key: str(each["name"]) for key, each in known.items()},
        [int(known[key]["key"]) for key in record["present"]],
    )
    renamed = {key: tracker.names[key] for key, each in known.items() if each["renamed"]}
    origin = None if len(points.labels) else micro
    custom = {name: Fixed(labels, name, origin) for name, labels in record["custom"].items()}
    now = Snapshot(basis, run.values, Choices(NO_ENDS, custom, renamed), tracker)
    if "roles" not in record:
        return _with_roles_of_version_1(now, record["chosen"], record["suggested_ends"])
    basis.open_ends(now).core, basis.open_ends(now).gave_up = float(record["core"]), bool(record["gave_up"])
    basis.open_ends(now).route_core = float(record["route_core"])
    basis.open_ends(now).suggested = _roles(record["open_ends"], points, micro)
    return now.changed(roles=_roles(record["roles"], points, micro), events=_roles(record["events"], points, micro))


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
        now.basis.open_ends(now).suggested = {end: roles[end] for end in OTHER_END}
        trial = now.changed(roles={role: picks for role, picks in roles.items() if role not in suggested})
        if all(trial.members(role) == wanted.members(role) for role in ROLES):
            return trial
    return wanted
