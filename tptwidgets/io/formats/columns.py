"""From sheets of numbers to trajectories: which column is time, which are features, and where runs begin."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ..._base.labels import listing
from ..._base.types import Array, Floats
from ..._base.units import seconds
from ...errors import InputError
from ..time_steps import common_step, time_step
from .headers import Header
from .text import STATE_NAME, Sheet

_TIME = re.compile(
    r"#?\s*(time|t|times?|frames?|steps?|timestep|index|unnamed: 0|)"
    r"(?:[\s_/]*[(\[]?\s*([fpnuµμm]?s)\s*[)\]]?|\s*[(\[].*)?",
    re.IGNORECASE,
)
_RUN = re.compile(r"(traj(ectory)?|run|replica|walker)([ _]?(id|index))?", re.IGNORECASE)
_DIHEDRAL = re.compile(r"(?<![a-z])(phi|psi|omega|chi[p\d]?|φ|ψ|χ|ω)(?![a-z])", re.IGNORECASE)
_NOT_AN_ANGLE = re.compile(r"cos|sin", re.IGNORECASE)
#: Colvars' prefixes for the energies, forces, velocities, centres and work that it prints beside the variables.
_COLVARS_EXTRA = re.compile(r"(E|Ep|Ek|fa|ft|fs|fr|v|vr|r|x0|W)_")


@dataclass
class Content:
    """What one file holds."""

    features: list[Array] | None = None
    states: list[Array] | None = None
    names: list[str] | None = None
    periods: list[float | None] | None = None
    dt: float | None = None
    unit: str | None = None
    #: `warnings` are also raised as Python warnings.
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _rises_evenly(values: Floats) -> bool:
    steps = np.diff(values)
    typical = np.median(steps) if len(steps) > 1 and np.isfinite(steps).all() else 0
    return bool(typical > 0 and np.mean(np.abs(steps - typical) <= 0.02 * typical) >= 0.75)


class _Plan:
    """The role of each of a sheet's columns."""

    def __init__(self, sheet: Sheet, header: Header, where: str, columns: Any, content: Content) -> None:
        self._sheet, self._where = sheet, where
        self.names = sheet.names or [f"column {at}" for at in range(sheet.width)]
        self.time, self.unit = self._time_column(header, content)
        self.run = next((at for at, name in enumerate(sheet.names or ()) if _RUN.fullmatch(name)), None)
        chosen = self._chosen(columns) if columns is not None else self._unchosen(header, content)
        self._warn_of_bias(content)
        named = [at for at in chosen if STATE_NAME.fullmatch(self.names[at])]
        texts = [at for at in chosen if at in sheet.words]
        self.state = next(iter(named or (texts if len(texts) == 1 else [])), None)
        if unused := [self.names[at] for at in texts if at != self.state]:
            content.warnings.append(f"The text columns {listing(unused)} of {where} were left out.")
        self.features = [at for at in chosen if at != self.state and at not in texts]
        if self.state is None and not self.features:
            raise InputError(f"{where} has no column of features or states. Its columns are {listing(self.names)}.")
        for at in {*self.features, self.state, self.time, self.run} - {None}:
            self._require_finite(at)
        if self.state is None and len(self.features) == 1 and not header.program and self._are_labels(self.features[0]):
            self.state, self.features = self.features[0], []

    def _time_column(self, header: Header, content: Content) -> tuple[int | None, str | None]:
        sheet = self._sheet
        unusable = {*sheet.words, *self._blank()}
        matches = [
            (at, match)
            for at, name in enumerate(sheet.names or ())
            if at not in unusable and (match := _TIME.fullmatch(name))
        ]
        self.counters = [at for at, _ in matches]
        for at, match in sorted(matches, key=lambda found: not found[1][1].lower().startswith("t")):
            unit = match[2].lower() if match[2] else "ps" if header.program == "plumed" else None
            return at, unit if match[1].lower() not in ("frame", "frames", "index", "", "unnamed: 0") else "frames"
        if sheet.width > 1 and 0 not in sheet.words and (header.program == "grace" or _rises_evenly(sheet.column(0))):
            content.notices.append(f"The first column of {self._where} rises evenly, and was taken as time.")
            self.counters = [0]
            return 0, None
        return None, None

    def _chosen(self, columns: Any) -> list[int]:
        chosen = []
        for column in [columns] if isinstance(columns, str | int | np.integer) else columns:
            if isinstance(column, int | np.integer) and -len(self.names) <= column < len(self.names):
                chosen.append(int(column) % len(self.names))
            elif column in self.names:
                chosen.append(self.names.index(str(column)))
            else:
                raise InputError(
                    f"{self._where} has no column {column!r}. Counted from 0, they are {listing(self.names, 30)}."
                )
        if self.time in chosen and self._sheet.names is None:
            self.time = None
        return chosen

    def _bias_columns(self) -> list[str]:
        if self.names[0] == "step":
            return [name for name in self.names if name.startswith(("E_", "fa_"))]
        return [name for name in self.names if re.search(r"(^|[._])r?bias$", name)]

    def _warn_of_bias(self, content: Content) -> None:
        if biases := self._bias_columns():
            content.warnings.append(
                f"{self._where} has the bias column {listing(biases)}, so the run was biased. A Markov model of it "
                "has the wrong kinetics and populations."
            )

    def _unchosen(self, header: Header, content: Content) -> list[int]:
        biases = self._bias_columns()
        actions = tuple(name.rpartition(".")[0] + "." for name in biases if "." in name)

        def is_extra(name: str) -> bool:
            by_colvars = self.names[0] == "step" and _COLVARS_EXTRA.match(name)
            return (
                name in biases
                or name.startswith(actions)
                or bool(by_colvars)
                or (name == "error" and header.has_errors)
            )

        if extras := [name for name in self.names if is_extra(name)]:
            content.notices.append(f"{listing(extras)} of {self._where} don't describe the system, and were left out.")
        skipped = {*self.counters, self.run, *self._blank()}
        return [at for at, name in enumerate(self.names) if at not in skipped and not is_extra(name)]

    def _blank(self) -> set[int]:
        """Columns with no name and no values, such as a spreadsheet's margin."""
        sheet = self._sheet
        suspects = {
            at for (_, at), cell in sheet.unreadable.items() if not cell and not (sheet.names and sheet.names[at])
        }
        return {at for at in suspects if np.isnan(sheet.column(at)).all()}

    def _require_finite(self, at: Any) -> None:
        sheet = self._sheet
        if not (finite := np.isfinite(values := sheet.column(at))).all():
            line = sheet.line(int(finite.argmin()))
            cell = sheet.unreadable.get((line, at))
            found = str(values[~finite][0]).replace("nan", "NaN") if cell is None else repr(cell) if cell else "nothing"
            raise InputError(
                f"Line {line} of {self._where} has {found} in column {self.names[at]!r}, where a number is needed. "
                "Mend that line, or leave the column out with columns=."
            )

    def _are_labels(self, at: int) -> bool:
        values = self._sheet.column(at)
        return bool(values.min() >= -1 and values.max() < 2**53 and (values == np.trunc(values)).all())

    def labels(self) -> Array:
        assert self.state is not None
        if self.state in self._sheet.words:
            return self._sheet.text(self.state)
        values = self._sheet.column(self.state)
        if not self._are_labels(self.state):
            row = int(((values < -1) | (values >= 2**53) | (values != np.trunc(values))).argmax())
            raise InputError(
                f"Line {self._sheet.line(row)} of {self._where} has the state {values[row]:g}. "
                "Labels are whole numbers from -1."
            )
        return values if values.dtype.kind == "i" else values.astype(np.int64)


