"""The verdict on the routes, and the times of runs that go one way, on random systems with exact answers."""

from __future__ import annotations

import multiprocessing
import os
from dataclasses import dataclass

import numpy as np

import tptwidgets as tw
from tptwidgets._base.parallel import n_threads, silenced
from tptwidgets._base.threads import single_threaded

from .hidden_routes import draw_routes
from .hidden_wells import correlated_noise, jumps
from .report import Row, share_row

N_SYSTEMS = 200
N_ONE_WAY = 100


@dataclass(frozen=True)
class RouteOutcome:
    seed: int
    well_sampled: bool
    good: bool
    error: float


@single_threaded
@silenced()
def route_outcome(seed: int) -> RouteOutcome:
    system = draw_routes(seed)
    try:
        study = tw.analyze(system.features)
    except tw.InputError:
        return RouteOutcome(seed, system.is_well_sampled, False, np.nan)
    assert study.verdict is not None and study.verdict.routes is not None
    return RouteOutcome(seed, system.is_well_sampled, study.verdict.routes.good, system.largest_error(study))


def one_way_runs(seed: int) -> tuple[list[np.ndarray], float]:
    """Runs down a row of two to four wells whose last is never left, and the exact mean time to get there.

    They are labels or noisy features, and are stopped on arrival or after a fixed time, which many don't arrive in.
    """
    rng = np.random.default_rng([seed, 3])
    n = int(rng.integers(2, 5))
    matrix = np.diag(10 ** rng.uniform(-2.3, -1.5, n - 1), 1) + np.diag(10 ** rng.uniform(-2.8, -1.7, n - 1), -1)
    matrix[-1, -2] = 0
    matrix += np.diag(1 - matrix.sum(axis=1))
    exact = float(np.linalg.solve(np.eye(n - 1) - matrix[:-1, :-1], np.ones(n - 1))[0])
    wells = jumps(matrix, np.zeros(int(rng.integers(30, 200)), int), int(exact * rng.uniform(0.7, 4)) + 20, rng)
    runs = list(wells)
    if seed % 2:
        dimensions = int(rng.choice([1, 2, 15]))
        noise = rng.uniform(0.08, 0.22) * correlated_noise((*wells.shape, dimensions), rng)
        runs = list(wells[..., None] * np.eye(dimensions)[0] + noise)
    if seed % 4 == 2:
        runs = [run[: 1 + int(run.argmax())] if run[-1] == n - 1 else run for run in wells]
    return runs, exact


@single_threaded
@silenced()
def holds_exact_time(seed: int) -> bool:
    """With nothing set. The interval is the one that the error bars show."""
    runs, exact = one_way_runs(seed)
    try:
        study = tw.analyze(runs)
        assert isinstance(study.msm, tw.MSM)
        slow, fast = study.msm.sample(100).rate(study.flux.source, study.flux.sink)
    except tw.InputError:
        return False
    return bool(1 / fast <= exact <= 1 / slow)


def run() -> list[Row]:
    first = int(os.environ.get("BENCH_FIRST_SEED", "0"))
    with multiprocessing.get_context("forkserver").Pool(n_threads()) as pool:
        outcomes = pool.map(route_outcome, range(first, first + N_SYSTEMS), chunksize=4)
        covered = pool.map(holds_exact_time, range(first, first + N_ONE_WAY), chunksize=4)
    misleading = (each.good and each.error > 0.2 for each in outcomes)
    return [
        share_row("a good verdict on routes with a share off by over 20 points", misleading, 0.02, most=True),
        share_row(
            "a good verdict on routes where well sampled", (each.good for each in outcomes if each.well_sampled), 0.7
        ),
        share_row("one-way runs: 95% intervals that hold the exact mean time", covered, 0.88),
    ]
