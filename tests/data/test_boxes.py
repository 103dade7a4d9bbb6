"""Whole molecules, their partners, and what counts as solvent."""

import itertools

import mdtraj
import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import tptwidgets as tw
from tests import systems
from tests.systems import all_structures, assert_same_shape, peptide, read, rhodopsin, wrapped

pytestmark = pytest.mark.usefixtures("folder")
BOXES = pytest.mark.parametrize("box", [systems.CUBE, systems.DODECAHEDRON, systems.OCTAHEDRON], ids="cdo")
LIGAND = {"C1": "C", "C2": "C", "O1": "O"}


@BOXES
@pytest.mark.parametrize("model", ["atoms", "alpha carbons", "unknown residues", "unknown beads"])
def test_a_wrapped_molecule_comes_out_whole(box, model):
    whole = peptide(60, box=box)
    if model in ("alpha carbons", "unknown beads"):
        whole = whole.atom_slice(whole.top.select("name CA CH3"))
    if model.startswith("unknown"):
        whole = systems.renamed(whole, "XYZ")
    data = read(wrapped(whole), top="top.gro")
    assert_same_shape(all_structures(data).xyz, whole.xyz)
    assert not data.structures.composition.ligands


def test_wrapping_changes_no_rmsd_model():
    clusters = [tw.cluster(read(each), 30, metric="rmsd") for each in (peptide(2500), wrapped(peptide(2500)))]
    right, found = (tw.MSM.estimate(each, lag=2).timescales(1)[0] for each in clusters)
    assert found == pytest.approx(right, rel=0.1)


def test_a_protein_with_unusual_residues_and_a_gap_is_shown_in_one_piece():
    protein = rhodopsin()[:12]
    protein = protein.atom_slice(protein.top.select("not resid 100 to 104"))
    app = tw.explore(np.tile([0, 0, 0, 1, 1, 1], 2), structures=wrapped(protein), lag=1)
    alphas, (_, frame) = protein.top.select("name CA"), app.structure_frames("0")[0]
    np.testing.assert_allclose(pdist(app.structures("0").xyz[0, alphas]), pdist(protein.xyz[frame, alphas]), atol=1e-3)


@BOXES
def test_chains_in_contact_stay_in_contact(box):
    first, second = peptide(300, box=box), peptide(300, 1)
    second.xyz += [0, 0, 0.9]
    both = first.stack(second)
    app = tw.explore(read(wrapped(both, [range(22), range(22, 44)])), lag=1, n_macrostates=3)
    xyz = np.concatenate([app.structures(name).xyz for name in app.macrostates])
    assert np.linalg.norm(xyz[:, :22].mean(axis=1) - xyz[:, 22:].mean(axis=1), axis=1) == pytest.approx(0.9, abs=0.01)


@BOXES
def test_a_free_ligand_is_at_its_nearest_image(box):
    system = wrapped(systems.scattered(peptide(200, box=2 * box), "LIG", LIGAND, 1), [range(22), range(22, 25)])
    system.xyz[:, 22:] += np.random.default_rng(1).uniform(-4, 4, (200, 1, 3))
    xyz = all_structures(read(system)).xyz
    steps = xyz[:, :22, None] - xyz[:, None, 22:]
    images = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ (2 * box)
    gaps = np.array([np.linalg.norm(steps + image, axis=3).min(axis=(1, 2)) for image in images])
    np.testing.assert_allclose(np.linalg.norm(steps, axis=3).min(axis=(1, 2)), gaps.min(axis=0), atol=1e-4)


def test_a_box_that_was_not_rotated_with_the_frames_moves_nothing():
    rng, protein = np.random.default_rng(0), rhodopsin()[[0] * 400].center_coordinates()
    protein = protein.atom_slice(np.flatnonzero(np.linalg.norm(protein.xyz[0], axis=1) < 1.6))
    places = Rotation.random(4000, rng).apply(rng.uniform(-1.8, 1.8, (4000, 3)))
    places = places[np.linalg.norm(places, axis=1) > 2.1][:400, None] + 0.1 * np.eye(3)
    system = systems.with_molecules(protein, "LIG", LIGAND, places)
    system.time, system.unitcell_vectors = 10.0 * np.arange(400), np.tile(3.6 * np.eye(3), (400, 1, 1))
    data = read(system)
    assert "fitted to a reference" in " ".join(data.notices)
    np.testing.assert_allclose(all_structures(data).xyz, system.xyz, atol=1e-3)


WATER = {"O": "O", "H1": "H", "H2": "H"}


