"""Binding sites, against the stays that made the frames."""

import re

import numpy as np
import pytest

import tptwidgets as tw
from tests import toy_boxes as toy


def changes(inside):
    steps = np.diff(inside.astype(int))
    return (steps == 1).sum(), (steps == -1).sum()


@pytest.fixture(scope="module")
def pockets():
    return toy.two_pockets()


def test_each_site_has_its_residues_entries_and_exits(pockets):
    trajectory, where = pockets
    found = tw.sites(trajectory)
    assert len(found) == 2 and len(found.table().rows) == 2
    for site, state in zip(found, (1, 2), strict=True):
        inside = where == state
        assert (site.values[0] == inside).mean() > 0.995
        assert site.frames == pytest.approx(inside.sum(), rel=0.03)
        assert (site.entries, site.exits) == pytest.approx(changes(inside), abs=3)
        assert (site.runs, site.n_equivalent) == (1, 1)
        xyz = trajectory.xyz[inside].mean(axis=0)
        nearest = np.linalg.norm(xyz[:27, None] - xyz[27:], axis=2).min(axis=1).argmin()
        assert site.residues[0] == str(trajectory.top.residue(int(nearest)))


def test_a_site_becomes_the_sink_as_a_rule_or_by_its_number(pockets):
    trajectory, where = pockets
    app = tw.explore(trajectory)
    assert app.site == 0 and (where[toy.frames_in(app, app.sink)] == 1).mean() > 0.95
    app.site = 1
    assert (where[toy.frames_in(app, app.sink)] == 2).mean() > 0.95
    assert app.binding is not None
    app.sink = app.sites[0]
    assert app.site == 0
    with pytest.raises(tw.InputError, match="site"):
        app.site = 2


def test_a_molecule_that_only_passes_has_no_site():
    passing = toy.rods(toy.bulk(2000, np.random.default_rng(0), 0.9)[:, None], 3)
    found = tw.sites(toy.in_box(toy.topology([27], ("LIG", 1, 3, "C")), toy.globule(3, 3, 3), passing), "resname LIG")
    assert not len(found) and "never rests" in found.notices[0]


def test_a_pocket_that_five_runs_find_comes_before_a_decoy_where_one_stuck():
    rng, turns = np.random.default_rng(0), np.arange(40)
    z = 1 - (2 * turns + 1) / 40
    ball = 0.8 * np.c_[np.sqrt(1 - z**2) * np.cos(0.55 * turns), np.sqrt(1 - z**2) * np.sin(0.55 * turns), z]
    ring = 0.14 * np.c_[np.cos(turns[:6] * np.pi / 3), np.sin(turns[:6] * np.pi / 3), np.zeros(6)]
    # The pocket has the poses 1 to 3, which are close together. 4 is the decoy.
    states, poses = np.zeros((30, 200), int), 1.4 * ball[[8, 9, 7, 31]]
    for run, (start, pose) in enumerate([(90, 1), (10, 2), (20, 2), (40, 3), (100, 3)]):
        states[run, start:] = pose
    states[0, 195:], states[5, 10:190] = 0, 4
    runs = []
    for run in states:
        away = rng.normal(size=(200, 3))
        away *= rng.uniform(2.1, 2.8, (200, 1)) / np.linalg.norm(away, axis=1, keepdims=True)
        at = np.where(run[:, None] > 0, poses[run - 1] + rng.normal(0, 0.03, away.shape), away)
        runs.append(toy.in_box(toy.topology([40], ("LIG", 1, 6, "C")), ball, at[:, None] + ring))
    study = tw.analyze(runs)
    assert study.sites[0].runs >= 4 and not study.sites[0].values[5].any()
    assert np.isin(states.ravel()[toy.frames_in(study, study.sink)], [1, 2, 3]).mean() > 0.9


def test_the_twin_sites_of_a_dimer_are_one_kind_of_site():
    rng = np.random.default_rng(0)
    where = toy.hops([[0.96, 0.02, 0.02], [0.01, 0.99, 0], [0.01, 0, 0.99]], 16000, rng)
    half, pose = toy.globule(3, 3, 3) + np.array([0.6, 0, 0]), toy.rods(np.array([[[1.35, 0.2, 0.2]]]), 3)[0]
    ligand, twin = toy.rods(toy.bulk(16000, rng, 2.8)[:, None], 3), np.array([-1, -1, 1])
    ligand[where == 1], ligand[where == 2] = pose, pose * twin
    study = tw.analyze(toy.in_box(toy.topology([27, 27], ("LIG", 1, 3, "C")), half, half * twin, ligand))
    (site,) = study.sites
    assert site.n_equivalent == 2 and (site.values[0] == (where > 0)).mean() > 0.99
    assert study.binding.k_on == pytest.approx(toy.counted_k_on(np.sign(where)), rel=0.2)


def test_a_symmetric_ligand_is_in_its_pose_either_way_round(folder):
    rng = np.random.default_rng(0)
    bound, rod = toy.two_states(0.02, 3000, rng), np.outer(0.15 * np.arange(-3, 4), [0, 1, 0])
    flipped = rng.integers(2, size=3000)[np.cumsum(np.diff(bound, prepend=0) == 1)]
    ligand = toy.bulk(3000, rng, 2.6)[:, None] + rod
    ligand[bound == 1] = np.where(flipped[bound == 1, None, None], rod[::-1], rod) + np.array([0.85, 0, 0])
    box = toy.in_box(toy.topology([27], ("LIG", 1, 7, "C")), toy.globule(3, 3, 3), ligand)
    box[int(bound.argmax())].save("pose.pdb")
    data = toy.from_files(box, folder)
    pose = tw.observe.ligand_rmsd(data, "pose.pdb")
    assert tw.transitions(data, source=pose > 1.5, sink=pose < 0.3).n == changes(bound)[0]


def test_time_in_another_site_is_named_as_part_of_the_wait(pockets):
    trajectory, where = pockets
    app = tw.explore(trajectory)
    assert not any("other sites" in notice for notice in app.notices)
    app.site = 1
    (notice,) = (each for each in app.notices if "other sites" in each)
    share = int(re.search(r"(\d+)% of its wait", notice)[1]) / 100
    assert share == pytest.approx((where == 1).sum() / (where != 2).sum(), abs=0.05)


def test_sites_chosen_for_one_ligand_do_not_outlast_it():
    rng = np.random.default_rng(0)
    shape, where = (
        toy.two_states(0.01, 4000, rng),
        toy.hops([[0.97, 0.02, 0.01], [0.02, 0.98, 0], [0.03, 0, 0.97]], 4000, rng),
    )
    protein, places = toy.hinged(np.array([90, 170])[shape]), toy.bulk(4000, rng, 3)
    places[where == 1], places[where == 2] = protein[0, 0] - [0.7, 0, 0], protein[0, 6] + [0, 0, -0.5]
    box = toy.in_box(toy.topology([24], ("LIG", 1, 3, "C")), protein, toy.rods(places[:, None], 3))
    app = tw.explore(box, ligand="resname LIG")
    app.site = 1
    app.site = 0
    chosen = app.sink
    app.ligand = False
    assert sorted(app.macrostates) == ["closed", "open"] and app.verdict.good
    app.undo()
    assert app.sink == chosen
