import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import tptwidgets as tw
from tests import systems
from tests.systems import peptide, rhodopsin, wrapped
from tptwidgets.features.shapes import _gap


@pytest.fixture(scope="module")
def run(ww):
    return ww.structures.load([(75, at) for at in range(120)])


def test_against_mdtraj(ww, run):
    native, core = mdtraj.load(ww.native), "name CA and resSeq 5 to 29"
    pairs = [
        [run.top.select(f"resSeq {n} and name {name}")[0] for n, name in zip(pair, "NO", strict=True)]
        for pair in ww.hairpins["hairpin 1"]
    ]
    expected = [
        (tw.observe.rmsd(run, ww.native, core), mdtraj.rmsd(run[:], native, atom_indices=run.top.select(core))),
        (tw.observe.gyration(run), mdtraj.compute_rg(run)),
        (tw.observe.distance(run, 1, "resSeq 33 and name CA"), mdtraj.compute_distances(run, [[1, 159]])[:, 0]),
        (
            tw.observe.hydrogen_bonds(run, ww.hairpins["hairpin 1"], 0.45),
            (mdtraj.compute_distances(run, pairs) < 0.45).sum(axis=1),
        ),
        (tw.observe.contacts(run), (mdtraj.compute_contacts(run, scheme="ca")[0] < 0.8).sum(axis=1)),
        (tw.observe.secondary_structure(run, "strand"), (mdtraj.compute_dssp(run) == "E").sum(axis=1)),
    ]
    for observable, values in expected:
        # In single precision, MDTraj's RMSD is noise at the first frame, which is the reference.
        assert_allclose(observable.values[0][1:], values[1:], atol=1e-4, err_msg=observable.name)


def test_native_contacts_by_the_published_formula(run):
    heavy = np.column_stack(np.triu_indices(163, 1))
    residues = np.array([atom.residue.index for atom in run.top.atoms])
    lengths = mdtraj.compute_distances(run[0], heavy)[0]
    native = (np.diff(residues[heavy])[:, 0] > 3) & (lengths < 0.45)
    formed = 1 / (1 + np.exp(50 * (mdtraj.compute_distances(run, heavy[native]).astype(float) - 1.8 * lengths[native])))
    assert_allclose(tw.observe.native_contacts(run, (0, 0)).values[0], formed.mean(axis=1), atol=1e-4)


def test_a_reference_may_have_other_atoms_and_numbers_and_be_wrapped():
    protein = rhodopsin()[:3]
    reference = wrapped(protein.atom_slice(protein.top.select("resid > 4 and not element H"))[1])
    for residue in reference.top.residues:
        residue.resSeq += 100
    found = tw.observe.rmsd(protein, reference).values[0]
    assert found[1] < 1e-4 and found[0] > 0.02
    with pytest.raises(tw.InputError, match="no atom to match"):
        tw.observe.rmsd(protein, reference, "name CA")


def test_a_ligand_s_deviation_is_after_a_fit_on_the_protein(run):
    host, shifts = run[[0] * 5], np.linspace(0, 2, 5)
    places = host.xyz[:, [80]] + 0.3 + 0.1 * np.eye(3) + shifts[:, None, None] * np.eye(3)[0]
    system = systems.with_molecules(host, "LIG", {"C1": "C", "C2": "C", "O1": "O"}, places)
    reference = system[0]
    system.xyz = system.xyz @ Rotation.random(5, np.random.default_rng(0)).as_matrix()
    assert_allclose(tw.observe.ligand_rmsd(system, reference).values[0], shifts, atol=1e-4)


def test_frames_without_a_structure_have_no_value(triserine):
    size = tw.observe.gyration(triserine)
    assert_allclose(size.values[0][:50:5], mdtraj.compute_rg(peptide(10)), atol=1e-5)
    assert np.isnan(size.values[0][1]) and not (~(size > 0.3)).values[0][1]


LABELS = [0, 0, 1, 1, 2, 2, 1, 0, 1, 2, 0, 0]
X = tw.Observable([0, 0.4, 1, 1, 3, 1, 1, 0.2, 1, 2, 0, 0.4], "x", "nm")
COUNT = tw.Observable([0, 0, 1, 2, 5, 5, 2, 1, 2, 5, 0, 0], "count")


def test_a_rule_takes_the_states_whose_mean_meets_it():
    msm = tw.MSM.estimate(LABELS, 1)
    for rule, states in [(X > 1.5, [2]), (~(X > 1.5), [0, 1]), ((X < 0.3) | (COUNT >= 5), [0, 2]), (COUNT == 0, [0])]:
        assert msm.select(rule).tolist() == states
    flux = msm.flux(np.float32(0.3) > X, (X > 0.5) & (COUNT > 2))
    assert flux.rate == msm.flux(0, 2).rate and msm.mfpt(X < 0.3, 2) == msm.mfpt(0, 2)
    assert flux.event_order({"a": X > 0.5, "b": X > 1.5}).before("a", "b") == flux.event_order(
        {"a": [1, 2], "b": 2}
    ).before("a", "b")
    assert flux.coarse_grain({"low": X < 0.3, "rest": [1], "high": 2}).event_order({"a": X > 0.5}).never("a") == 0
    assert msm.sample(3).rate(X < 0.3, X > 1.5).low > 0


def test_rules_that_cannot_work_say_why():
    msm = tw.MSM.estimate(LABELS, 1)
    with pytest.raises(tw.InputError, match=r"x > 2\.5 nm.*x from 0\.2 to 2 nm"):
        msm.flux(0, X > 2.5)
    with pytest.raises(tw.InputError, match="needs trajectories"):
        tw.MSM(msm.transition_matrix).flux(0, X > 1)
    with pytest.raises(tw.InputError, match="12 values in 1 run, and the data 8 frames"):
        tw.MSM.estimate(LABELS[:8], 1).select(X > 1)
    with pytest.raises(tw.InputError, match="not true or false"):
        _ = 0 < X < 1


def test_centres_of_two_molecules_are_at_their_nearest_image():
    solute, places = systems.peptide(300), np.random.default_rng(0).uniform(-1.5, 1.5, (300, 1, 3))
    ring = 0.14 * np.column_stack([np.cos(turns := np.arange(6) * np.pi / 3), np.sin(turns), 0 * turns])
    xyz = solute.xyz[:, :4].mean(axis=1, keepdims=True) + places + ring
    system = systems.with_molecules(solute, "LIG", {f"C{at}": "C" for at in range(6)}, xyz)
    found = tw.observe.distance(systems.wrapped(system), range(4), "resname LIG")
    assert found.values[0] == pytest.approx(np.linalg.norm(places[:, 0], axis=1), abs=1e-3)


def test_a_frame_without_a_box_does_not_cost_the_others_theirs():
    ends = np.array([[[0, 0, 0], [2.9, 0, 0]]] * 2, float)
    assert_allclose(_gap(1, False, True, ends, np.array([3 * np.eye(3), np.zeros((3, 3))])), [0.1, 2.9])
