"""Inputs on which numbers, tests or intervals were once confidently wrong."""

import numpy as np
import pytest
from deeptime.markov.msm import MaximumLikelihoodMSM
from numpy.testing import assert_allclose

import tptwidgets as tw
from benchmarks.hidden_wells import jumps

THREE_WELLS = [[0, 0.002, 0], [0.001, 0, 0.002], [0, 0.0002, 0]]


def filled(rates):
    return np.array(rates) + np.diag(1 - np.sum(rates, axis=1))


def runs_of(rates, starts, length, seed=0):
    return list(jumps(filled(rates), np.array(starts), length, np.random.default_rng(seed)))


def noisy(runs, spread=0.1):
    rng = np.random.default_rng(1)
    return [rng.normal(run, spread)[:, None] for run in runs]


def test_short_seeded_runs_are_not_symmetrized():
    app = tw.explore(noisy(runs_of(THREE_WELLS, np.arange(900) % 3, 200)))
    msm, wells = app.msm, app.microstates.centers[app.msm.states, 0].round()
    assert msm.stationary_distribution[wells == 2].sum() == pytest.approx(20 / 23, abs=0.1)
    assert 10_000 < 1 / msm.flux(msm.states[wells == 2], msm.states[wells == 0]).rate < 25_000


def test_corrected_timescales_follow_the_estimator():
    msm = tw.MSM.estimate(tw.FuzzyPartition.fit(noisy(runs_of(THREE_WELLS, [0] * 400, 400))), 1)
    assert msm.corrected_timescales(1)[0] == pytest.approx(tw.MSM(filled(THREE_WELLS)).timescales(1)[0], rel=0.3)


@pytest.mark.parametrize(
    ("rate", "starts", "said"), [(0, [0, 1] * 2, "No frame goes between"), (0.002, [0] * 40, "never")]
)
def test_overlap_joins_nothing(rate, starts, said):
    app = tw.explore(noisy(runs_of([[0, rate], [0, 0]], starts, 2000)), estimator="reversible")
    assert np.ptp(app.microstates.centers[app.msm.states]) < 0.9
    assert said in " ".join(app.notices) and not app.verdict.good


def test_stray_frames_join_nothing():
    rng = np.random.default_rng(0)
    runs = [np.repeat(rng.permutation([0.0, 2.0]), 50) + rng.normal(0, 0.15, 100) for _ in range(30)]
    apart = [4 + rng.normal(0, 0.15, 100) for _ in range(12)]
    for run in runs[:3]:
        run[70] = 4
    assert tw.MSM.estimate(tw.FuzzyPartition.fit(runs + apart, 6), 1).coverage == pytest.approx(30 / 42, abs=0.01)
    assert "never stay" in " ".join(tw.explore(tw.FuzzyPartition.fit(runs + apart[:4], 6), lag=1).verdict.problems)
    runs[0][70:80] = 4
    assert tw.MSM.estimate(tw.FuzzyPartition.fit(runs + apart, 6), 1).coverage == 1


def test_runs_that_meet_only_in_a_rare_state_are_joined():
    runs = [np.repeat([end, 2, end], [200, 6, 200]) for end in (0, 4) for _ in range(5)]
    assert tw.MSM.estimate(tw.FuzzyPartition.fit(noisy(runs), 3), 1).coverage == 1


def test_triserine_says_which_state_is_never_left(partition):
    msm = tw.MSM.estimate(partition, 10, "symmetrized")
    assert msm.n_states == 25 and "never leave" in msm.notices[0]


def test_error_bars_on_barely_connected_data():
    rng = np.random.default_rng(0)
    app = tw.explore([centre + rng.normal(0, 0.4, (n, 2)) for n, centre in ((6000, 0), (3000, 2.5))])
    assert np.isfinite([*app.msm.sample(20).rate(app.flux.source, app.flux.sink)]).all()


