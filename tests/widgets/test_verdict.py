"""The first number, and whether to believe it."""

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

import tptwidgets as tw
from benchmarks import verdicts
from benchmarks.hidden_wells import jumps
from tests.markov.test_counted import double_well


@pytest.mark.parametrize("seed", range(8))
def test_a_slice_of_the_study(seed):
    outcome = verdicts.outcome(seed)
    assert not outcome.misleads
    assert outcome.good or seed != 0
    assert outcome.covered in (None, (True, True))


@pytest.mark.parametrize("window", [1, 9])
def test_the_model_s_time_is_the_counted_one(ww, window):
    features = [uniform_filter1d(run, window, axis=0) for run in tw.featurize(ww).features]
    app = tw.explore(features, dt=200)
    assert 1 / 1.5 < app.flux.rate * app.transitions.mean_time < 1.5 and app.verdict.good


@pytest.fixture(scope="module")
def diffusing():
    return list(jumps(double_well(), np.array([5, 24]), 100_000, np.random.default_rng(0)))


def test_suggested_ends_shrink_to_cores_and_given_ones_stay_whole(diffusing, folder):
    app = tw.explore(diffusing, n_macrostates=2, core=0.5)
    assert set(app.flux.source) < set(app.macrostates[app.source[0]]) and app.macro_flux.states.tolist() == list(
        app.macrostates
    )
    exec(
        app.to_code().replace("arrays = ...", "").replace("states = ...", ""),
        scope := {"arrays": diffusing, "states": diffusing},
    )
    app.save("work.tpt")
    assert scope["flux"].rate == tw.load("work.tpt").flux.rate == app.flux.rate
    whole = tw.explore(diffusing, n_macrostates=2, source="A", sink="B")
    assert whole.core == 1 and whole.flux.source.tolist() == whole.macrostates["A"].tolist()


def test_ends_that_touch_are_caught_and_the_advice_mends_it(diffusing):
    app = tw.explore(diffusing, lag=1, n_macrostates=2, source="A", sink="B")
    assert not app.verdict.good and "ends touch" in app.verdict
    app.try_advice()
    assert app.core < 1 and app.verdict.good
    app._background.join()
    assert app._verdict["text"] == app.verdict


def test_too_short_a_lag_is_caught(triserine):
    app = tw.explore(triserine, lag=1)
    assert "faster than the trajectories" in app.verdict and app.verdict.settings == {"lag": 10}


def test_noise_does_not_end_the_search_for_a_lag_in_silence():
    rng = np.random.default_rng(0)
    app = tw.explore(
        [
            rng.normal(run, 0.4)[:, None]
            for run in jumps(np.array([[0.998, 0.002], [0.002, 0.998]]), np.arange(10) % 2, 20_000, rng)
        ]
    )
    assert app.lag > 1 and not app.verdict.good and "No lag time was found" in " ".join(app.notices)


def test_few_transitions_get_one_digit():
    app = tw.explore([[0] * 137 + [1] * 3 + [2] * 90 + [1] + [0] * 50] * 2, lag=1, source=0, sink=2)
    shown = {each["name"]: each["value"] for each in app._readouts}
    assert (shown["mean time"], shown["2 transitions seen,"]) == ("about 400 steps", "200 steps each")
    assert "Only 2 transitions" in app.verdict
    assert tw.explore(tw.datasets.folding()).verdict is None


def test_spikes_of_noise_are_not_taken_for_transitions():
    (run,) = jumps(np.array([[0.999, 0.001], [0.001, 0.999]]), np.array([0]), 60_000, np.random.default_rng(0))
    assert tw.explore([run], lag=1, source=0, sink=1).verdict.good
    run[::900] = 1 - run[::900]
    assert "only graze an end" in tw.explore([run], lag=1, source=0, sink=1).verdict
