"""The .tpt format: a zip of one JSON file and NumPy arrays. docs/formats.md describes it."""

from __future__ import annotations

import json
import os
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._base.files import PathLike, replacing
from .._base.limits import MAX_BYTES, MAX_STATES, require_at_most
from ..errors import InputError
from .formats.binary import damage_reported, require_unpackable, zipped_array
from .formats.sniffing import existing

VERSION = 2
_MANIFEST = "tptwidgets.json"
_LONGEST_MANIFEST = 500_000_000
_PACKAGE = Path(__file__).resolve().parents[1]
Record = dict[str, Any]


@dataclass(frozen=True)
class Codec:
    kind: type
    to_record: Callable[[Any], Record]
    from_record: Callable[[Record], Any]


@dataclass(frozen=True)
class Entry:
    """An object as its type's name and its fields. Widgets are saved so, and come back so for `load` to make."""

    name: str
    fields: Record
    #: The object that it is a shorter record of. Whichever of the two comes first is written, and serves for both.
    stands_for: Any = None


#: By the name in the file. Each layer adds its own classes, in its module `records`.
CODECS: dict[str, Codec] = {}


class Saveable:
    def save(self, path: PathLike) -> None:
        """Write this, and what it was made from, for `tw.load`. Trajectory files are only referenced.

        Parameters
        ----------
        path
            The file to write, by convention ending in .tpt. If that fails, an old file stays as it was.
        """
        write(self, path)


class _Writer:
    def __init__(self, archive: zipfile.ZipFile, folder: Path | None) -> None:
        self._archive, self._folder = archive, folder
        self.objects: list[Record] = []
        self._known: dict[int, tuple[Any, int]] = {}
        self._arrays = 0

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not np.isfinite(value):
            return {"float": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, tuple):
            return {"tuple": self.encode(list(value))}
        if type(value) is dict:
            return {"dict": [self.encode([key, item]) for key, item in value.items()]}
        if isinstance(value, np.ndarray):
            return {"labels": self.encode(value.tolist())} if value.dtype == object else {"array": self._array(value)}
        if sparse.issparse(value):
            return {"sparse": self.encode([value.data, value.indices, value.indptr])}
        if isinstance(value, Path):
            return self._path(value.resolve())
        return {"object": self._object(value)}

    def _array(self, array: Any) -> str:
        self._arrays += 1
        entry = zipfile.ZipInfo(f"arrays/{self._arrays}.npy")
        entry.compress_type, entry._compresslevel = zipfile.ZIP_DEFLATED, 1  # type: ignore[attr-defined]  # noqa: SLF001
        with self._archive.open(entry, "w", force_zip64=array.nbytes > 1e9) as file:
            np.lib.format.write_array(file, array, allow_pickle=False)
        return entry.filename

    def _path(self, path: Path) -> Record:
        if path.is_relative_to(_PACKAGE):
            return {"packaged": path.relative_to(_PACKAGE).as_posix()}
        if self._folder is None:
            return {"path": path.as_posix()}
        try:
            return {"path": Path(os.path.relpath(path, self._folder)).as_posix()}
        except ValueError:  # on another drive
            return {"path": path.as_posix()}

    def _object(self, value: Any) -> int:
        key = id(value.stands_for if isinstance(value, Entry) and value.stands_for is not None else value)
        if key not in self._known:
            names = {codec.kind: name for name, codec in CODECS.items()}
            own = (names[kind] for kind in type(value).__mro__ if kind in names)
            known = (Entry(name, CODECS[name].to_record(value)) for name in own)
            if (entry := value if isinstance(value, Entry) else next(known, None)) is None:
                raise InputError(
                    f"A {type(value).__name__} can't be saved. Labels must be numbers, text or tuples of them."
                )
            fields = {name: self.encode(item) for name, item in entry.fields.items()}
            self._known[key] = (value, len(self.objects))
            self.objects.append({"type": entry.name, "fields": fields})
        return self._known[key][1]


def write(value: Any, path: PathLike, will_be_moved: bool = False) -> None:
    """Other files are referred to from its folder; or, if it `will_be_moved` away from them, by their full paths."""
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        writer = _Writer(archive, None if will_be_moved else temporary.parent)
        writer.encode(value)
        manifest = {"format": "tptwidgets", "version": VERSION, "objects": writer.objects}
        archive.writestr(zipfile.ZipInfo(_MANIFEST), json.dumps(manifest, allow_nan=False), zipfile.ZIP_DEFLATED)
        size = sum(entry.file_size for entry in archive.infolist())
        require_at_most(
            size, MAX_BYTES, "The unpacked size in bytes", "It couldn't be opened again, so nothing was written."
        )


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive, self._path = archive, path
        self.objects: list[Any] = []
        self._unread = set(archive.namelist())

    def decode(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.decode(item) for item in value]
        if not isinstance(value, dict):
            return value
        ((tag, content),) = value.items()
        if tag == "array":
            self._unread.remove(content)  # each is read once, so the limit on the unpacked size holds
            return zipped_array(self._archive, content, self._path)
        if tag == "sparse":
            data, indices, indptr = self.decode(content)
            require_at_most(len(indptr) - 1, MAX_STATES, "The number of states", "")
            matrix = sparse.csr_array((data.astype(float), indices, indptr), shape=(len(indptr) - 1,) * 2)
            matrix.check_format(full_check=True)
            return matrix
        if tag in ("path", "packaged"):
            return Path(os.path.normpath((_PACKAGE if tag == "packaged" else self._path.resolve().parent) / content))
        if tag == "object":
            return self.objects[content]
        makers: dict[str, Callable[[Any], Any]] = {
            "float": float,
            "tuple": tuple,
            "dict": dict,
            "labels": lambda items: np.fromiter(items, dtype=object, count=len(items)),
        }
        return makers[tag](self.decode(content))


def read(path: PathLike) -> Any:
    """The last object in the file. The layers whose classes it holds must have been imported."""
    file = existing(path)
    with damage_reported(file, "tptwidgets"), zipfile.ZipFile(file) as archive:
        require_unpackable(archive, file)
        if _MANIFEST not in archive.namelist():
            raise InputError(f"{file} was not saved by tptwidgets. Data files are read with tw.read.")
        require_at_most(archive.getinfo(_MANIFEST).file_size, _LONGEST_MANIFEST, f"The size of the index of {file}", "")
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["version"] > VERSION:
            raise InputError(
                f"{file} has format version {manifest['version']}, and this tptwidgets reads up to {VERSION}. "
                "Upgrade tptwidgets to open it."
            )
        reader = _Reader(archive, file)
        for entry in manifest["objects"]:
            record = {key: reader.decode(item) for key, item in entry["fields"].items()}
            codec = CODECS.get(entry["type"])
            reader.objects.append(Entry(entry["type"], record) if codec is None else codec.from_record(record))
        return reader.objects[-1]
