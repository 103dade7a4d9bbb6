"""Molecular trajectories as data, with their backbone dihedrals as features."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.parallel import each
from .._base.types import Floats, Ints
from ..io.formats.sniffing import kind_of
from ..io.time_steps import chosen_time, common_step, time_step
from .structures import Structures

if TYPE_CHECKING:
    import mdtraj

#: Formats in which MDTraj finds the time of each frame. In others it only numbers them.
_TIMED = {".xtc", ".trr", ".nc", ".ncdf", ".netcdf", ".h5"}


def dihedral_atoms(topology: mdtraj.Topology) -> tuple[list[str], Ints]:
    """Names such as "φ2", and the four atoms of each. Residues with a dihedral count from 1."""
    from mdtraj.geometry import indices_phi, indices_psi

    found = [
        (topology.atom(atoms[alpha]).residue.index, angle, atoms)
        for angle, indices, alpha in (("φ", indices_phi, 2), ("ψ", indices_psi, 1))
        for atoms in indices(topology).tolist()
    ]
    numbers = {residue: number for number, residue in enumerate(sorted({item[0] for item in found}), start=1)}
    found.sort()
    return [f"{angle}{numbers[residue]}" for residue, angle, _ in found], np.array(
        [item[2] for item in found], dtype=int
    )


def _measure(atoms: Ints, run: Structures, advance: Callable[[int], Any]) -> tuple[Floats, Floats]:
    """One trajectory's dihedrals in degrees, and its times in ps."""
    import mdtraj

    angles, times = [np.empty((0, len(atoms)), dtype=np.float32)], [np.empty(0)]
    for chunk in run.chunks(0):
        boxed = chunk.unitcell_lengths is not None and bool((chunk.unitcell_lengths > 0.5).all())
        found = mdtraj.compute_dihedrals(chunk, atoms, periodic=boxed) if len(atoms) else np.empty((len(chunk), 0))
        angles.append(np.degrees(found))
        times.append(chunk.time)
        advance(len(chunk))
    return np.concatenate(angles), np.concatenate(times)


def molecular_content(
    structures: Structures, dt: float | None, unit: str | None, executor: Executor | None = None
) -> dict[str, Any]:
    """The arguments of `Trajectories` for these structures."""
    names, atoms = dihedral_atoms(structures.topology)
    runs = [structures.only(run) for run in range(len(structures))]
    measured = list(each(partial(_measure, atoms), runs, None, "Reading", executor))
    titles = [getattr(run, "name", f"trajectory {at}") for at, run in enumerate(structures.runs)]
    steps = [
        time_step(times, title, float(np.spacing(np.float32(np.abs(times).max(initial=0)))))
        for (_, times), title, run in zip(measured, titles, structures.runs, strict=True)
        if dt is None and (not isinstance(run, Path) or kind_of(run) in _TIMED)
    ]
    content = chosen_time(common_step(steps, titles) if len(steps) == len(titles) else None, "ps", dt, unit)
    if names:
        content |= {"features": [angles for angles, _ in measured], "names": names, "period": 360}
    return content | {"structures": structures.with_stride(1)}
