"""Slow coordinates in saved files."""

from __future__ import annotations

import numpy as np

from ..features.records import recipe_only
from ..io.archive import CODECS, Codec, Record
from .coordinates import Projection, SlowCoordinates


def _record(slow: SlowCoordinates) -> Record:
    saved = {"origin": recipe_only(slow.origin), "projection": dict(vars(slow.projection))}
    return saved | {"coordinates": np.concatenate(slow.coordinates), "notices": list(slow.notices)}


def _slow(record: Record) -> SlowCoordinates:
    origin, coordinates = record["origin"], record["coordinates"]
    if len(coordinates) != origin.n_frames:
        raise ValueError("its slow coordinates don't match its frames")
    slow = SlowCoordinates(origin, Projection(**record["projection"]), np.split(coordinates, origin.bounds[1:-1]))
    return slow.with_notices(dict.fromkeys([*origin.notices, *map(str, record["notices"])]))


CODECS["SlowCoordinates"] = Codec(SlowCoordinates, _record, _slow)
