"""The dominant path of random graphs of the sizes in table 5 of Viswanath et al. (J. Chem. Phys. 2013)."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

import tptwidgets as tw

from .report import Row
from .timing import apart, timed

_SIZES = {
    "sparse": [(100, 1000), (1000, 10_000), (10_000, 100_000)],
    "dense": [(100, 9500), (1000, 600_000), (10_000, 60_000_000)],
}
_ALGORITHMS = ("auto", "dijkstra", "bisection", "elimination")


def _measure(n: int, edges: int, algorithm: Any) -> tuple[float, list[list[int]]]:
    """The mean over several pairs of ends, preparing the graph included."""
    rng = np.random.default_rng(0)
    tw.dominant_path(np.ones((3, 3)), 0, 2, algorithm)
    graph = sparse.vstack(
        [sparse.csr_array(rng.random((100, n)) * (rng.random((100, n)) < edges / n**2)) for _ in range(n // 100)]
    )
    ends = rng.permutation(n)[: 2 if edges > 1e6 else 20].reshape(-1, 2).tolist()
    seconds, paths = timed(
        lambda _: [list(tw.dominant_path(graph, a, b, algorithm)) for a, b in ends], repeats=1 if edges > 1e5 else 5
    )
    return seconds / len(ends), paths


def run() -> list[Row]:
    rows = []
    for kind, sizes in _SIZES.items():
        for n, edges in sizes:
            found = {name: apart(_measure, n, edges, name, limit=60) for name in _ALGORITHMS}
            assert all(result is None or result[1] == found["auto"][1] for result in found.values())
            times = (
                f"{name} {'over a minute' if found[name] is None else f'{1e3 * found[name][0]:,.1f} ms'}"
                for name in _ALGORITHMS[1:]
            )
            rows.append(
                Row(f"{kind}, {n:,} nodes, {edges:,} edges: auto", 1e3 * found["auto"][0], "ms", None, ", ".join(times))
            )
    return rows
