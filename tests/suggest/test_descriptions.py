"""The words for states whose contents are known."""

import gc
import weakref

import numpy as np
import pytest

import tptwidgets as tw
from tests import systems
from tests.bead_chains import BOND, as_molecule, chain, data_and_survey, hairpin, helix
from tptwidgets.features.ligands import the_ligand
from tptwidgets.suggest.descriptions import Description, describer_for


def random_states(n_states, n_frames=900):
    return np.random.default_rng(0).integers(n_states, size=n_frames)


def describe(describer, states):
    """With each state as a group of its own."""
    model = tw.MSM.estimate(states, lag=1)
    return describer.describe(model, np.arange(model.n_states))


def best_names(describer, states):
    return [description.names[0] for description in describe(describer, states)]


def changes(describer, states, source, sink):
    """For each change, the states in which it has happened."""
    masks = describer.changes(tw.MSM.estimate(states, lag=1), np.array([source]), np.array([sink]))
    return {title: np.flatnonzero(mask).tolist() for title, mask in masks.items()}


def feature_describer(centres, states, noise=0.1, **options):
    values = np.array(centres, float)[states]
    values += np.random.default_rng(1).normal(0, noise, values.shape)
    return describer_for(tw.Trajectories(values, **options), None, None)


def fold_describer(shapes, formed_in_state, states):
    formed = np.array(formed_in_state, bool)[states]
    data, survey = data_and_survey(as_molecule(chain(shapes, formed)))
    return describer_for(data, survey, None)


def test_labels_alone_give_no_words():
    states = random_states(3)
    describer = describer_for(tw.Trajectories(states=states), None, None)
    assert describe(describer, states) == [Description()] * 3
    assert changes(describer, states, 0, 2) == {}


def test_states_are_named_by_the_feature_that_separates_them():
    states = random_states(3)
    describer = feature_describer([[1, 2], [1, 5], [1, 8]], states, names=["noise", "gap"])
    assert describe(describer, states) == [
        Description(["low gap"], "means: gap 2"),
        Description(["mid gap"], "means: gap 5"),
        Description(["high gap"], "means: gap 8"),
    ]


def test_a_group_is_described_by_all_its_microstates():
    states = random_states(3)
    describer = feature_describer([[4], [20], [6]], states, names=["gap"])
    descriptions = describer.describe(tw.MSM.estimate(states, lag=1), np.array([1, 0, 1]))
    assert [description.names for description in descriptions] == [["high gap"], ["low gap"]]
    assert float(descriptions[1].detail.split()[-1]) == pytest.approx(5, abs=0.15)


def test_two_features_are_named_where_one_is_not_enough():
    states = random_states(4)
    describer = feature_describer([[0, 0], [0, 5], [5, 0], [5, 5]], states, names=["x", "y"])
    words = [set(name.split(", ")) for name in best_names(describer, states)]
    assert words == [{"low x", "low y"}, {"low x", "high y"}, {"high x", "low y"}, {"high x", "high y"}]


def test_angles_are_averaged_around_the_circle_and_rounded():
    states = random_states(2)
    angles = np.array([-65, 175])[states] + np.random.default_rng(1).normal(0, 15, len(states))
    wrapped = (angles + 180) % 360 - 180
    describer = describer_for(tw.Trajectories(wrapped, names=["χ"], period=360), None, None)
    assert best_names(describer, states) == ["χ ≈ −60°", "χ ≈ 180°"]


def test_states_that_overlap_get_no_name():
    states = random_states(2)
    describer = feature_describer([[0], [1]], states, noise=1)
    assert describe(describer, states) == [Description()] * 2


@pytest.mark.parametrize(("n_frames", "is_named"), [(4, False), (5, True)])
def test_a_state_needs_five_frames_to_be_named(n_frames, is_named):
    states = random_states(2)
    states[100 : 100 + n_frames] = 2
    describer = feature_describer([[0], [5], [10]], states)
    assert bool(describe(describer, states)[2].names) == is_named


