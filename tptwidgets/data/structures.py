"""Molecular structures that stay on disk until one is looked at."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.results import Result, Summary, counted
from .._base.types import Floats, Ints
from ..errors import InputError
from ..io.formats.sniffing import existing, expand, kind_of, plain_file
from ..io.universes import as_mdtraj, is_universe

if TYPE_CHECKING:
    import mdtraj

_SEEKABLE = {".xtc", ".trr", ".dcd", ".nc", ".ncdf", ".netcdf"}
_CHUNK_ATOMS = 2_000_000


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever MDTraj raises about a file into an error that names the file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"Can't read {path}: {error}. Check the file, and that top= is its topology.") from error


def backbone_atoms(topology: mdtraj.Topology) -> Ints:
    """A peptide's backbone with its caps; of anything else, the heavy atoms that aren't water."""
    solute = [atom for atom in topology.atoms if not atom.residue.is_water] or list(topology.atoms)
    backbone = [atom for atom in solute if atom.residue.is_protein and atom.name in ("N", "CA", "C", "O", "CH3")]
    heavy = [atom for atom in solute if atom.element is None or atom.element.symbol != "H"]
    return np.array([atom.index for atom in (backbone if len(backbone) >= 3 else heavy or solute)])


class Structures(Result, internal="check_against chunks of only runs set_up top with_stride"):
    """The structures that go with trajectories: structure ``k`` is frame ``k * stride``.

    Parameters
    ----------
    files_or_mdtraj
        One file, MDTraj trajectory or MDAnalysis universe per trajectory of the data, or a pattern of file names.
        Files are read only when needed.
    top
        A topology file or object, for formats that have none.
    stride
        How many frames of the data there are to each structure.
    """

    def __init__(self, files_or_mdtraj: Any, top: Any = None, stride: int = 1) -> None:
        given = files_or_mdtraj
        listed = list(given) if isinstance(given, list | tuple) else [given]
        listed = [as_mdtraj(run) if is_universe(run) else run for run in listed]
        runs = [found for run in listed for found in ([run] if hasattr(run, "xyz") else expand(run))]
        if not runs:
            raise InputError("There are no structures: the list is empty.")
        self.set_up(runs, top if top is None or hasattr(top, "n_atoms") else existing(top), stride)
        if top is None and self._seekable(0):
            raise InputError(f"{self.runs[0].name} has no topology of its own. Pass top=, such as a .pdb or .gro file.")

    def set_up(self, runs: list[Any], top: Any, stride: int) -> None:
        self.runs, self.top = runs, top
        self.stride = checks.whole(stride, "stride")
        self._offsets: dict[int, Any] = {}
        self._loaded: dict[int, mdtraj.Trajectory] = {}
        self._lock = threading.Lock()

    @classmethod
    def of(cls, given: Any) -> Structures | None:
        return given if given is None or isinstance(given, cls) else cls(given)

    def __len__(self) -> int:
        return len(self.runs)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_lock": None, "_loaded": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=threading.Lock())

    @cached_property
    def topology(self) -> mdtraj.Topology:
        import mdtraj

        source = self.runs[0] if self.top is None else self.top
        if isinstance(source, Path):
            with reading(source):
                return mdtraj.load_topology(str(plain_file(source)))
        return getattr(source, "topology", source)

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        """The number of structures in each trajectory."""
        return tuple(self._length(run) for run in range(len(self)))

    def _seekable(self, run: int) -> bool:
        source = self.runs[run]
        return isinstance(source, Path) and kind_of(source) in _SEEKABLE

    @contextmanager
    def _open(self, run: int) -> Iterator[Any]:
        import mdtraj

        with reading(self.runs[run]), mdtraj.open(str(plain_file(self.runs[run]))) as file:
            # Finding the frames of a compressed file means scanning all of it, so that is done once.
            if run in self._offsets:
                file.offsets = self._offsets[run]
            elif hasattr(type(file), "offsets"):
                self._offsets[run] = file.offsets
            yield file

    def _length(self, run: int) -> int:
        if not self._seekable(run):
            return len(self._whole(run))
        with self._open(run) as file:
            return len(file)

    def _whole(self, run: int) -> mdtraj.Trajectory:
        source = self.runs[run]
        whole: Any = source
        if isinstance(source, Path):
            import mdtraj

            own_topology = kind_of(source) in (".h5", ".lh5", ".gro", ".mol2")
            options = {} if own_topology else {"top": self.topology}
            with self._lock, reading(source):
                whole = self._loaded[run] if run in self._loaded else mdtraj.load(str(plain_file(source)), **options)
                self._loaded = dict([*self._loaded.items(), (run, whole)][-2:])
        if whole.n_atoms != self.topology.n_atoms:
            raise InputError(
                f"Trajectory {run} has {whole.n_atoms} atoms and the topology {self.topology.n_atoms}. "
                "Give structures of one system."
            )
        return whole

    def _frames(self, run: int, indices: Ints) -> list[tuple[Floats, Floats | None]]:
        """The coordinates and box vectors of some structures."""
        if not self._seekable(run):
            whole = self._whole(run)
            boxes = whole.unitcell_vectors
            return [(whole.xyz[index], None if boxes is None else boxes[index]) for index in indices.tolist()]
        frames = []
        with self._open(run) as file:
            for index in indices.tolist():
                file.seek(index)
                frame = file.read_as_traj(self.topology, n_frames=1)
                frames.append((frame.xyz[0], None if frame.unitcell_vectors is None else frame.unitcell_vectors[0]))
        return frames

    def chunks(self, run: int) -> Iterator[mdtraj.Trajectory]:
        """One trajectory in pieces of a few million coordinates."""
        if not self._seekable(run):
            yield self._whole(run)
            return
        with self._open(run) as file:
            size, total = max(_CHUNK_ATOMS // self.topology.n_atoms, 1), len(file)
            for start in range(0, total, size):
                yield file.read_as_traj(self.topology, n_frames=min(size, total - start))

    def only(self, run: int) -> Structures:
        """One trajectory, light enough to send to another process."""
        return self._copy(runs=[self.runs[run]], _offsets={}, _loaded={}, lengths=None, topology=self.topology)

    def with_stride(self, stride: int) -> Structures:
        return self._copy(stride=stride)

    def _copy(self, **changes: Any) -> Structures:
        result = object.__new__(Structures)
        result.__dict__.update(self.__dict__, **changes)
        if changes.get("lengths", ()) is None:
            del result.__dict__["lengths"]
        return result

    def load(self, frames: Sequence[tuple[int, int]] | Ints) -> mdtraj.Trajectory:
        """The structures of (trajectory, frame) pairs, both counted from 0, as an MDTraj trajectory."""
        import mdtraj

        pairs = np.asarray(frames, dtype=np.int64).reshape(-1, 2)
        for run, frame in pairs.tolist():
            if not (0 <= run < len(self) and 0 <= frame // self.stride < self.lengths[run]) or frame % self.stride:
                raise InputError(
                    f"There is no structure for trajectory {run}, frame {frame}. There are {len(self)} trajectories, "
                    f"with structures at multiples of {self.stride} frames."
                )
        xyz = np.empty((len(pairs), self.topology.n_atoms, 3), dtype=np.float32)
        boxes = np.zeros((len(pairs), 3, 3), dtype=np.float32)
        for run in np.unique(pairs[:, 0]).tolist():
            here = np.flatnonzero(pairs[:, 0] == run)
            for at, (coordinates, box) in zip(here, self._frames(run, pairs[here, 1] // self.stride), strict=True):
                xyz[at], boxes[at] = coordinates, 0 if box is None else box
        result = mdtraj.Trajectory(xyz, self.topology)
        if len(pairs) and boxes.any(axis=(1, 2)).all():
            result.unitcell_vectors = boxes
        return result

    def check_against(self, lengths: Ints) -> None:
        """Refuse structures that can't belong to trajectories of these lengths."""
        if len(self) != len(lengths):
            raise InputError(
                f"There are structures for {len(self)} trajectories and data for {len(lengths)}. "
                "Give one file or MDTraj trajectory for each."
            )
        for run, (have, frames) in enumerate(zip(self.lengths, lengths.tolist(), strict=True)):
            expected = -(-frames // self.stride)
            if abs(have - expected) > 1:
                raise InputError(
                    f"Trajectory {run} has {frames:,} frames, so a stride of {self.stride} needs {expected:,} "
                    f"structures, but there are {have:,}. Pass the stride at which they were saved: "
                    "tw.Structures(..., stride=...)."
                )

    def _summary(self) -> Summary:
        names = [run.name if isinstance(run, Path) else "in memory" for run in self.runs[:6]]
        facts = {"from": ", ".join(names) + (", …" if len(self) > 6 else ""), "stride": counted(self.stride, "frame")}
        return Summary(f"Structures: {counted(len(self), 'run')}", facts)
