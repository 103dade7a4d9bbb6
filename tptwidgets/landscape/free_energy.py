"""Free energies of macrostates and of the barriers between them (Li et al., J. Chem. Phys. 2013)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import constants

from .._base import checks
from .._base.energy import ENERGY_UNITS, thermal_energy
from .._base.results import Result, Summary, counted
from .._base.types import EnergyUnit, Floats, Ints, States
from .._base.units import seconds
from ..errors import InputError
from ..io.graphs import Graphical
from ..io.tables import Table, Tabular
from ..lumping.macrostates import Macrostates, require_model
from ..markov.model import Model
from .pair_flux import pair_fluxes

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True)
class Scale:
    """How populations and fluxes become energies."""

    temperature: float
    unit: str
    #: Seconds per unit of the model's time.
    seconds: float
    #: N of the paper, or None to put the deepest macrostate at 0.
    n_frames: int | None

    @classmethod
    def of(cls, model: Model, temperature: float | None, unit: str, zero: str) -> Scale:
        require_model(model)
        if model.one_way is not None:
            raise InputError("Barriers need free energies, and runs that go one way have none.")
        temperature = model.temperature if temperature is None else temperature
        thermal_energy(temperature, checks.choice(unit, "unit", ENERGY_UNITS))
        if (length := seconds(model.unit)) is None:
            raise InputError(
                f"Barriers need a physical time unit, and this model counts in {model.unit}. "
                "Give its time step, such as dt=10, unit='ps'."
            )
        micro = model.micro
        if checks.choice(zero, "zero", ("deepest", "paper")) == "paper" and micro is None:
            raise InputError("The paper's zero depends on the number of frames, and this model has no trajectories.")
        return cls(temperature, unit, length, micro.data.n_frames if micro is not None and zero == "paper" else None)


def macrostate_rows(model: Model, macro: Mapping[Any, States]) -> tuple[Macrostates, list[Ints]]:
    own = Macrostates(model, macro)
    if len(own) < 2 or not own.populations.all():
        raise InputError("Barriers need two or more macrostates, none of them empty.")
    return own, [np.flatnonzero(own.of_state == position) for position in range(len(own))]


class Barriers(Result, Tabular, Graphical, internal="pairs"):
    """The barrier F‡ = -kT ln(F N h/kT) between every two macrostates, from the flux F between them.

    Made by `barriers`.

    Attributes
    ----------
    names, free_energies
        The macrostates in order, and F_a = -kT ln(N π_a) for each.
    matrix
        The top of each barrier, on the same scale and in `unit`. The diagonal holds the free energies.
    fluxes
        F for each pair, per unit of the model's time.
    """

    _title = "Barriers"

    def __init__(self, names: tuple[Any, ...], populations: Floats, fluxes: Floats, scale: Scale) -> None:
        self.names, self.fluxes, self.unit, self.temperature = names, fluxes, scale.unit, scale.temperature
        attempts = constants.k * scale.temperature / constants.h * scale.seconds
        weights = (fluxes / attempts + np.diag(populations)) * (scale.n_frames or 1 / populations.max())
        self.matrix: Floats = 0 - thermal_energy(scale.temperature, scale.unit) * np.log(weights)
        self.free_energies: Floats = self.matrix.diagonal()

    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self.names)), 2))

    def table(self) -> Table:
        """All pairs, lowest barrier first, with its height above either side.

        Returns
        -------
        Table
        """
        rows = [
            (str(self.names[a]), str(self.names[b]), *(self.matrix[a, b] - [0, *self.free_energies[[a, b]]]).tolist())
            for a, b in self.pairs()
        ]
        header = ("a", "b", *(f"{name} ({self.unit})" for name in ("barrier", "above a", "above b")))
        return Table(header, sorted(rows, key=lambda row: row[2]))

    def to_networkx(self, cutoff: float = np.inf) -> networkx.Graph:
        """The barriers as a graph.

        Parameters
        ----------
        cutoff
            The highest barrier that gets an edge, in `unit`.

        Returns
        -------
        networkx.Graph
            With ``free_energy`` on its nodes, and ``barrier`` on its edges.
        """
        import networkx

        graph = networkx.Graph(unit=self.unit, temperature=self.temperature)
        graph.add_nodes_from(
            (name, {"free_energy": value}) for name, value in zip(self.names, self.free_energies.tolist(), strict=True)
        )
        edges = ((self.names[a], self.names[b], float(self.matrix[a, b])) for a, b in self.pairs())
        graph.add_weighted_edges_from((edge for edge in edges if edge[2] <= cutoff), "barrier")
        return graph

    def compare(self, other: Barriers) -> BarrierComparison:
        """These barriers against others for the same macrostates, such as the minimum-cut ones.

        Parameters
        ----------
        other
            Barriers in the same unit, such as those of `disconnectivity`.

        Returns
        -------
        BarrierComparison
        """
        if not isinstance(other, Barriers) or (other.names, other.unit) != (self.names, self.unit):
            raise InputError("Both sets of barriers need the same macrostates and unit.")
        upper = np.triu_indices(len(self.names), 1)
        return BarrierComparison(self.matrix[upper], other.matrix[upper], self.unit)

    def _summary(self) -> Summary:
        between = counted(len(self.names), "macrostate")
        return self.table().summary(f"{self._title} between {between} at {self.temperature:g} K")


class BarrierComparison(Result):
    """Two kinds of barrier, over all pairs of macrostates. Made by `Barriers.compare`.

    Attributes
    ----------
    correlation
        Pearson's.
    mean_difference, spread
        The mean of the first less the second, and its standard deviation, in `unit`.
    """

    def __init__(self, first: Floats, second: Floats, unit: str) -> None:
        varied = min(np.ptp(first), np.ptp(second)) > 1e-9
        self.correlation = float(np.corrcoef(first, second)[0, 1]) if varied else float("nan")
        self.mean_difference, self.spread, self.unit = (
            float(np.mean(first - second)),
            float(np.std(first - second)),
            unit,
        )

    def _summary(self) -> Summary:
        difference = f"{self.mean_difference:.2f} ± {self.spread:.2f} {self.unit}"
        return Summary("Two kinds of barrier", {"correlation": f"{self.correlation:.3f}", "difference": difference})


def barriers(
    msm: Model,
    macro: Mapping[Any, States],
    temperature: float | None = None,
    unit: EnergyUnit = "kcal/mol",
    zero: Literal["deepest", "paper"] = "deepest",
) -> Barriers:
    """The free-energy barriers between all macrostates, from their fluxes (Li et al., J. Chem. Phys. 2013).

    Parameters
    ----------
    msm
        An `MSM` or a `RateModel` with a physical time unit.
    macro
        A name and states for each macrostate.
    temperature
        In K: by default the model's own, or else 300. It sets the energy scale, and doesn't reweight the model.
    unit
        "kcal/mol", "kJ/mol" or "kT".
    zero
        "deepest" puts the deepest macrostate at 0. "paper" uses the number of frames, as Li et al. do.

    Returns
    -------
    Barriers

    Examples
    --------
    >>> model = tw.datasets.folding()
    >>> tw.barriers(model, {"open": ["U"], "native": ["abc"]}).free_energies.round(1).tolist()
    [1.5, 0.0]
    """
    scale = Scale.of(msm, temperature, unit, zero)
    own, sets = macrostate_rows(msm, macro)
    return Barriers(tuple(own), own.populations, pair_fluxes(msm, sets), scale)