def _runs(sheet: Sheet, plan: _Plan, where: str, even: bool, content: Content) -> tuple[list[Any], list[float | None]]:
    """The rows of each trajectory, and its time step."""
    n = len(sheet)
    breaks, repeated = np.zeros(n - 1, dtype=bool), np.zeros(n - 1, dtype=bool)
    if plan.run is not None:
        breaks |= np.diff(sheet.column(plan.run)) != 0
    times = None if plan.time is None else sheet.column(plan.time).astype(float)
    if times is not None and ((steps := np.diff(times)) > 0).any():
        typical = np.median(steps[steps > 0])
        jumps = (steps < 0) | ((steps > 1.5 * typical) & (not even))
        repeated = (steps == 0) & ~breaks & (not even)
        if not even and (jumps & (steps > 0)).sum() + repeated.sum() > max(0.2 * n, 1):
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
    if times is None or even:
        return runs, []
    jitter = [float(np.ptp(np.diff(times[run]))) if len(times[run]) > 1 else 0 for run in runs]
    return runs, [
        time_step(times[run], where, min(noise, 0.2 * np.ptp(times[run]) / len(times[run])))
        for run, noise in zip(runs, jitter, strict=True)
    ]


def _period(name: str, values: list[Array], header: Header) -> float | None:
    if (declared := header.period(name)) or header.program == "plumed":
        return declared
    if not _DIHEDRAL.search(name) or _NOT_AN_ANGLE.search(name):
        return None
    largest = max(float(np.abs(run).max()) for run in values)
    return 2 * math.pi if largest <= 6.2832 and "deg" not in name else 360.0 if largest <= 360 else None


def content_of(sheets: list[Sheet], header: Header, where: str, columns: Any, even: bool) -> Content:
    """With `even`, the user has given the time step, and only a jump back in time starts a new trajectory."""
    content, steps = Content(), []
    plans = [_Plan(sheet, header, where, columns, content) for sheet in sheets]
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
        steps += found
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
    content.dt = common_step(steps, [where] * len(steps))
    content.unit = None if content.dt is None else "steps" if unit == "frames" else unit
    if content.dt is not None and not seconds(unit or "") and plans[0].time is not None and unit != "frames":
        content.notices.append(f"{where} doesn't say what unit its time is in. Pass unit=, or dt= and unit=.")
    content.notices, content.warnings = list(dict.fromkeys(content.notices)), list(dict.fromkeys(content.warnings))
    return content
