"""Results follow from the values that are set, and not from how they were reached."""

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import nine_counts, random_matrix, sets_of, simulate, walk

EVERYWHERE = {
    "method": ["pcca+", "pcca", "bace", "unify", "shc"],
    "fraction": [0.5, 0.9, 1],
    "level": ["macro", "micro"],
}
ESTIMATED = {
    "estimator": ["reversible", "symmetrized", "nonreversible"],
    "counting": ["sliding", "independent"],
    "min_counts": [0, 2, 5],
    "error_bars": [False],
}


def peptide():
    data = tw.datasets.triserine()
    thinned = tw.Trajectories([run[::10] for run in data.features], dt=10, names=data.names, period=360)
    values = {"lag": [1, 2, 5, 20], "sigma": [12.0, 17.0, 25.0], "n_macrostates": [2, 3, 5, 9, 14]}
    return tw.FuzzyPartition.fit(thinned), values | ESTIMATED | {"source": [[0, 1], [2]], "sink": [[3], [4, 5]]}


def short_runs():
    runs = [simulate(walk(20), 150, seed, start=seed % 20) for seed in range(30)]
    values = {"lag": [1, 3, 10, 40], "n_macrostates": [2, 4, 7, 20], "source": [[2], [3, 4]], "sink": [[15], [9, 16]]}
    return runs, values | ESTIMATED


def named_states():
    values = {"n_macrostates": [2, 3, 5, 8], "source": ["U", "abc", ["a", "b"]], "sink": ["ab", ["ac", "bc"]]}
    return tw.datasets.folding(), values


def irreversible():
    return tw.MSM(random_matrix(3, 16, reversible=False)), {"n_macrostates": [2, 3, 6, 16], "sink": [0, [1, 2]]}


@pytest.fixture(scope="module", params=[peptide, short_runs, named_states, irreversible])
def system(request):
    data, values = request.param()
    return data, values | EVERYWHERE


def results(app, names):
    """Without the macrostates' names, which stay put on screen and so do have a past."""
    members = {name: frozenset(labels.tolist()) for name, labels in app.macrostates.items()}
    routes = [
        [sorted(app.macrostates[state]) if app.level == "macro" else state for state in path] for path in app.pathways
    ]
    values = {name: getattr(app, name) for name in names if name not in ("source", "sink")}
    ends = app.flux.source.tolist(), app.flux.sink.tolist()
    return values, list(members.values()), ends, app.flux.rate, routes, app.pathways.cumulative.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_any_order_gives_what_a_fresh_explorer_has(system, seed, tmp_path):
    (data, options), rng = system, np.random.default_rng(seed)

    def draw(name):
        return options[name][rng.integers(len(options[name]))]

    wanted = {name: draw(name) for name in options if rng.random() < 0.5}
    at_start = {name: draw(name) for name in wanted if rng.random() < 0.3}
    detours = [(name, draw(name)) for name in wanted if rng.random() < 0.7]
    moves = [each[at] for each in (detours, list(wanted.items())) for at in rng.permutation(len(each))]
    moves.insert(rng.integers(len(moves) + 1), ("reopen", None))
    app = tw.explore(data, **at_start)
    for name, value in moves:
        if name == "reopen":
            app.save(tmp_path / "app.tpt")
            app = tw.load(tmp_path / "app.tpt")
        else:
            setattr(app, name, value)
    for end in {"source", "sink"} - set(wanted):  # an open end stays where it was on screen, until it is handed back
        setattr(app, end, None)
    expected = results(tw.explore(data, **wanted), options)
    assert results(app, options) == expected
    app.save(tmp_path / "app.tpt")
    assert results(tw.load(tmp_path / "app.tpt"), options) == expected


def test_the_number_of_macrostates_leaves_a_models_own_ends_alone():
    msm = tw.datasets.folding()
    fresh, moved = tw.explore(msm, n_macrostates=2), tw.explore(msm)
    moved.n_macrostates = 2
    assert fresh.flux.rate == moved.flux.rate == msm.flux("U", "abc").rate
    assert moved.macrostates == fresh.macrostates and (moved.source, moved.sink) == (["unfolded"], ["native"])


@pytest.mark.parametrize("seed", range(3))
def test_a_macrostate_that_was_chosen_ends_up_the_same_by_any_route(partition, seed):
    direct, wandering = tw.explore(partition), tw.explore(partition)
    rng = np.random.default_rng(seed)
    for app in (direct, wandering):
        app.source, app.switched_off = "ββα", ["αββ"]
    for _ in range(6):
        wandering.n_macrostates, wandering.lag = rng.integers(2, 16), rng.integers(1, 60)
        wandering.selected = rng.choice(list(wandering.macrostates))
    n = rng.integers(4, 14)
    for app in (direct, wandering):
        app.n_macrostates, app.lag = n, 30
    assert results(wandering, []) == results(direct, []) and wandering.rate_without == direct.rate_without


def test_an_end_given_as_microstates_leaves_nothing_behind():
    msm = tw.MSM.from_counts(nine_counts())
    app = tw.explore(msm, n_macrostates=3, source=0, sink=8)
    assert len(app.macrostates) == 5
    app.source, app.sink = [0, 1, 2], [6, 7, 8]
    assert sets_of(app.macrostates) == sets_of(tw.lump(msm, 3))


def test_a_suggested_end_gives_way_to_the_users_own():
    msm = tw.MSM.from_counts(nine_counts())
    usual = tw.explore(msm, n_macrostates=3)
    taken = tw.explore(msm, n_macrostates=3, sink=usual.flux.source[:1])
    assert taken.flux.source.tolist() == usual.flux.sink.tolist()


def test_the_cutoff_is_in_the_energy_unit_whichever_is_set_first():
    first, second = (tw.widgets.BarriersView(tw.datasets.folding()) for _ in range(2))
    first.cutoff, first.energy_unit = 25, "kJ/mol"
    second.energy_unit, second.cutoff = "kJ/mol", 25
    assert first.cutoff == second.cutoff == 25
    first._act([("set", ["energy_unit", "kT"])])
    assert (first.energy_unit, first.cutoff) == ("kT", pytest.approx(25 / 2.49434, rel=1e-5))
