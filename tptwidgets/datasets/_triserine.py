from __future__ import annotations

from pathlib import Path

import numpy as np

from .._base.provenance import recorded
from ..data import Feature, Structures, Trajectories

_FOLDER = Path(__file__).parent / "triserine_data"
#: The atoms N, CA and C along the backbone, from the first cap's C to the last cap's N.
_BACKBONE = (1, 3, 4, 5, 9, 10, 11, 15, 16, 17, 21)


@recorded("tw.datasets.triserine")
def triserine() -> Trajectories:
    """Molecular dynamics of Ac-Ser-Ser-Ser-NH2: four runs of 12.5 ns at 300 K (ff14SB, OBC2 implicit solvent).

    The features are the six backbone dihedrals in degrees, every picosecond. Every fifth frame has a structure of
    the 22 heavy atoms. Schultheis et al. (J. Chem. Theory Comput. 2005) studied this peptide in explicit water, so
    their states carry over and their rates don't.

    Returns
    -------
    Trajectories
    """
    runs = [f"run{number}" for number in range(1, 5)]
    with np.load(_FOLDER / "dihedrals.npz") as archive:
        features = [archive[run] for run in runs]
    structures = Structures([_FOLDER / f"{run}.xtc" for run in runs], top=_FOLDER / "triserine.pdb", stride=5)
    names = [
        Feature(f"{angle}{residue + 1}", "°", 360, _BACKBONE[3 * residue + at :][:4], f"SER{residue + 2}")
        for residue in range(3)
        for at, angle in enumerate("φψ")
    ]
    return Trajectories(features, structures=structures, dt=1.0, unit="ps", names=names)
