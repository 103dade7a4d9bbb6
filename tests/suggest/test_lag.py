"""The search for a lag stays within its budget on large data."""

import pytest

import tptwidgets as tw
from tptwidgets.suggest import lag as lag_search


@pytest.mark.parametrize("affordable", [0, 1])
def test_only_as_many_lags_are_tested_as_the_data_allow(triserine, partition, monkeypatch, affordable):
    tested, steps = [], lag_search.kolmogorov_steps

    def noted(model, *others):
        tested.append(model.lag)
        return steps(model, *others)

    monkeypatch.setattr(lag_search, "kolmogorov_steps", noted)
    monkeypatch.setattr(lag_search, "_BUDGET", affordable * triserine.n_frames * len(partition.labels))
    app = tw.explore(tw.Trajectories(triserine.features, names=triserine.names, period=360))
    assert len(tested) == affordable and app.flux.rate > 0
