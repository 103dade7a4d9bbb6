"""Recognizes macrostates again after the parameters change. This affects their names and colours, and no number."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._base.types import Array, Floats, Ints
from .footprints import Footprints

#: Limits the time for matching, and the size of a saved file.
_MAX_VANISHED = 150
#: A lower score is an overlap by chance, and no match.
_MIN_SCORE = 0.05
#: A macrostate can drift from its first footprint, so its latest one counts too, with this weight.
_LATEST_FOOTPRINT_WEIGHT = 0.5
#: A footprint lies wholly in a set from this share, which allows for rounding errors.
_WHOLLY_INSIDE = 1 - 1e-9
#: A key without a name gets an ordinary macrostate only if no key with a name matches it.
_UNNAMED_WEIGHT = 1e-3


@dataclass(frozen=True, eq=False)
class Tracker:
    """The macrostates seen so far, each under a number called its *key*.

    Macrostates that vanish are remembered, so that moving a slider back restores their names and colours.
    """

    #: The footprint of each macrostate when it was first seen.
    footprints: dict[int, Array] = field(default_factory=dict)
    colours: dict[int, int] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    #: The keys of the present macrostates, in their order.
    alive: list[int] = field(default_factory=list)
    #: The position of each point's macrostate among the present ones. None just after loading a saved file.
    positions: Ints | None = None

    def following(
        self,
        points: Footprints,
        positions: Ints,
        cut_out: Array,
        chosen: list[tuple[Array, float]],
        keep: Collection[int],
    ) -> Tracker:
        """The tracker for a new set of macrostates. Each gets the key of an earlier one that it matches, or a new key.

        Parameters
        ----------
        points
            The points that all footprints refer to.
        positions
            The position of each point's new macrostate, or -1.
        cut_out
            For each new macrostate, whether it exists only because an end was given as microstates.
        chosen
            The footprints of what the user chose, such as the ends, each with a weight. If macrostates merge, the one
            with the most weight passes on its key.
        keep
            Keys that must never be forgotten.
        """
        matches = self._matches(points, positions, cut_out, chosen)
        new_keys = count(max(self.footprints, default=-1) + 1)
        footprints = dict(self.footprints)
        alive = []
        for position in range(len(cut_out)):
            if position in matches:
                key = matches[position]
            else:
                key = next(new_keys)
                footprints[key] = positions == position
            alive.append(key)

        vanished = [key for key in footprints if key not in alive and key not in keep]
        forgotten = vanished[:-_MAX_VANISHED]  # the oldest
        remembered = [key for key in footprints if key not in forgotten]
        colours = self._colours_for(alive)
        return Tracker(
            footprints={key: footprints[key] for key in remembered},
            colours={key: colours[key] for key in remembered},
            names={key: self.names.get(key, "") for key in remembered},
            alive=alive,
            positions=positions,
        )

    def _colours_for(self, alive: list[int]) -> dict[int, int]:
        """The colours of all keys, changed so that those in `alive` differ from one another."""
        staying = [key for key in alive if key in self.alive]
        returning = [key for key in alive if key not in self.alive and key in self.colours]
        new = [key for key in alive if key not in self.alive and key not in self.colours]

        colours = dict(self.colours)
        taken: set[int] = set()
        for key in staying + returning + new:
            if key not in colours or colours[key] in taken:
                colours[key] = next(colour for colour in count() if colour not in taken)
            taken.add(colours[key])
        return colours

    def _matches(
        self, points: Footprints, positions: Ints, cut_out: Array, chosen: list[tuple[Array, float]]
    ) -> dict[int, int]:
        """The key for the position of each new macrostate that matches an earlier one."""
        if self.is_unchanged(positions, len(cut_out)):
            return dict(enumerate(self.alive))
        if not self.footprints:
            return {}
        keys = list(self.footprints)
        scores = self._scores(points, positions, cut_out, chosen)
        rows, columns = linear_sum_assignment(scores, maximize=True)
        return {int(column): keys[row] for row, column in zip(rows, columns, strict=True) if scores[row, column] > 0}

    def is_unchanged(self, positions: Ints, n_macrostates: int) -> bool:
        """Whether these are its present macrostates."""
        if len(self.alive) != n_macrostates:
            return False
        return self.positions is None or np.array_equal(positions, self.positions)

    def _scores(self, points: Footprints, positions: Ints, cut_out: Array, chosen: list[tuple[Array, float]]) -> Floats:
        """How well each key (rows) matches each new macrostate (columns). 0 rules a match out."""
        keys = list(self.footprints)
        n_new = len(cut_out)
        scores, share_inside = points.overlaps(list(self.footprints.values()), positions, n_new)

        if self.positions is not None:
            alive_rows = [keys.index(key) for key in self.alive]
            latest_footprints = [self.positions == position for position in range(len(self.alive))]
            latest_jaccard, _ = points.overlaps(latest_footprints, positions, n_new)
            scores[alive_rows] += _LATEST_FOOTPRINT_WEIGHT * latest_jaccard

            # The key that holds a choice of the user is drawn to wherever that choice lies now.
            for footprint, weight in chosen:
                holder = points.likeness(footprint, self.positions, len(self.alive)).argmax()
                _, choice_inside = points.overlaps([footprint], positions, n_new)
                scores[alive_rows[holder]] += weight * choice_inside[0]

        # When an end is cut out of a macrostate, the name stays with the rest. So it is still there if the end moves.
        has_name = np.array([bool(self.names[key]) for key in keys])[:, None]
        scores[has_name & cut_out & (share_inside < _WHOLLY_INSIDE)] = 0
        scores[scores < _MIN_SCORE] = 0
        scores[~has_name & ~cut_out] *= _UNNAMED_WEIGHT
        return scores
