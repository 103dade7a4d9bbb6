"""An observable goes with the frames that it was measured on, however they come, and with no others."""

import pickle
import shutil

import numpy as np
import pytest

import tptwidgets as tw
from tests import systems
from tests.cases import hopping, noisy
from tptwidgets.io import archive

OTHER_FRAMES = "measured on other frames"


def gaps(rate, seed):
    """The true states of four runs, and a distance that is about 1 or 2 nm."""
    runs = hopping([[0, rate], [rate, 0]], 4, 1000, seed)
    return runs, noisy([[1], [2]], runs, 0.05, seed)


def two_beads(features):
    molecules = []
    for run in features:
        xyz = np.zeros((len(run), 2, 3))
        xyz[:, 1, 0] = run[:, 0]
        molecules.append(systems.beads(xyz))
    return molecules


def accepts(data, observable):
    middle = float(np.nanmedian(observable.flat))
    try:
        tw.transitions(data, observable < middle, observable > middle)
    except tw.InputError as error:
        assert OTHER_FRAMES in str(error)
        return False
    return True


def test_a_rule_of_the_wild_type_is_refused_for_the_mutant():
    wild = two_beads(gaps(0.02, 0)[1])
    truth, features = gaps(0.002, 1)
    mutant = two_beads(features)
    gap = tw.observe.distance(wild, 0, 1)
    with pytest.raises(tw.InputError, match=f"{OTHER_FRAMES}.*Measure it again"):
        tw.transitions(mutant, gap < 1.3, gap > 1.7)
    own = tw.observe.distance(mutant, 0, 1)
    assert tw.transitions(mutant, own < 1.3, own > 1.7).n == np.sum(np.diff(truth) == 1)


@pytest.mark.parametrize(
    "use",
    [
        lambda msm, x: msm.select(x < 1.3),
        lambda msm, x: msm.flux(x < 1.3, x > 1.7),
        lambda msm, x: msm.mfpt(x < 1.3, x > 1.7),
        lambda msm, x: msm.state_means(x),
        lambda msm, x: msm.state_means(x < 1.3),
        lambda msm, x: tw.correlation_test(msm, x),
        lambda msm, x: tw.transitions(msm, ~(x > 1.3), x > 1.7),
        lambda msm, x: tw.explore(msm, source=x < 1.3, sink=x > 1.7),
        lambda msm, x: tw.explore(msm.micro.data, source=x < 1.3),
        lambda msm, x: tw.explore(msm, events={"open": x > 1.7}),
        lambda msm, x: tw.explore(msm, observables=x),
    ],
)
def test_every_use_checks_the_frames(use):
    wild = tw.Trajectories(gaps(0.02, 0)[1], names=["x"])
    mutant = tw.Trajectories(gaps(0.01, 1)[1], names=["x"])
    msm = tw.MSM.estimate(tw.cluster(mutant, 4, method="kmeans"), 1)
    use(msm, mutant.observable("x"))
    with pytest.raises(tw.InputError, match=OTHER_FRAMES):
        use(msm, wild.observable("x"))


def test_features_are_recognized_by_name_in_any_unit():
    features = gaps(0.02, 0)[1]
    others = gaps(0.02, 1)[1]
    x = tw.Trajectories(features, names=["x"]).observable("x")
    assert accepts(tw.Trajectories([(10 * run).round(2) for run in features], names=["x"]), x)
    assert accepts(tw.Trajectories(others, names=["y"]), x)
    assert not accepts(tw.Trajectories(features[::-1], names=["x"]), x)
    assert accepts(tw.Trajectories(others, names=["x"]), tw.Observable(x.values, "x"))

    unnamed = tw.Trajectories(features).observable("x0")
    assert not accepts(others, unnamed)
    assert accepts([np.hstack([run, run]) for run in others], unnamed)


def test_a_column_that_all_systems_share_does_not_make_them_the_same():
    def with_time(features):
        return tw.Trajectories([np.column_stack([np.arange(len(run)), run]) for run in features], names=["t", "x"])

    assert not accepts(with_time(gaps(0.02, 1)[1]), with_time(gaps(0.02, 0)[1]).observable("x"))


def test_angles_are_recognized_in_another_range(triserine):
    shifted = tw.Trajectories([run % 360 for run in triserine.features], names=triserine.feature_info)
    assert accepts(shifted, triserine.observable("ψ1"))


