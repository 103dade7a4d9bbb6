from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw
from tests.cases import exact_solve

KERNEL = [[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]]


def test_periodic_kernel():
    stones = tw.Milestoning(KERNEL, [1, 2, 3])
    assert_allclose(stones.populations, [1 / 8, 1 / 2, 3 / 8])
    assert_allclose(stones.committors(0, 2), [0, 0.5, 1])
    assert_allclose(stones.stationary_flux(0, 2), np.array([2, 2, 1]) / 6)
    assert (stones.mfpt(0, 2), stones.to_rate_model().mfpt(0, 2)) == pytest.approx((6, 6))


def test_a_final_milestone_needs_no_runs():
    stones = tw.Milestoning([*KERNEL[:2], [0, 0, 0]], [1, 2, 0])
    assert stones.mfpt(0, 2) == pytest.approx(6)
    with pytest.raises(tw.errors.ConnectivityError, match="from milestones 2 to the sink"):
        stones.mfpt(1, 0)


@pytest.mark.parametrize("seed", range(3))
def test_eight_digits_at_a_condition_number_of_1e12(seed):
    rng, n = np.random.default_rng(seed), 16
    counts = sum(np.diag(rng.integers(low, 2 * low, n - abs(k)), k) for k, low in [(1, 100), (-1, 800), (-2, 30)])
    exact = [[Fraction(int(count), int(row.sum())) for count in row] for row in counts]
    lifetimes, kernel = rng.uniform(0.1, 5, n), np.array(exact, dtype=float)
    assert np.linalg.cond(np.eye(n - 1) - kernel[:-1, :-1]) > 1e12
    system = [[(i == j) - exact[i][j] for j in range(n - 1)] for i in range(n - 1)]
    expected, stones = float(exact_solve(system, lifetimes[:-1])[0]), tw.Milestoning(kernel, lifetimes)
    assert stones.mfpt(0, n - 1) == pytest.approx(expected, rel=1e-12)
    assert 1 / stones.stationary_flux(0, n - 1)[-1] == pytest.approx(expected, rel=1e-12)


def test_from_runs_with_error_bars():
    assert tw.Milestoning.from_runs([("a", "b", 1), ("b", "a", 1), ("b", "c", 3)]).mfpt("a", "c") == pytest.approx(6)
    hits = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        runs = [(i, rng.choice(3, p=KERNEL[i]), rng.exponential(i + 1)) for i in range(3) for _ in range(100)]
        low, high = tw.Milestoning.from_runs(np.array(runs)).sample(40, seed).mfpt(0, 2)
        hits += low < 6 < high
        assert high < 2.5 * low
    assert hits >= 34


def test_three_graphs():
    pairs = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "d")]
    stones = tw.Milestoning([[0, 0.75, 0.25, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]], [1, 1, 3, 0], pairs)

    def weights(kind):
        return {(i, j): weight for i, j, weight in stones.graph(pairs[0], pairs[3], kind).edges(data="weight")}

    assert weights("anchor") == pytest.approx({("a", "b"): 0.1, ("b", "c"): 0.1, ("c", "d"): 0.1})
    assert weights("milestone")["start", pairs[0]] == pytest.approx(0.4) and weights("milestone")[
        pairs[0], pairs[1]
    ] == pytest.approx(0.3)
    assert weights("rate")[pairs[2], pairs[3]] == pytest.approx(1 / 3)
    for kind, expected in [
        ("anchor", [1 / 11] * 3),  # with the first wait in a, a passage takes 11
        ("milestone", [4 / 11, 1 / 11, 1 / 11]),
        ("rate", [1 / 8, 1 / 8 + 1 / 6, 1 / 6]),
    ]:
        path = stones.path("a", "d", kind)
        assert path == list("abcd") and path.weights == pytest.approx(expected)


def test_bad_input():
    for arguments, message in [
        ((KERNEL, [1, 2]), "2 lifetimes for 3"),
        ((KERNEL, [1, -2, 1]), "lifetime -2"),
        ((np.transpose(KERNEL), [1] * 3), "transpose"),
    ]:
        with pytest.raises(tw.InputError, match=message):
            tw.Milestoning(*arguments)
    with pytest.raises(tw.InputError, match="pairs of anchors"):
        tw.Milestoning(KERNEL, [1, 2, 3]).graph(0, 2)
    with pytest.raises(tw.InputError, match="Each run must be"):
        tw.Milestoning.from_runs([(0, 1)])
