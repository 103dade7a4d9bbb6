"""A fixed yardstick on which macrostates of different models can be compared."""

from __future__ import annotations

import numpy as np

from .._base.cache import Cache
from .._base.labels import Labels
from .._base.types import Array, Floats, Ints
from ..lumping.macrostates import Macrostates
from ..pipeline.inputs import Inputs
from ..states.fuzzy import FuzzyPartition
from ..states.microstates import Microstates
from .conformations import conformations

_FRAMES = 5000


class Footprints:
    """Weighted points that keep their meaning when the lag or the width changes.

    They are the microstates and, where microstates move or conformations can be named, a sample of frames.
    """

    def __init__(self, inputs: Inputs) -> None:
        micro, data = inputs.micro, inputs.data
        self._frames = np.empty(0, dtype=int)
        self._codes: Cache[Ints] = Cache(64)
        self.conformation_names: list[str] = []
        if micro is None or data is None:
            assert inputs.model is not None
            self.labels, self.weights = inputs.model.states, inputs.model.stationary_distribution
            return
        self.labels, self.weights = micro.labels, micro.visits / data.n_frames
        if data.features is None:
            return
        frames = data.spread_frames(_FRAMES)
        spelled = conformations(data, data.features_at(frames))
        if spelled is not None:
            names, self._conformation = np.unique(spelled, return_inverse=True)
            self.conformation_names = names.tolist()
        if spelled is not None or isinstance(micro, FuzzyPartition):
            self._frames = frames
            self.weights = np.concatenate([np.ones(len(frames)), self.weights + 1e-3])

    def _spread(self, of_label: Array, micro: Microstates | None) -> Array:
        if micro is None or not len(self._frames):
            return of_label
        codes = self._codes.get(getattr(micro, "sigma", None), lambda: micro.codes_at(self._frames))
        return np.concatenate([np.append(of_label, -1)[codes], of_label])

    def positions(self, macro: Macrostates, micro: Microstates | None) -> Ints:
        """The position of each probe's macrostate, or -1."""
        return self._spread(macro.of_labels(self.labels), micro)

    def footprint(self, states: Array, micro: Microstates | None) -> Array:
        """Which probes are in these microstates."""
        return self._spread(Labels(states).find(self.labels), micro) >= 0

    def composition(self, positions: Ints, n: int) -> Floats | None:
        """The sampled frames of each macrostate (rows) in each conformation (columns)."""
        if not self.conformation_names:
            return None
        table = np.zeros((n + 1, len(self.conformation_names)))
        np.add.at(table, (positions[: len(self._frames)], self._conformation), 1)
        return table[:n]
