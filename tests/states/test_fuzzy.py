import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import tptwidgets as tw
from tests.cases import four_state_signal
from tptwidgets.states import fuzzy


def blobs(centres, sigma, n=3000):
    rng = np.random.default_rng(0)
    return np.array(centres, float)[rng.integers(len(centres), size=n)] + rng.normal(0, sigma, (n, len(centres[0])))


def test_recovers_a_mixture_far_from_the_origin():
    centres = np.array([[0, 0], [5, 0], [0, 7]]) + 1e6
    part = tw.FuzzyPartition.fit(blobs(centres, 0.5), 3)
    assert part.sigma == pytest.approx(0.5, rel=0.03)
    assert np.linalg.norm(part.centers[:, None] - centres, axis=2).min(axis=0).max() < 0.06


def test_fit_is_a_fixed_point_of_em():
    x = blobs([[0, 0], [1.5, 0], [0, 2]], 0.6)
    part = tw.FuzzyPartition.fit(x, 3)
    squares = ((x[:, None] - part.centers) ** 2).sum(axis=2)
    shares = special.softmax(-squares / (2 * part.sigma**2), axis=1)
    assert_allclose(part.memberships()[0], shares, atol=1e-12)
    assert_allclose(shares.T @ x / shares.sum(axis=0)[:, None], part.centers, atol=1e-3)
    assert np.sqrt((shares * squares).sum() / x.size) == pytest.approx(part.sigma, rel=1e-3)


def test_periodic_features_wrap():
    x = (blobs([[180], [0]], 15) + 180) % 360 - 180
    part = tw.FuzzyPartition.fit(tw.Trajectories(x, period=360), 2)
    assert sorted(np.abs(part.centers[:, 0])) == pytest.approx([0, 180], abs=1.5)
    assert part.sigma == pytest.approx(15, rel=0.04)
    density = stats.vonmises.pdf(np.radians(x - part.centers.T), np.radians(part.sigma) ** -2).mean(axis=1)
    assert part.log_likelihood == pytest.approx(np.log(np.radians(density)).mean())
    assert len(set(part.assign(np.array([179.0, -179.0, 539.0]))[0])) == 1


def test_load_is_balanced():
    assert_allclose(tw.FuzzyPartition.fit(four_state_signal(), 24).loads, 1 / 24, rtol=0.25)


@pytest.mark.parametrize("kept", [0, 4_000_000])
@pytest.mark.parametrize(("counting", "step"), [("sliding", 1), ("independent", 3)])
def test_counts_are_products_of_memberships(kept, counting, step, monkeypatch):
    monkeypatch.setattr(fuzzy, "_KEPT", kept)
    part = tw.FuzzyPartition.fit(np.split(four_state_signal(length=5000), [2, 3100]), 5)
    expected = sum(run[:-3:step].T @ run[3::step] for run in part.memberships())
    assert_allclose(tw.count_transitions(part, 3, counting).matrix.toarray(), expected, atol=1e-9)


def test_the_way_to_a_width_does_not_matter(triserine, partition):
    direct = tw.FuzzyPartition.fit(triserine, sigma=30)
    assert np.array_equal(direct.centers, partition.with_sigma(60).with_sigma(30).centers)
    assert np.array_equal(direct.with_sigma(partition.sigma).centers, partition.centers)
    assert all(map(np.array_equal, direct.dtrajs, direct.assign(triserine)))


def test_codes_of_a_sample_are_remembered_by_the_values_of_its_frames():
    part = tw.FuzzyPartition.fit(blobs([[0, 0], [5, 0], [0, 7]], 0.5), 3)
    frames = np.arange(0, 3000, 7)
    codes = part.codes_at(frames)
    assert np.array_equal(codes, part.codes[frames])
    assert not codes.flags.writeable
    assert part.codes_at(frames.astype(np.int32)) is codes

    frames += 1
    assert np.array_equal(part.codes_at(frames), part.codes[frames])


def test_remembered_codes_are_left_out_of_a_pickle():
    part = tw.FuzzyPartition.fit(blobs([[0, 0], [5, 0], [0, 7]], 0.5), 3)
    frames = np.arange(3000)
    size_before = len(pickle.dumps(part))
    codes = part.codes_at(frames)
    pickled = pickle.dumps(part)
    assert len(pickled) == size_before
    assert np.array_equal(pickle.loads(pickled).codes_at(frames), codes)


def test_overlap_shortens_timescales(partition):
    slowest = [
        tw.MSM.estimate(partition.with_sigma(k * partition.sigma), 10, "symmetrized").timescales(1)[0] for k in (1, 3)
    ]
    assert slowest[0] == pytest.approx(446, rel=0.03) and slowest[1] < 50


def test_a_state_that_is_never_left_is_reported(partition):
    assert "seldom or never leaves" in tw.MSM.estimate(partition, 10).notices[1]


def test_bad_input(partition):
    for data, message in [([0, 1, 0], "needs features"), (np.ones(100), "different frames")]:
        with pytest.raises(tw.InputError, match=message):
            tw.FuzzyPartition.fit(data)
    with pytest.raises(tw.InputError, match="positive"):
        partition.with_sigma(0)
    with pytest.raises(tw.InputError, match="6 features and this data 2"):
        partition.assign(np.zeros((3, 2)))
