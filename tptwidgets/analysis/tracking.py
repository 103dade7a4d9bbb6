"""Keeps macrostates recognizable while the parameters change. It decides their names and colours, and no number."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._base.types import Array, Ints
from .footprints import Footprints

_REMEMBERED = 150
_LEAST_OVERLAP = 0.05


@dataclass(frozen=True, eq=False)
class Tracker:
    """Every macrostate seen so far, by its key. Those that vanish are kept, so moving a slider back restores them."""

    #: Each as it was first seen.
    footprints: dict[int, Array] = field(default_factory=dict)
    colours: dict[int, int] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    #: The keys of the present ones, in order; and where each point lies among them, which a saved file doesn't hold.
    alive: list[int] = field(default_factory=list)
    positions: Ints | None = None

    def following(
        self,
        points: Footprints,
        positions: Ints,
        cut_out: Array,
        chosen: list[tuple[Array, float]],
        keep: Collection[int],
    ) -> Tracker:
        """For new sets, some `cut_out` as ends. Where sets merge, the `chosen` footprints prevail, by weight."""
        n = len(cut_out)
        if len(self.alive) == n and (self.positions is None or np.array_equal(positions, self.positions)):
            found = dict(enumerate(self.alive))
        else:
            found = self._matches(points, positions, cut_out, chosen) if self.footprints else {}
        unused = count(max(self.footprints, default=-1) + 1)
        alive = [found[at] if at in found else next(unused) for at in range(n)]
        footprints = self.footprints | {key: positions == at for at, key in enumerate(alive) if at not in found}
        forgotten = [key for key in footprints if key not in alive and key not in keep][:-_REMEMBERED]
        colours, taken = dict(self.colours), set()
        for key in sorted(alive, key=lambda key: (key not in self.alive, key not in colours)):
            if key not in colours or colours[key] in taken:
                colours[key] = next(colour for colour in count() if colour not in taken)
            taken.add(colours[key])
        kept = [key for key in footprints if key not in forgotten]
        names = {key: self.names.get(key, "") for key in kept}
        return Tracker(
            {key: footprints[key] for key in kept}, {key: colours[key] for key in kept}, names, alive, positions
        )

    def _matches(
        self, points: Footprints, positions: Ints, cut_out: Array, chosen: list[tuple[Array, float]]
    ) -> dict[int, int]:
        keys, n = list(self.footprints), len(cut_out)
        score, inside = points.overlaps(list(self.footprints.values()), positions, n)
        if (before := self.positions) is not None:
            rows = [keys.index(key) for key in self.alive]
            score[rows] += 0.5 * points.overlaps([before == at for at in range(len(rows))], positions, n)[0]
            for footprint, weight in chosen:
                holder = rows[points.likeness(footprint, before, len(rows)).argmax()]
                score[holder] += weight * points.overlaps([footprint], positions, n)[1][0]
        # A macrostate's name stays with its rest when an end is cut from it, and comes back when the end moves on.
        named = np.array([bool(self.names[key]) for key in keys])[:, None]
        score[named & cut_out & (inside < 1 - 1e-9)] = 0
        score[score < _LEAST_OVERLAP] = 0
        score[~named & ~cut_out] *= 1e-3
        pairs = zip(*linear_sum_assignment(score, maximize=True), strict=True)
        return {int(at): keys[row] for row, at in pairs if score[row, at] > 0}
