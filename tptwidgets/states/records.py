"""Microstates in saved files."""

from __future__ import annotations

import numpy as np

from ..io.archive import CODECS, Codec, Record
from .clustering import Clustering
from .fuzzy import FuzzyPartition, family_of
from .metrics import FeatureMetric, RmsdMetric
from .microstates import GivenStates
from .mixture import Mixture


def _fuzzy_record(partition: FuzzyPartition) -> Record:
    family = partition.family
    mixtures = {"likeliest": vars(family.likeliest), "present": vars(partition.mixture)}
    return {"data": partition.data, "fitted_frames": family.frames, "seed": family.seed, **mixtures}


def _fuzzy(record: Record) -> FuzzyPartition:
    family = family_of(
        record["data"], record["fitted_frames"], record["seed"], lambda _: Mixture(**record["likeliest"])
    )
    return FuzzyPartition(record["data"], family, Mixture(**record["present"]))


def _clustering_record(found: Clustering) -> Record:
    metric = found.measure
    atoms = getattr(metric, "atoms", None)
    return {
        "data": found.data,
        "periods": getattr(metric, "periods", None),
        "atoms": atoms if atoms is None or isinstance(atoms, str) else np.asarray(atoms),
        "centers": found.centers,
        "center_frames": found.center_frames,
        "nearest": found.nearest,
        "distances": found.gaps,
        "method": found.method,
        "core_radii": found.core_radii,
        "notices": list(found.notices),
    }


def _clustering(record: Record) -> Clustering:
    data, centers, nearest = record["data"], record["centers"], record["nearest"].astype(np.int32)
    if nearest.shape != (data.n_frames,) or not 0 <= nearest.min() <= nearest.max() < len(centers):
        raise ValueError("its frames don't match its clusters")
    metric = (
        RmsdMetric(record["atoms"], centers.shape[1]) if record["periods"] is None else FeatureMetric(record["periods"])
    )
    return Clustering(
        data,
        metric,
        centers,
        (nearest, record["distances"]),
        record["center_frames"],
        record["method"],
        record["core_radii"],
    ).with_notices(map(str, record["notices"]))


CODECS["GivenStates"] = Codec(
    GivenStates, lambda states: {"data": states.data}, lambda record: GivenStates(record["data"])
)
CODECS["FuzzyPartition"] = Codec(FuzzyPartition, _fuzzy_record, _fuzzy)
CODECS["Clustering"] = Codec(Clustering, _clustering_record, _clustering)
