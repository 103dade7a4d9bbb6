"""The suggested number of macrostates, and whether to lump by routes."""

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import nine_counts
from tptwidgets.lumping.routes import RouteLumping
from tptwidgets.suggest import lumping


def wells(n, size=6):
    """Each is mixed within one lag, and they exchange a thousand times more slowly."""
    return tw.MSM.from_counts(np.kron(np.eye(n) + 0.001, np.ones((size, size))))


def test_a_small_model_is_shown_whole():
    assert lumping.suggest_n_macrostates(tw.MSM.from_counts(nine_counts())) == 9


@pytest.mark.parametrize("n", [2, 3, 5])
def test_a_macrostate_for_each_well(n):
    assert lumping.suggest_n_macrostates(wells(n, size=8)) == n


def test_a_macrostate_for_each_slower_process():
    model = tw.MSM.from_counts(nine_counts())
    slowest, second, third = model.timescales(3)
    times = (2 * slowest, np.sqrt(slowest * second), np.sqrt(second * third))
    assert [lumping.n_macrostates_for_timescale(model, time) for time in times] == [2, 2, 3]


def test_deep_cores_are_tried_first():
    assert lumping.cores_to_find_routes(0.9) == [0.5, 0.9]
    assert lumping.cores_to_find_routes(0.3) == [0.3]


def test_routes_are_hidden_unless_macrostates_tell_them_apart():
    study = tw.analyze(tw.datasets.two_channels(size=15))
    routes = RouteLumping(study.msm, study.flux)
    halves = (study.flux.forward_committor > 0.5).astype(int)
    by_routes = routes[routes.natural_count].of_state
    assert lumping.routes_are_hidden(routes, halves, is_binding=False)
    assert not lumping.routes_are_hidden(routes, by_routes, is_binding=False)
    assert lumping.routes_are_hidden(routes, by_routes, is_binding=True)

    source, sink = lumping.basins(routes)
    on_routes = study.msm.states[np.any(routes.routes, axis=0)]
    assert set(study.flux.source) <= set(source) and set(study.flux.sink) <= set(sink)
    assert set(on_routes).isdisjoint([*source, *sink])
