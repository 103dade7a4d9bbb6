"""The cores of two ends: their parts that are deep enough for a transition between them to be a real one."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from .._base.iterative import SMALL
from .._base.parallel import each
from .._base.types import Array, Ints
from ..tpt.committors import passage_times
from .counted_transitions import Transitions, between_states

#: The shares that are tried, and the stops of the slider.
SHARES = (1, 0.9, 0.75, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
#: The count has levelled off at a share if one that is smaller by the first factor keeps the second's share of it.
SHRINKING_STEP = 0.6
_LEVEL = 0.75
#: In each end. Fewer say nothing of how their lengths are spread.
_MIN_STAYS = 5
#: If the smaller cores were random parts of the ends, visits would still reach them often enough to keep this share.
_KEPT_BY_CHANCE = SHRINKING_STEP / (2 - SHRINKING_STEP)
#: Of the passage times in a large model. They only rank its states, and noise moves them far more.
_ERROR = 1e-4


class Cores:
    """An end's microstates are ranked by their mean first passage time to the other end. The ends are rows."""

    def __init__(self, model: Any, source: Ints, sink: Ints) -> None:
        self.model, self._ends, self._ranked = model, (source, sink), dict[int, Ints]()

    def _rank(self, end: int, _advance: object) -> Ints:
        model, rows = self.model, self._ends[end]
        process, other = model.process, self._ends[1 - end]
        times = passage_times(process.traffic, process.populations, other, symmetric=model.reversible, error=_ERROR)
        # Small models are solved exactly, and their ties by symmetry must not be broken by round-off.
        return rows[np.argsort(-np.round(times[rows] / times[rows].max(), 9), kind="stable")]

    def _is_final(self, end: int) -> bool:
        """An end that no run leaves has no depth."""
        return self.model.one_way is not None and bool(self.model.one_way.is_final[self._ends[end]].all())

    def _core(self, end: int, share: float) -> Ints:
        if end not in self._ranked or share >= 1 or self._is_final(end):
            return self._ends[end]
        held = np.cumsum(self.model.stationary_distribution[self._ranked[end]])
        return np.sort(self._ranked[end][: np.searchsorted(held, share * held[-1] * (1 - 1e-9)) + 1])

    def rows(self, shares: tuple[float, float]) -> tuple[Ints, Ints]:
        """Of the deepest states that hold these shares of the source's and the sink's population."""
        new = [end for end in (0, 1) if shares[end] < 1 and len(self._ends[end]) > 1 and end not in self._ranked]
        ranked = each(self._rank, new, None, "Finding cores", None, threads=self.model.n_states > SMALL) if new else ()
        self._ranked.update(zip(new, ranked, strict=True))
        return self._core(0, shares[0]), self._core(1, shares[1])

    def labels(self, shares: tuple[float, float]) -> tuple[Array, Array]:
        source, sink = self.rows(shares)
        return self.model.states[source], self.model.states[sink]

    def levelling_share(self, shrinking: tuple[bool, bool] = (True, True)) -> float:
        """The largest share beyond which smaller cores have few recrossings left to remove; or else the flattest."""
        micro = self.model.micro
        assert micro is not None

        @cache
        def seen(share: float) -> Transitions:
            return between_states(micro, *self.labels((share if shrinking[0] else 1, share if shrinking[1] else 1)))

        kept = {}
        for share in SHARES:
            count, smaller = seen(share), round(SHRINKING_STEP * share, 2)
            # Recrossings go both ways. A core that loses most of the net transitions has lost real ones.
            if _net(seen(1)) >= 5 and _net(count) < _net(seen(1)) / 3:
                break
            kept[share] = (_crossings(seen(smaller)) + 2) / (_crossings(count) + 2)
            if kept[share] >= _LEVEL or _loses_only_real_crossings(count, kept[share]):
                return share
        return max(kept, key=kept.__getitem__)


def _loses_only_real_crossings(seen: Transitions, kept: float) -> bool:
    """As where an end has some unrelated slow motion. Its cores follow that, and the count never levels off."""
    has_stays = min(seen.n, seen.n_back) >= _MIN_STAYS
    return has_stays and kept >= _KEPT_BY_CHANCE and seen.most_recrossed() < 1 - _LEVEL


def _crossings(seen: Transitions) -> int:
    return seen.n + seen.n_back


def _net(seen: Transitions) -> int:
    return abs(seen.n - seen.n_back)
