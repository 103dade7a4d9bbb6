"""What 220 random molecular systems of eleven kinds open as, from their files alone."""

from __future__ import annotations

import multiprocessing
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tptwidgets as tw
from tptwidgets._base.parallel import n_threads, silenced
from tptwidgets._base.threads import single_threaded
from tptwidgets._base.types import Array, Floats

from .molecular.kinds import DT, KINDS, System
from .molecular.name_checks import NameCheck
from .report import Row, share_row

N_SYSTEMS = 20 * len(KINDS)
#: An end is right if this share of its frames are in the hidden states that it should have.
PURITY = 0.8


@dataclass(frozen=True)
class Outcome:
    seed: int
    kind: str
    #: Whether it is a study of binding just if it should be, between the right ends.
    opens_right: bool = False
    good: bool = False
    #: The mean time, or for binding 1/k_on, over the exact one. NaN where there is none.
    time_ratio: float = np.nan
    names: tuple[str, ...] = ()
    false_names: tuple[str, ...] = ()

    @property
    def misleads(self) -> bool:
        return self.good and bool(abs(np.log(self.time_ratio)) > np.log(2))


def exact_time(matrix: Floats, source: list[int], sink: list[int]) -> float:
    """In frames, from the first state of the source. By symmetry, it is the same from any other."""
    waiting = np.setdiff1d(np.arange(len(matrix)), sink)
    times = np.linalg.solve(np.eye(len(waiting)) - matrix[np.ix_(waiting, waiting)], np.ones(len(waiting)))
    return float(times[np.searchsorted(waiting, source[0])])


def judged(seed: int, system: System, study: tw.Analysis) -> Outcome:
    truth, labels = system.truth, np.concatenate(study.microstates.dtrajs)
    frames_of = {name: np.isin(labels, study.macrostates[name]) for name in study.macrostates}
    frames_of = {name: frames for name, frames in frames_of.items() if frames.any()}
    check = NameCheck(system)
    false_names = tuple(
        name
        for name, inside in frames_of.items()
        if not check.is_true(name, inside, [frames for other, frames in frames_of.items() if other != name])
    )
    assert study.verdict is not None
    is_right_kind = (study.binding is None) == (truth.ligand is None)
    if truth.hidden is None or truth.matrix is None:
        return Outcome(seed, system.kind, is_right_kind, study.verdict.good, np.nan, tuple(frames_of), false_names)

    def purity(states: Array, hidden_states: list[int]) -> float:
        assert truth.hidden is not None
        return float(np.isin(truth.hidden[np.isin(labels, states)], hidden_states).mean())

    source, sink = truth.ends
    if not truth.is_directed and purity(study.flux.source, sink) > purity(study.flux.sink, sink):
        source, sink = sink, source
    has_right_ends = min(purity(study.flux.source, source), purity(study.flux.sink, sink)) >= PURITY
    time = (
        1 / study.flux.rate
        if study.binding is None or truth.ligand is None
        else 1 / (study.binding.k_on * system.molar)
    )
    ratio = time / (DT * exact_time(truth.matrix, source, sink))
    opens_right = is_right_kind and has_right_ends
    return Outcome(seed, system.kind, opens_right, study.verdict.good, ratio, tuple(frames_of), false_names)


@single_threaded
@silenced()
def outcome(seed: int) -> Outcome:
    system = System(seed)
    with tempfile.TemporaryDirectory() as folder:
        try:
            return judged(seed, system, tw.analyze(system.read(Path(folder))))
        except tw.InputError:
            return Outcome(seed, system.kind)


def outcomes(seeds: range) -> list[Outcome]:
    with multiprocessing.get_context("forkserver").Pool(n_threads()) as pool:
        return pool.map(outcome, seeds, chunksize=1)


def rows(found: list[Outcome]) -> list[Row]:
    names = [
        name in each.false_names for each in found for name in each.names if not (name.isupper() and len(name) < 3)
    ]
    return [
        share_row("the right kind of study, and the right ends", (each.opens_right for each in found), 0.9),
        share_row("systems with a false name", (bool(each.false_names) for each in found), 0.01, most=True),
        share_row("names that are false, letters aside", names, 0.01, most=True),
        share_row(
            "a good verdict with a time or k_on off by a factor of 2",
            (each.misleads for each in found),
            0.02,
            most=True,
        ),
        *(
            Row(
                f"{kind}: opens right",
                sum(each.opens_right for each in own),
                "",
                detail=f"of {len(own)}; {sum(each.good for each in own)} with a good verdict",
            )
            for kind in KINDS
            for own in [[each for each in found if each.kind == kind]]
        ),
    ]


def run() -> list[Row]:
    first = int(os.environ.get("BENCH_FIRST_SEED", "0"))
    return rows(outcomes(range(first, first + N_SYSTEMS)))
