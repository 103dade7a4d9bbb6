"""The routes that are shown are those that the runs took."""

from collections import Counter

import numpy as np
import pytest

import tptwidgets as tw
from benchmarks import routes
from benchmarks.hidden_wells import jumps
from tests.cases import simulate, staying
from tests.markov.test_frame_flux import DIAMOND


def codes(verdict):
    return [finding.code for finding in verdict.findings]


@pytest.mark.parametrize("lag", [1, 2, 5, 10, 20])
def test_ww_keeps_its_second_route(ww, lag):
    study = tw.analyze(ww, lag=lag)
    assert 0.1 < sum(path.fraction for path in study.pathways if "hairpin 2" in path.states) < 0.3
    assert study.flux.rate == study.msm.flux(study.flux.source, study.flux.sink).rate


def test_the_shares_seen_are_those_of_the_transitions():
    run = simulate(DIAMOND, 30_000, 0)
    study = tw.analyze(run, lag=20, source=0, sink=3, flux_from="model")
    seen = study.seen_pathways
    taken = Counter(str(run[last + 1]) for _, last, _ in study.transitions.pieces)
    assert seen.n == taken.total() and seen.pathways[0].states == ("0", "3")
    assert seen.shares.tolist() == pytest.approx([taken[path.states[1]] / seen.n for path in seen.pathways])
    assert (seen.low <= seen.shares + 1e-4).all() and (seen.shares < seen.high).all() and seen.high[0] < 0.05
    assert codes(study.verdict.routes) == ["route_share"] and study.verdict.routes.settings == {"flux_from": "frames"}
    assert study.verdict.good and "The routes are not borne out" in study.verdict
    filtered = study.with_settings(through="2").seen_pathways
    assert filtered.shares[0] == pytest.approx(taken["2"] / seen.n)


def test_few_transitions_are_said_to_be_too_few():
    verdict = tw.analyze(simulate(DIAMOND, 4000, 0), lag=1, source=0, sink=3).verdict.routes
    assert verdict.undecided and not verdict.good and codes(verdict) == ["few_routes_seen"]


@pytest.mark.parametrize("seed", range(5))
def test_a_slice_of_the_study(seed):
    outcome = routes.route_outcome(seed)
    assert outcome.error < 0.2 or not outcome.good
    assert outcome.good or seed != 0


def test_a_route_inside_a_microstate_is_not_called_direct():
    hidden = simulate(DIAMOND, 30_000, 0)
    data = tw.Trajectories([np.random.default_rng(0).normal(np.array([0, 0.8, 1.2, 2])[hidden], 0.08)[:, None]])
    study = tw.analyze(data, partition="kmeans", n_microstates=2)
    assert len(study.pathways) == 1 and codes(study.verdict.routes) == ["coarse_microstates"]


@pytest.fixture(scope="module")
def over_a_barrier():
    """Thirty states along a double well, with a trap beside the first well."""
    energy = 3 * (np.linspace(-1.3, 1.3, 30) ** 2 - 1) ** 2
    moves = np.zeros((31, 31))
    moves[:30, :30] = sum(np.diag(0.4 * np.minimum(1, np.exp(-k * np.diff(energy))), k) for k in (1, -1))
    moves[3, 30], moves[30, 3] = 0.0005, 0.001
    rng = np.random.default_rng(0)
    return list(jumps(staying(moves), rng.integers(31, size=10), 20_000, rng))


def test_time_spent_between_the_cores_has_a_node(over_a_barrier, folder):
    settings = {"lag": 2, "n_macrostates": 3, "method": "pcca+", "source": "A", "sink": "B", "core": 0.6}
    app = tw.explore(over_a_barrier, **settings)
    (path,) = app.pathways
    assert path.states == ("A", "on the way", "B") and path.fraction == pytest.approx(1)
    assert list(app.macrostates) == ["A", "B", "C"] and {14, 15} <= set(app.macrostates["on the way"])
    assert not any("seems direct" in notice for notice in app.notices)
    app._act([("select", "w0")])
    assert app._state["name"] == "on the way" and app._selection["node"] == "w0"
    app.save("work.tpt")
    assert list(tw.load("work.tpt").pathways) == [path]
    app.flux_from = "model"
    assert app.pathways[0].states == ("A", "B") and codes(app.verdict.routes) == ["hidden_waypoints"]


def test_a_script_gives_the_same_waypoints(over_a_barrier, folder):
    np.save("runs.npy", over_a_barrier[0])
    app = tw.explore(tw.read("runs.npy"), lag=2, n_macrostates=2, core=0.5)
    app.rename(app.source[0], "start")
    exec(app.to_code(), script := {})
    assert "on the way" in app.pathways[0].states
    assert [(path.states, pytest.approx(path.fraction)) for path in app.pathways] == [
        (path.states, path.fraction) for path in script["pathways"]
    ]


def test_a_transition_is_named_only_by_states_that_it_visits(ww):
    app = tw.explore(ww, core=0.5)
    app.sink, app.tab = "hairpin 1", "transitions"
    app._act([("resize", [3000, None])])
    listed = app._view["scene"]["listing"]["rows"]
    assert len(listed) == app.transitions.n
    for (run, first, last), (*_, route) in zip(app.transitions.pieces, listed, strict=True):
        for name in () if route == "direct" else route.split(" → "):
            assert np.isin(app.microstates.dtrajs[run][first : last + 1], app.macrostates[name]).any()


