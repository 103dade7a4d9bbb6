"""Which macrostate keeps which key and colour when the lumping changes.

A lumping is written as a string with a digit for each of ten equally populated microstates: its macrostate.
"""

from dataclasses import replace

import numpy as np
import pytest

from tptwidgets.analysis import tracking
from tptwidgets.analysis.footprints import Footprints
from tptwidgets.analysis.inputs import inputs_of
from tptwidgets.analysis.tracking import Tracker

POINTS = Footprints(inputs_of(np.tile(np.arange(10), 20)))


def follow(tracker, lumping, cut_out=(), chosen=(), keep=()):
    """The next tracker. As in an analysis, every macrostate that was not cut out then gets a name."""
    positions = np.array([int(digit) for digit in lumping])
    is_cut_out = np.isin(np.arange(positions.max() + 1), cut_out)
    tracker = tracker.following(POINTS, positions, is_cut_out, list(chosen), keep)
    names = {key: f"state {key}" for position, key in enumerate(tracker.alive) if position not in cut_out}
    return replace(tracker, names=tracker.names | names)


def colours(tracker):
    return [tracker.colours[key] for key in tracker.alive]


@pytest.fixture
def three():
    return follow(Tracker(), "0000011122")


def test_keys_and_colours_follow_macrostates_that_change_places_and_shift(three):
    assert three.alive == colours(three) == [0, 1, 2]
    moved = follow(three, "2222000011")
    assert moved.alive == colours(moved) == [1, 2, 0]


def test_the_larger_part_of_a_split_keeps_the_key(three):
    split = follow(three, "0111122233")
    assert split.alive == colours(split) == [3, 0, 1, 2]


def test_the_larger_part_of_a_merger_passes_on_its_key(three):
    assert follow(three, "0000011111").alive == [0, 1]


def test_a_chosen_macrostate_passes_on_its_key_even_if_it_is_the_smaller(three):
    assert follow(three, "0000011111", chosen=[(three.footprints[2], 1.0)]).alive == [0, 2]


def test_a_macrostate_that_vanished_comes_back_with_its_name_and_colour(three):
    merged = follow(three, "0000011111")
    back = merged.following(POINTS, three.positions, np.zeros(3, bool), [], ())
    assert (back.alive, back.names, back.colours) == (three.alive, three.names, three.colours)


def test_a_returning_macrostate_gives_way_if_its_colour_is_in_use(three):
    merged = follow(three, "0000011111")
    split_elsewhere = follow(merged, "0000122222")
    assert (split_elsewhere.alive, colours(split_elsewhere)) == ([0, 3, 1], [0, 2, 1])
    both = follow(split_elsewhere, "1111233300")
    assert (both.alive, colours(both)) == ([2, 0, 3, 1], [3, 0, 2, 1])


def test_a_name_stays_with_the_rest_when_an_end_is_cut_out(three):
    assert follow(three, "3333011122").alive == [3, 1, 2, 0]
    assert follow(three, "3333011122", cut_out=[3]).alive == [0, 1, 2, 3]


def test_a_loaded_tracker_keeps_the_saved_order(three):
    loaded = replace(three, alive=[2, 0, 1], positions=None)
    assert follow(loaded, "0000011122").alive == [2, 0, 1]


def test_only_the_newest_vanished_macrostates_and_the_kept_ones_are_remembered(monkeypatch):
    monkeypatch.setattr(tracking, "_MAX_VANISHED", 2)
    many = follow(Tracker(), "0000012345")
    one = follow(many, "0000000000", keep={1})
    assert list(one.footprints) == list(one.colours) == list(one.names) == [0, 1, 4, 5]
