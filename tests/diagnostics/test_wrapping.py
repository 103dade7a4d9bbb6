"""A coordinate that jumps from one wall of the box to the other."""

import re

import numpy as np

import tptwidgets as tw

SIDE = 6


def ion_path(n_frames=40000):
    """Unwrapped. A membrane at each multiple of the side is a barrier of 3.5 kT."""
    rng, path, z = np.random.default_rng(0), np.empty(n_frames), 2.0

    def energy(z):
        return 3.5 * np.exp(-((wrapped(z) / 0.7) ** 2))

    for frame, (step, draw) in enumerate(zip(rng.normal(0, 0.25, n_frames), rng.random(n_frames), strict=True)):
        path[frame] = z = z + step * (np.log(draw) < energy(z) - energy(z + step))
    return path


def wrapped(z):
    return (z + SIDE / 2) % SIDE - SIDE / 2


def test_an_ion_that_wraps_round_the_box_has_not_crossed_the_membrane():
    path = ion_path()
    steps = np.diff(np.floor(path[np.abs(wrapped(path)) > 1.2] / SIDE))
    verdict = tw.analyze(wrapped(path)[:, None]).verdict
    (finding,) = (each for each in verdict.findings if each.code == "wraps_round")
    counts = map(int, re.search(r"crossed (\d+) times upwards, and (\d+) downwards", finding.text).groups())
    assert not verdict.good
    assert np.allclose(list(counts), [(steps > 0).sum(), (steps < 0).sum()], rtol=0.15)


def test_the_same_barrier_between_walls_is_not_doubted():
    between_walls = np.abs((ion_path() + SIDE / 2) % (2 * SIDE) - SIDE) - SIDE / 2
    assert "wraps_round" not in [each.code for each in tw.analyze(between_walls[:, None]).verdict.findings]
