"""Choosing the reader for a file of coordinates or a topology."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ..formats.sniffing import is_hdf5, kind_of, plain_file
from .dcd import DcdFile, has_plain_frames
from .hdf5 import Hdf5File
from .loaded import InMemory, LoadedFile, whole_frames
from .netcdf import NetcdfFile
from .source import FrameSource, NoFrames, reading
from .trr import TrrFile
from .xtc import XtcFile

if TYPE_CHECKING:
    import mdtraj

#: Formats that hold coordinates alone.
WITHOUT_TOPOLOGY = {".xtc", ".trr", ".dcd", ".nc", ".ncdf", ".netcdf", ".ncrst", ".xyz", ".mdcrd", ".crd", ".lammpstrj"}


def open_frames(given: Any, topology: mdtraj.Topology, name: str) -> FrameSource:
    """`given` is a path or an MDTraj trajectory."""
    with reading(given if isinstance(given, Path) else name):
        source = _file(given, topology, name) if isinstance(given, Path) else InMemory(given, name)
    if source.n_atoms != topology.n_atoms:
        advice = (
            "If the solvent was stripped from the trajectory, pass a top= that is stripped too."
            if source.n_atoms < topology.n_atoms
            else "Pass a top= with all the atoms that were written."
        )
        raise InputError(f"{name} has {source.n_atoms:,} atoms, and the topology {topology.n_atoms:,} atoms. {advice}")
    return source


def _file(path: Path, topology: mdtraj.Topology, name: str) -> FrameSource:
    if not path.stat().st_size:
        raise NoFrames(f"{name} is empty.")
    local = plain_file(path, kind := kind_of(path))
    if kind == ".xtc":
        return XtcFile(local, name)
    if kind == ".trr":
        return TrrFile(local, name)
    if kind == ".dcd" and has_plain_frames(local):
        return DcdFile(local, name)
    if kind in (".h5", ".nc"):
        return Hdf5File(local, name) if is_hdf5(local) else NetcdfFile(local, name)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unlikely unit cell")
        return LoadedFile(local, name, topology)


def load_topology(path: Path) -> mdtraj.Topology:
    import mdtraj

    kind = kind_of(path)
    if kind in WITHOUT_TOPOLOGY:
        raise InputError(f"{path.name} has no topology of its own. Pass top=, such as a .pdb or .gro file.")
    if path.suffix.lower() == ".tpr":
        raise InputError(
            f"{path.name} can't be read here. Run `gmx editconf -f {path.name} -o top.gro`, and pass that."
        )
    with reading(path), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unlikely unit cell")
        return mdtraj.load_topology(str(whole_frames(plain_file(path))))
