"""Which of a sheet's columns is time, which tell runs apart, and which are states or features."""

from __future__ import annotations

import re
from itertools import takewhile
from typing import Any

import numpy as np

from ..._base.labels import listing
from ..._base.types import Array, Floats
from ...errors import InputError
from .content import Content
from .headers import Header
from .sheet import STATE_NAME, Sheet

_TIME = re.compile(
    r"#?\s*(time|t|times?|frames?|steps?|timestep|index|unnamed: [\d.]+|)"
    r"(?:[\s_/]*[(\[]?\s*([fpnuµμm]?s)\s*[)\]]?|\s*[(\[].*)?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[](.+)[)\]]$")
_RUN = re.compile(r"(traj(ectory)?|run|rep(lica)?|walker|sim(ulation)?|file(name)?)([ _]?(id|index))?", re.IGNORECASE)
#: What Colvars prints beside a variable is named by a prefix to it: centres, velocities, energies and forces.
_OF_A_VARIABLE = re.compile(r"(?:Ep|Ek|fa|ft|fs|fr|v|vr|r|x0)_(.+)")
#: The energy and work of a bias, by Colvars' default names for biases.
_OF_A_BIAS = re.compile(r"[EW]_(harm|meta|abf|linear|hist|abmd|alb|opes|reweight|.*(wall|bias|restr))", re.IGNORECASE)


def _rises_evenly(values: Floats) -> bool:
    steps = np.diff(values)
    typical = np.median(steps) if len(steps) > 1 and np.isfinite(steps).all() else 0
    return bool(typical > 0 and np.mean(np.abs(steps - typical) <= 0.02 * typical) >= 0.75)


def _counts_up(values: Floats) -> bool:
    """Whether it rises as time does, with restarts and repeats."""
    steps = np.diff(values[np.isfinite(values)])
    forward = steps[steps > 0]
    if len(steps) < 2 or (len(forward) and np.mean(steps >= 0) >= 0.95):
        return True
    return 2 * len(forward) >= len(steps) - 1 and _rises_evenly(np.cumsum([0, *forward]))


def has_other_unit(name: str) -> bool:
    """As in "T (K)"."""
    match = _UNIT.search(name)
    return match is not None and not re.search(
        r"sec|step|frame|min|^h|^[fpnuµμm]?s$|a\.?u|tau|τ", match[1].strip().lower()
    )


