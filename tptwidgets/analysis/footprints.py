"""A fixed yardstick on which macrostates of different models can be compared."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._base.cache import Cache
from .._base.labels import Labels
from .._base.types import Array, Floats, Ints
from ..lumping.macrostates import Macrostates
from ..states.microstates import Microstates
from ..suggest.conformations import conformations, is_short_peptide
from .inputs import Inputs

_FRAMES, _FRAMES_OF_CLUSTERS = 5000, 20_000


class Footprints:
    """Weighted points that keep their meaning when the parameters change. A set's footprint is a mask of them.

    They are the microstates, if those are given; and a sample of frames, where microstates move or conformations can be
    named.
    """

    def __init__(self, inputs: Inputs) -> None:
        data, micro, model = inputs.data, inputs.micro, inputs.model
        self.frames, self.labels = np.empty(0, dtype=int), np.empty(0, dtype=int)
        self.weights: Floats = np.empty(0)
        self._codes: Cache[Ints] = Cache(64)
        self.conformation_names: list[str] = []
        if data is None:
            assert model is not None
            self.labels, self.weights = model.states, model.stationary_distribution
            return
        if micro is not None:
            self.labels, self.weights = micro.labels, micro.visits / data.n_frames
        frames, spelled = data.spread_frames(_FRAMES), None
        if peptide := next((each for each in data.lineage() if is_short_peptide(each)), None):
            spelled = conformations(peptide, peptide.features_at(frames))
            names, self._conformation = np.unique(spelled, return_inverse=True)
            self.conformation_names = names.tolist()
        elif micro is None:
            frames = data.spread_frames(_FRAMES_OF_CLUSTERS)
        if spelled is not None or micro is None or micro.width is not None:
            self.frames = frames
            self.weights = np.concatenate([np.ones(len(frames)), self.weights + 1e-3])

    def _sampled_codes(self, micro: Microstates) -> Ints:
        return self._codes.get(micro, lambda: micro.codes_at(self.frames))

    def _spread(self, of_labels: Callable[[Array], Array], micro: Microstates | None) -> Array:
        if micro is None or not len(self.frames):
            return of_labels(self.labels)
        own = of_labels(micro.labels)
        return np.concatenate([np.append(own, -1)[self._sampled_codes(micro)], own[: len(self.labels)]])

    def positions(self, macro: Macrostates, micro: Microstates | None) -> Ints:
        """The position of each point's macrostate, or -1."""
        return self._spread(macro.of_labels, micro)

    def footprint(self, states: Iterable[Any], micro: Microstates | None) -> Array:
        """Which points are in these microstates. Without `micro`, the frames are left off."""
        return self._spread(Labels(states).find, micro) >= 0

    def states(self, footprint: Array, micro: Microstates | None) -> Array:
        """The labels of the microstates that lie mostly in a footprint."""
        if micro is None or len(self.labels):
            return self.labels[footprint[len(self.frames) :]]
        codes = self._sampled_codes(micro)
        inside, frames = (np.bincount(own, minlength=len(micro.labels)) for own in (codes[footprint], codes))
        return micro.labels[2 * inside > frames]

    def overlaps(self, footprints: list[Array], positions: Ints, n: int) -> tuple[Floats, Floats]:
        """For each footprint and each of n sets: the Jaccard index, and the share of the footprint inside the set."""
        totals = np.bincount(positions + 1, self.weights, n + 1)[1:]
        parts = np.array([np.bincount(positions[mask] + 1, self.weights[mask], n + 1) for mask in footprints])
        shared, sizes = parts[:, 1:], parts.sum(axis=1, keepdims=True) + 1e-300
        return shared / (sizes + totals - shared), shared / sizes

    def likeness(self, footprint: Array, positions: Ints, n: int) -> Floats:
        """How well each of n sets would stand for the footprint: most of all by holding it, then by holding no more."""
        jaccard, inside = self.overlaps([footprint], positions, n)
        return np.round(2 * inside[0] + 1.5 * jaccard[0], 9)

    def composition(self, positions: Ints, n: int) -> Floats | None:
        """The sampled frames of each macrostate (rows) in each conformation (columns)."""
        if not self.conformation_names:
            return None
        table = np.zeros((n + 1, len(self.conformation_names)))
        np.add.at(table, (positions[: len(self.frames)], self._conformation), 1)
        return table[:n]
