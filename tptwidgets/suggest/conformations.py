"""Names for the backbone conformations of a short peptide."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Floats
from ..data.angles import angle_pairs
from ..data.trajectories import Trajectories

#: A name has a letter for each residue, and longer names are too hard to tell apart.
_MAX_RESIDUES = 6
#: In degrees: the left-handed region of the Ramachandran plot.
_LEFT_HANDED_PHI = (0, 130)
#: In degrees: the region of the right-handed α helix.
_HELICAL_PSI = (-120, 60)


def is_short_peptide(data: Trajectories) -> bool:
    """Whether the features hold φ and ψ of a few residues, so that letters can name the conformations."""
    n_residues = len(angle_pairs(data))
    if not 0 < n_residues <= _MAX_RESIDUES:
        return False
    if data.automatic and data.structures is not None:
        # The angles were found by the atoms' names, so they are only right if those names are.
        return data.structures.composition.names_fit
    return True


def conformations(data: Trajectories, features: Floats) -> Array:
    """A name for each row of `features`, with a letter per residue.

    The letter is L if 0° < φ < 130°. Otherwise it is α if -120° < ψ < 60°, and β if not.
    """
    names = np.full(len(features), "")
    for phi_column, psi_column in angle_pairs(data):
        phi = _in_degrees(features[:, phi_column], data.periods[phi_column])
        psi = _in_degrees(features[:, psi_column], data.periods[psi_column])
        letters = np.where(_inside(psi, _HELICAL_PSI), "α", "β")
        letters[_inside(phi, _LEFT_HANDED_PHI)] = "L"
        names = np.char.add(names, letters)
    return names


def _in_degrees(angles: Floats, period: float) -> Floats:
    """The same angles, from -180° to 180°."""
    degrees = angles * 360 / period
    return (degrees + 180) % 360 - 180


def _inside(angles: Floats, bounds: tuple[float, float]) -> Array:
    low, high = bounds
    return (angles > low) & (angles < high)
