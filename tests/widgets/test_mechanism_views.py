"""What the states of WW are, its routes, and its transitions."""

import mdtraj
import numpy as np
import pytest

import tptwidgets as tw


@pytest.fixture
def app(ww):
    return tw.explore(ww)


def test_the_strongest_channel_forms_hairpin_1_first(app):
    strongest = app.flux.channels()[0]
    inside = {name: np.isin(strongest.states, app.macrostates[name]).sum() for name in ("hairpin 1", "hairpin 2")}
    assert strongest.share > 0.6 and inside["hairpin 1"] > 3 * inside["hairpin 2"]


def test_the_top_differences_of_that_intermediate_lie_in_hairpin_1(app, ww):
    for each in tw.differences(app.macrostates, "unfolded", "hairpin 1")[:10]:
        residues = [ww.structures.topology.atom(atom).residue.resSeq for atom in each.feature.atoms]
        assert each.score > 0 and min(residues) >= 4 and max(residues) <= 23


def test_suggested_events_are_parts_that_form(app):
    first, second = app.events
    outcomes = app.flux.event_order(app.events).outcomes(first, second)
    assert {first, second} == {"hairpin 1 forms", "hairpin 2 forms"} and outcomes["simultaneous"] < 0.6


@pytest.mark.parametrize(
    ("edges", "titles", "first"),
    [
        ("ab bd ac cd", ["in b or d", "in c or d"], 2 / 3),
        ("ab be ac ce ed", ["in b or e or d", "in c or e or d"], 2 / 3),
        ("ad ac cd", ["in d", "in c or d"], 0),
        ("ab bd", ["in b or d", "in d"], 1),
    ],
)
def test_suggested_events_of_a_bare_network_are_named_by_all_that_they_hold(edges, titles, first):
    names = sorted(set(edges) - {" "})
    rates = np.zeros((len(names), len(names)))
    for edge in edges.split():
        rates[names.index(edge[0]), names.index(edge[1])] = 1 if "c" in edge else 2
    app = tw.explore(tw.RateModel(rates + rates.T, "ns", names), source="a", sink="d")
    assert list(app.events) == titles
    assert [set(states) for states in app.events.values()] == [set(title.split()[1::2]) for title in titles]
    assert app.flux.event_order(app.events).before(*titles) == pytest.approx(first)


def test_letters_still_name_macrostates_that_have_better_names(ww):
    app = tw.explore(ww, source="B", sink="A")
    lumped = tw.lump(app.msm, app.n_macrostates)
    assert app.sink == ["folded"] and app.macrostates["A"].tolist() == lumped["A"].tolist()


def test_features_alone_name_states_and_labels_leave_letters():
    rng = np.random.default_rng(0)
    wells = np.cumsum(rng.random(20_000) < 0.01) % 2
    data = tw.Trajectories(rng.normal(size=(20_000, 2)) + np.outer(wells, [0, 8]), names=["width", "gap"])
    assert all("gap" in name for name in tw.explore(data, n_macrostates=2).macrostates)
    labels = 20 * wells + rng.integers(20, size=20_000)
    assert list(tw.explore(labels, n_macrostates=2).macrostates) == ["A", "B"]


def test_a_jump_within_one_frame_is_said_to_be_unresolved():
    rng = np.random.default_rng(1)
    labels = 20 * (np.cumsum(rng.random(50_000) < 0.005) % 2) + rng.integers(20, size=50_000)
    app = tw.explore(labels, n_macrostates=2, core=1)
    assert any("Little is resolved at the barrier" in notice for notice in app.notices)


def test_a_movie_is_the_frames_of_its_transition(app, ww, folder):
    app.tab, app.transition = "transitions", 3
    run, start, stop = app.transitions.pieces[3].tolist()
    frames = app.structure_frames()
    assert {own for own, _ in frames} == {run} and {start, stop} <= {frame for _, frame in frames}
    groups, (first, last) = app._reel["groups"], app._reel["span"]
    assert [groups[first], groups[last]] == [*app._ends["source"], *app._ends["sink"]]
    app.transitions.save_structures("fold.xtc", 3)
    saved = mdtraj.load("fold.xtc", top=ww.native)
    raw = mdtraj.load(ww.structures.files[run], top=ww.native)[start : stop + 1]
    assert max(mdtraj.rmsd(saved, raw, at)[at] for at in range(len(raw))) < 2e-3
    app.selected = "unfolded"
    assert app.transition is None


