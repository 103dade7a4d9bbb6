"""The structures of a sample of frames, from which states are described."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.types import Array, Floats, Ints
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..features.kinds import contact_cutoff
from ..markov.model import Model
from ..molecules.geometry import between
from ..molecules.secondary import backbone_topology, secondary_codes
from ..molecules.sites import sites_of
from ..molecules.torsions import backbone_torsions, torsion_angles

#: With this many frames, a state that holds 1% of the data still has about 40 of them.
_MAX_FRAMES = 4000
#: A large system gets fewer frames, but at least this many, or most states would have none.
_MIN_FRAMES = 500
#: Limits the time for reading the sample: frames times all atoms, with the solvent.
_MAX_POSITIONS_READ = 100_000_000
#: Limits the memory for the sample: frames times the atoms that are kept.
_MAX_POSITIONS_KEPT = 12_000_000
#: The number of pairs grows with the square of the number of sites.
_MAX_SITES = 400
#: Limits the memory for the table of contacts.
_MAX_PAIRS = 2500
#: These few frames are enough to tell which pairs touch most often.
_FRAMES_FOR_RANKING_PAIRS = 200

#: The search for the fold tries at most this many frames, since each is compared with all others.
_RANKED_FRAMES = 200
#: Only the half of them with more contacts can be the fold.
_FOLD_CANDIDATES = 100
#: The fold is one frame in this many: a group so small that even a rare fold can fill it.
_FRAMES_PER_FOLD_FRAME = 40
#: Fewer frames than this may have contacts in common by chance.
_MIN_FOLD_FRAMES = 20

#: Sites that are no further apart in sequence are held near one another by the chain itself.
_NEIGHBOUR_SEPARATION = 3
#: A pair is steady if its usual distance is under this many cutoffs of a contact, and the middle half of its distances
#: span less than the second share of that. A frame keeps it within the third share.
_NEAR_FACTOR = 1.5
_STEADY_SPREAD = 0.12
_KEPT_WITHIN = 0.25
#: A fold has this many steady pairs per site. It is never lost if all but the second share of the frames keep the
#: third share of them.
_MIN_STEADY_PER_SITE = 1
_RARE_FRAMES = 0.01
_MIN_KEPT_SHARE = 0.7
_FRAMES_FOR_STEADINESS = 700


def model_rows_at(model: Model, frames: Ints) -> Ints:
    """For each of these frames, the row of its microstate in the model, or -1 if the model has none for it."""
    micro = model.micro
    assert micro is not None
    row_of_code = model.labels.find(micro.labels)
    # A frame without a microstate has the code -1, which selects the appended entry.
    return np.append(row_of_code, -1)[micro.codes_at(frames)]


class Survey:
    """A fixed sample of frames with their structures. Each measurement is made when it is first needed.

    A *site* is an atom that stands for a residue, or any heavy atom of a small molecule. Arguments called `rows` are
    positions in `frames`.
    """

    def __init__(self, structures: Structures, data: Trajectories) -> None:
        self.structures = structures
        self.composition = structures.composition
        self._data = data

        all_sites = sites_of(self.composition)
        stride = math.ceil(len(all_sites) / _MAX_SITES)
        self.sites = all_sites[::stride]

        kept_atoms = self.composition.kept
        heavy_atoms = kept_atoms[self.composition.heavy[kept_atoms]]
        #: The atoms whose positions are read.
        self.atoms = np.union1d(heavy_atoms, self.sites.atoms)

    @cached_property
    def frames(self) -> Ints:
        """The sample: one random frame from each of many equal stretches, numbered through all trajectories."""
        available = self._data.frames_with_structures()
        limit_by_time = _MAX_POSITIONS_READ // self.structures.topology.n_atoms
        limit_by_memory = _MAX_POSITIONS_KEPT // len(self.atoms)
        affordable = max(min(limit_by_time, limit_by_memory), _MIN_FRAMES)
        n_frames = min(_MAX_FRAMES, affordable, len(available))
        edges = np.arange(n_frames + 1) * len(available) // n_frames
        return available[np.random.default_rng(0).integers(edges[:-1], edges[1:])]

    @cached_property
    def _xyz(self) -> Array:
        runs_and_frames = np.column_stack(self._data.locate(self.frames))
        return self.structures.frames(runs_and_frames, self.atoms).xyz

    def rows_in(self, model: Model) -> Ints:
        """For each sampled frame, the row of its microstate in the model, or -1."""
        return model_rows_at(model, self.frames)

    def xyz(self, atoms: Ints, rows: Ints | slice = slice(None)) -> Array:
        """Positions in nm, with the shape (frames, atoms, 3). The atoms must be among `self.atoms`."""
        columns = np.searchsorted(self.atoms, atoms)
        return self._xyz[rows].take(columns, axis=1)

    @cached_property
    def cutoff(self) -> float:
        """The distance in nm at which a contact between two sites is half formed."""
        return contact_cutoff(self.structures, self.sites, self.xyz(self.sites.atoms))

    @cached_property
    def pairs(self) -> Ints:
        """Pairs of positions in `sites`. If there are too many, those that touch most often."""
        all_pairs = self.sites.pairs()
        if len(all_pairs) <= _MAX_PAIRS:
            return all_pairs
        stride = math.ceil(len(self.frames) / _FRAMES_FOR_RANKING_PAIRS)
        xyz = self.xyz(self.sites.atoms, slice(None, None, stride))
        mean_contacts = between(xyz, all_pairs, self.cutoff).mean(axis=0)
        closest = np.argsort(-mean_contacts, kind="stable")[:_MAX_PAIRS]
        return all_pairs[np.sort(closest)]

    @cached_property
    def contacts(self) -> Floats:
        """For each frame (rows) and pair (columns), how well its contact is formed, from 0 to 1."""
        return between(self.xyz(self.sites.atoms), self.pairs, self.cutoff)

    @cached_property
    def are_distant(self) -> Array:
        """A mask of the pairs that the chain itself doesn't hold together."""
        first, second = self.sites.residues[self.pairs.T]
        return second - first > _NEIGHBOUR_SEPARATION

    @cached_property
    def stays_folded(self) -> bool:
        """Whether the solute has a fold, and keeps most of it in nearly all frames."""
        if not self.sites.per_residue or not self.are_distant.any():
            return False
        some_frames = slice(None, None, math.ceil(len(self.frames) / _FRAMES_FOR_STEADINESS))
        distances = between(self.xyz(self.sites.atoms, some_frames), self.pairs[self.are_distant])
        low, usual, high = np.quantile(distances, [0.25, 0.5, 0.75], axis=0)
        is_steady = (usual < _NEAR_FACTOR * self.cutoff) & (high - low < _STEADY_SPREAD * usual)
        if is_steady.sum() < _MIN_STEADY_PER_SITE * len(self.sites):
            return False
        is_kept = np.abs(distances[:, is_steady] / usual[is_steady] - 1) < _KEPT_WITHIN
        return bool(np.quantile(is_kept.mean(axis=1), _RARE_FRAMES) >= _MIN_KEPT_SHARE)

    def order(self, inside: Array) -> float:
        """About how many contacts are formed in nearly all the frames that the mask `inside` selects."""
        if not inside.any():
            return 0.0
        return _shared_contacts(self.contacts[inside])

    @cached_property
    def ordered(self) -> Ints:
        """The rows of the group of similar frames that share the most contacts. This is the fold, if there is one."""
        contacts = self.contacts
        most_contacts_first = np.argsort(-contacts.sum(axis=1), kind="stable")
        stride = math.ceil(len(contacts) / _RANKED_FRAMES)
        candidates = contacts[most_contacts_first[::stride][:_FOLD_CANDIDATES]]

        # The squared distance from each candidate to each frame, without a term that doesn't affect their order.
        distances = (contacts**2).sum(axis=1) - 2 * candidates @ contacts.T
        group_size = max(len(contacts) // _FRAMES_PER_FOLD_FRAME, _MIN_FOLD_FRAMES)
        groups = np.argsort(distances, axis=1, kind="stable")[:, :group_size]
        scores = [_shared_contacts(contacts[rows]) for rows in groups]
        return groups[int(np.argmax(scores))]

    def secondary_shares(self, rows: Ints) -> Floats | None:
        """The share of these frames in which each site is in a helix (row 0) and in a strand (row 1).

        None if the molecule has no protein backbone.
        """
        if self._backbone is None:
            return None
        atoms, topology = self._backbone
        codes = secondary_codes(self.xyz(atoms, rows), topology)
        alpha_carbons = atoms[1::4]  # each residue has N, CA, C and O, in this order
        residues = self.composition.residue_of[alpha_carbons]
        shares = np.zeros((2, len(self.composition.kinds)))
        shares[0, residues] = (codes == "H").mean(axis=0)
        shares[1, residues] = (codes == "E").mean(axis=0)
        return shares[:, self.sites.residues]

    @cached_property
    def _backbone(self) -> tuple[Ints, Any] | None:
        return backbone_topology(self.composition)

    @cached_property
    def ramachandran(self) -> list[tuple[str, list[int], Floats]]:
        """An entry for each residue that has both φ and ψ.

        It holds the residue's title, the position of its α carbon among the kept atoms, and (φ, ψ) in each frame.
        """
        # Of the five atoms C, N, CA, C, N, the first four define φ and the last four ψ.
        phi_and_psi = np.array([[0, 1, 2, 3], [1, 2, 3, 4]])
        entries = []
        for phi, psi in pairwise(backbone_torsions(self.composition)):
            if phi.residue != psi.residue:
                continue
            atoms = np.array([*phi.atoms, psi.atoms[-1]])
            angles = torsion_angles(self.xyz(atoms), phi_and_psi)
            alpha_carbon = int(np.searchsorted(self.composition.kept, atoms[2]))
            entries.append((self.composition.title(phi.residue), [alpha_carbon], angles))
        return entries


def _shared_contacts(contacts: Floats) -> float:
    """About how many contacts (columns) nearly all frames (rows) have. Squaring makes the rare ones count little."""
    return float((contacts.mean(axis=0) ** 2).sum())
