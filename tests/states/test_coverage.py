import numpy as np
import pytest

import tptwidgets as tw
from tests import systems
from tests.cases import hopping, noisy
from tptwidgets.errors import DataWarning
from tptwidgets.states.coverage import about_coverage

#: Unfolded, hairpin 1, hairpin 2 and folded, in ten contacts of hairpin 1 and four of hairpin 2.
CONTACTS = np.repeat([[0, 0], [1, 0], [0, 1], [1, 1]], [10, 4], axis=1)
WILD = [[0, 0.02, 0.0002, 0], [0.02, 0, 0, 0.1], [0.9, 0, 0, 0], [0, 0.02, 0, 0]]
MUTANT = [[0, 0, 0.1, 0], [0.5, 0, 0, 0], [0.005, 0, 0, 0.01], [0, 0, 0.02, 0]]
TWO_STATES = [[0, 0.01], [0.01, 0]]
THREE_STATES = [[0, 0.02, 0.01], [0.02, 0, 0], [0.005, 0, 0]]


def hairpins(moves, seed):
    """The true state of each frame, and the features."""
    runs = hopping(moves, 30, 1000, seed)
    return np.concatenate(runs), noisy(CONTACTS, runs, 0.15, seed)


def microstates_of(features):
    return tw.cluster(tw.tica(features, lag=3, n_components=2), 30, method="kmeans")


def reported_share(result):
    (notice,) = about_coverage(result.notices)
    return int(notice.split("About ")[1].split("%")[0]) / 100


def test_a_well_that_the_wild_type_hardly_visits_is_reported_up_to_the_comparison(tmp_path):
    microstates = microstates_of(hairpins(WILD, 0)[1])
    truth, mutant = hairpins(MUTANT, 1)
    moved = microstates.on(mutant)
    assert reported_share(moved) == pytest.approx(np.mean(truth == 2), abs=0.05)
    assert reported_share(moved.cores()) == reported_share(moved)
    assert reported_share(microstates.cores().on(mutant)) == reported_share(moved)

    tw.MSM.estimate(moved, 1).save(tmp_path / "mutant.tpt")
    found = tw.compare({"wild type": tw.MSM.estimate(microstates, 1), "mutant": tw.load(tmp_path / "mutant.tpt")})
    assert about_coverage(found.notices) == [f"In 'mutant': {moved.notices[0]}"]


def test_centres_of_both_systems_give_the_true_populations():
    wild_truth, wild = hairpins(WILD, 0)
    mutant_truth, mutant = hairpins(MUTANT, 1)
    shared = microstates_of(wild + mutant)
    labels = np.concatenate(shared.dtrajs)
    truth = np.concatenate([wild_truth, mutant_truth])
    kinds = np.array([np.bincount(truth[labels == label]).argmax() for label in range(30)])
    sets = {f"state {kind}": np.flatnonzero(kinds == kind) for kind in range(4)}

    models = {"wild type": tw.MSM.estimate(shared.on(wild), 1), "mutant": tw.MSM.estimate(shared.on(mutant), 1)}
    found = tw.compare(models, sets)
    assert found.populations[1] == pytest.approx(np.bincount(mutant_truth) / len(mutant_truth), abs=0.02)
    assert not found.notices


@pytest.mark.parametrize("by_rmsd", [False, True])
def test_a_third_shape_of_a_hinge_is_reported(by_rmsd, folder):
    angles = np.array([90, 170, 40])
    (wild_states,) = hopping(TWO_STATES, 1, 3000, 0)
    (mutant_states,) = hopping(THREE_STATES, 1, 3000, 1)
    wild = systems.read(systems.hinge(angles[wild_states], 0), "wild.pdb", "wild.xtc")
    mutant = systems.read(systems.hinge(angles[mutant_states], 1, mutated=4), "mutant.pdb", "mutant.xtc")
    if by_rmsd:
        microstates = tw.cluster(wild, 20, metric="rmsd")
    else:
        microstates = tw.cluster(tw.tica(tw.featurize(wild, "contacts"), lag=2), 20, method="kmeans")
    msm = tw.MSM.estimate(microstates.on(mutant), lag=2)
    assert reported_share(msm) == pytest.approx(np.mean(mutant_states == 2), abs=0.05)
    assert not microstates.on(systems.hinge(angles[wild_states[::-1]], 2)).notices


