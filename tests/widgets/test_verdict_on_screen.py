"""The verdict as the Explorer shows it, and its button."""

import numpy as np

import tptwidgets as tw
from benchmarks.hidden_wells import jumps
from tests.markov.test_counted import double_well


def test_trying_the_advice_replaces_the_verdict():
    runs = list(jumps(double_well(), np.array([5, 24]), 100_000, np.random.default_rng(0)))
    app = tw.explore(runs, lag=1, n_macrostates=2, source="A", sink="B")
    app._scheduler.join()
    assert not app.verdict.good and app._verdict["text"] == app.verdict.rate
    app.try_advice()
    app._scheduler.join()
    assert app.core < 1 and app.verdict.good and app._verdict["text"] == app.verdict.rate


def test_few_transitions_get_one_digit():
    app = tw.explore([[0] * 137 + [1] * 3 + [2] * 90 + [1] + [0] * 50] * 2, lag=1, source=0, sink=2)
    shown = {each["name"]: each["value"] for each in app._readouts}
    assert (shown["mean time"], shown["2 transitions seen,"]) == ("about 400 steps", "200 steps each")
