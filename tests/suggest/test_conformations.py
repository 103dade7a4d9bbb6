"""The letters for a short peptide's backbone."""

import numpy as np
import pytest

import tptwidgets as tw
from tptwidgets.suggest.conformations import conformations, is_short_peptide


def peptide(n_residues, period=360):
    names = [f"{angle}{residue}" for residue in range(1, n_residues + 1) for angle in ("phi", "psi")]
    angles = np.random.default_rng(0).uniform(-3, 3, (50, len(names)))
    return tw.Trajectories(angles, names=names, period=period)


@pytest.mark.parametrize(
    ("phi", "psi", "letter"),
    [
        (-60, -45, "α"),
        (-120, 130, "β"),
        (60, 45, "L"),
        (60, 170, "L"),
        (-1, 0, "α"),
        (129, 0, "L"),
        (131, 0, "α"),
        (-60, 59, "α"),
        (-60, 61, "β"),
        (-60, -119, "α"),
        (-60, -121, "β"),
        (300, 315, "α"),
    ],
)
def test_the_regions_of_the_ramachandran_plot(phi, psi, letter):
    degrees = np.array([[phi, psi]], float)
    assert conformations(peptide(1), degrees).tolist() == [letter]
    assert conformations(peptide(1, period=2 * np.pi), np.radians(degrees)).tolist() == [letter]


def test_angles_are_paired_by_name_whatever_their_order():
    angles = np.array([[-45.0, 45, -60, 60], [130, -45, -120, -60]])
    data = tw.Trajectories([angles], names=["psi1", "psi2", "phi1", "phi2"], period=360)
    assert conformations(data, angles).tolist() == ["αL", "βα"]


def test_a_short_peptide_has_at_most_six_residues():
    assert is_short_peptide(peptide(1))
    assert is_short_peptide(peptide(6))
    assert not is_short_peptide(peptide(7))


def test_a_short_peptide_needs_both_angles_and_their_period():
    assert not is_short_peptide(peptide(2, period=None))
    assert not is_short_peptide(tw.Trajectories(np.zeros((50, 2)), names=["phi1", "phi2"], period=360))
