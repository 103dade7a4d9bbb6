"""Committors and passage times of a jump process.

Both take `traffic`, the equilibrium flow π_i k_ij between different states. Large systems are solved iteratively
and the answer is kept only if its error is provably small; all others by subtraction-free elimination.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.elimination import Elimination
from .._base.iterative import SMALL, Iteration
from .._base.matrices import entry_rows, row_sums
from .._base.types import Floats, Ints, Sparse

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Committor:
    hit: Floats
    #: 1 - hit, accurate where that is tiny.
    miss: Floats
    #: hit[j] - hit[i] for each entry of the traffic.
    rises: Floats


def _indicator(n: int, rows: Ints) -> Floats:
    result = np.zeros(n)
    result[rows] = 1
    return result


def committor(traffic: Sparse, source: Ints, sink: Ints, *, symmetric: bool) -> Committor:
    """The probability of reaching `sink` before `source`, from each state."""
    n = traffic.shape[0]
    miss, hit = _indicator(n, source), _indicator(n, sink)
    is_inner = miss + hit == 0
    inner = np.flatnonzero(is_inner)
    to_source, to_sink = (traffic @ miss)[inner], (traffic @ hit)[inner]
    between = traffic[inner][:, inner]
    rows, columns = entry_rows(traffic), traffic.indices

    if len(inner) > SMALL:
        solution = _iterate(between, to_source, to_sink, symmetric)
        if solution is not None:
            hit[inner], miss[inner] = solution, 1 - solution
            return Committor(hit, miss, hit.take(columns) - hit.take(rows))

    elimination = Elimination(between, to_source + to_sink)
    hit[inner], miss[inner], inner_rises = elimination.committor(
        to_source, to_sink, entry_rows(between), between.indices
    )
    rises = np.where(hit[columns] + hit[rows] < 1, hit[columns] - hit[rows], miss[rows] - miss[columns])
    rises[is_inner[rows] & is_inner[columns]] = inner_rises
    return Committor(np.minimum(hit, 1), np.minimum(miss, 1), rises)


def _iterate(between: Sparse, to_source: Floats, to_sink: Floats, symmetric: bool) -> Floats | None:
    exits = to_source + to_sink
    totals = row_sums(between) + exits
    system = Iteration(between, totals, symmetric=symmetric)
    solution = np.zeros(len(totals))
    residual = to_sink
    for tolerance in (1e-14, 1e-4):
        solution = np.clip(solution + system.solve(residual, tolerance), 0, 1)
        residual = system.residual(solution, to_sink, exits)
        # The residual is flux that appears from nowhere, so its sum bounds the error of the total flux.
        conserved = np.abs(residual).sum() <= _TOLERANCE * (to_source @ solution)
        if conserved and system.error_bound(residual, totals).max() <= _TOLERANCE:
            return solution
    return None


def passage_times(
    traffic: Sparse, populations: Floats, sink: Ints, *, symmetric: bool, error: float = _TOLERANCE
) -> Floats:
    """The mean time to reach `sink` from each state, to within this relative `error`."""
    arrived = _indicator(traffic.shape[0], sink)
    inner = np.flatnonzero(arrived == 0)
    between, exits, rhs = traffic[inner][:, inner], (traffic @ arrived)[inner], populations[inner]
    times = np.zeros(len(arrived))
    if len(inner) > SMALL:
        system = Iteration(between, row_sums(between) + exits, symmetric=symmetric)
        residual = rhs
        for tolerance in (error / 1000, 1e-4):
            times[inner] += system.solve(residual, tolerance)
            residual = system.residual(times[inner], rhs, exits)
            # With a positive right-hand side, this ratio bounds every time's relative error.
            if (np.abs(residual) <= error * rhs).all():
                return times
    times[inner] = Elimination(between, exits).solve(rhs)
    return times