def test_counted_routes_stand_beside_the_models(app):
    app.tab = "transitions"
    routes = [row[-1] for row in app._view["scene"]["listing"]["rows"]]
    assert len(routes) == app.transitions.n
    assert routes.count("hairpin 1") / len(routes) == pytest.approx(app.flux.channels()[0].share, abs=0.15)


def test_the_fold_is_rigid_and_has_three_strands(app):
    strands = np.frombuffer(app._molecule["secondary"]["bytes"], np.uint8) == 2
    assert (np.diff(strands.astype(int)) == 1).sum() == 3
    folded, unfolded = (app.structures(name).xyz.std(axis=0).mean() for name in ("folded", "unfolded"))
    assert 2 * folded < unfolded


@pytest.mark.parametrize("view", ["structure", "torsions", "differences", "committor", "distribution"])
@pytest.mark.parametrize("versus", [None, "unfolded"])
def test_each_view_of_a_state_has_its_figure(app, view, versus):
    app.tab, app.state_view, app.versus = "states", view, versus
    assert app.state_view == view and app.figure().panels


def test_a_panel_alone_and_sentences_in_the_caption(app):
    whole, bare = app.figure("validation"), app.figure("validation", sentences=False)
    printed = [" ".join(text.get_text() for text in each.axes[0].texts) for each in (whole, bare)]
    assert "Chapman" in whole.caption == bare.caption and "Chapman" in printed[0] and "Chapman" not in printed[1]
    assert len(app.figure("validation", panel=whole.panels[-1]).axes[0].child_axes) == 1
    with pytest.raises(tw.InputError, match="Staying in folded"):
        app.figure("validation", panel="nothing")


def test_a_viewer_of_ones_own(app):
    viewer = app.to_nglview("hairpin 1")
    assert type(viewer).__name__ == "NGLWidget" and viewer.max_frame + 1 == len(app.structures("hairpin 1"))


def test_moving_an_end_and_back_restores_the_picture(app):
    before = app.flux.rate, list(app.macrostates)
    app.sink = "hairpin 1"
    app.sink = "folded"
    assert app.flux.rate == before[0] and sorted(app.macrostates) == sorted(before[1])


def test_a_loaded_explorer_still_writes_its_script(app, folder):
    app.save("work.tpt")
    exec(tw.load("work.tpt").to_code(), scope := {})
    assert scope["flux"].rate == pytest.approx(app.flux.rate)


def chains(count, pull, rng):
    """Random walks of 24 beads, drawn towards their start."""
    xyz = np.zeros((count, 24, 3))
    for at in range(1, 24):
        step = rng.normal(size=(count, 3)) - pull * xyz[:, at - 1]
        xyz[:, at] = xyz[:, at - 1] + 0.38 * step / np.linalg.norm(step, axis=1, keepdims=True)
    return xyz


@pytest.mark.parametrize(("shapes", "unfair"), [((1, 1), {"unfolded"}), ((300, 300), {"folded", "nearly folded"})])
def test_a_fold_switch_and_a_collapse_are_not_called_folding(shapes, unfair):
    rng, topology = np.random.default_rng(0), mdtraj.Topology()
    chain = topology.add_chain()
    for number in range(24):
        topology.add_atom("CA", mdtraj.element.carbon, topology.add_residue("ALA", chain, number + 1))
    pools = chains(shapes[0], 2.0 if shapes[0] == 1 else -1.0, rng), chains(shapes[1], 2.0, rng)
    sides = np.cumsum(rng.random(6000) < 0.01) % 2
    xyz = np.array([pools[side][rng.integers(shapes[side])] for side in sides]) + 0.02 * rng.normal(size=(6000, 24, 3))
    assert not unfair & set(tw.explore(mdtraj.Trajectory(xyz, topology)).macrostates)


@pytest.mark.parametrize(("kept", "unfair"), [((1, 3), "unfolded"), ((0, 1), "folded")])
def test_a_hairpin_alone_is_neither_folded_nor_unfolded(ww, kept, unfair):
    first, second = (tw.observe.hydrogen_bonds(ww, pairs, 0.45).flat for pairs in ww.hairpins.values())
    kinds, rng = (
        np.select([first + second == 0, (first >= 4) & (second == 0), first + second >= 9], [0, 1, 3], 2),
        np.random.default_rng(0),
    )
    frames = [rng.choice(np.flatnonzero(kinds == kept[side])) for side in np.cumsum(rng.random(3000) < 0.01) % 2]
    assert unfair not in tw.explore(ww.structures.load(np.column_stack(ww.locate(np.array(frames))))).macrostates
