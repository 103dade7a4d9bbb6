"""Pairs, blocks and folds, against a list of all pairs; and what shows a bias."""

import numpy as np
import pytest

import tptwidgets as tw
from tptwidgets.data.sampling import Sampling
from tptwidgets.errors import DataWarning


def frames_in(ranges):
    return sorted(
        frame for starts, stops in ranges for span in zip(starts, stops, strict=True) for frame in range(*span)
    )


@pytest.mark.parametrize("seed", range(10))
def test_every_pair_is_offered_once_and_none_crosses_runs(seed):
    rng = np.random.default_rng(seed)
    lengths = np.append(rng.integers(0, 60, rng.integers(1, 300)), 400)
    lag = int(rng.integers(1, 30))
    sampling = Sampling(np.concatenate([[0], np.cumsum(lengths)]))
    run_of = np.repeat(np.arange(len(lengths)), lengths)
    expected = np.flatnonzero(run_of[:-lag] == run_of[lag:]).tolist()

    assert np.flatnonzero(sampling.starts_pair(lag)).tolist() == expected
    assert sampling.pairs_per_run(lag).sum() == len(expected)
    assert frames_in(sampling.batches(lag, 1, 50)) == expected
    assert frames_in(sampling.blocks(lag)) == expected
    folded = (
        sampling.bounds[run] + frame for fold in sampling.folds(lag, 5) for run, frames in fold for frame in frames
    )
    assert sorted(folded) == expected


def colvar(bias):
    x = np.sin(np.arange(50))
    np.savetxt("COLVAR", np.column_stack([np.arange(50), x, bias * x]), header="! FIELDS time d m.bias", comments="#")
    return tw.read("COLVAR")


def test_a_bias_stays_known_in_derived_and_saved_data(folder):
    with pytest.warns(DataWarning, match="biased"):
        data = colvar(1.0)
    tw.tica(data, 1).save("slow.tpt")
    for derived in (data, data.changed(dt=2), tw.tica(data, 1), tw.load("slow.tpt")):
        assert derived.sampling.biases == ("m.bias",) and not derived.sampling.times_are_physical


def test_a_bias_that_never_acted_is_none(folder):
    with pytest.warns(DataWarning, match="is 0 in every frame"):
        assert colvar(0.0).sampling.times_are_physical
