"""Where the nodes of a network go: left to right by committor, and vertically so that nothing overlaps."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base.cache import Cache
from ..._base.types import Array, Floats, Ints

_GAP = 5.0
_TOP, AXIS_HEIGHT = 4.0, 38.0


@dataclass(frozen=True)
class Boxes:
    """The room that each node needs around its centre, labels included."""

    half_width: Floats
    above: Floats
    below: Floats


@dataclass(frozen=True)
class Links:
    tails: Ints
    heads: Ints
    #: From 0 to 1.
    weights: Floats


@dataclass
class Memory:
    """Heights from earlier pictures, as shares of the canvas, so that nodes stay put."""

    heights: dict[str, float] = field(default_factory=dict)
    dragged: dict[str, float] = field(default_factory=dict)
    ends: object = None

    #: Whether a crowded canvas may grow wider as well as taller. A page can't.
    widens: bool = True
    #: The arrows of recent pictures, since routing them is most of the work of going back to one.
    routes: Cache[Any] = field(default_factory=lambda: Cache(60))

    def copy(self) -> Memory:
        return Memory(dict(self.heights), dict(self.dragged), self.ends, self.widens)

    def for_paper(self) -> Memory:
        return Memory(dict(self.heights), dict(self.dragged), self.ends, widens=False)

    def expect(self, ends: object) -> None:
        """Heights suit one pair of ends, so another pair starts afresh."""
        if self.ends is not None and ends != self.ends:
            self.heights = {}
        self.ends = ends


@dataclass(frozen=True)
class Placement:
    x: Floats
    y: Floats
    width: float
    height: float
    #: Matching committors and positions, between which the axis is linear.
    axis: tuple[Floats, Floats]


def place(
    ids: list[str], progress: Floats, boxes: Boxes, links: Links, size: tuple[float, float], memory: Memory
) -> Placement:
    """If the nodes don't fit, the axis is stretched where it is crowded, and then the canvas grows."""
    evenness, scale = 0.0, 1.0 if memory.widens else max(1.0, np.sqrt(len(ids) / 20))
    while True:
        width, height = size[0] * (scale if memory.widens else 1), size[1] * scale
        axis = _axis(progress, evenness, float(boxes.half_width.max()) + 8, width)
        x = np.interp(progress, *axis)
        canvas = _Canvas(x, boxes, links, height)
        if canvas.crowding() <= (0.8 if evenness < 0.9 else 1.25) and (y := canvas.arrange(ids, memory)) is not None:
            memory.heights = dict([*memory.heights.items(), *zip(ids, (y / height).tolist(), strict=True)][-2000:])
            return Placement(x, y, width, height, axis)
        if evenness < 0.9:
            evenness += 0.3001
        else:
            scale *= 1.08


def _axis(progress: Floats, evenness: float, margin: float, width: float) -> tuple[Floats, Floats]:
    knots, repeats = np.unique(np.round(np.concatenate([progress, [0, 1]]), 9), return_counts=True)
    ranks = np.cumsum(repeats) - repeats / 2
    shares = (1 - evenness) * knots + evenness * (ranks - ranks[0]) / (ranks[-1] - ranks[0])
    return knots, margin + shares * max(width - 2 * margin, 1)


