import numpy as np
import pytest

import tptwidgets as tw
from tptwidgets.teaching.pathway_steps import moment

KT = 0.0019872043 * 300


def test_a_line_is_resistors_in_series():
    editor = tw.widgets.ChainEditor({"U": 0, "I": 1.5, "N": -2}, {("U", "I"): 4, ("I", "N"): 3})
    first, second = np.exp(np.array([4, 3]) / KT) * np.exp(-np.array([0, 1.5, -2]) / KT).sum()
    assert editor.flux.forward_committor[1] == pytest.approx(first / (first + second), rel=1e-6)
    assert editor.flux.total_flux == pytest.approx(1 / (first + second), rel=1e-6)


def test_a_level_takes_its_barriers_along_and_a_cut_never_splits():
    editor = tw.widgets.ChainEditor({"U": 0, "I": 1.5, "N": -2})
    editor._act([("level", [[1], 6.0])])
    assert editor.barriers == {("U", "I"): 6, ("I", "N"): 6}
    editor._act([("edge", [0, 1])])
    assert "split" in editor._status["error"]
    editor._act([("edge", [0, 2]), ("edge", [0, 1])])
    assert [path.states for path in editor.pathways] == [("U", "N")]
    assert len(editor._network["edges"]) == 2


@pytest.mark.parametrize("circuit", [False, True])
def test_twelve_states_all_joined(circuit):
    names, rng = list("abcdefghijkl"), np.random.default_rng(0)
    tops = {(a, b): rng.uniform(4, 7) for a in names for b in names if a < b}
    editor = tw.widgets.ChainEditor({name: rng.uniform(0, 3) for name in names}, tops, circuit=circuit)
    assert len(editor._network["edges"]) == 66
    assert editor.pathways.covered == pytest.approx(1)


def test_the_stepper_conserves_flux_and_shows_a_rival():
    stepper = tw.widgets.PathwayStepper()
    paths = stepper.pathways
    assert [path.fraction for path in paths] == pytest.approx([0.36, 0.34, 0.24, 0.06])
    for taken, left in enumerate([1, 0.64, 0.30, 0.06, 0]):
        stepper.step = 3 * taken
        remaining = moment(paths, stepper.step, False).remaining
        assert sum(share for (tail, _), share in remaining.items() if tail == 0) == pytest.approx(left)
        assert stepper._status["error"] is None
    routes = ["".join(stepper.flux.states[moment(paths, 2, widest).route]) for widest in (False, True)]
    assert routes == ["AacxB", "AbcxB"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda w: w.ChainEditor({"A": 0, "B": 1}), "3 to 12"),
        (lambda w: w.ChainEditor({"A": 0, "I": np.nan, "B": 1}), "'I'"),
        (lambda w: w.ChainEditor(barriers={("A", "I"): 1}), "below 'I'"),
        (lambda w: w.ChainEditor(barriers={("A", "Z"): 9}), "no energy"),
        (lambda w: w.ChainEditor(source="B"), "B"),
        (lambda w: w.ChainEditor(temperature=-3), "temperature"),
        (lambda w: w.Walkers(tw.datasets.folding()), "model.flux"),
        (lambda w: w.PathwayStepper(step=99), "step"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(tw.InputError, match=cause):
        make(tw.widgets)
