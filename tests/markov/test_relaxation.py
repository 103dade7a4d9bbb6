"""Eigenvectors and predicted experiments, against dense linear algebra and simulation."""

import numpy as np
import pytest
from scipy.linalg import expm

import tptwidgets as tw
from benchmarks.hidden_wells import jumps
from tptwidgets.markov import relaxation


def random_model(seed, reversible, continuous, n=9):
    weights = np.random.default_rng(seed).random((n, n)) ** 4 + 3 * np.eye(n)
    weights = weights + weights.T if reversible else weights
    matrix = weights / weights.sum(axis=1, keepdims=True)
    return (
        (tw.RateModel(matrix - np.eye(n), "ns"), matrix - np.eye(n))
        if continuous
        else (tw.MSM(matrix, 2, "ns"), matrix)
    )


every_kind = pytest.mark.parametrize(
    ("reversible", "continuous"), [(a, b) for a in (True, False) for b in (True, False)]
)


@every_kind
def test_eigenvectors_solve_the_eigenproblem(reversible, continuous):
    model, matrix = random_model(0, reversible, continuous)
    vectors = model.eigenvectors(6)
    np.testing.assert_allclose(matrix @ vectors, vectors * model.eigenvalues(6), atol=1e-11)
    np.testing.assert_allclose(model.stationary_distribution @ np.abs(vectors) ** 2, 1)
    assert vectors.shape == (9, 6) and (vectors[:, 0] == 1).all()


def test_eigenvectors_of_a_large_model(peptide_model):
    vectors = peptide_model.eigenvectors(4)
    np.testing.assert_allclose(
        peptide_model.transition_matrix @ vectors, vectors * peptide_model.eigenvalues(4), atol=1e-7
    )


@pytest.fixture(scope="module")
def peptide_model(peptide):
    return tw.MSM.estimate(*peptide[:2])


@every_kind
@pytest.mark.parametrize("dense", [0, 100])
def test_relaxation_is_the_propagated_mean(reversible, continuous, dense, monkeypatch):
    monkeypatch.setattr(relaxation, "_DENSE", dense)
    (model, matrix), rng = random_model(1, reversible, continuous, 60), np.random.default_rng(2)
    values, start, times = rng.normal(size=60), rng.dirichlet(np.full(60, 0.1)), np.array([8, 0, 2, 400, 30])
    steps = [expm(matrix * time) if continuous else np.linalg.matrix_power(matrix, time // 2) for time in times]
    np.testing.assert_allclose(model.relaxation(values, start, times), start @ np.array(steps) @ values, atol=1e-10)


@every_kind
@pytest.mark.parametrize("start", [None, [0, 3]])
def test_amplitudes_sum_to_the_relaxation(reversible, continuous, start):
    (model, matrix), values = random_model(3, reversible, continuous), np.arange(9.0) ** 2
    left, step = (np.exp(2 * model.eigenvalues(9)), expm(2 * matrix)) if continuous else (model.eigenvalues(9), matrix)
    mean, weights = model.mean(values), model.stationary_distribution
    expected = (
        (weights * values) @ step @ values - mean**2 if start is None else model.relaxation(values, start, 2) - mean
    )
    assert model.amplitudes(values, start, 8) @ left[1:] == pytest.approx(expected)


def test_a_jump_between_two_states_is_one_exponential():
    before, after = (tw.RateModel([[0, up], [1, 0]], "ns", ["open", "shut"]) for up in (1 / 9, 3))
    found = after.relaxation({"open": 0, "shut": 1}, before, [0.1, "500 ps", 1e15])
    assert found == pytest.approx(0.75 - 0.65 * np.exp(-4 * np.array([0.1, 0.5, np.inf])))


def test_observables_rules_and_intervals_on_a_simulation():
    matrix, rng = np.array([[0.95, 0.05, 0], [0.02, 0.9, 0.08], [0, 0.04, 0.96]]), np.random.default_rng(0)
    run = jumps(matrix, np.zeros(1, int), 100_000, rng)[0]
    msm, signal = tw.MSM.estimate(run, 1), tw.Observable(3.0 * run + 0.1 * rng.normal(size=len(run)), "signal")
    exact = [np.linalg.matrix_power(matrix, n)[0] @ [0, 3, 6] for n in (5, 30, 10_000)]
    samples = msm.sample(200)
    low, high = samples.relaxation(signal, signal < 1, [5, 30, 10_000], level=0.99)
    assert (low < exact).all() and (high > exact).all() and (high - low < 0.4).all()
    assert samples.mean(signal).median == pytest.approx(exact[-1], rel=0.03)
    assert msm.mean(signal > 4) == pytest.approx(msm.stationary_distribution[2])
    assert samples.amplitudes(signal, 0).median == pytest.approx(tw.MSM(matrix).amplitudes([0, 3, 6], 0), abs=0.25)


@pytest.mark.parametrize(
    ("observable", "start", "times", "cause"),
    [
        ([1, 2], "U", 1, "a value for each of its 8 states"),
        ({"U": 1}, "U", 1, "no value for the states"),
        (range(8), np.full(8, 0.2), 1, "sums to 1.6"),
        (range(8), "nowhere", 1, "unknown"),
        (range(8), tw.MSM([[0.5, 0.5], [0.5, 0.5]]), 1, "same microstates"),
        (range(8), "U", [-1], "positive"),
    ],
)
def test_bad_input_is_named(observable, start, times, cause):
    with pytest.raises(tw.InputError, match=cause):
        tw.datasets.folding().relaxation(observable, start, times)


def test_an_angle_has_no_mean(partition):
    with pytest.raises(tw.InputError, match="cosine"):
        tw.MSM.estimate(partition, 10).mean("ψ1")


def test_a_mask_of_zeros_and_ones_is_not_taken_for_labels():
    model = tw.MSM(np.full((4, 4), 0.25))
    with pytest.raises(tw.InputError, match="sums to 2"):
        model.relaxation(range(4), [0, 0, 1, 1], 0)
    assert model.relaxation(range(4), [2, 3], 0) == pytest.approx(2.5)


def test_processes_that_coincide_have_no_amplitudes():
    with pytest.raises(tw.InputError, match="no sum of exponentials"):
        tw.RateModel([[-1, 1, 0], [0, -1, 1], [4, 0, -4.0]]).amplitudes([0, 0.25, 1], [0])
