"""Stretches of a trajectory as structures, and structures as files."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._base.files import PathLike, replacing
from .._base.types import Array, Ints
from .._base.units import seconds
from ..errors import InputError
from ..io.formats.sniffing import scratch_file
from ..molecules.superposition import superposed
from .trajectories import Trajectories

if TYPE_CHECKING:
    import mdtraj


def movie_frames(data: Trajectories, run: int, start: int, stop: int) -> Ints:
    """The frames with structures from the last at or before `start` to the first at or after `stop`."""
    if (structures := data.structures) is None:
        raise InputError("There are no structures. Pass structures= along with the data.")
    last = min(structures.lengths[run] - 1, (int(data.lengths[run]) - 1) // structures.stride)
    first = min(max(start // structures.stride, 0), last)
    return np.arange(first, min(-(-stop // structures.stride), last) + 1) * structures.stride


def movie(data: Trajectories, run: int, frames: Ints, reference: Array | None = None) -> mdtraj.Trajectory:
    """Each structure is fitted onto the next, so that the molecule doesn't tumble; and the last onto the reference."""
    import mdtraj

    assert data.structures is not None
    composition = data.structures.composition
    xyz = data.structures.frames(np.column_stack([np.full(len(frames), run), frames]), composition.kept).xyz
    fitted = np.searchsorted(composition.kept, composition.backbone())
    if reference is not None:
        xyz[-1] = superposed(xyz[-1:], reference[fitted], fitted)[0]
    for at in reversed(range(len(xyz) - 1)):
        xyz[at] = superposed(xyz[at : at + 1], xyz[at + 1, fitted], fitted)[0]
    scale = (seconds(data.unit) or 1e-12) / 1e-12
    return mdtraj.Trajectory(xyz, data.structures.kept_topology, frames * data.dt * scale)


def write_structures(trajectory: mdtraj.Trajectory, path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".pdb", ".xtc", ".dcd", ".gro"):
        raise InputError(f"Can't tell the format of {path}. End the name in .pdb, .xtc, .dcd or .gro.")
    with replacing(path) as temporary:
        # MDTraj writes some formats under ASCII names only.
        trajectory.save(str(plain := scratch_file(temporary.suffix)))
        shutil.copyfile(plain, temporary)
        plain.unlink()
