"""Time steps, and runs that come in several files."""

from pathlib import Path

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw
from tests.systems import all_structures, peptide, read

pytestmark = pytest.mark.usefixtures("folder")
TOP = peptide(1).topology


def write(system, **spans):
    for name, span in spans.items():
        system[span].save(name.replace("_", "."))


@pytest.mark.parametrize(("start", "step"), [(1e8, 2), (1e8, 10), (3e7, 0.5), (1e6, 0.2), (0, 0.1), (5e5, 1 / 8)])
def test_times_in_single_precision_are_even(start, step):
    system = peptide(600)
    system.time = start + step * np.arange(600)
    data = read(system)
    assert (data.dt, data.n_frames) == (step, 600)


@pytest.mark.parametrize(
    ("start", "step", "form"), [(999_000, 2, "g"), (99_900, 0.25, "g"), (2e6, 25, "g"), (0, 0.0025, ".3f")]
)
def test_rounded_times_in_text_are_even(start, step, form):
    Path("a.dat").write_text("time x\n" + "".join(f"{start + step * at:{form}} {at % 7}.5\n" for at in range(2000)))
    data = tw.read("a.dat")
    assert (data.dt, data.lengths.tolist()) == (step, [2000])


@pytest.mark.parametrize("step", [1, 0.1, 0.002, 1000])
def test_one_missing_or_repeated_row_is_not_rounding(step):
    rows = [*range(40), 39, *range(40, 70), *range(71, 100)]
    Path("a.dat").write_text("time x\n" + "".join(f"{step * at:g} {at % 7}.5\n" for at in rows))
    assert tw.read("a.dat").lengths.tolist() == [70, 29]


def test_frame_numbers_are_not_picoseconds():
    system = peptide(100)
    assert read(system, name="run.dcd").unit == "steps"
    assert tw.cluster(mdtraj.load("run.dcd", top=TOP, stride=2), 3).data.unit == "steps"
    for name in ("run.xtc", "run.trr", "run.nc"):
        data = read(mdtraj.Trajectory(system.xyz, TOP), name=name)
        assert data.unit == "steps" and "pass dt=1" in data.notices[0]
    assert "pass dt=" in " ".join(tw.explore(mdtraj.load("run.xtc", top=TOP))._status["notices"])


def test_a_file_without_times_leaves_the_check_on():
    write(peptide(60), five_xtc=slice(None), ten_xtc=slice(None, None, 2), other_dcd=slice(None))
    with pytest.raises(tw.InputError, match=r"5 in five\.xtc and 10 in ten\.xtc"):
        tw.read(["five.xtc", "other.dcd", "ten.xtc"], top=TOP)
    assert "pass dt=5" in tw.read(["five.xtc", "other.dcd"], top=TOP).notices[0]


@pytest.mark.parametrize(
    "parts",
    [
        {f"md_part000{at + 1}_xtc": slice(100 * at, 100 * at + 101) for at in range(6)},
        {"md_xtc": slice(250), "md_part0002_xtc": slice(200, 400), "md_part0003_xtc": slice(399, 600)},
        {"prod1_nc": slice(300), "prod2_nc": slice(300, 599), "prod3_nc": slice(599, 600)},
        {"late_xtc": slice(290, 600), "start_xtc": slice(300)},
        {"a1_dcd": slice(301), "a2_dcd": slice(300, 600)},
        {"md_part0001_dcd": slice(300), "md_part0002_dcd": slice(300, 600)},
    ],
    ids=["parts", "checkpoints", "amber", "out of order", "shared frame", "untimed parts"],
)
def test_parts_become_one_run(parts):
    system = peptide(600)
    write(system, **parts)
    data = tw.read("*.*", top=TOP)
    assert data.lengths.tolist() == [600] and "join=False" in data.notices[0]
    assert tw.count_transitions(tw.cluster(data, 5), 50).matrix.sum() == 550
    assert len(tw.read("*.*", top=TOP, join=False)) == len(parts)
    labels = [np.arange(600) % 3]
    assert tw.explore(labels, structures=tw.Structures("*.*", top=TOP), lag=1).data.structures.lengths == (600,)
    data.save("saved.tpt")
    for each in (data, tw.load("saved.tpt")):
        assert_allclose(all_structures(each).xyz, system.xyz, atol=1e-3)


def test_replicas_are_continued_by_their_own_parts():
    runs = [peptide(200, run) for run in range(3)]
    for at, system in enumerate(runs):
        write(system, **{f"leg1-rep{at}_xtc": slice(100), f"leg2-rep{at}_xtc": slice(100, 200)})
    found = all_structures(tw.read("*.xtc", top=TOP))
    assert_allclose(found.xyz, np.concatenate([system.xyz for system in runs]), atol=1e-3)


