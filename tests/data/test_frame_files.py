"""Files of coordinates, as programs write them and as crashes leave them."""

import gzip
import os
import pickle
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tptwidgets as tw
from tests import systems
from tests.systems import all_structures, peptide, read

pytestmark = pytest.mark.usefixtures("folder")
FORMATS = ["xtc", "trr", "dcd", "nc", "pdb", "gro", "xyz", "mdcrd", "lammpstrj"]


@pytest.mark.parametrize("suffix", [*FORMATS, "h5"])
def test_coordinates_boxes_and_times(suffix):
    system = peptide(12, box=systems.CUBE if suffix == "mdcrd" else systems.OCTAHEDRON)
    data = read(system, name=f"run.{suffix}")
    assert (data.dt, data.unit) == ((5, "ps") if suffix in ("xtc", "trr", "nc", "h5") else (1, "steps"))
    for structures in (data.structures, pickle.loads(pickle.dumps(data.structures))):
        found = structures.load([(0, 7), (0, 2), (0, 3), (0, 7)])
        assert_allclose(found.xyz, system.xyz[[7, 2, 3, 7]], atol=1e-3)
    if suffix != "xyz":
        assert_allclose(found.unitcell_vectors, system.unitcell_vectors[:4], atol=1e-3)


@pytest.mark.parametrize("lost", [30, 150])
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_killed_run_keeps_its_whole_frames(suffix, lost):
    system, name = peptide(12), f"run.{suffix}"
    read(system, name=name)
    content = Path(name).read_bytes()
    Path(name).write_bytes(content[: (content.rindex(b"ENDMDL") if suffix == "pdb" else len(content)) - lost])
    with pytest.warns(tw.errors.DataWarning, match="first 11 frames are whole"):
        data = tw.read(name, top="top.pdb")
    assert_allclose(all_structures(data).xyz, system.xyz[:11], atol=1e-3)


def test_a_run_that_was_appended_to_after_a_crash_stops_at_the_damage():
    read(peptide(12))
    content = Path("run.xtc").read_bytes()
    Path("run.xtc").write_bytes(content[:-30] + content)
    with pytest.warns(tw.errors.DataWarning, match="damaged at byte"):
        assert tw.read("run.xtc", top="top.pdb").n_frames == 11


@pytest.mark.parametrize("real", ["f", "d"])
def test_trr_frames_without_coordinates_are_skipped(real):
    system, width = peptide(20), struct.calcsize(real)
    with open("run.trr", "wb") as file:
        for at in range(40):
            xyz = [] if at % 2 else [system.xyz[at // 2]]
            sizes = (0, 0, 9 * width, 0, 0, 0, 0, 66 * width * len(xyz), 66 * width, 0, 22, at, 0)
            file.write(struct.pack(f">3i12s13i2{real}", 1993, 13, 12, b"GMX_trn_file", *sizes, 2.5 * at, 0))
            file.writelines(block.astype(f">{real}").tobytes() for block in (systems.CUBE, *xyz, np.ones((22, 3))))
    data = tw.read("run.trr", top=system.top)
    assert data.dt == 5 and "20 frames of run.trr hold no coordinates" in data.notices[0]
    assert_allclose(all_structures(data).xyz, system.xyz)


@pytest.mark.parametrize("suffix", ["xtc", "trr", "dcd", "nc", "h5", "gro"])
def test_a_wrong_atom_count_is_named(suffix):
    system = peptide(5)
    system.save(f"run.{suffix}")
    with pytest.raises(tw.InputError, match="22 atoms, and the topology 44 atoms"):
        tw.read(f"run.{suffix}", top=system.stack(system).top)


@pytest.mark.parametrize("selection", ["all", "name CA"])
def test_nan_is_named_with_its_frame(selection):
    system = peptide(60)
    system = system.atom_slice(system.top.select(selection))
    system.xyz[-3:, 1] = np.nan
    with pytest.raises(tw.InputError, match=r"run\.dcd has NaN coordinates at frame 57"):
        read(system, name="run.dcd")


def test_a_netcdf_restart():
    assert_allclose(all_structures(read(peptide(1), name="start.ncrst")).xyz, peptide(1).xyz, atol=1e-5)


@pytest.mark.parametrize("layout", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_netcdf_as_its_own_library_writes_it(layout):
    import netCDF4

    system = peptide(9)
    with netCDF4.Dataset("run.nc", "w", format=layout) as file:
        for name, length in {"frame": None, "atom": 22, "spatial": 3}.items():
            file.createDimension(name, length)
        file.createVariable("time", "f4", ("frame",))[:] = system.time
        coordinates = file.createVariable("coordinates", "f4", ("frame", "atom", "spatial"))
        coordinates[:], coordinates.units = 10 * system.xyz, "angstrom"
    data = tw.read("run.nc", top=system.top)
    assert data.dt == 5
    assert_allclose(all_structures(data).xyz, system.xyz, atol=1e-5)


def test_netcdf_without_netcdf4():
    read(peptide(9), name="run.nc")
    code = "import sys; sys.modules['netCDF4'] = None; import tptwidgets as tw; print(tw.read('run.nc', 'top.pdb').dt)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "5.0\n"


@pytest.mark.parametrize("suffix", ["xtc", "trr", "dcd", "nc", "h5", "xtc.gz"])
def test_a_folder_with_an_accent(suffix):
    read(peptide(100), name=(plain := f"run.{suffix.removesuffix('.gz')}"))
    os.mkdir("José")
    content = Path(plain).read_bytes()
    Path(f"José/run.{suffix}").write_bytes(gzip.compress(content) if "gz" in suffix else content)
    app = tw.explore(tw.read(f"José/run.{suffix}", top=Path("top.pdb").rename("José/top.pdb")), lag=1)
    for saved in ("xtc", "dcd"):
        app.save_structures(f"José/état.{saved}")
        found = mdtraj.load(Path(f"José/état.{saved}").rename(f"plain.{saved}"), top="José/top.pdb")
        assert_allclose(found.xyz, app.structures().xyz, atol=1e-3)


def test_an_executor_gives_the_same():
    data = read(systems.wrapped(peptide(30)))
    with ThreadPoolExecutor(2) as executor:
        assert_allclose(tw.read(["run.xtc"] * 2, top="top.pdb", executor=executor).features, data.features * 2)
