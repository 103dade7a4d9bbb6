"""Distances between frames: on features, or as RMSD after superposition."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .._base.parallel import each, n_threads
from .._base.types import Array, Floats, Ints
from ..data.streams import chunks_of, chunks_together
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..errors import InputError

#: From this many points times centres times features, threads are worth starting.
_SHARED_OUT = 100_000_000


class Metric(ABC):
    """Frames come as arrays with a row for each. `prepare` turns them into the form that distances are taken on."""

    name: str
    unit: str = ""

    @abstractmethod
    def runs(self, data: Trajectories) -> list[Any]:
        """Each trajectory, as something that can be sent to another process."""

    @abstractmethod
    def chunks(self, run: Any, stride: int = 1) -> Iterator[Array]: ...

    @abstractmethod
    def prepare(self, frames: Array) -> Any: ...

    @abstractmethod
    def subset(self, points: Any, rows: Ints) -> Any: ...

    @abstractmethod
    def distances(self, points: Any, row: int) -> Floats:
        """From all the points to one of them."""

    @abstractmethod
    def nearest(self, points: Any, centres: Any) -> tuple[Ints, Floats]: ...

    def assign(self, centres: Array, runs: list[Any], advance: Callable[[int], Any]) -> tuple[Ints, Floats]:
        """The nearest centre of each frame and the distance to it, for one of the `batches` of runs."""
        prepared = self.prepare(centres)
        codes: list[Ints] = [np.empty(0, np.int32)]
        gaps: list[Floats] = [np.empty(0, np.float32)]
        for chunk in chunks_together(runs, self.chunks):
            found, distances = self.nearest(self.prepare(chunk), prepared)
            codes.append(found)
            gaps.append(distances.astype(np.float32, copy=False))
            advance(len(chunk))
        return np.concatenate(codes), np.concatenate(gaps)


class FeatureMetric(Metric):
    """Euclidean, going the short way round in periodic features."""

    def __init__(self, periods: Floats) -> None:
        self.name = "periodic" if periods.any() else "euclidean"
        self.periods = periods
        self._spans = np.where(periods > 0, periods, np.inf)

    def runs(self, data: Trajectories) -> list[Any]:
        features = data.feature_runs("This metric")
        if features[0].shape[1] != len(self.periods):
            raise InputError(f"The centres have {len(self.periods)} features and this data {features[0].shape[1]}.")
        return features

    def chunks(self, run: Any, stride: int = 1) -> Iterator[Array]:
        return chunks_of(run, range(0, len(run), stride))

    def prepare(self, frames: Array) -> Any:
        points = np.array(frames.T, dtype=float, order="C")
        for feature in np.flatnonzero(self.periods):
            points[feature] -= self.periods[feature] * np.floor(points[feature] / self.periods[feature])
        return points

    def subset(self, points: Any, rows: Ints) -> Any:
        return points.take(rows, axis=1)

    def distances(self, points: Any, row: int) -> Floats:
        from . import distance_kernels

        result = np.empty(points.shape[1])
        distance_kernels.squared_distances(points, points[:, row].copy(), self._spans, 0, result)
        return np.sqrt(result, out=result)

    def nearest(self, points: Any, centres: Any) -> tuple[Ints, Floats]:
        if (n := points.shape[1]) * centres.size < _SHARED_OUT or n_threads() == 1:
            return self._nearest(centres, points)
        parts = np.array_split(points, min(n_threads(), n), axis=1)
        codes, distances = zip(
            *each(partial(self._nearest, centres), parts, None, "Assigning", None, True), strict=True
        )
        return np.concatenate(codes), np.concatenate(distances)

    def _nearest(self, centres: Floats, points: Floats, _advance: object = None) -> tuple[Ints, Floats]:
        from . import distance_kernels

        if self.periods.any() or points.shape[1] < 2000 or centres.size < 100:
            codes, squares = distance_kernels.nearest(np.ascontiguousarray(points), centres.T.copy(), self._spans)
        else:
            from .screening import screened

            codes, unsure = screened(points, centres)
            codes[unsure] = distance_kernels.nearest(self.subset(points, unsure), centres.T.copy(), self._spans)[0]
            squares = np.zeros(len(codes))
            for values, middles in zip(points, centres, strict=True):
                squares += (values - middles[codes]) ** 2
        return codes, np.sqrt(squares)


class RmsdMetric(Metric):
    name, unit = "rmsd", "nm"

    def __init__(self, atoms: Any, n_atoms: int | None = None) -> None:
        """`atoms` is applied to each system's own topology, so two systems can share centres."""
        self.atoms, self._n_atoms = atoms, n_atoms

    def _selected(self, structures: Structures) -> Ints:
        topology = structures.topology
        try:
            if self.atoms is None or isinstance(self.atoms, str):
                atoms = structures.composition.backbone() if self.atoms is None else topology.select(self.atoms)
            else:
                atoms = np.arange(topology.n_atoms)[np.asarray(self.atoms)]
        except (ValueError, IndexError, TypeError) as error:
            raise InputError(f"Can't select atoms={self.atoms!r}. Give an MDTraj selection or atom indices.") from error
        if self.atoms is None and self._n_atoms not in (None, len(atoms)):
            atoms = min(atoms, _atoms_of_version_1(topology), key=lambda own: len(own) != self._n_atoms)
        if len(atoms) < 3:
            raise InputError(f"atoms={self.atoms!r} selects {len(atoms)} atoms, and RMSD needs at least 3.")
        if self._n_atoms not in (None, len(atoms)):
            raise InputError(
                f"The centres have {self._n_atoms} atoms, and the same selection gives {len(atoms)} here. "
                "Cluster with atoms= that both systems have."
            )
        self._n_atoms = len(atoms)
        return atoms

    def runs(self, data: Trajectories) -> list[Any]:
        if data.structures is None:
            raise InputError("RMSD needs structures, but this data has none. Read trajectory files with tw.read.")
        atoms = self._selected(data.structures)
        return [(data.structures.only(run), atoms, length) for run, length in enumerate(data.lengths.tolist())]

    def chunks(self, run: Any, stride: int = 1) -> Iterator[Array]:
        structures, atoms, length = run
        return (chunk.xyz for chunk in structures.chunks(0, atoms, indices=range(0, length, stride)))

    def prepare(self, frames: Array) -> Any:
        import mdtraj

        return mdtraj.Trajectory(np.array(frames, dtype=np.float32), None).center_coordinates()

    def subset(self, points: Any, rows: Ints) -> Any:
        # mdtraj.rmsd reads only these two, and a real Trajectory takes longer to make than a small call to it.
        return _Centred(points.xyz.take(rows, axis=0), points._rmsd_traces.take(rows))  # noqa: SLF001

    def distances(self, points: Any, row: int) -> Floats:
        return self._between(points, points, row)

    @staticmethod
    def _between(points: Any, reference: Any, row: int) -> Floats:
        import mdtraj

        return mdtraj.rmsd(points, reference, row, precentered=True, parallel=len(points.xyz) > 2000)

    def nearest(self, points: Any, centres: Any) -> tuple[Ints, Floats]:
        codes, least = np.zeros(len(points.xyz), np.int32), np.full(len(points.xyz), np.inf, np.float32)
        for centre in range(len(centres.xyz)):
            take_closer(codes, least, self._between(points, centres, centre), centre)
        return codes, least


def _atoms_of_version_1(topology: Any) -> Ints:
    """The default atoms of centres that were saved in version 1 files."""
    solute = [atom for atom in topology.atoms if not atom.residue.is_water] or list(topology.atoms)
    backbone = [atom for atom in solute if atom.residue.is_protein and atom.name in ("N", "CA", "C", "O", "CH3")]
    heavy = [atom for atom in solute if atom.element is None or atom.element.symbol != "H"]
    return np.array([atom.index for atom in (backbone if len(backbone) >= 3 else heavy or solute)])


class _Centred:
    def __init__(self, xyz: Array, traces: Array) -> None:
        self.xyz, self._rmsd_traces = xyz, traces
        self.n_frames, self.n_atoms = xyz.shape[:2]

    def __len__(self) -> int:
        return len(self.xyz)


def take_closer(codes: Ints, least: Floats, distances: Floats, centre: int) -> None:
    closer = np.flatnonzero(distances < least)
    codes[closer], least[closer] = centre, distances[closer]
