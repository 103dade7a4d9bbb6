"""Small models with known answers, and seeded random ones."""

from fractions import Fraction

import numpy as np

DIAMOND = np.array([[6, 3, 1, 0], [3, 4, 0, 3], [1, 0, 8, 1], [0, 3, 1, 6]]) / 10
RING = np.array([[0.5, 0.4, 0.1], [0.1, 0.5, 0.4], [0.4, 0.1, 0.5]])
SCHULTHEIS = np.array([[80, 20, 0, 0], [17, 80, 3, 0], [0, 3, 80, 17], [0, 0, 20, 80]]) / 100
AWKWARD_NAMES = ["<b>x</b>", "=1+1", "50%_a$"]
TRIPLES = {frozenset(range(start, start + 3)) for start in (0, 3, 6)}


def staying(moves):
    moves = np.asarray(moves, dtype=float)
    return moves + np.diag(1 - moves.sum(axis=1))


def walk(n):
    return staying(0.1 * (np.eye(n, k=1) + np.eye(n, k=-1)))


def metropolis_line(energies):
    steps = np.diff(energies)
    return staying((np.diag(np.exp(-np.maximum(steps, 0)), 1) + np.diag(np.exp(np.minimum(steps, 0)), -1)) / 4)


def rare_line(n=61, height=40):
    return metropolis_line(height * np.sin(np.pi * np.linspace(0, 2, n)) ** 2)


def nine_counts(noise=False):
    counts = np.kron(np.eye(3), np.full((3, 3), 100)) + 900 * np.eye(9)
    for i, j, count in [(1, 4, 10), (4, 7, 10), (2, 3, noise), (5, 6, noise)]:
        counts[i, j] = counts[j, i] = count
    return counts


def random_matrix(seed, n=12, reversible=True, density=0.4):
    rng = np.random.default_rng(seed)
    weights = rng.exponential(size=(n, n)) ** 2 * (rng.random((n, n)) < density)
    weights += np.roll(np.diag(0.05 + rng.random(n)), 1, axis=1) + np.diag(3 * rng.random(n))
    if reversible:
        weights += weights.T
    return weights / weights.sum(axis=1, keepdims=True)


def simulate(matrix, length, seed, start=0):
    from bisect import bisect

    edges = np.cumsum(matrix, axis=1)[:, :-1].tolist()
    states = []
    for draw in np.random.default_rng(seed).random(length).tolist():
        states.append(start)
        start = bisect(edges[start], draw)
    return np.array(states)


def four_state_signal(seed=0, length=50_000):
    hidden = simulate(SCHULTHEIS, length, seed)
    return np.array([0.0, 1, 3, 4])[hidden] + np.random.default_rng(seed + 1).normal(0, 0.33, length)


def hopping(moves, n_runs, length, seed, start=0):
    """Runs of a chain that makes these moves per frame, and otherwise stays."""
    matrix = staying(np.array(moves, dtype=float))
    return [simulate(matrix, length, [seed, run], start) for run in range(n_runs)]


def noisy(places, runs, noise, seed):
    """Features for runs of states. `places` has a row for each state."""
    rng = np.random.default_rng(seed)
    exact = [np.array(places, dtype=float)[run] for run in runs]
    return [run + rng.normal(0, noise, run.shape) for run in exact]


def alpha_beta_labels(data):
    letters = [np.where((run[:, 1::2] > -120) & (run[:, 1::2] < 60), "α", "β") for run in data.features]
    return [np.char.add(np.char.add(run[:, 0], run[:, 1]), run[:, 2]) for run in letters]


def sets_of(macro):
    return {frozenset(macro[name].tolist()) for name in macro}


def exact_solve(matrix, rhs):
    """Gauss–Jordan elimination in rational arithmetic."""
    rows = [[Fraction(x) for x in row] + [Fraction(b)] for row, b in zip(matrix, rhs, strict=True)]
    for k in range(len(rows)):
        pivot = next(i for i in range(k, len(rows)) if rows[i][k])
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [x / rows[k][k] for x in rows[k]]
        for i in range(len(rows)):
            if i != k and rows[i][k]:
                rows[i] = [x - rows[i][k] * y for x, y in zip(rows[i], rows[k], strict=True)]
    return [row[-1] for row in rows]


def brute_force_dominant(graph, sources, sinks):
    """Of all simple paths, the one whose ascending weights are lexicographically largest, or None."""
    import networkx as nx

    def merit(path):
        return [*sorted(graph.edges[step]["weight"] for step in nx.utils.pairwise(path)), np.inf]

    paths = [path for source in sources for path in nx.all_simple_paths(graph, source, sinks)]
    return max(paths, key=merit, default=None)
