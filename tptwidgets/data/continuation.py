"""Structures whose files continue one another, as whole runs."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._base.results import counted
from .._base.types import Ints
from ..errors import InputError
from ..io.joining import Stretch, joined
from .pieces import Piece, Shapes, timed_frames
from .structures import Structures

_PROBES = 32


class Joined(NamedTuple):
    structures: Structures
    #: One for each file, as they were given.
    stretches: list[Stretch]
    notices: list[str]


def join_runs(structures: Structures, find: bool, trust_times: bool = True) -> Joined:
    """Without repeated frames. Unless it is to `find` the files that continue one another, the runs stay as given."""
    pieces = [piece for run in structures.runs for piece in run]
    sources = [structures.source(piece) for piece in pieces]
    backbone = structures.chemistry.backbone()
    ligands = np.array([ligand[0] for ligand in structures.chemistry.ligands[:4]], dtype=int)
    probes = np.union1d(backbone[:: -(-len(backbone) // _PROBES)], ligands)
    timed = [timed_frames(piece, source, probes, trust_times) for piece, source in zip(pieces, sources, strict=True)]
    frames = [kept for kept, _ in timed]
    shapes, stretches, notices = Shapes(list(zip(sources, frames, strict=True)), probes), list[Stretch](), []
    for piece, source, (kept, clock) in zip(pieces, sources, timed, strict=True):
        look = partial(shapes, len(stretches)) if len(probes) > 1 else None
        path = piece.origin if isinstance(piece.origin, Path) else None
        stretches.append(Stretch(source.name, path, len(kept), clock, look))
        if piece.kept is None and (repeated := source.n_frames - len(kept)):
            notices.append(f"Left out of {source.name}, as at a restart: {counted(repeated, 'repeated frame')}.")
    chains, found = joined(stretches, None if find else [len(run) for run in structures.runs])

    def cut(at: int, rows: slice) -> Piece:
        kept = frames[at][rows]
        return pieces[at] if len(kept) == sources[at].n_frames else Piece(pieces[at].origin, kept)

    runs = [tuple(cut(at, rows) for at, rows in chain if rows.stop > rows.start) for chain in chains]
    return Joined(structures.with_runs(runs), stretches, notices + found)


def fitted(structures: Structures, lengths: Ints) -> Structures:
    """The structures for trajectories of these lengths, with their files joined if that is what makes them fit."""
    if any(len(run) > 1 for run in structures.runs) and not np.array_equal(structures.lengths, lengths):
        with suppress(InputError):
            (whole := join_runs(structures, False).structures).check_against(lengths)
            return whole
    try:
        structures.check_against(lengths)
    except InputError:
        for find, grouped in ((len(structures) > len(lengths), structures), (False, _grouped(structures, lengths))):
            with suppress(InputError):
                (whole := join_runs(grouped, find).structures).check_against(lengths)
                return whole
        raise
    return structures


def _grouped(structures: Structures, lengths: Ints) -> Structures:
    """Consecutive files as one run, as many as each length takes. Each junction may hold a frame twice."""
    runs, at = [], 0
    for needed in (-(-lengths // structures.stride)).tolist():
        totals = np.cumsum(np.array(structures.lengths[at:], dtype=int))
        count = int(np.searchsorted(totals, needed - 1)) + 1
        if at < len(structures):
            runs.append(tuple(piece for run in structures.runs[at : at + count] for piece in run))
        at += count
    return structures.with_runs(runs) if at == len(structures) else structures
