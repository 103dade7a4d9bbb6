from collections import Counter

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import DIAMOND, random_matrix, simulate, staying, walk

EVENTS = {"a": {1, 3}, "b": {2, 3}}


def outcome_of(path, events):
    a, b = (max((at + 1 for at, state in enumerate(path) if state not in events[name]), default=0) for name in "ab")
    return "never" if len(path) in (a, b) else "before" if a < b else "after" if a > b else "simultaneous"


def star():
    moves = np.zeros((4, 4))
    moves[1, [0, 2, 3]] = 0.04
    return staying(moves + moves.T)


def test_diamond_event_order():
    flux = tw.MSM(DIAMOND).flux(0, 3)
    for source in (flux, flux.pathways(1)):
        order = source.event_order(EVENTS | {"end": 3, "gone": 1, "all": range(4)})
        assert order.outcomes("a", "b") == pytest.approx({"before": 0.75, "after": 0.25, "simultaneous": 0, "never": 0})
        assert (order.before("a", "end"), order.simultaneous("a", "end")) == pytest.approx((0.75, 0.25))
        assert (order.never("gone"), order.before("gone", "a"), order.before("all", "a")) == pytest.approx((1, 0, 1))


def test_expectations_are_over_the_covered_flux():
    flux = tw.MSM(DIAMOND).flux(0, [2, 3])
    assert flux.pathways(1).expectation(lambda path: len(path.states)) == pytest.approx(2.6)
    assert flux.pathways(0.5).expectation(len) == 3
    assert [path.states for path in flux.pathways(1).through(2)] == [(0, 2)]
    assert flux.pathways(0.5).through(2).covered == 0


@pytest.mark.parametrize(("seed", "reversible"), [(0, True), (1, False), (2, False)])
def test_event_order_agrees_with_sampled_walks(seed, reversible):
    flux = tw.MSM(random_matrix(seed, 8, reversible, 0.7)).flux([0, 1], [6, 7])
    events, net, rng = (
        {"a": [1, 2, 4, 5, 6, 7], "b": [1, 3, 4, 5, 7]},
        flux.net_flux.toarray(),
        np.random.default_rng(0),
    )
    seen, n = Counter(), 4000
    for start in rng.choice(2, n, p=net[:2].sum(axis=1) / flux.total_flux):
        path = [start]
        while path[-1] < 6:
            path.append(rng.choice(8, p=net[path[-1]] / net[path[-1]].sum()))
        seen[outcome_of(path, events)] += 1 / n
    assert flux.event_order(events).outcomes("a", "b") == pytest.approx(
        {name: seen[name] for name in ("before", "after", "simultaneous", "never")}, abs=0.025
    )


@pytest.mark.parametrize(("seed", "reversible"), [(0, True), (1, False), (2, False)])
def test_event_order_with_recrossings_agrees_with_a_trajectory(seed, reversible):
    msm = tw.MSM(random_matrix(seed, 8, reversible, 0.7))
    events, seen, path = {"a": [1, 2, 4, 5, 6, 7], "b": [1, 3, 4, 5, 7]}, Counter(), []
    for state in simulate(msm.transition_matrix.toarray(), 150_000, 0).tolist():
        path = [state] if state < 2 else path and [*path, state]
        if path and state >= 6:
            seen[outcome_of(path, events)] += 1
            path = []
    flux = msm.flux([0, 1], [6, 7])
    expected = {name: seen[name] / seen.total() for name in ("before", "after", "simultaneous", "never")}
    for network in (flux, flux.coarse_grain({state: [state] for state in range(7, -1, -1)})):
        assert network.event_order(events, recrossings=True).outcomes("a", "b") == pytest.approx(expected, abs=0.012)


def test_a_trap_slows_the_rate():
    msm = tw.MSM(star())
    traps = msm.flux(0, 2).traps({name: state for state, name in enumerate("abcd")})
    assert traps == ["d"] and msm.flux(0, 2).traps() == [3]
    assert (traps.rate, traps.rate_without, msm.without(3).flux(0, 2).rate) == pytest.approx((1 / 100, 1 / 75, 1 / 75))


@pytest.mark.parametrize("reversible", [True, False])
def test_removing_states_folds_them_onto_the_diagonal(reversible):
    matrix = random_matrix(0, 6, reversible, 1)
    smaller = tw.MSM(matrix).without([1, 4])
    expected = staying(matrix[np.ix_([0, 2, 3, 5], [0, 2, 3, 5])] * (1 - np.eye(4)))
    np.testing.assert_allclose(smaller.transition_matrix.toarray(), expected)
    np.testing.assert_allclose(smaller.stationary_distribution @ expected, smaller.stationary_distribution)
    assert tw.MSM(walk(6)).without(2).trimmed.tolist() == [0, 1, 2]


def test_posterior_intervals():
    msm = tw.MSM.estimate(simulate(DIAMOND, 20_000, 0), 1)
    samples, flux = msm.sample(60), msm.flux(0, 3)
    trapped = tw.MSM.estimate(simulate(star(), 50_000, 0), 1)
    for interval, truth in [
        (samples.event_order(flux, EVENTS, "a", "b")["before"], 0.75),
        (samples.expectation(flux.pathways(1), lambda path: 1 in path), 0.75),
        (trapped.sample(60).rate_without(trapped.flux(0, 2), 3), 1 / 75),
        (trapped.without(3).sample(60).rate(0, 2), 1 / 75),
    ]:
        assert interval.low < interval.high and interval.median == pytest.approx(truth, rel=0.1)
    assert samples.cumulative(flux.pathways(1)).median == pytest.approx([0.75, 1], abs=0.03)


@pytest.mark.parametrize("reversible", [True, False])
def test_agrees_with_a_long_simulation(reversible):
    matrix = random_matrix(3, 5, reversible, 0.8)
    msm, run = tw.MSM(matrix), simulate(matrix, 1_000_000, 0)
    flux, frames = msm.flux(0, 4), np.arange(len(run))
    at_ends, arrivals = np.flatnonzero(np.isin(run, [0, 4])), np.flatnonzero(run == 4)
    inner = frames[at_ends[0] : arrivals[-1]]
    last, following = (
        run[at_ends[np.searchsorted(at_ends, inner, side) - back]] for side, back in (("right", 1), ("left", 0))
    )
    for state in (1, 2, 3):
        assert np.mean(following[run[inner] == state] == 4) == pytest.approx(flux.forward_committor[state], abs=0.01)
        assert np.mean(last[run[inner] == state] == 0) == pytest.approx(flux.backward_committor[state], abs=0.01)
    assert np.sum(np.diff(run[at_ends]) > 0) / np.sum(last == 0) == pytest.approx(flux.rate, rel=0.02)
    starts = inner[run[inner] == 0]
    assert np.mean(arrivals[np.searchsorted(arrivals, starts)] - starts) == pytest.approx(msm.mfpt(0, 4), rel=0.02)
