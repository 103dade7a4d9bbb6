import gzip
import pickle

import h5py
import hdf5plugin
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw
from tptwidgets.errors import DataWarning
from tptwidgets.io.formats import lines

CSV = "time (ps),d,angle\n0,1.5,-2\n2,2.25,3\n4,1000.5,4\n6,0.125,5\n"
VALUES = [[1.5, -2], [2.25, 3], [1000.5, 4], [0.125, 5]]


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="data.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tw.read(tmp_path / name, **options)

    return write_and_read


def listed(runs):
    return [run.tolist() for run in runs]


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.rstrip(),
        CSV.encode("utf-8-sig"),
        CSV.encode("utf-16"),
        CSV.encode("utf-16-be"),
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", ",,\n\n,,,,\n"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
        CSV.replace(",", "\t").replace(".", ","),
        CSV.replace(",", "  ").replace("-", "−"),
        CSV.replace("time (ps),d,angle\n", "time,d,angle\nps,,\n"),
        "sep=;\n" + CSV.replace(",", ";"),
        "Run 3 of 2024\n\n" + CSV,
        "# " + CSV,
        "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in CSV.split("\n")[:-1]),
        gzip.compress(CSV.encode(), mtime=0),
    ],
)
@pytest.mark.parametrize("block", [7, 1 << 21])
def test_text_as_people_save_it(read, content, block, monkeypatch):
    monkeypatch.setattr(lines, "_BLOCK", block)
    data = read(content)
    assert (listed(data.features), data.names, data.dt, data.unit) == ([VALUES], ["d", "angle"], 2, "ps")


def test_a_code_page_is_named(read):
    content = CSV.replace("angle", "größe").encode("cp1252")
    with pytest.warns(DataWarning, match="Windows-1252"):
        assert read(content).names == ["d", "größe"]
    assert read(content, encoding="latin-1").names == ["d", "größe"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0\n3\n-1\n3\n", [[0, 3, -1, 3]]),
        ("0.000e+00\n3.000e+00\n1.000e+00\n", [[0, 3, 1]]),
        ("0 3 1 3\n", [[0, 3, 1, 3]]),
        ("0 3 1 3\n2 2 0 1\n", [[0, 3, 1, 3], [2, 2, 0, 1]]),
        ("#Frame  C1\n 1 8\n 2 5\n 3 5\n", [[8, 5, 5]]),
        ("state\nopen\nshut\nopen\n", [["open", "shut", "open"]]),
        ("run,frame,label\n1,0,a b\n1,1,c\n2,0,c\n2,1,c\n", [["a b", "c"], ["c", "c"]]),
        ("2000000000\n7\n", [[2_000_000_000, 7]]),
    ],
)
def test_state_labels(read, content, expected):
    data = read(content)
    assert listed(data.states) == expected and data.features is None


def test_plumed(read):
    header = "#! FIELDS time phi d m.bias m.rct\n#! SET min_phi -pi\n#! SET max_phi pi\n"
    rows = [f" {0.2 * k:.6f} {k / 10:.4f} 1.5000 0.1000 0.0000\n" for k in range(12)]
    text = header + "".join(rows[:6]) + header + "".join(rows[5:]) + header + "".join(rows[:4])
    with pytest.warns(DataWarning) as caught:
        data = read(text + " 0.800000 0.4000 1.5000 0.1000 0.0", "COLVAR")
    assert (data.lengths.tolist(), data.names, data.period, data.dt, data.unit) == (
        [12, 4],
        ["phi", "d"],
        [2 * np.pi, None],
        0.2,
        "ps",
    )
    assert ["bias" in str(caught[0].message), "Line 27" in str(caught[1].message)] == [True, True]


def test_a_change_of_columns_starts_a_trajectory(read):
    with pytest.warns(DataWarning, match="'a', 'c' are not in all"):
        data = read("#! FIELDS time a b\n0 1 2\n1 3 4\n#! FIELDS time b c\n2 5 6\n3 7 8\n")
    assert listed(data.features) == [[[2], [4]], [[5], [7]]]


def test_colvars(read):
    header = "# step  psi  v  E_wall\n"
    rows = [f" {100 * k}  {10.5 * k:e}  ( 1.0e+00 , {k}.0e+00 , 3.0e+00 )  0.0e+00\n" for k in range(4)]
    with pytest.warns(DataWarning, match="E_wall"):
        data = read(header + "".join(rows[:2]) + header + "".join(rows[2:]), "a.colvars.traj")
    assert (data.names, data.period, data.dt, data.unit) == (
        ["psi", "v[0]", "v[1]", "v[2]"],
        [360, None, None, None],
        100,
        "steps",
    )
    assert data.features[0][3].tolist() == [31.5, 1, 3, 3]


def test_xvg(read):
    header = '# made by gmx\n@ xaxis label "Time (ns)"\n@ yaxis label "Rg (nm)"\n@TYPE xy\n'
    legends = '@ s0 legend "Rg"\n@ s1 legend "Rg\\sX\\N"\n'
    data = read(header + legends + "0 1 2\n0.5 3 4\n", "a.xvg", unit="ps")
    assert (data.names, data.dt, listed(data.features)) == (["Rg", "RgX"], pytest.approx(500), [[[1, 2], [3, 4]]])
    sets = "0 1\n1 2\n&\n0 3\n1 4\n&\n"
    assert listed(read(header + sets).features) == [[[1], [2]], [[3], [4]]]
    assert listed(read(header + legends + sets).features) == [[[1, 3], [2, 4]]]


