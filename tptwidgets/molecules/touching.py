"""Which residues a ligand touches."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Ints
from .composition import Composition
from .geometry import ATOM_CONTACT, nearest

#: In nm. A ligand this far from the nearest α carbon is beyond the reach of the side chains.
OUT_OF_CONTACT = 0.9
#: Residues have about 8 heavy atoms on average. A model with no more than this many lacks its side chains.
_MAX_ATOMS_WITHOUT_SIDE_CHAINS = 6
#: In nm. Without side chains, a residue reaches further than its atoms.
_REACH_WITHOUT_SIDE_CHAINS = 0.7


class Touching:
    """Frames must hold its `atoms`, in their order: the heavy ones of the solute, and then the ligand's."""

    def __init__(self, composition: Composition, ligand: Ints) -> None:
        host = np.setdiff1d(composition.heavy_atoms(composition.solute), ligand)
        self.atoms = np.concatenate([host, ligand])
        self.residues, self._first_atoms = np.unique(composition.residue_of[host], return_index=True)
        self._n_host = len(host)
        has_side_chains = len(host) > _MAX_ATOMS_WITHOUT_SIDE_CHAINS * len(self.residues)
        #: In nm, between the nearest heavy atoms.
        self.reach = ATOM_CONTACT if has_side_chains else _REACH_WITHOUT_SIDE_CHAINS

    def distances(self, xyz: Array) -> Array:
        """For each frame, from each of the `residues` to the ligand."""
        of_atoms = nearest(xyz, np.arange(self._n_host), np.arange(self._n_host, len(self.atoms)))
        return np.minimum.reduceat(of_atoms, self._first_atoms, axis=1)
