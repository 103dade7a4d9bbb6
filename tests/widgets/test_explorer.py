import json
import threading

import ipywidgets
import mdtraj
import numpy as np
import pytest
from ipywidgets.widgets.widget import _remove_buffers
from scipy import sparse

import tptwidgets as tw
from tests.cases import DIAMOND, alpha_beta_labels, four_state_signal, nine_counts, simulate, walk
from tptwidgets.analysis.events import events_of
from tptwidgets.lumping import levels
from tptwidgets.tabs.projection import projected


@pytest.fixture
def app(partition):
    return tw.explore(partition)


def looks(app):
    return {node["label"]: (node["id"], node["colour"]) for node in app._view["scene"]["nodes"]}


def test_first_picture_of_triserine(app):
    assert (app.lag, app.n_macrostates, app.source, app.sink, app.selected) == (10, 9, ["βββ"], ["ααα"], "ααα")
    assert set(app.macrostates) == {a + b + c for a in "αβ" for b in "αβ" for c in "αβ"} | {"Lαα"}
    assert app.pathways[0].states == ("βββ", "αββ", "ααβ", "ααα")
    assert 1 / app.flux.rate == pytest.approx(692.63, rel=0.02)
    json.dumps(_remove_buffers(app.get_state())[0], allow_nan=False)


def test_results_match_the_parameters(app, partition):
    app.lag, app.sigma, app.n_macrostates, app.fraction = "0.02 ns", 21.0, 6, 0.7
    msm = tw.MSM.estimate(partition.with_sigma(21.0), 20, "symmetrized")
    assert app.lag == 20 and np.array_equal(app.msm.timescales(5), msm.timescales(5))
    flux = msm.flux(app.macrostates[app.source[0]], app.macrostates[app.sink[0]])
    assert list(app.pathways) == list(flux.coarse_grain(app.macrostates).pathways(0.7))
    app.level = "micro"
    assert list(app.pathways) == list(flux.pathways(0.7))


def test_things_stay_put(app):
    app.rename("αββ", "mine")
    app.selected = "βαβ"
    before, heights = looks(app), [node["y"] for node in app._view["scene"]["nodes"]]
    app.lag = 12
    assert looks(app) == before
    assert [node["y"] for node in app._view["scene"]["nodes"]] == pytest.approx(heights, abs=12)
    for name, value in [("n_macrostates", n) for n in (7, 4, 2, 16, 9)] + [("sigma", 25.0), ("lag", 10)]:
        setattr(app, name, value)
        assert app._status["error"] is None and not set(app.source) & set(app.sink)
    app.sigma = app._sliders["sigma"]["suggested"]
    assert (looks(app), app.source, app.sink, app.selected) == (before, ["βββ"], ["ααα"], "βαβ")


def test_every_stop_of_every_slider_gives_a_picture(app):
    for name, slider in app._sliders.items():
        for value in slider["values"][::2]:
            setattr(app, name, value)
            assert app._status["error"] is None, (name, value)
        setattr(app, name, slider["value"])


def test_only_what_depends_on_a_change_is_redone(app, monkeypatch):
    msm, macro, flux = app.msm, app.macrostates, app.flux
    app.fraction, app.selected, app.quantity = 0.5, "βββ", "gross"
    assert app.msm is msm and app.macrostates is macro and app.flux is flux
    app.lag = 20
    monkeypatch.setattr(levels, "lump", None)
    app.lag = 10
    assert app.msm is msm and app.flux is flux


def test_one_result_is_one_message(app, monkeypatch):
    sent = []
    monkeypatch.setattr(app, "_send", lambda message, buffers=None: sent.append(message))
    app._receive(app, {"id": "x", "actions": [["set", ["lag", 20]], ["set", ["n_macrostates", 5]]]}, [])
    (state,) = [message["state"] for message in sent if message["method"] == "update"]
    assert {"lag", "_view", "_table"} <= set(state) and state["_status"]["answers"] == "x"


def test_overlap_is_shown_and_the_picture_kept(app):
    picture = app._view
    app.sink = ["ααα", "βββ"]
    assert "overlap in 'βββ'" in app._status["error"] and app._view == picture
    with pytest.raises(tw.InputError, match="overlap"):
        _ = app.flux
    app.sink = "ααα"
    app.source, app.sink = app.sink, app.source
    assert app._status["error"] is None and app.pathways[0].states[0] == "ααα"