def test_rama(read):
    rows = "-60 -40 ALA-2\n-120 130 GLY-3\n-61 -41 ALA-2\n-121 131 GLY-3\n-62 -42 ALA-2\n"
    with pytest.warns(DataWarning, match="last frame"):
        data = read('@ title "Ramachandran Plot"\n@ xaxis label "Phi"\n@ yaxis label "Psi"\n' + rows)
    assert (data.names, data.period) == (["φ ALA-2", "ψ ALA-2", "φ GLY-3", "ψ GLY-3"], 360)
    assert listed(data.features) == [[[-60, -40, -120, 130], [-61, -41, -121, 131]]]


def test_cpptraj(read):
    data = read("#Frame phi:2 chi2:2 d1\n 1 -52.7 67.6 1.5\n 2 -40.6 54.0 2.5\n", "a.dat", columns=["phi:2", 3], dt=5)
    assert (data.names, data.period, data.dt, data.unit) == (["phi:2", "d1"], [360, None], 5, "ps")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.replace("2.25", "nan"), "Line 3 .* NaN in column 'd'"),
        (CSV.replace("1.5", "oops"), "Line 2 .* 'oops'"),
        (CSV.replace("2.25", ""), "Line 3 .* nothing"),
        (CSV.replace(",3\n", "\n"), "Line 3 .* 2 values"),
        ("1,5\n7,25\n3,1\n", "decimal comma"),
        ("a;b\n1,5;2.5\n", "both"),
        ("t x\n0 .5\n1 .5\n5 .5\n6 .5\n20 .5\n21 .5\n", "not evenly spaced"),
        ("", "no data"),
        ("a;b\n1.200;1\n17;2\n", "decimals or thousands"),
        ("id,x\na,oops\nb,1\na,2\nb,3\n", "Line 2 .* 'oops'"),
        (bytes(range(256)), "binary|not valid"),
        (pickle.dumps([1]), "pickle.load"),
        (gzip.compress(CSV.encode(), mtime=0)[:-9], "damaged"),
    ],
)
def test_bad_text_names_the_cause(read, content, message):
    with pytest.raises(tw.InputError, match=message):
        read(content)


def test_options_settle_what_is_ambiguous(read):
    assert listed(read("1,5\n7,25\n3,1\n", decimal=",").features) == [[[1.5], [7.25], [3.1]]]
    assert read(CSV.replace("2.25", "nan"), columns=["angle"]).n_frames == 4


def test_a_line_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE", 100)
    with pytest.raises(tw.errors.LimitError, match="length of a line"):
        read("1 " * 100)


def test_patterns_sort_naturally_and_content_decides(tmp_path):
    for number in (10, 2, 1):
        with gzip.open(tmp_path / f"run{number}.out", "wb") as file:
            np.save(file, np.array([number, number]))
    assert [run[0] for run in tw.read(tmp_path / "run*.out").states] == [1, 2, 10]
    with pytest.raises(tw.InputError, match="No file matches"):
        tw.read(tmp_path / "*.xtc")


def test_a_gzipped_trajectory_of_another_name(triserine, tmp_path):
    (tmp_path / "md.bin").write_bytes(gzip.compress(triserine.structures.files[0].read_bytes(), mtime=0))
    data = tw.read(tmp_path / "md.bin", top=triserine.structures.top, columns="ψ2")
    assert_allclose(np.cos(np.radians(data.features[0][:, 0] - triserine.features[0][::5, 3])), 1, atol=1e-3)


def test_numpy_files(tmp_path):
    np.savez(tmp_path / "a.npz", *(np.full((2, 3), float(k)) for k in range(11)))
    assert [run[0, 0] for run in tw.read(tmp_path / "a.npz", columns=[1]).features] == list(range(11))
    np.save(tmp_path / "b.npy", np.array([[1], [2, 3]], dtype=object))
    with pytest.raises(tw.InputError, match="pickled"):
        tw.read(tmp_path / "b.npy")


@pytest.mark.parametrize(
    "datasets",
    [
        {"arr_0": [[0, 1, 2], [2, 0, -1]]},
        {"array": [0, 1, 2, 2, 0], "lengths": [3, 2]},
        {"arr_00": [0, 1, 2], "arr_01": [2, 0]},
    ],
)
def test_hdf5(tmp_path, datasets):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for name, values in datasets.items():
            file.create_dataset(name, data=values, **hdf5plugin.Blosc())
    assert listed(tw.read(tmp_path / "a.h5").states) == [[0, 1, 2], [2, 0]]


def test_a_file_that_is_given_twice_is_remarked_on(folder):
    for name in ("a.txt", "b.txt"):
        np.savetxt(name, [0, 1, 0, 1], fmt="%d")
    assert not tw.read("*.txt").notices
    assert "more than once: 'a.txt'" in tw.read(["a.txt", "*.txt"]).notices[0]
