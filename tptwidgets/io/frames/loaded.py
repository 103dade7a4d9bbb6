"""Coordinates that MDTraj holds: a user's trajectory, or a file that can only be loaded whole."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.types import Array, Ints
from ..formats.sniffing import scratch_file
from .source import Frames, FrameSource, box_vectors

if TYPE_CHECKING:
    import mdtraj

_OWN_TOPOLOGY = (".lh5", ".gro", ".mol2", ".pdb", ".cif", ".pdbx")
_FRAME_END = {".pdb": rb"^ENDMDL.*\n?", ".lammpstrj": rb"(?=^ITEM: TIMESTEP)"}


def _boxes(trajectory: mdtraj.Trajectory) -> Array:
    """MDTraj's own `unitcell_vectors` goes frame by frame, and takes 0.1 ms for each."""
    if trajectory.unitcell_lengths is None:
        return np.zeros((len(trajectory), 3, 3), np.float32)
    return box_vectors(trajectory.unitcell_lengths, trajectory.unitcell_angles)


class InMemory(FrameSource):
    portable = False

    def __init__(self, trajectory: mdtraj.Trajectory, name: str) -> None:
        super().__init__(name)
        self._xyz, self._boxes = trajectory.xyz, _boxes(trajectory)
        self.n_frames, self.n_atoms = self._xyz.shape[:2]
        # For a file without times, MDTraj numbers the frames with integers.
        if trajectory.time.dtype.kind == "f":
            self.set_times(trajectory.time.astype(float), may_be_numbers=False)
        if self.times is not None and self.n_frames > 1 and np.array_equal(self.times, np.arange(self.n_frames)):
            self.notices.append(
                f"The times of {name} are 0, 1, 2, …, and were taken as ps. If they only number the frames, pass dt=."
            )

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        return Frames(self._xyz[np.ix_(frames, atoms)], self._boxes[frames])


class LoadedFile(FrameSource):
    """Loaded once, and then kept in a scratch file, so that it takes no memory."""

    portable = False

    def __init__(self, path: Path, name: str, topology: mdtraj.Topology) -> None:
        import mdtraj

        super().__init__(name)
        options: dict[str, Any] = {} if path.suffix in _OWN_TOPOLOGY else {"top": topology}
        whole = whole_frames(path, topology.n_atoms)
        loaded = mdtraj.load(str(whole), **options)
        self.n_frames, self.n_atoms = loaded.xyz.shape[:2]
        self._boxes, self._path = _boxes(loaded), scratch_file(".npy", self)
        np.save(self._path, loaded.xyz)
        if whole != path:
            whole.unlink()
            self.ends_early()

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        return Frames(np.array(np.load(self._path, mmap_mode="r")[np.ix_(frames, atoms)]), self._boxes[frames])


def whole_frames(path: Path, n_atoms: int | None = None) -> Path:
    """The file; or, if it is text that stops within a later frame, a scratch copy without that frame."""
    if path.suffix not in (".pdb", ".gro", ".xyz", ".lammpstrj", ".mdcrd", ".crd"):
        return path
    text = path.read_bytes()
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 10) + 1
    if path.suffix in _FRAME_END:
        marks = [match.end() for match in re.finditer(_FRAME_END[path.suffix], text, re.MULTILINE)]
        if path.suffix == ".pdb":
            end = marks[-1] if marks and re.search(rb"^(ATOM|HETATM|MODEL)", text[marks[-1] :], re.MULTILINE) else 0
        else:
            short = len(marks) > 1 and text.count(b"\n", marks[-1]) < text.count(b"\n", marks[-2], marks[-1])
            end = marks[-1] if short else 0
    else:
        title, lines = _layout(path.suffix, text, ends, n_atoms)
        kept = title + (len(ends) - title) // lines * lines
        end = int(ends[kept - 1]) if kept > title and text[ends[kept - 1] :].strip() else 0
        # A last line may be whole and only lack its line end.
        if end and len(ends) - kept == lines - 1 and len(text) - ends[-1] >= ends[kept - 1] - ends[kept - 2] - 1:
            end = 0
    if not end:
        return path
    copy = scratch_file(path.suffix)
    copy.write_bytes(text[:end])
    return copy


def _layout(suffix: str, text: bytes, ends: Ints, n_atoms: int | None) -> tuple[int, int]:
    """The number of lines before the frames, and in each."""
    if suffix == ".gro":
        return 0, int(text[ends[0] : ends[1]]) + 3
    if suffix == ".xyz":
        return 0, int(text[: ends[0]]) + 2
    lines = -(-3 * (n_atoms or 1) // 10)
    boxed = len(ends) > lines + 1 and len(text[ends[lines] : ends[lines + 1]].rstrip()) < min(60, 24 * (n_atoms or 1))
    return 1, lines + boxed
