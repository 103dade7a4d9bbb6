"""The one place where users' state labels become row numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import StateError
from .results import read_only
from .types import Array, Ints, Label, States


def plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else label


def listing(labels: Sequence[Any] | Array, most: int = 8) -> str:
    shown = ", ".join(repr(plain(label)) for label in labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"


def label_array(labels: Iterable[Any]) -> Array:
    """A 1-D array of the labels, without turning tuples into rows or numbers into text."""
    labels = labels.to_numpy() if hasattr(labels, "to_numpy") else labels
    if isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind in "iuU":
        return labels.copy()
    items = [tuple(map(plain, item)) if isinstance(item, list | tuple | np.ndarray) else plain(item) for item in labels]
    if {type(item) for item in items} in ({int}, {str}):
        return np.array(items)
    return np.fromiter(items, dtype=object, count=len(items))


class Labels:
    """The labels of a model's states in row order, and those that were trimmed from it."""

    def __init__(self, values: Iterable[Any], trimmed: Iterable[Any] = (), frames: Any = None) -> None:
        """`frames.totals(observable, labels)` gives its sum over each state's frames, and their number."""
        self.frames = frames
        self.values = read_only(label_array(values))
        self.trimmed = read_only(label_array(trimmed))

    @classmethod
    def given(cls, states: Iterable[Any] | None, n_states: int) -> Labels:
        if states is None:
            return cls(np.arange(n_states))
        if not isinstance(states, Iterable):
            raise StateError(f"states must list one label for each row, not {states!r}.")
        labels = cls(states)
        if len(labels) != n_states:
            raise StateError(f"There are {len(labels)} labels for {n_states} states. Give one for each row.")
        if len(labels.index) != n_states:
            twice = [label for label, count in Counter(labels.values.tolist()).items() if count > 1]
            raise StateError(f"Each state needs its own label, but these are repeated: {listing(twice)}.")
        return labels

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def index(self) -> dict[Label, int]:
        return {label: row for row, label in enumerate(self.values.tolist())}

    def keeping(self, rows: Ints) -> Labels:
        return Labels(self.values[rows], [*self.trimmed.tolist(), *np.delete(self.values, rows).tolist()], self.frames)

    def listed(self, states: States) -> list[Any]:
        if hasattr(states, "states_among"):
            return list(states.states_among(self).tolist())
        if isinstance(states, np.ndarray):
            return list(states.ravel().tolist())
        if isinstance(states, str) or not isinstance(states, Iterable):
            return [plain(states)]
        if isinstance(states, tuple) and self._row(states) is not None:
            return [states]
        return [plain(label) for label in states]

    def rows(self, states: States, role: str, *, or_none: bool = False) -> Ints:
        """The ascending rows of one label or several. `role` names them in errors."""
        wanted = self.listed(states)
        if not wanted and not or_none:
            raise StateError(f"The {role} is empty. Give at least one state.")
        rows = [self._row(label) for label in wanted]
        if None in rows:
            raise self._missing(wanted[rows.index(None)], role)
        return np.unique(np.array(rows, dtype=np.intp))

    def find(self, labels: Array) -> Ints:
        """The row of each label, or -1."""
        return np.array([self.index.get(label, -1) for label in labels.tolist()], dtype=np.intp)

    def _row(self, label: Any) -> int | None:
        try:
            return None if isinstance(label, bool) else self.index.get(label)
        except TypeError:
            return None

    def _missing(self, label: Any, role: str) -> StateError:
        if isinstance(label, bool):
            return StateError(f"The {role} must be state labels, not a mask. Pass model.states[mask].")
        if label in self.trimmed.tolist():
            return StateError(
                f"State {label!r} in the {role} was trimmed from the model: it is not connected both ways to the rest, "
                "has too few counts, or was removed. Choose from .states, or change the lag or min_counts."
            )
        return StateError(f"State {label!r} in the {role} is unknown. The states are {listing(self.values)}.")

    def ends(self, source: States, sink: States) -> tuple[Ints, Ints]:
        first, last = self.rows(source, "source"), self.rows(sink, "sink")
        refuse_overlap(self.values[np.intersect1d(first, last)])
        return first, last


def refuse_overlap(shared: Sequence[Any] | Array) -> None:
    if len(shared):
        raise StateError(f"Source and sink overlap in {listing(shared)}. A state can be in only one of them.")
