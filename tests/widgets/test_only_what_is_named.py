"""A control changes only what it names, and what it shows is true."""

import random

import numpy as np
import pytest

import tptwidgets as tw
from tests import reader_files
from tests.cases import four_state_signal, walk


def test_none_gives_an_end_back_to_its_suggestion(ww):
    app = tw.explore(ww)
    rate = app.flux.rate
    app.source = ["hairpin 1"]
    assert "source" not in app.analysis.suggested
    app.source = None
    assert (app.source, app.flux.rate) == (["unfolded"], rate) and "source" in app.analysis.suggested


def test_an_end_is_never_switched_off():
    app = tw.explore(tw.datasets.folding())
    app.switched_off = ["ab"]
    without = app.rate_without
    app.sink = app.selected = "ab"
    assert app.switched_off == [] and app.rate_without == pytest.approx(app.flux.rate)
    assert any("'ab'" in notice for notice in app.notices)
    assert app._state["off"] is None and not any("without" in each["name"] for each in app._readouts)
    app.sink = None
    assert (app.switched_off, app.rate_without, app.notices) == (["ab"], without, [])


def test_any_macrostate_between_the_ends_can_be_switched_off():
    app = tw.explore(tw.datasets.folding())
    for name in app.macrostates:
        app.selected = name
        assert app._state["off"] is (None if app.selected in ("U", "abc") else False)


@pytest.mark.parametrize("level", ["macro", "micro"])
def test_the_routes_via_a_state_cover_what_passes_through_it(level):
    app = tw.explore(tw.datasets.folding(), level=level)
    passing = sum(path.fraction for path in app.flux.pathways(1) if "c" in path.states)
    app.through = "c"
    assert passing == pytest.approx(0.114, abs=5e-4) and app.pathways.covered >= 0.9 * passing
    exec(app.to_code(), script := {})
    assert list(script["pathways"]) == list(app.pathways)


def test_no_route_is_listed_via_a_dead_end():
    app = tw.explore(walk(4), source=0, sink=2)
    app.through = "3"
    for app.tab in ("network", "mechanism"):
        app._scheduler.join()
        assert len(app.pathways) == 0 and app._status["error"] is None


def sets(app):
    return {name: states.tolist() for name, states in app.macrostates.items()}


def binding_data():
    reader_files.complex_with_ligand()
    return tw.read("binding*.xtc", top="complex.pdb")


DATA = {
    "protein": tw.datasets.ww_domain,
    "binding": binding_data,
    "features": lambda: tw.Trajectories(four_state_signal(length=4000)),
    "rates": lambda: tw.datasets.two_channels(size=9),
}


@pytest.mark.parametrize("kind", DATA)
def test_moving_an_end_leaves_the_macrostates_and_the_other_end_alone(kind, folder):
    app, rng = tw.explore(DATA[kind]()), random.Random(kind)
    first = sets(app)
    for step in range(12):
        end, other = rng.sample(["source", "sink"], 2)
        other_before = getattr(app, other)
        node, name, *_ = rng.choice([state for state in app._ends["states"] if state[1] not in other_before])
        if step % 2:
            setattr(app, end, name)
        else:
            app._act([("end", [end, [node]])])
        assert (getattr(app, end), getattr(app, other), sets(app)) == ([name], other_before, first)
        if step % 4 == 3:
            app.swap()
            app.save("work.tpt")
            again = tw.load("work.tpt")
            assert (sets(again), again.flux.rate) == (first, app.flux.rate)
            if kind != "features":  # those are only in memory
                exec(app.to_code(), script := {})
                assert (sets(type("Script", (), script)), script["flux"].rate) == (first, app.flux.rate)
    app.source = app.sink = None
    assert sets(app) == first and not app._can_regroup


def test_another_lumping_is_offered_for_other_ends(ww):
    app = tw.explore(ww)
    first = sets(app)
    app.swap()
    assert not app._can_regroup
    app.sink = "hairpin 1"
    assert app._can_regroup and sets(app) == first
    app.regroup()
    assert not app._can_regroup and sets(app) != first
    app.undo()
    assert app._can_regroup and sets(app) == first


def test_a_sink_on_the_surface_leaves_the_unbound_source_and_the_pose(folder):
    app = tw.explore(binding_data())
    pose = app.sink[0]
    pose_states = app.macrostates[pose].tolist()
    between = next(name for name in app.macrostates if name not in (*app.source, pose))
    app.sink = app.macrostates[between][:1]
    assert app.source == ["unbound"] and app.binding is not None and app.macrostates[pose].tolist() == pose_states


def test_an_end_that_must_give_way_says_so():
    app = tw.explore(tw.datasets.folding())
    app.sink = "U"
    assert app.source == ["abc"] and "The source moved to 'abc'" in app.notices[0]
    app.undo()
    assert (app.source, app.sink, app.notices) == (["U"], ["abc"], [])


def test_ends_that_the_user_has_named_stay_when_the_features_change(ww):
    def frames(name):
        return np.isin(np.concatenate(app.microstates.dtrajs), app.macrostates[name])

    app = tw.explore(ww)
    app.rename("unfolded", "open")
    app.rename("folded", "native")
    native = frames("native")
    app.features = "torsions"
    assert (app.source, app.sink) == (["open"], ["native"]) and frames("native")[native].mean() > 0.5


def test_a_named_macrostate_that_is_absorbed_gets_a_notice(partition):
    app = tw.explore(partition)
    app.rename("αβα", "mine")
    n_macrostates, app.n_macrostates = app.n_macrostates, 2
    assert "mine" not in app.macrostates and any("'mine' is now part of" in notice for notice in app.notices)
    app.n_macrostates = n_macrostates
    assert "mine" in app.macrostates and not any("'mine'" in notice for notice in app.notices)


@pytest.mark.parametrize("kind", ["peptide", "protein"])
def test_suggested_names_are_those_that_a_fresh_explorer_gives(kind, partition, ww):
    data, rng = partition if kind == "peptide" else ww, random.Random(0)
    app = tw.explore(data)
    for _ in range(8):
        settings = {"lag": rng.choice([2, 5, 15]), "n_macrostates": rng.randrange(2, 12)}
        for name, value in settings.items():
            setattr(app, name, value)
        fresh = sets(tw.analyze(data, **settings))
        described = [name for name in fresh if not name.isupper()]
        assert described and all(sets(app).get(name) == fresh[name] for name in described)


def test_a_width_that_has_to_give_way_is_told():
    app = tw.explore(four_state_signal(length=4000), partition="mixture")
    app.sigma *= 1.5
    app._act([("set", ["n_components", 1])])
    app._scheduler.join()
    assert "sigma" in app.analysis.suggested and any("mixture width" in notice for notice in app.notices)


def test_renaming_one_macrostate_leaves_the_names_of_the_others(ww):
    app = tw.explore(ww, n_macrostates=10)
    names, lag = list(app.macrostates), app.lag
    app.rename("hairpin 1", "mine")
    for app.lag in (1, lag):
        pass
    assert len(names) == 10 and list(app.macrostates) == ["mine" if name == "hairpin 1" else name for name in names]
    app.rename("mine", None)
    assert list(app.macrostates) == names
