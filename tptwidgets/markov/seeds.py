"""Where to start new simulations."""

from __future__ import annotations

import tempfile
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._base import checks
from .._base.files import PathLike, replacing
from .._base.results import Result, Summary, counted
from .._base.types import Array, Floats, Ints, Sparse
from ..data.movies import write_structures
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..io.tables import Table, Tabular
from ..states.microstates import Microstates
from .model import Model

if TYPE_CHECKING:
    import mdtraj


class Seeds(Result, Tabular):
    """Frames to start new runs from, most useful first. Made by `MSM.seeds`.

    Attributes
    ----------
    states, frames
        The microstate of each, and its (trajectory, frame), counted from 0.
    """

    def __init__(self, data: Trajectories, states: Array, frames: list[tuple[int, int]], visits: Array) -> None:
        self._data, self._visits = data, visits
        self.states, self.frames = states, tuple(frames)

    def structures(self) -> mdtraj.Trajectory:
        """Their structures, with all atoms and the periodic box.

        Returns
        -------
        mdtraj.Trajectory
        """
        if self._data.structures is None:
            raise InputError("The data has no structures. Use .frames to find them in your own files.")
        return self._data.structures.load(self.frames)

    def save_structures(self, path: PathLike) -> None:
        """Write `structures()`.

        Parameters
        ----------
        path
            A .pdb, .xtc, .dcd or .gro file gets them all. A .zip file gets a PDB file for each, and `table()` as CSV.
        """
        found = self.structures()
        if Path(path).suffix.lower() != ".zip":
            write_structures(found, path)
            return
        with (
            replacing(path) as temporary,
            zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive,
            tempfile.TemporaryDirectory() as folder,
        ):
            archive.writestr("seeds.csv", self.to_csv())
            for at, structure in enumerate(found, start=1):
                write_structures(structure, file := Path(folder, f"seed{at}.pdb"))
                archive.write(file, file.name)

    def table(self) -> Table:
        """A row per seed.

        Returns
        -------
        Table
        """
        columns = zip(self.states.tolist(), self._visits.tolist(), self.frames, strict=True)
        rows = [(at, state, round(visits), *frame) for at, (state, visits, frame) in enumerate(columns, start=1)]
        return Table(("seed", "microstate", "frames in it", "trajectory", "frame"), rows)

    def _summary(self) -> Summary:
        return self.table().summary(counted(len(self.frames), "seed"))


def variance_shares(msm: Model, matrix: Sparse, counts: Sparse) -> Floats:
    """Each row's part in the variance of the slowest eigenvalue (Hinrichs and Pande, J. Chem. Phys. 2007)."""
    slow = msm.metastable_spectrum(2).vectors[:, 1]
    spread = np.maximum(matrix @ slow**2 - (matrix @ slow) ** 2, 0)
    return (msm.stationary_distribution * slow) ** 2 * spread / (counts.sum(axis=1) + 1)


def seeds(micro: Microstates, ranked: Ints, n: int, seed: int) -> Seeds:
    """A frame from each of the first n of the `ranked` microstates that have one."""
    data, n = micro.data, checks.whole(n, "n")
    usable = np.arange(data.n_frames) if data.structures is None else data.frames_with_structures()
    codes, rng = micro.codes[usable], np.random.default_rng(checks.whole(seed, "seed", 0))
    ranked = ranked[np.isin(ranked, codes)][:n]
    frames = np.array([rng.choice(usable[codes == code]) for code in ranked])
    pairs = [(run, frame) for run, frame in np.column_stack(data.locate(frames)).tolist()]
    fewer = [f"Only {len(ranked)} microstates have a frame to start from."] if len(ranked) < n else []
    return Seeds(data, micro.labels[ranked], pairs, micro.visits[ranked]).with_notices(fewer)
