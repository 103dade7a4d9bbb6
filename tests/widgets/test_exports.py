import csv
import io
import json
import shutil
import subprocess
import sys

import mistune
import networkx
import numpy as np
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

import tptwidgets as tw
from tests.cases import AWKWARD_NAMES, alpha_beta_labels

NAMES = [*AWKWARD_NAMES, "[a]|*b*", "βαΩ\\{x}~^", 'it\'s "q" & #1']
REPORT = """[
    flux.rate, [(list(map(str, p.states)), p.flux) for p in pathways], {k: v.tolist() for k, v in macrostates.items()}
]"""


@pytest.fixture(scope="module")
def chain():
    n = len(NAMES)
    model = tw.MSM.from_counts(np.eye(n, k=1) + np.eye(n, k=-1) + 5 * np.eye(n))
    return tw.MSM(model.transition_matrix, states=NAMES).flux(NAMES[0], NAMES[-1])


def results(namespace):
    return json.loads(json.dumps(eval(REPORT, namespace)))


def results_of(app):
    return results({name: getattr(app, name) for name in ("flux", "pathways", "macrostates")})


def test_script_reproduces_edits_in_a_fresh_process(partition, tmp_path):
    app = tw.explore(partition, sigma=20, lag=7)
    first, second, third, fourth = [name for name in app.macrostates if name not in app.source + app.sink][:4]
    app.rename(app.source[0], AWKWARD_NAMES[0])
    app.rename(first, AWKWARD_NAMES[1])
    app.merge([second, third], AWKWARD_NAMES[2])
    app.rename(fourth, NAMES[-1])
    app.tab, app.x_feature, app.y_feature = "projection", app.data.names[1], app.data.names[3]
    app._act([("lasso", ["sink", [[-90, -90], [20, -90], [20, 20], [-90, 20]]])])
    assert app.sink == ["set 1"]
    code = app.to_code()
    assert len(code.splitlines()) < 45
    check = "assert 'anywidget' not in sys.modules"
    (tmp_path / "again.py").write_text(f"{code}\nimport json, sys\n{check}\nprint(json.dumps({REPORT}))", "utf-8")
    run = subprocess.run([sys.executable, "-X", "utf8", "again.py"], cwd=tmp_path, capture_output=True, check=True)
    assert json.loads(run.stdout.splitlines()[-1]) == results_of(app)


def test_script_of_every_kind_of_subject(triserine, tmp_path):
    labels = np.split(np.unique(alpha_beta_labels(triserine), return_inverse=True)[1].ravel(), 4)
    np.savetxt(tmp_path / "it's.dat", labels[0], "%d")
    tw.explore(labels, dt=2, unit="ns").save(tmp_path / "saved.tpt")
    model = tw.MSM.estimate(labels, 5, min_counts=2)
    features = [run[:3000] for run in triserine.features]
    matrix = tw.datasets.nine_states().transition_matrix.toarray()
    apps = [
        tw.explore(labels, dt=2, unit="ns"),
        tw.explore(tw.read(tmp_path / "it's.dat"), dt=3, unit="fs", method="bace", n_macrostates=4),
        tw.load(tmp_path / "saved.tpt"),
        tw.explore(tw.Macrostates(model, {"a": [0, 1], "b": [7], "c": [2, 3]})),
        tw.explore(model.without([3])),
        tw.explore(tw.cluster(triserine, 30, stride=50), dt=5),
        tw.explore(tw.Trajectories(features, period=360)),
        tw.explore(tw.datasets.folding(temperature=320)),
        tw.explore(matrix, dt=2, unit="ns"),
    ]
    apps[0].level = "micro"
    apps[7].through = apps[7].pathways[0].states[1]
    for app in apps:
        code, namespace = app.to_code(), {"given": [labels, features]}
        assert ("# INPUT" in code) == (app in [apps[at] for at in (0, 3, 4, 6)])
        exec(code.replace(" = ...", f" = given[{int(app is apps[6])}]"), namespace)
        assert results(namespace) == results_of(app), code
        assert namespace["msm"].unit == app.msm.unit
        assert "transition path theory" in app.methods()


def test_methods_follow_the_settings(partition):
    app = tw.explore(partition, lag=20, n_macrostates=5, method="unify", sigma=21)
    text = app.methods()
    for part in ("20 ps", "5 macrostates", "21°", "Schultheis", "symmetrizing", "Noé et al., PNAS 2009", *app.sink):
        assert part in text
    assert "PCCA" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_shows_names_as_typed(chain, tmp_path):
    chain.to_latex(tmp_path / "states.tex")
    chain.pathways().to_latex(tmp_path / "paths.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{states}\par\input{paths}\end{document}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, check=True)
    printed = PdfReader(tmp_path / "paper.pdf").pages[0].extract_text().replace(" ", "")
    # LaTeX draws an underscore as a rule, which is not text.
    assert all(name.replace("_", "") in printed for name in NAMES[:4])


def test_latex_has_whole_formulas(chain):
    assert r"$\beta\alpha\Omega$" in chain.to_latex()
    assert r"$1\times10^{-7}$" in tw.MSM([[1 - 1e-7, 1e-7], [1 - 1e-7, 1e-7]]).to_latex()


def test_markdown_and_csv_keep_names(chain):
    page = BeautifulSoup(mistune.create_markdown(escape=False, plugins=["table"])(chain.to_markdown()), "html.parser")
    assert [row.td.text for row in page.tbody("tr")] == NAMES
    assert [row[0] for row in csv.reader(io.StringIO(chain.to_csv()))][1:] == [NAMES[0], "'=1+1", *NAMES[2:]]


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_graph_files_read_back(chain, kind, tmp_path):
    getattr(chain, f"to_{kind}")(tmp_path / "graph")
    graph = getattr(networkx, f"read_{kind}")(tmp_path / "graph")
    assert list(graph) == NAMES
    assert graph.edges[NAMES[1], NAMES[2]]["weight"] == pytest.approx(chain.total_flux, rel=1e-12)
    assert [q for _, q in graph.nodes("forward_committor")] == chain.forward_committor.tolist()


def test_html_leaves_the_explorer_as_it_was(partition, tmp_path):
    app = tw.explore(partition)
    before = (app.to_code(), app._view, len(app._pipeline.named.tracker.footprints))
    app.to_html(tmp_path / "page.html")
    assert (app.to_code(), app._view, len(app._pipeline.named.tracker.footprints)) == before
    assert (tmp_path / "page.html").stat().st_size < 15e6
    with pytest.raises(tw.InputError, match="fixed lag"):
        tw.explore(tw.datasets.folding()).to_html(tmp_path / "page.html", lags=[1])
