"""Molecular trajectories as data, with their backbone dihedrals as features."""

from __future__ import annotations

import warnings
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from .._base.labels import listing
from .._base.parallel import progress
from .._base.types import Floats, Ints
from ..errors import DataWarning
from ..io.frames.source import Frames, NoFrames
from ..io.time_steps import chosen_time, common_step
from ..molecules.torsions import backbone_torsions, torsion_angles
from .continuation import join_runs
from .feature import Feature
from .measuring import measured
from .pieces import Piece
from .structures import Structures


def _angles(positions: Ints, frames: Frames) -> Floats:
    return torsion_angles(frames.xyz, positions)


def _few(messages: list[str]) -> list[str]:
    return messages if len(messages) <= 4 else [*messages[:3], f"There are {len(messages) - 3:,} more such notes."]


def _system_notices(structures: Structures) -> list[str]:
    notices = []
    if not structures.chemistry.names_fit:
        notices.append(
            "The topology's atom names don't fit the coordinates: the atoms called C and N don't link the residues. "
            "Its atoms are probably in another order than the trajectory's, and then torsions and pictures are wrong. "
            "Pass a top= that was written with the trajectory."
        )
    if not structures.box_applies:
        notices.append(
            "The frames seem to have been fitted to a reference, so their box is ignored. That is right if molecules "
            "were made whole and centred before the fit; if not, read the unfitted files."
        )
    return notices


def _without_empty_files(structures: Structures) -> tuple[Structures, list[str]]:
    """A job that was killed early leaves a part with no frame."""
    empty: dict[Piece, str] = {}
    for piece in progress([piece for run in structures.runs for piece in run], "Opening", unit="files"):
        try:
            structures.source(piece)
        except NoFrames as error:
            if sum(map(len, structures.runs)) == len(empty) + 1:
                raise
            empty[piece] = f"{error} It was left out."
    if not empty:
        return structures, []
    runs = [[piece.origin for piece in run if piece not in empty] for run in structures.runs]
    return Structures([run for run in runs if run], structures.top), list(empty.values())


def molecular_content(
    structures: Structures, dt: float | None, unit: str | None, executor: Executor | None = None, join: bool = False
) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `Trajectories` for these structures, and its notices."""
    structures, empty = _without_empty_files(structures)
    sources = [structures.source(piece) for run in structures.runs for piece in run]
    structures, stretches, notices = join_runs(structures, join, trust_times=dt is None)
    lost = _few(empty + [message for source in sources for message in source.warnings])
    for message in lost:
        warnings.warn(message, DataWarning, stacklevel=3)
    remarks = [notice for source in sources for notice in source.notices if dt is None or "dt=" not in notice]
    notices = [*lost, *_few(remarks), *notices, *_system_notices(structures)]

    timed = [stretch for stretch, source in zip(stretches, sources, strict=True) if source.times is not None]
    steps = [stretch.clock.step(stretch.name) for stretch in timed if dt is None and stretch.clock]
    step = common_step(steps, [stretch.name for stretch in timed]) if dt is None else None
    if step is not None and len(timed) < len(sources):
        untimed = [source.name for source in sources if source.times is None]
        notices.append(
            f"There are no times in {listing(untimed, 3)}, so time counts in steps. If all frames are "
            f"{step.value:g} ps apart, as in the other files, pass dt={step.value:g}."
        )
        step = None
    content = chosen_time(step, "ps", dt, unit)

    composition = structures.chemistry
    torsions = backbone_torsions(composition)
    atoms = np.array([torsion.atoms for torsion in torsions], dtype=int).reshape(-1, 4)
    # All kept atoms are read, so that a run that blew up is found now.
    kept = np.union1d(composition.kept, atoms)
    angles = measured(structures, kept, partial(_angles, np.searchsorted(kept, atoms)), "Reading", executor, False)
    if torsions:
        names = [Feature(name, "°", 360, atoms, composition.title(residue)) for name, residue, atoms in torsions]
        content |= {"features": angles, "names": names}
    return content | {"structures": structures.with_stride(1)}, notices
