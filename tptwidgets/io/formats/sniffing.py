"""Finding files, and telling what they are from their first bytes."""

from __future__ import annotations

import atexit
import glob
import gzip
import os
import re
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import IO, Any, cast

from ...errors import InputError

_MAGIC = {
    b"\x93NUMPY": ".npy",
    b"PK\x03\x04": ".npz",
    b"PK\x05\x06": ".npz",
    b"\x89HDF\r\n\x1a\n": ".h5",
    b"\x00\x00\x07\xcb": ".xtc",
    b"\x00\x00\x07\xe7": ".xtc",
    b"\x00\x00\x07\xc9": ".trr",
    b"CDF\x01": ".nc",
    b"CDF\x02": ".nc",
    b"CDF\x05": ".nc",
    b"%%MatrixMarket": ".mtx",
    b"\xd0\xcf\x11\xe0": ".xls",
}
MOLECULAR = {
    ".xtc", ".trr", ".dcd", ".nc", ".ncdf", ".netcdf", ".pdb", ".gro", ".cif", ".pdbx", ".mol2", ".xyz", ".mdcrd",
    ".crd", ".lammpstrj", ".arc", ".gsd", ".dtr", ".stk", ".lh5", ".rst7", ".inpcrd", ".ncrst", ".hoomdxml",
}  # fmt: skip


def existing(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected a file name, not a {type(path).__name__}.")
    result = (path if isinstance(path, Path) else Path(path)).expanduser().absolute()
    if os.path.isfile(result):
        return result
    if os.path.isdir(result):
        raise InputError(f"{result} is a folder. Name its files, or give a pattern such as '{result.name}/*.xtc'.")
    raise InputError(f"There is no file {result}. Check the path.")


def natural(name: object) -> list[tuple[int, str]]:
    """A sort key that puts run2 before run10."""
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if part.isdigit() else (0, part)
        for part in re.split(r"(\d+)", str(name))
    ]


def in_run_order(files: list[str]) -> list[str]:
    """For names from a command line. A shell sorts run10 before run2; any other order is the user's own."""
    return sorted(files, key=natural) if files == sorted(files) else files


def expand(paths: Any) -> list[Path]:
    """A path, a pattern or a list of them. A list keeps its order, and a pattern's matches are sorted naturally."""
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes)
    found: list[Path] = []
    for path in paths if several else [paths]:
        name = os.path.expanduser(path) if isinstance(path, str | os.PathLike) else ""
        if not re.search(r"[*?\[]", name) or os.path.exists(name):
            found.append(existing(path))
        elif matches := [match for match in glob.glob(name, recursive=True) if os.path.isfile(match)]:
            found += map(existing, sorted(matches, key=natural))
        else:
            raise InputError(f"No file matches {name!r} in {Path.cwd()}. Check the pattern.")
    if not found:
        raise InputError("There are no files: the list is empty.")
    return (
        sorted(found, key=natural)
        if several and not isinstance(paths, list | tuple) and not hasattr(paths, "shape")
        else found
    )


def is_gzipped(path: Path) -> bool:
    with open(path, "rb", buffering=0) as file:
        return file.read(2) == b"\x1f\x8b"


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x89HDF"


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        with gzip.open(path) if is_gzipped(path) else path.open("rb") as file:
            yield cast("IO[bytes]", file)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"Can't read {path}: {error}. It may be damaged or cut short.") from error


def refuse_pickle(name: object) -> InputError:
    return InputError(
        f"{name} holds pickled Python objects, and opening those can run any code. If you trust it, load it yourself "
        "(pickle.load, or numpy.load with allow_pickle=True) and pass the arrays, or save them with "
        "numpy.savez('new.npz', *arrays)."
    )


def kind_of(path: Path) -> str:
    """The usual suffix of the file's format, or ".txt"."""
    try:
        stat = path.stat()
    except OSError:
        return _kind_of(path, None)
    return _kind_of(path, (stat.st_ino, stat.st_ctime_ns, stat.st_size))


@lru_cache(8192)
def _kind_of(path: Path, _version: object) -> str:
    with opened(path) as file:
        head = file.read(4096)
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    found = next((kind for magic, kind in _MAGIC.items() if head.startswith(magic)), None)
    if found == ".xls" or (found == ".npz" and suffix in (".xlsx", ".ods")):
        raise InputError(f"{path} is a spreadsheet. Save it as CSV.")
    if found == ".h5" and suffix in (".nc", ".lh5"):
        return suffix
    if found or head[4:8] == b"CORD":
        return found or ".dcd"
    if re.match(rb"\x80[\x02-\x05]", head) or suffix in (".pkl", ".pickle", ".joblib"):
        raise refuse_pickle(path)
    if re.search(rb"^(ATOM  |HETATM).{24}[ \d.-]{24}", head, re.MULTILINE) and suffix not in MOLECULAR:
        return ".pdb"
    return suffix if suffix in MOLECULAR else ".txt"


@cache
def _scratch() -> Path:
    usual = tempfile.gettempdir()
    others = (os.environ.get("PUBLIC", ""), "/tmp", "/var/tmp")
    parent = next((each for each in (usual, *others) if each.isascii() and os.access(each, os.W_OK)), usual)
    folder = tempfile.mkdtemp(prefix="tptwidgets-", dir=parent)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def scratch_file(suffix: str, owner: object = None) -> Path:
    """A name for a file that is removed with its `owner`, or else when Python exits."""
    handle, name = tempfile.mkstemp(suffix, dir=_scratch())
    os.close(handle)
    if owner is not None:
        weakref.finalize(owner, Path(name).unlink, missing_ok=True)
    return Path(name)


@cache
def _stand_in(path: Path, suffix: str, _version: tuple[int, int]) -> Path:
    copy = Path(tempfile.mkdtemp(dir=_scratch()), f"data{suffix}")
    if not is_gzipped(path) and os.name != "nt":
        copy.symlink_to(path)
        return copy
    with opened(path) as source, copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    return copy


def plain_file(path: Path, kind: str | None = None) -> Path:
    """The file, or a stand-in for libraries that go by the suffix, need to seek, or only open ASCII names."""
    suffix = kind or kind_of(path)
    named_well = path.suffix == suffix and (str(path).isascii() or suffix not in (".xtc", ".dcd"))
    if suffix == ".txt" or (named_well and not is_gzipped(path)):
        return path
    return _stand_in(path, suffix, (path.stat().st_mtime_ns, path.stat().st_size))
