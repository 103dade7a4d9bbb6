"""Milestones found in trajectories, the next-best paths, and how sure the dominant one is."""

import numpy as np
import pytest

import tptwidgets as tw
from benchmarks.hidden_wells import jumps

CORNERS = {"A": (0, 0), "up": (1, 1), "down": (1, -1), "B": (2, 0)}


def diamond(up, down):
    flows = np.array([[0, up, down, 0], [up, 0, 0, up], [down, 0, 0, down], [0, up, down, 0]])
    return flows + np.diag(1 - flows.sum(axis=1))


def observed(matrix, frames, seed=0):
    rng = np.random.default_rng(seed)
    runs = np.array(list(CORNERS.values()))[jumps(matrix, np.arange(4), frames // 4, rng)]
    return tw.Trajectories(list(runs + 0.05 * rng.normal(size=runs.shape)), dt=2, unit="ns")


def test_a_jump_process_gives_its_own_passage_time_and_flux():
    matrix = diamond(0.03, 0.01)
    stones, exact = tw.Milestoning.from_trajectories(observed(matrix, 400_000), CORNERS), tw.MSM(matrix, 2, "ns")
    low, high = stones.sample(100).mfpt("A", "B", level=0.99)
    assert low < exact.mfpt(0, 3) < high < 1.15 * low and stones.notices == ()
    first, second = stones.paths("A", "B")
    assert (first, second) == (["A", "up", "B"], ["A", "down", "B"])
    assert first.weight / second.weight == pytest.approx(3, rel=0.15)


def test_the_stays_are_those_counted_by_hand():
    runs = [[0, 0, 1, 1, 1, 0, 1, 2, 2, 1, 0, 0, 1.0], [2, 1, 1, 2, 1.0]]
    stones = tw.Milestoning.from_trajectories(
        tw.Trajectories([np.array(run) for run in runs]), {"a": 0, "b": 1, "c": 2}
    )
    lifetimes = dict(zip(stones.milestones.tolist(), stones.lifetimes, strict=True))
    assert lifetimes == {("a", "b"): 2, ("b", "a"): 1.5, ("b", "c"): 1.5, ("c", "b"): 1.5}


def test_a_crossing_seen_only_at_the_end_is_no_dead_end():
    run = np.array([0, 1, 2, 1, 0, 1, 2, 1, 0, 2.0])
    stones = tw.Milestoning.from_trajectories(run, {"a": 0, "b": 1, "c": 2, "far": 50})
    assert "('a', 'c')" in stones.notices[0] and "'far'" in stones.notices[1] and stones.mfpt("c", "a") == 2


def test_support_is_the_chance_that_the_count_is_right():
    sure = tw.Milestoning.from_trajectories(observed(diamond(0.03, 0.01), 40_000), CORNERS).support("A", "B")
    assert sure.share == 1 and sure.weak_edges[0].decides == 0
    shares = []
    for seed in range(12):
        stones = tw.Milestoning.from_trajectories(observed(diamond(0.02, 0.02), 8000, seed), CORNERS)
        shares.append((found := stones.support("A", "B", n=30)).paths.get(("A", "up", "B"), 0))
        assert sum(found.paths.values()) == pytest.approx(1) and found.weak_edges[0].runs > 0
    assert 0.3 < np.mean(shares) < 0.7 and np.ptp(shares) > 0.4


def test_structures_views_and_saving(triserine, folder):
    anchors = {name: [-70, psi, -70, psi, -70, psi] for name, psi in (("sheet", 140), ("between", 50), ("helix", -30))}
    stones = tw.Milestoning.from_trajectories(triserine, anchors)
    import mdtraj

    assert np.degrees(mdtraj.compute_psi(stones.structures("helix"))[1][0]) == pytest.approx(-30, abs=20)
    view = tw.widgets.MilestoningView({"cold": stones, "hot": stones})
    view.condition, view.selected = "hot", "sheet"
    for show in ("next", "certainty", "milestones", "paths"):
        view.show = show
        assert view._export("milestones").axes and view._status["error"] is None
    view.save("view.tpt")
    again = tw.load("view.tpt")
    assert (again.condition, again.paths, again.structure_frames()) == ("hot", view.paths, view.structure_frames())
    assert tw.plots.structures(stones).axes


@pytest.mark.parametrize(
    ("anchors", "cause"),
    [
        ({"a": (0, 0)}, "two or more"),
        ({"a": (0, 0), "b": 1}, "a number for each"),
        ({"a": (0, 0), "b": (0, 0)}, "same point"),
        ({"a": (0, 0), "b": (99, 99)}, "No trajectory crosses"),
    ],
)
def test_bad_anchors_are_named(anchors, cause):
    with pytest.raises(tw.InputError, match=cause):
        tw.Milestoning.from_trajectories(observed(diamond(0.1, 0.1), 400), anchors)


@pytest.mark.parametrize(("noise", "doubted"), [(0, False), (0.1, False), (0.22, True), (0.3, True)])
def test_a_time_that_noise_has_shortened_gets_a_notice(noise, doubted):
    rng = np.random.default_rng(3)
    chain = jumps(np.array([[0.99, 0.01, 0], [0.01, 0.98, 0.01], [0, 0.01, 0.99]]), np.array([0]), 100_000, rng)[0]
    stones = tw.Milestoning.from_trajectories(chain + rng.normal(0, noise, len(chain)), {"a": 0, "b": 1, "c": 2})
    assert (stones.mfpt("a", "c") < 200) == doubted  # it is 300
    assert any("don't bear that out" in notice for notice in stones.notices) == doubted
