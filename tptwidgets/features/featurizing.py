"""Features of structures, computed from the files in chunks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.provenance import recorded
from .._base.results import read_only
from .._base.types import Array, Ints
from ..data.conversion import Data, as_trajectories
from ..data.measuring import measured, measured_chunks, placed_errors
from ..data.pieces import Run
from ..data.streams import FeatureRun
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..io.frames.source import Frames
from ..molecules.matching import matching_atoms, require_all
from ..tpt.grouping import unused_name
from .kinds import KINDS, Kind, Request, of_function
from .ligands import the_ligand
from .measures import LigandContacts, Measure, OwnFunction, Positions

#: A kind's name, or a function from an MDTraj trajectory to a row of numbers for each of its frames.
FeatureChoice = Kind | Callable[[Any], Any]
MOST_FEATURES = 1000
#: In nm: the rounding of a trajectory file.
_SAME_POSITION = 0.002
_GONE = "These features can't be computed, because the trajectory files are gone. Read them again."


class Measuring:
    """Several measures, on the atoms that they need."""

    def __init__(self, measures: Sequence[Measure]) -> None:
        self.measures, self.atoms = measures, np.unique(np.concatenate([each.needs() for each in measures]))
        self.with_partners = any(each.with_partners for each in measures)
        self.width = sum(len(each.features) for each in measures)
        self._position = np.zeros(self.atoms[-1] + 1, int)
        self._position[self.atoms] = np.arange(len(self.atoms))

    def __call__(self, frames: Frames) -> Array:
        parts = [measure(frames, self._position) for measure in self.measures]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


class MeasuredRun:
    """One run's features, as a `Stream`."""

    def __init__(self, structures: Structures, run: int, measuring: Measuring, length: int) -> None:
        self.structures, self._run, self.measuring = structures, run, measuring
        self.shape = (length, measuring.width)

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def pieces(self) -> Run:
        return self.structures.runs[self._run]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "structures": self.structures.only(self._run), "_run": 0}

    def __getitem__(self, frames: Ints) -> Array:
        pairs = np.column_stack([np.full(len(frames), self._run), frames])
        found = self.structures.frames(pairs, self.measuring.atoms)
        with placed_errors(self.structures, self._run, frames):
            return self.measuring(found)

    def chunks(self, frames: range) -> Iterator[Array]:
        own = self.measuring
        return measured_chunks(self.structures, self._run, own.atoms, own, own.with_partners, frames)


class Features(Trajectories, internal="is_measured_like measures"):
    """Trajectories whose features are measured on their structures. Made by `featurize`.

    The values are computed when they are first needed, and kept if they take under 700 MB. Beyond that, `tica`, `vamp`,
    `score` and `cluster` read the files again in chunks, and only `features` holds all values at once.
    """

    _title = "Features"

    def __init__(self, origin: Trajectories, measures: Sequence[Measure], runs: list[FeatureRun] | None = None) -> None:
        self.measures, measuring, structures = measures, Measuring(measures), origin.structures
        if runs is None and structures is not None:
            runs = [MeasuredRun(structures, at, measuring, n) for at, n in enumerate(origin.lengths.tolist())]
        info, taken = [], set[str]()
        for feature in (feature for measure in measures for feature in measure.features):
            info.append(replace(feature, name=unused_name(feature.name, taken)))
            taken.add(info[-1].name)
        self.derive(origin, runs or [_Gone(n, measuring.width) for n in origin.lengths.tolist()], info)

    def _arrays(self, executor: Executor | None) -> list[Array]:
        runs = [run for run in self.streams if isinstance(run, MeasuredRun)]
        if not runs:
            saved: list[Any] = self.streams
            return [run[:] for run in saved]
        own, structures = runs[0].measuring, runs[0].structures.with_runs([run.pieces for run in runs])
        apart = any(isinstance(each, OwnFunction) for each in own.measures)
        found = measured(structures, own.atoms, own, "Computing features", executor, own.with_partners, apart)
        return [read_only(run[:length]) for run, length in zip(found, self.lengths.tolist(), strict=True)]

    @recorded(".transform")
    def transform(self, other: Any, *, executor: Executor | None = None) -> Features:
        """The same features of a second system, such as a mutant or other runs.

        Atoms are matched by residue and name, so the topologies may differ. The ligand may be another molecule.

        Parameters
        ----------
        other
            Anything that `featurize` takes.
        executor
            Any `concurrent.futures` executor, to compute the trajectories in parallel.

        Returns
        -------
        Features
        """
        origin = with_structures(other, "Computing features")
        if self.structures is None:
            raise InputError("The files that these features were made from are gone, so their atoms can't be matched.")
        assert origin.structures is not None
        result = Features(origin, [_moved(each, self.structures, origin.structures) for each in self.measures])
        return _computed_on(result, executor)

    def through(self, other: Trajectories, executor: Executor | None = None) -> Trajectories:
        if isinstance(other, Features):  # which pairs `featurize` keeps depends on the data
            ready = other.feature_names == self.feature_names and self.is_measured_like(other)
            return other if ready else self.transform(other, executor=executor)
        plain = other.structures is None or (other.n_features == self.n_features and not other.automatic)
        return other if plain else self.transform(other, executor=executor)

    def is_measured_like(self, other: Features) -> bool:
        """Whether each column means the same in both, as far as can be told."""
        if self.n_features != other.n_features:
            return False
        measures = [*self.measures, *other.measures]
        if any(type(measure) in (OwnFunction, Measure) for measure in measures):
            return True  # nothing is known of what a user's function does
        if len(self.measures) != len(other.measures):
            return False
        pairs = list(zip(self.measures, other.measures, strict=True))
        if not all(_same_formula(ours, theirs) for ours, theirs in pairs):
            return False
        if self.feature_names == other.feature_names or self.structures is None or other.structures is None:
            return True
        # The names hold those of the residues, which a mutation changes.
        for ours, theirs in pairs:
            matched = matching_atoms(self.structures.topology, ours.atoms.ravel(), other.structures.topology)
            if not np.array_equal(matched, theirs.atoms.ravel()):
                return False
        return True

    def description(self) -> list[str]:
        return [f"Each frame was described by {', and by '.join(measure.text for measure in self.measures)}."]


