"""Runs that arrive somewhere and never come back."""

import pickle

import numpy as np
import pytest

import tptwidgets as tw
from benchmarks import routes
from benchmarks.hidden_wells import jumps
from tests.cases import staying

#: From 0 to 3, by 1 (three quarters) or 2. The mean time is 1/0.008 + 10.
FORK = staying([[0, 0.006, 0.002, 0], [0, 0, 0, 0.1], [0, 0, 0, 0.1], [0, 0, 0, 0]])


def runs_of(matrix, n_runs, length, seed=0):
    return list(jumps(matrix, np.zeros(n_runs, int), length, np.random.default_rng(seed)))


def stopped(runs, final):
    return [run[: 1 + np.argmax(run == final)] if run[-1] == final else run for run in runs]


@pytest.mark.parametrize("lag", [1, 5])
@pytest.mark.parametrize("stop", [False, True])
def test_the_time_is_the_mean_of_the_runs_own(stop, lag):
    runs = runs_of(FORK, 300, 3000)
    arrivals = [np.argmax(run == 3) for run in runs]
    study = tw.analyze(stopped(runs, 3) if stop else runs, lag=lag)
    assert (study.settings.estimator, study.source, study.sink) == ("one-way", ["0"], ["3"]) and study.verdict.good
    assert 1 / study.flux.rate == pytest.approx(np.mean(arrivals), rel=1e-6 if lag == 1 else 0.05)
    fine = tw.frame_flux(study.msm, 0, 3)
    assert (1 / fine.rate, study.duration) == pytest.approx(
        (np.mean(arrivals), study.transitions.durations.mean()), rel=0.05
    )
    assert (study.pathways[0].states, study.verdict.routes.good) == (("0", "1", "3"), True)
    assert study.pathways[0].fraction == pytest.approx(np.mean([1 in run for run in runs]), abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_a_slice_of_the_study(seed):
    assert routes.holds_exact_time(seed)


def test_a_return_of_a_frame_or_two_is_none():
    runs = runs_of(FORK, 100, 600)
    clean = tw.analyze(runs, lag=1)
    for run in runs[::3]:
        if run[540] == 3:
            run[550:552] = 0
    faked = tw.analyze(runs, lag=1)
    assert (faked.transitions.n_back, faked.flux.rate) == (0, pytest.approx(clean.flux.rate))
    for run in runs[::3]:
        run[550:] = 0
    assert tw.analyze(runs, lag=1).settings.estimator == "reversible"


def test_a_run_that_is_lost_elsewhere_stops_counting():
    matrix = staying([[0, 0.006, 0.002], [0, 0, 0], [0, 0, 0]])
    runs = runs_of(matrix, 400, 2000)
    both, rare = tw.analyze(runs, lag=1), tw.analyze(runs, lag=1, sink=2)
    waited, n_rare = sum((run == 0).sum() for run in runs), sum(run[-1] == 2 for run in runs)
    assert sorted(both.sink) == ["1", "2"] and both.flux.rate == pytest.approx(400 / waited)
    assert (rare.flux.rate, 1 / rare.transitions.mean_time) == pytest.approx([n_rare / waited] * 2)
    assert rare.verdict.good and rare.msm.mfpt(0, 2) == np.inf
    assert tw.frame_flux(rare.msm, 0, 2).rate == pytest.approx(n_rare / waited, rel=0.05)


def test_bleaching_ends_the_observation_and_can_be_the_sink():
    hidden = runs_of(staying([[0, 0.03, 0.006], [0.03, 0, 0.006], [0, 0, 0]]), 150, 400)
    rng = np.random.default_rng(0)
    traces = [np.array([0.35, 0.75, 0])[run] + rng.normal(0, 0.05, 400) for run in hidden]
    study = tw.analyze(traces)
    assert 1 / study.flux.rate == pytest.approx(1 / 0.03, rel=0.15) and study.verdict.good
    signal = study.data.observable(study.data.feature_names[0])
    bleaching = study.with_settings(sink=signal < 0.15)
    assert 1 / bleaching.flux.rate == pytest.approx(1 / 0.006, rel=0.2) and bleaching.transitions.n_back == 0


def test_a_start_that_never_returns_is_not_the_subject():
    matrix = staying([[0, 0.2, 0], [0, 0, 0.005], [0, 0.005, 0]])
    study = tw.analyze(runs_of(matrix, 40, 2000))
    assert study.settings.estimator == "reversible" and sorted(study.source + study.sink) == ["1", "2"]


def test_a_sink_that_few_runs_reach_opens_when_it_is_asked_for():
    runs = runs_of(staying([[0, 0.02, 0], [0.02, 0, 2e-4], [0, 0, 0]]), 40, 500)
    n = sum(run[-1] == 2 for run in runs)
    assert 0 < n < 5 and tw.analyze(runs).settings.estimator == "reversible"
    study = tw.analyze(runs, source=0, sink=2)
    assert study.transitions.n == n and not study.verdict.good


def test_what_needs_a_way_back_is_absent_with_the_reason(folder):
    app = tw.explore(runs_of(FORK, 100, 600), dt=1, unit="ns", error_bars=True)
    assert any("no equilibrium populations" in notice for notice in app.notices)
    for tab in app._screen.tabs:
        app.tab = tab
        app._scheduler.join()
        assert app._status["error"] is None
    assert "Population" not in dict(app._state["facts"])
    for refused, said in [
        (lambda: app.figure("barriers"), "go one way"),
        (lambda: app.msm.flux(3, 0), "No run comes back"),
        (lambda: tw.correlation_test(app.msm), "go one way"),
        (lambda: tw.MSM.estimate([0, 1] * 50, 1, "one-way"), "don't go one way"),
    ]:
        with pytest.raises(tw.InputError, match=said):
            refused()
    app.save("work.tpt")
    app.msm.save("model.tpt")
    for flux in (
        tw.load("work.tpt").flux,
        tw.load("model.tpt").flux(0, 3),
        pickle.loads(pickle.dumps(app.analysis)).flux,
    ):
        assert flux.rate == pytest.approx(app.flux.rate)
    app.swap()
    assert "No run comes back" in app._status["error"]


def diffusing_until_arrival(seed, n_runs=80, length=4000):
    """Over the barrier of a double well, and stopped on the far side. Some runs climb past the top and turn back."""
    rng = np.random.default_rng(seed)
    x = np.full((length, n_runs), -1.0)
    for frame in range(1, length):
        x[frame] = x[frame - 1] - 0.16 * x[frame - 1] * (x[frame - 1] ** 2 - 1) + 0.14 * rng.standard_normal(n_runs)
    return [run[: 1 + np.argmax(run > 0.9), None] if run.max() > 0.9 else run[:, None] for run in x.T]


@pytest.mark.parametrize("seed", [11, 12, 13])
def test_runs_that_diffuse_until_they_are_stopped_open_forwards(seed):
    runs = diffusing_until_arrival(seed)
    wait = sum(map(len, runs)) / sum(run[-1, 0] > 0.9 for run in runs)
    study = tw.analyze(runs)
    assert study.settings.estimator == "one-way"
    assert 1 / study.flux.rate == pytest.approx(wait, rel=0.05)


def test_runs_of_many_lengths_at_equilibrium_were_not_stopped():
    matrix = staying([[0, 0.002, 0], [0.02, 0, 0.02], [0, 0.05, 0]])
    lengths = np.random.default_rng(0).integers(500, 3000, 40)
    runs = [run[:length] for run, length in zip(runs_of(matrix, 40, 3000), lengths, strict=True)]
    assert tw.analyze(runs).settings.estimator == "reversible"


def test_an_odd_last_frame_is_no_arrival():
    runs = runs_of(staying([[0, 0.02, 0], [0.02, 0, 0.01], [0, 0.01, 0]]), 5, 5000)
    for run in runs[:3]:
        run[-1] = 3
    assert tw.analyze(runs).settings.estimator == "reversible"


@pytest.mark.parametrize("hidden", ["the first frame in the sink", "the intermediates"])
def test_an_arrival_is_seen_across_unassigned_frames(hidden):
    runs = runs_of(FORK, 200, 3000)
    for run in runs:
        run[np.isin(run, [1, 2]) if hidden == "the intermediates" else np.argmax(run == 3)] = -1
    study = tw.analyze(runs, lag=1)
    arrivals = np.array([np.argmax(run == 3) for run in runs])
    assert (study.source, study.sink) == (["0"], ["3"])
    assert 1 / study.flux.rate == pytest.approx(arrivals.mean())
    assert study.duration == pytest.approx(np.mean(arrivals - [np.flatnonzero(run == 0)[-1] for run in runs]))


def test_the_verdict_says_how_many_runs_end_elsewhere():
    runs = runs_of(staying([[0, 0.003, 0.007], [0, 0, 0], [0, 0, 0]]), 300, 3000)
    waits = [np.argmax(run == 1) for run in runs if run[-1] == 1]
    text = str(tw.analyze(runs, source=0, sink=1).verdict)
    assert f"Of 300 runs that ended, {len(waits)} reached the sink, after {np.mean(waits):.3g} steps" in text


def test_between_frames_the_sink_holds_none_of_the_wait():
    study = tw.analyze(runs_of(FORK, 200, 3000), lag=20)
    fine = tw.frame_flux(study.msm, 0, 3)
    assert fine.populations == pytest.approx(np.array([125, 7.5, 2.5, 1]) / 136, abs=0.02)
    assert fine.total_flux == pytest.approx(fine.rate, rel=0.02)


@pytest.mark.parametrize("length", [40, 100])
def test_a_slow_intermediate_in_which_short_runs_end_is_not_final(length):
    matrix = staying([[0, 0.01, 0.01, 0], [0, 0, 0, 0.3], [0, 0, 0, 0.005], [0, 0, 0, 0]])
    runs = np.array(runs_of(matrix, 400, length))
    counts = np.zeros((4, 4))
    np.add.at(counts, (runs[:, :-1], runs[:, 1:]), 1)
    by_hand = np.linalg.solve(np.eye(3) - (counts / counts.sum(axis=1, keepdims=True))[:3, :3], np.ones(3))[0]
    study = tw.analyze(list(runs), lag=1)
    assert study.sink == ["3"] and 1 / study.flux.rate == pytest.approx(by_hand, rel=1e-4)


def test_runs_that_were_stopped_in_two_places_all_arrive():
    """One of the two is also where some runs pass by, so it is not a state that is never left."""
    runs = stopped(runs_of(FORK, 100, 3000), 3)
    for run in runs[::4]:
        run[-1] = 4
    for run in runs[1:40:4]:
        run[5:9] = 4
    study = tw.analyze(runs, lag=1)
    assert sorted(study.flux.sink.tolist()) == [3, 4] and study.transitions.n == 100
