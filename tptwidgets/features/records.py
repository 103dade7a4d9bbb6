"""Computed features in saved files."""

from __future__ import annotations

from dataclasses import astuple

import numpy as np

from .._base import limits
from ..data.feature import Feature
from ..io.archive import CODECS, Codec, Entry, Record
from .featurizing import Features
from .measures import LigandContacts, Measure, OwnFunction, Pairs, Positions, Torsions

_MEASURES = {kind.__name__: kind for kind in (Torsions, Pairs, LigandContacts, Positions, Measure)}


def _measure_record(measure: Measure) -> Record:
    own = isinstance(measure, OwnFunction)
    fields = {"text": measure.text, "atoms": np.zeros(1, int)} if own else vars(measure)
    kind = "Measure" if own else type(measure).__name__
    return fields | {"kind": kind, "features": [astuple(each) for each in measure.features]}


def _measure(record: Record) -> Measure:
    fields: Record = record | {"features": tuple(Feature(*each) for each in record["features"])}
    return _MEASURES[fields.pop("kind")](**fields)


def _record(features: Features, with_values: bool = True) -> Record:
    """A user's function can't be saved, so its values always are."""
    needed = any(type(measure) in (OwnFunction, Measure) for measure in features.measures)
    fits = 4 * features.n_frames * features.n_features <= limits.KEPT_FEATURE_BYTES
    at_hand = features.structures is not None or isinstance(features.streams[0], np.ndarray)
    values = features.features if needed or (with_values and fits and at_hand) else None
    assert features.origin is not None
    return {
        "origin": features.origin,
        "measures": [*map(_measure_record, features.measures)],
        "values": values,
        "notices": [notice for notice in features.notices if notice not in features.origin.notices],
    }


def _features(record: Record) -> Features:
    features = Features(record["origin"], [*map(_measure, record["measures"])], record["values"])
    return features.with_notices([*features.notices, *map(str, record.get("notices", ()))])


def recipe_only(data: object) -> object:
    """What to save of data that is only a step on the way: for features, how to compute them again."""
    return Entry("Features", _record(data, with_values=False), data) if isinstance(data, Features) else data


CODECS["Features"] = Codec(Features, _record, _features)