@pytest.mark.parametrize(
    ("name", "atoms", "count"),
    [
        *((name, WATER, 4) for name in ("SOL", "SPC", "T3P", "OPC", "ZZZ")),
        *((name, {name: "Na"}, 4) for name in ("W", "NA", "SOD", "ION", "Cl-", "MG", "CA")),
        ("MEO", {"C1": "C", "O1": "O"}, 40),
    ],
)
def test_solvent_is_neither_shown_nor_compared(name, atoms, count):
    data = read(systems.scattered(systems.renamed(peptide(100), "U"), name, atoms, count), top="top.gro")
    app = tw.explore(data, lag=1, n_macrostates=2)
    assert app.structures().n_atoms == 22
    assert tw.cluster(data, 3).centers.shape == (3, 22, 3)


def test_a_bound_ion_and_a_ligand_are_shown():
    system = peptide(50)
    system = systems.with_molecules(system, "ZN", {"ZN": "Zn"}, system.xyz[:, 8:9] + 0.12)
    system = systems.scattered(systems.scattered(system, "UNK", LIGAND, 1), "HOH", WATER, 5)
    shown = tw.explore(read(wrapped(system)), lag=1, n_macrostates=2).structures()
    assert [residue.name for residue in shown.top.residues][-2:] == ["ZN", "UNK"]
    assert np.linalg.norm(shown.xyz[:, 22] - shown.xyz[:, 8], axis=1) == pytest.approx(0.12 * 3**0.5, abs=0.003)


def test_water_is_not_saved_with_structures_from_memory():
    tw.explore(systems.scattered(peptide(60), "HOH", WATER, 50), lag=1).save("work.tpt")
    assert tw.load("work.tpt").data.structures.topology.n_atoms == 22


@pytest.mark.parametrize("top", ["top.pdb", "top.gro"])
def test_no_torsion_spans_two_chains(top):
    first, second = (each.atom_slice(each.top.select("resname SER")) for each in (peptide(40), peptide(40, 1)))
    first.xyz, second.xyz = first.xyz - 0.6 * np.eye(3)[0], second.xyz + 0.6 * np.eye(3)[0]
    assert read(first.stack(second), top).names == ["ψ1", "φ2", "ψ2", "φ3", "ψ4", "φ5", "ψ5", "φ6"]


def test_no_torsion_spans_a_missing_residue():
    system = peptide(40)
    data = read(wrapped(system.atom_slice(system.top.select("not resid 2"))))
    assert [feature.title for feature in data.feature_info] == ["φ1 (SER2)", "ψ2 (SER4)"]
    assert "φ1 (SER2), ψ2 (SER4)" in repr(data)
    data.save("data.tpt")
    assert tw.load("data.tpt").feature_info == data.feature_info


def test_the_bundled_peptide_describes_its_torsions_as_files_do(triserine):
    assert read(peptide(5)).feature_info == triserine.feature_info


def test_atoms_in_another_order_than_the_topology_are_noticed():
    system = peptide(40)
    assert not read(system).notices
    for start in (3, 9, 15):
        system.xyz[:, start : start + 6] = system.xyz[:, start + np.array([0, 1, 4, 5, 2, 3])]
    assert "names don't fit" in read(system).notices[0]


def bead_chain(residues):
    """A zigzag with 0.3 nm between beads, 9 nm long in a box of 6. `residues` are names with their beads' names."""
    topology, places = mdtraj.Topology(), []
    chain = topology.add_chain()
    for at, (name, beads) in enumerate(residues):
        residue = topology.add_residue(name, chain, at + 1)
        for rank, bead in enumerate(beads):
            topology.add_atom(bead, mdtraj.element.carbon, residue)
            places.append([0.25 * at, 0.16 * (at % 2), 0.3 * rank])
    xyz = places + np.random.default_rng(0).normal(0, 0.005, (10, len(places), 3))
    return mdtraj.Trajectory(xyz, topology, 5.0 * np.arange(10), np.full((10, 3), 6), np.full((10, 3), 90))


@pytest.mark.parametrize(
    "residues",
    [[("STY", ["B", "R1", "R2", "R3"])] * 40, [(letter, [letter]) for letter in 2 * "MKWFIADEGHLNPQRSTVY"]],
    ids=["polystyrene", "one-letter codes"],
)
def test_bead_chains_of_any_name_are_one_solute(residues):
    system = bead_chain(residues)
    data = read(wrapped(system), top="top.gro")
    assert_same_shape(all_structures(data).xyz, system.xyz)
    assert len(data.structures.composition.solute) == system.n_atoms


@pytest.mark.parametrize("name", ["ETH", "NMA"])
def test_a_cosolvent_with_a_protein_s_names_is_solvent(name):
    system = systems.scattered(bead_chain([("ALA", ["CA"])] * 12), name, {"CA": "C", "CB": "C", "OH": "O"}, 40)
    assert len(read(system, top="top.gro").structures.composition.kept) == 12
