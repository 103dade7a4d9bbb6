"""The events whose order is shown when the user has chosen none."""

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import hopping
from tptwidgets.suggest.events import suggest_events


@pytest.fixture(scope="module")
def diamond():
    """From the start to the goal, mostly by the left."""
    moves = [[0, 0.2, 0.1, 0], [0.2, 0, 0, 0.2], [0.1, 0, 0, 0.1], [0, 0.2, 0.1, 0]]
    model = tw.MSM.estimate(hopping(moves, 1, 5000, 0), 1)
    macro = tw.Macrostates(model, {"start": [0], "left": [1], "right": [2], "goal": [3]})
    return macro, model.flux(0, 3).coarse_grain(macro, split=False)


def states(events):
    return [event.states.tolist() for event in events]


def test_measured_changes_come_first(diamond):
    changes = {"helix forms": np.array([False, False, True, True]), "loop closes": np.array([False, True, False, True])}
    events = suggest_events(*diamond, changes, ["ββ", "αβ", "βα", "αα"])
    assert [event.title for event in events] == list(changes) and states(events) == [[2, 3], [1, 3]]
    assert events[0].names == ["right", "goal"]


def test_then_residues_that_turn(diamond):
    assert states(suggest_events(*diamond, {}, ["ββ", "βα", "αβ", "αα"])) == [[2, 3], [1, 3]]


def test_then_the_two_main_ways_to_arrive(diamond):
    assert states(suggest_events(*diamond, {}, [""] * 4)) == [[1, 3], [2, 3]]
