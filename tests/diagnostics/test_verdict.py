"""The verdict on generated runs whose truth is known."""

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

import tptwidgets as tw
from benchmarks import verdicts
from benchmarks.hidden_wells import jumps
from tests.markov.test_counted import double_well


def codes(study):
    return [finding.code for finding in study.verdict.findings]


@pytest.mark.parametrize("seed", range(8))
def test_a_slice_of_the_study(seed):
    outcome = verdicts.outcome(seed)
    assert not outcome.misleads
    assert outcome.good or seed != 0
    assert outcome.covered in (None, (True, True))


@pytest.mark.parametrize("window", [1, 9])
def test_the_model_s_time_is_the_counted_one(ww, window):
    features = [uniform_filter1d(run, window, axis=0) for run in tw.featurize(ww).features]
    study = tw.analyze(features, dt=200)
    assert 1 / 1.5 < study.flux.rate * study.transitions.mean_time < 1.5 and study.verdict.good


@pytest.fixture(scope="module")
def diffusing():
    return list(jumps(double_well(), np.array([5, 24]), 100_000, np.random.default_rng(0)))


def test_suggested_ends_shrink_to_cores_and_given_ones_stay_whole(diffusing, folder):
    study = tw.analyze(diffusing, n_macrostates=2, core=0.5)
    assert set(study.flux.source) < set(
        study.macrostates[study.source[0]]
    ) and study.macro_flux.states.tolist() == list(study.macrostates)
    exec(
        study.to_code().replace("arrays = ...", "").replace("states = ...", ""),
        scope := {"arrays": diffusing, "states": diffusing},
    )
    study.save("work.tpt")
    assert scope["flux"].rate == tw.load("work.tpt").flux.rate == study.flux.rate
    whole = tw.analyze(diffusing, n_macrostates=2, source="A", sink="B")
    assert whole.settings.core == 1 and whole.flux.source.tolist() == whole.macrostates["A"].tolist()


def test_ends_that_touch_are_caught_and_the_advice_mends_it(diffusing):
    study = tw.analyze(diffusing, lag=1, n_macrostates=2, source="A", sink="B")
    assert "ends_touch" in codes(study)
    study = study.with_settings(**study.verdict.settings)
    assert study.settings.core < 1 and study.verdict.good


def test_too_short_a_lag_is_caught(triserine):
    assert tw.analyze(triserine).verdict.good
    study = tw.analyze(triserine, lag=1)
    assert codes(study)[0] == "model_too_fast" and study.verdict.settings == {"lag": 10}


def test_noise_does_not_end_the_search_for_a_lag_in_silence():
    rng = np.random.default_rng(0)
    study = tw.analyze(
        [
            rng.normal(run, 0.4)[:, None]
            for run in jumps(np.array([[0.998, 0.002], [0.002, 0.998]]), np.arange(10) % 2, 20_000, rng)
        ]
    )
    assert study.settings.lag > 1 and not study.verdict.good and "No lag time was found" in " ".join(study.notices)


def test_few_transitions_get_one_digit():
    runs = [[0] * 137 + [1] * 3 + [2] * 90 + [1] + [0] * 50] * 2
    study = tw.analyze(runs, lag=1, source=0, sink=2)
    few = study.verdict.findings[0]
    assert (few.code, few.value) == ("few_transitions", 2) and "mean time: about 400 steps" in repr(study)
    timed = tw.analyze(runs, lag=1, source=0, sink=2, dt=1, unit="ns")
    assert "free energies could be far off" in timed.figure("barriers").caption
    assert f"do not bear this model out. {few.text}" in study.methods()
    assert tw.analyze(tw.datasets.folding()).verdict is None


def test_spikes_of_noise_are_not_taken_for_transitions():
    (run,) = jumps(np.array([[0.999, 0.001], [0.001, 0.999]]), np.array([0]), 60_000, np.random.default_rng(0))
    assert tw.analyze([run], lag=1, source=0, sink=1).verdict.good
    run[::900] = 1 - run[::900]
    assert "noisy_ends" in codes(tw.analyze([run], lag=1, source=0, sink=1))


def test_spikes_do_not_make_few_transitions_enough():
    """Each wait of 900 frames has one spike, or none: 15 transitions, of which 9 are real."""
    waits = [[0] * 450 + [1] * (at < 6) + [0] * 450 + [1] * 900 for at in range(9)]
    study = tw.analyze([np.concatenate([*waits, [0] * 10]).astype(int)], lag=1, source=0, sink=1)
    assert study.transitions.n == 15
    assert (codes(study)[0], study.verdict.findings[0].value) == ("few_firm_transitions", 9)


def test_a_model_that_sees_through_the_noise_is_believed():
    """The ends flicker for a frame just before 80% of the real transitions, which come every 400 frames."""
    rng, run = np.random.default_rng(0), []
    for at in range(300):
        run += [0] * rng.geometric(1 / 400) + [1, 0] * (at % 5 > 0) + [1] * rng.geometric(1 / 400)
    study = tw.analyze([run], lag=20, source=0, sink=1)
    assert 1 / study.flux.rate == pytest.approx(400, rel=0.15) and study.transitions.mean_time < 260
    assert study.verdict.good and "allowing for noise at the ends" in study.verdict


