"""Verdicts and error bars on 240 random systems with known answers, from `tw.explore(features)` alone."""

from __future__ import annotations

import multiprocessing
import os
from dataclasses import dataclass

import numpy as np

import tptwidgets as tw
from tptwidgets._base.parallel import n_threads, silenced
from tptwidgets._base.threads import single_threaded

from .hidden_wells import draw
from .report import Row, share_row

N_SYSTEMS = 240


@dataclass(frozen=True)
class Outcome:
    seed: int
    well_sampled: bool
    good: bool
    #: The Explorer's mean time over the exact one between the wells of its ends; NaN if there is none.
    ratio: float
    #: For well-sampled systems: whether the 95% intervals of the rate and of the slowest timescale hold the truth.
    covered: tuple[bool, bool] | None

    @property
    def misleads(self) -> bool:
        return self.good and not 0.5 < self.ratio < 2


def coverage(seed: int) -> tuple[bool, bool]:
    """Each well is cut into several microstates, and the lag is anywhere up to a third of the slowest timescale."""
    system, rng = draw(seed), np.random.default_rng([seed, 1])
    parts, lag = (
        int(rng.integers(1, 12)),
        max(int(rng.uniform(0, 1 / 3) * min(system.slowest, system.wells.shape[1])), 1),
    )
    msm = tw.MSM.estimate(list(system.wells * parts + rng.integers(parts, size=system.wells.shape)), lag)
    last, samples = len(system.matrix) - 1, msm.sample(100)
    ends = [msm.states[msm.states // parts == well] for well in (0, last)]
    (slow, fast), ((short,), (long,)) = samples.rate(*ends), samples.timescales(1)
    return bool(slow <= 1 / system.mean_time([0], [last], lag) <= fast), bool(short <= system.slowest <= long)


def outcome(seed: int) -> Outcome:
    system = draw(seed)
    covered = coverage(seed) if system.is_well_sampled else None
    try:
        app = tw.explore(system.features)
    except tw.InputError:
        return Outcome(seed, system.is_well_sampled, False, np.nan, covered)
    exact = system.mean_time(system.wells_of(app, app.flux.source), system.wells_of(app, app.flux.sink))
    found = Outcome(
        seed, system.is_well_sampled, bool(app.verdict and app.verdict.good), 1 / (app.flux.rate * exact), covered
    )
    app.close()
    return found


@single_threaded
@silenced()
def _quiet_outcome(seed: int) -> Outcome:
    return outcome(seed)


def run() -> list[Row]:
    first = int(os.environ.get("BENCH_FIRST_SEED", "0"))
    with multiprocessing.get_context("forkserver").Pool(n_threads()) as pool:
        outcomes = pool.map(_quiet_outcome, range(first, first + N_SYSTEMS), chunksize=4)
    covered = [each.covered for each in outcomes if each.covered]
    return [
        share_row(
            "a good verdict with a time off by over a factor of 2", (each.misleads for each in outcomes), 0.02, True
        ),
        share_row("a good verdict where well sampled", (each.good for each in outcomes if each.well_sampled), 0.8),
        share_row("95% intervals that hold the rate", (rate for rate, _ in covered), 0.88),
        share_row("95% intervals that hold the slowest timescale", (timescale for _, timescale in covered), 0.88),
    ]
