"""What moves in a molecule that stays folded, and the names that say so."""

import re

import mdtraj
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import tptwidgets as tw
from benchmarks import systems
from benchmarks.molecular.kinds import KINDS
from tests import toy_boxes as toy


@pytest.fixture(scope="module")
def hinge():
    trajectory, shape = toy.hinge()
    return tw.analyze(trajectory), shape


def test_a_hinge_is_open_where_its_domains_are_further_apart(hinge):
    study, shape = hinge
    assert [toy.name_of(study, shape == each) for each in (0, 1)] == ["closed", "open"]


def test_displacement_is_measured_from_the_domain_that_stays(hinge):
    moved = hinge[0].displacement("closed", "open")
    travel = np.linalg.norm(np.diff(toy.hinged(np.array([90, 170])), axis=0)[0], axis=1)
    # Either domain may be taken as the one that stays, and they are mirror images.
    expected, fixed = (travel, slice(12)) if moved.rigid[0] else (travel[::-1], slice(12, None))
    assert moved.rigid[fixed].all() and moved.rigid.sum() <= 14
    assert moved.backbone == pytest.approx(expected, abs=0.05)
    assert hinge[0].displacement().backbone == pytest.approx(moved.backbone, abs=0.02)


def test_displacement_needs_states_that_exist_and_a_chain(hinge):
    with pytest.raises(tw.InputError, match="ajar"):
        hinge[0].displacement("open", "ajar")
    with pytest.raises(tw.InputError, match="structures of a chain"):
        tw.analyze(toy.two_states(0.05, 2000, np.random.default_rng(0))).displacement()


def test_states_are_named_for_the_slow_loop_and_not_for_a_floppy_tail():
    native = mdtraj.load(str(tw.datasets.ww_domain().native))
    native = native.atom_slice(native.top.select("name CA"))
    rng, shape, runs = np.random.default_rng(0), native.xyz[0], []
    axis = (shape[15] - shape[11]) / np.linalg.norm(shape[15] - shape[11])
    flips = [toy.hops([[0.995, 0.005], [0.01, 0.99]], 1500, rng) for _ in range(4)]
    for flipped in flips:
        xyz = shape + rng.normal(0, 0.03, (1500, *shape.shape))
        loop, tail = map(Rotation.from_rotvec, (0.8 * flipped[:, None] * axis, rng.normal(0, 0.8, (1500, 3))))
        for turn, pivot, moved in ((loop, 11, range(12, 15)), (tail, 28, range(29, 33))):
            for at in moved:
                xyz[:, at] = shape[pivot] + turn.apply(xyz[:, at] - shape[pivot])
        runs.append(mdtraj.Trajectory(xyz, native.top, 1000.0 * np.arange(1500)))
    study = tw.analyze(runs)
    source, sink = (np.concatenate(flips)[toy.frames_in(study, end)].mean() for end in (study.source, study.sink))
    assert abs(source - sink) > 0.8
    for name in (*study.source, *study.sink):
        assert {int(number) for number in re.findall(r"\d+", name)} & {12, 13, 14, 15, 16}, name
    assert study.displacement().backbone.argmax() in range(12, 15)


def test_no_state_of_a_free_coil_has_the_name_of_a_structure():
    rng, n_frames, size = np.random.default_rng(1), 15000, 42
    twists = np.cumsum(rng.normal(0, 0.1, (n_frames, size)), axis=0) + rng.uniform(0, 7, size)
    frame, xyz, bend = Rotation.identity(n_frames), np.zeros((n_frames, size, 3)), Rotation.from_euler("z", 80, True)
    for at in range(1, size):
        frame = frame * Rotation.from_rotvec(np.outer(twists[:, at], [1, 0, 0])) * bend
        xyz[:, at] = xyz[:, at - 1] + frame.apply([0.38, 0, 0])
    names = list(tw.analyze(mdtraj.Trajectory(xyz, toy.topology([size]), 100.0 * np.arange(n_frames))).macrostates)
    assert not re.search(r"\bfolded|helix|hairpin|strand", " ".join(names))


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=list(KINDS))
def test_a_generated_system_of_each_kind_opens_as_what_it_is(seed):
    found = systems.outcome(seed)
    assert found.opens_right and not found.false_names and not found.misleads, found