@pytest.mark.parametrize("flips", [0.02, 0.1])
def test_advice_on_flickering_labels_never_leads_back(flips):
    rng = np.random.default_rng(2)
    study, lags = (
        tw.analyze(np.cumsum(rng.random(10_000) < 0.01) % 2 ^ (rng.random(10_000) < flips), source=0, sink=1),
        [],
    )
    while study.verdict.settings and len(lags) < 8:
        lags.append(study.settings.lag)
        study = study.with_settings(**study.verdict.settings)
    assert [*lags, study.settings.lag] == sorted(
        {*lags, study.settings.lag}
    ) and "noise" in study.verdict + study.verdict.advice


def test_runs_that_never_arrive_make_the_time_a_lower_bound():
    """State 2 is a trap that looks like state 0. The exact time from 0 to 1 is 367 frames."""
    matrix, rng = np.array([[0.96, 0.03, 0.01], [0.01, 0.99, 0], [0.001, 0, 0.999]]), np.random.default_rng(0)
    study = tw.analyze(list((jumps(matrix, np.zeros(200, int), 300, rng) == 1) * 1), source=0, sink=1)
    assert 1 / study.flux.rate < 150 and "stuck_runs" in codes(study)


def test_one_way_transitions_into_the_model_are_counted():
    matrix, rng = np.array([[0.99, 0.01, 0], [0, 0.9, 0.1], [0, 0.1, 0.9]]), np.random.default_rng(0)
    runs = jumps(matrix, np.zeros(60, int), 300, rng)
    study = tw.analyze(list(runs), estimator="reversible")
    assert codes(study)[0] == "low_coverage"
    assert f"never go back ({(runs[:, -1] > 0).sum()} transitions seen" in study.verdict
    with pytest.raises(tw.InputError, match="were trimmed"):
        study.msm.select(tw.Observable(list(runs), "x") < 0.5)


def test_a_slow_feature_is_found_among_louder_noise():
    rng = np.random.default_rng(0)
    wells = jumps(np.array([[0.995, 0.005], [0.005, 0.995]]), np.arange(10) % 2, 2000, rng)
    study = tw.analyze(
        [np.column_stack([run + 0.1 * rng.normal(size=2000), 2 * rng.normal(size=(2000, 4))]) for run in wells]
    )
    assert 1 / study.flux.rate == pytest.approx(200, rel=0.35) and study.verdict.good


def test_a_driven_ring_is_said_to_break_detailed_balance():
    ring = 0.98 * np.eye(3) + 0.02 * np.roll(np.eye(3), 1, axis=1)
    study = tw.analyze(list(jumps(ring, np.zeros(1, int), 40_000, np.random.default_rng(0))), source=0, sink=2)
    assert codes(study)[0] == "detailed_balance"
    study = study.with_settings(**study.verdict.settings)
    assert study.verdict.good and study.pathways[0].states == ("0", "1", "2")


def test_two_plain_wells_get_no_intermediate():
    rng = np.random.default_rng(0)
    wells = jumps(np.array([[0.995, 0.005], [0.005, 0.995]]), np.zeros(1, int), 30_000, rng)
    assert len(tw.analyze(wells[0] + 0.1 * rng.normal(size=30_000)).macrostates) == 2


def test_advice_on_noisy_ends_leads_to_cores_and_not_back_and_forth():
    rng = np.random.default_rng(0)
    signal = (rng.random(200_000) < 1 / 500).cumsum() % 2 + rng.normal(0, 0.3, 200_000)
    study = tw.analyze(signal, partition="kmeans", n_microstates=20, lag=1, n_macrostates=2, core=1)
    for _ in range(4):
        if not study.verdict.good:
            study = study.with_settings(**study.verdict.settings)
    assert study.verdict.good and 1 / study.flux.rate == pytest.approx(500, rel=0.3)


def test_microstates_that_meet_a_rule_only_on_average_are_caught():
    halves = np.random.default_rng(1).random(60_000)
    states = jumps(np.array([[0.99, 0.01], [0.01, 0.99]]), np.zeros(1, int), 60_000, np.random.default_rng(0))[0]
    deep = tw.Observable(states * np.where(halves[np.cumsum(np.diff(states, prepend=0) != 0)] < 0.4, 3.0, 1.0), "depth")
    assert "loose_rules" in codes(tw.analyze(states, source=deep < 0.5, sink=deep > 1.5))
    assert tw.analyze(states, source=deep < 0.5, sink=deep > 0.5).verdict.good


@pytest.mark.filterwarnings("ignore::tptwidgets.errors.DataWarning")
@pytest.mark.parametrize(("height", "expected"), [(0, []), (6, ["biased_runs"])])
def test_runs_that_are_known_to_be_biased_get_no_good_verdict(folder, height, expected):
    rng = np.random.default_rng(0)
    (wells,) = jumps(np.array([[0.99, 0.01], [0.01, 0.99]]), np.zeros(1, int), 20_000, rng)
    x = 2 * wells - 1 + 0.15 * rng.normal(size=20_000)
    table = np.column_stack([np.arange(20_000), x, -height * (x**2 - 1) ** 2])
    np.savetxt("COLVAR", table, header="! FIELDS time d opes.bias", comments="#")
    study = tw.analyze(tw.read("COLVAR"))
    study.save("work.tpt")
    assert codes(study) == codes(tw.load("work.tpt")) == codes(tw.analyze(study.msm)) == expected
    assert ("opes.bias" in study.methods()) == bool(expected)
