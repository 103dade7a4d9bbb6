"""Random systems with known answers: a jump process between wells, seen through noisy features."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

import tptwidgets as tw
from tptwidgets._base.types import Floats, Ints

REGIMES = ("long", "short", "seeded", "long", "seeded", "scarce", "one-way", "disconnected")


@dataclass(frozen=True)
class System:
    regime: str
    #: Between the wells, per frame.
    matrix: Floats
    wells: Ints
    features: list[Floats]

    def wells_of(self, app: tw.Explorer, states: Ints) -> list[int]:
        """Those that hold at least a fifth of these microstates' frames."""
        frames = np.bincount(self.wells.ravel()[np.isin(np.concatenate(app.microstates.dtrajs), states)])
        return list(np.flatnonzero(frames >= 0.2 * frames.sum()).tolist())

    def mean_time(self, source: list[int], sink: list[int], lag: int = 1) -> float:
        """Exact; enormous for a way that is never taken, and NaN if the ends share a well."""
        n = len(self.matrix)
        linked = self.matrix + 1e-13 * (np.eye(n, k=1) + np.eye(n, k=-1))
        try:
            return 1 / tw.MSM(np.linalg.matrix_power(linked, lag), lag).flux(source, sink).rate
        except tw.InputError:
            return np.nan

    @property
    def slowest(self) -> float:
        return float(-1 / np.log(min(np.sort(np.abs(np.linalg.eigvals(self.matrix)))[-2], 1 - 1e-12)))

    @property
    def is_well_sampled(self) -> bool:
        """Whether every boundary between wells was crossed 20 times each way."""
        before, after = self.wells[:, :-1], self.wells[:, 1:]
        sides = ((before <= cut, after <= cut) for cut in range(len(self.matrix) - 1))
        return all(min((one & ~other).sum(), (other & ~one).sum()) >= 20 for one, other in sides)


def jumps(matrix: Floats, starts: Ints, length: int, rng: np.random.Generator) -> Ints:
    """A row of states for each start."""
    runs, leaving = np.empty((len(starts), length), int), 1 - matrix.diagonal()
    for run, state in zip(runs, starts.tolist(), strict=True):
        at = 0
        while at < length:
            stay = int(rng.geometric(leaving[state])) if leaving[state] > 1e-12 else length
            run[at : at + stay], at = state, at + stay
            if at < length:
                state = int(
                    rng.choice(len(matrix), p=matrix[state] * (np.arange(len(matrix)) != state) / leaving[state])
                )
    return runs


def correlated_noise(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Of unit variance, for (runs, frames, features). It remembers itself for up to a few frames."""
    memory = rng.uniform(0, 0.8)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=shape), axis=1)


def draw(seed: int) -> System:
    rng, regime = np.random.default_rng(seed), REGIMES[seed % len(REGIMES)]
    n, dimensions = int(rng.integers(2, 5)), int(rng.choice([1, 2, 3, 15]))
    populations = np.exp(rng.uniform(0, 2, n))
    populations /= populations.sum()
    flows = 10 ** rng.uniform(-3.2, -2.3, n - 1) * np.minimum(populations[1:], populations[:-1]) * 2
    matrix = (np.diag(flows, 1) + np.diag(flows, -1)) / populations[:, None]
    if regime in ("one-way", "disconnected"):
        matrix[-1, -2] = 0
        matrix[-2, -1] *= regime == "one-way"
    matrix += np.diag(1 - matrix.sum(axis=1))

    frames = int(rng.uniform(2, 8) / flows.min()) if regime == "scarce" else int(rng.uniform(40_000, 120_000))
    runs = int(rng.integers(1, 5) if regime in ("long", "scarce") else rng.integers(30, 400))
    starts = rng.choice(
        n, runs, p=populations if regime in ("long", "short", "scarce") else rng.dirichlet(np.full(n, 3))
    )
    wells = jumps(matrix, starts, max(frames // runs, 50), rng)

    # Neighbouring wells are 1 apart.
    steps = rng.normal(size=(n, dimensions)) + 2 * np.eye(dimensions)[0]
    steps[:, 0] = np.abs(steps[:, 0])
    centres = np.cumsum(steps / np.linalg.norm(steps, axis=1, keepdims=True), axis=0)
    noise = correlated_noise((*wells.shape, dimensions), rng)
    return System(regime, matrix, wells, list(centres[wells] + rng.uniform(0.08, 0.3) * noise))