@pytest.mark.parametrize(
    ("name", "value"),
    [("lag", 0), ("lag", 10**6), ("sigma", -1), ("n_macrostates", 26), ("source", "x"), ("sink", []), ("tab", "x")],
)
def test_a_wrong_value_changes_nothing(app, name, value):
    before = getattr(app, name), app.flux
    with pytest.raises(tw.InputError):
        setattr(app, name, value)
    assert (getattr(app, name), app.flux) == before


def test_links_with_ordinary_controls(app):
    slider, rates = ipywidgets.IntSlider(5, min=1), []
    ipywidgets.link((slider, "value"), (app, "lag"))
    app.observe(lambda _: rates.append(app.flux.rate), "lag")
    slider.value = 30
    assert app.msm.lag == 30 and rates == [app.flux.rate]
    app.lag = 7
    assert slider.value == 7


def test_threads_leave_it_consistent(app):
    def move(name, values):
        for value in values:
            setattr(app, name, value)

    app.tab = "timescales"
    threads = [
        threading.Thread(target=move, args=job) for job in [("lag", range(2, 12)), ("n_macrostates", range(3, 9))]
    ]
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    app._scheduler.join()
    assert (app.msm.lag, len(app.macrostates), app._status["error"], app._view["pending"]) == (11, 8, None, False)


def test_structures_are_traceable(app, triserine, tmp_path):
    app.selected = "αββ"
    frames, labels = app.structure_frames(), alpha_beta_labels(triserine)
    assert len(frames) == 12 and sum(labels[run][frame] == "αββ" for run, frame in frames) >= 11
    for suffix in ("pdb", "xtc"):
        app.save_structures(tmp_path / f"a.{suffix}")
        saved = mdtraj.load(tmp_path / f"a.{suffix}", top=triserine.structures.topology)
        psi = [mdtraj.compute_psi(found)[1] for found in (saved, triserine.structures.load(frames))]
        assert np.abs(np.sin((psi[0] - psi[1]) / 2)).max() < 0.02
    assert np.linalg.norm(saved.xyz - saved.xyz[0], axis=2).mean() < 0.15


@pytest.mark.parametrize("given", [DIAMOND, DIAMOND.tolist(), sparse.csr_array(DIAMOND), tw.MSM(DIAMOND)])
def test_opens_from_a_matrix(given):
    app = tw.explore(given, source=0, sink=[2, 3])
    assert (app.lag, app.sigma, app.source, app.sink) == (None, None, ["0"], ["2", "3"])
    assert set(app._sliders) == {"n_macrostates", "fraction", "timescale"} and app.flux.total_flux == pytest.approx(
        1 / 16
    )
    with pytest.raises(tw.InputError, match="doesn't apply"):
        app.lag = 2
    with pytest.raises(tw.InputError, match="no structures"):
        app.structures()


def test_opens_from_other_inputs(eight_states, triserine):
    run = simulate(walk(5), 20_000, 0)
    for given in (run, run.astype(float), [run, run]):
        app = tw.explore(given, dt=2, unit="ns")
        assert {*app.source, *app.sink} == {"0", "4"} and (app.lag, app.msm.lag_time) == (1, 2)
    assert tw.explore(four_state_signal()).sigma == tw.FuzzyPartition.fit(four_state_signal()).sigma
    assert tw.explore(walk(2)).pathways.covered == 1
    assert len(tw.explore(eight_states, structures=triserine.structures).structures("βββ")) == 12
    one_each = triserine.structures.load([(0, 0), (0, 5), (0, 10)])
    assert tw.explore(walk(3), structures=one_each).structure_frames("1") == [(0, 1)]
    with pytest.raises(tw.InputError, match="from_counts"):
        tw.explore(nine_counts().astype(int))


def test_opens_from_results():
    msm = tw.MSM.from_counts(nine_counts())
    macro = tw.Macrostates(msm, {"a": [0, 1, 2], "b": [3, 4, 5], "c": [6, 7, 8]})
    flux = msm.flux([0, 1], 8)
    assert tw.explore(macro).macrostates == macro
    for given in (flux, flux.coarse_grain(macro), flux.pathways()):
        assert tw.explore(given).flux.rate == flux.rate


