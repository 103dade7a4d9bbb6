import pickle

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import hopping, noisy
from tests.systems import hinge

RATE = 0.01


def two_wells(seed, **options):
    runs = hopping([[0, RATE], [RATE, 0]], 10, 2000, seed)
    return tw.Trajectories(noisy([[0, 0], [1, 0]], runs, 0.1, seed), unit="steps", **options)


def hinge_system(seed, mutated=None):
    (states,) = hopping([[0, 0.05], [0.05, 0]], 1, 1000, seed)
    return hinge(np.array([90, 170])[states], seed, mutated)


def compared(first, second, *ends):
    return tw.compare({"wild type": tw.MSM.estimate(first, 1), "mutant": tw.MSM.estimate(second, 1)}, *ends)


def kmeans(data, n_states=10):
    return tw.cluster(data, n_states, method="kmeans")


@pytest.fixture(scope="module")
def wild():
    return two_wells(0)


@pytest.fixture(scope="module")
def mutant():
    return two_wells(1)


def test_microstates_that_were_made_apart_are_refused(wild, mutant):
    partition = tw.FuzzyPartition.fit(wild, 4)
    pairs = [
        (kmeans(wild), kmeans(mutant)),
        (kmeans(wild), kmeans(wild, 5)),
        (tw.Clustering.from_grid(wild, 3), tw.Clustering.from_grid(mutant, 3)),
        (partition, tw.FuzzyPartition.fit(mutant, 4)),
        (partition, partition.with_sigma(3 * partition.sigma)),
        (partition, kmeans(wild, 4)),
    ]
    for first, second in pairs:
        with pytest.raises(tw.InputError, match=r"'wild type' and 'mutant' have different centres.*put each system"):
            compared(first, second)


def test_given_labels_between_two_clusterings_do_not_hide_their_difference(wild, mutant):
    systems = {"given": kmeans(wild).dtrajs, "a": kmeans(wild), "b": kmeans(mutant)}
    with pytest.raises(tw.InputError, match="'a' and 'b'"):
        tw.compare({name: tw.MSM.estimate(each, 1) for name, each in systems.items()})


def test_the_same_centres_in_other_features_are_refused(wild, mutant):
    named = two_wells(0, names=["a", "b"])
    system = hinge_system(0)
    other_system = hinge_system(1)
    cases = [
        (tw.tica(wild, 1, 2), tw.tica(mutant, 1, 2), "different slow coordinates"),
        (named, two_wells(1, names=["b", "a"]), "different orders"),
        (two_wells(0, period=5), mutant, "different periods"),
        (tw.featurize(system, "contacts", most=9), tw.featurize(system, "distances", most=9), "different features"),
        (tw.featurize(system, atoms=[0, 23]), tw.featurize(system, atoms=[1, 22]), "different features"),
        (tw.featurize(system, "positions"), tw.featurize(other_system, "positions"), "different features"),
    ]
    for first, second, cause in cases:
        clusters = kmeans(first)
        with pytest.raises(tw.InputError, match=cause):
            compared(clusters, tw.Clustering.from_centers(second, clusters.centers))


def test_shared_microstates_give_the_true_rates(wild, mutant, tmp_path):
    clusters = kmeans(wild)
    moved = clusters.on(mutant)
    moved.save(tmp_path / "moved.tpt")
    left = clusters.centers[:, 0] < 0.5
    sets = {"U": np.flatnonzero(left), "F": np.flatnonzero(~left)}
    for second in (
        moved,
        moved.cores(fraction=0.99),
        moved.dtrajs,
        clusters.on(two_wells(1, names=["a", "b"])),
        tw.Clustering.from_centers(mutant, clusters.centers.round(5)),
        tw.load(tmp_path / "moved.tpt"),
        pickle.loads(pickle.dumps(moved)),
    ):
        found = compared(clusters, second, sets, "U", "F")
        assert found.rates == pytest.approx(np.full((2, 2), RATE), rel=0.3)
        assert not found.notices


def test_a_mixture_goes_with_its_copy_its_centres_and_a_bare_matrix(wild, mutant, tmp_path):
    partition = tw.FuzzyPartition.fit(wild, 4)
    partition.save(tmp_path / "partition.tpt")
    compared(partition, tw.load(tmp_path / "partition.tpt"))
    compared(partition, tw.Clustering.from_centers(mutant, partition))
    msm = tw.MSM.estimate(partition, 1)
    tw.compare({"estimated": msm, "bare": tw.MSM(msm.transition_matrix)})


def test_a_mutant_s_features_are_like_the_wild_type_s(tmp_path):
    system = hinge_system(0)
    mutated = hinge_system(1, mutated=0)
    pair = kmeans(tw.featurize(system, atoms=[0, 23]))
    compared(pair, tw.Clustering.from_centers(tw.featurize(mutated, atoms=[0, 23]), pair))
    for clusters in (kmeans(tw.tica(tw.featurize(system), 1)), tw.cluster(system, 4, metric="rmsd")):
        clusters.on(mutated).save(tmp_path / "moved.tpt")
        compared(clusters, tw.load(tmp_path / "moved.tpt"))


def test_positions_that_were_fitted_to_another_mean_are_measured_again():
    clusters = kmeans(tw.featurize(hinge_system(0), "positions"))
    turned = hinge_system(0)
    turned.xyz = turned.xyz[:, :, [1, 2, 0]]
    moved = clusters.on(tw.featurize(turned, "positions"))
    assert np.mean(moved.dtrajs[0] == clusters.dtrajs[0]) > 0.99
    compared(clusters, moved)
