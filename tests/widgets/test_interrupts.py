"""Wherever Ctrl-C lands, the Explorer goes on working, and its results are those of one that was never interrupted."""

import contextlib
import itertools
import sys

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import hopping, noisy
from tptwidgets.widgets.scheduler import Scheduler

FEATURES = noisy([[0, 0], [1, 1], [2, 0]], hopping([[0, 0.02, 0], [0.05, 0, 0.05], [0, 0.01, 0]], 3, 1500, 0), 0.2, 0)
#: Each can be done again, as a user would after an interrupt.
ACTIONS = {
    "microstates": lambda app: setattr(app, "n_microstates", 14),
    "slow coordinates": lambda app: setattr(app, "n_components", 1),
    "lag": lambda app: setattr(app, "lag", 300),
    "lag from the browser": lambda app: app._receive(app, {"id": "x", "actions": [["set", ["lag", 4]]]}, []),
    "lumping": lambda app: setattr(app, "method", "bace"),
    "end": lambda app: setattr(app, "source", app.data.observable("x0") < 0.1),
    "verdict": lambda app: app.verdict,
    "methods": lambda app: app.methods(),
    "script": lambda app: app.to_code(),
}


def interrupted(action, subject, stop_at):
    """Raises at that call of a function of the package, if there are so many. Returns the number of calls."""
    calls, tracer = itertools.count(), sys.gettrace()

    def trace(frame, *_):
        name = frame.f_code.co_name
        # A generator that is being thrown away can't raise, and a real Ctrl-C is lost there too.
        can_raise = name not in ("<genexpr>", "__exit__")
        if can_raise and frame.f_globals.get("__name__", "").startswith("tptwidgets") and next(calls) == stop_at:
            raise KeyboardInterrupt

    try:
        with contextlib.suppress(KeyboardInterrupt):
            sys.settrace(trace)
            action(subject)
    finally:
        sys.settrace(tracer)
    return next(calls)


def opened():
    return tw.explore(FEATURES, partition="kmeans", n_microstates=20)


def outcome(app):
    """With what is on screen, once a control has been moved."""
    app.fraction = 0.8
    verdict = app.verdict
    app._fill_in()
    names = {name: states.tolist() for name, states in app.macrostates.items()}
    shown = app._status["error"], app._readouts, app._verdict, app._ends, app.lag, app.source, app.sink
    return names, app.flux.rate, verdict, verdict.findings, app.methods(), shown


@pytest.mark.parametrize("name", ACTIONS)
def test_an_interrupt_at_a_random_call(name, monkeypatch):
    # With nothing done in the background, the calls are the same each time.
    monkeypatch.setattr(Scheduler, "replace", lambda *_: None)
    action, whole = ACTIONS[name], opened()
    action(opened())  # for the imports
    n_calls = interrupted(action, whole, None)
    expected = outcome(whole)
    for stop_at in np.random.default_rng(len(name)).integers(n_calls, size=12).tolist():
        app = opened()
        assert interrupted(action, app, stop_at) == stop_at + 1
        action(app)
        assert outcome(app) == expected, stop_at


@pytest.mark.parametrize("seed", range(3))
def test_interrupts_while_a_lag_is_searched_for(seed, ww):
    """New features need new suggestions for everything."""

    def with_torsions(study):
        return study.with_settings(features="torsions")

    expected, study = with_torsions(tw.analyze(ww, n_microstates=30)), tw.analyze(ww, n_microstates=30)
    for stop_at in np.random.default_rng(seed).integers(2000, size=12).tolist():
        interrupted(with_torsions, study, stop_at)
    found = with_torsions(study)
    assert (found.flux.rate, found.settings, found.verdict) == (expected.flux.rate, expected.settings, expected.verdict)
