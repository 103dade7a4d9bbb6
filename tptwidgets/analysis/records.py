"""An analysis in a saved file: its inputs, its settings, its slow results, and all that the user has chosen."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._base.provenance import Call
from ..data.records import why_unusable
from ..errors import InputError
from ..features.records import recipe_only
from ..io.archive import Entry, Record
from ..lumping.macrostates import Macrostates, letters
from .choices import NO_ENDS, Choices
from .discretization import Discretization, Reduction
from .inputs import Inputs, usual_ends_of
from .pick_records import PickRecords, with_roles_of_version_1
from .picks import Fixed
from .pipeline import Pipeline
from .plan import Plan, make_plan
from .settings import DECLARATIONS, Settings, changed_settings, values_set
from .subject import Subject
from .tracking import Tracker

#: The settings whose suggestions are saved with the results of the steps to the microstates.
_SAVED_SUGGESTIONS = ("features", "tica_lag", "n_components", "partition", "n_microstates")


def record_of(pipeline: Pipeline) -> Record:
    _ = pipeline.flux  # Settings that have no result couldn't be opened again.
    inputs, choices, plan = pipeline.inputs, pipeline.choices, pipeline.plan
    discretization, tracker, lumping = pipeline.discretization, pipeline.named.tracker, pipeline.lumping
    picks = PickRecords(pipeline.subject.footprints, pipeline.model)
    steps = []
    if not inputs.why_microstates_are_fixed():
        steps.append(_steps_record(discretization))
        with suppress(InputError):
            steps.append(_steps_record(pipeline.base))
    return {
        "data": discretization.featurized if _uses_function(discretization) else inputs.data,
        "steps": steps,
        "microstates": None if inputs.data is None else discretization.fitted,
        "model": inputs.model,
        "structures": inputs.structures or inputs.lost_structures,
        "observables": list(inputs.observables),
        "sets": inputs.sets,
        "settings": _settings_record(discretization),
        "suggested": {"lag": plan.lag, "n_macrostates": plan.n_macrostates, "method": plan.method},
        "core": plan.core,
        "route_core": plan.route_core,
        "follows_frames": plan.follows_frames,
        "skips_slowest": plan.skips_slowest,
        "gave_up": plan.no_lag_agrees,
        "open_ends": picks.of_roles(plan.ends),
        # Kept so that the macrostates are the same even if a later release would lump differently.
        "lumping": None if lumping is None else _lumping_record(lumping),
        "custom": {name: pick.labels_in(pipeline.model) for name, pick in choices.custom.items()},
        "identities": [
            {
                "key": key,
                "name": choices.renamed.get(key, tracker.names[key]),
                "renamed": key in choices.renamed,
                "colour": tracker.colours[key],
                **picks.of_footprint(footprint),
            }
            for key, footprint in tracker.footprints.items()
        ],
        "present": tracker.alive,
        "roles": picks.of_roles(choices.roles),
        "events": picks.of_roles(choices.events),
        "lumped_between": None if choices.lumped_between is None else picks.of_roles(choices.lumped_between),
        "kept": picks.of_picks(choices.kept),
    }


def _uses_function(discretization: Discretization) -> bool:
    """A user's function can't be saved, so its features are, as if they had been given."""
    choice = discretization.features
    return any(map(callable, choice if isinstance(choice, tuple) else [choice]))


def _settings_record(discretization: Discretization) -> Record:
    values = values_set(discretization.settings)
    if _uses_function(discretization):
        del values["features"]
    return values


def _lumping_record(lumping: Macrostates) -> Record:
    return {
        "states": lumping.model.states,
        "of_state": lumping.of_state,
        "memberships": lumping.memberships,
        "notices": list(lumping.method_notices),
    }


def _steps_record(discretization: Discretization) -> Record:
    """These results are slow to compute, and need the trajectory files."""
    inputs, reduction = discretization.inputs, discretization.reduction
    results: Record = {}
    if not inputs.why_features_are_fixed():
        featurized = discretization.featurized
        results["features"] = featurized if reduction is None else recipe_only(featurized)
    if not inputs.why_coordinates_are_fixed():
        results["reduction"] = None if reduction is None else [reduction.slow, reduction.n_worth_keeping()]
        results["components"] = discretization.coordinates
    results["microstates"] = discretization.fitted
    are_set = values_set(discretization.settings)
    suggested = {name: getattr(discretization, name) for name in _SAVED_SUGGESTIONS if name not in are_set}
    return {"values": _settings_record(discretization), "results": results, "suggested": suggested}


def as_version_2(record: Record) -> Record:
    """Version 1 kept the analysis and the tabs' values apart."""
    if "analysis" not in record:
        return record
    analysis = record["analysis"].fields
    return record | analysis | {"settings": analysis["settings"] | record["view"]}


