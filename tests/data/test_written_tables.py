"""Tables as analysis programs and pandas write them. No column or row may vanish on a guess."""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import tptwidgets as tw
from tests.cases import simulate

pytestmark = pytest.mark.usefixtures("folder")
VALUES = np.random.default_rng(0).uniform(1, 9, (30, 3)).round(4)
TIMES = 2.0 * np.arange(30)
XVG = '@ title "{}"\n@ xaxis  label "{}"\n@ yaxis  label "{}"\n@TYPE xy\n'


def rows(*columns, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in np.column_stack(columns).tolist())


def read(text, reader=tw.read, **options):
    Path("table").write_text(text, encoding="utf-8")
    return reader("table", **options)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("#! FIELDS time s z t", ["s", "z", "t"]),
        ("Time (ps),T (K),rmsd,ns", ["T (K)", "rmsd", "ns"]),
        ("t,index,step,run", ["index", "step", "run"]),
        ("# step r_OH v_x E_pot", ["r_OH", "v_x", "E_pot"]),
        ("step,d,r_d,W_1", ["d", "r_d", "W_1"]),
    ],
)
def test_a_name_alone_drops_no_column(header, names):
    data = read(f"{header}\n" + rows(TIMES, VALUES, separator="," if "," in header else " "))
    assert (data.names, data.dt) == (names, 2)
    assert_allclose(data.features[0], VALUES)


def test_a_temperature_ramp_is_not_time():
    assert read("T (K),x\n" + rows(300 + TIMES, VALUES[:, 0], separator=",")).names == ["T (K)", "x"]
    assert read("s,t\n" + rows(VALUES[:, :2], separator=",")).names == ["s", "t"]


def test_colvars_extras_are_known_by_their_variable():
    assert read("# step d r_d r_OH\n" + rows(TIMES, VALUES)).names == ["d", "r_OH"]


