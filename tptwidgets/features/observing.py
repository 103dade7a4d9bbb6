"""Measuring one number on every structure, and the reference structures that some are measured against."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from .._base.types import Array, Floats, Ints
from ..data.continuation import fitted
from ..data.conversion import as_trajectories
from ..data.fingerprints import fingerprint_of
from ..data.measuring import measured
from ..data.observables import Observable
from ..data.structures import Structures
from ..errors import InputError
from ..io.frames.source import Frames
from ..molecules.matching import matching_atoms
from ..molecules.sites import selected_atoms


class System:
    """Data with structures, on which observables are measured."""

    def __init__(self, data: Any) -> None:
        self.data = as_trajectories(data.data if hasattr(data, "dtrajs") else data)
        if self.data.structures is None:
            raise InputError(
                "Measuring needs structures, but this data has none. Read trajectory files with tw.read, or make a "
                "tw.Observable of your own values."
            )
        self.structures = fitted(self.data.structures, self.data.lengths)
        self.topology, self.composition = self.structures.topology, self.structures.composition

    def select(self, selection: Any, name: str, default: Ints | None = None) -> Ints:
        return default if selection is None and default is not None else selected_atoms(self.topology, selection, name)

    def reference(self, reference: Any, atoms: Ints) -> Floats:
        """The reference's positions of the atoms, with NaN for those that it lacks."""
        if isinstance(reference, tuple) and len(reference) == 2:
            return self.structures.frames([reference], atoms).xyz[0]
        if not hasattr(reference, "__fspath__") and not isinstance(reference, str) and not hasattr(reference, "atoms"):
            if not hasattr(reference, "xyz"):
                raise InputError("reference must be a structure file, an MDTraj trajectory, or (trajectory, frame).")
            reference = reference[0]
        try:
            other = Structures(reference)
        except InputError as error:
            if "no topology of its own" not in str(error):
                raise
            other = Structures(reference, self.topology)
        matched, xyz = matching_atoms(self.topology, atoms, other.topology), np.full((len(atoms), 3), np.nan)
        if (found := matched >= 0).any():
            xyz[found] = other.frames([(0, 0)], matched[found]).xyz[0]
        return xyz

    def observed(
        self,
        atoms: Ints,
        measure: Callable[..., Array],
        name: str,
        unit: str | None,
        executor: Executor | None,
        with_boxes: bool = False,
    ) -> Observable:
        """`measure` takes frames of the atoms, in the order given. Frames without a structure get NaN."""
        structures = self.structures
        found = measured(structures, atoms, partial(_of_frames, measure, with_boxes), f"Measuring {name}", executor)
        return self.observable(found, name, unit)

    def observable(self, found: list[Array], name: str, unit: str | None) -> Observable:
        """From a value for each structure of each run."""
        structures = self.structures
        arrays = [np.full(length, np.nan, np.float32) for length in self.data.lengths.tolist()]
        for array, values in zip(arrays, found, strict=True):
            array[:: structures.stride][: len(values)] = values[: len(array[:: structures.stride])]
        observable = Observable(arrays, name, unit)
        observable.fingerprint = fingerprint_of(self.data)
        return observable


def _of_frames(measure: Callable[..., Array], with_boxes: bool, frames: Frames) -> Array:
    return measure(*frames) if with_boxes else measure(frames.xyz)