def saved_pipeline(record: Record, file: Path | None = None) -> Pipeline:
    """With the `file` that it came from, its script starts by loading that."""
    inputs = _saved_inputs(record)
    if file is not None:
        _note_origin(inputs, record["settings"].get("sigma"), file)
    subject = Subject(inputs, None if inputs.structures is None else record["settings"].get("ligand"))
    for steps in record.get("steps", ()) if inputs.micro is None else ():
        _remember_steps(subject, steps)

    applicable = {
        name: record["settings"].get(name)
        for name, declared in DECLARATIONS.items()
        if declared.why_absent(inputs) is None
    }
    pipeline = Pipeline(subject, changed_settings(Settings(), applicable, inputs), Choices(NO_ENDS))
    plan = _saved_plan(record, pipeline.base)
    pipeline = replace(pipeline, saved_plans={pipeline.base.features: plan})
    _remember_lumping(pipeline, record["lumping"])

    picks = PickRecords(subject.footprints, pipeline.model)
    identities = {int(identity["key"]): identity for identity in record["identities"]}
    tracker = Tracker(
        {key: picks.footprint(identity) for key, identity in identities.items()},
        {key: int(identity["colour"]) for key, identity in identities.items()},
        {key: str(identity["name"]) for key, identity in identities.items()},
        [int(identities[key]["key"]) for key in record["present"]],
    )
    renamed = {key: tracker.names[key] for key, identity in identities.items() if identity["renamed"]}
    custom = {name: picks.fixed(labels, name) for name, labels in record["custom"].items()}
    pipeline = replace(pipeline, choices=Choices(NO_ENDS, custom, renamed), earlier=tracker)
    if "roles" not in record:
        return with_roles_of_version_1(pipeline, record["chosen"], record["suggested_ends"])
    plan = replace(plan, ends=picks.roles(record["open_ends"]))
    choices = Choices(
        roles=picks.roles(record["roles"]),
        custom=custom,
        renamed=renamed,
        events=picks.roles(record["events"]),
        lumped_between=None if record.get("lumped_between") is None else picks.roles(record["lumped_between"]),
        kept=tuple(pick for pick in picks.picks(record.get("kept", ())) if isinstance(pick, Fixed)),
    )
    return replace(pipeline, choices=choices, saved_plans={pipeline.base.features: plan})


def _saved_inputs(record: Record) -> Inputs:
    """The microstates count as given unless the steps to them were saved, and can be taken again."""
    micro, model, structures = record["microstates"], record["model"], record["structures"]
    data = None if micro is None else micro.data
    inputs = Inputs(
        data=data,
        micro=micro,
        model=model,
        structures=structures,
        observables=tuple(record.get("observables", ())),
        sets=record["sets"],
        usual_ends={} if model is None else usual_ends_of(model),
        structures_are_apart=structures is not None and (data is None or data.structures is None),
    )
    if structures is not None and (problem := why_unusable(structures, None if data is None else data.lengths)):
        return replace(inputs, structures=None, lost_structures=structures, notices=(problem,))
    return replace(inputs, data=record["data"], micro=None) if record.get("steps") else inputs


def _note_origin(inputs: Inputs, sigma: float | None, file: Path) -> None:
    microstates = ".microstates"
    if inputs.micro is not None and sigma not in (None, inputs.micro.width):
        microstates += f".with_sigma({inputs.micro.width!r})"
    for attribute, part in {".data": inputs.data, microstates: inputs.micro, ".msm": inputs.model}.items():
        if part is not None:
            part.made_by = Call("tw.load", (file,), then=attribute)


def _remember_steps(subject: Subject, record: Record) -> None:
    values = {name: value for name, value in record["values"].items() if name in DECLARATIONS and value is not None}
    results = dict(record["results"])
    if isinstance(results.get("features"), Entry):  # the record was pickled, and never went through a file
        results["features"] = results["features"].stands_for
    if results.get("reduction") is not None:
        slow, n_worth_keeping = results["reduction"]
        results["reduction"] = Reduction(slow, partial(int, n_worth_keeping))
    Discretization(subject, Settings(**values)).remember(record["suggested"], results)


def _saved_plan(record: Record, base: Discretization) -> Plan:
    """Without its ends, which can be read only once there is a model."""
    saved: dict[str, Any] = {"method": "pcca+", "follows_frames": bool(record.get("follows_frames"))}
    saved |= {name: value for name in ("lag", "n_macrostates", "method") if (value := record["suggested"].get(name))}
    saved["skips_slowest"] = bool(record.get("skips_slowest"))
    if "core" in record:
        saved["core"] = float(record["core"])
        saved["route_core"] = float(record["route_core"])
        saved["no_lag_agrees"] = bool(record["gave_up"])
    # Older files have only the suggestions that had been needed.
    lacks_lag = base.inputs.model is None and "lag" not in saved
    lacks_count = base.inputs.sets is None and "n_macrostates" not in saved
    if lacks_lag or lacks_count:
        with suppress(InputError):
            plan = make_plan(base)
            saved = {"lag": plan.lag, "n_macrostates": plan.n_macrostates} | saved
    return Plan(**saved)


def _remember_lumping(pipeline: Pipeline, saved: Record | None) -> None:
    model, method = pipeline.model, pipeline.method
    if saved is None or method in (None, "routes") or not np.array_equal(saved["states"], model.states):
        return
    assert method is not None and pipeline.n_macrostates is not None
    n, of_state = min(pipeline.n_macrostates, model.n_states), saved["of_state"]
    if not 0 <= of_state.min() <= of_state.max() < n:
        raise ValueError("its macrostates don't match their number")
    names = [letters(position) for position in range(of_state.max() + 1)]
    pipeline.kinetics.remember_lumping(
        method, n, Macrostates.from_positions(model, of_state, names, saved["memberships"], saved["notices"])
    )
