"""Simulation data: features or state labels per frame, with a time step and optional structures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base import checks, limits
from .._base.labels import listing
from .._base.provenance import recorded
from .._base.results import Result, Summary, counted
from .._base.types import Array, Floats, Ints
from .._base.units import checked_unit, format_time, number, seconds
from ..errors import InputError
from ..io.archive import Saveable
from ..io.formats.tabular import is_frame
from ..roles.result import Roles
from . import arrays
from .continuation import fitted
from .feature import Feature
from .fingerprints import fingerprint_of
from .observables import Observable
from .sampling import Sampling
from .streams import FeatureRun, chunks_of
from .structures import Structures


class Trajectories(
    Result,
    Saveable,
    internal="automatic biases bounds changed derive description feature_names feature_runs features_at "
    "frames_with_structures lineage locate lost_structures n_features needs_features origin periods restored retimed "
    "sampling spread_frames streams through width_text with_structures_only",
):
    """One or more trajectories of the same system.

    The arrays are not copied, so don't change them afterwards.

    Parameters
    ----------
    features
        A (frames, features) array, or a list of them. One-dimensional integer arrays are taken as `states`.
    states
        A state label per frame: whole numbers or text, with -1 for an unassigned frame.
    structures
        `Structures`, or anything that it takes, with one entry per trajectory.
    dt, unit
        The time between frames.
    names
        A name for each feature, or a `Feature`, which also says its unit and period.
    period
        The period of the features, such as 360 for angles in degrees: one number, or one per feature with
        None for those that aren't periodic.
    """

    #: Whether dt or unit differs from what `made_by` would give.
    retimed = False
    _title = "Trajectories"
    #: The data that these features were computed from.
    origin: Trajectories | None = None
    #: Whether the features are only the torsions that come with any structures, and nobody chose them.
    automatic = False
    #: The columns of its files that show that the runs were biased.
    biases: tuple[str, ...] = ()

    def __init__(
        self,
        features: Any = None,
        states: Any = None,
        structures: Any = None,
        dt: float = 1.0,
        unit: str = "ps",
        names: Sequence[str | Feature] | None = None,
        period: float | Sequence[float | None] | None = None,
    ) -> None:
        first = features[0] if isinstance(features, list | tuple) and features else features
        if names is None and is_frame(first):
            names = [str(name) for name in first.columns]
        #: Those of a saved file that are gone, kept so that saving again doesn't forget them.
        self.lost_structures: Structures | None = None
        if features is not None and states is None:
            given, single = arrays.split(features)
            features = given[0] if single else given
            if arrays.look_like_labels(given, single=False) and names is None and period is None:
                features, states = None, features
        self._features: list[Any] | None = None if features is None else arrays.feature_trajectories(features)
        self._states = None if states is None else arrays.label_trajectories(states)
        self.structures = Structures.of(structures)
        #: The number of frames in each trajectory.
        self.lengths: Ints = self._checked_lengths()
        self.dt = checks.positive(dt, "dt")
        self.unit = checked_unit(unit)
        n_features = self._features[0].shape[1] if self._features else 0
        #: A `Feature` for each column of the features.
        self.feature_info = _described(names, period, n_features)
        self.feature_names = tuple(feature.name for feature in self.feature_info)
        self.periods = np.array([feature.period or 0.0 for feature in self.feature_info])
        self._fit_structures()

    def derive(self, origin: Trajectories, runs: Sequence[FeatureRun], info: Sequence[Feature]) -> None:
        """In place of `__init__`: other features of the same frames."""
        self.origin, self._features, self._states, self.lost_structures = origin, list(runs), None, None
        self.structures, self.lengths, self.dt, self.unit = origin.structures, origin.lengths, origin.dt, origin.unit
        self.feature_info, self.feature_names = tuple(info), tuple(feature.name for feature in info)
        self.periods = np.array([feature.period or 0.0 for feature in info])
        self._notices = origin.notices
        self.biases = origin.biases

    def through(self, other: Trajectories, executor: Executor | None = None) -> Trajectories:
        """Other data, with its features computed as these were."""
        ours, theirs = self.feature_names, other.feature_names
        if len(ours) == len(theirs) and (
            moved := [name for name, own in zip(theirs, ours, strict=True) if own != name in ours]
        ):
            raise InputError(
                f"The features {listing(moved)} are in other columns here. Give them in the order {listing(ours)}."
            )
        return other

    def description(self) -> list[str]:
        """How the features were made, as sentences for a Methods paragraph."""
        return []

    def lineage(self) -> list[Trajectories]:
        """This data, and all that it was computed from."""
        return [self, *(self.origin.lineage() if self.origin else ())]

    def _fit_structures(self) -> None:
        """Files are not opened here if there is one for each trajectory."""
        found = self.structures
        if found is not None and (len(found) > len(self) or any(len(run) > 1 for run in found.runs)):
            with suppress(InputError):
                self.__dict__["structures"] = fitted(found, self.lengths)

    def _checked_lengths(self) -> Ints:
        found = [[len(array) for array in part] for part in (self._features, self._states) if part is not None]
        if not found and self.structures is not None and self.structures.stride == 1:
            found = [list(self.structures.lengths)]
        if not found:
            raise InputError("Trajectories need features or states, or else a structure for every frame.")
        if found[0] != found[-1]:
            raise InputError(
                f"The features have {found[0][:8]} frames per trajectory and the states {found[1][:8]}. "
                "Give one label for each frame."
            )
        if not sum(found[0]):
            raise InputError("The trajectories have no frames.")
        return np.array(found[0])

    @property
    def features(self) -> list[Array] | None:
        """A (frames, features) array for each trajectory."""
        return None if self._features is None else self.needs_features("")

    @property
    def n_features(self) -> int:
        return len(self.feature_info)

    @property
    def streams(self) -> list[FeatureRun]:
        """The features as they are held now, with nothing computed."""
        return list(self._features or ())

    @property
    def states(self) -> list[Array] | None:
        """An array of state labels for each trajectory."""
        return None if self._states is None else list(self._states)

    @property
    def names(self) -> list[str] | None:
        """The name of each feature."""
        return list(self.feature_names) or None

    @property
    def period(self) -> float | list[float | None] | None:
        """The period that all features share, or one per feature if they differ."""
        periods = [period or None for period in self.periods.tolist()]
        return periods if len(set(periods)) > 1 else next(iter(periods), None)

    @property
    def n_frames(self) -> int:
        """The number of frames in all the trajectories together."""
        return int(self.bounds[-1])

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def bounds(self) -> Ints:
        """Where each trajectory starts when all frames are numbered in one run, then the total."""
        return np.concatenate([[0], np.cumsum(self.lengths)])

    @property
    def sampling(self) -> Sampling:
        return Sampling(self.bounds, self.biases)

    def locate(self, frames: Ints) -> tuple[Ints, Ints]:
        runs = np.searchsorted(self.bounds, frames, side="right") - 1
        return runs, frames - self.bounds[runs]

    def feature_runs(self, purpose: str, executor: Executor | None = None) -> list[FeatureRun]:
        """Arrays, computed now and kept if they fit in memory; and else streams."""
        if self._features is None:
            advice = "Make some with tw.featurize." if self.structures else "Pass features as floats."
            raise InputError(f"{purpose} needs features, but this data has none. {advice}")
        if 4 * self.n_frames * self.n_features <= limits.KEPT_FEATURE_BYTES:
            self._features[:] = self._arrays(executor)
        return list(self._features)

    def _arrays(self, executor: Executor | None) -> list[Array]:
        """Data whose features can be streams computes them here."""
        runs: list[Any] = self.streams
        return runs

    def needs_features(self, purpose: str) -> list[Array]:
        self.feature_runs(purpose)
        return self._arrays(None)

    @recorded(".observable")
    def observable(self, name: str) -> Observable:
        """One feature as an observable, so that rules can be made of it.

        Parameters
        ----------
        name
            One of `names`, or of the features that these were computed from.

        Returns
        -------
        Observable
        """
        if (owner := next((each for each in self.lineage() if name in each.feature_names), None)) is None:
            raise InputError(f"There is no feature {name!r}. They are: {listing(self.feature_names) or 'none'}.")
        at, runs = owner.feature_names.index(name), owner.feature_runs("")
        parts = ([chunk[:, at].copy() for chunk in chunks_of(run)] for run in runs)
        found = Observable([np.concatenate(own or [np.empty(0)]) for own in parts], name, owner.feature_info[at].unit)
        found.feature = owner.feature_info[at]
        found.fingerprint = fingerprint_of(self)
        return found

    @property
    def roles(self) -> Roles | None:
        """What was taken as solute, ligand, membrane, ion and solvent, and why. None without structures."""
        return None if self.structures is None else self.structures.roles

    @recorded(".with_roles")
    def with_roles(
        self, *, solute: Any = None, ligand: Any = None, membrane: Any = None, ion: Any = None, solvent: Any = None
    ) -> Trajectories:
        """The same data, with some of the `roles` corrected. Features, ends, names, pictures and k_on all follow.

        Parameters
        ----------
        solute, ligand, membrane, ion, solvent
            Each an MDTraj selection or atom indices. Molecules that are in none get their roles as before. Every
            molecule selected as the ligand is one copy of it, and ``ligand=False`` says that there is none.

        Returns
        -------
        Trajectories

        Examples
        --------
        >>> tw.datasets.ww_domain().with_roles(ligand="resSeq 30 to 33").roles["ligand"].copies
        1
        """
        if self.structures is None:
            raise InputError("Roles are those of molecules, and this data has no structures. Read some with tw.read.")
        given = {"solute": solute, "ligand": ligand, "membrane": membrane, "ion": ion, "solvent": solvent}
        structures = self.structures.with_roles({role: value for role, value in given.items() if value is not None})
        return self.changed(structures=structures)

    def features_at(self, frames: Ints) -> Floats:
        features = self.streams or self.needs_features("This")
        runs, within = self.locate(frames)
        result = np.empty((len(frames), len(self.periods)))
        order = np.argsort(runs, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(runs[order])) + 1) if len(frames) else ():
            result[group] = features[runs[group[0]]][within[group]]
        return result

    def spread_frames(self, most: int) -> Ints:
        """Up to `most` frames: one from each of that many equal stretches, so that no rhythm in the data aliases."""
        if self.n_frames <= most:
            return np.arange(self.n_frames)
        edges = np.arange(most + 1) * self.n_frames // most
        return np.random.default_rng(0).integers(edges[:-1], edges[1:])

    def frames_with_structures(self) -> Ints:
        assert self.structures is not None
        stride, starts = self.structures.stride, self.bounds[:-1]
        stops = np.minimum(self.bounds[1:], starts + np.array(self.structures.lengths) * stride)
        return np.concatenate([np.arange(start, stop, stride) for start, stop in zip(starts, stops, strict=True)])

    def with_structures_only(self) -> Trajectories:
        """Only the frames that have a structure."""
        assert self.structures is not None
        structures = fitted(self.structures, self.lengths)
        if structures.stride == 1 and (self.lengths <= structures.lengths).all():
            return self if structures is self.structures else self.changed(structures=structures)
        features, states = (
            part and [run[:: structures.stride][:count] for run, count in zip(part, structures.lengths, strict=True)]
            for part in (self.features, self._states)
        )
        dt = self.dt * structures.stride
        thinned = Trajectories(features, states, structures.with_stride(1), dt, self.unit, self.feature_info or None)
        thinned.biases = self.biases
        return thinned

    def changed(self, **changes: Any) -> Trajectories:
        """A copy with another dt, unit or structures. None keeps the present one, and a unit alone converts dt."""
        changes = {name: value for name, value in changes.items() if value is not None}
        if not changes:
            return self
        ours, wanted = seconds(self.unit), seconds(checked_unit(changes.get("unit", self.unit)))
        if "dt" not in changes and ours and wanted and ours != wanted:
            changes["dt"] = float(f"{self.dt * ours / wanted:.14g}")
        checkers = {"dt": lambda dt: checks.positive(dt, "dt"), "unit": checked_unit, "structures": Structures.of}
        result = object.__new__(type(self))
        result.__dict__.update(self.__dict__, **{name: checkers[name](value) for name, value in changes.items()})
        result._fit_structures()
        result.origin = self.origin and self.origin.changed(**changes)
        result.retimed = self.retimed or (result.dt, result.unit) != (self.dt, self.unit)
        return result

    def restored(self, structures: Structures | None, problem: str | None, labelled: bool) -> Trajectories:
        """As a saved file has it, which may be with nothing but structures, and those gone."""
        self.lost_structures, self._states = structures if problem else None, self._states if labelled else None
        self.__dict__["structures"] = None if problem else structures
        return self

    def width_text(self, width: float) -> str:
        """A distance in feature space, with its unit if all the features are angles."""
        periods = set(self.periods.tolist())
        radians = len(periods) == 1 and math.isclose(max(periods), 2 * math.pi, rel_tol=1e-4)
        return number(width) + ("°" if periods == {360} else " rad" if radians else "")

    def _summary(self) -> Summary:
        total = format_time(self.n_frames * self.dt, self.unit)
        facts = {"frames": f"{self.n_frames:,}, {format_time(self.dt, self.unit)} apart ({total} in all)"}
        if self.feature_names:
            more = f" and {len(self.feature_names) - 12:,} more" if len(self.feature_names) > 12 else ""
            facts["features"] = ", ".join(feature.title for feature in self.feature_info[:12]) + more
        if self._states is not None:
            facts["states"] = "a label for each frame"
        if self.structures is not None:
            stride = self.structures.stride
            facts["structures"] = "every frame" if stride == 1 else f"one every {stride} frames"
            facts |= {
                role: str(value) for role, value in self.structures.given_roles.items() if not isinstance(value, tuple)
            }
        return Summary(f"{self._title}: {counted(len(self), 'run')}", facts)


def _described(names: Sequence[str | Feature] | None, period: Any, n_features: int) -> tuple[Feature, ...]:
    given = [f"x{index}" for index in range(n_features)] if names is None else names
    given = [given] if isinstance(given, str) else given
    features = [name if isinstance(name, Feature) else Feature(str(name)) for name in given]
    if len(features) != n_features:
        raise InputError(f"There are {len(features)} names for {counted(n_features, 'feature')}. Give one for each.")
    if period is None:
        period = [feature.period for feature in features]
    periods = [period] * n_features if np.ndim(period) == 0 else list(period)
    if len(periods) != n_features:
        raise InputError(
            f"There are {len(periods)} periods for {counted(n_features, 'feature')}. "
            "Give one number, or one per feature with None where it isn't periodic."
        )
    return tuple(
        replace(feature, period=None if value is None else checks.positive(value, "period"))
        for feature, value in zip(features, periods, strict=True)
    )
