"""Features that are angles."""

from __future__ import annotations

import re

import numpy as np

from .._base.types import Floats
from .trajectories import Trajectories

_ANGLE = re.compile(r"(phi|psi|φ|ψ|ϕ)(?![a-z]{4})", re.IGNORECASE)


def angle_pairs(data: Trajectories) -> list[tuple[int, int]]:
    """The columns of each residue's φ and ψ, matched by the rest of their names."""
    columns: dict[str, dict[bool, int]] = {}
    for column, name in enumerate(data.feature_names):
        if (match := _ANGLE.search(name)) and data.periods[column] > 0:
            residue = name[: match.start()] + name[match.end() :]
            columns.setdefault(residue, {})[match[1].lower() in ("psi", "ψ")] = column
    return [(pair[False], pair[True]) for pair in columns.values() if len(pair) == 2]


def column_means(values: Floats, periods: Floats) -> Floats:
    """Circular where there is a period."""
    safe = np.where(periods > 0, periods, 1)
    turns = np.angle(np.exp(2j * np.pi * values / safe).mean(axis=0)) / (2 * np.pi)
    return np.where(periods > 0, turns * safe, values.mean(axis=0))
