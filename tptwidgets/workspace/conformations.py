"""Names for the backbone conformations of a short peptide."""

from __future__ import annotations

import re

import numpy as np

from .._base.types import Array, Floats
from ..data.trajectories import Trajectories

_MOST_RESIDUES = 6
_ANGLE = re.compile(r"(phi|psi|φ|ψ|ϕ)(?![a-z]{4})", re.IGNORECASE)


def angle_pairs(data: Trajectories) -> list[tuple[int, int]]:
    """The columns of each residue's φ and ψ, matched by the rest of their names."""
    columns: dict[str, dict[bool, int]] = {}
    for column, name in enumerate(data.feature_names):
        if (match := _ANGLE.search(name)) and data.periods[column] > 0:
            residue = name[: match.start()] + name[match.end() :]
            columns.setdefault(residue, {})[match[1].lower() in ("psi", "ψ")] = column
    return [(pair[False], pair[True]) for pair in columns.values() if len(pair) == 2]


def is_short_peptide(data: Trajectories) -> bool:
    if not 0 < len(angle_pairs(data)) <= _MOST_RESIDUES:
        return False
    return not (data.automatic and data.structures is not None) or data.structures.composition.names_fit


def conformations(data: Trajectories, features: Floats) -> Array:
    """A letter per residue for each row of `features`: L if 0° < φ < 130°, α if -120° < ψ < 60°, and else β."""
    names = np.full(len(features), "")
    for pair in angle_pairs(data):
        phi, psi = ((features[:, column] * 360 / data.periods[column] + 180) % 360 - 180 for column in pair)
        letters = np.where((phi > 0) & (phi < 130), "L", np.where((psi > -120) & (psi < 60), "α", "β"))
        names = np.char.add(names, letters)
    return names
