"""Averages over a sample of frames, and the changes that they show between source and sink.

Measurements are tables with a row for each sampled frame.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._base.types import Array, Floats, Ints
from ...markov.model import Model
from ..survey import model_rows_at
from .describer import MAX_CHANGES

#: A mean over fewer sampled frames is too uncertain to name a set after it.
MIN_FRAMES = 5
#: Only the largest changes are considered, since a small one could be unlike the others just by noise.
CANDIDATE_CHANGES = 10
#: The share of frames with a flag must differ by more than this, so that one end mostly has it and the other not.
_MIN_SHARE_CHANGE = 0.5


class GroupedFrames:
    """Sampled frames, sorted into groups by their microstates.

    `groups` has the group of each row of the model, numbered from 0, or -1 for a row that is in no group.
    """

    def __init__(self, model: Model, groups: Ints, frames: Ints) -> None:
        self.n_groups = int(groups.max()) + 1
        group_of_frame = np.append(groups, -1)[model_rows_at(model, frames)]

        # Bin 0 collects the frames that are in no group, and is dropped from the results.
        bins = group_of_frame + 1
        n_bins = self.n_groups + 1
        ones = np.ones(len(frames), np.float32)
        self._membership = sparse.csr_array((ones, (bins, np.arange(len(frames)))), (n_bins, len(frames)))
        #: The number of sampled frames in each group.
        self.counts: Ints = np.bincount(bins, minlength=n_bins)[1:]

    @classmethod
    def by_end(cls, model: Model, source: Ints, sink: Ints, frames: Ints) -> GroupedFrames:
        """Two groups: the source, then the sink."""
        groups = np.full(model.n_states, -1)
        groups[source] = 0
        groups[sink] = 1
        return cls(model, groups, frames)

    @classmethod
    def by_microstate(cls, model: Model, frames: Ints) -> GroupedFrames:
        """A group for each row of the model."""
        return cls(model, np.arange(model.n_states), frames)

    def means(self, measurements: Array) -> Floats:
        """The mean of each column (columns) in each group (rows). It is 0 in a group without frames."""
        sums = (self._membership @ measurements)[1:]
        return sums / np.maximum(self.counts, 1)[:, None]


class FlagChange(NamedTuple):
    """A yes-or-no measurement that differs between source and sink."""

    column: int
    #: Whether the sink has it, and not the source.
    gained: bool
    #: A mask of the model's rows in which the change has happened.
    happened: Array


def flag_changes(model: Model, source: Ints, sink: Ints, frames: Ints, flags: Array) -> list[FlagChange]:
    """The columns of `flags` that are mostly 1 at one end and mostly 0 at the other. The largest change is first."""
    in_source, in_sink = GroupedFrames.by_end(model, source, sink, frames).means(flags)
    sizes = np.abs(in_sink - in_source)
    microstates = GroupedFrames.by_microstate(model, frames)
    shares = microstates.means(flags)

    changes = []
    for column in np.argsort(-sizes, kind="stable").tolist():
        if sizes[column] <= _MIN_SHARE_CHANGE:
            break
        from_source = np.abs(shares[:, column] - in_source[column])
        from_sink = np.abs(shares[:, column] - in_sink[column])
        happened = where_happened(from_sink < from_source, microstates, source, sink)
        changes.append(FlagChange(column, bool(in_sink[column] > in_source[column]), happened))
    return changes


def where_happened(is_like_sink: Array, microstates: GroupedFrames, source: Ints, sink: Ints) -> Array:
    """The mask of a change: the sampled microstates that are like the sink, with all the sink and no source."""
    happened = is_like_sink & (microstates.counts > 0)
    happened[source] = False
    happened[sink] = True
    return happened


def most_distinct(changes: list[tuple[str, Array]]) -> dict[str, Array]:
    """A few changes that happen in different microstates. `changes` has titles and masks, the largest first.

    The largest is always chosen. Each next one is the least like those already chosen.
    """
    chosen = changes[:1]
    remaining = changes[1:CANDIDATE_CHANGES]
    while remaining and len(chosen) < MAX_CHANGES:
        differences = [_difference_from_nearest(mask, chosen) for _, mask in remaining]
        if max(differences) == 0:
            break
        chosen.append(remaining.pop(int(np.argmax(differences))))
    return dict(chosen)


def _difference_from_nearest(mask: Array, changes: list[tuple[str, Array]]) -> int:
    """In how many microstates the mask differs from that of the most similar change."""
    return min(int((mask != other).sum()) for _, other in changes)
