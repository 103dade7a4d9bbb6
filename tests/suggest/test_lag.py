"""The plateau, and the lag that the trajectories bear out."""

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import hopping
from tptwidgets.markov.counted_transitions import between_states
from tptwidgets.markov.timescales import LagPoint
from tptwidgets.suggest import lag as lags

MOVES = [[0, 0.005], [0.005, 0]]


def points(timescales):
    for lag, timescale in timescales.items():
        times = np.array([timescale], float)
        yield LagPoint(lag, times, np.array([False]), times)


@pytest.mark.parametrize(
    ("timescales", "plateau"),
    [
        ({1: 100, 2: 101, 5: 102}, 1),
        ({1: 30, 2: 55, 5: 95, 10: 100, 20: 101}, 5),
        ({1: 30, 2: 60, 5: 150, 10: 180, 20: 360}, 5),  # it never levels off, and this is the flattest
        ({1: 0.5, 2: 1, 5: 90, 10: 92}, 5),  # noise hides it at first
        ({1: np.nan, 2: np.nan}, 1),
    ],
)
def test_the_plateau(timescales, plateau):
    assert lags.plateau_lag(points(timescales), dt=1) == plateau


def test_no_more_lags_are_looked_at_than_needed():
    scan = points({1: 100, 2: 101, 5: 102, 10: 103})
    lags.plateau_lag(scan, dt=1)
    assert next(scan).lag == 5


def confirmed(runs, candidates, n_tests=10):
    models = [tw.MSM.estimate(runs, lag) for lag in candidates]
    ends = np.array([0]), np.array([1])
    seen = between_states(models[0].micro, *ends)
    return lags.confirm_lag(models, candidates[0], seen, ends, dict(enumerate(ends)), n_tests)


def test_a_plateau_that_agrees_with_the_count_is_kept():
    assert confirmed(hopping(MOVES, 5, 10_000, 0), [2, 1, 5]) == (2, True)


def test_a_plateau_that_skips_transitions_gives_way():
    assert confirmed(hopping(MOVES, 5, 10_000, 0), [500, 1, 2]) == (1, True)


def test_the_nearest_miss_is_not_called_confirmed():
    assert confirmed(hopping(MOVES, 5, 10_000, 0), [1000, 400]) == (400, False)


@pytest.mark.parametrize("affordable", [0, 1])
def test_only_as_many_lags_are_tested_as_the_data_allow(triserine, partition, monkeypatch, affordable):
    tested, steps = [], lags.kolmogorov_steps

    def noted(model, *others):
        tested.append(model.lag)
        return steps(model, *others)

    monkeypatch.setattr(lags, "kolmogorov_steps", noted)
    monkeypatch.setattr(lags, "_TEST_BUDGET", affordable * triserine.n_frames * len(partition.labels))
    study = tw.analyze(tw.Trajectories(triserine.features, names=triserine.names, period=360))
    assert len(tested) == affordable and study.flux.rate > 0
