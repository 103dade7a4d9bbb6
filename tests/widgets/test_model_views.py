"""Slow processes, predicted experiments, overlaid tests and seeds, in the Explorer."""

import zipfile

import mdtraj
import numpy as np
import pytest

import tptwidgets as tw
from tptwidgets.tabs.processes import relaxation_job


@pytest.fixture
def app(triserine):
    return tw.explore(triserine)


def act(app, *actions):
    app._receive(None, {"id": "test", "actions": actions}, [])


def test_a_timescale_of_interest_sets_the_macrostates(app):
    for lag in (10, 30):
        app.timescale, app.lag = "0.15 ns", lag
        assert app.n_macrostates == (app.msm.timescales(20) > 150).sum() + 1 == len(app.macrostates)
    assert "slower than 150 ps" in app.methods()
    app.n_macrostates = 7
    assert (app.timescale, len(app.macrostates)) == (None, 7)
    with pytest.raises(tw.InputError, match="not both"):
        tw.explore(app.data, n_macrostates=3, timescale=100)


def test_a_click_on_a_timescale_shows_its_two_extremes(app):
    app.tab = "timescales"
    app._scheduler.join()
    act(app, ["pick", ["Implied timescales", app.msm.lag_time, app.msm.timescales(2)[1]]])
    vector, (run, frame) = app.msm.eigenvectors(3)[:, 2], app.structure_frames()[0]
    assert app.process == 2 and vector[app.microstates.dtrajs[run][frame]] > 0.5 and app._molecule["beside"]
    assert app.figure().panels == ("Implied timescales", "Eigenvector", "States exchanged")


def test_relaxation_starts_in_the_source_and_ends_at_equilibrium(app):
    app.tab, app.process, app.relaxing, app.error_bars = "timescales", 1, "share in the sink", True
    found = relaxation_job(app._snapshot).finish()
    share = app.macrostates.populations[list(app.macrostates).index(app.sink[0])]
    assert app.process is None and found.means[0] < 0.05 and found.means[-1] == pytest.approx(share, abs=1e-3)
    assert found.interval.low[60] < share < found.interval.high[60]


@pytest.mark.parametrize(
    ("values", "panel"),
    [
        ({"tab": "validation", "overlay": "lags"}, "Staying in ααα"),
        ({"tab": "validation", "overlay": "lumpings"}, "Staying in ααα"),
        ({"tab": "hierarchy", "method": "unify", "hierarchy_view": "mixing"}, "Mixing matrix"),
        ({"tab": "hierarchy", "hierarchy_view": "eigenvalues"}, "Eigenvalues"),
        ({"tab": "projection", "projection_view": "series"}, "Time series"),
        ({"tab": "projection", "color_by": "process"}, "Projection"),
        ({"tab": "projection", "color_by": "seeds"}, "Projection"),
        ({"tab": "timescales", "relaxing": "radius of gyration"}, "Amplitudes"),
        ({"partition": "grid", "average": True, "tab": "projection"}, "Load balance"),
    ],
)
def test_each_view_has_a_figure_and_is_saved(app, values, panel, folder):
    for name, value in values.items():
        setattr(app, name, value)
    assert app._status["error"] is None and panel in app.figure().panels
    app.save("work.tpt")
    again = tw.load("work.tpt")
    assert {name: getattr(again, name) for name in values} == values
    exec(app.to_code(), scope := {})
    assert scope["flux"].rate == pytest.approx(app.flux.rate) == again.flux.rate


def test_tests_and_timescales_of_ones_own_are_overlaid(partition, triserine):
    models = {lag: tw.MSM.estimate(partition, lag) for lag in (5, 20)}
    macro = tw.lump(models[20], 3)
    assert len(tw.plots.validation({lag: tw.chapman_kolmogorov(own, macro) for lag, own in models.items()}).panels) == 3
    grid = tw.Clustering.from_grid(triserine, 2)
    assert tw.plots.timescales(
        {name: tw.implied_timescales(own, [1, 10]) for name, own in (("grid", grid), ("fuzzy", partition))}
    ).axes


def test_seeds_are_written_from_the_least_visited_states(app, folder):
    seeds = app.save_seeds("seeds.zip", 3)
    zipfile.ZipFile("seeds.zip").extractall()
    assert seeds.states.tolist() == np.argsort(app.microstates.loads)[:3].tolist()
    np.testing.assert_allclose(mdtraj.load("seed2.pdb").xyz, app.data.structures.load(seeds.frames[1:2]).xyz, atol=1e-3)
