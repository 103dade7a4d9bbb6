import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw
from tests import systems
from tests.systems import peptide, read, rhodopsin, wrapped
from tptwidgets._base import limits
from tptwidgets.features.ligands import the_ligand

pytestmark = pytest.mark.usefixtures("folder")
LIGAND = {"C1": "C", "C2": "C", "O1": "O"}


@pytest.fixture(scope="module")
def run(ww):
    return ww.structures.load([(0, at) for at in range(120)])


def atoms_of(features):
    return np.array([feature.atoms for feature in features.feature_info])


def test_pairs_are_those_of_their_atoms(ww, run):
    contacts, distances = (tw.featurize(ww, kind) for kind in ("contacts", "distances"))
    assert (contacts.n_features, contacts.names[0], distances.feature_info[0].unit) == (465, "contact LYS1–PRO4", "nm")
    lengths = mdtraj.compute_distances(run, atoms_of(contacts))
    assert_allclose(contacts.features[0], 1 / (1 + (lengths / 0.8) ** 6), atol=1e-5)
    assert_allclose(distances.features[0], lengths, atol=1e-5)
    assert (contacts.dt, contacts.unit, contacts.structures) == (200, "ps", ww.structures)


def test_torsions_and_side_chains():
    protein = rhodopsin()[:4]
    features = tw.featurize(wrapped(protein), ["torsions", "sidechains"])
    turns = np.radians(features.features[0]) - mdtraj.compute_dihedrals(protein, atoms_of(features))
    assert_allclose(np.cos(turns), 1, atol=1e-4)
    periods = dict(zip(features.names, features.period, strict=True))
    assert (periods["χ1 PHE9"], periods["χ2 PHE9"]) == (360, 180)


def test_positions_are_superposed(run):
    features = tw.featurize(run, "positions")
    xyz, alphas = features.features[0].reshape(120, -1, 3), run.atom_slice(run.top.select("name CA"))
    fitted = alphas.superpose(mdtraj.Trajectory(features.measures[0].reference, alphas.top))
    assert_allclose(xyz, fitted.xyz, atol=1e-3)


def test_a_bound_on_the_number_leaves_every_residue_a_pair(ww):
    features = tw.featurize(ww, most=40)
    assert features.n_features == 40 and len(np.unique(atoms_of(features))) == 33


@pytest.mark.parametrize("residue", [None, "XYZ"])
def test_bead_models(run, residue):
    beads = run.atom_slice(run.top.select("name CA"))
    beads = systems.renamed(beads, residue) if residue else beads
    assert_allclose(tw.featurize(beads).features[0], tw.featurize(run).features[0])
    quads = np.arange(30)[:, None] + np.arange(4)
    assert_allclose(tw.featurize(beads, "torsions").features[0], np.degrees(mdtraj.compute_dihedrals(beads, quads)))


def test_a_nucleic_acid():
    topology, names = mdtraj.Topology(), ["P", "O5'", "C5'", "C4'", "O4'", "C1'", "N1", "C2", "N3", "C3'", "O3'"]
    chain = topology.add_chain()
    for number in range(6):
        residue = topology.add_residue("U", chain, number + 1)
        for name in names:
            topology.add_atom(name, mdtraj.element.get_by_symbol(name[0]), residue)
    steps = np.random.default_rng(0).normal(size=(30, 66, 3))
    strand = mdtraj.Trajectory(np.cumsum(0.15 * steps / np.linalg.norm(steps, axis=2, keepdims=True), axis=1), topology)
    torsions = tw.featurize(strand, "torsions")
    assert torsions.n_features == 6 * 7 - 3 and torsions.names[:2] == ["β U1", "γ U1"]
    assert torsions.feature_info[torsions.names.index("ζ U1")].atoms == (9, 10, 11, 12)
    assert {topology.atom(atom).name for atom in atoms_of(tw.featurize(strand)).ravel()} == {"N3"}


def with_ligand(run, away):
    host = run[[60] * len(away)]
    places = host.xyz[:, [80]] + 0.3 + 0.1 * np.eye(3) + np.where(away, 4.0, 0)[:, None, None]
    return systems.with_molecules(host, "LIG", LIGAND, places)


