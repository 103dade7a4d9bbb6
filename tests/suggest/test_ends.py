"""The suggested source and sink."""

import mdtraj
import numpy as np
import pytest

import tptwidgets as tw
from tests import reader_files
from tests.cases import metropolis_line
from tptwidgets.analysis.inputs import inputs_of
from tptwidgets.analysis.subject import Subject
from tptwidgets.suggest.bound_state import commonest_pose, fullest_bound_macrostate
from tptwidgets.suggest.ends import far_apart, source_is_more_ordered
from tptwidgets.suggest.survey import Survey


def line(energies):
    """A macrostate for each state."""
    return tw.Macrostates(tw.MSM(metropolis_line(energies)), {f"s{state}": [state] for state in range(len(energies))})


@pytest.mark.parametrize(("energies", "ends"), [([1, 2, 2, 0], (0, 3)), ([0, 2, 2, 1], (3, 0))])
def test_the_sink_is_the_fullest_and_the_source_is_far_from_it(energies, ends):
    assert far_apart(line(energies), None, [], []) == ends


def test_a_rare_outlier_is_no_end():
    assert far_apart(line([9, 1, 2, 2, 0]), None, [], []) == (1, 4)


def test_a_macrostate_that_is_seldom_left_in_the_runs_is_no_end():
    macro = line([3.5, 1, 1, 0])
    assert far_apart(macro, 1e6, [], [])[0] == 0
    assert far_apart(macro, 500, [], [])[0] == 1


def test_one_end_faces_the_other_that_is_given():
    macro = line([0, 1, 1, 0])
    assert far_apart(macro, None, [3], []) == (3, 0)
    assert far_apart(macro, None, [], [0]) == (3, 0)


def test_the_folded_end_is_the_more_ordered(ww):
    rmsd = tw.observe.rmsd(ww, ww.native)
    model = tw.MSM.estimate([np.digitize(run, [0.5, 1.0]) for run in rmsd.values], 1)
    macro = tw.Macrostates(model, {"folded": [0], "between": [1], "open": [2]})
    survey = Survey(ww.structures, ww)
    assert source_is_more_ordered(macro, [0], [2], survey)
    assert not source_is_more_ordered(macro, [2], [0], survey)


def test_the_bound_end_is_the_commonest_pose(folder):
    reader_files.complex_with_ligand()
    data = tw.read("binding*.xtc", top="complex.pdb")
    bound = mdtraj.load("complex.pdb")
    site, patch = bound.xyz[0, -3], bound.xyz[0, 45] * 1.3

    def states(file):
        ligand = mdtraj.load(file, top=bound).xyz[:, -3]
        return 2 * (np.linalg.norm(ligand - site, axis=1) < 0.3) + (np.linalg.norm(ligand - patch, axis=1) < 0.3)

    model = tw.MSM.estimate([states(file) for file in data.structures.files], 1)
    subject = Subject(inputs_of(data, None, None, None))
    assert model.n_states == 3
    assert commonest_pose(model, subject.survey, subject.moving_ligand).tolist() == [2]
    macro = tw.Macrostates(model, {"away": [0], "patch": [1], "site": [2]})
    distance = tw.Observable(subject.ligand_distance.values, "distance")
    assert fullest_bound_macrostate(macro, distance) == 2
