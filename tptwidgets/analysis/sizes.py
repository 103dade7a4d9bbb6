"""Roughly how much memory a result holds."""

from __future__ import annotations

import sys
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

#: Of a longer list, only this many items are measured, and they stand for the rest.
_SAMPLED_ITEMS = 20
#: Only objects of these packages are looked into. Others, such as functions, could lead anywhere.
_PACKAGES = ("tptwidgets.", "scipy.sparse.", "mdtraj.core.trajectory")


def measure(result: Any, counted_elsewhere: Sequence[Collection[int]]) -> tuple[int, set[int]]:
    """The bytes, without the objects that are `counted_elsewhere`; and the addresses of those that were counted."""
    total = 0.0
    addresses: set[int] = set()
    waiting: list[tuple[Any, float]] = [(result, 1.0)]
    while waiting:
        item, weight = waiting.pop()
        if item is None or isinstance(item, int | float | str):
            total += weight * sys.getsizeof(item)
            continue
        address = id(item)
        if address in addresses or any(address in others for others in counted_elsewhere):
            continue
        addresses.add(address)
        if isinstance(item, np.ndarray):
            total += 0 if isinstance(item, np.memmap) else weight * item.nbytes
            continue
        total += weight * sys.getsizeof(item)
        parts = _parts(item)
        waiting += [(part, weight * share) for part, share in parts]
    return int(total), addresses


def _parts(item: Any) -> list[tuple[Any, float]]:
    """Each with the number of parts that it stands for."""
    if isinstance(item, dict | list | tuple):
        items = list(item.values() if isinstance(item, dict) else item)
        sample = items[:: max(len(items) // _SAMPLED_ITEMS, 1)]
        return [(part, len(items) / len(sample)) for part in sample]
    if type(item).__module__.startswith(_PACKAGES):
        return [(part, 1.0) for part in list(getattr(item, "__dict__", {}).values())]
    return []
