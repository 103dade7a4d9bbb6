"""`counting` and `min_counts` are declared in one file. Everything else about them follows from that."""

import inspect

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import simulate, walk

RUNS = [[*simulate(walk(6), 3000, 0), 6, 6, 6, 6, 5, 5, 5, 5]]


@pytest.fixture
def app():
    app = tw.explore(RUNS, lag=3, n_macrostates=3, counting="independent")
    app.min_counts = 3
    return app


def test_they_reach_the_model(app):
    expected = tw.MSM.estimate(RUNS, 3, counting="independent", min_counts=3)
    assert app.msm.trimmed.tolist() == [6]
    np.testing.assert_array_equal(app.msm.counts.toarray(), expected.counts.toarray())
    app.counting, app.min_counts = "sliding", 0
    np.testing.assert_array_equal(app.msm.counts.toarray(), tw.count_transitions(RUNS, 3).matrix.toarray())


def test_they_have_keywords_help_and_checks(app):
    for name, wrong in (("counting", "often"), ("min_counts", -1)):
        assert name in inspect.signature(tw.explore).parameters
        assert f"{name}\n    {app.traits()[name].help}" in tw.Explorer.__doc__
        with pytest.raises(tw.InputError, match=f"{name} must be"):
            setattr(app, name, wrong)
    assert (app.counting, app.min_counts) == ("independent", 3)


def test_they_are_saved_and_exported(app, tmp_path):
    app.save(tmp_path / "app.tpt")
    opened = tw.load(tmp_path / "app.tpt")
    assert (opened.counting, opened.min_counts, opened.flux.rate) == ("independent", 3, app.flux.rate)
    exec(opened.to_code(), script := {})
    assert script["flux"].rate == app.flux.rate
    assert "independent counts" in app.methods() and "fewer than 3 transitions" in app.methods()


def test_they_do_not_apply_to_a_given_model():
    app = tw.explore(walk(4))
    assert (app.counting, app.min_counts) == (None, None)
    with pytest.raises(tw.InputError, match="min_counts doesn't apply here"):
        app.min_counts = 2


def test_a_threshold_that_leaves_no_model_can_be_lowered_again(app):
    rate = app.flux.rate
    app.min_counts = 1e6
    assert "Lower min_counts" in app._status["error"]
    app.min_counts = 3
    assert app._status["error"] is None and app.flux.rate == rate
