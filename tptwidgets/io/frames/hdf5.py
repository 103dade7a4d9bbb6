"""MDTraj's HDF5 files, and Amber's NetCDF when it is stored as HDF5."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._base.types import Ints
from ..formats.binary import h5py_for
from .source import Frames, FrameSource, box_vectors


class Hdf5File(FrameSource):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(name)
        self._path = path
        with h5py_for(path).File(path, "r") as file:
            self.n_frames, self.n_atoms, _ = file["coordinates"].shape
            self._scale = 0.1 if "angstrom" in str(file["coordinates"].attrs.get("units")).lower() else 1.0
            if "time" in file and len(file["time"]) == self.n_frames:
                self.set_times(file["time"][()].astype(float))

    def read(self, frames: Ints, atoms: Ints) -> Frames:
        rising, order = np.unique(frames, return_inverse=True)
        rows = slice(rising[0], rising[-1] + 1) if rising[-1] - rising[0] < len(rising) else rising
        with h5py_for(self._path).File(self._path, "r") as file:
            xyz = file["coordinates"][rows, : atoms[-1] + 1][np.ix_(order, atoms)].astype(np.float32) * self._scale
            if "cell_lengths" not in file:
                return Frames(xyz, np.zeros((len(frames), 3, 3), np.float32))
            return Frames(xyz, box_vectors(file["cell_lengths"][rows] * self._scale, file["cell_angles"][rows])[order])
