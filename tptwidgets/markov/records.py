"""Models and their flux in saved files. Matrices are stored as they are, so every number comes back the same."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import checks
from .._base.labels import Labels
from ..io.archive import CODECS, Codec, Record
from ..tpt.flux import FluxNetwork
from ..tpt.grouping import Groups
from .arrivals import OneWayStates
from .counted_transitions import SINK, SOURCE
from .estimators import Estimate, estimator_named
from .flux_of_frames import FrameFlux, Labelling
from .milestone_runs import Runs
from .milestoning import Milestoning
from .model import Model
from .msm import MSM
from .rate_model import RateModel
from .stationary import require_connected
from .windows import Windows


def _common_record(model: Model) -> Record:
    return {
        "states": model.states,
        "trimmed": model.trimmed,
        "unit": model.unit,
        "populations": model.stationary_distribution if model.reversible else None,
        "sets": model.named_sets,
        "temperature": model.temperature,
        "notices": model.own_notices,
    }


def _checked(record: Record) -> tuple[Any, Labels]:
    matrix = checks.square_matrix(record["matrix"], "saved matrix")
    labels = Labels(Labels.given(record["states"], matrix.shape[0]).values, record["trimmed"])
    require_connected(matrix, labels)
    if record["populations"] is not None and (
        record["populations"].shape != labels.values.shape or not (record["populations"] > 0).all()
    ):
        raise ValueError("its populations don't match its states")
    return matrix, labels


def _msm_record(msm: MSM) -> Record:
    own = {name: getattr(msm, name) for name in ("lag_time", "lag", "coverage", "converged", "lacks_touched_well")}
    return (
        _common_record(msm)
        | own
        | {
            "matrix": msm.raw_matrix,
            "counts": msm.raw_counts,
            "recipe": msm.estimator and msm.estimator.arguments(),
            "microstates": msm.micro,
            "whole": msm.whole,
        }
    )


def _msm(record: Record) -> MSM:
    (matrix, labels), msm = _checked(record), MSM.__new__(MSM)
    labels.frames = record["microstates"]
    msm.build(
        Estimate(matrix, record["populations"], record["converged"]),
        labels,
        record["lag_time"],
        record["unit"],
        list(map(str, record["notices"])),
        counts=record["counts"],
        estimator=record["recipe"] and estimator_named(**record["recipe"]),
        micro=record["microstates"],
        lag=record["lag"] and checks.whole(record["lag"], "The saved lag"),
        coverage=record["coverage"],
    )
    msm.whole, msm.named_sets, msm.temperature = record["whole"], record["sets"], record["temperature"]
    # In older files, only a notice recorded it.
    noticed = any("Only stray frames go" in notice for notice in msm.notices)
    msm.lacks_touched_well = bool(record.get("lacks_touched_well", noticed))
    return msm


def _rate_model(record: Record) -> RateModel:
    model = RateModel.__new__(RateModel)
    model.build(*_checked(record), record["unit"], record["populations"], list(map(str, record["notices"])))
    model.named_sets, model.temperature = record["sets"], record["temperature"]
    model.positions = record["positions"]
    model.energies = record["energies"]
    return model


def _rate_record(model: RateModel) -> Record:
    return _common_record(model) | {"matrix": model.rates, "positions": model.positions, "energies": model.energies}


def _milestoning_record(stones: Milestoning) -> Record:
    own = {name: getattr(stones, name) for name in ("kernel", "lifetimes", "milestones", "unit")}
    return own | {
        "positions": stones.positions,
        "runs": stones.runs and vars(stones.runs),
        "ends": stones.usual_ends,
        "cells": stones.cells,
        "notices": list(stones.notices),
    }


def _milestoning(record: Record) -> Milestoning:
    stones = Milestoning(
        *(record[name] for name in ("kernel", "lifetimes", "milestones", "unit")), positions=record["positions"]
    )
    stones.runs, stones.usual_ends = record["runs"] and Runs(**record["runs"]), record["ends"]
    stones.cells = record.get("cells")
    return stones.with_notices(map(str, record.get("notices", stones.notices)))


def _flux_record(flux: FluxNetwork) -> Record:
    if isinstance(flux.origin, tuple):
        return {"finer": flux.origin[0], **vars(flux.origin[1])}
    return {"model": flux.origin, "source": flux.source, "sink": flux.sink}


def _flux(record: Record) -> FluxNetwork:
    if "model" in record:
        return record["model"].flux(record["source"], record["sink"])
    if not np.array_equal(np.unique(record["of_state"]), np.arange(len(record["names"]))):
        raise ValueError("its groups don't match their names")
    return record["finer"].grouped(Groups(record["names"], record["of_state"], record["notices"]))


def _frame_flux_record(flux: FrameFlux) -> Record:
    windows, labelling = flux.windows, flux.labelling
    return {
        "model": windows.model,
        "sides": windows.given_sides,
        "window": windows.length,
        "states": labelling.values,
        "of_frame": None if labelling.of_frame is windows.rows else labelling.of_frame,
        "ends": labelling.ends,
    }


def _frame_flux(record: Record) -> FrameFlux:
    sides, of_frame = record["sides"], record["of_frame"]
    if sides.shape != (record["model"].micro.data.n_frames,) or not np.isin(sides, (0, SOURCE, SINK)).all():
        raise ValueError("its ends don't match its frames")
    windows = Windows(record["model"], sides, checks.whole(record["window"], "The saved window"))
    labelling = Labelling(record["states"], windows.rows if of_frame is None else of_frame, record["ends"], windows)
    return FrameFlux(labelling, windows.weighting)


def _one_way_states(record: Record) -> OneWayStates:
    if record["is_final"].shape != record["microstates"].labels.shape:
        raise ValueError("its final states don't match its microstates")
    return OneWayStates(record["microstates"], record["is_final"].astype(bool))


CODECS["FrameFlux"] = Codec(FrameFlux, _frame_flux_record, _frame_flux)
CODECS["OneWayStates"] = Codec(
    OneWayStates, lambda states: {"microstates": states.original, "is_final": states.is_final}, _one_way_states
)
CODECS["MSM"] = Codec(MSM, _msm_record, _msm)
CODECS["RateModel"] = Codec(RateModel, _rate_record, _rate_model)
CODECS["Milestoning"] = Codec(Milestoning, _milestoning_record, _milestoning)
CODECS["FluxNetwork"] = Codec(FluxNetwork, _flux_record, _flux)
