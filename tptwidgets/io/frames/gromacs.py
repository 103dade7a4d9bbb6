"""XTC and TRR files. Their headers are read here, so that a run that was killed keeps its whole frames."""

from __future__ import annotations

import struct
from pathlib import Path

import numpy as np

from ..._base.types import Ints
from ...errors import InputError
from .source import Frames, FrameSource

_XTC_START = struct.Struct(">3if36xi")
_XTC_PACKING = struct.Struct(">f8i")
_XTC_MAGIC, _LARGE_XTC_MAGIC, _TRR_MAGIC = 1995, 2023, 1993
#: An XTC file packs the coordinates of more atoms than this.
_UNPACKED_ATOMS = 9
_TRR_START = struct.Struct(">3i12s13i")
_DAMAGED = "is damaged at byte {:,}"


class XtcFile(FrameSource):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path, self.n_atoms, size = path, 0, path.stat().st_size
        found: list[tuple[float, ...]] = []
        at, damaged = 0, False
        with path.open("rb", buffering=0) as file:
            while at < size:
                file.seek(at)
                head = file.read(_XTC_START.size + _XTC_PACKING.size)
                length = self._frame_length(head)
                damaged = length is None
                if length is None or at + length > size:
                    break
                found.append((at, *_XTC_START.unpack_from(head)[2:4]))
                at += length
        # A frame that was cut, and then written after, seems whole but leads to no header.
        del found[len(found) - damaged :]
        self.n_frames = len(found)
        if damaged:
            self.ends_early(_DAMAGED.format(at))
        elif at < size or not found:
            self.ends_early()
        offsets, steps, times = np.array(found).T
        self._offsets = offsets.astype(np.int64)
        self.set_times(times, may_be_numbers=np.array_equal(steps, times))

    def _frame_length(self, head: bytes) -> int | None:
        """In bytes, or None if this is no header. One that is cut off gives more than there is."""
        if len(head) < _XTC_START.size:
            return len(head) + 1
        magic, n_atoms, _, _, n_again = _XTC_START.unpack_from(head)
        if magic == _LARGE_XTC_MAGIC:
            raise InputError(f"{self.name} is an XTC file for over 298 million atoms. Write the solute alone.")
        self.n_atoms = self.n_atoms or n_atoms
        if magic != _XTC_MAGIC or not 0 < n_atoms == n_again == self.n_atoms:
            return None
        if n_atoms <= _UNPACKED_ATOMS:
            return _XTC_START.size + 12 * n_atoms
        if len(head) < _XTC_START.size + _XTC_PACKING.size:
            return len(head) + 1
        precision, *corners, bits, count = _XTC_PACKING.unpack_from(head, _XTC_START.size)
        sound = precision > 0 and 9 <= bits <= 72 and 0 < count < 15 * n_atoms
        return len(head) + count + -count % 4 if sound and all(map(int.__le__, corners[:3], corners[3:])) else None

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        from mdtraj.formats import XTCTrajectoryFile

        parts, chosen = [], None if len(atoms) == self.n_atoms else atoms
        with XTCTrajectoryFile(str(self._path)) as file:
            file.offsets = self._offsets
            for stretch in np.split(frames, np.flatnonzero(np.diff(frames) != 1) + 1):
                file.seek(int(stretch[0]))
                parts.append(file.read(len(stretch), atom_indices=chosen))
        xyz = parts[0][0] if len(parts) == 1 else np.concatenate([part[0] for part in parts])
        boxes = [np.zeros((len(part[0]), 3, 3), np.float32) if part[3] is None else part[3] for part in parts]
        return Frames(xyz, np.concatenate(boxes))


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
            self.ends_early(_DAMAGED.format(at))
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
