"""Suggested ends are those of a process that the runs sample."""

import numpy as np
from scipy.signal import lfilter

import tptwidgets as tw
from tests import toy_boxes as toy
from tptwidgets.markov.cores import Cores


def test_a_flip_that_the_runs_repeat_comes_before_slower_changes_that_each_happen_once():
    rng, runs, flips = np.random.default_rng(0), [], []
    for run in range(6):
        flipped, rare = toy.two_states(0.01, 4000, rng), np.zeros((4000, 6))
        rare[1500:2200, run] = 1
        flips.append(flipped)
        runs.append(np.c_[flipped, rare] + rng.normal(0, 0.08, (4000, 7)))
    study = tw.analyze(runs)
    source, sink = (np.concatenate(flips)[toy.frames_in(study, end)].mean() for end in (study.source, study.sink))
    assert abs(source - sink) > 0.9 and study.transitions.n > 50
    assert any("cross the slowest process too seldom" in notice for notice in study.notices)


def test_labels_cannot_tell_which_way_is_forward_unless_the_user_does():
    rng = np.random.default_rng(0)
    labels = 20 * toy.two_states(0.01, 20_000, rng) + rng.integers(20, size=20_000)

    def doubts(**ends):
        return any("which direction is forward" in notice for notice in tw.analyze(labels, **ends).notices)

    assert doubts() and not doubts(source=list(range(20)), sink=list(range(20, 40)))


def test_cores_do_not_shrink_along_a_slow_motion_that_has_no_part_in_the_transition():
    rng = np.random.default_rng(0)
    flipped = toy.two_states(0.02, 3000, rng)
    tail = lfilter([np.sqrt(1 - 0.99**2)], [1, -0.99], rng.normal(size=3000))
    labels = 10 * flipped + np.digitize(tail, np.quantile(tail, np.arange(1, 10) / 10))
    cores = Cores(tw.MSM.estimate(labels, lag=1), np.arange(10), np.arange(10, 20))
    assert cores.levelling_share() == 1