class Roles:
    def __init__(self, sheet: Sheet, header: Header, where: str, columns: Any, content: Content) -> None:
        self._sheet, self._where = sheet, where
        self.names = sheet.names or [f"column {at}" for at in range(sheet.width)]
        self.runs = self._run_columns()
        self._gather_runs(content)
        self._extras = self._not_the_system(header)
        self.time, self.unit = self._time_column(header, content)
        chosen = self._chosen(columns) if columns is not None else self._unchosen(content)
        self._warn_of_bias(content)
        named = [
            at for at in chosen if STATE_NAME.fullmatch(self.names[at]) and (not header.program or self._are_whole(at))
        ]
        if len(chosen) > 1:
            for at in set(chosen) - set(named):
                sheet.count_truth_as_one(at)
        texts = [at for at in chosen if at in sheet.words]
        self.state: int | None = next(iter(named), None)
        if not named and len(texts) == 1 and (chosen == texts or len(sheet.words[texts[0]]) < max(len(sheet), 20)):
            self.state = texts[0]
            if chosen != texts:
                content.notices.append(f"The text in column {self.names[texts[0]]!r} of {where} was taken as states.")
        if unused := [self.names[at] for at in texts if at != self.state]:
            content.warnings.append(f"The text columns {listing(unused)} of {where} were left out.")
        self.features = [at for at in chosen if at != self.state and at not in texts]
        if self.state is None and not self.features:
            raise InputError(f"{where} has no column of features or states. Its columns are {listing(self.names)}.")
        for used in {*self.features, self.state, self.time, *self.runs} - {None}:
            self._require_finite(used)
        if self.state is None and len(self.features) == 1 and not header.program and self._are_labels(self.features[0]):
            self.state, self.features = self.features[0], []

    def _are_whole(self, at: int) -> bool:
        values = self._sheet.column(at)
        return not (np.abs(values - np.trunc(values)) > 0).any()

    def _run_columns(self) -> list[int]:
        """By name; or the outer levels of a pandas index, which have none."""
        unnamed = len(list(takewhile(lambda name: not name, self.names[:-1])))
        found = [at for at, name in enumerate(self.names) if _RUN.fullmatch(name) or at < unnamed - 1]
        return [at for at in found if at not in self._blank() and self._are_whole(at)]

    def _gather_runs(self, content: Content) -> None:
        """Rows of several walkers may take turns."""
        if self.runs:
            runs = np.unique(self._sheet.columns(self.runs), axis=0, return_inverse=True)[1].ravel()
            if 2 * np.count_nonzero(np.diff(runs)) > len(runs) >= 2 * (runs.max() + 1):
                self._sheet.keep_rows(np.argsort(runs, kind="stable"))
                content.notices.append(f"The rows of {self._where} were sorted by {self.names[self.runs[0]]!r}.")

    def _time_column(self, header: Header, content: Content) -> tuple[int | None, str | None]:
        """A name alone makes a column time only if it is "time". Any other must also count up."""
        sheet, unusable = self._sheet, {*self._sheet.words, *self._blank()}
        found = {
            at: match
            for at, name in enumerate(sheet.names or ())
            if at not in unusable and at not in self.runs and (match := _TIME.fullmatch(name))
        }
        words = {at: match[1].lower() or ("t" if match[0] else "") for at, match in found.items()}
        even = {at for at in found if len(sheet) < 3 or _rises_evenly(sheet.column(at))}
        counting = [at for at in found if words[at] != "t" and _counts_up(sheet.column(at))]
        timed = [at for at in found if words[at].startswith("time")] or [
            at
            for at in found
            if at in even or np.mean(np.diff(sheet.column(at)) > 0) >= 0.75
            if words[at] == "t" and not has_other_unit(self.names[at]) and not (counting and self.names[at] == "T")
        ]
        chosen = (timed or sorted(counting, key=lambda at: not words[at].startswith("step")))[:1]
        self.counters = [*chosen, *(at for at in counting if at in even or words[at][:7] in ("", "unnamed", "frame"))]
        for at, match in ((at, found[at]) for at in chosen):
            unit = match[2].lower() if match[2] else "ps" if header.program == "plumed" else None
            numbers = re.match("frame|index|unnamed", match[1].lower()) or not match[0]
            return at, "frames" if numbers else unit
        rises = _counts_up if header.program == "grace" else _rises_evenly
        if (
            sheet.width > 1
            and 0 not in {*sheet.words, *self.runs}
            and not has_other_unit(self.names[0])
            and rises(sheet.column(0))
        ):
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

    def _not_the_system(self, header: Header) -> dict[str, bool]:
        """The columns that a program prints beside its variables, and for each whether it shows a bias."""
        names = self.names
        biases = [name for name in names if re.search(r"\.(.*_)?r?bias$", name)]
        actions = tuple(name.rpartition(".")[0] + "." for name in biases)
        found = {name: name in biases for name in names if name.startswith(actions)}
        if names[0] == "step" and (header.heading or "").startswith("step"):
            for name in names:
                # Colvars cuts long names short.
                match = _OF_A_VARIABLE.fullmatch(name)
                if match and (match[1] in names or (len(name) > 20 and any(own.startswith(match[1]) for own in names))):
                    found[name] = name.startswith("fa_")
            as_colvars = bool(found) or bool(re.match(r"step {7,}", header.heading or ""))
            of_biases = [name for name in names if _OF_A_BIAS.match(name) or (as_colvars and name[:2] in ("E_", "W_"))]
            found |= {name: name[0] == "E" for name in of_biases}
        return found | ({"error": False} if header.has_errors and "error" in names else {})

    def _warn_of_bias(self, content: Content) -> None:
        biases = [name for name in self.names if self._extras.get(name) or re.search(r"(^|_)r?bias$", name)]
        acting = [name for name in biases if self._sheet.column(self.names.index(name)).any()]
        content.biases += acting
        if acting:
            content.warnings.append(
                f"{self._where} has the bias column {listing(acting)}, so the run was biased. A Markov model of it "
                "has the wrong kinetics and populations."
            )
        elif biases:
            content.warnings.append(
                f"The bias {listing(biases)} in {self._where} is 0 in every frame, as for a wall that was never "
                "touched. So the run is taken as a plain one."
            )

    def _unchosen(self, content: Content) -> list[int]:
        if extras := [name for name in self.names if name in self._extras]:
            does_not, was = ("don't", "were") if len(extras) > 1 else ("doesn't", "was")
            content.notices.append(
                f"{listing(extras)} of {self._where} {does_not} describe the system, and {was} left out."
            )
        skipped = {*self.counters, *self.runs, *self._blank()}
        return [at for at, name in enumerate(self.names) if at not in skipped and name not in self._extras]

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
                "Labels are whole numbers from -1. If it is a feature, rename the column."
            )
        return values if values.dtype.kind == "i" else values.astype(np.int64)