def test_chapman_kolmogorov_sees_a_wrong_rare_escape():
    rates = [[0, 0.0002, 0, 0], [0.05, 0, 0.5, 0], [0, 0.5, 0, 0.05], [0, 0, 0.0002, 0]]
    starts = np.random.default_rng(1).choice(4, 10_000, p=tw.MSM(filled(rates)).stationary_distribution)
    test = tw.chapman_kolmogorov(tw.MSM.estimate([run // 2 for run in runs_of(rates, starts, 100)], 3))
    assert test.verdict.startswith("Fails") and np.abs(test.predicted - test.estimated).max() < 0.02


def test_no_test_vouches_for_what_it_could_not_see():
    msm = tw.MSM.estimate(runs_of([[0, 0.1], [0.1, 0]], [0] * 100, 50), 1)
    assert "up to 2 steps" in tw.chapman_kolmogorov(msm, multiples=[2, 1000]).verdict
    test = tw.chapman_kolmogorov(tw.MSM.estimate([0, 0, 0, 1, 1, 1, 0, 0, 1, 1], 1))
    assert not test.passed and test.verdict.startswith("Inconclusive")


def test_the_correlation_test_sees_what_the_microstates_miss():
    slow, fast = (runs_of([[0, rate], [rate, 0]], [0], 100_000, seed)[0] for seed, rate in enumerate((0.002, 0.1)))
    raw = slow - slow.mean()
    test = tw.correlation_test(tw.MSM.estimate(fast, 1), tw.Observable(slow, "hidden"))
    assert not test.passed and test.estimated[-1] == pytest.approx(raw[5:] @ raw[:-5] / (raw @ raw), abs=0.01)


def test_intervals_for_timescales_cover_at_a_long_lag():
    energies, apart = (
        2.5 * (np.linspace(-1.5, 1.5, 100) ** 2 - 1) ** 2,
        np.abs(np.subtract.outer(*[np.arange(100)] * 2)),
    )
    matrix = filled(((apart > 0) & (apart <= 8)) * np.minimum(1, np.exp(energies[:, None] - energies)) / 17)
    rng, edges, runs = np.random.default_rng(4), np.cumsum(matrix, axis=1), np.full((20_000, 10), 17)
    for at in range(1, len(runs)):
        runs[at] = (rng.random((10, 1)) > edges[runs[at - 1], :-1]).sum(axis=1)
    intervals = (tw.MSM.estimate(run, 100).sample(40).timescales(1) for run in runs.T)
    assert sum(low[0] <= tw.MSM(matrix).timescales(1)[0] <= high[0] for low, high in intervals) >= 8


def test_fixed_populations_are_noticed():
    (run,) = runs_of([[0, 0.1, 0], [0.1, 0, 0.1], [0, 0.1, 0]], [0], 5000)
    theirs = MaximumLikelihoodMSM(stationary_distribution_constraint=np.array([0.1, 0.2, 0.7])).fit_fetch(
        run, lagtime=1
    )
    assert "fixed populations" in tw.MSM.from_deeptime(theirs).sample(3).notices[0]


@pytest.mark.parametrize("size", [11, 25])
def test_the_flux_through_a_set_is_the_chance_of_visiting_it(size):
    model = tw.datasets.two_channels(size=size)
    flux = model.flux(*list(model.sets.values())[:2])
    groups = np.random.default_rng(0).integers(0, 40, model.n_states)
    coarse = flux.coarse_grain({at: model.states[groups == at] for at in np.unique(groups).tolist()})
    net = flux.net_flux.toarray()
    leaving, of_state = net.sum(axis=1), coarse.finest()[1]
    walk, start = net / np.where(leaving > 0, leaving, 1)[:, None], np.isin(flux.states, flux.source) * leaving
    inside = of_state == np.arange(len(coarse.states))[:, None]
    exact = [start @ np.linalg.solve(np.eye(len(net)) - walk * ~own[:, None], 1.0 * own) for own in inside]
    assert_allclose([row[-1] for row in coarse.table().rows], np.array(exact) / flux.total_flux, atol=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_exact_milestoning_gives_the_process_s_own_flux_and_time(seed):
    rng = np.random.default_rng(seed)
    links = np.triu(10 ** rng.uniform(-3, 0, (5, 5)) * ((rng.random((5, 5)) < 0.6) | np.eye(5, k=1, dtype=bool)), 1)
    rates = (links + links.T) / 10 ** rng.uniform(-2, 0, (5, 1))
    pairs = list(zip(*(own.tolist() for own in np.nonzero(rates)), strict=True))
    kernel = [[rates[j, m] / rates[j].sum() * (k == j) for k, m in pairs] for _, j in pairs]
    stones, process = tw.Milestoning(kernel, [1 / rates[j].sum() for _, j in pairs], pairs), tw.RateModel(rates)
    assert stones.mfpt(0, 4) == pytest.approx(process.mfpt(0, 4))
    flux, weights = process.flux(0, 4), np.zeros((5, 5))
    for one, other, weight in stones.graph(0, 4).edges(data="weight"):
        weights[one, other] = weight * stones.mfpt(0, 4)
    assert_allclose(weights, flux.net_flux.toarray() / flux.total_flux, atol=1e-8)


def test_a_unit_alone_converts(triserine):
    assert tw.MSM.estimate(tw.cluster(triserine, 5, stride=50), 10, unit="ns").lag_time == 0.01
    assert tw.explore(triserine, unit="ns").data.dt == 0.001


def test_a_model_keeps_its_temperature():
    msm = tw.datasets.folding(360)
    sets = {state: [state] for state in msm.states.tolist()}
    found = [tw.barriers(msm, sets), tw.disconnectivity(msm, sets), tw.explore(msm.without("c"))]
    assert [each.temperature for each in [*found, tw.explore(tw.datasets.two_channels(360, 9).to_msm(1))]] == [360] * 4


def test_runs_shorter_than_the_lag_are_not_covered():
    rng = np.random.default_rng(0)
    assert tw.MSM.estimate([rng.integers(0, 3, n) for n in [600] + [40] * 10], lag=50).coverage == pytest.approx(0.6)
