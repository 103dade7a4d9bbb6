import numpy as np
import pytest
from deeptime.decomposition import TICA, VAMP
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

import tptwidgets as tw
from tests.cases import simulate, walk
from tptwidgets.data import streams
from tptwidgets.reduction import moments

DECAYS = np.array([0.99, 0.95, 0.8, 0, 0, 0])


def mixed(lengths, seed=0):
    """Independent relaxations, mixed linearly."""
    rng = np.random.default_rng(seed)
    mixing = rng.normal(size=(6, 6))
    hidden = (np.column_stack([lfilter([1], [1, -decay], rng.normal(size=n)) for decay in DECAYS]) for n in lengths)
    return [run @ mixing + 50 for run in hidden]


@pytest.mark.parametrize("chunk", [1 << 21, 24])
@pytest.mark.parametrize(("ours", "theirs"), [(tw.tica, TICA), (tw.vamp, VAMP)])
def test_against_deeptime(ours, theirs, chunk, monkeypatch):
    monkeypatch.setattr(streams, "_CHUNK_VALUES", chunk)
    runs = mixed([3000, 40, 900])
    found = ours([*runs, runs[0][:3]], 7, 3)
    expected = theirs(lagtime=7, dim=3, scaling="kinetic_map").fit_fetch(runs)
    assert_allclose(found.eigenvalues, expected.singular_values[:3], rtol=1e-6)
    assert_allclose(found.timescales, expected.timescales(3), rtol=1e-5)
    assert_allclose(np.abs(found.coordinates[2]), np.abs(expected.transform(runs[2])), atol=1e-3)


def test_known_timescales_units_and_dimension():
    runs = mixed([40_000] * 3)
    slow = tw.tica(tw.Trajectories(runs, dt=2, unit="ns"), "4 ns")
    assert_allclose(slow.timescales, -2 / np.log(DECAYS[:3]), rtol=0.15)
    rescaled = tw.tica(
        [np.column_stack([run * [1e-6, 1, 1e6, 1, 1, 1], run[:, 1], np.ones(len(run))]) for run in runs], 2
    )
    assert_allclose(rescaled.coordinates, slow.coordinates, atol=1e-6)
    direct = np.corrcoef(np.concatenate(runs).T, np.concatenate(slow.coordinates).T)[:6, 6:]
    assert_allclose(slow.correlations, direct, atol=1e-3)


def test_single_precision_on_large_data(ww, monkeypatch):
    features = tw.featurize(ww)
    expected = tw.tica(features, 3, 3)
    monkeypatch.setattr(moments, "_LARGE", 0)
    assert_allclose(tw.tica(features, 3, 3).eigenvalues, expected.eigenvalues, rtol=1e-4)


def test_angles_enter_as_cosine_and_sine(triserine):
    circle = [np.hstack([np.cos(run), np.sin(run)]) for run in map(np.radians, np.array(triserine.features, float))]
    slow = tw.tica(triserine, 10, 4)
    assert_allclose(slow.eigenvalues, TICA(lagtime=10).fit_fetch(circle).singular_values[:4], rtol=1e-6)
    assert slow.correlations.shape == (6, 4) and slow.structures is triserine.structures


def test_scores_are_held_out():
    runs, rng = mixed([400] * 10), np.random.default_rng(1)
    noise = [rng.normal(size=(400, 200)) for _ in runs]
    scores = tw.score({"all": runs, "noise": noise, "one": [run[:, :1] for run in runs]}, 2, 3)
    assert scores.best == "all" and scores["noise"] < 1.03
    assert abs(scores["all"] - 1 - (DECAYS[:3] ** 4).sum()) < 3 * scores.errors[0] + 0.03


def test_scores_of_microstates():
    chain, labels = walk(6), np.array(simulate(walk(6), 60_000, 0))
    scores = tw.score({"fine": labels, "coarse": labels // 3}, 1, 2)
    exact = np.sort(np.abs(np.linalg.eigvals(chain)))[::-1][:3]
    assert scores["fine"] == pytest.approx((exact**2).sum(), abs=0.03) and scores["coarse"] < 2


def test_saving(ww, tmp_path):
    slow = tw.tica(tw.featurize(ww), 3)
    slow.save(tmp_path / "slow.tpt")
    again = tw.load(tmp_path / "slow.tpt")
    assert (tmp_path / "slow.tpt").stat().st_size < 4e6
    assert_allclose(again.transform(ww).coordinates, slow.coordinates)


@pytest.mark.parametrize(
    ("data", "lag", "message"),
    [(np.ones((50, 2)), 1, "never change"), (np.eye(5)[:, :2], 9, "too long"), ([0, 1, 0, 1], 1, "needs features")],
)
def test_bad_data(data, lag, message):
    with pytest.raises(tw.InputError, match=message):
        tw.tica(data, lag)


def test_k_means_finds_the_means():
    rng = np.random.default_rng(0)
    middles = rng.uniform(-20, 20, (12, 3))
    points = np.repeat(middles, 300, axis=0) + rng.normal(0, 0.3, (3600, 3))
    found = tw.cluster(points, 12, method="kmeans")
    assert cdist(points.reshape(12, 300, 3).mean(axis=1), found.centers).min(axis=1).max() < 1e-9
    assert found.dtrajs[0].tolist() == cdist(points, found.centers).argmin(axis=1).tolist()
    assert found.dtrajs[0][found.center_frames[:, 1]].tolist() == list(range(12))


def test_k_means_goes_round_the_circle():
    angles = (np.random.default_rng(0).normal([180, 40], 10, (2000, 2)).ravel() + 180) % 360 - 180
    centres = tw.cluster(tw.Trajectories(angles, period=360), 2, method="kmeans").centers
    assert_allclose(np.sort(np.abs(centres.ravel())), [40, 180], atol=1)


def test_other_features_are_measured_again_or_refused(ww):
    first, second = (tw.read(ww.structures.files[part], top=ww.native) for part in (slice(10), slice(80, 85)))
    slow = tw.tica(tw.featurize(first, most=100), 3, 2)
    assert np.array_equal(
        slow.transform(tw.featurize(second, most=100)).coordinates, slow.transform(second).coordinates
    )
    values = np.random.default_rng(0).normal(size=(500, 2))
    with pytest.raises(tw.InputError, match="other columns"):
        tw.tica(tw.Trajectories(values, names=["a", "b"])).transform(tw.Trajectories(values, names=["b", "a"]))
    with pytest.raises(tw.InputError, match="same trajectories"):
        tw.score({"all": values, "some": values[::10]})
