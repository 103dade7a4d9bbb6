"""Where to start new simulations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base import checks
from .._base.results import TABLE_ROWS, Result, Summary, counted
from .._base.types import Array, Floats, Ints, Sparse
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..states.microstates import Microstates
from .model import Model

if TYPE_CHECKING:
    import mdtraj


class Seeds(Result):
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
        """Their structures, with all atoms and the periodic box."""
        if self._data.structures is None:
            raise InputError("The data has no structures. Use .frames to find them in your own files.")
        return self._data.structures.load(self.frames)

    def _summary(self) -> Summary:
        rows = [
            (str(state), f"{visits:,.0f}", str(run), str(frame))
            for state, visits, (run, frame) in zip(self.states[:TABLE_ROWS], self._visits, self.frames, strict=False)
        ]
        header = ("microstate", "frames in it", "trajectory", "frame")
        return Summary(counted(len(self.frames), "seed"), {}, header, rows, len(self.frames))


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