def test_ligand_contacts_and_whether_it_moves(run):
    system = with_ligand(run, np.arange(40) > 20)
    features = tw.featurize(system, "ligand")
    sites = atoms_of(features)[:, 0]
    gaps = np.linalg.norm(system.xyz[:, sites, None] - system.xyz[:, None, 163:], axis=3).min(axis=2)
    assert_allclose(features.features[0], 1 / (1 + (gaps / 0.8) ** 6), atol=1e-5)
    assert the_ligand(features.structures).moves
    for away in (np.zeros(40), np.ones(40)):
        assert not the_ligand(tw.Structures(with_ligand(run, away))).moves
    with pytest.raises(tw.InputError, match="has no ligand"):
        tw.featurize(run, "ligand")


def test_a_function_sees_whole_molecules():
    def size(frames):
        return mdtraj.compute_rg(frames)

    features = tw.featurize(read(wrapped(peptide(50))), ["torsions", size])
    assert features.names[-1] == "size"
    assert_allclose(features.features[0][:, -1], size(peptide(50)), atol=1e-3)
    features.save("own.tpt")
    assert_allclose(tw.load("own.tpt").features, features.features)
    with pytest.raises(tw.InputError, match="needs a row for each frame"):
        tw.featurize(peptide(9), lambda frames: np.zeros(2))


def test_features_that_do_not_fit_in_memory_stream(ww, monkeypatch):
    kept = tw.featurize(ww, most=30)
    expected = tw.tica(kept, 3, 2), tw.cluster(kept, 5, method="kmeans", stride=7)
    monkeypatch.setattr(limits, "KEPT_FEATURE_BYTES", 0)
    features = pickle.loads(pickle.dumps(tw.featurize(ww, most=30)))
    with ThreadPoolExecutor(2) as executor:
        for slow in (tw.tica(features, 3, 2), tw.tica(features, 3, 2, executor=executor)):
            assert_allclose(slow.coordinates, expected[0].coordinates, atol=1e-8)
    assert_allclose(tw.cluster(features, 5, method="kmeans", stride=7).centers, expected[1].centers)
    assert not any(isinstance(run, np.ndarray) for run in features.streams)


def test_a_mutant_goes_through_the_same_features_coordinates_and_centres(ww, run):
    slow = tw.tica(tw.featurize(ww), 3, 3)
    clusters = tw.cluster(slow, 20, method="kmeans")
    mutant = run.atom_slice(run.top.select("not (name CB and resSeq 7)"))
    mutant.top.residue(6).name = "GLY"
    assert_allclose(slow.transform(mutant).coordinates[0], slow.coordinates[0], atol=1e-4)
    assert clusters.assign(mutant)[0].tolist() == clusters.dtrajs[0].tolist()
    with pytest.raises(tw.InputError, match="no atom to match 'LYS1-CA'"):
        slow.transform(run.atom_slice(run.top.select("resSeq > 1")))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"features": "angles"}, "must be one of"),
        ({"features": []}, "empty"),
        ({"atoms": "name XX"}, "selects no atom"),
    ],
)
def test_bad_requests(ww, options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.featurize(ww, **options)


def test_a_fault_in_a_function_names_the_file_and_frame(run):
    run[:60].save("first.xtc")
    run[60:].save("second.xtc")
    data = tw.read([["first.xtc", "second.xtc"]], top=run.topology)
    sizes = mdtraj.compute_rg(data.structures.load([(0, 77)]))

    def is_that_one(frames):
        return np.abs(mdtraj.compute_rg(frames) - sizes) < 1e-6

    with pytest.raises(tw.InputError, match=r"NaN .* at frame 17 of second\.xtc"):
        _ = tw.featurize(data, lambda frames: np.where(is_that_one(frames), np.nan, 1)).features
    with pytest.raises(tw.InputError, match=r"NaN .* at frame 17 of second\.xtc"):
        tw.explore(tw.featurize(data, lambda frames: np.where(is_that_one(frames), np.nan, frames.xyz[:, 0, 0])))
    with pytest.raises(ZeroDivisionError, match=r"120 frames from frame 0 of first\.xtc"):
        _ = tw.featurize(data, lambda frames: np.ones(len(frames)) * (1 / int(not is_that_one(frames).any()))).features


def test_a_function_that_other_processes_can_t_get_is_named(run):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, pytest.raises(tw.InputError, match="in a module"):
        tw.featurize(run, lambda frames: frames.xyz[:, 0], executor=pool)
