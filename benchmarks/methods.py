"""The other methods, on `protein` and on triserine's structures."""

from __future__ import annotations

import time
import warnings
from typing import Any
from unittest import mock

import mdtraj

import tptwidgets as tw

from .report import Row
from .timing import apart, timed
from .workloads import workload

_SAMPLING_LIMIT = 120


def _their_sampling() -> float:
    from deeptime.markov import TransitionCountEstimator
    from deeptime.markov.msm import BayesianMSM

    warnings.simplefilter("ignore")
    runs, lag, _, _ = workload("protein")
    counts = TransitionCountEstimator(lag, "sliding").fit_fetch(runs).submodel_largest().count_matrix / lag
    return timed(lambda _: BayesianMSM(100).fit_from_counts(counts))[0]


def _clustering() -> Row:
    structures = tw.datasets.triserine().structures
    assert structures is not None
    frames = structures.load([(run, frame) for run in range(4) for frame in range(0, 12_500, 5)])
    data, rmsd, inside = tw.Trajectories(structures=[frames] * 5), mdtraj.rmsd, [0.0]

    def watched(*arguments: Any, **options: Any) -> Any:
        start = time.perf_counter()
        result = rmsd(*arguments, **options)
        inside[0] += time.perf_counter() - start
        return result

    with mock.patch.object(mdtraj, "rmsd", watched):
        seconds, _ = timed(lambda _: tw.cluster(data, 200))
    detail = f"50,000 frames, 200 clusters: {seconds:.2f} s, of which {inside[0]:.2f} s in MDTraj"
    return Row("hybrid RMSD clustering over its distance calls alone", seconds / inside[0], "", 1.2, detail)


def run() -> list[Row]:
    runs, lag, source, sink = workload("protein")

    def model() -> tw.MSM:
        return tw.MSM.estimate(runs, lag)

    tw.hierarchy(tw.datasets.nine_states(), "bace")
    flux, macro = model().flux(source, sink), tw.lump(model(), 15)
    flux.pathways(0.01)
    seconds, paths = timed(lambda _: flux.pathways(0.9, 100_000), repeats=3)
    sampling = timed(lambda msm: list(msm.sample(100)), model)[0]
    theirs = apart(_their_sampling, limit=_SAMPLING_LIMIT)
    other = f"more than {_SAMPLING_LIMIT}" if theirs is None else f"{theirs:.0f}"
    return [
        Row("90% of the microstate flux", seconds, "s", 2, f"{len(paths):,} pathways"),
        Row("a full BACE hierarchy", timed(lambda msm: tw.hierarchy(msm, "bace").suggested_levels, model)[0], "s", 10),
        Row(
            "all barriers between 15 macrostates",
            timed(lambda msm: tw.barriers(msm, macro), lambda: tw.MSM.estimate(runs, lag, dt=1), 3)[0],
            "s",
            2,
        ),
        Row(
            "100 posterior samples against deeptime",
            (theirs or _SAMPLING_LIMIT) / sampling,
            "×",
            1,
            f"{sampling:.1f} s against {other} s",
        ),
        _clustering(),
    ]
