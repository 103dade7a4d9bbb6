"""The points on which the macrostates of different models are compared."""

import gc
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw
from tptwidgets.analysis.footprints import Footprints
from tptwidgets.analysis.inputs import inputs_of


@pytest.fixture
def four_states():
    """The microstates 10, 20, 30 and 40 as points, with the weights 0.1, 0.2, 0.3 and 0.4."""
    labels = np.repeat([10, 20, 30, 40], [10, 20, 30, 40])
    return Footprints(inputs_of(np.random.default_rng(0).permutation(labels)))


@pytest.fixture
def two_wells():
    """One feature, which lies near -5 or 5."""
    rng = np.random.default_rng(0)
    return tw.Trajectories(rng.choice([-5, 5], 2000) + rng.normal(0, 0.5, 2000))


def on_the_right(clustering):
    return clustering.labels[clustering.centers[:, 0] > 0]


def test_given_microstates_are_the_points(four_states):
    assert len(four_states.frames) == 0
    assert_allclose(four_states.weights, [0.1, 0.2, 0.3, 0.4])
    footprint = four_states.footprint([40, 20], None)
    assert footprint.tolist() == [False, True, False, True]
    assert four_states.states(footprint, None).tolist() == [20, 40]


def test_the_states_of_a_bare_model_weigh_as_at_equilibrium():
    points = Footprints(inputs_of(tw.MSM([[0.9, 0.1], [0.3, 0.7]])))
    assert_allclose(points.weights, [0.75, 0.25])


def test_overlaps_are_weighted_and_count_points_in_no_macrostate(four_states):
    footprint = four_states.footprint([20, 30, 40], None)
    jaccard, share_inside = four_states.overlaps([footprint], np.array([0, 0, 1, -1]), 2)
    assert_allclose(jaccard, [[0.2 / 1.0, 0.3 / 0.9]])
    assert_allclose(share_inside, [[0.2 / 0.9, 0.3 / 0.9]])


def test_the_likest_macrostate_is_the_one_that_holds_most_of_a_footprint(four_states):
    # The second macrostate has the higher Jaccard index, 0.33 against 0.29, but holds only a third of the footprint.
    footprint = four_states.footprint([10, 20], None)
    likeness = four_states.likeness(footprint, np.array([1, 0, 2, 0]), 3)
    assert likeness[0] > likeness[1] > likeness[2] == 0


def test_a_footprint_carries_a_set_over_to_other_microstates(two_wells):
    points = Footprints(inputs_of(two_wells))
    coarse = tw.cluster(two_wells, 4)
    fine = tw.cluster(two_wells, 20)
    footprint = points.footprint(on_the_right(coarse), coarse)
    assert np.array_equal(footprint, two_wells.features[0][:, 0] > 0)
    assert points.states(footprint, fine).tolist() == on_the_right(fine).tolist()


@pytest.mark.parametrize(("share", "expected"), [(0.45, []), (0.55, [0])])
def test_a_microstate_belongs_to_a_footprint_that_has_most_of_its_frames(two_wells, share, expected):
    points = Footprints(inputs_of(two_wells))
    clustering = tw.cluster(two_wells, 2)
    frames = np.flatnonzero(clustering.dtrajs[0] == 0)
    footprint = np.isin(points.frames, frames[: int(share * len(frames))])
    assert points.states(footprint, clustering).tolist() == expected


def test_given_microstates_that_can_move_have_frames_as_points_too(two_wells):
    partition = tw.FuzzyPartition.fit(two_wells, 2)
    points = Footprints(inputs_of(partition))
    footprint = points.footprint([1], partition)
    assert footprint.tolist() == [*(partition.dtrajs[0] == 1), False, True]
    assert points.states(footprint, partition).tolist() == [1]


def test_the_conformations_of_a_peptide_are_counted_in_each_macrostate():
    helical = [-60.0, -45.0]
    extended = [-120.0, 130.0]
    data = tw.Trajectories(np.array([helical] * 4 + [extended] * 3), names=["phi", "psi"], period=360)
    points = Footprints(inputs_of(data))
    assert points.conformation_names == ["α", "β"]
    assert points.composition(np.array([0, 0, 0, 1, 1, 1, -1]), 2).tolist() == [[3, 0], [1, 2]]


def test_the_points_do_not_keep_microstates_alive(two_wells):
    points = Footprints(inputs_of(two_wells))
    clustering = tw.cluster(two_wells, 4)
    points.footprint([0], clustering)
    reference = weakref.ref(clustering)
    del clustering
    gc.collect()
    assert reference() is None
