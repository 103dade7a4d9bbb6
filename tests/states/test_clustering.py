import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist, pdist

import tptwidgets as tw
from tptwidgets.data import structures
from tptwidgets.states.metrics import FeatureMetric

POINTS = np.random.default_rng(0).normal(size=(1500, 3))


@pytest.fixture(scope="module")
def molecules(triserine):
    return triserine.structures.load([(0, 25 * k) for k in range(400)])


@pytest.mark.parametrize("stride", [1, 7])
@pytest.mark.parametrize("method", ["kcenters", "kmedoids", "hybrid"])
def test_every_frame_goes_to_its_nearest_centre(method, stride):
    runs = np.split(POINTS, [400])
    found = tw.cluster(runs, 20, method=method, stride=stride)
    distances = cdist(POINTS, found.centers)
    assert np.array_equal(np.concatenate(found.dtrajs), distances.argmin(axis=1))
    assert found.radius == pytest.approx(distances.min(axis=1).max())
    assert np.array_equal([runs[run][frame] for run, frame in found.center_frames], found.centers)
    assert np.array_equal(tw.cluster(runs, 20, method=method, stride=stride).centers, found.centers)


def test_what_each_method_promises():
    found = {method: tw.cluster(POINTS, 20, method=method) for method in ("kcenters", "kmedoids", "hybrid")}
    cost = {method: (cdist(POINTS, each.centers).min(axis=1) ** 2).sum() for method, each in found.items()}
    assert cost["kmedoids"] < cost["hybrid"] < cost["kcenters"]
    assert found["hybrid"].radius <= found["kcenters"].radius <= pdist(found["kcenters"].centers).min()
    assert all(tw.cluster(POINTS, radius=1.2, method=method).radius <= 1.2 for method in found)
    assert "subsample" in tw.cluster(POINTS, radius=1.2, stride=10).notices[0]


def test_periodic_distance():
    angles = np.random.default_rng(0).uniform(-400, 400, (500, 2))
    found = tw.cluster(tw.Trajectories(angles, period=[360, None]), 9)
    gaps = angles[:, None] - found.centers
    gaps[..., 0] = (gaps[..., 0] + 180) % 360 - 180
    assert found.metric == "periodic" and np.array_equal(found.dtrajs[0], np.linalg.norm(gaps, axis=2).argmin(axis=1))


def test_rmsd_from_files_in_chunks(molecules, tmp_path, monkeypatch):
    monkeypatch.setattr(structures, "_CHUNK_ATOMS", 22 * 37)
    molecules.save(str(tmp_path / "a.trr"))
    data = tw.read(tmp_path / "a.trr", top=molecules.topology)
    found = tw.cluster(data, 12, stride=3, atoms="name CA C N")
    atoms = molecules.topology.select("name CA C N")
    distances = np.array([mdtraj.rmsd(molecules, molecules, frame, atoms) for _, frame in found.center_frames]).T
    assert_allclose(distances[np.arange(400), found.dtrajs[0]], distances.min(axis=1), atol=1e-5)
    assert found.radius == pytest.approx(distances.min(axis=1).max(), abs=1e-5)
    assert (found.center_frames[:, 1] % 3 == 0).all() and np.array_equal(found.assign(molecules)[0], found.dtrajs[0])


def test_rmsd_uses_the_frames_that_have_structures(triserine):
    found = tw.cluster(triserine, 30, metric="rmsd", stride=5)
    assert (found.data.dt, found.data.n_frames) == (5, 10_000)
    assert tw.MSM.estimate(found, "10 ps").timescales(1)[0] > 50


def test_cores_keep_the_last_one_visited():
    cores = tw.Clustering.from_centers([np.array([0.4, 0, 0.6, 0.3, 1, 0.4]), np.array([0.6, 0.1])], [0, 1]).cores(0.2)
    assert [run.tolist() for run in cores.dtrajs] == [[-1, 0, 0, 0, 1, 1], [-1, 0]]
    assert cores.assign(np.array([0.9, 0.3]))[0].tolist() == [1, 1]
    assert "75.0% of the frames are outside" in tw.cluster(POINTS, 1).cores(fraction=0.25).notices[0]


def test_seeds(triserine):
    found = tw.cluster(triserine, 30, stride=10)
    msm, sizes = tw.MSM.estimate(found, 10), np.bincount(np.concatenate(found.dtrajs))
    for by in ("uncertainty", "counts"):
        seeds = msm.seeds(4, by)
        assert [found.dtrajs[run][frame] for run, frame in seeds.frames] == seeds.states.tolist()
    assert sizes[seeds.states].tolist() == sorted(sizes)[:4] and len(seeds.structures()) == 4


def test_seeds_by_uncertainty_are_at_the_barrier():
    run = [0, 1] * 300 + [2, 3, 2, 3, 4] + [5, 4] * 300 + [3, 2, 1, 0]
    assert set(tw.MSM.estimate(run, 1).seeds(2, "uncertainty").states) <= {1, 2, 3, 4}


def test_bad_input(molecules):
    for data, arguments, message in [
        (POINTS, {"n_states": 2000}, "1,500 frames"),
        (POINTS, {"metric": "rmsd"}, "needs structures"),
        (POINTS, {"metric": "periodic"}, "needs a period"),
        (POINTS, {"radius": -1}, "positive"),
        (molecules, {"atoms": "name XX"}, "0 atoms"),
        (molecules, {"atoms": [99, 1, 2]}, "Can't select"),
    ]:
        with pytest.raises(tw.InputError, match=message):
            tw.cluster(data, **arguments)
    assert "only 2 different" in tw.cluster(np.array([0.0, 1] * 9), 5).notices[0]


@pytest.mark.parametrize("kind", ["cloud", "grid with ties", "two far specks", "huge", "tiny", "one outlier"])
def test_many_frames_find_the_same_centres_as_brute_force(kind):
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(5000, 4))
    points = {
        "cloud": noise,
        "grid with ties": np.round(2 * noise),
        "two far specks": noise + 1e5 * rng.integers(2, size=(5000, 1)),
        "huge": 1e60 * noise,
        "tiny": 1e-60 * noise,
        "one outlier": np.vstack([noise, np.full(4, 1e30)]),
    }[kind]
    codes, distances = FeatureMetric(np.zeros(4)).nearest(points.T.copy(), points[:150].T.copy())
    exact = cdist(points, points[:150])
    assert codes.tolist() == exact.argmin(axis=1).tolist()
    np.testing.assert_allclose(distances, exact.min(axis=1), rtol=1e-14)
