"""The flux between consecutive frames, against a window-by-window sum, a model, the count and exact answers."""

import pickle

import numpy as np
import pytest

import tptwidgets as tw
from benchmarks.hidden_wells import jumps
from tests.cases import random_matrix, simulate, staying

#: From 0 to 3 by a brief 1 (two thirds) or a brief 2.
DIAMOND = staying([[0, 0.008, 0.004, 0], [0.2, 0, 0, 0.2], [0.2, 0, 0, 0.2], [0, 0.008, 0.004, 0]])


def shares(pathways):
    return {path.states: path.fraction for path in pathways}


def window_by_window(runs, populations, source, sink, window):
    """The rate and the duration, straight from their definitions."""
    n, ends = len(populations), (source, sink)
    windows = [run[start : start + window + 1] for run in runs for start in range(len(run) - window)]
    starts = np.bincount([each[0] for each in windows], minlength=n)
    weights = [populations[each[0]] / starts[each[0]] for each in windows]

    def stop(frames):
        return next((state for state in frames if state in ends), frames[-1])

    def committor(step, target):
        moves = np.zeros((n, n))
        for each, weight in zip(windows, weights, strict=True):
            moves[each[::step][0], stop(each[::step])] += weight
        system = np.eye(n) - moves / np.maximum(moves.sum(axis=1, keepdims=True), 1e-300)
        system[list(ends)] = np.eye(n)[list(ends)]
        return np.linalg.solve(system, np.eye(n)[target])

    forward, backward = committor(1, sink), committor(-1, source)
    leaving = reactive = waiting = 0
    for each, weight in zip(windows, weights, strict=True):
        for at in range(window):
            before = weight * backward[stop(each[at::-1])]
            flux = before * forward[stop(each[at + 1 :])]
            waiting, reactive, leaving = waiting + before, reactive + flux, leaving + flux * (each[at] == source)
    return leaving / waiting, reactive / leaving


@pytest.mark.parametrize("window", [1, 2, 5, 17])
def test_it_is_the_sum_over_all_windows(window):
    runs = [simulate(random_matrix(1, 6, reversible=False, density=1), length, length) for length in (3, 18, 150, 400)]
    msm = tw.MSM.estimate(runs, 2)
    fine = tw.frame_flux(msm, 0, 4, window)
    expected = window_by_window(runs, msm.stationary_distribution, 0, 4, window)
    assert (fine.rate, fine.duration) == pytest.approx(expected, rel=1e-7)
    net = fine.net_flux.toarray()
    assert (net.sum(axis=1) - net.sum(axis=0)) / fine.total_flux == pytest.approx([1, 0, 0, 0, -1, 0], abs=1e-9)


def test_a_window_of_one_frame_is_the_model_at_that_lag():
    msm = tw.MSM.estimate(simulate(random_matrix(2, 8, reversible=False), 3000, 0), 1, "nonreversible")
    fine, flux = tw.frame_flux(msm, [0, 1], 7, 1), msm.flux([0, 1], 7)
    assert (fine.rate, fine.duration) == pytest.approx((flux.rate, flux.duration), rel=1e-7)
    assert fine.gross_flux.toarray() == pytest.approx(flux.gross_flux.toarray(), rel=1e-6, abs=1e-12)
    events = {"a": [2, 3, 7], "b": [3, 4, 5, 7]}
    orders = (each.event_order(events, recrossings=True).outcomes("a", "b") for each in (fine, flux))
    assert next(orders) == pytest.approx(next(orders), abs=1e-6)


@pytest.mark.parametrize(("n_runs", "length"), [(1, 200_000), (2500, 80)])
def test_brief_routes_show_at_a_lag_that_skips_them(n_runs, length):
    """The short runs all start in the source."""
    rng = np.random.default_rng(0)
    runs = [simulate(DIAMOND, length, int(seed)) for seed in rng.integers(1e9, size=n_runs)]
    msm, exact = tw.MSM.estimate(runs, 25), tw.MSM(DIAMOND).flux(0, 3)
    fine = tw.frame_flux(msm, 0, 3)
    assert shares(msm.flux(0, 3).pathways(1))[0, 3] > 0.6
    assert shares(fine.pathways(1)) == pytest.approx({(0, 1, 3): 2 / 3, (0, 2, 3): 1 / 3}, abs=0.05)
    assert (fine.rate, fine.duration) == pytest.approx((exact.rate, exact.duration), rel=0.1)


