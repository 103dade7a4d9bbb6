"""NumPy and HDF5 files. Nothing is ever unpickled."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..._base.limits import MAX_BYTES, require_at_most
from ..._base.types import Array
from ...errors import InputError, LimitError
from .sniffing import natural, plain_file, refuse_pickle

_MAPPED_FROM = 200_000_000


@contextmanager
def damage_reported(path: object, kind: str) -> Iterator[None]:
    """Libraries raise errors of every type on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except MemoryError as error:
        raise LimitError(f"There is not enough memory to read {path}. Split it, or use a larger machine.") from error
    except Exception as error:
        raise InputError(
            f"{path} is not a valid {kind} file, or it is damaged ({type(error).__name__}: {error})."
        ) from error


def _checked_size(file: IO[bytes], size: int, name: object) -> int:
    version = np.lib.format.read_magic(file)
    shape, _, dtype = (
        np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    )(file)
    if dtype.hasobject:
        raise refuse_pickle(name)
    needed = math.prod(shape) * max(dtype.itemsize, 1)
    if needed > size:
        raise InputError(f"{name} announces {needed:,} bytes and has {size:,}. It was cut short.")
    file.seek(0)
    return needed


def read_npy(path: Path) -> Array:
    local = plain_file(path)
    with damage_reported(path, "NumPy"), local.open("rb") as file:
        if _checked_size(file, local.stat().st_size, path) > _MAPPED_FROM:
            return np.load(local, mmap_mode="r")
        return np.lib.format.read_array(file, allow_pickle=False)


def zipped_array(archive: zipfile.ZipFile, name: str, where: object) -> Array:
    with archive.open(name) as file:
        _checked_size(file, archive.getinfo(name).file_size, where)
        array = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # reaching the end checks the checksum
        return array


def require_unpackable(archive: zipfile.ZipFile, where: object) -> None:
    require_at_most(
        sum(entry.file_size for entry in archive.infolist()),
        MAX_BYTES,
        f"The unpacked size of {where} in bytes",
        "Split it.",
    )


def read_npz(path: Path) -> dict[str, Array]:
    with damage_reported(path, "NumPy"), zipfile.ZipFile(plain_file(path)) as archive:
        if "tptwidgets.json" in archive.namelist():
            raise InputError(f"{path} is saved work. Open it with tw.load.")
        require_unpackable(archive, path)
        names = sorted((name for name in archive.namelist() if name.endswith(".npy")), key=natural)
        if not names:
            raise InputError(f"{path} is a zip archive with no NumPy arrays. Unpack it, and read the files in it.")
        return {name.removesuffix(".npy"): zipped_array(archive, name, path) for name in names}


def h5py_for(path: Path) -> Any:
    try:
        import h5py
        import hdf5plugin  # noqa: F401  # registers the Blosc filter that MSMBuilder uses
    except ImportError:
        raise InputError(f"{path} is an HDF5 file. To read it, run: pip install h5py hdf5plugin") from None
    return h5py


def is_mdtraj(path: Path) -> bool:
    with damage_reported(path, "HDF5"), h5py_for(path).File(plain_file(path), "r") as file:
        return "coordinates" in file


def read_hdf5(path: Path) -> dict[str, Array]:
    """The datasets at the top of the file."""
    h5py = h5py_for(path)
    with damage_reported(path, "HDF5"), h5py.File(plain_file(path), "r") as file:
        own = [name for name in sorted(file, key=natural) if isinstance(file.get(name, getlink=True), h5py.HardLink)]
        datasets = {
            name: file[name] for name in own if isinstance(file[name], h5py.Dataset) and not file[name].external
        }
        require_at_most(
            sum(each.nbytes for each in datasets.values()),
            MAX_BYTES,
            f"The unpacked size of {path} in bytes",
            "Split it.",
        )
        return {name: np.asarray(each[()]) for name, each in datasets.items()}


def hdf5_runs(datasets: dict[str, Array], path: Path) -> list[Array]:
    """MSMBuilder 2 pads one array with -1. enspara has a dataset per trajectory, or one array and their lengths."""
    if {"array", "lengths"} <= set(datasets):
        flat, lengths = datasets["array"], datasets["lengths"]
        if (
            lengths.dtype.kind not in "iu"
            or lengths.ndim != 1
            or (lengths < 0).any()
            or flat.shape[:1] != (lengths.sum(),)
        ):
            raise InputError(f"The lengths in {path} don't add up to the size of its array.")
        return np.split(flat, np.cumsum(lengths)[:-1])
    arrays = [
        array
        for name, array in datasets.items()
        if name.rpartition("_")[2].isdigit() or name == "Data" or len(datasets) == 1
    ]
    if not arrays:
        raise InputError(
            f"{path} is not laid out as by MSMBuilder 2 or enspara. Its datasets: {', '.join(datasets) or 'none'}."
        )
    if len(arrays) == 1 and arrays[0].ndim == 2 and arrays[0].dtype.kind == "i" and arrays[0].shape[1] > 1:
        return [row[: len(row) - int((row[::-1] != -1).argmax())] for row in arrays[0]]
    return arrays
