"""Anything can be undone and done again."""

import random

import ipywidgets
import pytest

import tptwidgets as tw
from tests.widgets.random_actions import DATA, act, picture, random_action


@pytest.fixture(autouse=True)
def no_rests(monkeypatch):
    monkeypatch.setattr("tptwidgets.widgets.scheduler._RESTS", {})


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", DATA)
def test_a_random_walk_is_undone_exactly_and_done_again(kind, seed):
    app, rng = tw.explore(DATA[kind]()), random.Random(f"{kind} {seed}")
    first = picture(app)
    for _ in range(25):
        act(app, *random_action(app, rng))
        picture(app)
    act(app, "resize", app._size)
    last = None if app._status["error"] else picture(app)
    n_steps = 0
    while app._history["can_undo"]:
        app.undo()
        n_steps += 1
    assert n_steps > 10 and picture(app) == first
    for _ in range(n_steps):
        app.redo()
    assert not app._history["can_redo"] and last in (None, picture(app))


def test_each_change_is_one_step_and_a_new_one_ends_the_way_forward():
    app = tw.explore(DATA["labels"](), lag=2)
    app.undo()
    app.lag = 3
    app.lag = 3
    app.selected = app.selected
    with pytest.raises(tw.InputError):
        app.lag = -1
    app.rename(app.source[0], "start")
    app.undo()
    assert app.lag == 3 and "start" not in app.macrostates
    app.undo()
    assert app.lag == app.msm.lag == 2 and app._history == {"can_undo": False, "can_redo": True}
    app.fraction = 0.5
    app.redo()
    assert (app.lag, app.fraction) == (2, 0.5)


@pytest.mark.parametrize("name", ["lag", "n_microstates"])
def test_a_drag_is_one_step(name):
    app = tw.explore(DATA["features"](), **{name: 5})
    for gesture, value in [("a", 6), ("a", 7), ("a", 8), ("b", 9), ("b", 10)]:
        act(app, "set", [name, value], gesture=gesture)
        app._scheduler.join()
    app.undo()
    assert getattr(app, name) == 8
    app.undo()
    assert getattr(app, name) == 5


def test_undo_cancels_a_slow_change_that_is_still_waiting():
    app = tw.explore(DATA["features"](), n_microstates=10)
    app.lag = 3
    with app._lock:
        act(app, "set", ["n_microstates", 20])
        act(app, "undo", None)
    app._scheduler.join()
    assert (app.n_microstates, app.lag, app._status["working"]) == (10, 3, None)


def test_undo_leads_out_of_a_conflict():
    app = tw.explore(tw.datasets.folding(), source="a")
    rate = app.flux.rate
    app.sink = ["a"]
    assert app._status["error"]
    app.undo()
    assert app._status["error"] is None and app.flux.rate == rate


def test_links_and_observers_follow_an_undo_and_leave_the_way_forward():
    app, slider = tw.explore(tw.datasets.folding()), ipywidgets.FloatSlider(0.9, min=0.05, max=1)
    ipywidgets.link((slider, "value"), (app, "fraction"))
    app.observe(lambda change: setattr(app, "quantity", "gross" if change.new < 0.6 else "net"), "fraction")
    slider.value = 0.5
    app.undo()
    assert (slider.value, app.quantity) == (0.9, "net")
    app.redo()
    assert (slider.value, app.quantity) == (0.5, "gross")


@pytest.mark.parametrize("empty", ["", None])
def test_an_emptied_name_returns_to_the_suggestion(ww, folder, empty):
    app = tw.explore(ww)
    names = list(app.macrostates)
    app.rename("hairpin 1", "mine")
    app.save("work.tpt")
    for each in (app, tw.load("work.tpt")):
        each.rename("mine", empty)
        assert list(each.macrostates) == names


def test_settings_that_are_folded_away_are_shown_while_they_are_set():
    app = tw.explore(DATA["features"](), lag=2)
    assert app._overrides == []
    app.core, app.seed, app.partition = 0.5, 3, "kmeans"
    assert {each["name"]: each["value"] for each in app._overrides} == {
        "partition": "k-means",
        "seed": "3",
        "core": "50%",
    }
    for name in ("core", "seed", "partition"):
        act(app, "set", [name, None])
    app._scheduler.join()
    assert app._overrides == [] and app.partition == "mixture"
