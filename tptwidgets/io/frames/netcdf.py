"""Amber's NetCDF trajectories and restarts.

The classic format is read here: the libraries either refuse a file that was cut short, or fill it up silently.
"""

from __future__ import annotations

import math
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ..._base.types import Array, Ints
from ...errors import InputError
from .source import Frames, FrameSource, box_vectors, strided

_TYPES = {1: "i1", 2: "S1", 3: ">i2", 4: ">i4", 5: ">f4", 6: ">f8", 7: "u1", 8: ">u2", 9: ">u4", 10: ">i8", 11: ">u8"}
#: What was never written holds about 1e37.
_UNWRITTEN = 1e30


class _Variable(NamedTuple):
    dtype: str
    #: The length of the unlimited dimension is 0.
    shape: tuple[int, ...]
    size: int
    start: int
    scale: float


class _Header:
    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._size = file, size
        version = self._bytes(4)[3]
        self._width = 8 if version == 5 else 4
        self.n_records = self._number()
        lengths = [(self._name(), self._number())[1] for _ in self._list()]
        self._attributes()
        self.variables: dict[str, _Variable] = {}
        for _ in self._list():
            name = self._name()
            shape = tuple(lengths[self._number()] for _ in range(self._number()))
            scale = float(self._attributes().get("scale_factor", [1])[0])
            dtype, size, start = _TYPES[self._number(4)], self._number(), self._number(4 if version == 1 else 8)
            self.variables[name] = _Variable(dtype, shape, size, start, scale)

    def _bytes(self, count: int) -> bytes:
        if self._file.tell() + count > self._size:
            raise EOFError("it is cut short within its header")
        return self._file.read(count + -count % 4)[:count]

    def _number(self, width: int | None = None) -> int:
        return int.from_bytes(self._bytes(width or self._width))

    def _name(self) -> str:
        return self._bytes(self._number()).decode(errors="replace")

    def _list(self) -> range:
        self._number(4)
        return range(self._number())

    def _attributes(self) -> dict[str, Array]:
        found = {}
        for _ in self._list():
            name, dtype = self._name(), np.dtype(_TYPES[self._number(4)])
            found[name] = np.frombuffer(self._bytes(self._number() * dtype.itemsize), dtype)
        return found


class NetcdfFile(FrameSource):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path, size = path, path.stat().st_size
        with path.open("rb") as file:
            header = _Header(file, size)
        self._variables = header.variables
        if "coordinates" not in self._variables:
            raise InputError(f"{name} is a NetCDF file with no coordinates. It has: {', '.join(self._variables)}.")
        coordinates = self._variables["coordinates"]
        self.n_atoms, self._single = coordinates.shape[-2], len(coordinates.shape) == 2
        records = [each for each in self._variables.values() if each.shape[:1] == (0,)]
        self._record = sum(each.size for each in records)
        if coordinates in records:
            whole, rest = divmod(max(size - min(each.start for each in records), 0), self._record)
            self.n_frames = min(whole, header.n_records)
            streamed = header.n_records >= 2**32 - 1
            cut = bool(rest) if streamed else bool(rest) or whole < header.n_records
        else:
            cut = coordinates.start + coordinates.size > size
            self.n_frames = 0 if cut else 1 if self._single else coordinates.shape[0]
        while self.n_frames and self._values("coordinates")[-1, -1, -1] > _UNWRITTEN:
            self.n_frames, cut = self.n_frames - 1, True
        if cut or not self.n_frames:
            self.ends_early()
        if "time" in self._variables:
            with np.errstate(invalid="ignore"):
                times = self._values("time").astype(float)
            if not (np.abs(times) > _UNWRITTEN).any():
                self.set_times(times * self._variables["time"].scale)

    def _values(self, name: str) -> Array:
        """With a row per frame."""
        dtype, shape, _, start, _ = self._variables[name]
        row = shape if self._single else shape[1:]
        record = self._record if shape[:1] == (0,) else math.prod(row) * np.dtype(dtype).itemsize
        return strided(self._path, dtype, start, (self.n_frames, *row), record)

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        with np.errstate(invalid="ignore"):
            xyz = self._values("coordinates")[np.ix_(frames, atoms)].astype(np.float32)
            xyz *= self._variables["coordinates"].scale / 10
        if not {"cell_lengths", "cell_angles"} <= set(self._variables):
            return Frames(xyz, np.zeros((len(frames), 3, 3), np.float32))
        return Frames(xyz, box_vectors(self._values("cell_lengths")[frames] / 10, self._values("cell_angles")[frames]))