class _Gone:
    """The features of a saved run whose files are gone."""

    def __init__(self, length: int, width: int) -> None:
        self.shape = (length, width)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, frames: Any) -> Any:
        raise InputError(_GONE)

    chunks = __getitem__


def _same_formula(ours: Measure, theirs: Measure) -> bool:
    """Whether two measures do the same with their atoms."""
    if type(ours) is not type(theirs) or ours.atoms.shape != theirs.atoms.shape:
        return False
    if isinstance(ours, Positions) and isinstance(theirs, Positions):
        return bool(np.allclose(ours.reference, theirs.reference, atol=_SAME_POSITION))
    return getattr(ours, "cutoff", None) == getattr(theirs, "cutoff", None)


def _moved(measure: Measure, ours: Structures, theirs: Structures) -> Measure:
    if isinstance(measure, OwnFunction):
        return replace(of_function(theirs, measure.function), features=measure.features)
    index, atoms = np.full(ours.topology.n_atoms, -1), measure.needs()
    index[atoms] = matching_atoms(ours.topology, atoms, theirs.topology)
    own = np.unique(measure.atoms)
    require_all(ours.topology, own, index[own], "The other system", "Use features that both have, with atoms=.")
    if not isinstance(measure, LigandContacts):
        return measure.renumbered(index)
    ligand = index[measure.ligand]
    names = [
        [own.topology.atom(int(at)).residue.name for at in ends]
        for own, ends in ((ours, measure.ligand), (theirs, ligand))
    ]
    ligand = ligand if (ligand >= 0).all() and names[0] == names[1] else the_ligand(theirs).atoms
    moved = measure.renumbered(index, ligand=ligand)
    return replace(
        moved, features=tuple(replace(each, atoms=(each.atoms[0], *ligand.tolist())) for each in moved.features)
    )


def with_structures(data: Any, purpose: str) -> Trajectories:
    """The frames that have structures, as they were before any features were computed."""
    given = as_trajectories(getattr(data, "data", None) if hasattr(data, "dtrajs") else data).lineage()[-1]
    if given.structures is None:
        raise InputError(f"{purpose} needs structures, but this data has none. Read trajectory files with tw.read.")
    return given.with_structures_only()


def _computed_on(features: Features, executor: Executor | None) -> Features:
    if executor is not None:
        features.feature_runs("", executor)
    return features


@recorded("tw.featurize")
def featurize(
    data: Data,
    features: FeatureChoice | Sequence[FeatureChoice] = "contacts",
    *,
    atoms: Any = None,
    ligand: Any = None,
    most: int = MOST_FEATURES,
    executor: Executor | None = None,
) -> Features:
    """Measure features on the structures, with molecules whole.

    One site stands for each residue: its α carbon, backbone bead, or a base's pairing nitrogen. A solute of under five
    residues uses all its heavy atoms. Pairs that never change are dropped.

    Parameters
    ----------
    data
        Trajectories with structures, as from `read`; or MDTraj trajectories. Frames without a structure are left out.
    features
        One of these, or a list of them:

        - "contacts": 1/(1 + (r/0.8 nm)⁶) for sites three or more residues apart, or with 0.45 nm for atoms.
        - "distances": between the same pairs, in nm.
        - "torsions": of the backbone, in degrees. For beads, those of four in a row.
        - "sidechains": χ1 to χ4, in degrees.
        - "positions": of the sites in nm, after a fit to their mean structure.
        - "ligand": the contact of each site with the nearest heavy atom of the ligand.
        - "motions": the distances and torsions that change most slowly, among those that the runs change repeatedly.
        - a function from an MDTraj trajectory of some frames to an array with a row for each frame. It must treat
          each frame by itself, since a long run comes in parts, and with frame numbers for its times.
    atoms
        An MDTraj selection or atom indices, to use as the sites. For torsions, it chooses the residues.
    ligand
        Likewise, the ligand's atoms, in place of those in the data's `roles`. The result has this as its ligand.
    most
        The most contacts, distances or positions of each kind. Those that vary most are kept, for every residue.
    executor
        Any `concurrent.futures` executor, to compute the features now, with the trajectories in parallel. Features that
        don't fit in memory are computed only later, so pass it to `tica` as well.

    Returns
    -------
    Features
        Accepted wherever data is. `feature_info` has each feature's unit and atoms.

    Examples
    --------
    >>> tw.featurize(tw.datasets.triserine(), ["torsions", "sidechains"]).names[-1]
    'χ1 SER4'
    """
    origin = with_structures(data, "Computing features")
    if ligand is not None:
        origin = origin.with_roles(ligand=ligand)
    assert origin.structures is not None
    request = Request(origin.structures, atoms, checks.whole(most, "most"))
    wanted: list[Any] = list(features) if isinstance(features, list | tuple) else [features]
    if not wanted:
        raise InputError("features is an empty list. Name at least one kind, such as 'contacts'.")
    for each in wanted:
        if not callable(each):
            checks.choice(each, "features", KINDS)
    measures: list[Measure] = []
    for each in wanted:
        measures += [of_function(origin.structures, each)] if callable(each) else KINDS[each](request)
    return _computed_on(Features(origin, measures).with_notices([*origin.notices, *request.notices]), executor)
