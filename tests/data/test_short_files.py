"""Many short files are read together, and still come out one by one."""

import pickle

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw


@pytest.fixture
def parts(ww, tmp_path):
    """Forty runs of unlike lengths, two of them in another format."""
    runs = [mdtraj.load(file, top=ww.structures.top)[: 3 + at % 7] for at, file in enumerate(ww.structures.files[:40])]
    paths = [tmp_path / f"run{at}.{'trr' if at in (11, 30) else 'xtc'}" for at in range(40)]
    for run, path in zip(runs, paths, strict=True):
        run.save(str(path))
    return runs, paths, ww.structures.top


def test_each_run_gets_its_own_frames(parts):
    runs, paths, top = parts
    features = tw.featurize(tw.read(paths, top=top), "distances")
    pairs, radii = [each.atoms for each in features.feature_info], tw.observe.distance(features, [1], [100])
    for at, run in enumerate(runs):
        assert_allclose(features.features[at], mdtraj.compute_distances(run, pairs), rtol=1e-5)
        assert_allclose(radii.values[at], mdtraj.compute_distances(run, [(1, 100)])[:, 0], rtol=1e-5)
    slow = tw.tica(features, 1, 2)
    alone = slow.transform(tw.read(paths[5], top=top))
    assert_allclose(slow.coordinates[5], alone.coordinates[0], atol=1e-6)
    clusters = tw.cluster(slow, 5, method="kmeans")
    nearest = np.linalg.norm(slow.coordinates[5][:, None] - clusters.centers, axis=2).argmin(axis=1)
    assert clusters.dtrajs[5].tolist() == nearest.tolist()


def test_the_file_that_blew_up_is_named(parts):
    runs, paths, top = parts
    runs[11].xyz[3, 50] = np.nan
    runs[11].save(str(paths[11]))
    with pytest.raises(tw.InputError, match=r"run11\.trr has NaN coordinates at frame 3,"):
        tw.read(paths, top=top)


def test_the_file_that_changed_is_named(parts):
    _, paths, top = parts
    features = tw.featurize(tw.read(paths, top=top), "torsions")
    paths[21].write_bytes(paths[21].read_bytes()[:-900])
    with pytest.raises(tw.InputError, match=r"run21\.xtc: it has changed"):
        _ = features.features


def test_features_that_were_sent_elsewhere_before_they_were_computed(parts):
    _, paths, top = parts
    features = tw.featurize(tw.read(paths, top=top))
    copy = pickle.loads(pickle.dumps(features))
    assert_allclose(np.concatenate(copy.features), np.concatenate(features.features))


def test_a_function_of_one_s_own_never_gets_two_runs_at_once(parts):
    runs, paths, top = parts
    features = tw.featurize(tw.read(paths, top=top), lambda frames: frames.xyz[:, 0] - frames.xyz[0, 0])
    for found, run in zip(features.features, runs, strict=True):
        assert_allclose(found, run.xyz[:, 0] - run.xyz[0, 0], atol=1e-5)
