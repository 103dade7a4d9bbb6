"""Scenes as messages. js/lib/schema.ts describes the result."""

from __future__ import annotations

import math
from dataclasses import is_dataclass
from typing import Any

import numpy as np


def encode(value: Any) -> Any:
    """Plain JSON, in which NaN and infinity are null, with each array as a binary buffer."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        if set(map(type, value)) == {float} and math.isfinite(sum(value)):
            return list(value)
        return [encode(item) for item in value]
    if isinstance(value, dict):
        return {name: encode(item) for name, item in value.items()}
    if is_dataclass(value):
        return encode(vars(value))
    if isinstance(value, np.ndarray):
        own = value.dtype in (np.uint8, np.int16, np.float32)
        dtype = value.dtype if own else np.dtype("<f8" if value.dtype.kind == "f" else "<i4")
        return {"dtype": dtype.name, "bytes": value.astype(dtype, copy=False).tobytes()}
    return encode(value.item())
