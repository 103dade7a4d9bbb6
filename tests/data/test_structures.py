import mdtraj
import numpy as np
import pytest

import tptwidgets as tw


def test_structure_k_is_frame_k_times_stride(triserine):
    frames = [(0, 0), (3, 12_495), (1, 8135), (0, 5)]
    psi = np.degrees(mdtraj.compute_psi(triserine.structures.load(frames))[1])
    expected = np.array([triserine.features[run][frame, 1::2] for run, frame in frames])
    assert np.abs((psi - expected + 180) % 360 - 180).max() < 2


@pytest.mark.parametrize("suffix", ["dcd", "pdb", "trr"])
def test_other_formats(triserine, tmp_path, suffix):
    some = triserine.structures.load([(0, 5 * k) for k in range(6)])
    some.save(str(tmp_path / f"a.{suffix}"))
    structures = tw.Structures(tmp_path / f"a.{suffix}", top=some.topology, stride=2)
    assert structures.lengths == (6,)
    np.testing.assert_allclose(structures.load([(0, 8), (0, 2)]).xyz, some.xyz[[4, 1]], atol=1e-3)


def test_files_are_not_read_until_needed(triserine, tmp_path):
    (tmp_path / "bad.xtc").write_text("not a structure")
    structures = tw.Structures(tmp_path / "bad.xtc", top=triserine.structures.topology)
    with pytest.raises(tw.InputError, match=r"bad\.xtc"):
        structures.load([(0, 0)])


def test_mismatches_are_explained(triserine):
    files, top = triserine.structures.files, triserine.structures.top
    with pytest.raises(tw.InputError, match="no structure for trajectory 0, frame 3"):
        triserine.structures.load([(0, 3)])
    with pytest.raises(tw.InputError, match="Pass top="):
        tw.Structures(files)
    with pytest.raises(tw.InputError, match="no file"):
        tw.Structures("missing.xtc", top=top)
    with pytest.raises(tw.InputError, match="stride"):
        tw.explore([np.arange(12_500) % 3] * 4, structures=tw.Structures(files, top=top))