def test_changes_of_features_say_which_way_and_where():
    states = random_states(4)
    describer = feature_describer([[0, 5, 1], [5, 5, 1], [0, 0, 1], [5, 0, 1]], states, names=["x", "y", "noise"])
    assert changes(describer, states, 0, 3) == {"x rises": [1, 3], "y falls": [2, 3]}


def test_changes_that_always_go_together_are_listed_once():
    states = random_states(3)
    describer = feature_describer([[0, 0], [9, 3], [9, 3]], states, names=["large", "small"])
    assert changes(describer, states, 0, 2) == {"large rises": [1, 2]}


def test_the_states_of_a_fold_are_named_by_their_parts():
    states = random_states(4)
    describer = fold_describer([helix(), hairpin()], [[0, 0], [1, 0], [0, 1], [1, 1]], states)
    assert best_names(describer, states) == ["unfolded", "helix", "hairpin", "folded"]
    assert describe(describer, states)[1].detail.startswith("formed: helix (1–12) 100%, hairpin (")
    assert changes(describer, states, 0, 3) == {"helix forms": [1, 3], "hairpin forms": [2, 3]}
    assert changes(describer, states, 3, 0) == {"helix breaks": [0, 2], "hairpin breaks": [0, 1]}


def test_a_state_that_lacks_one_part_can_be_named_after_that():
    states = random_states(3)
    describer = fold_describer([helix()] * 3, [[0, 0, 0], [1, 0, 1], [1, 1, 1]], states)
    assert describe(describer, states)[1].names[:2] == ["helix 1 + helix 3", "all but helix 2"]


def test_a_protein_that_stays_folded_is_named_by_its_features():
    states = random_states(2)
    always = np.ones((len(states), 2), bool)
    _, survey = data_and_survey(as_molecule(chain([helix(), hairpin()], always)))
    gaps = 5 * states + np.random.default_rng(1).normal(0, 0.1, len(states))
    describer = describer_for(tw.Trajectories(gaps, names=["gap"]), survey, None)
    assert best_names(describer, states) == ["low gap", "high gap"]


def test_the_states_of_a_ligand_are_named_by_the_residues_that_it_touches():
    states = random_states(3)
    rod = np.outer(np.arange(12), [0, 0, BOND])
    far_away = [3, 0, 0]
    touching_residue_3 = rod[2] + [0.65, 0, 0]
    touching_residues_8_to_10 = rod[8] + [0.45, 0, 0]
    places = np.array([far_away, touching_residue_3, touching_residues_8_to_10])[states]
    ligand_xyz = places[:, None] + np.outer(np.arange(3), [0.15, 0, 0])
    host = as_molecule(np.tile(rod, (len(states), 1, 1)))
    data, survey = data_and_survey(systems.with_molecules(host, "LIG", {"C1": "C", "C2": "C", "O1": "O"}, ligand_xyz))
    describer = describer_for(data, survey, the_ligand(data.structures))

    assert best_names(describer, states) == ["unbound", "near ALA3", "bound at ALA8, ALA9"]
    assert describe(describer, states)[1].detail == "touches ALA3 100%"
    assert changes(describer, states, 1, 2) == {"leaves ALA3": [0, 2], "touches ALA8": [2]}
    assert np.array_equal(describer.touching[:, 2], states == 1)


def test_a_describer_and_its_survey_do_not_keep_microstates_alive():
    states = random_states(2)
    data, survey = data_and_survey(as_molecule(chain([helix()], states[:, None] == 1)))
    describer = describer_for(data, survey, None)
    model = tw.MSM.estimate(states, lag=1)
    describer.describe(model, np.arange(2))
    assert np.array_equal(survey.rows_in(model), states)

    microstates = weakref.ref(model.micro)
    del model
    gc.collect()
    assert microstates() is None