@pytest.fixture
def runs(ww, folder):
    """Three runs of the WW domain, in the working folder."""
    shutil.copy(ww.native, "top.pdb")
    for at, path in enumerate(ww.structures.files[:3]):
        shutil.copy(path, f"run{at}.xtc")
    return tw.read("run*.xtc", top="top.pdb")


def in_memory(data):
    return [data.structures.load([(run, at) for at in range(n)]) for run, n in enumerate(data.lengths)]


def test_the_same_frames_are_accepted_however_they_come(ww, runs):
    slow = tw.tica(tw.featurize(runs, most=20), 3)
    slow.save("slow.tpt")
    molecules = in_memory(runs)
    carbons = runs.structures.topology.select("name CA")
    table = [np.random.default_rng(0).normal(size=(120, 2))] * 3
    same = [
        tw.read(ww.structures.files[:3], top=ww.native, dt=3, unit="ns"),
        tw.cluster(slow, 5),
        tw.load("slow.tpt"),
        pickle.loads(pickle.dumps(slow)),
        [run[:].superpose(molecules[0]) for run in molecules],
        [run.atom_slice(carbons) for run in molecules],
        [run.atom_slice(carbons[5:]) for run in molecules],
        tw.Trajectories(table),
        tw.Trajectories(table, structures=runs.structures),
        tw.Trajectories(table, structures=tw.Structures([run[::4] for run in molecules], stride=4)),
    ]
    for observable in (tw.observe.gyration(runs), slow.observable("TIC 1")):
        for data in same:
            assert accepts(data, observable)


def test_other_runs_are_refused_however_they_come(ww, runs):
    others = tw.read(ww.structures.files[3:6], top=ww.native)
    carbons = runs.structures.topology.select("name CA")
    mutant = [run.atom_slice(carbons) for run in in_memory(others)]
    mutant[0].top.residue(6).name = "GLY"
    different = [
        others,
        mutant,
        [run.atom_slice(run.top.select("resSeq < 32")) for run in in_memory(others)],
        tw.cluster(tw.tica(tw.featurize(others, most=20), 3), 5),
        tw.Trajectories(states=[np.arange(120) % 2] * 3, structures=others.structures),
        tw.read(runs.structures.files[::-1], top="top.pdb"),
    ]
    size = tw.observe.gyration(runs)
    size.save("size.tpt")
    for observable in (size, tw.load("size.tpt"), pickle.loads(pickle.dumps(size)), runs.observable(runs.names[5])):
        assert accepts(runs, observable)
        for data in different:
            assert not accepts(data, observable)


def test_rounding_and_wrapping_leave_the_frames_the_same(folder):
    system = systems.peptide(200)
    size = tw.observe.gyration(system)
    labels = np.arange(200) % 2
    for structures, same in ((systems.wrapped(system), True), (systems.peptide(200, run=1), False)):
        from_file = systems.read(structures).structures
        assert accepts(tw.Trajectories(states=labels, structures=from_file), size) == same


def test_a_ligand_tells_the_frames_apart_if_the_protein_is_frozen(ww):
    host = ww.structures.load([(75, 0)] * 50)
    first, second = (
        systems.with_molecules(host, "LIG", {"C1": "C"}, np.random.default_rng(seed).uniform(4, 6, (50, 1, 3)))
        for seed in (0, 1)
    )
    gap = tw.observe.distance(first, 0, "resname LIG")
    assert accepts(first[:], gap)
    assert not accepts(second, gap)


def test_files_that_are_gone_are_no_error(runs, folder):
    size = tw.observe.gyration(runs)
    unopened = tw.Trajectories(runs.features, structures=tw.Structures("run*.xtc", top="top.pdb"))
    copy = pickle.loads(pickle.dumps(runs))
    runs.save("runs.tpt")
    for path in [*folder.glob("*.xtc"), folder / "top.pdb"]:
        path.unlink()
    for data in (unopened, copy, tw.load("runs.tpt")):
        assert accepts(data, size)
        assert accepts(data, data.observable(data.names[0]))


def test_an_observable_that_was_saved_without_its_data_s_fingerprint_is_accepted(tmp_path):
    x = tw.Trajectories(gaps(0.02, 0)[1]).observable("x0")
    fields = archive.CODECS["Observable"].to_record(x)
    del fields["fingerprint"]
    archive.write(archive.Entry("Observable", fields), tmp_path / "old.tpt")
    assert accepts(gaps(0.02, 1)[1], tw.load(tmp_path / "old.tpt"))
