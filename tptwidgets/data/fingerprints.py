"""A few numbers by which the frames of a data set are recognized, wherever they were read from."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from .._base.types import Floats, Ints
from ..errors import InputError
from ..molecules.composition import Composition
from ..molecules.sites import sites_of
from .continuation import fitted
from .feature import Feature
from .structures import Structures

_FRAMES = 16
_FEATURES = 32
_ATOMS = 12
#: In nm. Rounding the coordinates to 0.01 nm, ten times as coarsely as XTC files usually do, changes a distance less.
_DISTANCE_SLACK = 0.02
#: As shares of a feature's standard deviation, and of its period. They allow for the rounding in a text file.
_FEATURE_SLACK = 0.05
_ANGLE_SLACK = 0.005


class FrameData(Protocol):
    """What is needed of `Trajectories`, whose module imports this one."""

    lengths: Ints
    structures: Structures | None
    feature_info: tuple[Feature, ...]

    def lineage(self) -> Sequence[FrameData]: ...

    def features_at(self, frames: Ints) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """Of the data as it was read, so that all that is computed from it has the same one."""

    #: By feature, its values in a few frames, and its period or 0.
    features: dict[str, Floats]
    periods: dict[str, float]
    #: The frames whose structures were looked at; and by pair of atoms, its distances there.
    structure_frames: Ints
    distances: dict[str, Floats]

    def is_of_other_frames(self, other: Fingerprint) -> bool:
        """For data with the same run lengths. False if the two have nothing in common to compare."""
        findings = [_same_features(self, other), _same_structures(self, other)]
        # One sign of sameness is enough: the same frames can come with other features, or with other structures.
        return False in findings and True not in findings


_KNOWN: WeakKeyDictionary[FrameData, Fingerprint] = WeakKeyDictionary()


def fingerprint_of(data: FrameData) -> Fingerprint:
    """Structures whose files can't be read are left out of it."""
    source = data.lineage()[-1]
    if source not in _KNOWN:
        _KNOWN[source] = _taken(source)
    return _KNOWN[source]


def fingerprint_record(fingerprint: Fingerprint | None) -> dict[str, Any] | None:
    """For a saved file, where lists take less room than many small arrays."""
    if fingerprint is None:
        return None
    return {
        "features": {name: values.tolist() for name, values in fingerprint.features.items()},
        "periods": fingerprint.periods,
        "structure_frames": fingerprint.structure_frames.tolist(),
        "distances": {name: values.round(4).tolist() for name, values in fingerprint.distances.items()},
    }


def saved_fingerprint(record: dict[str, Any] | None) -> Fingerprint | None:
    if record is None:
        return None
    return Fingerprint(
        {name: np.array(values, dtype=float) for name, values in record["features"].items()},
        record["periods"],
        np.array(record["structure_frames"], dtype=int),
        {name: np.array(values, dtype=float) for name, values in record["distances"].items()},
    )


def _taken(data: FrameData) -> Fingerprint:
    # The middles of equal stretches: the runs of different systems often start from the same structure.
    n_frames = int(data.lengths.sum())
    frames = np.unique((2 * np.arange(_FRAMES) + 1) * n_frames // (2 * _FRAMES))

    features: dict[str, Floats] = {}
    periods: dict[str, float] = {}
    if data.feature_info:
        values = data.features_at(frames)
        for column, feature in enumerate(data.feature_info[:_FEATURES]):
            name = feature.title
            if name == f"x{column}":  # nobody gave this name, so it says nothing of what the column holds
                name = f"column {column} of {len(data.feature_info)}"
            features[name] = values[:, column].copy()
            periods[name] = feature.period or 0.0

    if data.structures is not None:
        with suppress(InputError, OSError):
            structures = fitted(data.structures, data.lengths)
            structure_frames, distances = _shapes(structures, data.lengths, frames)
            return Fingerprint(features, periods, structure_frames, distances)
    return Fingerprint(features, periods, np.empty(0, dtype=int), {})


def _shapes(structures: Structures, lengths: Ints, frames: Ints) -> tuple[Ints, dict[str, Floats]]:
    """The last frame with a structure up to each of these, and some distances there."""
    starts = np.cumsum(lengths) - lengths
    runs = np.searchsorted(starts, frames, side="right") - 1
    last = np.array(structures.lengths)[runs] - 1
    within = np.minimum((frames - starts[runs]) // structures.stride, last) * structures.stride
    pairs = np.column_stack([runs, within])

    # Distances within one molecule don't depend on the box, on a fit, or on which other molecules were kept.
    distances = _distances(structures, pairs, _sites_of_largest_molecule(structures.chemistry))
    is_rigid = all(np.ptp(values) < _DISTANCE_SLACK for values in distances.values())
    if is_rigid:
        distances = _distances(structures, pairs, _ends_of_molecules(structures.chemistry))
    return starts[runs] + within, distances


def _sites_of_largest_molecule(composition: Composition) -> Ints:
    largest = max(composition.chains, key=len)
    return np.intersect1d(sites_of(composition).atoms, largest)


def _ends_of_molecules(composition: Composition) -> Ints:
    ends = []
    for molecule in (*composition.chains, *composition.ligands):
        ends += [molecule[0], molecule[-1]]
    return np.unique(ends)


def _distances(structures: Structures, pairs: Ints, atoms: Ints) -> dict[str, Floats]:
    """Between a few of the atoms. Their names leave out the residues, so that a mutant's are the same."""
    if len(atoms) < 2:
        return {}
    places = np.unique(np.linspace(0, len(atoms) - 1, _ATOMS).round().astype(int))
    names = [f"{structures.topology.atom(int(atoms[place])).name} {place}" for place in places]
    xyz = structures.frames(pairs, atoms[places]).xyz.astype(float)
    distances = {}
    for first, second in zip(*np.triu_indices(len(places), 1), strict=True):
        name = f"{names[first]} to {names[second]} of {len(atoms)}"
        distances[name] = np.linalg.norm(xyz[:, first] - xyz[:, second], axis=1)
    return distances


def _same_structures(first: Fingerprint, second: Fingerprint) -> bool | None:
    """None if it can't be told."""
    names = first.distances.keys() & second.distances.keys()
    if not names:
        return None
    shared = first.structure_frames == second.structure_frames
    if not shared.any():
        return None
    for name in names:
        changes = np.abs(first.distances[name] - second.distances[name])
        if changes[shared].max() > _DISTANCE_SLACK:
            return False
    return True


def _same_features(first: Fingerprint, second: Fingerprint) -> bool | None:
    """None if it can't be told."""
    agreements = []
    for name in first.features.keys() & second.features.keys():
        ours = first.features[name]
        theirs = second.features[name]
        # A feature that never changes is the same in any frames.
        if np.ptp(ours) > 0 or np.ptp(theirs) > 0:
            period = first.periods[name] or second.periods[name]
            agreements.append(_agree(ours, theirs, period))
    if not agreements:
        return None
    # Some columns, such as a time or a restraint, agree between different runs too.
    return sum(agreements) > len(agreements) / 2


def _agree(ours: Floats, theirs: Floats, period: float) -> bool:
    """Whether two series are the same but for their unit and zero, or for whole periods."""
    if period:
        turns = (ours - theirs) / period
        if np.abs(turns - turns.round()).max() < _ANGLE_SLACK:
            return True
    if np.ptp(ours) == 0 or np.ptp(theirs) == 0:
        return False
    return bool(np.abs(_standardized(ours) - _standardized(theirs)).max() < _FEATURE_SLACK)


def _standardized(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()
