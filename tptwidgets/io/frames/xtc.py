"""XTC files. Their headers are read here, so that a run that was killed keeps its whole frames."""

from __future__ import annotations

import struct
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..._base.types import Array, Ints
from ...errors import InputError
from .source import DAMAGED, Frames, FrameSource

_MAGIC, _LARGE_MAGIC = 1995, 2023
#: The coordinates of more atoms than this are packed.
_UNPACKED_ATOMS = 9
_START = [("magic", ">i4"), ("n_atoms", ">i4"), ("step", ">i4"), ("time", ">f4"), ("box", ">f4", (3, 3)), ("n", ">i4")]
_PACKING = [("precision", ">f4"), ("low", ">i4", 3), ("high", ">i4", 3), ("step_width", ">i4"), ("size", ">i4")]
_PLAIN_HEADER, _PACKED_HEADER = np.dtype(_START), np.dtype(_START + _PACKING)
_BLOCK, _SMALL_FILE = 1 << 15, 1 << 20
#: Among a header's words.
_BOX = slice(4, 13)


class XtcFile(FrameSource):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path, size = path, path.stat().st_size
        bounds, headers = self._found_at_once(size) or self._followed(size)
        sound = self._sound(headers)
        damaged, n = not sound.all(), len(headers) if sound.all() else int(sound.argmin())
        # A frame that was cut, and then written after, seems whole but leads to no header.
        self.n_frames = max(n - int(damaged or bounds[n] > size), 0)
        if damaged:
            self.ends_early(DAMAGED.format(bounds[n]))
        elif bounds[n] != size or not n:
            self.ends_early()
        self._bounds, headers = np.array(bounds[: self.n_frames + 1]), headers[: self.n_frames]
        self.set_times(headers["time"].astype(float), may_be_numbers=np.array_equal(headers["step"], headers["time"]))

    def _found_at_once(self, size: int) -> tuple[list[int], Array] | None:
        """As `_followed`, but far quicker for a small file. None unless it is whole and plain."""
        if size % 4 or not _PACKED_HEADER.itemsize < size < _SMALL_FILE:
            return None
        words, length = np.frombuffer(self._path.read_bytes(), ">i4"), _PACKED_HEADER.itemsize // 4
        starts = np.flatnonzero(words[:-length] == _MAGIC)
        starts, self.n_atoms = starts[words[starts + 1] == words[1]], int(words[1])
        headers = words[starts[:, None] + np.arange(length)].view(_PACKED_HEADER)[:, 0]
        bounds = np.append(0, starts + length + (headers["size"] + 3) // 4)
        whole = self.n_atoms > _UNPACKED_ATOMS and np.array_equal(bounds, np.append(starts, len(words)))
        return ((4 * bounds).tolist(), headers) if whole else None

    def _followed(self, size: int) -> tuple[list[int], Array]:
        """The headers that each lead to the next; and where they start, and the last frame ends."""
        bounds, found, at, start = [0], [], 0, 0
        with self._path.open("rb", buffering=0) as file:
            block = file.read(_BLOCK)
            magic, self.n_atoms = struct.unpack_from(">2i", block.ljust(8, b"\0"))
            if magic == _LARGE_MAGIC:
                raise InputError(f"{self.name} is an XTC file for over 298 million atoms. Write the solute alone.")
            packed = self.n_atoms > _UNPACKED_ATOMS
            header = _PACKED_HEADER if packed else _PLAIN_HEADER
            length, mark = header.itemsize, _MAGIC.to_bytes(4)
            while at + length <= size:
                if at + length > start + len(block):
                    start, block = file.seek(at), file.read(_BLOCK)
                found.append(head := block[at - start : at - start + length])
                at += length + ((int.from_bytes(head[-4:]) + 3) & -4 if packed else 12 * max(self.n_atoms, 0))
                bounds.append(at)
                if not head.startswith(mark):
                    break
        return bounds, np.frombuffer(b"".join(found), header)

    def _sound(self, headers: Array) -> Array:
        n_atoms = self.n_atoms
        sound = (headers["magic"] == _MAGIC) & (headers["n_atoms"] == n_atoms) & (headers["n"] == n_atoms)
        if n_atoms <= _UNPACKED_ATOMS:
            return sound & (n_atoms > 0)
        widths, sizes, ordered = headers["step_width"], headers["size"], (headers["low"] <= headers["high"]).all(axis=1)
        fits = (widths >= 9) & (widths <= 72) & (sizes > 0) & (sizes // 15 < n_atoms)
        return sound & fits & ordered & (headers["precision"] > 0)

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        found = self._unpacked(frames, atoms) if self.n_atoms > _UNPACKED_ATOMS else None
        return found or self._read_by_mdtraj(frames, atoms)

    def _unpacked(self, frames: Ints, atoms: Ints) -> Frames | None:
        """None for numbers that are too wide, as of a box of hundreds of nm."""
        from .xtc_kernels import MARGIN, TOO_WIDE, unpack

        # No atom takes more than 8 bytes here, so the solvent after the last one that is wanted stays on disk.
        first, header = self._bounds[frames], _PACKED_HEADER.itemsize
        last = np.minimum(self._bounds[frames + 1], first + (header + 8 * (int(atoms[-1]) + 12)))
        starts = np.zeros(len(frames) + 1, np.int64)
        (last - first).cumsum(out=starts[1:])
        content = np.zeros(starts[-1] + MARGIN, np.uint8)
        breaks = [0, *((first[1:] != last[:-1]).nonzero()[0] + 1).tolist(), len(frames)]
        with open(self._path, "rb") as file:
            for start, stop in pairwise(breaks):
                file.seek(first[start])
                if file.readinto(content[starts[start] : starts[stop]].data) < starts[stop] - starts[start]:
                    raise OSError("it has changed since it was first read")
        whole = content.view(">i4")[(starts[:-1, None] >> 2) + np.arange(header // 4)].astype(np.int32)
        rows, xyz = np.full(atoms[-1] + 1, -1), np.empty((len(frames), len(atoms), 3), np.float32)
        rows[atoms] = np.arange(len(atoms))
        sound = unpack(content, starts, whole, real := whole.view(np.float32), rows, xyz)
        if sound == TOO_WIDE:
            return None
        if sound < len(frames):
            raise InputError(
                f"{self.name} is damaged at frame {frames[sound]}, counting from 0. Cut it before that frame."
            )
        return Frames(xyz, real[:, _BOX].reshape(-1, 3, 3).copy())

    def _read_by_mdtraj(self, frames: Ints, atoms: Ints) -> Frames:
        from mdtraj.formats import XTCTrajectoryFile

        parts, chosen = [], None if len(atoms) == self.n_atoms else atoms
        with XTCTrajectoryFile(str(self._path)) as file:
            file.offsets = self._bounds[:-1]
            for stretch in np.split(frames, np.flatnonzero(np.diff(frames) != 1) + 1):
                file.seek(int(stretch[0]))
                parts.append(file.read(len(stretch), atom_indices=chosen))
        xyz = parts[0][0] if len(parts) == 1 else np.concatenate([part[0] for part in parts])
        boxes = [np.zeros((len(part[0]), 3, 3), np.float32) if part[3] is None else part[3] for part in parts]
        return Frames(xyz, np.concatenate(boxes))
