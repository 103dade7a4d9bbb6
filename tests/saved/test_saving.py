import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import AWKWARD_NAMES, RING, four_state_signal, walk
from tptwidgets.io import archive


def again(thing, tmp_path):
    thing.save(tmp_path / "a.tpt")
    return tw.load(tmp_path / "a.tpt")


def test_an_explorer_comes_back_whole(partition, tmp_path):
    app = tw.explore(partition, lag=20, sigma=20.0, n_macrostates=9, fraction=0.8)
    app.rename("αβα", "gone for now")
    app.n_macrostates = 5
    app.rename(app.source[0], AWKWARD_NAMES[0])
    app.merge([name for name in app.macrostates if name not in (*app.source, *app.sink)][:2], "both")
    app.selected, app.quantity, app.temperature, app.ensemble = "both", "gross", 310, True
    app._receive(app, {"id": "", "actions": [["drag", [app._view["scene"]["nodes"][0]["id"], 0.2]]]}, [])
    loaded = again(app, tmp_path)
    names = [name for name in app.trait_names() if app._is_parameter(name)]
    assert {name: getattr(loaded, name) for name in names} == {name: getattr(app, name) for name in names}
    assert list(loaded.pathways) == list(app.pathways) and loaded.macrostates == app.macrostates
    assert loaded._view == app._view and loaded._sliders == app._sliders and len(loaded.structures()) == 12
    for each in (app, loaded):
        each.dissolve("both")
        each.n_macrostates, each.sigma = 9, 18.0
    assert loaded.macrostates == app.macrostates and "gone for now" in loaded.macrostates


@pytest.mark.parametrize(
    "make",
    [
        lambda: tw.MSM(RING, 2, "ns", [(0, 1), "b", 7]),
        lambda: tw.MSM.estimate([np.array(list("abbcabbaccaz"))], 1),
        lambda: tw.MSM.estimate(tw.cluster(four_state_signal(length=900), 8).cores(), 2).without(3),
        lambda: tw.datasets.two_channels(size=11),
    ],
)
def test_models_and_their_results(make, tmp_path):
    model = make()
    macro = tw.lump(model, 3)
    flux = model.flux(macro["A"], macro["B"]).coarse_grain(macro)
    loaded = again(model, tmp_path)
    assert repr(loaded) == repr(model) and np.array_equal(loaded.timescales(), model.timescales())
    assert again(macro, tmp_path) == macro and again(tw.hierarchy(model), tmp_path)[2] == tw.lump(model, 2, "unify")
    assert list(again(flux, tmp_path).pathways()) == list(flux.pathways())


def test_milestoning(tmp_path):
    view = tw.explore(tw.datasets.milestones(), sink="u2")
    assert again(view, tmp_path).paths == view.paths
    stones = tw.Milestoning.from_runs([(0, 1, 1), (1, 0, 2), (1, 2, 3)])
    assert again(stones, tmp_path).sample(5).mfpt(0, 2).median == stones.sample(5).mfpt(0, 2).median


def test_files_are_relative_and_may_be_gone(triserine, tmp_path):
    (folder := tmp_path / "here").mkdir()
    for file in (triserine.structures.files[0], triserine.structures.top):
        shutil.copy(file, folder)
    data = tw.read(folder / "*.xtc", top=folder / "triserine.pdb")
    app = tw.explore(tw.cluster(tw.Trajectories(structures=data.structures), 20), lag=2)
    app.save(folder / "a.tpt")
    folder = folder.rename(tmp_path / "moved")
    assert tw.load(folder / "a.tpt").structure_frames() == app.structure_frames()
    (folder / "run1.xtc").rename(tmp_path / "run1.xtc")
    bare = tw.load(folder / "a.tpt")
    assert bare.flux.rate == app.flux.rate and "run1.xtc" in bare._status["notices"][0]
    bare.save(folder / "a.tpt")
    (tmp_path / "run1.xtc").rename(folder / "run1.xtc")
    assert tw.load(folder / "a.tpt").structure_frames() == app.structure_frames()


def test_structures_in_memory_are_stored(triserine, tmp_path):
    app = tw.explore(walk(3), structures=triserine.structures.load([(0, 0), (1, 0), (2, 0)]))
    assert np.array_equal(again(app, tmp_path).structures().xyz, app.structures().xyz)


def test_a_failed_save_keeps_the_old_file(tmp_path):
    tw.MSM(RING).save(tmp_path / "a.tpt")
    with pytest.raises(tw.InputError, match="can't be saved"):
        tw.MSM(RING, states=[object(), 1, 2]).save(tmp_path / "a.tpt")
    assert tw.load(tmp_path / "a.tpt").n_states == 3 and len(list(tmp_path.iterdir())) == 1


def test_newer_foreign_and_huge_files(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(archive, "VERSION", 3)
        tw.MSM(RING).save(tmp_path / "new.tpt")
    with pytest.raises(tw.InputError, match=r"version 3.*Upgrade"):
        tw.load(tmp_path / "new.tpt")
    with zipfile.ZipFile(tmp_path / "huge.tpt", "w") as file:
        file.writestr("tptwidgets.json", "{}")
        file.getinfo("tptwidgets.json").file_size = 10**12
    with pytest.raises(tw.errors.LimitError, match="unpacked size"):
        tw.load(tmp_path / "huge.tpt")
    with pytest.raises(tw.InputError, match="not a valid"):
        tw.load(__file__)


def test_version_1_opens():
    """The file was written by the first release, and must never be regenerated."""
    app = tw.load(Path(__file__).with_name("version1.tpt"))
    assert (app.lag, app.sigma, app.method, app.source, app.selected) == (
        2,
        25.0,
        "unify",
        ["<b>open</b>"],
        "<b>open</b>",
    )
    assert app.flux.rate == pytest.approx(0.004701325117818816, rel=1e-9) and app.structures().n_atoms == 22
    assert app._network.memories["macro"].dragged == {"0": 0.25}
