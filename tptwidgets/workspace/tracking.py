"""Keeps macrostates recognizable while the parameters change."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from .._base.types import Array, Floats, Ints

_REMEMBERED = 150
_LEAST_OVERLAP = 0.05


@dataclass(eq=False)
class Identity:
    key: int
    #: The probes that it held when first seen, or when last chosen by the user.
    footprint: Array
    colour: int = -1
    name: str = ""
    renamed: bool = False


class Tracker:
    """Every macrostate seen so far. Those that vanish are kept, so moving a slider back restores them."""

    def __init__(self, weights: Floats) -> None:
        self._weights = weights
        self.known: list[Identity] = []
        self.alive: list[Identity] = []
        self._restored: list[Identity] = []
        self._positions: Ints = np.empty(0, dtype=np.intp)

    def _overlaps(self, footprints: list[Array], positions: Ints, n: int) -> tuple[Floats, Floats]:
        """For each footprint and new set: the Jaccard index, and the share of the footprint inside the set."""
        inside = np.flatnonzero(positions >= 0)
        sets = sparse.csr_array((self._weights[inside], (positions[inside], inside)), shape=(n, len(positions)))
        stacked = np.array(footprints, dtype=float)
        shared, sizes = (sets @ stacked.T).T, (stacked @ self._weights)[:, None] + 1e-300
        return shared / (sizes + sets.sum(axis=1) - shared), shared / sizes

    def match(self, positions: Ints, n: int, chosen: dict[Identity, float]) -> list[Identity]:
        """The identity of each of n new sets. Where sets merge, those `chosen` by the user prevail, by weight."""
        found: dict[int, Identity] = {}
        if len(self._restored) == n:
            found = dict(enumerate(self._restored))
        elif self.known:
            score, inside = self._overlaps([identity.footprint for identity in self.known], positions, n)
            score += inside * np.array([chosen.get(identity, 0) for identity in self.known])[:, None]
            previous = [self._positions == position for position in range(len(self.alive))]
            if previous:
                rows = [self.known.index(identity) for identity in self.alive]
                score[rows] += 0.5 * self._overlaps(previous, positions, n)[0]
            score[score < _LEAST_OVERLAP] = 0
            for row, position in zip(*linear_sum_assignment(score, maximize=True), strict=True):
                if score[row, position] > 0:
                    found[int(position)] = self.known[row]
        self._restored = []
        keys = count(max((identity.key for identity in self.known), default=-1) + 1)
        for position in range(n):
            if position not in found:
                found[position] = Identity(next(keys), positions == position)
                self.known.append(found[position])
        alive = [found[position] for position in range(n)]
        self._colour(alive)
        self.alive, self._positions = alive, positions
        self._forget(chosen)
        return alive

    def _colour(self, alive: list[Identity]) -> None:
        taken: set[int] = set()
        for identity in sorted(alive, key=lambda identity: (identity not in self.alive, identity.colour < 0)):
            if identity.colour < 0 or identity.colour in taken:
                identity.colour = next(colour for colour in count() if colour not in taken)
            taken.add(identity.colour)

    def _forget(self, chosen: Collection[Identity]) -> None:
        idle = [item for item in self.known if not (item.renamed or item in self.alive or item in chosen)]
        for identity in idle[: max(len(idle) - _REMEMBERED, 0)]:
            self.known.remove(identity)

    def restore(self, known: list[Identity], present: list[Identity]) -> None:
        """Take up saved identities. The next sets are those that were `present`, if there are as many."""
        self.known, self._restored = known, present

    def anchor(self, identity: Identity) -> None:
        """From now on, follow the states that `identity` holds at present."""
        identity.footprint = self._positions == self.alive.index(identity)

    def heirs(self, identity: Identity) -> list[Identity]:
        """The present macrostates that hold any of `identity`, the largest part first."""
        if identity in self.alive:
            return [identity]
        inside = self._overlaps([identity.footprint], self._positions, len(self.alive))[1][0]
        return [self.alive[position] for position in np.argsort(-inside, kind="stable") if inside[position] > 0]