def test_a_deep_well_is_no_transition_state():
    moves = [[0, 0.2, 0, 0, 0], [0.3, 0, 0.3, 0, 0], [0, 0.004, 0, 0.004, 0], [0, 0, 0.3, 0, 0.3], [0, 0, 0, 0.02, 0]]
    app = tw.explore(tw.MSM(staying(moves), states=["U", "first", "well", "second", "F"]), source="U", sink="F")
    assert app.flux.transition_states().tolist() == ["first", "second"]
    assert "long-lived intermediate" in app.figure("mechanism").caption
    app.tab = "mechanism"
    for committor, title in ((0.5, "Intermediate"), (0.24, "Transition state")):
        app._act([("pick", ["Along the committor", committor, 50])])
        assert app._state["name"] == title


def test_an_event_that_never_lasts_is_explained_and_the_suggestion_comes_back():
    app = tw.explore(tw.datasets.folding())
    suggested = list(app.events)
    app.event_a = "ab"
    passing = app.flux.table().rows[list(app.flux.states).index("ab")][-1]
    assert f"must last until the sink: {passing:.0%} of the transitions pass ab" in app.figure("mechanism").caption
    assert "event_a" in app._ends["chosen"]
    app._act([("set", ["event_a", None])])
    assert list(app.events) == suggested


def test_slow_routes_fill_in_after_the_picture(monkeypatch):
    monkeypatch.setattr("tptwidgets.analysis.kinetics._MAX_FRAMES_FOLLOWED_AT_ONCE", 0)
    app = tw.explore(simulate(DIAMOND, 30_000, 0), lag=1, source=0, sink=3)
    with app._lock:
        app.lag = 20
        assert app._menus["flux_from"]["value"] == "model" and app._verdict["tone"] == ""
        assert app.flux_from == "frames" and len(app.pathways[0]) == 3
    app._scheduler.join()
    assert app._menus["flux_from"]["value"] == app.flux_from == "frames" and len(app._table["seen"]) == 2
    assert app._verdict["routes"]["tone"] == "good" and "between frames" in app._view["scene"]["widths"]["title"]
    app.undo()
    assert app.lag == 1


@pytest.mark.parametrize("level", ["macro", "micro"])
def test_error_bars_follow_the_frames(level):
    app = tw.explore(simulate(DIAMOND, 30_000, 0), lag=20, source=0, sink=3, error_bars=True, level=level)
    app.tab = "mechanism"
    app._scheduler.join()
    (low, high), _ = app._table["intervals"]
    assert app.flux_from == "frames" and 0.5 < low < 2 / 3 < high < 0.85 and app._status["error"] is None


def test_unassigned_frames_are_not_blamed_on_the_runs():
    rng = np.random.default_rng(0)
    run = np.cumsum(rng.random(20_000) < 0.02) % 2
    run[rng.random(len(run)) < 0.3] = -1
    finding = tw.analyze(run).verdict.findings[0]
    assert finding.code == "low_coverage" and f"{(run < 0).mean():.1%} have no microstate" in finding.text


def test_a_route_through_the_noise_of_a_well_is_not_vouched_for():
    rng = np.random.default_rng(0)
    run = 2 * (np.cumsum(rng.random(60_000) < 0.005) % 2)
    assert tw.analyze(run, lag=1).verdict.routes.good
    run[(run == 2) & (rng.random(len(run)) < 0.3)] = 1
    finding = tw.analyze(run, lag=1, source=0, sink=2).verdict.routes.findings[0]
    assert (finding.code, finding.value) == ("flickering_state", pytest.approx(0.3, abs=0.1))


def two_even_routes(n_runs, length):
    """Through 1, which is brief, or through 2, which holds a run for 100 frames."""
    matrix = staying([[0, 0.005, 0.005, 0], [0.15, 0, 0, 0.15], [0.005, 0, 0, 0.005], [0, 0.005, 0.005, 0]])
    rng = np.random.default_rng(0)
    return jumps(matrix, rng.integers(4, size=n_runs), length, rng)


def test_short_runs_that_favour_the_quick_route_are_not_held_against_the_table():
    study = tw.analyze(list(two_even_routes(3000, 60)), source=0, sink=3)
    assert study.pathways[0].fraction == pytest.approx(0.5, abs=0.06) and study.seen_pathways.shares.max() > 0.7
    assert [finding.code for finding in study.verdict.routes.findings] == ["runs_too_short_for_routes"]


def test_transitions_through_unassigned_frames_are_not_vouched_for_as_direct():
    runs = two_even_routes(4, 20_000)
    study = tw.analyze(list(np.where(runs == 1, -1, runs)), source=0, sink=3)
    assert [finding.code for finding in study.verdict.routes.findings] == ["coarse_microstates"]


def test_a_waypoint_says_why_it_keeps_its_name(over_a_barrier):
    app = tw.explore(over_a_barrier)
    with pytest.raises(tw.InputError, match="is a waypoint"):
        app.rename(app.pathways[0].states[1], "barrier")
