"""Milestoning (Viswanath et al., J. Chem. Phys. 2013)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._base import checks
from .._base.labels import Labels, label_array, listing, plain
from .._base.matrices import off_diagonal, pruned, row_sums, scale_rows, submatrix
from .._base.results import Result, Summary, counted, read_only
from .._base.types import Array, Floats, Ints, Sparse, States
from .._base.units import checked_unit, format_time
from ..data.conversion import as_trajectories
from ..errors import ConnectivityError, InputError
from ..io.archive import Saveable
from ..states.clustering import Clustering
from ..tpt.committors import committor, passage_times
from ..tpt.dominant import GraphPath, dominant_paths
from . import milestone_graphs
from .given import stochastic
from .milestone_graphs import GraphKind
from .milestone_runs import Runs, anchor_positions, cells_of, disagreement, listed_runs, stays_in
from .path_support import PathSupport
from .posterior import Samples
from .rate_model import RateModel
from .stationary import require_connected, stationary

if TYPE_CHECKING:
    import mdtraj
    import networkx


def _reached(links: Sparse, starts: Ints) -> Array:
    return np.isfinite(csgraph.dijkstra(links, indices=starts, unweighted=True, min_only=True))


class Milestoning(Result, Saveable, internal="anchor_labels cells frames_near labels positions runs usual_ends"):
    """Kinetics from the chances K_ij that milestone j is the next after i, and the mean times t_i until then.

    Parameters
    ----------
    kernel
        Rows are "from" and sum to 1. A milestone that is only ever a sink may have a row of zeros.
    lifetimes
        In `unit`.
    unit
        Of time.
    milestones
        A label for each. Directed pairs of anchors, such as (0, 1), give the anchor graph. Wherever a source or sink
        is asked for, an anchor then stands for the milestones that leave it or enter it.
    positions
        For pictures, a mapping from each anchor to its (x, y).
    """

    def __init__(
        self,
        kernel: Any,
        lifetimes: Any,
        milestones: Iterable[Any] | None = None,
        unit: str = "ps",
        *,
        positions: Any = None,
    ) -> None:
        matrix = checks.square_matrix(kernel, "kernel")
        self.labels = Labels.given(milestones, matrix.shape[0])
        self.milestones: Array = self.labels.values
        dead_ends = row_sums(matrix) == 0
        filled, self._notices = stochastic(matrix + sparse.diags_array(dead_ends * 1.0, format="csr"), self.labels)
        self._kernel, self._moves = pruned(filled, scale_rows(filled, 1.0 - dead_ends).data), off_diagonal(filled)
        self.lifetimes: Floats = _checked_lifetimes(lifetimes, dead_ends, self.labels)
        self.unit = checked_unit(unit)
        #: The anchors, or None unless every milestone is a pair.
        self.anchors: Array | None = None if self.anchor_labels is None else self.anchor_labels.values
        self.positions = milestone_graphs.checked_positions(positions, self.anchor_labels)
        self.usual_ends: tuple[Any, Any] | None = None
        self.runs: Runs | None = None
        #: If it was made from trajectories: the cell of each frame, and the anchors in the order of the cells.
        self.cells: tuple[Clustering, list[Any]] | None = None

    @cached_property
    def anchor_labels(self) -> Labels | None:
        pairs = self.milestones.tolist()
        if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
            return None
        return Labels(dict.fromkeys(anchor for pair in pairs for anchor in pair))

    @classmethod
    def from_runs(cls, runs: Any, unit: str = "ps", *, positions: Any = None) -> Milestoning:
        """Count the kernel and the lifetimes from short runs.

        Parameters
        ----------
        runs
            Rows of (start milestone, end milestone, duration), or a data frame with the columns "start", "end" and
            "duration".
        unit
            That of the durations.
        positions
            For pictures, a mapping from each anchor to its (x, y).

        Returns
        -------
        Milestoning
            With error bars from `sample`.

        Examples
        --------
        >>> round(tw.Milestoning.from_runs([(0, 1, 2.0), (1, 0, 1.0), (1, 2, 1.0)]).mfpt(0, 2), 6)
        6.0
        """
        found, names = listed_runs(runs)
        return cls._from_weighted_runs(found, np.ones(len(found.starts)), names, unit, positions)

    @classmethod
    def from_trajectories(cls, data: Any, anchors: Mapping[Any, Any]) -> Milestoning:
        """Find the milestones in ordinary trajectories, and count the kernel and lifetimes.

        Each frame is in the cell of its nearest anchor. The milestone (α, β) is a crossing from α's cell into β's, and
        its lifetime is the time until the next crossing. Place the anchors so that the trajectories forget where they
        crossed one boundary before they reach another. The time from the first anchor to the last is checked against
        the passages in the trajectories, and `notices` says if they disagree.

        Parameters
        ----------
        data
            Trajectories with features, or arrays of features. Periods are respected.
        anchors
            A point in the space of the features for each name. The first and last are the views' source and sink.

        Returns
        -------
        Milestoning
            With error bars from `sample`, and `structures` if the data has any.

        Examples
        --------
        >>> stones = tw.Milestoning.from_trajectories(tw.datasets.four_states(), {"a": 0, "b": 1, "c": 3, "d": 4})
        >>> list(stones.path("a", "d"))
        ['a', 'b', 'c', 'd']
        """
        data = as_trajectories(data)
        cells, names = cells_of(data, anchors), list(anchors)
        runs, milestones, notices = stays_in(cells, names)
        result = cls._from_weighted_runs(
            runs, np.ones(len(runs.starts)), milestones, data.unit, anchor_positions(cells, names)
        )
        first, *_, last = (name for name in names if any(name in pair for pair in milestones))
        result.cells, result.usual_ends = (cells, names), (first, last)
        with suppress(InputError):  # no passage leads from the one to the other
            predicted = result.mfpt([first], [last])
            if seen := disagreement(cells, (names.index(first), names.index(last)), predicted):
                notices.append(
                    f"From {first!r} to {last!r} the model takes {format_time(predicted, data.unit, 2)}, but the "
                    f"trajectories don't bear that out: {seen.text()}. Crossings of the cells' boundaries are not "
                    "independent, as when features are noisy. Smooth the features, use fewer anchors, or use an MSM."
                )
        return result.with_notices([*data.notices, *notices])

    @classmethod
    def _from_weighted_runs(cls, runs: Runs, weights: Floats, names: Any, unit: str, positions: Any) -> Milestoning:
        whole = runs.ends >= 0
        counts = sparse.csr_array((weights[whole], (runs.starts[whole], runs.ends[whole])), shape=(len(names),) * 2)
        inverse = 1 / np.where(row_sums(counts) > 0, row_sums(counts), np.inf)
        lifetimes = np.bincount(runs.starts, weights * runs.durations, len(names)) * inverse
        result = cls(scale_rows(counts, inverse), lifetimes, names, unit, positions=positions)
        result.runs = runs
        return result

    def frames_near(self, anchor: Any, count: int) -> Ints:
        """Of its cell's frames with structures, nearest first, counted through all trajectories."""
        if self.cells is None or self.cells[0].data.structures is None:
            raise InputError("There are no structures. Use Milestoning.from_trajectories on data that has some.")
        cells, names = self.cells
        Labels(names).rows([anchor], "anchors")
        frames = cells.data.frames_with_structures()
        frames = frames[cells.codes[frames] == names.index(anchor)]
        return frames[np.argsort(cells.gaps[frames], kind="stable")[:count]]

    def structures(self, anchor: Any, n: int = 1) -> mdtraj.Trajectory:
        """The structures nearest to an anchor, for a model from `from_trajectories`.

        Parameters
        ----------
        anchor
            Its name.
        n
            How many, at most.

        Returns
        -------
        mdtraj.Trajectory
            Nearest first, with all atoms and the periodic box.
        """
        if not len(frames := self.frames_near(anchor, checks.whole(n, "n"))):
            raise InputError(f"No frame in the cell of {anchor!r} has a structure.")
        assert self.cells is not None
        data = self.cells[0].data
        assert data.structures is not None
        return data.structures.load(np.column_stack(data.locate(frames)).tolist())

    def sample(self, n: int = 100, seed: int = 0) -> Samples[Milestoning]:
        """Draw models by a Bayesian bootstrap of the runs (Rubin, Ann. Statist. 1981), for error bars.

        Parameters
        ----------
        n
            How many models.
        seed
            Of the random numbers.

        Returns
        -------
        Samples
            A sequence of models, whose `mfpt` and `interval` give intervals.
        """
        if (runs := self.runs) is None:
            raise InputError("Error bars need the runs themselves. Make the model with from_runs or from_trajectories.")

        seeds = np.random.SeedSequence(checks.whole(seed, "seed", 0)).spawn(checks.whole(n, "n", 1, 1_000_000))
        return Samples(self, [partial(self._reweighted, runs, each) for each in seeds])

    def _reweighted(self, runs: Runs, seed: np.random.SeedSequence) -> Milestoning:
        weights = np.random.default_rng(seed).exponential(size=len(runs.starts))
        return self._from_weighted_runs(runs, weights, self.milestones, self.unit, self.positions)

    @property
    def kernel(self) -> Sparse:
        """A copy of K, with a row for each of `milestones`."""
        return self._kernel.copy()

    def _ends(self, source: States, sink: States) -> tuple[Ints, Ints]:
        def milestones(given: States, side: int) -> list[Any]:
            labels, anchors = self.labels, self.anchor_labels
            pairs = self.milestones.tolist()
            listed = labels.listed(given)
            if anchors is None:
                return listed
            return [found for item in listed for found in [pair for pair in pairs if pair[side] == item] or [item]]

        # A step straight from the source anchor into the sink anchor is a milestone of both, and counts as arriving.
        first, last = milestones(source, 0), milestones(sink, 1)
        direct = [pair for pair in first if pair in last and pair not in self.labels.listed(source)]
        if len(direct) == len(first) and self._are_anchors(source):
            return np.empty(0, np.intp), self.labels.rows(last, "sink")
        return self.labels.ends([pair for pair in first if pair not in direct] or first, last)

    def _are_anchors(self, given: States) -> bool:
        anchors, listed = self.anchor_labels, self.labels.listed(given)
        return anchors is not None and bool(listed) and all(anchors.find(label_array(listed)) >= 0)

    def _restart(self, source: States, sink: States) -> tuple[Ints, Floats, Ints]:
        """The milestones at which a passage starts, the share of each, and those at which it ends.

        From an anchor, it starts as it arrives there, so that it first waits there. Only where nothing ever arrives
        does it start as it leaves. Either way the shares follow the flux, and not the lifetimes.
        """
        first, last = self._ends(source, sink)
        flux = np.ones(len(self.milestones)) if self._equilibrium_flux is None else self._equilibrium_flux
        if not self._are_anchors(source):
            weights = flux * (1 if self._equilibrium_flux is None else self.lifetimes)
            return first, weights[first] / weights[first].sum(), last
        anchors, pairs, goes_on = self.labels.listed(source), self.milestones.tolist(), row_sums(self._moves) > 0
        arriving = [row for row, (a, b) in enumerate(pairs) if b in anchors and a not in anchors and goes_on[row]]
        first = np.array(arriving or [row for row, (a, b) in enumerate(pairs) if a in anchors and b not in anchors])
        return first, flux[first] / flux[first].sum(), last

    def _on_the_way(self, first: Ints, last: Ints) -> Ints:
        """The milestones that a passage can visit, each of which must lead to the sink."""
        onward = pruned(self._moves, scale_rows(self._moves, 1.0 - np.isin(np.arange(len(self.milestones)), last)).data)
        reached = _reached(onward, first)
        if (stuck := reached & ~_reached(onward.T, last)).any():
            raise ConnectivityError(
                f"No path leads from milestones {listing(self.milestones[stuck])} to the sink, and the source reaches "
                "them. Add runs that start there, or make them part of the sink."
            )
        return np.flatnonzero(reached)

    @cached_property
    def _equilibrium_flux(self) -> Floats | None:
        connected = csgraph.connected_components(self._moves, connection="strong")[0] == 1
        return stationary(self._moves)[0] if connected else None

    def stationary_flux(self, source: States | None = None, sink: States | None = None) -> Floats:
        """How often each milestone is crossed: the solution of q = qK.

        Parameters
        ----------
        source, sink
            Milestones or anchors. What reaches the sink is sent back to the source. Without them, it is the flux at
            equilibrium.

        Returns
        -------
        array
            Crossings per `unit`, in the order of `milestones`.
        """
        if source is None and sink is None:
            require_connected(self._moves, self.labels)
            assert self._equilibrium_flux is not None
            return self._equilibrium_flux / (self._equilibrium_flux @ self.lifetimes)
        return self._crossings(source, sink)[1]

    def _crossings(self, source: States, sink: States) -> tuple[Floats, Floats]:
        """Per `unit`: the passages that start at each milestone, and all its crossings, with those starts."""
        first, shares, last = self._restart(source, sink)
        rows, n = self._on_the_way(first, last), len(self.milestones)
        arrived = np.isin(np.arange(n), last) * 1.0
        restart = sparse.csr_array(arrived[:, None]) @ sparse.csr_array((shares, (0 * first, first)), shape=(1, n))
        cycle = submatrix(off_diagonal(scale_rows(self._moves, 1 - arrived) + restart), rows)
        cycle.sort_indices()
        flux, started = np.zeros(n), np.zeros(n)
        flux[rows] = stationary(cycle)[0] if len(rows) > 1 else 1
        if not (time := flux @ (self.lifetimes * (1 - arrived))):
            raise InputError("The source leads straight into the sink, and no milestone says how long that takes.")
        flux /= time
        started[first] = shares * (flux @ arrived)
        return started, flux

    @property
    def populations(self) -> Floats:
        """At equilibrium, the probability that each was the last milestone crossed: q_i t_i."""
        return read_only(self.stationary_flux() * self.lifetimes)

    def committors(self, source: States, sink: States) -> Floats:
        """The probability of reaching the sink before the source.

        Parameters
        ----------
        source, sink
            Milestones or anchors: one or several each.

        Returns
        -------
        array
            In the order of `milestones`. NaN where a dead end may come first.
        """
        first, last = self._ends(source, sink)
        way = self._on_the_way(first, last)
        rows = np.arange(len(self.milestones)) if _reached(self._moves.T, last).all() else np.union1d(way, last)
        result = np.full(len(self.milestones), np.nan)
        result[rows] = committor(
            submatrix(self._moves, rows), *(np.searchsorted(rows, end) for end in (first, last)), symmetric=False
        ).hit
        return result

    def mfpt(self, source: States, sink: States) -> float:
        """The mean first passage time, from (I - K)m = t. Several milestones are weighted by population.

        From an anchor, the time counts from arriving there, so it includes the wait in that anchor.

        Parameters
        ----------
        source, sink
            Milestones or anchors: one or several each.

        Returns
        -------
        float
            In `unit`.
        """
        first, shares, last = self._restart(source, sink)
        rows = self._on_the_way(first, last)
        times = passage_times(
            submatrix(self._moves, rows), self.lifetimes[rows], np.flatnonzero(np.isin(rows, last)), symmetric=False
        )
        return float(shares @ times[np.searchsorted(rows, first)])

    def to_rate_model(self) -> RateModel:
        """The master equation with the rates K_ij/t_i, which has the same populations and passage times.

        Returns
        -------
        RateModel
        """
        require_connected(self._moves, self.labels)
        return RateModel(scale_rows(self._moves, 1 / self.lifetimes), self.unit, self.milestones)

    def graph(self, source: States, sink: States, kind: GraphKind = "anchor") -> networkx.DiGraph:
        """One of the three graphs of Viswanath et al. (J. Chem. Phys. 2013).

        Parameters
        ----------
        source, sink
            Milestones or anchors: one or several each.
        kind
            In "anchor", α → β weighs the net flux q_αβ − q_βα. In "milestone", i → j weighs q_j, from a node "start".
            In "rate", i → j weighs K_ij/t_i, which is local, and so can point the wrong way.

        Returns
        -------
        networkx.DiGraph
            With a ``weight`` per `unit` on its edges, and its ends in ``graph.graph["source"]`` and ``["sink"]``.
        """
        checks.choice(kind, "kind", milestone_graphs.KINDS)
        ends: tuple[Ints, Ints] = self._ends(source, sink)
        started, flux = self._crossings(source, sink)
        if self._are_anchors(source):
            # A restart is no crossing; and a step straight into the sink leaves the source too.
            anchors, pairs = self.labels.listed(source), self.milestones.tolist()
            flux = np.maximum(flux - started * [pair[1] in anchors for pair in pairs], 0)
            ends = np.array([row for row, pair in enumerate(pairs) if pair[0] in anchors]), ends[1]
        crossings = dict(zip(self.milestones.tolist(), flux.tolist(), strict=True))
        if kind != "anchor":
            return milestone_graphs.milestone_graph(
                crossings, self._moves, ends, self.lifetimes if kind == "rate" else None
            )
        if self.anchors is None:
            raise InputError(
                "The anchor graph needs milestones that are pairs of anchors: pass milestones=[(0, 1), …]."
            )
        return milestone_graphs.anchor_graph(
            self.anchors.tolist(), crossings, [self.milestones[end].tolist() for end in ends]
        )

    def path(self, source: States, sink: States, kind: GraphKind = "anchor") -> GraphPath:
        """The dominant path of one of the three graphs.

        Parameters
        ----------
        source, sink, kind
            As in `graph`.

        Returns
        -------
        GraphPath
            Mapped back to anchors where there are any.

        Examples
        --------
        >>> list(tw.datasets.milestones().path("A", "B"))
        ['A', 'l1', 'l2', 'B']
        """
        return self.paths(source, sink, kind, 1)[0]

    def paths(self, source: States, sink: States, kind: GraphKind = "anchor", n: int = 5) -> list[GraphPath]:
        """The dominant path and the next best. Each is found after deleting the bottleneck of the one before.

        Parameters
        ----------
        source, sink, kind
            As in `graph`.
        n
            How many, at most.

        Returns
        -------
        list of GraphPath
            Mapped back to anchors where there are any. Weights are per `unit`.
        """
        network = self.graph(source, sink, kind)
        found = dominant_paths(network, network.graph["source"], network.graph["sink"], n)
        if kind == "anchor" or self.anchors is None:
            return found
        return [milestone_graphs.along_anchors(path, kind) for path in found]

    def support(
        self, source: States, sink: States, kind: GraphKind = "anchor", n: int = 100, seed: int = 0
    ) -> PathSupport:
        """How sure the dominant path is, and which weak edges to sample more.

        Parameters
        ----------
        source, sink, kind
            As in `graph`.
        n, seed
            As in `sample`.

        Returns
        -------
        PathSupport
        """
        samples = self.sample(n, seed)
        assert self.runs is not None
        ending = np.bincount(self.runs.ends + 1, minlength=len(self.milestones) + 1)[1:]
        runs = dict(zip(self.milestones.tolist(), ending.tolist(), strict=True))

        def runs_on(edge: tuple[Any, Any]) -> int:
            return runs.get(edge[1], 0) if self.anchors is None else runs.get(edge, 0) + runs.get(edge[::-1], 0)

        return PathSupport(self.path(source, sink, kind), [each.path(source, sink, kind) for each in samples], runs_on)

    def _summary(self) -> Summary:
        facts = {"time unit": self.unit}
        if self.anchors is not None:
            facts["anchors"] = listing(self.anchors, 12)
        if self.runs is not None:
            facts["short runs"] = f"{len(self.runs.starts):,}"
        return Summary(f"Milestoning: {counted(len(self.milestones), 'milestone')}", facts)


def _checked_lifetimes(lifetimes: Any, dead_ends: Array, labels: Labels) -> Floats:
    try:
        times = np.array(lifetimes, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The lifetimes must be numbers.") from None
    if times.shape != dead_ends.shape:
        raise InputError(f"There are {times.size} lifetimes for {len(labels)} milestones. Give one for each.")
    if (wrong := ~np.isfinite(times) | (times < 0)).any():
        raise InputError(
            f"Milestone {plain(labels.values[wrong][0])!r} has the lifetime {times[wrong][0]}. It must be positive."
        )
    return times
