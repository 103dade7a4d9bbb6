"""The Explorer from a protein's raw trajectories."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import tptwidgets as tw
from tests import systems

LONG_RUN_FOLDING = 16_800


@pytest.fixture(scope="module")
def seen(ww):
    first, second = (tw.observe.hydrogen_bonds(ww, pairs, 0.45, name=name) for name, pairs in ww.hairpins.items())
    return tw.observe.rmsd(ww, ww.native, "name CA and resSeq 5 to 29"), first, second


def mean(app, observable, states):
    return observable.flat[np.isin(np.concatenate(app.microstates.dtrajs), states)].mean()


def act(app, *actions):
    app._receive(None, {"id": "test", "actions": actions}, [])
    if app._waiting:
        app._scheduler.join()


@pytest.mark.parametrize("seed", range(5))
def test_one_line_finds_the_folding(ww, seen, seed):
    app, (rmsd, first, second) = tw.explore(ww, seed=seed), seen
    assert app.features == "contacts" and app.recipe.startswith("465 contacts → ")
    assert mean(app, rmsd, app.flux.source) > 0.9 and mean(app, rmsd, app.flux.sink) < 0.27
    only = {"hairpin 1": (first >= 3) & (second < 2), "hairpin 2": (first < 3) & (second >= 2)}
    for name, rule in only.items():
        assert mean(app, tw.Observable(rule.values, name), app.macrostates[name]) > 0.6
    assert [path.states for path in app.pathways if len(path.states) == 3] == [
        ("unfolded", name, "folded") for name in only
    ]
    assert 1 / 1.5 < app.flux.rate * LONG_RUN_FOLDING < 1.5


@pytest.fixture
def ruled(ww, seen):
    rmsd, first, second = seen
    unfolded = ((rmsd > 0.7) & (first < 0.5) & (second < 0.5)).named("open")
    events = {"hairpin 1": first >= 3, "hairpin 2": second >= 2}
    return tw.explore(ww, source=unfolded, sink=(rmsd < 0.25) & (first >= 5) & (second >= 3), events=events)


def test_hairpin_1_forms_first(ruled):
    outcomes = ruled.flux.event_order(ruled.events).outcomes("hairpin 1", "hairpin 2")
    assert outcomes["before"] / (outcomes["before"] + outcomes["after"]) == pytest.approx(0.87, abs=0.15)
    assert ruled.source == ["open"] and "hairpin 1 ≥ 3" in ruled.methods()


def test_rules_follow_the_microstates_into_code_and_saved_files(ruled, seen, folder):
    ruled.n_microstates, ruled.tica_lag, ruled.x_feature = 60, 2, "RMSD"
    assert ruled.flux.sink.tolist() == ruled.msm.select((seen[0] < 0.25) & (seen[1] >= 5) & (seen[2] >= 3)).tolist()
    exec(ruled.to_code(), scope := {})
    ruled.save("work.tpt")
    again = tw.load("work.tpt")
    assert scope["flux"].rate == pytest.approx(ruled.flux.rate) == again.flux.rate
    assert (again.x_feature, list(again.events), again.recipe) == ("RMSD", list(scope["order"].events), ruled.recipe)
    again.n_components = ruled.n_components = 4
    assert again.flux.rate == ruled.flux.rate
    ruled.to_html("page.html", lags=[])
    assert "time-lagged independent" in Path("page.html").read_text(encoding="utf-8")


def test_names_ends_and_selection_carry_over(ww, seen):
    app = tw.explore(ww, method="pcca+")
    app.rename(app.sink[0], "native")
    app.selected = between = next(name for name in app.macrostates if name not in app.source + app.sink)
    for name, value in {"n_microstates": 50, "n_components": 4, "tica_lag": 5, "features": "distances"}.items():
        setattr(app, name, value)
        assert (app.sink, app.selected, app._status["error"]) == (["native"], between, None)
    app.sink = app.macrostates["native"][:3].tolist()
    before, app.n_microstates = mean(app, seen[0], app.flux.sink), 150
    assert mean(app, seen[0], app.flux.sink) == pytest.approx(before, abs=0.03)


def test_the_order_of_settings_does_not_matter(ww):
    values = {"features": ["contacts", "torsions"], "tica_lag": 2, "n_components": 4, "n_microstates": 40, "lag": 3}
    fresh, moved = tw.explore(ww, **values), tw.explore(ww)
    for name in reversed(values):
        setattr(moved, name, values[name])
    assert moved.flux.rate == fresh.flux.rate and moved.features == ["contacts", "torsions"]


def test_a_width_asks_for_the_mixture_on_slow_coordinates(ww):
    app = tw.explore(ww)
    assert app.sigma is None
    app.sigma = 0.2
    assert (app.partition, app.microstates.sigma, app.microstates.data.names[0]) == ("mixture", 0.2, "TIC 1")
    app.sigma = None
    assert app.partition == "kmeans"


def test_what_goes_through_tica(triserine):
    rng = np.random.default_rng(0)
    assert (tw.explore(triserine).tica_lag, tw.explore(systems.peptide(300)).features) == (None, "torsions")
    assert tw.explore(rng.normal(size=(900, 20))).n_components >= 2
    assert tw.explore(rng.normal(size=(900, 2)) * [1, 100]).tica_lag == 1
    assert tw.explore(rng.normal(size=(900, 20)), n_components=0).microstates.centers.shape[1] == 20
    with pytest.raises(tw.InputError, match="the features are given"):
        tw.explore(triserine, features="contacts")


def test_a_slow_control_works_in_the_background(ww):
    app = tw.explore(ww)
    with app._lock:
        app._receive(None, {"id": "a", "actions": [["set", ["n_microstates", 30]]]}, [])
        assert app._status["working"] and app._sliders["n_microstates"]["value"] == 30 != app.n_microstates
    act(app, ["set", ["n_microstates", 40]])
    assert (app._status["working"], app.n_microstates, app.msm.n_states) == (None, 40, 40)


def test_dragging_a_threshold_moves_it_within_its_rule(ruled, seen):
    ruled.tab, ruled.state_observable, ruled.threshold_sets = "states", "RMSD", "source >"
    act(ruled, ["set", ["threshold", 1.1]])
    expected = ruled.msm.select((seen[0] > 1.1) & (seen[1] < 0.5) & (seen[2] < 0.5))
    assert ruled.flux.source.tolist() == expected.tolist() and ruled.source == ["open"]
    ruled.threshold_sets = "event_b <"
    act(ruled, ["set", ["threshold", 0.4]])
    assert list(ruled.events) == ["hairpin 1", "RMSD < 0.4 nm"]


def test_saved_work_opens_without_its_files(ww, folder):
    for file in [*ww.structures.files[60:90], ww.native]:
        shutil.copy(file, folder)
    app = tw.explore(tw.read("run*.xtc", top="ww.pdb"))
    app.rename(app.sink[0], "native")
    app.save("work.tpt")
    Path("run70.xtc").unlink()
    again = tw.load("work.tpt")
    assert (again.flux.rate, again.sink) == (app.flux.rate, ["native"])


def test_a_function_as_features(ww, folder):
    def spans(frames):
        return np.linalg.norm(frames.xyz[:, 20:70:3] - frames.xyz[:, 140:90:-3], axis=2)

    app = tw.explore(ww, features=spans)
    assert app.recipe.startswith("spans → ") and "function = ...  # your function" in app.to_code()
    app.save("work.tpt")
    assert tw.load("work.tpt").flux.rate == app.flux.rate


def test_no_more_slow_coordinates_are_claimed_than_there_are():
    wells = np.repeat(np.random.default_rng(0).integers(0, 2, (60, 3)), 50, axis=0)
    app = tw.explore([wells + np.random.default_rng(1).normal(0, 0.2, wells.shape)], n_components=9)
    assert app._sliders["n_components"]["value"] == app.microstates.data.n_features == 3


def test_every_view_draws(ruled):
    for tab in ruled._screen.tabs:
        ruled.tab = tab
        assert ruled._status["error"] is None and ruled.figure().axes
