"""The compiled search of PCCA+. SciPy's L-BFGS spends longer between calls than this objective takes."""

from __future__ import annotations

import numpy as np

from .._base.compiling import compiled
from .._base.types import Floats

_REMEMBERED = 10
_compiled = compiled(error_model="numpy")


@_compiled
def balanced(free: Floats, scales: Floats) -> Floats:
    """Rows that sum to zero, from free variables in units of each row's scale."""
    n_sets, width = len(scales), len(free) // len(scales)
    rows, squares = np.empty((n_sets, width)), np.dot(scales, scales)
    for k in range(width):
        total = 0.0
        for j in range(n_sets):
            total += free[j * width + k] * scales[j]
        for j in range(n_sets):
            rows[j, k] = scales[j] * (free[j * width + k] - scales[j] * total / squares)
    return rows


@_compiled
def smoothed(free: Floats, scales: Floats, slow: Floats, power: int, slope: Floats) -> float:
    """The crispness less 1, with each maximum over states replaced by a `power`-norm. Its gradient goes to `slope`."""
    rows = balanced(free, scales)
    n_sets, width = rows.shape
    shifted, gradient = np.dot(rows, slow), np.zeros((n_sets, width))
    offsets, terms, near = np.zeros(n_sets), np.zeros(n_sets), np.exp(-20 / power)
    offset_sum = term_sum = 0.0
    for j in range(n_sets):
        own, lowest, total = shifted[j], 0.0, 0.0
        for i in range(len(own)):
            lowest = min(lowest, own[i])
        if lowest == 0:
            return 0.0
        for i in range(len(own)):
            if own[i] < near * lowest:
                weight = (own[i] / lowest) ** (power - 1)
                total += weight * own[i] / lowest
                for k in range(width):
                    gradient[j, k] += weight * slow[k, i]
        norm = total ** (1 / power)
        offsets[j] = -lowest * norm
        for k in range(width):
            gradient[j, k] *= norm / total
            terms[j] += rows[j, k] ** 2 / offsets[j]
        offset_sum, term_sum = offset_sum + offsets[j], term_sum + terms[j]
    value, squares = term_sum / offset_sum, np.dot(scales, scales)
    for k in range(width):
        mean = 0.0
        for j in range(n_sets):
            gradient[j, k] = 2 * rows[j, k] / offsets[j] + (terms[j] / offsets[j] + value) * gradient[j, k]
            mean += scales[j] ** 2 * gradient[j, k] / squares
        for j in range(n_sets):
            slope[j * width + k] = (gradient[j, k] - mean) * scales[j] / offset_sum
    return value


@_compiled
def _add(to: Floats, factor: float, vector: Floats) -> None:
    for i in range(len(to)):
        to[i] += factor * vector[i]


@_compiled
def climb(free: Floats, scales: Floats, slow: Floats, power: int, calls: int) -> Floats:
    """Limited-memory BFGS with backtracking (Nocedal, Math. Comp. 1980), for at most `calls` of the objective."""
    n = len(free)
    moves, turns, weights = np.zeros((calls, n)), np.zeros((calls, n)), np.zeros(calls)
    slope, trial_slope = np.zeros(n), np.zeros(n)
    value = smoothed(free, scales, slow, power, slope)
    pairs, stretch = 0, 0.3 / (np.sqrt(np.dot(slope, slope)) + 1e-300)
    while calls > 0:
        direction, oldest = slope.copy(), max(pairs - _REMEMBERED, 0)
        for at in range(pairs - 1, oldest - 1, -1):
            weights[at] = np.dot(moves[at], direction) / np.dot(moves[at], turns[at])
            _add(direction, -weights[at], turns[at])
        _add(direction, stretch - 1, direction)
        for at in range(oldest, pairs):
            _add(direction, weights[at] - np.dot(turns[at], direction) / np.dot(moves[at], turns[at]), moves[at])
        rise, step = np.dot(slope, direction), 1.0
        while calls > 0 and rise * step > 1e-10:
            calls -= 1
            trial = free.copy()
            _add(trial, step, direction)
            reached = smoothed(trial, scales, slow, power, trial_slope)
            if reached >= value + 1e-4 * step * rise:
                for i in range(n):
                    moves[pairs, i], turns[pairs, i] = trial[i] - free[i], slope[i] - trial_slope[i]
                curvature = np.dot(moves[pairs], turns[pairs])
                if curvature > 1e-14:
                    stretch, pairs = curvature / np.dot(turns[pairs], turns[pairs]), pairs + 1
                free, value, slope = trial, reached, trial_slope.copy()
                break
            shrink = 0.5 * step * rise / (step * rise - (reached - value))
            step *= shrink if shrink > 0.1 else 0.1
        else:
            break
    return balanced(free, scales)
