"""Each molecule's role is decided once, and features, imaging, ends, names and the concentration follow it."""

import mdtraj
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import tptwidgets as tw
from tests import toy_boxes as toy


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def among_detergents(folder, rng):
    """One small ligand that binds, and eight larger molecules that only pass."""
    bound = toy.two_states(0.02, 4000, rng)
    passing = np.stack([toy.bulk(4000, rng, 1.0) for _ in range(8)], axis=1)
    top = toy.topology([27], ("LIG", 1, 3, "C"), ("DDM", 8, 5, "C"))
    parts = toy.globule(3, 3, 3), toy.rods(toy.visitors(bound, 1, rng)[0], 3), toy.rods(passing, 5)
    return toy.from_files(toy.in_box(top, *parts), folder), bound


def test_the_molecule_that_binds_is_the_ligand_though_a_larger_one_passes(among_detergents):
    data, bound = among_detergents
    assert {role: each.names for role, each in data.roles.items() if role != "solute"} == {
        "ligand": ("LIG",),
        "solvent": ("DDM",),
    }
    assert data.roles["ligand"].atoms.tolist() == [27, 28, 29] and data.roles["solvent"].copies == 8
    assert "only passes by" in data.roles["solvent"].reason
    for source in (data, tw.featurize(data, "ligand", ligand="resname LIG")):
        study = tw.analyze(source)
        assert toy.name_of(study, bound == 1).startswith("bound")
        assert study.binding.k_on == pytest.approx(toy.counted_k_on(bound), rel=0.2)


@pytest.mark.parametrize("chosen", [True, False])
@pytest.mark.parametrize(("name", "copies", "size", "element"), [("CAL", 6, 1, "Ca"), ("LIG", 40, 3, "C")])
def test_k_on_has_the_concentration_of_all_copies(folder, name, copies, size, element, chosen):
    trajectory, bound = toy.one_pocket(copies, 4000, name=name, size=size, element=element)
    data = toy.from_files(trajectory, folder)
    study = tw.analyze(tw.featurize(data, "ligand", ligand=f"resname {name}") if chosen else data)
    gap = tw.observe.distance(data, "resid 26", f"resname {name}", closest=True)
    for found in (study.binding, tw.binding(study.msm, bound=gap < 0.7, unbound=gap > 1.2)):
        assert found.concentration == pytest.approx(copies * toy.MOLAR, rel=1e-3)
        assert found.k_on == pytest.approx(toy.counted_k_on(bound, copies), rel=0.2)


def test_one_chosen_copy_has_the_concentration_of_one(folder, rng):
    bound = toy.two_states(0.04, 12000, rng)
    places, who = toy.visitors(bound, 5, rng)
    box = toy.in_box(toy.topology([27], ("LIG", 5, 3, "C")), toy.globule(3, 3, 3), toy.rods(places, 3))
    found = tw.analyze(toy.from_files(box, folder, ligand="resid 27")).binding
    assert found.concentration == pytest.approx(toy.MOLAR, rel=1e-3)
    assert 0.7 < found.k_on / toy.counted_k_on(bound * (who == 0)) < 2


@pytest.mark.parametrize("copies", [5, 40])
def test_any_number_of_copies_are_measured_at_their_nearest_image(folder, rng, copies):
    bound = toy.two_states(0.02, 2000, rng)
    drift = np.cumsum(rng.normal(0, 0.15, (2000, 1, 3)), axis=0)
    ligands = toy.rods(toy.visitors(bound, copies, rng)[0], 3)
    box = toy.in_box(toy.topology([27], ("LIG", copies, 3, "C")), toy.globule(3, 3, 3) + drift, ligands + drift)
    contacts = tw.featurize(toy.from_files(box, folder), "ligand", ligand="resname LIG").features[0]
    assert (contacts.max(axis=1)[bound == 1] >= 0.5).mean() > 0.99


@pytest.mark.parametrize("options", [{}, {"ligand": "chainid 1"}])
def test_a_protein_can_be_the_ligand(folder, rng, options):
    bound, shape = toy.two_states(0.02, 4000, rng), toy.globule(2, 3, 3)
    partner = np.einsum("nij,aj->nai", Rotation.random(4000, 1).as_matrix(), shape) + toy.bulk(4000, rng, 3)[:, None]
    partner[bound == 1] = shape + np.array([1.1, 0, 0])
    data = toy.from_files(toy.in_box(toy.topology([27, 18]), toy.globule(3, 3, 3), partner), folder)
    assert tw.analyze(data, **options).binding.k_on == pytest.approx(toy.counted_k_on(bound), rel=0.2)


