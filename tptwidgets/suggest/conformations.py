"""Names for the backbone conformations of a short peptide."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Floats
from ..data.angles import angle_pairs
from ..data.trajectories import Trajectories

_MOST_RESIDUES = 6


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
