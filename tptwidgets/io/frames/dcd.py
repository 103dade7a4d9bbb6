"""DCD files of CHARMM, NAMD, OpenMM and LAMMPS. The count of frames in the header is often stale, so size decides."""

from __future__ import annotations

import struct
from pathlib import Path

import numpy as np

from ..._base.types import Ints
from ...errors import InputError
from .source import Frames, FrameSource, box_vectors, strided

_HEADER = 92
#: Six doubles between two record markers.
_BOX_RECORD = 56


def _controls(path: Path) -> tuple[str, tuple[int, ...]]:
    with path.open("rb") as file:
        head = file.read(_HEADER + 4)
    order = "<" if head[0] == 84 else ">"
    return order, struct.unpack_from(f"{order}22i", head, 8)


def has_plain_frames(path: Path) -> bool:
    """Whether every frame has all atoms, in three dimensions."""
    controls = _controls(path)[1]
    return not controls[8] and not (controls[19] and controls[11])


class DcdFile(FrameSource):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path = path
        self._order, controls = _controls(path)
        with path.open("rb") as file:
            file.seek(_HEADER + 8 + controls[21])
            before, self.n_atoms, after = struct.unpack(f"{self._order}3i", file.read(12))
            self._start = file.tell()
        if before != 4 or after != 4 or self.n_atoms < 1:
            raise InputError(f"The header of {name} is damaged.")
        self._box = _BOX_RECORD if controls[19] and controls[10] else 0
        self._record = self._box + 3 * (4 * self.n_atoms + 8)
        self.n_frames, rest = divmod(path.stat().st_size - self._start, self._record)
        if rest or not self.n_frames:
            self.ends_early()
        if controls[2] > 0:
            self.counters = controls[1] + controls[2] * np.arange(self.n_frames)

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        shape = (self.n_frames, 3, self.n_atoms + 2)
        stored = strided(self._path, f"{self._order}f4", self._start + self._box, shape, self._record)
        markers = stored[frames, 2, -1].view(f"{self._order}i4")
        if (wrong := markers != 4 * self.n_atoms).any():
            raise InputError(f"{self.name} is damaged at frame {frames[wrong.argmax()]}. Cut it before that frame.")
        xyz = np.empty((len(frames), len(atoms), 3), np.float32)
        with np.errstate(invalid="ignore"):
            for axis in range(3):
                xyz[:, :, axis] = stored[:, axis][np.ix_(frames, atoms + 1)] / np.float32(10)
        if not self._box:
            return Frames(xyz, np.zeros((len(frames), 3, 3), np.float32))
        cells = strided(self._path, f"{self._order}f8", self._start + 4, (self.n_frames, 6), self._record)[frames]
        return Frames(xyz, _boxes(cells) / np.float32(10))


def _boxes(cells: np.ndarray) -> np.ndarray:
    """The angles are cosines from NAMD and OpenMM, and degrees from older programs. CHARMM has a symmetric matrix."""
    lengths, angles = cells[:, [0, 2, 5]], cells[:, [4, 3, 1]]
    cosines = (np.abs(angles) <= 1).all(axis=1, keepdims=True)
    boxes = box_vectors(lengths, np.where(cosines, np.degrees(np.arccos(angles.clip(-1, 1))), angles))
    matrix = ~cosines[:, 0] & ((angles < 30) | (angles > 150)).any(axis=1)
    boxes[matrix] = cells[matrix][:, [[0, 1, 3], [1, 2, 4], [3, 4, 5]]]
    return boxes
