"""`tw.analyze` is the Explorer without its widget."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import four_state_signal, hopping, noisy, sets_of
from tptwidgets.analysis.settings import DECLARATIONS
from tptwidgets.analysis.store import Store

WELLS = [[0, 0.01, 0], [0.02, 0, 0.02], [0, 0.004, 0]]
DATA = {
    "protein": tw.datasets.ww_domain,
    "features": lambda: four_state_signal(length=5000),
    "labels": lambda: hopping(WELLS, 4, 5000, 0),
    "model": tw.datasets.folding,
    "rates": lambda: tw.datasets.two_channels(size=9),
}


def results(study):
    verdict = study.verdict
    return {
        "macrostates": {name: states.tolist() for name, states in study.macrostates.items()},
        "ends": (study.source, study.sink, study.flux.source.tolist(), study.flux.sink.tolist()),
        "rate": study.flux.rate,
        "pathways": [(path.states, path.flux) for path in study.pathways],
        "verdict": verdict and (str(verdict), verdict.findings),
        "methods": study.methods(),
    }


@pytest.fixture(scope="module")
def signal():
    return tw.Trajectories(noisy([[0], [1], [2]], hopping(WELLS, 4, 5000, 0), 0.15, 0), dt=2, unit="ns")


@pytest.mark.parametrize("kind", DATA)
def test_it_gives_what_the_explorer_shows(kind):
    study, app = tw.analyze(DATA[kind]()), tw.explore(DATA[kind]())
    assert results(study) == results(app) == results(app.analysis) == results(tw.explore(study))
    assert {name: getattr(app, name) for name in study.settings} == study.settings


@pytest.mark.parametrize("kind", DATA)
def test_it_comes_back_from_a_file_and_from_a_pickle(kind, folder):
    study = tw.analyze(DATA[kind](), fraction=0.7)
    study.save("work.tpt")
    for again in (tw.load("work.tpt"), pickle.loads(pickle.dumps(study))):
        assert isinstance(again, tw.Analysis)
        assert (results(again), again.settings, again.suggested) == (results(study), study.settings, study.suggested)


def test_the_rate_is_the_exact_one():
    """From the first well to the last takes 100 + 25 frames for each try, and half of the tries arrive."""
    study = tw.analyze(hopping(WELLS, 20, 50_000, 0), source=0, sink=2)
    assert 1 / study.flux.rate == pytest.approx(250, rel=0.05) and study.verdict.good


def test_no_widget_library_is_imported(folder):
    code = """
import sys
import tptwidgets as tw
study = tw.analyze(tw.datasets.ww_domain())
print(study, study.methods(), study.to_code())
study.figure("timescales")
study.save("work.tpt")
assert tw.load("work.tpt").verdict.good
sys.exit(", ".join({"anywidget", "ipywidgets", "nglview"} & set(sys.modules)) or 0)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr


def test_settings_say_what_is_in_effect_and_what_was_suggested(signal):
    study = tw.analyze(signal, lag="10 ns", partition="kmeans")
    assert list(study.settings) == [*DECLARATIONS, "source", "sink"]
    assert (study.settings["lag"], study.settings.lag, study.settings.sigma) == (5, 5, None)
    assert {"n_microstates", "n_macrostates", "source", "sink"} <= set(study.suggested)
    assert {"lag", "partition", "sigma", "seed"}.isdisjoint(study.suggested)
    reopened = study.with_settings(lag=None, partition=None)
    assert "lag" in reopened.suggested and results(reopened) == results(tw.analyze(signal))


@pytest.mark.parametrize(
    "values",
    [{"lag": 7}, {"n_macrostates": 2}, {"partition": "grid", "n_microstates": 9}, {"source": "B", "core": 0.5}],
)
def test_other_settings_give_what_they_would_from_the_start(signal, values):
    study = tw.analyze(signal)
    before = results(study)
    assert results(study.with_settings(**values)) == results(tw.analyze(signal, **values))
    assert results(study) == before


def test_other_settings_share_what_was_computed(signal):
    study = tw.analyze(signal)
    assert study.with_settings(lag=7).microstates is study.microstates
    assert study.with_settings(n_macrostates=2).msm is study.msm
    assert tw.explore(study).flux is study.flux


def test_it_stays_as_it_is_when_the_explorer_moves_on(signal):
    app = tw.explore(signal)
    study, sets = app.analysis, sets_of(app.macrostates)
    app.n_macrostates = 2
    assert sets_of(study.macrostates) == sets != sets_of(app.analysis.macrostates)
    with pytest.raises(AttributeError, match="with_settings"):
        study.lag = 3


@pytest.mark.parametrize("kind", ["protein", "features"])
def test_going_back_to_a_lag_computes_nothing(kind, monkeypatch):
    app = tw.explore(DATA[kind](), error_bars=True)
    first, seen = app.lag, {}
    for app.lag in (first, 4, 6):
        app._scheduler.join()
        seen[app.lag] = app.verdict
    added, add = [], Store._add
    monkeypatch.setattr(Store, "_add", lambda store, key, entry: added.append(key.step) or add(store, key, entry))
    for app.lag in (4, first, 6):
        assert app._verdict["text"] == app.verdict.rate and app.verdict is seen[app.lag]
        app._scheduler.join()
    assert set(added) <= {"names"}


def test_renaming_does_not_gather_the_evidence_again(signal, monkeypatch):
    app = tw.explore(signal)
    verdict = app.verdict
    monkeypatch.delattr("tptwidgets.analysis.verdicts.gather_evidence")
    app.rename(app.source[0], "start")
    assert app._verdict["text"] == app.verdict.rate and app.verdict == verdict


def test_a_bad_verdict_is_printed_with_the_rate():
    study = tw.analyze([[0] * 137 + [1] * 90 + [0] * 50], lag=1)
    assert study.verdict.findings[0].text in repr(study) and study.verdict.findings[0].text in study._repr_html_()


@pytest.mark.parametrize(
    ("values", "error", "cause"),
    [
        ({"lags": 3}, tw.InputError, "Did you mean 'lag'"),
        ({"lag": 10**6}, tw.InputError, "too long"),
        ({"dt": 3}, tw.InputError, "belongs to the data"),
        ({"source": "nowhere"}, tw.InputError, "nowhere"),
        ({"n_macrostates": 2, "timescale": 50}, tw.InputError, "not both"),
    ],
)
def test_wrong_settings_are_named(signal, values, error, cause):
    with pytest.raises(error, match=cause):
        tw.analyze(signal).with_settings(**values)


def test_a_mistyped_keyword_is_refused_before_any_work():
    with pytest.raises(TypeError, match="n_microstates"):
        tw.analyze(np.zeros(3), n_microstate=4)


@pytest.mark.parametrize("kind", ["protein", "features"])
def test_the_ends_can_be_swapped_and_a_suggested_one_gives_way(kind):
    study = tw.analyze(DATA[kind]())
    back = study.with_settings(source=study.sink, sink=study.source, core=study.settings.core)
    assert (back.source, back.sink) == (study.sink, study.source)
    assert back.flux.total_flux == pytest.approx(study.flux.total_flux, rel=0.05)
    assert study.with_settings(source=study.sink).sink == study.source


def test_the_notice_of_a_failed_search_for_a_lag_is_only_on_the_model_that_was_searched():
    study = tw.analyze(hopping(0.02 * np.roll(np.eye(3), 1, axis=1), 1, 40_000, 0))
    mended = study.with_settings(estimator="nonreversible")
    assert ["No lag time" in " ".join(each.notices) for each in (study, mended)] == [True, False]