def test_walkers_that_take_turns():
    data = read("time,walker,x\n" + rows(TIMES // 6, np.arange(30) % 3, VALUES[:, 0], separator=","))
    assert_allclose(np.hstack(data.features), VALUES[:, 0].reshape(10, 3))


@pytest.mark.parametrize("separator", [",", " ", "\t", ", "])
@pytest.mark.parametrize("names", [("#1", "A", "B"), ("#1", "#2", "#3"), ("%x", "y", "@z"), ("A", "B", "#3")])
def test_names_that_start_like_comments(names, separator):
    edges = [(0, 1, 5), (1, 0, 4), (1, 2, 3), (2, 1, 2), (2, 0, 7)]
    lines = [("from", "to", "count"), *((names[a], names[b], str(n)) for a, b, n in edges)]
    matrix = read("".join(separator.join(line) + "\n" for line in lines), tw.read_matrix)
    assert (matrix.states.tolist(), matrix.toarray().tolist()) == (list(names), [[0, 5, 0], [4, 0, 3], [7, 2, 0]])


def test_labels_that_start_like_comments():
    assert read("# my run\n#1\n#2\n#2\n#1\n").states[0].tolist() == ["#1", "#2", "#2", "#1"]
    assert read("#labels\nA\n#2\nB\nA\n").states[0].tolist() == ["A", "#2", "B", "A"]


def test_a_row_that_was_commented_out_is_mentioned():
    with pytest.warns(tw.errors.DataWarning, match="Line 3 .* taken as a comment"):
        assert read("x,y\n0.5,0.1\n#0.2,0.7\n0.9,0.4\n").n_frames == 2


@pytest.mark.parametrize(
    ("text", "reader", "line"),
    [
        ("x,y\n0.5,0.1\n0.2,0.7\n#DIV/0!,0.3\n0.9,0.4\n0.1,0.8\n", tw.read, 4),
        ("#VALUE!,0.1\n0.2,0.7\n0.9,0.4\n", tw.read, 1),
        ("x y\n0.5 0.1\n0.2 #NUM!\n0.9 0.4\n", tw.read, 3),
        ("x,y\nNA,NA\n0.2,0.7\n0.9,0.4\n0.1,0.8\n", tw.read, 2),
        ("x y\noops 0.1\n0.2 0.7\n0.9 0.4\n0.1 0.8\n", tw.read, 2),
        ("from,to,rate\nopen,bent,n/a\nbent,open,1\nbent,shut,2\nshut,bent,3\nshut,open,1\n", tw.read_matrix, 2),
        ("from,to,rate\nopen,bent,fast\nbent,open,1\nbent,shut,2\nshut,bent,3\nshut,open,1\n", tw.read_matrix, 2),
        ("open,bent,\nbent,open,1\nbent,shut,2\nshut,bent,3\nshut,open,1\n", tw.read_matrix, 1),
    ],
)
def test_a_row_with_a_gap_is_an_error_with_its_line(text, reader, line):
    with pytest.raises(tw.InputError, match=f"Line {line} "):
        read(text, reader)


@pytest.mark.parametrize("index", [True, False])
def test_pandas_defaults(index):
    assert_allclose(read(pd.DataFrame(VALUES).to_csv(index=index)).features[0], VALUES)
    assert_allclose(read(pd.DataFrame(VALUES[:, :2]).to_csv(index=index)).features[0], VALUES[:, :2])
    assert_allclose(read(pd.DataFrame(VALUES[:3]).to_csv(index=index), tw.read_matrix).toarray(), VALUES[:3])
    edges = pd.DataFrame({"source": [0, 1, 1, 2], "target": [1, 0, 2, 0], "weight": [1, 2, 3, 4]})
    assert read(edges.to_csv(index=index), tw.read_matrix).toarray().tolist() == [[0, 1, 0], [2, 0, 3], [4, 0, 0]]


@pytest.mark.parametrize("labels", [[3, 1, 1, 2, 3], ["a", "b", "b", "a", "c"]])
def test_a_pandas_series(labels):
    assert read(pd.Series(labels).to_csv()).states[0].tolist() == labels


@pytest.mark.parametrize("header", ["target,source,rate", "to,from,n", "j,i,k", "to_state,other,rate"])
def test_a_header_decides_the_direction(header):
    matrix = read(f"{header}\nA,B,7\nB,A,1.5\nB,C,2\nC,B,3\n", tw.read_matrix)
    at = matrix.states.tolist().index
    assert matrix[at("B"), at("A")] == 7


def test_the_value_may_come_first():
    assert read("count,from,to\n7,0,1\n2,1,0\n", tw.read_matrix).toarray().tolist() == [[0, 7], [2, 0]]


@pytest.mark.parametrize("n_runs", [1, 2])
def test_gromacs_projections(n_runs):
    text = ""
    for graph in range(3):
        text += f"@ with g{graph}\n@ g{graph} on\n" + '@ xaxis  label "Time (ps)"\n' * (graph == 2)
        text += f'@ yaxis  label "vec {graph + 1}"\n' + (rows(TIMES, VALUES[:, graph]) + "&\n") * n_runs
    data = read(text)
    assert (data.names, data.dt, data.unit) == (["vec 1", "vec 2", "vec 3"], 2, "ps")
    assert_allclose(data.features, [VALUES] * n_runs)


def test_gromacs_projection_in_two_dimensions():
    names = [f"projection on eigenvector {at} (nm)" for at in (1, 2)]
    data = read(XVG.format("2D projection of trajectory", *names) + rows(VALUES[:, :2]))
    assert data.names == names
    assert_allclose(data.features[0], VALUES[:, :2])


def test_gromacs_clusters_angles_and_microseconds():
    clusters = read(XVG.format("Clusters", "Time (ps)", "Cluster #") + rows(TIMES, VALUES[:, 0] // 2))
    assert clusters.states[0].tolist() == (VALUES[:, 0] // 2).tolist()
    assert read(XVG.format("Average Angle: Phi", "Time (ps)", "Angle (degrees)") + rows(TIMES, VALUES)).period == 360
    for unit in (r"\mus", r"\xm\f{}s", r"\8m\4s", "us"):
        assert read(XVG.format("RMSD", f"Time ({unit})", "RMSD") + rows(TIMES, VALUES), unit="ns").dt == 2000


def test_cpptraj_sets_and_dihedrals():
    text = '@with g0\n@  xaxis label "Frame"\n'
    for at, name in enumerate(["near", "far"]):
        text += f'@  s{at} legend "{name}"\n@target G0.S{at}\n@type xy\n' + rows(TIMES / 2 + 1, VALUES[:, at])
    data = read(text)
    assert data.names == ["near", "far"]
    assert_allclose(data.features, [VALUES[:, :2]])
    for name in ("chin:1", "zeta:12", "nu0:3", "h1p:2", "chi4:7", "Dih_00001"):
        assert read(f"#Frame {name} alpha rms\n" + rows(TIMES / 2 + 1, VALUES)).period == [360, None, None]


def test_a_tall_table_of_integers_is_one_run_and_short_runs_stay_runs():
    rng, chain = np.random.default_rng(0), np.array([[0.99, 0.01], [0.01, 0.99]])
    state = np.array(simulate(chain, 2000, 0))
    contacts = (rng.random((2000, 8)) < np.where(state[:, None], 0.9, 0.1)).astype("int8")
    runs = np.array([simulate(0.8 * chain + 0.1, 8, seed) for seed in range(500)])
    for array, n_runs in ((contacts, 1), (runs, 500), (runs[np.argsort(runs[:, 0])], 500)):
        np.save("a.npy", array)
        assert len(tw.read("a.npy")) == n_runs and "was taken as" in tw.read("a.npy").notices[0]
    assert len(tw.explore(contacts).data) == 1


def test_constant_features_are_named():
    with pytest.raises(tw.InputError, match="never change"):
        tw.explore(np.zeros((500, 20)))


def test_a_gzipped_sparse_matrix():
    sparse.save_npz("c.npz", sparse.csr_array([[3.0, 1], [2, 5]]))
    Path("c.npz.gz").write_bytes(gzip.compress(Path("c.npz").read_bytes()))
    assert tw.read_matrix("c.npz.gz").toarray().tolist() == [[3, 1], [2, 5]]


@pytest.mark.parametrize(("cells", "limit"), [(5_100_000, "20,000,000"), (200_000, "100,000")])
def test_limits_are_named(cells, limit):
    with pytest.raises(tw.errors.LimitError, match=f"the limit is {limit}"):
        read("1.5 " * cells + "\n")


def test_lack_of_memory_is_not_damage(monkeypatch):
    with h5py.File("big.h5", "w") as file:
        file["arr_0"] = np.arange(9)

    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(h5py.Dataset, "__getitem__", exhausted)
    with pytest.raises(tw.errors.LimitError, match="not enough memory"):
        tw.read("big.h5")


@pytest.mark.parametrize(
    ("text", "states"),
    [
        ("I,N,U\n5,1,0\n1,5,1\n0,2,5\n", ["I", "N", "U"]),
        ("start,mid,end\n5,1,0\n1,5,1\n0,2,5\n", ["start", "mid", "end"]),
        ("from,A,B,C\nA,5,1,0\nB,1,5,1\nC,0,2,5\n", ["A", "B", "C"]),
        (",3,1,2\n3,5,1,0\n1,1,5,1\n2,0,2,5\n", [3, 1, 2]),
        ("count,a,b\n5,0,0\n1,0,1\n1,1,0\n5,1,1\n1,1,2\n2,2,1\n5,2,2\n", [0, 1, 2]),
        ("x,x,y\nTo:,from_label,n\n0,0,5\n1,0,1\n0,1,1\n1,1,5\n2,1,1\n1,2,2\n2,2,5\n", [0, 1, 2]),
    ],
)
def test_small_tables_and_edge_lists_are_told_apart(text, states):
    matrix = read(text, tw.read_matrix)
    assert (matrix.states.tolist(), matrix.toarray().tolist()) == (states, [[5, 1, 0], [1, 5, 1], [0, 2, 5]])


def test_a_crosstab_of_two_states():
    assert read("from,A,B\nA,5,1\nB,2,7\n", tw.read_matrix).toarray().tolist() == [[5, 1], [2, 7]]


def test_columns_that_only_look_like_counters():
    steps = np.cumsum(VALUES[:, 0] // 4)
    assert read("time,steps,x\n" + rows(TIMES, steps, VALUES[:, 1], separator=",")).names == ["steps", "x"]
    assert read("frame,T,x\n" + rows(TIMES, 300 + TIMES, VALUES[:, 1], separator=",")).names == ["T", "x"]
    assert read("T,x\n" + rows(300 + TIMES // 20, VALUES[:, 1], separator=",")).names == ["T", "x"]


@pytest.mark.parametrize("keys", [["a", "b"], [0, 1]])
def test_runs_that_pandas_stacked(keys):
    frame = pd.DataFrame(VALUES, columns=list("xyz"))
    assert_allclose(read(pd.concat([frame, frame], keys=keys).to_csv()).features, [VALUES] * 2)


@pytest.mark.parametrize("index", [True, False])
def test_pandas_with_spaces(index):
    assert_allclose(read(pd.DataFrame(VALUES).to_csv(sep=" ", index=index)).features[0], VALUES)


def test_true_and_false_beside_features_are_numbers():
    data = read(pd.DataFrame({"x": VALUES[:, 0], "bound": VALUES[:, 1] > 5}).to_csv(index=False))
    assert data.states is None and data.features[0][:, 1].tolist() == (VALUES[:, 1] > 5).tolist()
