import numpy as np
import pytest

import tptwidgets as tw
from tptwidgets._base.units import format_rate, format_time, lag_in_frames
from tptwidgets.data.conversion import as_trajectories
from tptwidgets.io.tables import Table


@pytest.mark.parametrize(
    ("data", "lengths"),
    [(np.zeros((2, 5), int), [5, 5]), (np.zeros((5, 1), int), [5]), ([0, 1, 0], [3]), ([[0, 1], [1, 0, 1]], [2, 3])],
)
def test_integer_arrays_are_state_labels(data, lengths):
    assert [len(run) for run in as_trajectories(data).states] == lengths


def test_float_arrays_are_features():
    assert [run.shape for run in as_trajectories([np.zeros(4), np.zeros((3, 1))]).features] == [(4, 1), (3, 1)]
    assert as_trajectories(np.zeros((7, 2))).names == ["x0", "x1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"features": np.array([[0.0], [np.nan]])}, "frame 1, feature 0"),
        ({"features": [np.zeros((3, 2)), np.zeros((3, 3))]}, "Trajectory 1 has 3 features"),
        ({"features": np.zeros((3, 2)), "states": [0, 1]}, "one label for each frame"),
        ({"states": [0, -2]}, "label -2 at frame 1"),
        ({"states": [0, 0.5]}, "0.5 at frame 1"),
        ({"features": np.zeros((3, 2)), "names": ["a"]}, "1 names for 2 features"),
        ({"features": np.zeros((3, 2)), "period": -1}, "period must be"),
        ({"features": np.zeros((3, 2)), "dt": 0}, "dt must be"),
        ({"features": []}, "empty"),
        ({}, "features or states"),
    ],
)
def test_bad_data_is_named(arguments, message):
    with pytest.raises(tw.InputError, match=message):
        tw.Trajectories(**arguments)


def test_data_does_not_change_and_leaves_its_input_writable():
    given = np.zeros((4, 2))
    data = tw.Trajectories(given, period=[360, None])
    assert data.period == [360, None] and given.flags.writeable
    with pytest.raises(ValueError, match="read-only"):
        data.features[0][0] = 1
    with pytest.raises(AttributeError):
        data.dt = 2


def test_lags_as_times():
    assert [lag_in_frames(lag, 0.2, "ns") for lag in (3, "2 ns", "600ps", "0.001 us", "4 frames")] == [3, 10, 3, 5, 4]
    for lag, message in [("0.3 ns", "multiple"), ("2 weeks", "unknown unit"), (0, "at least 1"), (1.5, "whole")]:
        with pytest.raises(tw.InputError, match=message):
            lag_in_frames(lag, 0.2, "ns")


def test_times_show_their_unit():
    assert [format_time(692.63, "ps"), format_time(2500, "ps"), format_time(1, "steps")] == [
        "693 ps",
        "2.5 ns",
        "1 step",
    ]
    assert format_rate(1 / 692.63, "ps") == "1.44 /ns"


def test_csv_holds_no_formula():
    assert Table(["a", "b"], [["=1+1", -0.5], ['x,"y"', 1]]).to_csv() == 'a,b\r\n\'=1+1,-0.5\r\n"x,""y""",1\r\n'