def test_a_new_state_in_one_of_many_features_that_tica_dropped_is_reported():
    places = np.zeros((3, 100))
    places[1, 0] = 1
    places[2, 50] = 0.7
    wild = noisy(places, hopping(TWO_STATES, 10, 1000, 0), 0.1, 0)
    runs = [*hopping(TWO_STATES, 9, 1000, 1), np.full(1000, 2)]
    microstates = tw.cluster(tw.tica(wild, 3, 1), 20, method="kmeans")
    assert reported_share(microstates.on(noisy(places, runs, 0.1, 1))) == pytest.approx(0.1, abs=0.03)


def test_crowding_into_a_rare_state_is_reported_but_not_a_short_stay_there():
    places = [[0], [1]]
    wild = noisy(places, hopping([[0, 0.002], [0.1, 0]], 10, 2000, 0), 0.1, 0)
    microstates = tw.cluster(wild, 10, method="kmeans")
    runs = hopping(TWO_STATES, 10, 2000, 1)
    assert reported_share(microstates.on(noisy(places, runs, 0.1, 1))) == pytest.approx(np.mean(runs), abs=0.05)
    assert not microstates.on(noisy(places, [np.ones(100, int)], 0.1, 2)).notices


def test_more_runs_of_the_same_system_get_no_notice(ww, triserine):
    assert not microstates_of(hairpins(WILD, 0)[1]).on(hairpins(WILD, 1)[1]).notices

    files = ww.structures.files
    slow = tw.tica(tw.featurize(tw.read(files[::2], top=ww.native)), lag=3)
    assert not tw.cluster(slow, 110, method="kmeans").on(tw.read(files[1::2], top=ww.native)).notices

    angles = tw.cluster(tw.Trajectories(triserine.features[:2], period=360), 30)
    assert not angles.on([run % 360 for run in triserine.features[2:]]).notices


def test_features_without_noise_get_a_notice_only_for_a_new_value():
    places = [[0, 0.1, 7.3], [0.7, 0.1, 7.3], [0, 0.4, 7.3]]
    microstates = tw.cluster(noisy(places, hopping(TWO_STATES, 2, 2000, 0), 0, 0), 2)
    assert not microstates.on(noisy(places, hopping(TWO_STATES, 2, 2000, 1), 0, 0)).notices
    runs = hopping(THREE_STATES, 2, 2000, 2)
    moved = microstates.on(noisy(places, runs, 0, 0))
    assert reported_share(moved) == pytest.approx(np.mean(np.equal(runs, 2)), abs=0.01)


def test_plain_arrays_come_with_a_warning():
    wild = hairpins(WILD, 0)[1]
    truth, mutant = hairpins(MUTANT, 1)
    slow = tw.tica(wild, lag=3, n_components=2)
    partition = tw.FuzzyPartition.fit(slow, 6)
    for method in (partition.assign, partition.memberships, microstates_of(wild).assign):
        method(wild)
        with pytest.warns(DataWarning, match="both systems together"):
            method(mutant)
    moved = tw.Clustering.from_centers(slow.transform(mutant), partition)
    assert reported_share(moved) == pytest.approx(np.mean(truth == 2), abs=0.05)


def test_saved_microstates_whose_files_are_gone_still_take_other_data(folder):
    (states,) = hopping(TWO_STATES, 1, 1000, 0)
    system = systems.hinge(np.array([90, 170])[states], 0)
    contacts = tw.featurize(systems.read(system))
    tw.cluster(tw.tica(contacts, lag=2), 10, method="kmeans").save("microstates.tpt")
    (folder / "run.xtc").unlink()
    assert not tw.load("microstates.tpt").on(contacts.features).notices
