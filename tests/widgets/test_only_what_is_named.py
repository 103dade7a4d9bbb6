"""A control changes only what it names, and what it shows is true."""

import pytest

import tptwidgets as tw
from tests.cases import walk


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
