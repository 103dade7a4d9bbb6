"""Molecular structures that stay on disk until one is looked at."""

from __future__ import annotations

import re
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.results import Result, Summary, counted
from .._base.types import Ints
from ..errors import InputError
from ..io.formats.sniffing import existing, kind_of
from ..io.frames.opening import WITHOUT_TOPOLOGY, load_topology, open_frames
from ..io.frames.source import Frames, FrameSource
from ..molecules.bonding import has_box
from ..molecules.composition import Composition
from ..molecules.imaging import Imaging, box_is_stale
from ..roles.deciding import decide_roles
from ..roles.result import Roles
from ..roles.selections import checked_roles
from .pieces import Piece, Run, read_together, runs_of

if TYPE_CHECKING:
    import mdtraj

_CHUNK_ATOMS = 1_000_000
#: Coordinates in nm beyond this are those of a run that blew up.
_FURTHEST = 1e7
_INTERNAL = (
    "box_applies check_against chemistry chunks composition files frames given_roles kept_topology of only origin "
    "roles runs set_up source spread strung top with_roles with_runs with_stride"
)


class Structures(Result, internal=_INTERNAL):
    """The structures that go with trajectories: structure ``k`` is frame ``k * stride``.

    Molecules come out whole, with partners at their nearest image.

    Parameters
    ----------
    files_or_mdtraj
        One file, MDTraj trajectory or MDAnalysis universe per trajectory of the data, or a pattern of file names.
        A list within the list holds the parts of one trajectory. Files are read only when needed.
    top
        A topology file or object, for formats that have none.
    stride
        How many frames of the data there are to each structure.
    """

    def __init__(self, files_or_mdtraj: Any, top: Any = None, stride: int = 1) -> None:
        runs = runs_of(files_or_mdtraj)
        if not runs:
            raise InputError("There are no structures: the list is empty.")
        self.set_up(runs, top if top is None or hasattr(top, "n_atoms") else existing(top), stride)
        first = runs[0][0].origin
        if top is None and isinstance(first, Path) and kind_of(first) in WITHOUT_TOPOLOGY:
            raise InputError(f"{first.name} has no topology of its own. Pass top=, such as a .pdb or .gro file.")

    def set_up(self, runs: list[Run], top: Any, stride: int) -> None:
        self.runs, self.top = runs, top
        #: By role, the selections that the user has made.
        self.given_roles: dict[str, Any] = {}
        self.stride = checks.whole(stride, "stride")
        self._sources: dict[Any, FrameSource] = {}
        self._imagings: dict[tuple[bytes, bool], Imaging] = {}
        self._lock = threading.RLock()

    @classmethod
    def of(cls, given: Any) -> Structures | None:
        return given if given is None or isinstance(given, cls) else cls(given)

    def __len__(self) -> int:
        return len(self.runs)

    def __getstate__(self) -> dict[str, Any]:
        own = {piece.key for run in self.runs for piece in run}
        sources = {key: source for key, source in self._sources.items() if key in own and source.portable}
        return {**self.__dict__, "_lock": None, "_sources": sources, "_imagings": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=threading.RLock())

    @property
    def files(self) -> list[Path]:
        return [piece.origin for run in self.runs for piece in run if isinstance(piece.origin, Path)]

    @cached_property
    def topology(self) -> mdtraj.Topology:
        """Of all the atoms in the files, solvent included."""
        source = self.runs[0][0].origin if self.top is None else self.top
        return load_topology(source) if isinstance(source, Path) else getattr(source, "topology", source)

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        """The number of structures in each trajectory."""
        return tuple(sum(map(self._length, run)) for run in self.runs)

    def source(self, piece: Piece) -> FrameSource:
        with self._lock:
            if piece.key not in self._sources:
                self._sources[piece.key] = open_frames(piece.origin, self.topology, self._name(piece))
            return self._sources[piece.key]

    def _name(self, piece: Piece) -> str:
        if not isinstance(piece.origin, Path):
            return f"trajectory {next(at for at, run in enumerate(self.runs) if piece in run)}"
        shared = self._name_counts.get(piece.origin.name, 0) > 1
        return f"{piece.origin.parent.name}/{piece.origin.name}" if shared else piece.origin.name

    @cached_property
    def _name_counts(self) -> dict[str, int]:
        return Counter(path.name for path in set(self.files))

    def _length(self, piece: Piece) -> int:
        return self.source(piece).n_frames if piece.kept is None else len(piece.kept)

    def _located(self, run: int, indices: Ints) -> Iterator[tuple[Piece, Ints, Ints]]:
        """Each piece that holds some of a run's structures: which of them, and their frames in it."""
        pieces = self.runs[run]
        starts, order = np.cumsum([0, *map(self._length, pieces)]), np.argsort(indices, kind="stable")
        cuts = np.searchsorted(ordered := indices[order], starts).tolist()
        for piece, start, (first, last) in zip(pieces, starts.tolist(), pairwise(cuts), strict=False):
            if first < last:
                within = ordered[first:last] - start
                yield piece, order[first:last], within if piece.kept is None else piece.kept[within]

    def origin(self, run: int, index: int) -> tuple[str, int]:
        """The file that a run's structure is in, and its number there."""
        piece, _, frames = next(self._located(run, np.array([index])))
        return self.source(piece).name, int(frames[0])

    def _stored(self, run: int, indices: Ints, atoms: Ints, checked: bool = True) -> Frames:
        pieces, rows, frames = zip(*self._located(run, indices), strict=True)
        wanted = list(zip(map(self.source, pieces), frames, strict=True))
        found = read_together(wanted, atoms)
        if checked and not -_FURTHEST < found.xyz.min() <= found.xyz.max() < _FURTHEST:
            wrong = int((~(np.abs(found.xyz) < _FURTHEST)).any(axis=(1, 2)).argmax())
            name, frame = self.origin(run, int(indices[np.concatenate(rows)[wrong]]))
            raise InputError(
                f"{name} has {'NaN' if np.isnan(found.xyz[wrong]).any() else 'huge'} coordinates at frame {frame}, "
                "counting from 0: the run blew up, or the file is damaged. Cut it before that frame."
            )
        if (indices[1:] >= indices[:-1]).all():
            return found
        order = np.argsort(np.concatenate(rows))
        return Frames(found.xyz[order], found.boxes[order])

    def _sample(self, count: int, atoms: Ints) -> Frames:
        """About `count` sound frames as they are stored, from all over the data."""
        runs = np.unique(np.linspace(0, len(self) - 1, min(count, 24)).round().astype(int)).tolist()
        shares = (np.arange(each := -(-count // len(runs))) + np.linspace(0.1, 0.9, len(runs))[:, None]) / each
        found = [
            self._stored(run, np.unique((own * sum(map(self._length, self.runs[run]))).astype(int)), atoms, False)
            for run, own in zip(runs, shares, strict=True)
        ]
        xyz, boxes = (np.concatenate(field) for field in zip(*found, strict=True))
        sound = (np.abs(xyz) < _FURTHEST).all(axis=(1, 2))
        return Frames(xyz[sound], boxes[sound]) if sound.any() else self._stored(0, np.array([0]), atoms)

    @cached_property
    def chemistry(self) -> Composition:
        """All that reading and imaging need. It takes no look at what the molecules do."""
        # Amber numbers residues from 1, and MDTraj from 0 when it reads Amber's files.
        amber = isinstance(self.top, Path) and re.search(r"\.(prmtop|parm7|prm7)(\.gz)?$", self.top.name)
        offset = int(bool(amber) and self.topology.residue(0).resSeq == 0)
        return Composition(self.topology, lambda atoms: self._sample(8, atoms), offset)

    @cached_property
    def roles(self) -> Roles:
        return decide_roles(self, self.given_roles)

    @property
    def composition(self) -> Composition:
        """With each molecule in its role."""
        return self.roles.composition

    def with_roles(self, selections: Mapping[str, Any]) -> Structures:
        """None leaves a role to be decided again."""
        given = checked_roles(self.chemistry, self.given_roles | dict(selections))
        if given == self.given_roles:
            return self
        result = self._copy(given_roles=given)
        for name in ("roles", "kept_topology"):
            result.__dict__.pop(name, None)
        return result

    @cached_property
    def kept_topology(self) -> mdtraj.Topology:
        """Of the composition's kept atoms."""
        kept = self.composition.kept
        return self.topology if len(kept) == self.topology.n_atoms else self.topology.subset(kept.tolist())

    @cached_property
    def box_applies(self) -> bool:
        """False if the frames were rotated, and their boxes were not."""
        composition = self.chemistry
        alone = len(composition.chains) + len(composition.ligands) == 1
        if alone or not has_box(self._sample(1, composition.kept[:1]).boxes).all():
            return True
        count = int(np.clip(20_000_000 // self.topology.n_atoms, 48, 480))
        return not box_is_stale(composition, self._sample(count, composition.kept))

    def _imaging(self, atoms: Ints, with_partners: bool) -> Imaging:
        key = (np.asarray(atoms, dtype=np.int64).tobytes(), with_partners and self.box_applies)
        with self._lock:
            if key not in self._imagings:
                self._imagings[key] = Imaging(self.chemistry, atoms, key[1])
            return self._imagings[key]

    def _chunk_size(self, imaging: Imaging) -> int:
        return int(max(min(_CHUNK_ATOMS // len(imaging.atoms), 20 * _CHUNK_ATOMS // self.topology.n_atoms), 1))

    def chunks(
        self, run: int, atoms: Ints, with_partners: bool = True, indices: range | None = None
    ) -> Iterator[Frames]:
        """Some atoms in the structures of one trajectory, about a million positions at a time."""
        imaging = self._imaging(atoms, with_partners)
        indices = range(self.lengths[run]) if indices is None else indices
        size = self._chunk_size(imaging)
        for start in range(0, len(indices), size):
            own = indices[start : start + size]
            yield imaging(self._stored(run, np.arange(own.start, own.stop, own.step), imaging.atoms))

    def spread(self, most: int, atoms: Ints) -> Frames:
        """Up to `most` structures, one from each of that many equal stretches; fewer if they are costly to read."""
        bounds = np.cumsum([0, *self.lengths])
        count = min(most, bounds[-1], max(40_000_000 // self.topology.n_atoms, 150))
        edges = np.arange(count + 1) * bounds[-1] // count
        chosen = np.random.default_rng(0).integers(edges[:-1], edges[1:])
        runs = np.searchsorted(bounds, chosen, side="right") - 1
        return self.frames(np.column_stack([runs, (chosen - bounds[runs]) * self.stride]), atoms)

    def only(self, run: int) -> Structures:
        """One trajectory, light enough to send to another process."""
        return self.with_runs([self.runs[run]])

    def strung(self, runs: Iterable[Run]) -> Structures:
        """These as one run, so that they are read together."""
        return self.with_runs([tuple(chain(*runs))])

    def with_runs(self, runs: list[Run]) -> Structures:
        """Other pieces of the same files."""
        known = {name: getattr(self, name) for name in ("topology", "chemistry", "box_applies", "_name_counts")}
        for piece in (piece for run in runs for piece in run):
            self.source(piece)
        result = self._copy(runs=runs, **known)
        result.__dict__.pop("lengths", None)
        return result

    def with_stride(self, stride: int) -> Structures:
        return self._copy(stride=stride)

    def _copy(self, **changes: Any) -> Structures:
        result = object.__new__(Structures)
        result.__dict__.update(self.__dict__, **changes)
        return result

    def frames(self, frames: Sequence[tuple[int, int]] | Ints, atoms: Ints) -> Frames:
        """Some atoms at (trajectory, frame) pairs."""
        pairs = np.asarray(frames, dtype=np.int64).reshape(-1, 2)
        for run, frame in pairs.tolist():
            if not (0 <= run < len(self) and 0 <= frame // self.stride < self.lengths[run]) or frame % self.stride:
                raise InputError(
                    f"There is no structure for trajectory {run}, frame {frame}. There are {len(self)} trajectories, "
                    f"with structures at multiples of {self.stride} frames."
                )
        imaging = self._imaging(atoms, True)
        xyz, boxes = np.empty((len(pairs), len(atoms), 3), np.float32), np.empty((len(pairs), 3, 3), np.float32)
        runs, ranks = np.unique(pairs[:, 0], return_inverse=True)
        indices = np.cumsum([0, *(self.lengths[run] for run in runs)])[ranks] + pairs[:, 1] // self.stride
        together, size = self.strung(self.runs[run] for run in runs), self._chunk_size(imaging)
        for start in range(0, len(pairs), size):
            here = slice(start, start + size)
            xyz[here], boxes[here] = imaging(together._stored(0, indices[here], imaging.atoms))  # noqa: SLF001
        return Frames(xyz, boxes)

    def load(self, frames: Sequence[tuple[int, int]] | Ints) -> mdtraj.Trajectory:
        """Read some structures.

        Parameters
        ----------
        frames
            Pairs of (trajectory, frame), both counted from 0.

        Returns
        -------
        mdtraj.Trajectory
            With all the atoms, molecules whole, and the periodic box.
        """
        import mdtraj

        xyz, boxes = self.frames(frames, np.arange(self.topology.n_atoms))
        result = mdtraj.Trajectory(xyz, self.topology)
        if len(xyz) and boxes.any(axis=(1, 2)).all():
            result.unitcell_vectors = boxes
        return result

    def check_against(self, lengths: Ints) -> None:
        """Refuse structures that can't belong to trajectories of these lengths."""
        if len(self) != len(lengths):
            raise InputError(
                f"There are structures for {len(self)} trajectories and data for {len(lengths)}. "
                "Give one file or MDTraj trajectory for each, or a list of its parts."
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
        origins = [piece.origin for run in self.runs[:7] for piece in run]
        names = [origin.name if isinstance(origin, Path) else "in memory" for origin in origins]
        facts = {"from": ", ".join(names[:6]) + ", …" * (len(names) > 6), "stride": counted(self.stride, "frame")}
        return Summary(f"Structures: {counted(len(self), 'run')}", facts)
