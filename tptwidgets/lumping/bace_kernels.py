"""The compiled loop of BACE.

With f(x) = x ln x and g(x, y) = f(x) + f(y) - f(x + y), the log Bayes factor of states i and j is
Σ_k g(C_ik, C_jk) - g(c_i, c_j). Only targets that both have reached contribute to the sum.
"""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats, Ints

_TABLE = 4096


@compiled(inline="always")
def _f(x: float, table: Floats) -> float:
    return table[int(x)] if x < _TABLE and x == int(x) else x * np.log(x)


@compiled(inline="always")
def _g(x: float, y: float, table: Floats) -> float:
    return _f(x, table) + _f(y, table) - _f(x + y, table) if x > 0 and y > 0 else 0.0


@compiled()
def _price_row(counts: Floats, totals: Floats, costs: Floats, row: int, first: int, table: Floats) -> None:
    targets = np.nonzero(counts[row])[0]
    for other in range(first, len(totals)):
        cost = np.inf
        if other != row and (counts[row, other] > 0 or counts[other, row] > 0):
            cost = -_g(totals[row], totals[other], table)
            for target in targets:
                cost += _g(counts[row, target], counts[other, target], table)
        costs[min(row, other), max(row, other)] = cost


@compiled()
def merge_all(counts: Floats, too_few: float) -> tuple[Ints, Floats]:
    """Merge until one state is left, overwriting `counts`. `costs` is upper triangular, and infinite if unlinked."""
    n = len(counts)
    table, totals, costs = np.zeros(_TABLE), np.zeros(n), np.full((n, n), np.inf)
    for x in range(1, _TABLE):
        table[x] = x * np.log(x)
    for row in range(n):
        totals[row] = counts[row].sum()
    for row in range(n):
        _price_row(counts, totals, costs, row, row + 1, table)
    partners = np.zeros(n, np.int64)
    stale = np.ones(n, np.bool_)
    pairs, paid = np.zeros((n - 1, 2), np.int64), np.zeros(n - 1)

    for step in range(n - 1):
        a, rarest = 0, -1
        for row in range(n):
            if stale[row]:
                stale[row], partners[row], least = False, row, np.inf
                for other in range(row + 1, n):
                    if costs[row, other] < least:
                        partners[row], least = other, costs[row, other]
            if costs[row, partners[row]] < costs[a, partners[a]]:
                a = row
            if 0 < totals[row] < too_few and (rarest < 0 or totals[row] < totals[rarest]):
                rarest = row
        b = partners[a]
        paid[step] = max(costs[a, b], 0.0)
        if rarest >= 0:
            closest, most = -1, 0.0
            for other in range(n):
                if other != rarest and counts[rarest, other] + counts[other, rarest] > most:
                    closest, most = other, counts[rarest, other] + counts[other, rarest]
            a, b, paid[step] = min(rarest, closest), max(rarest, closest), 0.0
        pairs[step, 0], pairs[step, 1] = a, b

        # Joining two columns changes the factor of any two rows that reach them, if one reaches each.
        to_a, to_b = counts[:, a].copy(), counts[:, b].copy()
        reaching = np.nonzero(to_a + to_b)[0]
        for at, i in enumerate(reaching):
            stale[i] = True
            for j in reaching[at + 1 :]:
                if costs[i, j] < np.inf and to_a[i] + to_a[j] > 0 and to_b[i] + to_b[j] > 0:
                    joined = _g(to_a[i] + to_b[i], to_a[j] + to_b[j], table)
                    costs[i, j] += joined - _g(to_a[i], to_a[j], table) - _g(to_b[i], to_b[j], table)
        for row in range(n):
            counts[row, a] += counts[row, b]
            counts[row, b], costs[row, b], costs[b, row] = 0.0, np.inf, np.inf
        for target in range(n):
            counts[a, target] += counts[b, target]
            counts[b, target] = 0.0
            stale[target] |= counts[a, target] > 0
        totals[a], totals[b], stale[a], stale[b] = totals[a] + totals[b], 0.0, True, True
        _price_row(counts, totals, costs, a, 0, table)
    return pairs, paid
