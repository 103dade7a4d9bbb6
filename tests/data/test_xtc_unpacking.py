"""The compiled reader of XTC files gives MDTraj's coordinates to the bit."""

import numpy as np
import pytest
from mdtraj.formats import XTCTrajectoryFile

import tptwidgets as tw
from tptwidgets.io.frames import xtc


def written(path, xyz):
    with XTCTrajectoryFile(str(path), "w") as file:
        file.write(xyz.astype(np.float32), box=np.tile(np.diag([3.0, 4, 5]), (len(xyz), 1, 1)).astype(np.float32))
    with XTCTrajectoryFile(str(path)) as file:
        return xtc.XtcFile(path, path.name), file.read()[0]


def system(rng, extent, step):
    """A chain, water and lone ions, so that runs of every length occur."""
    chain = rng.normal(0, step, (6, rng.integers(1, 80), 3)).cumsum(axis=1)
    water = rng.uniform(-extent, extent, (6, 30, 1, 3)) + rng.normal(0, 0.06, (6, 30, 3, 3))
    return np.hstack([chain, water.reshape(6, -1, 3), rng.uniform(-extent, extent, (6, rng.integers(5), 3))])


@pytest.mark.parametrize("step", [0.001, 0.1, 0.7, 3.5])
def test_any_frames_and_atoms_of_any_system(step, tmp_path, monkeypatch):
    monkeypatch.delattr(xtc.XtcFile, "_read_by_mdtraj")
    rng = np.random.default_rng(0)
    for extent in np.geomspace(0.01, 50, 12):
        file, expected = written(tmp_path / "run.xtc", system(rng, extent, step))
        for share in (1, 0.5, 0.02):
            frames, atoms = (
                rng.integers(6, size=5),
                np.unique(rng.choice(file.n_atoms, int(share * file.n_atoms) + 1))
                if share < 1
                else np.arange(file.n_atoms),
            )
            found = file.read(frames, atoms)
            np.testing.assert_array_equal(found.xyz, expected[frames][:, atoms])
            np.testing.assert_array_equal(found.boxes[0], np.diag([3, 4, 5]))


@pytest.mark.parametrize("extent", [500, 20_000])
def test_numbers_too_wide_for_the_kernel_are_still_read(extent, tmp_path):
    file, expected = written(tmp_path / "run.xtc", system(np.random.default_rng(0), extent, 0.1))
    np.testing.assert_array_equal(file.read(np.arange(6), np.arange(file.n_atoms)).xyz, expected)


def test_damaged_coordinates_are_named(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "run.xtc"
    for _ in range(30):
        file, _ = written(path, system(rng, 3, 0.1))
        with path.open("r+b") as content:
            content.seek(file._bounds[4] + 100 + rng.integers(200))
            content.write(rng.bytes(64) if rng.integers(2) else bytes(64))
        with pytest.raises(tw.InputError, match=r"run\.xtc is damaged at frame 4"):
            xtc.XtcFile(path, path.name).read(np.arange(6), np.arange(file.n_atoms))