def test_microstates_as_ends(peptide):
    runs, lag, source, sink = peptide
    app = tw.explore(runs, lag=lag, n_macrostates=5, source=source, sink=sink)
    for app.n_macrostates in (5, 8):
        assert app.flux.rate == tw.MSM.estimate(runs, lag).flux(source, sink).rate
    app.level = "micro"
    assert app._view["scene"]["kind"] == "cloud"


@pytest.mark.parametrize("method", ["pcca+", "pcca", "shc", "bace", "unify"])
def test_every_method_has_a_hierarchy(app, method):
    app.method, app.tab = method, "hierarchy"
    for app.n_macrostates in (2, 9, 25):
        app._scheduler.join()
        assert app._status["error"] is None and len(app._view["scene"]["panels"]) == 3


@pytest.mark.parametrize(
    ("make", "tabs"),
    [
        (lambda: walk(2), 3),
        (lambda: tw.datasets.folding(), 5),
        (lambda: tw.datasets.two_channels(), 5),
        (lambda: tw.Milestoning([[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]], [1, 2, 3]), 5),
        (lambda: simulate(walk(5), 300, 0), 4),
        (lambda: [np.array([0, 1, 0, -1, 1, 7])], 4),
        (lambda: four_state_signal(length=3000), 5),
        (lambda: tw.cluster(tw.datasets.triserine(), 300, stride=20).cores(), 5),
    ],
)
def test_every_tab_draws(make, tabs):
    app = tw.explore(make())
    assert len(app._screen.tabs) >= tabs
    for tab in app._screen.tabs:
        app.tab = tab
        app._scheduler.join()
        assert app._status["error"] is None and app._view["scene"], app.tab
        json.dumps(_remove_buffers(app.get_state())[0], allow_nan=False)


def test_merging_by_hand(app):
    before = app.macrostates
    app.merge(["βαβ", "βββ"], "open")
    app.lag = 20
    assert app.source == ["open"] and set(app.macrostates["open"]) == {*before["βαβ"], *before["βββ"]}
    with pytest.raises(tw.InputError, match="merge the source with the sink"):
        app.merge(["open", "ααα"])
    app.dissolve("open")
    assert app.macrostates == before and app.source == ["βββ"]


def test_error_bars_are_the_posteriors(app):
    app.error_bars = True
    app._scheduler.join()
    shares = app.msm.sample(100).pathway_shares(app.pathways)
    assert np.array_equal(np.transpose(app._table["intervals"]), tuple(shares))


def test_a_projection_sends_bins_not_frames():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(400_000, 2))
    view = tw.widgets.ProjectionView(tw.Trajectories(features, (features[:, 0] > 0).astype(int)), lag=1)
    state, _, buffers = _remove_buffers(view._view)
    assert len(json.dumps(state)) + sum(map(len, buffers)) < 200_000
    land = projected(view._snapshot)
    x, y = land.points()
    near = x**2 + y**2 < 4
    assert np.ptp(land.energies[near] - (x**2 + y**2)[near] / 2) < 0.9


@pytest.mark.parametrize("level", ["macro", "micro"])
def test_routes_through_a_state_and_the_order_of_events(app, level):
    app.level, app.error_bars, app.tab = level, True, "mechanism"
    everything = len(app.pathways)
    app.through = "αβα"
    wanted = {"αβα"} if level == "macro" else set(app.macrostates["αβα"])
    assert 0 < len(app.pathways) < everything and all(wanted & set(path) for path in app.pathways)
    app.through = "Lαα"
    for app.tab in ("network", "mechanism"):
        app._scheduler.join()
        assert app.pathways.covered < 1e-6 and app._status["error"] is None
    assert events_of(app._pipeline)[0][:2] == ("SER2 turns α", [name for name in app.macrostates if name[0] == "α"])


def test_an_interrupt_leaves_it_usable(app, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(levels, "lump", interrupt)
        with pytest.raises(KeyboardInterrupt):
            app._receive(app, {"id": "x", "actions": [["set", ["lag", 30]]]}, [])
    assert app._status["answers"] == "x" and "Interrupted" in app._status["error"]
    assert app.pathways[0].states[0] == "βββ"
    app.fraction = 0.5
    assert app._status["error"] is None and app.msm.lag == 30


def test_a_mistyped_parameter_is_refused():
    with pytest.raises(tw.InputError, match="n_macrostates"):
        tw.explore(tw.datasets.folding()).n_macrostate = 4
