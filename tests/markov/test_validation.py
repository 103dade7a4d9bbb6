import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw
from tests.cases import SCHULTHEIS, four_state_signal, simulate, walk


@pytest.mark.parametrize("test", [tw.chapman_kolmogorov, tw.correlation_test])
@pytest.mark.parametrize("seed", range(5))
def test_a_markov_chain_passes_and_a_bad_lumping_fails(test, seed):
    run = simulate(SCHULTHEIS, 50_000, seed)
    good, bad = test(tw.MSM.estimate(run, 1)), test(tw.MSM.estimate(np.array([0, 1, 1, 2])[run], 1))
    assert good.passed and good.verdict.startswith("Passes")
    assert not bad.passed and bad.verdict.startswith("Fails")


def test_kolmogorov_curves():
    run = simulate(walk(4), 5000, 0)
    msm = tw.MSM.estimate(run, 2)
    test = tw.chapman_kolmogorov(msm, {"left": [0, 1]}, [3, 9999])
    start = msm.stationary_distribution[:2] / msm.stationary_distribution[:2].sum()
    for curve, matrix in [
        (test.predicted, np.linalg.matrix_power(msm.transition_matrix.toarray(), 3)),
        (test.estimated, tw.MSM.estimate(run, 6).transition_matrix.toarray()),
    ]:
        assert curve[0, 1] == pytest.approx(start @ matrix[:2, :2].sum(axis=1))
    assert np.isnan(test.estimated[0, 2]) and "9999 times" in test.notices[0]
    assert tw.chapman_kolmogorov(msm, multiples=[9999]).verdict.startswith("Not tested")


def test_correlation_curves():
    run, values = simulate(SCHULTHEIS, 50_000, 0), np.array([0.0, 1, 3, 4])
    msm = tw.MSM.estimate(run, 2)
    test = tw.correlation_test(msm, values, [1, 5])
    eigenvalues, left = np.linalg.eig(msm.transition_matrix.toarray().T)
    left /= np.sqrt((left**2 / msm.stationary_distribution[:, None]).sum(axis=0))
    weights = ((values - msm.stationary_distribution @ values) @ left) ** 2
    assert_allclose(test.predicted, [weights @ eigenvalues**k / weights.sum() for k in (0, 1, 5)])
    assert test.estimated[2] == pytest.approx(np.corrcoef(values[run[:-10]], values[run[10:]])[0, 1], abs=1e-3)
    assert_allclose(tw.correlation_test(msm, values[run], [1, 5]).estimated, test.estimated, atol=1e-6)


def test_angles_and_fuzzy_states(partition):
    msm = tw.MSM.estimate(partition, 10, "symmetrized")
    assert tw.correlation_test(msm, "ψ1").passed
    with pytest.raises(tw.InputError, match="no feature 'x'"):
        tw.correlation_test(msm, "x")
    with pytest.raises(tw.InputError, match="needs trajectories"):
        tw.correlation_test(tw.MSM(walk(3)))


def test_correcting_for_overlap_recovers_most_of_the_true_timescale():
    msm = tw.MSM.estimate(tw.FuzzyPartition.fit(four_state_signal(), 8, sigma=1.2), 3)
    truth = tw.MSM(SCHULTHEIS).timescales(1)[0]
    assert msm.timescales(1)[0] < 0.25 * truth < 0.75 * truth < msm.corrected_timescales(1)[0] < truth


def test_a_pass_that_only_wide_bands_allow_is_called_inconclusive(partition):
    test = tw.correlation_test(tw.MSM.estimate(partition, 10, "symmetrized"))
    assert not test.passed
    assert np.nanmax(np.abs(test.predicted - test.estimated)) > 0.25
    assert test.verdict.startswith("Inconclusive")