def test_a_strand_of_dna_can_be_the_ligand_among_waters(folder, rng):
    top, bound = toy.topology([27]), toy.two_states(0.02, 3000, rng)
    chain = top.add_chain()
    for number, base in enumerate(["DA", "DT", "DG", "DC"], 1):
        residue = top.add_residue(base, chain, number)
        for name in ("P", "C1'", "N1"):
            top.add_atom(name, mdtraj.element.get_by_symbol(name[0]), residue)
    top = top.join(toy.topology([], ("HOH", 50, 1, "O")))
    strand = np.array([(0.2 * depth, 0.4 * at - 0.6, 0) for at in range(4) for depth in (2, 1, 0)])
    places = np.where(bound[:, None] == 1, (0.8, 0, 0), toy.bulk(3000, rng, 3))
    waters = np.stack([toy.bulk(3000, rng, 1) for _ in range(50)], axis=1)
    data = toy.from_files(toy.in_box(top, toy.globule(3, 3, 3), places[:, None] + strand, waters), folder)
    assert data.roles["ligand"].atoms.tolist() == list(range(27, 39)) and data.roles["solvent"].copies == 50
    assert tw.analyze(data).binding.k_on == pytest.approx(toy.counted_k_on(bound), rel=0.2)


@pytest.mark.parametrize("options", [{}, {"features": "contacts"}])
def test_passing_sterols_leave_a_receptor_a_study_of_its_hinge(folder, rng, options):
    shape = toy.two_states(0.01, 5000, rng)
    top = toy.topology([24], ("POPC", 40, 3, "C"), ("CHL1", 12, 3, "C"))
    box = toy.in_box(top, toy.hinged(np.array([90, 170])[shape]), toy.rods(toy.in_membrane(5000, 52, rng), 3))
    data = toy.from_files(box, folder, top="top.gro")
    study = tw.analyze(data, **options)
    assert "ligand" not in data.roles and study.binding is None and study.sites is None
    assert "unbound" not in study.macrostates
    source, sink = (shape[toy.frames_in(study, end)].mean() for end in (study.source, study.sink))
    assert abs(source - sink) > 0.9


def test_a_corrected_role_leaves_the_data_that_it_came_from(among_detergents):
    data, _ = among_detergents
    corrected = data.with_roles(ligand=False, membrane="resname DDM")
    assert "ligand" not in corrected.roles and corrected.roles["membrane"].reason == "You chose it."
    assert data.roles["ligand"].names == ("LIG",)
    with pytest.raises(KeyError, match="No molecule has the role 'membrane'"):
        data.roles["membrane"]


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"ligand": "resname XYZ"}, "XYZ"),
        ({"ligand": "protein"}, "nothing is left to bind to"),
        ({"ligand": True}, "needs a selection"),
        ({"ligand": "resname LIG", "solvent": "resid 27"}, "both as ligand and as solvent"),
        ({"ligand": [10**6]}, "ligand"),
    ],
)
def test_a_bad_role_is_named(among_detergents, roles, message):
    with pytest.raises(tw.InputError, match=message):
        among_detergents[0].with_roles(**roles)


def test_roles_need_structures():
    with pytest.raises(tw.InputError, match="structures"):
        tw.Trajectories(np.random.default_rng(0).normal(size=(100, 2))).with_roles(ligand="resname LIG")


def test_the_explorer_follows_another_ligand_and_undoes_it(among_detergents):
    app = tw.explore(among_detergents[0])
    before = app.sink, app.flux.rate
    assert app.ligand == "resname LIG"
    app.ligand = "resname DDM"
    assert app.data.roles["ligand"].names == ("DDM",)
    assert ["ligand", "8 × DDM"] in [list(row[:2]) for row in app.get_state()["_roles"]]
    assert (app.sink, app.flux.rate) != before
    app.undo()
    assert (app.ligand, (app.sink, app.flux.rate)) == ("resname LIG", before)


def test_a_chosen_ligand_is_in_saved_work_and_in_the_script(folder):
    trajectory, _ = toy.one_pocket(5)
    study = tw.analyze(toy.from_files(trajectory, folder), ligand="resid 27 to 28")
    assert study.binding.concentration == pytest.approx(2 * toy.MOLAR, rel=1e-3)
    study.save(folder / "study.tpt")
    assert tw.load(folder / "study.tpt").binding.k_on == study.binding.k_on
    exec(study.to_code(), names := {})
    assert names["flux"].rate == pytest.approx(study.flux.rate, rel=1e-10)


def test_a_ligand_that_no_run_moves_in_or_out_is_not_said_to_pass_by(rng):
    top, shape = toy.topology([27], ("LIG", 1, 3, "C")), toy.globule(3, 3, 3)
    places = [np.tile(toy.POCKET, (300, 1)), toy.bulk(300, rng)] * 3
    roles = tw.Trajectories(structures=[toy.in_box(top, shape, toy.rods(each[:, None], 3)) for each in places]).roles
    assert "which no run enters or leaves" in roles["ligand"].reason and "no rate" in roles.notices[0]


def test_of_two_that_stay_bound_the_known_cofactor_is_not_the_ligand():
    places = np.tile(toy.POCKET, (200, 1, 1))
    parts = toy.globule(3, 3, 3), toy.rods(-places, 2) - [0.1, 0, 0], toy.rods(places, 1)
    box = toy.in_box(toy.topology([27], ("NDP", 1, 2, "C"), ("TCS", 1, 1, "C")), *parts)
    roles = tw.Trajectories(structures=[box]).roles
    assert roles["ligand"].names == ("TCS",) and "NDP" in roles["solute"].names