def test_intervals_hold_the_truth():
    exact, hits, widths = tw.MSM(DIAMOND).flux(0, 3), [], []
    for seed in range(20):
        fine = tw.frame_flux(tw.MSM.estimate(simulate(DIAMOND, 20_000, seed), 5), 0, 3)
        samples, via_one = fine.bootstrap(60), fine.pathways(1).through(1)
        intervals = samples.rate(), samples.duration(), samples.pathway_shares(via_one)
        hits.append(
            [
                np.all(low <= true <= high)
                for (low, high), true in zip(intervals, (exact.rate, exact.duration, 2 / 3), strict=True)
            ]
        )
        widths.append(intervals[0].high / intervals[0].low)
    assert (np.sum(hits, axis=0) >= 16).all() and np.median(widths) < 2  # 60 transitions alone would give 1.7


def test_rules_apply_frame_by_frame_to_fuzzy_microstates_and_to_sets(folder):
    hidden = simulate(DIAMOND, 60_000, 0)
    places = np.array([[0, 0], [1, 1], [1, -1], [2, 0]])[hidden]
    data = tw.Trajectories([places + np.random.default_rng(0).normal(0, 0.08, places.shape)], dt=2, unit="ns")
    x, y = (data.observable(name) for name in data.feature_names)
    start, end = (x < 0.5).named("start"), (x > 1.5).named("end")
    msm, seen = tw.MSM.estimate(tw.FuzzyPartition.fit(data, 3), 10), tw.transitions(data, start, end)
    fine = tw.frame_flux(msm, start, end, "1 µs")
    assert fine.window == 500 and (fine.source.tolist(), fine.sink.tolist()) == (["start"], ["end"])
    assert (1 / fine.rate, fine.duration) == pytest.approx((seen.mean_time, seen.durations.mean()), rel=0.05)

    coarse = fine.coarse_grain(
        {"start": start, "up": ~start & ~end & (y > 0), "down": ~start & ~end & (y < 0), "end": end}
    )
    went_up = np.mean([hidden[last + 1] == 1 for _, last, _ in seen.pieces])
    assert shares(coarse.pathways(1))["start", "up", "end"] == pytest.approx(went_up, abs=0.03)
    assert (coarse.rate, coarse.duration) == (fine.rate, fine.duration)
    assert list(fine.coarse_grain({"all": msm.states}).states) == ["all", "start", "end"]
    for each in (fine, coarse):
        each.save("flux.tpt")
        for again in (tw.load("flux.tpt"), pickle.loads(pickle.dumps(each))):
            assert shares(again.pathways()) == shares(each.pathways())


def test_unassigned_frames_count_towards_the_duration():
    run = np.tile([0, 0, 0, -1, -1, 1, 1, 1, -1], 200)
    fine = tw.frame_flux(tw.MSM.estimate(run, 4), 0, 1, 90)
    assert (fine.duration, 1 / fine.rate) == pytest.approx((3, 5), rel=0.01)


def test_bad_input_is_named():
    msm = tw.MSM.estimate(simulate(DIAMOND, 5000, 0), 2)
    values = tw.Observable([np.arange(5000.0)], "time")
    for arguments, said in [
        ((tw.datasets.folding(), "U", "abc"), "trajectories"),
        ((msm, 0, 3, 5000), "window of 5,000 frames is too long"),
        ((msm, 0, 3, "2 ns"), "window is '2 ns'"),
        ((msm, 0, [0, 3]), "overlap"),
        ((msm, values < -1, 3), "No frame is in the source"),
        ((msm, 0, 9), "unknown"),
    ]:
        with pytest.raises(tw.InputError, match=said):
            tw.frame_flux(*arguments)


def test_runs_that_were_stopped_on_arriving_in_either_end():
    matrix = staying([[0, 0.005, 0.005, 0], [0.15, 0, 0, 0.15], [0.02, 0, 0, 0.02], [0, 0.005, 0.005, 0]])
    whole = jumps(matrix, np.repeat([0, 3], 300), 4000, np.random.default_rng(0))
    runs = [run[: 1 + np.argmax(run == 3 - run[0])] for run in whole]
    seen = tw.transitions(runs, 0, 3)
    # A longer lag misses the last steps of such runs, so its populations would weight the windows wrongly.
    fine = tw.frame_flux(tw.MSM.estimate(runs, lag=1), 0, 3)
    assert seen.n == 300 and seen.n_firm > 0.95 * seen.n
    assert fine.duration == pytest.approx(1 + (1 / 0.3 + 1 / 0.04) / 2, rel=0.15)
    assert fine.pathways(1).through(2).covered == pytest.approx(0.5, abs=0.08)
