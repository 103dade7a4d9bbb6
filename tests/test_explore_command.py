"""``tptwidgets explore`` writes a notebook that opens the user's files."""

import shutil
from pathlib import Path

import nbformat
import pytest

import tptwidgets as tw
from tptwidgets import _cli


@pytest.fixture
def files(ww, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := Path("José's [runs]")).mkdir()
    shutil.copy(ww.native, "top.pdb")
    return [str(shutil.copy(file, folder)) for file in ww.structures.files[:12]]


def run(path):
    notebook, names = nbformat.read(path, as_version=4), {}
    nbformat.validate(notebook)
    exec("\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code"), names)
    return names["app"]


@pytest.mark.parametrize("count", [12, 11])
def test_the_notebook_reads_just_those_files_in_natural_order(files, count, monkeypatch):
    opened = []
    monkeypatch.setattr(_cli, "_open_in_lab", lambda *given: opened.append(given))
    _cli.main(["explore", *sorted(files[:count]), "--top", "top.pdb", "--dt=0.5", "--unit=ns", "--port=9000"])
    assert opened == [(Path("explore.ipynb").absolute(), ["--port=9000"])]
    data = run("explore.ipynb").data
    assert [file.name for file in data.structures.files] == [f"run{at + 1}.xtc" for at in range(count)]
    assert (data.dt, data.unit) == (0.5, "ns")


def test_saved_work_opens_and_nothing_is_overwritten(files):
    tw.explore(tw.datasets.folding(), fraction=0.7).save("work.tpt")
    Path("explore.ipynb").write_text("mine")
    _cli.main(["explore", "work.tpt", "--write-only"])
    assert run("explore-2.ipynb").fraction == 0.7
    tw.datasets.folding().save("model.tpt")
    _cli.main(["explore", "model.tpt", "--write-only"])
    assert run("explore-3.ipynb").msm.n_states == 8
    with pytest.raises(SystemExit, match="exists already"):
        _cli.main(["explore", "work.tpt", "--output=explore"])
    assert Path("explore.ipynb").read_text() == "mine"


def test_mistakes_are_named_before_anything_is_written(files, triserine):
    for arguments, cause in [
        (["*.dcd"], "No file matches"),
        (files, "Pass --top"),
        ([*files, "--top=top.pdb", "--dt=nan"], "--dt"),
        ([*files, "--top", str(triserine.structures.top)], "163 atoms"),
    ]:
        with pytest.raises(SystemExit, match=cause):
            _cli.main(["explore", *arguments])
    assert not list(Path().glob("*.ipynb"))


def test_the_ligand_is_checked_and_written(files):
    with pytest.raises(SystemExit, match="XYZ"):
        _cli.main(["explore", files[0], "--top=top.pdb", "--ligand=resname XYZ", "--write-only"])
    _cli.main(["explore", files[0], "--top=top.pdb", "--ligand=resid 30 to 32", "--write-only"])
    assert "ligand='resid 30 to 32'" in Path("explore.ipynb").read_text()
