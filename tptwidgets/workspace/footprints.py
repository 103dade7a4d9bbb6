"""A fixed yardstick on which macrostates of different models can be compared."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.cache import Cache
from .._base.labels import Labels
from .._base.types import Array, Floats, Ints
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..states.microstates import Microstates
from .conformations import conformations

_FRAMES = 5000


class Footprints:
    """Weighted points that keep their meaning when the lag or the width changes. A set's footprint is a mask of them.

    They are the microstates and, where microstates move or conformations can be named, a sample of frames.
    """

    def __init__(self, micro: Microstates | None, model: Model | None) -> None:
        self.frames = np.empty(0, dtype=int)
        self._codes: Cache[Ints] = Cache(64)
        self.conformation_names: list[str] = []
        if micro is None:
            assert model is not None
            self.labels, self.weights = model.states, model.stationary_distribution
            return
        data = micro.data
        self.labels, self.weights = micro.labels, micro.visits / data.n_frames
        if data.features is None:
            return
        frames = data.spread_frames(_FRAMES)
        spelled = conformations(data, data.features_at(frames))
        if spelled is not None:
            names, self._conformation = np.unique(spelled, return_inverse=True)
            self.conformation_names = names.tolist()
        if spelled is not None or micro.width is not None:
            self.frames = frames
            self.weights = np.concatenate([np.ones(len(frames)), self.weights + 1e-3])

    def _spread(self, of_label: Array, micro: Microstates | None) -> Array:
        if micro is None or not len(self.frames):
            return of_label
        codes = self._codes.get(micro, lambda: micro.codes_at(self.frames))
        return np.concatenate([np.append(of_label, -1)[codes], of_label])

    def positions(self, macro: Macrostates, micro: Microstates | None) -> Ints:
        """The position of each point's macrostate, or -1."""
        return self._spread(macro.of_labels(self.labels), micro)

    def footprint(self, states: Iterable[Any], micro: Microstates | None) -> Array:
        """Which points are in these microstates."""
        return self._spread(Labels(states).find(self.labels), micro) >= 0

    def states(self, footprint: Array) -> Array:
        """The labels of the microstates in a footprint."""
        return self.labels[footprint[len(self.frames) :]]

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
