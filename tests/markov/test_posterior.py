import numpy as np
import pytest
from deeptime.markov.msm import BayesianMSM
from numpy.testing import assert_allclose
from scipy import stats

import tptwidgets as tw
from tests.cases import DIAMOND, simulate, staying
from tptwidgets.markov.estimators import sampler

CHAIN = staying(np.array([[0, 0.02, 0], [0.04, 0, 0.03], [0, 0.01, 0]]))


def rate_and_timescale(matrix, lag):
    """From the first of three states to the last, in closed form."""
    values, vectors = np.linalg.eig(matrix.T)
    populations, q = vectors[:, values.argmax()], matrix[1, 2] / (1 - matrix[1, 1])
    rate = populations[0] * (matrix[0, 1] * q + matrix[0, 2]) / (populations[0] + populations[1] * (1 - q))
    return [rate / lag, -lag / np.log(np.sort(values)[1])]


@pytest.mark.parametrize(("lag", "highest"), [(1, 0.99), (10, 1)])
def test_intervals_cover_the_truth(lag, highest):
    truth = tw.MSM(np.linalg.matrix_power(CHAIN, lag), lag)
    expected, hits = np.array([truth.flux(0, 2).rate, truth.timescales(1)[0]]), np.zeros(2)
    for seed in range(200):
        samples = tw.MSM.estimate(simulate(CHAIN, 10_000, seed), lag).sample(40, seed)
        low, high = samples.interval(lambda model: rate_and_timescale(model.transition_matrix.toarray(), lag))
        hits += (low <= expected) & (expected <= high)
    assert (hits / 200 >= 0.88).all() and (hits / 200 <= highest).all(), hits


@pytest.mark.parametrize("dense", [0, 100])
def test_agrees_with_deeptime(dense, monkeypatch):
    monkeypatch.setattr(sampler, "_DENSE", dense)
    counts = np.array([[50, 7, 2, 0], [4, 30, 0, 6], [3, 0, 60, 2], [0, 9, 1, 20.0]])
    theirs = BayesianMSM(n_samples=500, n_steps=300).fit_from_counts(counts).fetch_model().samples
    ours = tw.MSM.from_counts(counts).sample(500)
    for quantity in (lambda m: m.timescales(1)[0], lambda m: m.stationary_distribution[2], lambda m: m.mfpt(0, 3)):
        assert stats.ks_2samp(*([quantity(model) for model in models] for models in (ours, theirs))).pvalue > 1e-5


@pytest.mark.parametrize("estimator", ["reversible", "nonreversible"])
def test_two_states_follow_the_exact_beta_distribution(estimator):
    samples = tw.MSM.from_counts([[20, 1.5], [4, 3]], estimator).sample(1500)
    leaving = np.array([model.transition_matrix[0, 1] for model in samples])
    assert stats.kstest(leaving, stats.beta(1.5, 20).cdf).pvalue > 0.01
    assert abs(np.corrcoef(leaving[1:], leaving[:-1])[0, 1]) < 0.15


def test_intervals_for_everything():
    msm = tw.MSM.estimate(simulate(DIAMOND, 20_000, 0), 1)
    samples, macro = msm.sample(60), {"a": 0, "b": 1, "c": 2, "d": 3}
    paths = msm.flux(0, 3).coarse_grain(macro).pathways(1)
    for interval, truth in [
        (samples.pathway_shares(paths), [0.75, 0.25]),
        (samples.populations({"x": [0, 1], "y": 2}), [0.5, 0.25]),
        (samples.committors(0, 3), [0, 0.5, 0.5, 1]),
        (samples.rate(0, 3), 0.1),
    ]:
        assert_allclose(interval.median, truth, atol=0.03)
        assert 0 < np.max(np.subtract(interval.high, interval.low)) < 0.08 and "95%" in interval._repr_html_()
    assert all(model.reversible for model in samples[:3])


def test_samples_are_the_same_whether_kept_or_redrawn(monkeypatch):
    msm = tw.MSM.estimate(simulate(DIAMOND, 500, 0), 1)
    kept = msm.sample(5, seed=3).timescales().samples
    monkeypatch.setattr("tptwidgets.markov.msm._KEPT_TRANSITIONS", 0)
    assert np.array_equal(msm.sample(5, seed=3).timescales().samples, kept)


@pytest.mark.parametrize("estimator", ["symmetrized", "reversible"])
def test_a_state_seen_once_has_a_wide_interval(partition, estimator):
    samples = tw.MSM.estimate(partition, 10, estimator).sample(60)
    low, high = samples.timescales(3)
    assert high[0] > 3 * low[0] and high[2] < 3 * low[2] and "bias from its overlap" in samples.notices[1]


def test_a_given_matrix_has_no_posterior():
    with pytest.raises(tw.InputError, match="need counts"):
        tw.MSM(DIAMOND).sample(10)
