"""Named sets of microstates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np

from .._base import checks
from .._base.labels import Labels, listing
from .._base.matrices import group_sums, off_diagonal, scale_rows, submatrix, sum_blocks
from .._base.results import TABLE_ROWS, Result, Summary, counted, percent, read_only
from .._base.types import Array, Floats, Ints, Sparse, States
from ..data import arrays
from ..errors import InputError, StateError
from ..io.archive import Saveable
from ..io.tables import Table, Tabular
from ..markov.model import Model
from ..states.microstates import Microstates
from ..tpt.grouping import membership
from . import contents


def letters(index: int) -> str:
    """A, B, …, Z, AA, …: names that can't be mistaken for microstate labels."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def require_model(model: Any) -> None:
    if not isinstance(model, Model):
        raise InputError(f"Expected a model such as tw.MSM, not a {type(model).__name__}.")


class UnknownMacrostate(StateError, KeyError):
    __str__ = StateError.__str__


class Macrostates(
    Result,
    Tabular,
    Saveable,
    Mapping[Any, Array],
    internal="aliases build computed from_positions method_notices model of_labels of_state own_name position "
    "rates rows with_waypoints",
):
    """A mapping from names to the labels of microstates.

    Parameters
    ----------
    msm
        The model whose states these are.
    sets
        A name and one label or several for each macrostate. They may leave states out, but not overlap.

    Attributes
    ----------
    populations
        The equilibrium population of each macrostate, in order.
    memberships
        For PCCA+, the fuzzy (microstates, macrostates) memberships; else None.
    """

    def __init__(self, msm: Model, sets: Mapping[Any, States]) -> None:
        require_model(msm)
        self.build(msm, membership(msm.labels, sets), list(sets))

    def build(
        self,
        model: Model,
        of_state: Ints,
        names: list[Any],
        memberships: Floats | None = None,
        notices: Sequence[str] = (),
    ) -> None:
        self.model, self.of_state = model, of_state
        #: In the Explorer, the letters that `lump` gives stand for macrostates that have better names.
        self.aliases: dict[Any, Any] = {}
        self._waypoints: Mapping[Any, Array] = {}
        self._positions = {name: position for position, name in enumerate(names)}
        inside = of_state >= 0
        self.populations: Floats = group_sums(of_state[inside], model.stationary_distribution[inside], len(names))
        self.memberships = memberships
        self.method_notices = tuple(notices)
        self._notices: list[str] = list(notices)
        if empty := [name for name, population in zip(names, self.populations, strict=True) if population == 0]:
            self._notices.append(f"Empty macrostates: {listing(empty)}.")
        if not inside.all():
            share = percent(float(model.stationary_distribution[~inside].sum()))
            self._notices.append(f"In no macrostate ({share} of the population): {listing(model.states[~inside])}.")

    @classmethod
    def from_positions(
        cls,
        model: Model,
        of_state: Ints,
        names: list[Any],
        memberships: Floats | None = None,
        notices: Sequence[str] = (),
    ) -> Macrostates:
        result = cls.__new__(cls)
        result.build(model, of_state, names, memberships, notices)
        return result

    @classmethod
    def computed(
        cls, model: Model, groups: Ints, memberships: Floats | None = None, notices: Sequence[str] = ()
    ) -> Macrostates:
        """Letter the groups that have members, by falling population."""
        found, first, of_state = np.unique(groups, return_index=True, return_inverse=True)
        populations = np.bincount(of_state, model.stationary_distribution)
        order = np.lexsort((first, -np.round(np.log(populations), 9)))
        if memberships is not None:
            unused = np.setdiff1d(np.arange(memberships.shape[1]), found)
            memberships = memberships[:, np.concatenate([found[order], unused])]
        names = [letters(index) for index in range(len(order))]
        return cls.from_positions(model, np.argsort(order)[of_state], names, memberships, notices)

    def own_name(self, name: Any) -> Any:
        return name if name in self._positions else self.aliases.get(name, name)

    def __contains__(self, name: object) -> bool:
        return name in self._positions

    def position(self, name: Any) -> int:
        if (name := self.own_name(name)) not in self._positions:
            raise UnknownMacrostate(f"There is no macrostate {name!r}. They are {listing(list(self), 20)}.")
        return self._positions[name]

    def rows(self, names: Iterable[Any]) -> Ints:
        """The model's rows that are in these macrostates."""
        return np.flatnonzero(np.isin(self.of_state, [self.position(name) for name in names]))

    def with_waypoints(self, waypoints: Mapping[Any, Array]) -> Macrostates:
        """The same sets. These parts of them can be looked up too, so that every name along a pathway can be."""
        result = copy(self)
        vars(result)["_waypoints"] = waypoints
        return result

    def __getitem__(self, name: Any) -> Array:
        if name in self._waypoints:
            return read_only(self._waypoints[name])
        return read_only(self.model.states[self.of_state == self.position(name)])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        listed = self.model.labels.listed
        return set(self) == set(other) and all(set(listed(self[name])) == set(listed(other[name])) for name in self)

    __hash__ = None  # type: ignore[assignment]

    def of_labels(self, labels: Array) -> Ints:
        return np.append(self.of_state, -1)[self.model.labels.find(labels)]

    def assign(self, dtraj: Any) -> Any:
        """The macrostate of each frame.

        Parameters
        ----------
        dtraj
            An array of microstate labels, a list of those, or microstates. In a fuzzy partition, a frame belongs to the
            macrostate with the largest summed membership.

        Returns
        -------
        array or list of array
            The position of each frame's macrostate, or -1. Several trajectories give a list.
        """
        if isinstance(dtraj, Microstates) and dtraj.width is not None:
            member = np.append(np.arange(len(self)), -1)[:, None] == self.of_labels(dtraj.labels)
            found = np.concatenate([(member @ dtraj.shares(*span)).argmax(axis=0) for span in dtraj.stretches()])
            return np.split(np.where(found == len(self), -1, found), dtraj.data.bounds[1:-1])
        if isinstance(dtraj, Microstates):
            return self.assign(dtraj.dtrajs)
        given, single = arrays.split(dtraj)
        result = []
        for run in arrays.label_trajectories(given[0] if single else given):
            labels, inverse = np.unique(run, return_inverse=True)
            result.append(self.of_labels(labels)[inverse])
        return result[0] if single and len(result) == 1 else result

    def merge(self, names: Iterable[Any], name: Any = None) -> Macrostates:
        """Make several macrostates one, in the place of the first.

        Parameters
        ----------
        names
            Those of two or more macrostates.
        name
            The new one's. By default, their names joined by "+".

        Returns
        -------
        Macrostates
            New ones. These don't change.
        """
        merged = list(dict.fromkeys(map(self.own_name, names)))
        positions = [self.position(each) for each in merged]
        if len(merged) < 2:
            raise InputError("Give two or more macrostates to merge.")
        name = "+".join(map(str, merged)) if name is None else name
        if name in self and name not in merged:
            raise StateError(f"There already is a macrostate {name!r}. Choose another name.")
        sets = {name if each == merged[0] else each: self[each] for each in self if each not in merged[1:]}
        return Macrostates(self.model, sets | {name: self.model.states[np.isin(self.of_state, positions)]})

    def suggested_merges(self, min_overlap: float = 0.5, features: Any = None) -> list[tuple[Any, Any, float]]:
        """Pairs whose Ramachandran distributions overlap in every residue (Li et al., J. Chem. Phys. 2013).

        The overlap of a residue is the share that the two histograms of its φ and ψ, in bins of 30°, have in common.
        Such a pair may still differ in something else, such as side chains, so look before you `merge`.

        Parameters
        ----------
        min_overlap
            From 0 to 1: what every residue must reach.
        features
            Data of the same frames with φ and ψ among its features. By default, that behind the microstates.

        Returns
        -------
        list
            Two names and their least overlap, largest first.
        """
        least, names = checks.positive(min_overlap, "min_overlap", or_zero=True), list(self)
        data = contents.backbone_angles(self.model, features)
        found = contents.ramachandran_overlaps(self.model, [self.rows([name]) for name in self], data)
        merges = [(names[a], names[b], overlap) for (a, b), overlap in found.items() if overlap >= least]
        return sorted(merges, key=lambda each: -each[2])

    def mean_features(self, features: Any = None) -> Floats:
        """Each macrostate's average conformation (Schultheis et al., J. Chem. Theory Comput. 2005).

        It is taken on 5,000 of its frames, weighted as at equilibrium. The mean of an angle is circular.

        Parameters
        ----------
        features
            Other features of the same frames. By default, those behind the microstates, before TICA.

        Returns
        -------
        array
            A row per macrostate and a column per feature, in the features' units.
        """
        data = contents.measured_features(self.model, features)
        return np.array([contents.mean_features(self.model, self.rows([name]), data) for name in self])

    def average_frame(self, name: Any) -> tuple[int, int]:
        """The frame whose features are nearest to a macrostate's `mean_features`.

        Averaged coordinates would have bent bonds, so a real frame stands for the average conformation.

        Parameters
        ----------
        name
            The macrostate's.

        Returns
        -------
        tuple
            Its (trajectory, frame), both counted from 0. If the data has structures, this frame has one.
        """
        if not len(frames := contents.average_frames(self.model, self.rows([name]), 1)):
            raise InputError(f"No frame of {name!r} has a structure.")
        assert self.model.micro is not None
        run, frame = self.model.micro.data.locate(frames)
        return int(run[0]), int(frame[0])

    def _traffic(self) -> tuple[Sparse, Floats]:
        """The equilibrium flow between the macrostates that have members, and their populations."""
        if (self.of_state < 0).any():
            raise InputError("This needs every microstate to be in a macrostate. Add one for the rest.")
        filled = np.flatnonzero(self.populations)
        blocks = off_diagonal(sum_blocks(self.model.process.traffic, self.of_state, len(self)))
        return submatrix(blocks, filled), self.populations[filled]

    def rates(self) -> Floats:
        traffic, populations = self._traffic()
        rates = traffic.toarray() / populations[:, None]
        return rates - np.diag(rates.sum(axis=1))

    @property
    def transition_matrix(self) -> Floats:
        """The probability of going from each non-empty macrostate, at equilibrium, to each other in one lag time.

        It describes the lumping. Flux and rates are more exact from the microstates: see `FluxNetwork.coarse_grain`.
        """
        if (lag_time := self.model.process.lag_time) is None:
            raise InputError("A rate model has no lag time, so its macrostates have no transition probabilities.")
        rates = self.rates()
        return np.eye(len(rates)) + lag_time * rates

    @property
    def metastability(self) -> float:
        """Q = Σ T_aa, which is at most the number of macrostates."""
        return float(self.transition_matrix.trace())

    def timescale_ratios(self, k: int | None = None) -> Floats:
        """How well the lumping keeps the slowest timescales.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            Its own timescales over the model's. Near 1 is good.
        """
        (traffic, populations), model = self._traffic(), self.model
        if len(populations) < 2:
            return np.zeros(1)
        lumped = Model()
        rates, balanced = scale_rows(traffic, 1 / populations), populations if model.reversible else None
        lumped.set_up(rates, Labels(range(len(populations))), model.unit, model.process.lag_time, [], balanced)
        own = lumped.timescales(k)
        return own / model.timescales(len(own))

    def table(self) -> Table:
        """A row per macrostate, with its population and its number of microstates.

        Returns
        -------
        Table
        """
        rows = [
            (str(name), share, len(self[name])) for name, share in zip(self, self.populations.tolist(), strict=True)
        ]
        return Table(("macrostate", "population", "microstates"), rows)

    def _summary(self) -> Summary:
        rows = [
            (str(name), percent(population), listing(self[name]))
            for name, population in zip(list(self)[:TABLE_ROWS], self.populations.tolist(), strict=False)
        ]
        title = f"{counted(len(self), 'macrostate')} of {counted(self.model.n_states, 'microstate')}"
        return Summary(title, {}, ("name", "population", "microstates"), rows, len(self))
