import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import simulate, walk

WEIGHTS = np.kron(np.eye(4), np.ones((4, 4))) * np.repeat([1, 2, 3, 4], 4) + 0.05 * (np.eye(16, k=1) + np.eye(16, k=-1))
#: Lumps into A = 12 to 15, B = 8 to 11, C = 4 to 7 and D = 0 to 3.
MODEL = tw.MSM(WEIGHTS / WEIGHTS.sum(axis=1, keepdims=True))


@pytest.fixture
def app():
    return tw.explore(MODEL, n_macrostates=4)


@pytest.mark.parametrize("end", [[15], [13, 14, 15]])
def test_the_rest_of_a_macrostate_keeps_its_name(app, end):
    app.rename("A", "folded")
    app.sink = end
    assert app.macrostates["folded"].tolist() == list(range(12, end[0]))
    app.selected, app.sink = app.sink[0], "B"
    assert list(app.macrostates) == ["folded", "B", "C", "D", "set 1"]
    app.dissolve("set 1")
    assert list(app.macrostates) == ["folded", "B", "C", "D"]


def test_the_rest_can_be_the_other_end():
    app = tw.explore(MODEL, n_macrostates=4, source=[12], sink="A")
    assert app.flux.rate == MODEL.flux(12, [13, 14, 15]).rate


def test_labels_stay_exact_after_a_passing_conflict(app):
    app.source, app.sink = "D", "A"
    app.source = [12, 13, 14, 15]
    assert "overlap" in app._status["error"]
    app.sink, app.n_macrostates = [0, 1, 2, 3], 2
    assert app.flux.rate == MODEL.flux([12, 13, 14, 15], [0, 1, 2, 3]).rate


def test_an_end_can_take_both_suggested_ones(app):
    app.source = [0, 1, 2, 3, 12, 13, 14, 15]
    assert app._status["error"] is None and app.sink in (["B"], ["C"])


def test_a_former_end_comes_back_by_name(app):
    app.source, app.sink = [0], [15]
    app.source, app.sink = app.sink, app.source
    assert app.flux.rate == MODEL.flux(15, 0).rate
    before, app.source = app.source, "C"
    app.source = before
    assert app.flux.source.tolist() == [15]


def test_dissolving_a_renamed_end_gives_it_back(app):
    app.source = [0]
    app.rename(app.source[0], "start")
    app.dissolve("start")
    assert (len(app.macrostates), app.flux.source.tolist()) == (4, [0, 1, 2, 3])


def test_swapping_keeps_an_end_that_is_trimmed_for_now():
    app = tw.explore([[*simulate(walk(6), 2000, 0), 6, 5]], lag=1, n_macrostates=3, source=[6], sink=[0])
    app.min_counts = 3
    app.swap()
    assert "stands in" in " ".join(app._status["notices"])
    app.min_counts = 0
    assert (app.flux.source.tolist(), app.flux.sink.tolist()) == ([0], [6])


def test_an_unknown_label_is_refused_with_its_end(app):
    with pytest.raises(tw.InputError, match="99 in the source"):
        app.source = [99]
