"""The suggested features, reduction, microstates and estimator."""

import numpy as np
import pytest

import tptwidgets as tw
from tests import bead_chains, systems
from tests.cases import hopping, noisy
from tptwidgets.suggest.features import most_features, suggest_features
from tptwidgets.suggest.microstates import suggest_estimator, suggest_n_microstates, suggest_partition
from tptwidgets.suggest.reduction import needs_reduction, suggest_tica_lag, trial_tica_lag
from tptwidgets.suggest.survey import Survey


def noise(n_frames, n_features, spreads=1):
    return tw.Trajectories(spreads * np.random.default_rng(0).normal(size=(n_frames, n_features)))


def test_features_suit_the_molecule(triserine, ww):
    def suggested(data, has_moving_ligand=False):
        return suggest_features(data, Survey(data.structures, data), has_moving_ligand=has_moving_ligand)

    assert (suggested(triserine), suggested(ww), suggested(ww, True)) == ("torsions", "contacts", "ligand")
    beads = bead_chains.as_molecule(np.random.default_rng(0).normal(size=(20, 3, 3)))
    assert suggested(bead_chains.data_and_survey(beads)[0]) == "rmsd"
    assert suggested(bead_chains.data_and_survey(systems.hinge(np.repeat([90, 170], 50), 0))[0]) == "motions"


@pytest.mark.parametrize(("n_frames", "most"), [(100, 60), (4000, 200), (100_000, 1000)])
def test_more_frames_allow_more_features(n_frames, most):
    assert most_features(noise(n_frames, 1)) == most


def test_few_features_of_like_spread_need_no_reduction():
    assert not needs_reduction(noise(2000, 12))
    assert needs_reduction(noise(2000, 13))
    assert needs_reduction(noise(2000, 2, spreads=np.array([1, 50])))


@pytest.mark.parametrize(("loudness", "is_drowned"), [(0.1, False), (2, True)])
def test_a_slow_feature_among_loud_ones_needs_reduction(loudness, is_drowned):
    (slow,) = noisy([[0], [1]], hopping([[0, 0.01], [0.01, 0]], 1, 5000, 0), 0.1, 0)
    loud = loudness * np.random.default_rng(1).normal(size=(5000, 4))
    assert needs_reduction(tw.Trajectories(np.hstack([slow, loud]))) == is_drowned


def test_the_lag_of_tica_fits_the_runs_and_the_slowest_process():
    long_run = noise(100_000, 1)
    short_runs = tw.Trajectories(list(np.zeros((1000, 100, 1))))
    assert (trial_tica_lag(long_run), trial_tica_lag(short_runs)) == (10, 2)
    assert suggest_tica_lag(long_run, 10, slowest=500) == 10
    assert suggest_tica_lag(long_run, 10, slowest=16) == 3


def test_many_features_get_clusters_even_after_their_reduction():
    assert suggest_partition(noise(500, 3)) == "mixture"
    assert suggest_partition(noise(500, 20)) == suggest_partition(tw.tica(noise(500, 20), 1, 2)) == "kmeans"


def test_the_number_of_microstates_follows_the_data():
    assert [suggest_n_microstates(noise(n, 1), "kmeans") for n in (400, 10_000, 1_000_000)] == [20, 100, 500]
    assert [suggest_n_microstates(noise(n, 1), "mixture") for n in (200, 10_000)] == [10, 25]
    six_values = tw.Trajectories(np.arange(6000.0)[:, None] % 6)
    assert suggest_n_microstates(six_values, "mixture") == 3


def test_counts_are_symmetrized_only_for_a_mixture_at_equilibrium():
    def data(n_runs, length):
        return tw.Trajectories(noisy([[0], [1]], hopping([[0, 0.01], [0.01, 0]], n_runs, length, 0), 0.1, 0))

    assert suggest_estimator(tw.FuzzyPartition.fit(data(2, 10_000), 4)) == "symmetrized"
    assert suggest_estimator(tw.FuzzyPartition.fit(data(300, 60), 4)) == "reversible"
    assert suggest_estimator(tw.cluster(data(2, 10_000), 4)) == "reversible"
