"""``tptwidgets analyze`` prints the result and the verdict, and saves the long steps."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import hopping
from tptwidgets._cli import main


@pytest.fixture
def labels(folder):
    np.savetxt("labels.txt", hopping([[0, 0.01], [0.02, 0]], 1, 9000, 0)[0], fmt="%d")
    return "labels.txt"


def test_the_saved_file_opens_where_the_trajectories_are_not(ww, folder, capsys):
    Path("runs").mkdir()
    files = sorted(str(shutil.copy(file, "runs")) for file in ww.structures.files)
    main(["analyze", *files, "--top", str(ww.native), "--output", "work.tpt"])
    study, printed = tw.analyze(ww), capsys.readouterr()
    assert printed.out == f"{study}\nSaved as work.tpt.\n" and study.verdict in printed.out
    assert "Clustering" in printed.err

    shutil.rmtree("runs")
    app = tw.explore(tw.load("work.tpt"))
    assert (app.flux.rate, app.source, app.verdict) == (study.flux.rate, ["unfolded"], study.verdict)
    app.lag = 5
    assert app._status["error"] is None and app.msm.lag == 5
    assert (app.source, app.sink) == (["unfolded"], ["folded"])


def test_flags_are_settings(labels, capsys):
    flags = ["--dt=2", "--unit=ns", "--lag", "6 ns", "--source", "1", "--sink", "0", "--error-bars"]
    main(["analyze", labels, *flags, "--output=work.tpt"])
    study = tw.analyze(tw.read(labels), dt=2, unit="ns", lag=3, source=1, sink=0, error_bars=True)
    assert capsys.readouterr().out.startswith(str(study))
    main(["analyze", "work.tpt", "--lag=1"])
    assert capsys.readouterr().out == f"{study.with_settings(lag=1)}\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.xtc"], "missing.xtc"),
        (["labels.txt", "--lag=0"], "lag"),
        (["labels.txt", "--method=best"], "method"),
        (["labels.txt", "--output=nowhere/work.tpt"], "no folder"),
        (["labels.txt", "--output=."], "is a folder"),
        (["labels.txt", "--output=labels.txt", "--overwrite"], "must end in .tpt"),
    ],
)
def test_bad_input_is_named_and_loses_nothing(labels, arguments, cause):
    before = Path(labels).read_bytes()
    with pytest.raises(SystemExit, match=cause):
        main(["analyze", *arguments])
    assert [path.name for path in Path().iterdir()] == [labels] and Path(labels).read_bytes() == before


def test_a_file_is_replaced_on_request(labels):
    for lag in (2, 3):
        main(["analyze", labels, f"--lag={lag}", "--output=work.tpt", "--overwrite"])
    with pytest.raises(SystemExit, match="exists already"):
        main(["analyze", labels, "--lag=4", "--output=work.tpt"])
    assert tw.load("work.tpt").settings.lag == 3


def test_a_matrix_in_a_text_file(folder, capsys):
    np.savetxt("counts.csv", [[90, 10], [10, 190]], delimiter=",")
    main(["analyze", "counts.csv", "--matrix", "--dt=2", "--unit=ns", "--source=0", "--sink=1"])
    assert "mean time: 20 ns" in capsys.readouterr().out
