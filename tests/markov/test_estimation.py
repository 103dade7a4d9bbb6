import numpy as np
import pytest
from deeptime.markov import TransitionCountEstimator
from deeptime.markov.tools import estimation
from numpy.testing import assert_allclose

import tptwidgets as tw
from tests.cases import random_matrix, simulate
from tptwidgets.markov import counts as counting_module
from tptwidgets.markov.estimators import ESTIMATORS, estimator_named, reversible

GAPPED = [0, 0, 2, 2, 5, 5, 2, 2, 0, 0, 7]


def test_trimming_keeps_labels():
    msm = tw.MSM.estimate(GAPPED, lag=1)
    assert (msm.states.tolist(), msm.trimmed.tolist(), msm.coverage) == ([0, 2, 5], [7], 10 / 11)
    assert_allclose(msm.flux(0, 5).forward_committor, [0, 0.5, 1])
    assert msm.mfpt(0, 5) == pytest.approx(10)
    assert "Trimmed 1 state: 7" in msm._repr_html_()
    with pytest.raises(ValueError, match="7 in the sink was trimmed"):
        msm.flux(0, 7)
    with pytest.raises(ValueError, match="1 in the sink is unknown"):
        msm.flux(0, 1)
    assert tw.Macrostates(msm, {"a": [0, 2], "b": 5}).assign(GAPPED).tolist() == [0, 0, 0, 0, 1, 1, 0, 0, 0, 0, -1]


def test_unassigned_frames_are_skipped():
    assert tw.count_transitions([0, 0, -1, 1, 1, 0]).matrix.toarray().tolist() == [[1, 0], [1, 1]]


@pytest.mark.parametrize(("counting", "theirs"), [("sliding", "sliding"), ("independent", "sample")])
@pytest.mark.parametrize("chunk", [50, 1 << 24])
def test_counts_agree_with_deeptime(counting, theirs, chunk, monkeypatch):
    monkeypatch.setattr(counting_module, "_CHUNK", chunk)
    runs = [simulate(random_matrix(0), length, length) for length in (500, 3, 4, 333)]
    expected = TransitionCountEstimator(3, theirs).fit_fetch(runs).count_matrix
    assert np.array_equal(tw.count_transitions(runs, 3, counting).matrix.toarray(), expected)


@pytest.mark.parametrize("labels", [[5, 2_000_000_000, 7, 2**40], ["d", "a", "c", "b"]])
def test_relabelling_changes_nothing(labels):
    run, labels = simulate(random_matrix(1, 4), 2000, 0), np.array(labels)
    plain, relabelled = tw.MSM.estimate(run, 2), tw.MSM.estimate(labels[run], 2)
    assert relabelled.states.tolist() == sorted(labels)
    assert relabelled.flux(labels[0], labels[3]).rate == pytest.approx(plain.flux(0, 3).rate, rel=1e-12)


def test_three_estimators():
    counts = np.array([[5, 2, 0], [1, 1, 1], [0, 3, 9]])
    assert_allclose(tw.MSM.from_counts(counts).stationary_distribution, [1 / 3, 2 / 7, 8 / 21], rtol=1e-13)
    for name, weights in [("nonreversible", counts), ("symmetrized", counts + counts.T)]:
        matrix = tw.MSM.from_counts(counts, name).transition_matrix.toarray()
        assert_allclose(matrix, weights / weights.sum(axis=1, keepdims=True))


@pytest.mark.parametrize(("seed", "n"), [*((seed, 12) for seed in range(8)), (0, 400)])
def test_reversible_estimate_agrees_with_deeptime(seed, n):
    counts = np.ceil(random_matrix(seed, n, reversible=False, density=4 / n) * 200)
    expected = estimation.transition_matrix(counts, reversible=True, maxerr=1e-14)
    msm = tw.MSM.from_counts(counts)
    assert msm.converged
    assert_allclose(msm.transition_matrix.toarray(), expected, rtol=1e-8)


def test_reversible_estimate_far_from_equilibrium():
    counts = 1e6 * np.eye(30, k=1) + np.eye(30, k=-1) + np.eye(30)
    msm = tw.MSM.from_counts(counts)
    assert_allclose(msm.transition_matrix.toarray(), counts / counts.sum(axis=1, keepdims=True), rtol=1e-9)


def test_an_unconverged_estimate_is_valid_and_flagged(monkeypatch):
    monkeypatch.setattr(reversible, "_MOST_STEPS", 1)
    msm = tw.MSM.from_counts(np.ceil(random_matrix(0, reversible=False) * 100))
    assert not msm.converged and "before it converged" in repr(msm)
    assert_allclose(msm.stationary_distribution @ msm.transition_matrix, msm.stationary_distribution)


def test_the_connected_set_with_most_counts_wins():
    runs = [[0, 1, 2, 3, 0], [8, 9] * 10]
    assert tw.MSM.estimate(runs, 1).states.tolist() == [8, 9]
    assert tw.MSM.estimate([0, 1] * 5 + [2, 2, 2, 2, 0], 1, min_counts=2).trimmed.tolist() == [2]


def test_physical_lag():
    msm = tw.MSM.estimate(simulate(random_matrix(0), 999, 0), "2 ns", dt=500, unit="ps")
    assert (msm.lag, msm.lag_time, msm.unit) == (4, 2000, "ps")


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (GAPPED, {"lag": 11}, "too long"),
        ([0, 1, 2, 3], {"lag": 1}, "No two states"),
        (GAPPED, {"lag": 1, "estimator": "mle"}, "estimator must be"),
        (GAPPED, {"lag": "2 ns"}, "Pass dt="),
        (np.linspace(0, 1, 30), {}, "only features"),
        ([-1, -1, -1], {"lag": 1}, "unassigned"),
    ],
)
def test_bad_input(data, arguments, message):
    with pytest.raises(tw.InputError, match=message):
        tw.MSM.estimate(data, **arguments)


def test_a_scan_leaves_gaps():
    scan = tw.implied_timescales([0, 0, 1, 1, 1, 0, 0, 0, 1, 1], [1, 9, 20], k=2)
    assert np.isnan(scan.timescales).tolist() == [[False, True], [True, True], [True, True]]
    assert len(scan.notices) == 2 and "–" in scan._repr_html_()


@pytest.mark.parametrize("name", sorted(set(ESTIMATORS) - {"one-way"}))
def test_a_model_refits_itself_at_another_lag(name):
    runs = list(np.random.default_rng(0).integers(4, size=(3, 200)))
    refitted = tw.MSM.estimate(runs, 1, name, "independent", 2, dt=2).at_lag("6 ps")
    fresh = tw.MSM.estimate(runs, 3, name, "independent", 2, dt=2)
    assert np.array_equal(refitted.transition_matrix.toarray(), fresh.transition_matrix.toarray())
    with pytest.raises(tw.InputError, match="needs trajectories"):
        tw.datasets.nine_states().at_lag(2)


def test_estimators_are_values():
    assert len({estimator_named(name, min_counts=least) for name in ESTIMATORS for least in (0, 0.0, 1)}) == 8
