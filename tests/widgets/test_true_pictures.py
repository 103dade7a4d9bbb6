"""What is on screen, and what is exported from it, is what it says it is."""

import base64
import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest

import tptwidgets as tw
from tests import reader_files
from tests.cases import walk

SQUARE = [[-90, -90], [20, -90], [20, 20], [-90, 20]]


def test_an_extreme_shows_structures_of_the_macrostate_that_labels_it(ww):
    app = tw.explore(ww, n_macrostates=8)
    app.tab, app.transition = "timescales", 0
    for app.process in range(1, 9):
        name = app._state["name"].removeprefix("+ ")
        assert app.transition is None
        assert {app.microstates.dtrajs[run][frame] for run, frame in app.structure_frames()} <= set(
            app.macrostates[name]
        )


def test_the_status_line_has_one_unit_for_rates():
    chain = tw.RateModel([[0, 1, 1e-5], [1, 0, 1], [1e-5, 1, 0]], unit="ns")
    app = tw.explore(chain, source=0, sink=2)
    app.switched_off = ["1"]
    rate, *_, without = (each["value"] for each in app._readouts)
    assert (rate, without) == ("0.333 /ns", "1e-5 /ns")


def outlines(app):
    return [mark["name"] for mark in app._view["scene"]["legend"] if mark["name"].startswith("lassoed")]


def test_a_lasso_is_drawn_on_its_own_axes_for_as_long_as_it_is_an_end(partition, folder):
    app = tw.explore(partition)
    app.tab = "projection"
    app._act([("lasso", ["source", SQUARE])])
    assert outlines(app) == ["lassoed source"]
    app.swap()
    app.save("work.tpt")
    assert outlines(app) == outlines(tw.load("work.tpt")) == ["lassoed sink"]
    app.x_feature = app.data.feature_names[2]
    assert outlines(app) == []
    app.undo()
    assert outlines(app) == ["lassoed sink"]
    app.sink = None
    assert outlines(app) == []


def downloads(app):
    files = {}
    app.send = lambda message: (
        "download" in message and files.update({message["download"]: base64.b64decode(message["content"])})
    )
    for entry in app._exports:
        action = ("export", [entry["what"], entry["suffixes"][0]])
        app._act([("save_structures", "pdb") if entry["what"] == "shown_structures" else action])
        assert app._status["error"] is None, entry
    assert len(files) == len(app._exports)
    return files


def test_the_export_menu_gives_what_python_does(ww, folder, monkeypatch):
    monkeypatch.setattr("tptwidgets.export.web_page._MOST_LAGS", 1)
    app = tw.explore(ww)
    files = downloads(app)
    assert (files["script.py"].decode(), files["methods.txt"].decode()) == (app.to_code(), app.methods())
    assert files["transitions_seen.csv"].decode("utf-8-sig") == app.transitions.to_csv()
    assert files["all_barriers.csv"].decode("utf-8-sig") == tw.barriers(app.msm, app.macrostates).to_csv()
    app.to_html("page.html")
    assert files["page.html"] == Path("page.html").read_bytes()


def test_downloaded_work_finds_its_trajectories_from_any_folder(folder):
    reader_files.complex_with_ligand()
    app = tw.explore(tw.read("binding*.xtc", top="complex.pdb"))
    (elsewhere := Path("a", "b", "c", "d")).mkdir(parents=True)
    (elsewhere / "work.tpt").write_bytes(app._export("work"))
    again = tw.load(elsewhere / "work.tpt")
    assert (again.flux.rate, again.structure_frames()) == (app.flux.rate, app.structure_frames())


def test_a_model_alone_is_offered_only_what_it_can_give():
    assert len(downloads(tw.explore(walk(5), source=0, sink=4))) == 9


def test_the_page_has_the_differences_of_the_live_explorer(ww, folder):
    app = tw.explore(ww)
    app.to_html("page.html", lags=[5])
    packed = re.search(r'id="analysis">(.*?)</script>', Path("page.html").read_text(encoding="utf-8"))[1]
    blobs, content = map(json.loads, gzip.decompress(base64.b64decode(packed)).splitlines())
    app.lag, app.molecule_color = 5, "difference"
    for node, recorded in content["frames"]["5"]["states"].items():
        app._act([("select", None), ("resize", app._size)])
        app._act([("select", node)])
        difference = base64.b64decode(blobs[recorded["typical"]["difference"]["bytes"]])
        assert difference == app._molecule["difference"]["bytes"] and np.frombuffer(difference, np.float32).max() > 1


@pytest.mark.parametrize(("width", "are_keys"), [(426, True), (2400, False)])
def test_names_give_way_to_keys_with_one_legend(ww, width, are_keys):
    app = tw.explore(ww)
    names = list(app.macrostates)
    for app.tab in ("barriers", "hierarchy"):
        app._act([("resize", [width, None])])
        app._scheduler.join()
        scene = app._view["scene"]
        meaning = {mark["keys"][0]: mark["name"] for mark in scene["keys"]}
        rows = [text for _, text in scene["panels"][-1]["chart"]["y"]["ticks"]]
        assert list(meaning.values()) == names * are_keys
        assert {meaning.get(row, row) for row in rows} <= set(names) and len(rows) >= 3