def test_what_does_not_continue_stays_apart():
    first, other = peptide(300), peptide(300)
    write(first, md_part0001_xtc=slice(100), md_part0003_xtc=slice(200, 300), a_xtc=slice(100))
    data = tw.read("md*.xtc", top=TOP)
    assert len(data) == 2 and "doesn't start where" in data.notices[0]
    other.xyz = 1.5 + 1.8 * (other.xyz - 1.5)
    write(other, b_xtc=slice(100, 200))
    data = tw.read(["a.xtc", "b.xtc"], top=TOP)
    assert len(data) == 2 and "the system jumps" in data.notices[0]


def test_a_run_that_branches_off_costs_its_parent_nothing():
    parent, branch = peptide(200), peptide(200, 1)
    branch.xyz[0], branch.time = parent.xyz[100], 500 + branch.time
    parent.save("a.xtc")
    branch.save("b.xtc")
    assert tw.read("*.xtc", top=TOP).lengths.tolist() == [200, 200]


def test_a_nested_list_says_it_outright():
    write(peptide(300), a_dcd=slice(100), b_dcd=slice(100, 200), c_dcd=slice(199, 300))
    data = tw.read([["a.dcd", "b.dcd"], "c.dcd"], top=TOP)
    assert data.lengths.tolist() == [200, 101]
    assert tw.read([["*.dcd"]], top=TOP).lengths.tolist() == [300]


def test_a_repeated_frame_within_a_file_is_dropped():
    system = peptide(60)
    data = read(system[[*range(30), *range(29, 60)]])
    assert "1 repeated frame" in data.notices[0]
    assert_allclose(all_structures(data).xyz, system.xyz, atol=1e-3)


def test_text_parts_are_joined_and_their_structures_follow():
    system = peptide(200)
    values = system.xyz[:, 0, 0]
    for part, span in enumerate((slice(101), slice(100, 200)), 1):
        rows = np.column_stack([system.time, values])[span]
        np.savetxt(f"COLVAR{part}", rows, header="! FIELDS time x", comments="#")
        system[span].save(f"md{part}.dcd")
    data = tw.read("COLVAR*")
    assert_allclose(data.features[0][:, 0], values)
    assert tw.read([["COLVAR1"], ["COLVAR2"]]).lengths.tolist() == [101, 100]
    app = tw.explore(data, structures=tw.Structures("md*.dcd", top=TOP), lag=1)
    assert_allclose(all_structures(app.data).xyz, system.xyz, atol=1e-4)


def test_a_shared_frame_decides_what_continues_what():
    runs = [peptide(120, run) for run in range(3)]
    for at, system in enumerate(runs):
        write(system, **{f"job{at + 1}_xtc": slice(61), f"job{at + 4}_xtc": slice(60, 120)})
    found = all_structures(tw.read("job*.xtc", top=TOP))
    assert_allclose(found.xyz, np.concatenate([system.xyz for system in runs]), atol=1e-3)
    assert len(tw.read(["job1.xtc", "job5.xtc"], top=TOP)) == 2


def test_labels_that_differ_at_one_time_are_of_two_runs():
    for name, start, label in (("a", 0, 0), ("b", 10, 1), ("c", 20, 1)):
        Path(f"{name}.csv").write_text("time,state\n" + "".join(f"{start + at},{label}\n" for at in range(11)))
    assert tw.read("*.csv").lengths.tolist() == [11, 21]


@pytest.mark.parametrize("second", [slice(60, 70), slice(60, 61), None])
def test_a_part_that_died_and_was_done_again(second):
    system = peptide(120)
    write(system, md_part0001_xtc=slice(61), md_part0003_xtc=slice(60, 120))
    if second:
        write(system, md_part0002_xtc=second)
        data = tw.read("md*.xtc", top=TOP)
    else:
        Path("md.part0002.xtc").touch()
        with pytest.warns(tw.errors.DataWarning, match="is empty"):
            data = tw.read("md*.xtc", top=TOP)
    assert_allclose(all_structures(data).xyz, system.xyz, atol=1e-3)


def test_the_script_keeps_a_nested_list():
    write(peptide(300), a_dcd=slice(100), b_dcd=slice(100, 200), c_dcd=slice(200, 300), top_pdb=0)
    app, scope = tw.explore(tw.read([["a.dcd", "b.dcd"], "c.dcd"], top="top.pdb")), {}
    exec(app.to_code(), scope)
    assert scope["flux"].rate == pytest.approx(app.flux.rate)
