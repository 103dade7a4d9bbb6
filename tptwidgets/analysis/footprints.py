"""A fixed set of points on which the macrostates of different models can be compared."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._base.labels import Labels
from .._base.types import Array, Floats, Ints
from ..data.trajectories import Trajectories
from ..lumping.macrostates import Macrostates
from ..states.microstates import Microstates
from ..suggest.conformations import conformations, is_short_peptide
from .inputs import Inputs

#: Enough frames to recognize a macrostate, and to tell which conformations it consists of.
_SAMPLE_SIZE = 5000
#: Clusters can be many and small, and each needs a few frames to be recognized.
_SAMPLE_SIZE_FOR_CLUSTERS = 20_000
#: Beside frames, which weigh 1, each microstate weighs at least this much, so that one without frames still counts.
_MIN_MICROSTATE_WEIGHT = 1e-3

#: To stand for a footprint, a set should above all contain it.
_CONTAINING_WEIGHT = 2
#: It matters a little less that the set contains nothing else.
_JACCARD_WEIGHT = 1.5
#: Likeness is rounded, so that rounding errors don't decide between equally good sets.
_LIKENESS_DECIMALS = 9
#: Keeps a divisor above 0 for an empty footprint.
_TINY = 1e-300


class Footprints:
    """Weighted points that keep their meaning when the parameters change.

    The *footprint* of a set of microstates is a mask of the points that lie in it. There are two kinds of points:

    - A sample of frames, if the microstates can change or the conformations have names. These come first.
    - The microstates themselves, if the user gave them.

    An argument called `positions` has the position of each point's macrostate, or -1, and `n` is their number.
    """

    def __init__(self, inputs: Inputs) -> None:
        #: The points that are frames, numbered through all trajectories.
        self.frames: Ints = np.empty(0, dtype=int)
        #: The points that are microstates.
        self.labels: Array = np.empty(0, dtype=int)
        #: The weight of each point.
        self.weights: Floats = np.empty(0)
        #: The conformations that the sampled frames have. Empty unless the molecule is a short peptide.
        self.conformation_names: list[str] = []
        self._conformation_of_frame: Ints = np.empty(0, dtype=int)

        if inputs.data is None:
            assert inputs.model is not None
            self.labels = inputs.model.states
            self.weights = inputs.model.stationary_distribution
            return
        if inputs.micro is not None:
            self.labels = inputs.micro.labels
            self.weights = inputs.micro.visits / inputs.data.n_frames
        self._sample_frames(inputs.data, inputs.micro)

    def _sample_frames(self, data: Trajectories, given_micro: Microstates | None) -> None:
        """Add frames to the points, if they are needed."""
        peptide = next(filter(is_short_peptide, data.lineage()), None)
        if peptide is not None:
            self.frames = data.spread_frames(_SAMPLE_SIZE)
            name_of_frame = conformations(peptide, peptide.features_at(self.frames))
            names, self._conformation_of_frame = np.unique(name_of_frame, return_inverse=True)
            self.conformation_names = names.tolist()
        elif given_micro is None:
            self.frames = data.spread_frames(_SAMPLE_SIZE_FOR_CLUSTERS)
        elif given_micro.width is not None:
            # These microstates move when their width is changed.
            self.frames = data.spread_frames(_SAMPLE_SIZE)
        else:
            return
        self.weights = np.concatenate([np.ones(len(self.frames)), self.weights + _MIN_MICROSTATE_WEIGHT])

    def _look_up_points(self, look_up: Callable[[Array], Ints], micro: Microstates | None) -> Ints:
        """For each point, the number that `look_up` gives to the label of its microstate, or -1."""
        if micro is None or not len(self.frames):
            return look_up(self.labels)
        of_microstates = look_up(micro.labels)
        # A frame without a microstate has the code -1, which selects the appended entry.
        of_frames = np.append(of_microstates, -1)[micro.codes_at(self.frames)]
        of_given_microstates = of_microstates[: len(self.labels)]  # empty unless the microstates are points too
        return np.concatenate([of_frames, of_given_microstates])

    def positions(self, macro: Macrostates, micro: Microstates | None) -> Ints:
        """The position of each point's macrostate, or -1."""
        return self._look_up_points(macro.of_labels, micro)

    def footprint(self, states: Iterable[Any], micro: Microstates | None) -> Array:
        """A mask of the points in these microstates. Without `micro`, it has no entries for the frames."""
        return self._look_up_points(Labels(states).find, micro) >= 0

    def states(self, footprint: Array, micro: Microstates | None) -> Array:
        """The labels of the microstates that lie mostly in a footprint."""
        if micro is None or len(self.labels):
            return self.labels[footprint[len(self.frames) :]]
        codes = micro.codes_at(self.frames)
        frames_inside = np.bincount(codes[footprint], minlength=len(micro.labels))
        all_frames = np.bincount(codes, minlength=len(micro.labels))
        return micro.labels[frames_inside > all_frames / 2]

    def overlaps(self, footprints: list[Array], positions: Ints, n: int) -> tuple[Floats, Floats]:
        """Two tables with a row for each footprint and a column for each macrostate.

        The first has the Jaccard index: the weight of the points in both, over the weight of those in either. The
        second has the share of the footprint's weight that lies in the macrostate.
        """
        # Bin 0 collects the points that are in no macrostate.
        bins = positions + 1
        macrostate_weights = np.bincount(bins, self.weights, n + 1)[1:]
        binned = np.array([np.bincount(bins[mask], self.weights[mask], n + 1) for mask in footprints])
        footprint_weights = binned.sum(axis=1, keepdims=True) + _TINY
        in_both = binned[:, 1:]
        in_either = footprint_weights + macrostate_weights - in_both
        return in_both / in_either, in_both / footprint_weights

    def likeness(self, footprint: Array, positions: Ints, n: int) -> Floats:
        """A score for how well each macrostate would stand for the footprint. It is 0 if they share no point."""
        jaccard, share_inside = self.overlaps([footprint], positions, n)
        scores = _CONTAINING_WEIGHT * share_inside[0] + _JACCARD_WEIGHT * jaccard[0]
        return np.round(scores, _LIKENESS_DECIMALS)

    def composition(self, positions: Ints, n: int) -> Floats | None:
        """The number of sampled frames of each macrostate (rows) in each conformation (columns).

        None if the conformations have no names.
        """
        if not self.conformation_names:
            return None
        # An extra last row collects the frames whose position is -1.
        counts = np.zeros((n + 1, len(self.conformation_names)))
        frame_positions = positions[: len(self.frames)]
        np.add.at(counts, (frame_positions, self._conformation_of_frame), 1)
        return counts[:n]
