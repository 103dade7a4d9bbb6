"""The disconnectivity tree, from minimum cuts of the equilibrium flux."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from .._base import checks
from .._base.energy import thermal_energy
from .._base.matrices import sum_blocks
from .._base.types import EnergyUnit, Floats, States
from ..errors import ConnectivityError, InputError
from ..lumping.macrostates import Macrostates
from ..markov.model import Model
from ..markov.validation import require_estimated
from .free_energy import Barriers, Scale, macrostate_rows


class Disconnectivity(Barriers, internal="join_rows"):
    """`Barriers` in which F is the minimum cut between two macrostates. They nest, and so form a tree.

    Made by `disconnectivity`.
    """

    _title = "Minimum-cut barriers"

    @property
    def joins(self) -> list[tuple[tuple[Any, ...], tuple[Any, ...], float]]:
        """The tree from the bottom up: two groups of names, and the barrier at which they join."""
        name = self.names.__getitem__
        return [(tuple(map(name, a)), tuple(map(name, b)), height) for a, b, height in self.join_rows()]

    def cautions(
        self, barriers: Barriers, span: float | None = None
    ) -> list[tuple[tuple[Any, ...], tuple[Any, ...], float]]:
        """The joins that one height misrepresents (Li et al., J. Chem. Phys. 2013).

        The tree gives one barrier to all the pairs across a join. Where their barriers by transition path theory
        differ widely, read those instead.

        Parameters
        ----------
        barriers
            From `tw.barriers`, for the same macrostates, unit and temperature.
        span
            How far they may differ, in `unit`. By default, 1 kcal/mol.

        Returns
        -------
        list
            The two groups of names of each such join, and the highest less the lowest barrier between them.
        """
        self.compare(barriers)
        if barriers.temperature != self.temperature:
            raise InputError(
                f"The tree is for {self.temperature:g} K, and the barriers for {barriers.temperature:g} K."
            )
        usual = thermal_energy(self.temperature, self.unit) / thermal_energy(self.temperature)
        limit = usual if span is None else checks.positive(span, "span", or_zero=True)
        spans = (float(np.ptp(barriers.matrix[np.ix_(a, b)])) for a, b, _ in self.join_rows())
        return [(a, b, own) for (a, b, _), own in zip(self.joins, spans, strict=True) if own > limit]

    def join_rows(self) -> list[tuple[list[int], list[int], float]]:
        group = {at: [at] for at in range(len(self.names))}
        result = []
        for a, b in sorted(self.pairs(), key=lambda pair: self.matrix[pair]):
            if group[a] is not group[b]:
                first, second = sorted((group[a], group[b]), key=lambda side: self.free_energies[side].min())
                result.append((first, second, float(self.matrix[a, b])))
                group.update(dict.fromkeys(first + second, first + second))
        return result


def minimum_cuts(macro: Macrostates, flows: Model) -> Floats:
    """Between all macrostates, for the equilibrium flux of `flows`. States in no macrostate form one more node."""
    import networkx

    n = len(macro)
    groups = macro.of_labels(flows.states)
    blocks = sum_blocks(flows.process.traffic, np.where(groups < 0, n, groups), n + 1).toarray()
    exact = {(a, b): Fraction(value) for (a, b), value in np.ndenumerate(np.triu(blocks + blocks.T, 1) / 2) if value}
    # In floating point, a maximum flow doesn't quite saturate its edges, and the wrong cut can come out.
    scale = max((value.denominator for value in exact.values()), default=1)
    graph = networkx.Graph((a, b, {"capacity": int(value * scale)}) for (a, b), value in exact.items())
    if missing := [name for at, name in enumerate(macro) if at not in graph]:
        raise ConnectivityError(
            f"At that lag, macrostate {missing[0]!r} is not connected to the rest. Choose another lag."
        )
    tree, cuts = networkx.gomory_hu_tree(graph), np.full((n + 1, n + 1), np.inf)
    for start in tree:
        for near, far in networkx.bfs_edges(tree, start):
            cuts[start, far] = min(cuts[start, near], tree.edges[near, far]["weight"] / scale)
    np.fill_diagonal(cuts, 0)
    return cuts[:n, :n]


def disconnectivity(
    msm: Model,
    macro: Mapping[Any, States],
    temperature: float | None = None,
    unit: EnergyUnit = "kcal/mol",
    zero: Literal["deepest", "paper"] = "deepest",
    lag: int | str | None = None,
) -> Disconnectivity:
    """The tree of barriers from minimum cuts of the equilibrium flux (Li et al., J. Chem. Phys. 2013).

    At the model's own lag, they never exceed those of `barriers`.

    Parameters
    ----------
    msm, macro, temperature, unit, zero
        As in `barriers`.
    lag
        The lag to count at, in frames or as a time; by default the model's. Li et al. take one frame.

    Returns
    -------
    Disconnectivity
    """
    scale, flows = Scale.of(msm, temperature, unit, zero), msm
    own, _ = macrostate_rows(msm, macro)
    if lag is not None:
        flows = require_estimated(msm, "Counting at another lag").at_lag(lag)
    return Disconnectivity(tuple(own), own.populations, minimum_cuts(own, flows), scale)
