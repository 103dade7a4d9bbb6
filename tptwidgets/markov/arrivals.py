"""Runs that go one way, and when each of them arrives."""

from __future__ import annotations

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from .._base.results import Summary, counted
from .._base.types import Array, Ints
from ..errors import InputError
from ..states.microstates import Microstates
from .final_states import final_set, has_arrived, stopping_set, stretches, without_gaps

#: Runs were stopped on arrival if most have no more frames than this after it.
_FRAMES_AFTER_STOP = 2


class OneWayStates(Microstates, internal="arrivals is_final n_arrivals original stop_on_arrival"):
    """The microstates of runs that go one way. A frame that strays across the line of no return is put back.

    Each frame has one microstate, even if those of the `original` overlap. Gaps of unassigned frames are bridged, or
    else an arrival in one would never be counted; but such a frame is in neither end.
    """

    def __init__(self, original: Microstates, is_final: Array) -> None:
        from .arrival_kernels import find_arrivals

        self.original, self.data, self.labels = original, original.data, original.labels
        #: Which microstates are never left.
        self.is_final = is_final
        bounds = self.data.bounds
        #: For each run, its first frame there, counted through all runs; or its end if it never arrives.
        self.arrivals: Ints = np.empty(len(bounds) - 1, np.int64)
        find_arrivals(original.codes, bounds, is_final, self.data.n_frames + 1, self.arrivals)
        arrives = (self.arrivals > bounds[:-1]) & (self.arrivals < bounds[1:])
        self.n_arrivals = int(arrives.sum())
        ends_soon = bool(np.median((bounds[1:] - self.arrivals)[arrives]) <= _FRAMES_AFTER_STOP)
        self.stop_on_arrival = ends_soon or stopping_set(original) is not None

    @cached_property
    def codes(self) -> Ints:
        codes, bounds = self.original.codes, self.data.bounds
        strays = (codes >= 0) & (self.is_final[codes] != has_arrived(self.arrivals, bounds))
        mended = codes.copy()
        mended[strays] = codes[nearest_known(~strays, np.append(0, np.cumsum(stretches(self.arrivals, bounds))))][
            strays
        ]
        return without_gaps(mended, bounds)

    def sides(self, of_microstates: Array) -> Array:
        return np.where(self.original.codes < 0, 0, super().sides(of_microstates))

    @property
    def kin(self) -> object:
        return self.original.kin

    def description(self) -> str:
        return self.original.description()

    def stopped_runs(self) -> Ints:
        """Those that would have stayed in their last microstate, had they gone on."""
        return np.flatnonzero((self.arrivals < self.data.bounds[1:]) & self.stop_on_arrival)

    def _summary(self) -> Summary:
        return Summary(f"{counted(len(self.labels), 'state')}, of which {self.is_final.sum()} are never left")


def nearest_known(is_known: Array, bounds: Ints) -> Ints:
    """For each frame, itself if it is known; or else the last known one of its stretch, or the next."""
    known, unknown = np.flatnonzero(is_known), np.flatnonzero(~is_known)
    after = np.searchsorted(known, unknown)
    before = known[np.maximum(after - 1, 0)]
    first_of_stretch = bounds[np.searchsorted(bounds, unknown, side="right") - 1]
    nearest = np.arange(len(is_known))
    nearest[unknown] = np.where(
        (after > 0) & (before >= first_of_stretch), before, known[after.clip(max=len(known) - 1)]
    )
    return nearest


_FINAL_SETS: WeakKeyDictionary[Microstates, Array | None] = WeakKeyDictionary()


def going_one_way(micro: Microstates) -> OneWayStates | None:
    """None unless some runs arrive in a set of microstates, and none comes back."""
    if isinstance(micro, OneWayStates):
        return micro
    if micro not in _FINAL_SETS:
        _FINAL_SETS[micro] = final_set(micro)
    is_final = _FINAL_SETS[micro]
    return None if is_final is None else OneWayStates(micro, is_final)


def require_one_way(micro: Microstates) -> OneWayStates:
    if (found := going_one_way(micro)) is None:
        raise InputError(
            "These runs don't go one way: there is no set of microstates that they enter and never leave. Choose "
            "another estimator."
        )
    return found
