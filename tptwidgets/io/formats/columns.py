"""From sheets of numbers to trajectories: where runs begin, their time step, and the features' periods."""

from __future__ import annotations

import math
import re
from itertools import pairwise
from typing import Any

import numpy as np

from ..._base.labels import listing
from ..._base.limits import MAX_COLUMNS, require_at_most
from ..._base.types import Array
from ..._base.units import seconds
from ...errors import InputError
from ..time_steps import Clock, common_step, printed_precision
from .column_roles import Roles
from .content import Content
from .headers import Header
from .sheet import Sheet

_DIHEDRAL = re.compile(r"(?<![a-z])(phi|psi|omega|chi[pn\d]?|φ|ψ|χ|ω)(?![a-z])", re.IGNORECASE)
_NOT_AN_ANGLE = re.compile(r"cos|sin", re.IGNORECASE)
_OTHER_UNIT = re.compile(r" [(\[]([mk]?V|nm|Å|K|%|kJ/mol|kcal/mol)[)\]]$")
#: cpptraj's names for dihedrals, with their residue, and its default ones. It writes degrees.
_CPPTRAJ_DIHEDRAL = re.compile(
    r"(.*\[)?(phi|psi|omega|chi[pn1-5]|alpha|beta|gamma|delta|epsilon|zeta|nu[0-4]|h1p|c2p)\]?:\d+|(Dih|Pucker)_\d+"
)
#: How unevenly a table's times may step, as a share of the usual step.
_JITTER = 0.4


def _runs(sheet: Sheet, plan: Roles, where: str, even: bool, content: Content) -> tuple[list[Any], list[Clock]]:
    """The rows of each trajectory, and their times."""
    n = len(sheet)
    breaks, repeated = np.zeros(n - 1, dtype=bool), np.zeros(n - 1, dtype=bool)
    for column in plan.runs:
        breaks |= np.diff(sheet.column(column)) != 0
    clock = None
    if plan.time is not None:
        times = sheet.column(plan.time).astype(float)
        clock = Clock(times, printed_precision(times))
    if clock is not None and clock.usual:
        gaps = clock.gaps & (not even)
        jumps, repeated = (clock.steps < 0) | gaps, clock.repeats & ~breaks & (not even)
        if (gaps & ~breaks).sum() + repeated.sum() > max(0.2 * n, 1):
            line = sheet.line(int((jumps | repeated).argmax()) + 1)
            raise InputError(
                f"The times in {where} are not evenly spaced, from line {line}. "
                "Pass dt= to treat the rows as evenly spaced."
            )
        if (new := np.flatnonzero(jumps & ~breaks)).size:
            content.notices.append(
                f"Time jumps in {where}, so a new trajectory starts at line "
                f"{listing([sheet.line(row + 1) for row in new.tolist()])}."
            )
        if repeated.any():
            content.notices.append(
                f"{repeated.sum()} rows of {where} repeat the time before, as at a restart, and were left out."
            )
        breaks |= jumps
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), n]
    keep = np.concatenate([[True], ~repeated])
    runs = [slice(a, b) if keep[a:b].all() else a + np.flatnonzero(keep[a:b]) for a, b in pairwise(edges)]
    return runs, [] if clock is None else [clock[run] for run in runs]


def _period(name: str, values: list[Array], header: Header) -> float | None:
    if (declared := header.period(name)) or header.program == "plumed":
        return declared
    if _CPPTRAJ_DIHEDRAL.fullmatch(name):
        return 360.0
    if not _DIHEDRAL.search(name) or _NOT_AN_ANGLE.search(name) or _OTHER_UNIT.search(name):
        return None
    largest = max(float(np.abs(run).max()) for run in values)
    return 2 * math.pi if largest <= 6.2832 and "deg" not in name else 360.0 if largest <= 360 else None


def content_of(sheets: list[Sheet], header: Header, where: str, columns: Any, even: bool) -> Content:
    """With `even`, the user has given the time step, and only a jump back in time starts a new trajectory."""
    content, clocks = Content(), []
    require_at_most(
        max(sheet.width for sheet in sheets), MAX_COLUMNS, f"The number of columns of {where}", "Use fewer."
    )
    plans = [Roles(sheet, header, where, columns, content) for sheet in sheets]
    own_names = [[plan.names[at] for at in plan.features] for plan in plans]
    common = set(own_names[0]).intersection(*own_names[1:])
    shared = [name for name in own_names[0] if name in common]
    if lost := sorted({plan.names[at] for plan in plans for at in plan.features} - set(shared)):
        content.warnings.append(
            f"The columns of {where} change. {listing(lost)} are not in all its parts, and were left out."
        )
    has_states = all(plan.state is not None for plan in plans)
    if not shared and not has_states:
        raise InputError(f"The parts of {where} have no column in common. Split the file where its columns change.")
    features, states = [], []
    for sheet, plan in zip(sheets, plans, strict=True):
        runs, found = _runs(sheet, plan, where, even, content)
        clocks += found
        if shared:
            values = sheet.columns(
                plan.features if not lost and len(plans) == 1 else [plan.names.index(name) for name in shared]
            )
            features += [values[run].astype(float, copy=False) for run in runs]
        if has_states:
            labels = plan.labels()
            states += [labels[run] for run in runs]
    content.features, content.states = features or None, states or None
    if shared and sheets[0].names is not None:
        content.names = shared
        content.periods = [_period(name, [run[:, at] for run in features], header) for at, name in enumerate(shared)]
    unit = plans[0].unit
    content.step = (
        None if even else common_step([clock.step(where, _JITTER) for clock in clocks], [where] * len(clocks))
    )
    if len(clocks) == 1 and unit != "frames" and not plans[0].runs:
        content.clock = clocks[0]
    content.unit = None if content.step is None else "steps" if unit == "frames" else unit
    if content.step is not None and not seconds(unit or "") and plans[0].time is not None and unit != "frames":
        content.notices.append(f"{where} doesn't say what unit its time is in. Pass unit=, or dt= and unit=.")
    content.notices, content.warnings = list(dict.fromkeys(content.notices)), list(dict.fromkeys(content.warnings))
    return content
