"""Compiled loops of state elimination. Entry (i, j) of the envelope is at ``base[i] + j``."""

from __future__ import annotations

import numpy as np

from .compiling import compiled
from .types import Floats, Ints


@compiled()
def factor(values: Floats, base: Ints, last: Ints, exits: Floats) -> Floats:
    """Eliminate the states in order, in place, and return each one's total rate of leaving."""
    pivots = np.zeros(len(base))
    for k in range(len(base)):
        onward = values[base[k] + k + 1 : base[k] + last[k] + 1]
        total = exits[k]
        for j in range(len(onward)):
            total += onward[j]
        pivots[k] = total
        if total == 0:
            continue
        for j in range(len(onward)):
            onward[j] /= total
        for i in range(k + 1, last[k] + 1):
            weight = values[base[i] + k]
            if weight != 0:
                row = values[base[i] + k + 1 : base[i] + last[k] + 1]
                for j in range(len(onward)):
                    row[j] += weight * onward[j]
                exits[i] += weight * (exits[k] / total)
    return pivots


@compiled()
def substitute(values: Floats, base: Ints, last: Ints, pivots: Floats, direct: Floats, solution: Floats) -> None:
    """Turn the right-hand side `direct` into that of the reduced system, and fill in `solution`."""
    for k in range(len(base)):
        direct[k] /= pivots[k]
        for i in range(k + 1, last[k] + 1):
            direct[i] += values[base[i] + k] * direct[k]
    for k in range(len(base) - 1, -1, -1):
        total = direct[k]
        for j in range(k + 1, last[k] + 1):
            total += values[base[k] + j] * solution[j]
        solution[k] = total


@compiled()
def stationary(values: Floats, base: Ints, last: Ints, pivots: Floats) -> Floats:
    weights = np.ones(len(base))
    for k in range(len(base) - 2, -1, -1):
        total = 0.0
        for i in range(k + 1, last[k] + 1):
            total += weights[i] * values[base[i] + k]
        weights[k] = total / pivots[k]
    return weights


@compiled()
def rises(
    values: Floats, base: Ints, last: Ints, to_source: Floats, to_sink: Floats, miss: Floats, hit: Floats
) -> Floats:
    """q_j - q_i for every pair in the envelope, built from other differences instead of from q."""
    result = np.zeros(len(values))
    for k in range(len(base) - 1, -1, -1):
        row = result[base[k] + k + 1 : base[k] + last[k] + 1]
        for j in range(len(row)):
            row[j] = to_source[k] * hit[k + 1 + j] - to_sink[k] * miss[k + 1 + j]
        for i in range(k + 1, last[k] + 1):
            weight = values[base[k] + i]
            if weight != 0:
                known = result[base[i] + k + 1 : base[i] + last[k] + 1]
                for j in range(len(row)):
                    row[j] += weight * known[j]
        for j in range(len(row)):
            result[base[k + 1 + j] + k] = -row[j]
    return result
