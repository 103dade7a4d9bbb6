"""How often a second system on the microstates of a first gets a notice, on 200 random systems and the WW domain."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

import tptwidgets as tw
from tptwidgets._base.types import Floats, Ints
from tptwidgets.errors import DataWarning

from .hidden_wells import jumps
from .report import Row

N_SYSTEMS = 200
N_HALVES = 20
#: The share of the second system's frames that are in the new state.
NEW_SHARE = 0.1
#: From the new state to the nearest well, in standard deviations of the noise.
DISTANCES = (4, 6, 10)


@dataclass(frozen=True)
class Wells:
    """Wells in a row, with noise that remembers itself for a few frames."""

    matrix: Floats
    populations: Floats
    #: A row for each well, in standard deviations of the noise.
    centres: Floats
    #: The size of each feature's unit.
    units: Floats
    memory: float
    n_runs: int
    length: int

    def visits(self, rng: np.random.Generator) -> Ints:
        starts = rng.choice(len(self.populations), self.n_runs, p=self.populations)
        return jumps(self.matrix, starts, self.length, rng)

    def features(self, places: Floats, rng: np.random.Generator) -> list[Floats]:
        noise = lfilter([np.sqrt(1 - self.memory**2)], [1, -self.memory], rng.normal(size=places.shape), axis=1)
        return list((places + noise) * self.units)

    def runs(self, rng: np.random.Generator) -> list[Floats]:
        return self.features(self.centres[self.visits(rng)], rng)

    def runs_with_new_state(self, distance: float, rng: np.random.Generator) -> list[Floats]:
        """Some of the runs end in a state that differs from one well in up to five features."""
        n_wells, n_features = self.centres.shape
        while True:
            step = np.zeros(n_features)
            changed = rng.permutation(n_features)[: rng.integers(1, 6)]
            step[changed] = rng.normal(size=len(changed))
            new = self.centres[rng.integers(n_wells)] + distance * step / np.linalg.norm(step)
            if np.linalg.norm(self.centres - new, axis=1).min() > 0.999 * distance:
                break
        places = self.centres[self.visits(rng)]
        n_trapped = self.n_runs // 4
        stay = round(NEW_SHARE * self.n_runs * self.length / n_trapped)
        places[rng.permutation(self.n_runs)[:n_trapped], -stay:] = new
        return self.features(places, rng)


def draw_wells(rng: np.random.Generator) -> Wells:
    n_wells = int(rng.integers(2, 6))
    n_features = int(rng.choice([1, 2, 5, 15, 60, 200]))
    populations = np.exp(rng.uniform(0, 2.5, n_wells))
    populations /= populations.sum()
    flows = 10 ** rng.uniform(-2.3, -1.3, n_wells - 1) * np.minimum(populations[1:], populations[:-1])
    matrix = (np.diag(flows, 1) + np.diag(flows, -1)) / populations[:, None]
    matrix += np.diag(1 - matrix.sum(axis=1))

    steps = rng.normal(size=(n_wells, n_features))
    steps[:, 0] = np.abs(steps[:, 0])
    steps *= rng.uniform(4, 12, (n_wells, 1)) / np.linalg.norm(steps, axis=1, keepdims=True)
    units = np.exp(rng.uniform(-0.7, 0.7, n_features))
    n_runs = int(rng.integers(4, 60))
    length = int(rng.integers(4000, 20_000)) // n_runs
    return Wells(matrix, populations, np.cumsum(steps, axis=0), units, rng.uniform(0, 0.9), n_runs, length)


def draw_microstates(runs: list[Floats], rng: np.random.Generator) -> tw.Clustering | tw.FuzzyPartition:
    data = tw.Trajectories(runs)
    if data.n_features > 2 and rng.random() < 0.75:
        data = tw.tica(data, lag=5, n_components=int(rng.integers(1, 5)))
    kind = rng.choice(["kmeans", "hybrid", "fuzzy"], p=[0.5, 0.3, 0.2])
    if kind == "fuzzy":
        return tw.FuzzyPartition.fit(data, 15)
    return tw.cluster(data, int(rng.choice([10, 30, 100, 300])), method=kind)


def is_reported(microstates: tw.Clustering | tw.FuzzyPartition, other: object) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        microstates.assign(other)
    return any(each.category is DataWarning for each in caught)


def outcome(seed: int) -> list[bool]:
    """For fresh runs of the same system, and then for a new state at each of the distances."""
    rng = np.random.default_rng(seed)
    wells = draw_wells(rng)
    microstates = draw_microstates(wells.runs(rng), rng)
    reported = [is_reported(microstates, wells.runs(rng))]
    for distance in DISTANCES:
        reported.append(is_reported(microstates, wells.runs_with_new_state(distance, rng)))
    return reported


def halves_of_ww(first_seed: int) -> list[bool]:
    """The microstates are fitted to a random half of the runs, and given the other half."""
    contacts = tw.featurize(tw.datasets.ww_domain(), "contacts").needs_features("")
    reported = []
    for seed in range(first_seed, first_seed + N_HALVES):
        order = np.random.default_rng(seed).permutation(len(contacts))
        fitted = [contacts[run] for run in order[::2]]
        others = [contacts[run] for run in order[1::2]]
        microstates = tw.cluster(tw.tica(fitted, lag=3), 110, method="kmeans")
        reported.append(is_reported(microstates, others))
    return reported


def _share(what: str, flags: list[bool], target: float | None, at_least: bool) -> Row:
    return Row(what, 100 * float(np.mean(flags)), "%", target, f"{sum(flags)} of {len(flags)}", at_least)


def run() -> list[Row]:
    first = int(os.environ.get("BENCH_FIRST_SEED", "0"))
    outcomes = np.array([outcome(seed) for seed in range(first, first + N_SYSTEMS)])
    rows = [
        _share("fresh runs of the same system", outcomes[:, 0].tolist(), 5, at_least=False),
        _share("the other half of the WW domain's runs", halves_of_ww(first), 5, at_least=False),
    ]
    for column, distance in enumerate(DISTANCES, start=1):
        target = 90 if distance >= 6 else None
        rows.append(_share(f"a new state {distance} σ away", outcomes[:, column].tolist(), target, at_least=True))
    return rows
