"""XTC files. Their headers are read here, so that a run that was killed keeps its whole frames."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..._base.types import Array, Ints
from ...errors import InputError
from . import xtc_header as word
from .source import DAMAGED, Frames, FrameSource

_MAGIC, _LARGE_MAGIC = 1995, 2023
#: The coordinates of more atoms than this are packed.
_UNPACKED_ATOMS = 9
_BLOCK, _SMALL_FILE = 1 << 15, 1 << 20
_HEADER = np.arange(word.PACKED_WORDS)


class XtcFile(FrameSource):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path, size = path, path.stat().st_size
        bounds, headers = self._found_at_once(size) or self._followed(size)
        sound = self._sound(headers)
        damaged = not sound.all()
        n = int(sound.argmin()) if damaged else len(headers)
        # A frame that was cut, and then written after, seems whole but leads to no header.
        self.n_frames = max(n - int(damaged or bounds[n] > size), 0)
        if damaged:
            self.ends_early(DAMAGED.format(bounds[n]))
        elif bounds[n] != size or not n:
            self.ends_early()
        self._bounds, headers = bounds[: self.n_frames + 1], headers[: self.n_frames]
        times = headers.view(np.float32)[:, word.TIME].astype(float)
        self.set_times(times, may_be_numbers=bool((headers[:, word.STEP] == times).all()))

    def _found_at_once(self, size: int) -> tuple[Ints, Ints] | None:
        """As `_followed`, but far quicker for a small file. None unless it is whole and plain."""
        if size % 4 or not 4 * word.PACKED_WORDS < size < _SMALL_FILE:
            return None
        words = np.frombuffer(self._path.read_bytes(), ">i4").astype(np.int32)
        starts = (words[: -word.PACKED_WORDS] == _MAGIC).nonzero()[0]
        self.n_atoms = int(words[word.N_ATOMS])
        starts = starts[words[starts + word.N_ATOMS] == self.n_atoms]
        headers, bounds = words.take(starts[:, None] + _HEADER), np.zeros(len(starts) + 1, np.int64)
        bounds[1:] = starts + word.PACKED_WORDS + (headers[:, word.SIZE] + 3) // 4
        whole = self.n_atoms > _UNPACKED_ATOMS and bounds[-1] == len(words) and (bounds[:-1] == starts).all()
        return (4 * bounds, headers) if whole else None

    def _followed(self, size: int) -> tuple[Ints, Ints]:
        """Where the frames start, and the last one ends; and their headers, each of which leads to the next."""
        bounds, found, at, start = [0], [], 0, 0
        with self._path.open("rb", buffering=0) as file:
            block = file.read(_BLOCK)
            magic, self.n_atoms = struct.unpack_from(">2i", block.ljust(8, b"\0"))
            if magic == _LARGE_MAGIC:
                raise InputError(f"{self.name} is an XTC file for over 298 million atoms. Write the solute alone.")
            packed = self.n_atoms > _UNPACKED_ATOMS
            length, mark = 4 * (word.PACKED_WORDS if packed else word.PLAIN_WORDS), _MAGIC.to_bytes(4)
            while at + length <= size:
                if at + length > start + len(block):
                    start, block = file.seek(at), file.read(_BLOCK)
                found.append(head := block[at - start : at - start + length])
                at += length + ((int.from_bytes(head[-4:]) + 3) & -4 if packed else 12 * max(self.n_atoms, 0))
                bounds.append(at)
                if not head.startswith(mark):
                    break
        return np.array(bounds), np.frombuffer(b"".join(found), ">i4").astype(np.int32).reshape(-1, length // 4)

    def _sound(self, headers: Ints) -> Array:
        n_atoms, words = self.n_atoms, headers.T.copy()
        sound = (words[word.MARK] == _MAGIC) & (words[word.N_ATOMS] == n_atoms) & (words[word.N_ATOMS_AGAIN] == n_atoms)
        if n_atoms <= _UNPACKED_ATOMS:
            return sound & (n_atoms > 0)
        widths, sizes = words[word.STEP_WIDTH], words[word.SIZE]
        ordered = (words[word.LOW : word.LOW + 3] <= words[word.HIGH : word.HIGH + 3]).all(axis=0)
        fits = (widths >= 9) & (widths <= 72) & (sizes > 0) & (sizes // 15 < n_atoms)
        return sound & fits & ordered & (words[word.PRECISION].view(np.float32) > 0)

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        return unpacked([(self, frames)], atoms) or self._read_by_mdtraj(frames, atoms)

    def spans(self, frames: Ints, last_atom: int) -> tuple[Ints, Ints]:
        """In bytes. No atom takes more than 8 here, so the solvent after the last one that is wanted stays on disk."""
        first = self._bounds[frames]
        return first, np.minimum(self._bounds[frames + 1], first + (4 * word.PACKED_WORDS + 8 * (last_atom + 12)))

    def read_into(self, room: memoryview, first: Ints, last: Ints) -> int:
        """These spans, one after another. It returns how many bytes they took."""
        breaks, filled = [0, *((first[1:] != last[:-1]).nonzero()[0] + 1).tolist(), len(first)], 0
        with open(self._path, "rb") as file:
            for start, stop in pairwise(breaks):
                size = int(last[stop - 1]) - file.seek(int(first[start]))
                if file.readinto(room[filled : (filled := filled + size)]) != size:
                    raise OSError("it has changed since it was first read")
        return filled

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


def unpacked(wanted: Sequence[tuple[FrameSource, Ints]], atoms: Ints) -> Frames | None:
    """Some frames of each source. None unless all are packed XTC, and not in a box of hundreds of nm."""
    files = [(file, own) for file, own in wanted if isinstance(file, XtcFile) and file.n_atoms > _UNPACKED_ATOMS]
    if len(files) < len(wanted):
        return None
    from .xtc_kernels import MARGIN, TOO_WIDE, unpack

    spans = [file.spans(frames, int(atoms[-1])) for file, frames in files]
    starts = np.concatenate([[0], *(last - first for first, last in spans)]).cumsum()
    content = np.zeros(starts[-1] + MARGIN, np.uint8)
    room = content.data
    for (file, _), span in zip(files, spans, strict=True):
        room = room[file.read_into(room, *span) :]
    whole = content.view(">i4").take((starts[:-1, None] >> 2) + _HEADER).astype(np.int32)
    rows, xyz = np.full(atoms[-1] + 1, -1), np.empty((len(whole), len(atoms), 3), np.float32)
    rows[atoms] = np.arange(len(atoms))
    sound = unpack(content, starts, whole, real := whole.view(np.float32), rows, xyz)
    if sound == TOO_WIDE:
        return None
    if sound < len(xyz):
        name, frame = [(file.name, frame) for file, frames in files for frame in frames.tolist()][sound]
        raise InputError(f"{name} is damaged at frame {frame}, counting from 0. Cut it before that frame.")
    return Frames(xyz, real[:, word.BOX].reshape(-1, 3, 3).copy())
