"""What the Explorer says of a mechanism, on systems whose mechanism is known."""

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import simulate, staying


def chain(n, *edges):
    moves = np.zeros((n, n))
    for one, other, there, back in edges:
        moves[one, other], moves[other, one] = there, back
    return staying(moves)


def cube(speeds, energies):
    """Three elements that form and melt, each at its own speed."""
    edges = [(at, at | 1 << bit, speeds[bit]) for at in range(8) for bit in range(3) if not at >> bit & 1]
    uphill = np.exp(-np.maximum(energies - energies[:, None], 0))
    return chain(
        8, *((one, other, speed * uphill[one, other], speed * uphill[other, one]) for one, other, speed in edges)
    )


def test_overlapping_gaussians_leave_a_distribution_as_it_was_sampled():
    wells = simulate(chain(2, (0, 1, 0.01, 0.01)), 20_000, 0)
    x = wells + np.random.default_rng(1).normal(0, 0.12, len(wells))
    app = tw.explore(tw.Trajectories(x[:, None], names=["x"]), partition="mixture")
    app.state_observable = "x"
    outlines = [line for line in app.figure("states").axes[0].child_axes[0].lines if len(line.get_xdata()) > 20]
    edges = np.unique(outlines[0].get_xdata())
    shown = sum(np.nan_to_num(line.get_ydata()[::2]) for line in outlines)
    assert shown == pytest.approx(100 * np.histogram(x, edges)[0] / len(x), abs=0.1)


def test_the_order_on_show_allows_for_a_quick_event_being_undone():
    energies = np.random.default_rng(2).normal(size=8)
    energies[[0, 7]] = -2
    events = {"quick": [1, 3, 5, 7], "slower": [2, 3, 6, 7]}
    app = tw.explore(tw.MSM(cube([0.3, 0.1, 0.03], energies)), source=0, sink=7, events=events)
    net, real = (app.flux.event_order(events, recrossings=own).before(*events) for own in (False, True))
    shown = [text.get_text() for text in app.figure("mechanism", panel="Order of events").axes[0].child_axes[0].texts]
    assert real < 0.35 < 0.5 < net and shown[0] == f"{real:.0%}"


def test_halves_of_two_wells_are_not_taken_for_routes():
    hidden = simulate(chain(3, (0, 1, 0.004, 0.15), (1, 2, 0.15, 0.004)), 30_000, 0)
    noise = np.random.default_rng(0).normal(0, 0.25, (len(hidden), 2))
    app = tw.explore(tw.Trajectories(np.array([[0, 0], [1, 0], [1, 1]])[hidden] + noise), lag=50)
    wells = np.bincount(hidden)[[0, 2]] / len(hidden)
    assert sorted(app.macrostates.populations) == pytest.approx(sorted(wells), abs=0.03)


def test_a_step_that_the_lag_skips_is_shown_from_the_frames():
    runs = np.array(list("UIF"))[simulate(chain(3, (0, 1, 0.005, 0.2), (1, 2, 0.2, 0.005)), 100_000, 0)]
    app = tw.explore(runs, source="U", sink="F", lag=5)
    assert app.flux_from == "frames" and [path.states for path in app.pathways] == [("U", "I", "F")]
    assert app.verdict.routes.good and "between frames" in app.figure("mechanism").caption
    app.flux_from = "model"
    assert [finding.code for finding in app.verdict.routes.findings] == ["route_share"] and app.verdict.good
    assert "skips it. Events within one lag of 5 steps can tie" in app.figure("mechanism").caption
    app.try_advice()
    assert app.flux_from == "frames"
    app.lag, app.flux_from = 1, None
    assert app.flux_from == "model" and not app.notices and "skip" not in app.figure("mechanism").caption


def test_short_runs_are_said_to_undercount_slow_routes():
    matrix = chain(4, (0, 1, 0.02, 0.2), (1, 3, 0.2, 0.02), (0, 2, 0.005, 0.01), (2, 3, 0.01, 0.005))
    app = tw.explore(list(simulate(matrix, 40_000, 0).reshape(-1, 40)), source=0, sink=3, lag=1)
    assert "slow routes are undercounted" in app.figure("transitions").caption


def test_a_peptide_s_events_hold_for_every_macrostate_of_its_ends(triserine):
    app = tw.explore(triserine, source="βββ", sink=["ααα", "βαα"])
    assert list(app.events) == ["SER3 turns α", "SER4 turns α"]


def test_a_driven_cycle_is_not_borne_out_by_a_reversible_model():
    matrix = chain(4, (0, 1, 0.02, 0.1), (0, 2, 0.004, 0.01), (1, 3, 0.005, 0.001), (2, 3, 0.1, 0.002))
    app = tw.explore(simulate(matrix, 400_000, 0), source=0, sink=3)
    assert "detailed balance" in app.verdict and app.verdict.settings == {"estimator": "nonreversible"}


def test_events_end_as_done_as_the_transitions_that_arrive():
    """Nine in ten arrive in state 2, which has a hundredth of the sink's population."""
    matrix = chain(4, (0, 1, 0.1, 0.1), (1, 2, 0.09, 0.09), (1, 3, 0.01, 0.0001))
    app = tw.explore(tw.MSM(matrix), source=0, sink=[2, 3], events={"a": [1, 2], "b": [2]})
    curves = app.figure("mechanism", panel="Along the committor").axes[0].child_axes[0].lines
    assert [line.get_ydata()[-1] for line in curves] == pytest.approx([90] * 4)


def test_two_macrostates_at_a_long_lag_show_what_lies_between():
    hidden = simulate(chain(3, (0, 1, 0.004, 0.03), (1, 2, 0.03, 0.004)), 40_000, 0)
    app = tw.explore(tw.Trajectories(np.random.default_rng(0).normal(hidden, 0.5)[:, None]), lag=50)
    assert len(app.macrostates) == 2 and len(app.pathways[0]) == 3
    between = np.isin(app.microstates.dtrajs[0], app.macrostates[app.pathways[0][1]])
    assert between[hidden == 1].mean() > 0.5
    app = tw.explore(
        tw.Trajectories(np.random.default_rng(0).normal(hidden[:4000], 0.5)[:, None]), lag=50, flux_from="model"
    )
    assert any("would not show" in notice for notice in app.notices)


@pytest.mark.parametrize("start", [0, None])
def test_a_mixture_on_relaxing_runs_warns_of_its_populations(start):
    matrix, rng = chain(2, (0, 1, 0.008, 0.002)), np.random.default_rng(0)
    starts = [int(rng.random() < 0.8) if start is None else start for _ in range(200)]
    runs = [rng.normal(simulate(matrix, 150, seed, own), 0.2)[:, None] for seed, own in enumerate(starts)]
    assert any("far from equilibrium" in notice for notice in tw.explore(runs).notices) == (start == 0)


def test_a_movie_needs_a_real_transition_and_margin(ww):
    seen = tw.explore(ww).transitions
    for arguments in ((0.5,), (seen.n,), (0, -3)):
        with pytest.raises(tw.errors.InputError, match=r"no transition|margin"):
            seen.structures(*arguments)
