from itertools import pairwise

import numpy as np
import pytest

from tptwidgets.scenes.chart import Axis, Chart, linear_axis, log_axis


def shown(axis, room, length):
    return [tick for tick, least in zip(axis.ticks, axis.least_lengths(room), strict=True) if length >= least]


@pytest.mark.parametrize("seed", range(20))
def test_the_texts_that_are_shown_never_touch(seed):
    rng = np.random.default_rng(seed)
    uneven = Axis("", 10, 0, [(value, "a") for value in np.sort(rng.uniform(0, 10, 15))])
    for axis in (linear_axis("", rng.normal(size=2), most_ticks=20), log_axis("", rng.lognormal(0, 3, 2)), uneven):
        warp, length = np.log if axis.log else float, rng.uniform(20, 400)
        places = [length * warp(value) / (warp(axis.high) - warp(axis.low)) for value, _ in shown(axis, 30, length)]
        assert places and all(abs(after - before) > 29.9 for before, after in pairwise(places))


@pytest.mark.parametrize(("length", "texts"), [(160, "012345678"), (159, "02468"), (79, "048"), (39, "08"), (19, "0")])
def test_even_ticks_thin_out_evenly(length, texts):
    assert "".join(text for _, text in shown(linear_axis("", [0, 8], 0, 8), 20, length)) == texts


def test_margins_grow_with_what_they_hold():
    bare, titled = Axis("", 0, 1, []), Axis("time", 0, 1, [(1, "1,000")])
    small, large = Chart(bare, bare, []).margins, Chart(titled, titled, [], "title").margins
    assert [more > less for less, more in zip(small, large, strict=True)] == [True] * 4
