"""TRR files. Their headers are read here, so that a run that was killed keeps its whole frames."""

from __future__ import annotations

import struct
from pathlib import Path

import numpy as np

from ..._base.types import Ints
from ...errors import InputError
from .source import DAMAGED, Frames, FrameSource

_TRR_MAGIC = 1993
_TRR_START = struct.Struct(">3i12s13i")


class TrrFile(FrameSource):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path, self.n_atoms, size = path, 0, path.stat().st_size
        found: list[tuple[int, int, int, int, float]] = []
        at, skipped, damaged = 0, 0, False
        with path.open("rb", buffering=0) as file:
            while at + _TRR_START.size + 8 <= size:
                file.seek(at)
                head = file.read(_TRR_START.size + 8)
                magic, _, _, _, *sizes, n_atoms, step, _ = _TRR_START.unpack_from(head)
                box, virial, pressure, x, v, f = (sizes[which] for which in (2, 3, 4, 7, 8, 9))
                self.n_atoms = self.n_atoms or n_atoms
                width = box // 9 or max(x, v, f) // (3 * max(n_atoms, 1))
                fits = {x, v, f} <= {0, 3 * n_atoms * width} and {box, virial, pressure} <= {0, 9 * width}
                if damaged := magic != _TRR_MAGIC or not 0 < n_atoms == self.n_atoms or width not in (4, 8) or not fits:
                    break
                start = at + _TRR_START.size + 2 * width
                if (end := start + box + virial + pressure + x + v + f) > size:
                    break
                if x:
                    time = struct.unpack_from(">f" if width == 4 else ">d", head, _TRR_START.size)[0]
                    found.append((start if box else -1, start + box + virial + pressure, width, step, time))
                at, skipped = end, skipped + (not x)
        del found[len(found) - damaged :]
        self.n_frames = len(found)
        if skipped and not found:
            raise InputError(f"{name} holds velocities or forces, but no coordinates.")
        if damaged:
            self.ends_early(DAMAGED.format(at))
        elif at < size or not found:
            self.ends_early()
        if skipped:
            self.notices.append(f"{skipped:,} frames of {name} hold no coordinates, and were skipped.")
        table = np.array(found)
        self._places = table[:, :3].astype(np.int64)
        self.set_times(table[:, 4], may_be_numbers=np.array_equal(table[:, 3], table[:, 4]))

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        content = np.memmap(self._path, mode="r")
        xyz, boxes = np.empty((len(frames), len(atoms), 3), np.float32), np.zeros((len(frames), 3, 3), np.float32)
        for row, (box, start, width) in enumerate(self._places[frames].tolist()):
            xyz[row] = np.ndarray((self.n_atoms, 3), f">f{width}", content, start)[atoms]
            if box >= 0:
                boxes[row] = np.ndarray((3, 3), f">f{width}", content, box)
        return Frames(xyz, boxes)
