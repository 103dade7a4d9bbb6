"""The sites where a ligand binds, with what the runs did at each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from string import ascii_lowercase
from typing import Any, overload

import numpy as np

from .._base.provenance import Call
from .._base.results import TABLE_ROWS, Result, Summary, counted
from .._base.types import Array, Floats
from .._base.units import format_time
from ..data.conversion import Data
from ..data.measuring import measured
from ..data.observables import Observable, Rule
from ..io.frames.source import Frames
from ..io.tables import Table, Tabular
from ..molecules.sites import host_sites
from ..molecules.symmetry import equivalent_residues, host_titles
from ..molecules.touching import Touching
from ..roles.frames import bounds_of, read_at
from ..roles.places import Stays, equivalent_places, find_places, matches, multiplicity
from ..roles.tracking import Follower, track
from .ligands import the_ligand
from .observing import System

#: More are never listed, since each takes a value for every frame.
_MAX_PLACES = 16
_FRAMES_FOR_RESIDUES = 100
#: A site has the residues that the ligand touches in this share of its frames there; and at least the closest few.
_MIN_TOUCHED_SHARE = 0.5
_MIN_RESIDUES = 2
#: Other copies touch the solute too, so a residue must also have this much contact with the one in the site.
_MIN_CONTACT = 0.15


class Site(Rule, internal="places stays"):
    """A place where the ligand stays, with the like places of an oligomer. Given by `sites`.

    It is a `Rule` that holds while the ligand is there, so it can be the source or the sink.

    Attributes
    ----------
    name
        Such as "bound at TYR23, ASN86".
    residues
        The names of those that the ligand touches in most of its frames there, the closest first.
    frames
        How many frames have the ligand there.
    runs
        How many runs have it there at some time.
    entries, exits
        How often it was seen to arrive, and to leave.
    n_equivalent
        How many such places the solute has.
    occupancy
        An `Observable` that is 1 while the ligand is there, and else 0.
    values
        For each trajectory, which frames have the ligand there.
    """

    def __init__(self, occupancy: Observable, name: str, residues: list[str], stays: Stays, n_equivalent: int) -> None:
        super().__init__(">", (occupancy, 0.5), name)
        self.occupancy, self.residues, self.n_equivalent = occupancy, tuple(residues), n_equivalent
        self.frames, self.runs = int(np.nansum(occupancy.flat)), len(np.unique(stays.runs))
        self.entries, self.exits = int(stays.was_entered.sum()), int(stays.was_left.sum())
        self.stays = stays
        #: The occupancy of each of the like places that the ligand found, the best-sampled first.
        self.places = [occupancy]

    def _summary(self) -> Summary:
        facts = {name: f"{getattr(self, name):,}" for name in ("frames", "runs", "entries", "exits")}
        return Summary(f"Site: {self.name}", {"residues": ", ".join(self.residues)} | facts)


class BindingSites(Result, Tabular, Sequence[Site]):
    """A list of each `Site`, the one with the strongest evidence first. Made by `sites`."""

    def __init__(self, found: list[Site], ligand: str, time_per_structure: float, unit: str) -> None:
        self._sites, self._ligand, self._time, self._unit = found, ligand, time_per_structure, unit

    @overload
    def __getitem__(self, at: int) -> Site: ...
    @overload
    def __getitem__(self, at: slice) -> list[Site]: ...
    def __getitem__(self, at: int | slice) -> Site | list[Site]:
        return self._sites[at]

    def __iter__(self) -> Iterator[Site]:
        return iter(self._sites)

    def __len__(self) -> int:
        return len(self._sites)

    def table(self) -> Table:
        """A row per site. Its mean stay is that of the stays as they were seen, finished or not.

        Returns
        -------
        Table
        """
        header = ("residues", "frames", "runs", "entries", "exits", f"mean stay ({self._unit})")
        rows = [
            (" ".join(site.residues), site.frames, site.runs, site.entries, site.exits, self._mean_stay(site))
            for site in self
        ]
        return Table(header, rows)

    def _mean_stay(self, site: Site) -> float:
        return float(site.stays.lengths.mean() * self._time)

    def _summary(self) -> Summary:
        header, rows = self.table().header, self.table().rows[:TABLE_ROWS]
        texts = [(row[0], *(f"{n:,}" for n in row[1:-1]), format_time(row[-1], self._unit, 2)) for row in rows]
        title = f"{counted(len(self), 'site')} of {self._ligand}"
        return Summary(title, header=(*header[:-1], "mean stay"), rows=texts, n_rows=len(self))

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *map(repr, self)])


def sites(data: Data, ligand: Any = None, *, executor: Executor | None = None) -> BindingSites:
    """Find where the ligand binds. No model is needed, so a pocket that it never leaves is found too.

    A site is a cluster of poses that touch mostly the same residues or exchange quickly, in which the ligand stays far
    longer than it takes to pass by. Sites are ranked by how often they were found and how long they hold the ligand.
    One run that stuck counts as one observation, however many frames it gives.

    Parameters
    ----------
    data
        Trajectories with structures.
    ligand
        Its atoms, in place of those in the data's `roles`.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    BindingSites
        A list. It is empty if the ligand only passes by.

    See Also
    --------
    binding : The rate constants, from a model.
    """
    system = System(data)
    if ligand is not None:
        system = System(system.data.with_roles(ligand=ligand))
    found = the_ligand(system.structures)
    listed = _SiteMaker(system, executor).sites()
    options = {} if ligand is None else {"ligand": ligand}
    for at, site in enumerate(listed):
        for number, place in enumerate(site.places):
            place.made_by = Call("tw.sites", (data,), options, f"[{at}].places[{number}]")
        site.occupancy.made_by = Call("tw.sites", (data,), options, f"[{at}].occupancy")
    result = BindingSites(listed, found.name, system.data.dt * system.structures.stride, system.data.unit)
    return result.with_notices(
        [] if listed else [f"{found.name} never rests on the solute for longer than passing takes."]
    )


def _matches(follower: Follower, places: list[Floats], frames: Frames) -> Array:
    return np.hstack(matches(follower.patterns(frames.xyz), places, len(frames.xyz)), dtype=np.float32)


class _SiteMaker:
    def __init__(self, system: System, executor: Executor | None) -> None:
        self._system, self._executor = system, executor
        self._ligand = the_ligand(system.structures)
        self._host = host_sites(system.composition, self._ligand.atoms)
        self._equivalent = equivalent_residues(system.composition, self._host.residues)
        if not self._host.per_residue:
            self._equivalent = np.arange(len(self._host))
        self._bounds = bounds_of(system.structures)

    def sites(self) -> list[Site]:
        structures, follower = self._system.structures, Follower(self._host.atoms, self._ligand.copies)
        followed = track(structures, follower)
        if not (places := find_places(followed)[:_MAX_PLACES]):
            return []
        measure = partial(_matches, follower, places)
        table = np.concatenate(measured(structures, follower.atoms, measure, "Finding sites", self._executor))
        runs = np.repeat(np.arange(len(structures)), structures.lengths)
        is_first = np.diff(runs, prepend=-1) != 0
        stays = [
            Stays.of(match, copies, is_first, runs, followed.sample.step)
            for match, copies in zip(*np.split(table.T, 2), strict=True)
        ]
        groups = [[at for at in group if len(stays[at])] for group in equivalent_places(places, self._equivalent)]
        groups = sorted(filter(None, groups), key=lambda group: -Stays.together([stays[at] for at in group]).evidence)
        found: list[Site] = []
        for group in groups:
            found.append(self._site(places[group[0]], [stays[at] for at in group], found))
        return found

    def _site(self, poses: Floats, stays: list[Stays], earlier: list[Site]) -> Site:
        """`poses` are those of the first of its places, and there are `stays` for each."""
        n_equivalent = max(multiplicity(poses[0], self._equivalent), len(stays))
        in_first, all_stays = stays[0].holds(self._bounds[-1]), Stays.together(stays)
        residues = self._residues(poses, in_first)
        number = len(earlier) + 1
        name = f"bound at {', '.join(residues[:_MIN_RESIDUES])}"
        name = f"bound in site {number}" if any(site.name == name for site in earlier) else name
        site = Site(self._occupancy(all_stays, f"in site {number}"), name, residues, all_stays, n_equivalent)
        if len(stays) > 1:
            site.places = [
                self._occupancy(own, f"in site {number}{letter}")
                for own, letter in zip(stays, ascii_lowercase, strict=False)
            ]
        return site

    def _occupancy(self, stays: Stays, name: str) -> Observable:
        return self._system.observable(np.split(stays.holds(self._bounds[-1]), self._bounds[1:-1]), name, None)

    def _residues(self, poses: Floats, is_filled: Array) -> list[str]:
        numbers = np.flatnonzero(is_filled)
        numbers = numbers[:: -(-len(numbers) // _FRAMES_FOR_RESIDUES)]
        touching = Touching(self._system.composition, self._ligand.atoms)
        distances = touching.distances(read_at(self._system.structures, numbers, touching.atoms))
        is_near = np.isin(touching.residues, self._host.residues[poses.max(axis=0) >= _MIN_CONTACT])
        shares = (distances < touching.reach).mean(axis=0) * is_near
        order = np.lexsort((distances.mean(axis=0), -shares.round(1), ~is_near))
        titles = host_titles(self._system.composition, touching.residues)
        n_listed = max(np.count_nonzero(shares >= _MIN_TOUCHED_SHARE), _MIN_RESIDUES)
        return list(dict.fromkeys(titles[at] for at in order[:n_listed]))