class _Canvas:
    def __init__(self, x: Floats, boxes: Boxes, links: Links, height: float) -> None:
        self._x, self._boxes, self._links, self._height = x, boxes, links, height
        self._floor = height - AXIS_HEIGHT
        self._share_column = np.abs(x[:, None] - x) < boxes.half_width[:, None] + boxes.half_width + _GAP

    def crowding(self) -> float:
        """The fullest vertical line's share of the height."""
        crossed = np.abs(self._x[:, None] - self._x) < self._boxes.half_width + _GAP
        return float((crossed @ (self._boxes.above + self._boxes.below + _GAP)).max() / (self._floor - _TOP))

    def _free(self, node: int, y: Floats, wish: float | None = None) -> Floats:
        """Heights at which `node` fits among those that have one in `y`."""
        above, below = self._boxes.above, self._boxes.below
        others = self._share_column[node] & ~np.isnan(y)
        others[node] = False
        tops, bottoms = (y - above)[others] - below[node] - _GAP, (y + below)[others] + above[node] + _GAP
        low, high = _TOP + above[node], self._floor - below[node]
        options = np.concatenate([np.linspace(low, high, 25), tops, bottoms, [] if wish is None else [wish]])
        blocked = ((options[:, None] > tops + 1e-6) & (options[:, None] < bottoms - 1e-6)).any(axis=1)
        return np.asarray(options[~blocked & (options >= low) & (options <= high)])

    def arrange(self, ids: list[str], memory: Memory) -> Floats | None:
        n, links = len(ids), self._links
        strength = np.bincount(links.tails, links.weights, n) + np.bincount(links.heads, links.weights, n)
        wishes = {**memory.heights, **memory.dragged}
        y, new = np.full(n, np.nan), []
        for node in sorted(range(n), key=lambda node: (ids[node] not in memory.dragged, -strength[node])):
            wish = wishes[ids[node]] * self._height if ids[node] in wishes else None
            if wish is not None and len(options := self._free(node, y, wish)):
                y[node] = options[np.abs(options - wish).argmin()]
            else:
                new.append(node)
        for x in (self._x.min(), self._x.max()) if len(new) == n else ():
            # Several sources or sinks share one line, and placing them one by one would leave useless gaps.
            if len(column := np.flatnonzero(self._x == x)) > 2:
                for rank, node in enumerate(column[np.argsort([ids[node] for node in column])].tolist()):
                    wish = _TOP + (rank + 0.5) / len(column) * (self._floor - _TOP)
                    if len(options := self._free(node, y, wish)):
                        y[node] = options[np.abs(options - wish).argmin()]
                        new.remove(node)
        if not new:
            return y
        rng = np.random.default_rng(0)
        tries = 6 if 3 < len(new) <= 14 else 1
        orders = [new, *(rng.permutation(new).tolist() for _ in range(tries - 1))]
        results = [result for order in orders if (result := self._descend(y.copy(), order)) is not None]
        if results:
            return min(results, key=lambda result: result[0])[1]
        return self._packed(np.where([each in memory.dragged for each in ids], y, np.nan))

    def _descend(self, y: Floats, nodes: list[int]) -> tuple[float, Floats] | None:
        total = 0.0
        for _ in range(3 if len(self._x) <= 25 else 2):
            total = 0.0
            for node in nodes:
                options = self._free(node, y, None if np.isnan(y[node]) else y[node])
                if not len(options):
                    return None
                costs = self._costs(node, options, y)
                y[node], total = options[costs.argmin()], total + costs.min()
        return total, y

    def _packed(self, y: Floats) -> Floats | None:
        """For a crowded canvas: from left to right, each node in the first free place below the one before."""
        last, order = 0.0, np.argsort(self._x, kind="stable")
        for node in order[np.isnan(y[order])].tolist():
            options = np.sort(self._free(node, y))
            if not len(options):
                return None
            y[node] = last = options[np.searchsorted(options, last) % len(options)]
        return y

    def _costs(self, node: int, options: Floats, y: Floats) -> Floats:
        """For each height: crossing arrows, arrows near nodes, steep arrows and closeness all cost."""
        x, links, span = self._x, self._links, self._floor
        placed = ~np.isnan(y)
        placed[node] = False
        here, points = x[node] + 1j * options[:, None], x + 1j * y
        roomy = np.sqrt(span * (np.ptp(x) + 1) / len(x)) * 0.7
        costs = 3 * np.exp(-((np.abs(here - points[placed]) / roomy) ** 2)).sum(axis=1)
        costs += (12 if x[node] in (x.min(), x.max()) else 0.6) * (options / span - 0.5) ** 2

        apart = placed[links.tails] & placed[links.heads]
        starts, stops, weights = points[links.tails[apart]], points[links.heads[apart]], links.weights[apart]
        costs += 4 * _nearness(here, starts, stops) @ weights
        own = ((links.tails == node) & placed[links.heads]) | ((links.heads == node) & placed[links.tails])
        partners, pulls = (links.tails + links.heads - node)[own], links.weights[own]
        costs += 1.5 * ((options[:, None] - y[partners]) / span) ** 2 @ pulls
        tips, bases = points[partners][:, None], here[:, :, None]
        passed = _nearness(points[placed], bases, tips) * (np.flatnonzero(placed) != partners[:, None])
        costs += 4 * passed.sum(axis=2) @ pulls
        costs += 3 * (_cross(bases, tips, starts, stops) @ weights) @ pulls
        return np.asarray(costs)


def _nearness(point: Array, start: Array, stop: Array) -> Floats:
    along = stop - start + 1e-9
    nearest = start + np.clip(((point - start) / along).real, 0, 1) * along
    return np.asarray(np.maximum(1 - np.abs(point - nearest) / 42, 0))


def _cross(a: Array, b: Array, c: Array, d: Array) -> Array:
    def straddles(start: Array, stop: Array, first: Array, second: Array) -> Array:
        along = np.conj(stop - start)
        return np.asarray(((first - start) * along).imag * ((second - start) * along).imag < -1)

    return np.asarray(straddles(a, b, c, d) & straddles(c, d, a, b))
