"""Models of different systems on the same microstates, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .._base import checks
from .._base.labels import Labels
from .._base.results import Result, Summary
from .._base.types import Floats, States
from .._base.units import seconds, singular
from ..errors import InputError
from ..io.tables import Table, Tabular
from ..markov.model import Model
from ..states.coverage import about_coverage
from ..tpt.flux import FluxNetwork
from .macrostates import require_model
from .shared_microstates import require_shared_microstates


class Comparison(Result, Tabular):
    """Made by `compare`. Each array has a row per system, and times are in the first system's `unit`.

    Attributes
    ----------
    systems, states
        The names of the systems, and of the macrostates or microstates.
    populations, timescales
        A state that a system never reaches has population 0.
    rates
        From source to sink and back; None without ends, and NaN for a system that lacks one.
    total_fluxes
        Likewise, the total flux F from source to sink.
    """

    def __init__(self, models: dict[str, Model], sets: dict[Any, list[Any]], ends: list[list[Any]], k: int) -> None:
        self.systems, self.states = tuple(models), tuple(sets)
        self.unit = next(iter(models.values())).unit
        timescales, rates = np.full((len(models), k), np.nan), np.full((len(models), 2), np.nan)
        self._sets, self._finest, totals = sets, dict[str, FluxNetwork](), np.full(len(models), np.nan)
        populations, notices = np.zeros((len(models), len(sets))), []
        for row, (name, model) in enumerate(models.items()):
            factor, index = _conversion(model.unit, self.unit, name), model.labels.index
            notices += [f"In {name!r}: {notice}" for notice in about_coverage(model.notices)]
            for column, labels in enumerate(sets.values()):
                populations[row, column] = model.stationary_distribution[
                    [index[at] for at in labels if at in index]
                ].sum()
            if (outside := 1 - populations[row].sum()) > 1e-9:
                notices.append(f"{100 * outside:.2g}% of the population of {name!r} is in none of these states.")
            found = model.timescales(k)
            timescales[row, : len(found)] = found * factor
            own = [[label for label in end if label in index] for end in ends]
            if ends and all(own):
                flux = self._finest[name] = model.flux(*own)
                rates[row] = flux.rate / factor, model.flux(*own[::-1]).rate / factor
                totals[row] = flux.total_flux / factor
            elif ends:
                notices.append(f"{name!r} has no state of the source or of the sink, so it has no rate.")
        self._notices = notices
        self.populations: Floats = populations
        self.timescales: Floats = timescales[:, ~np.isnan(timescales).all(axis=0)]
        self.rates: Floats | None = rates if ends else None
        self.total_fluxes: Floats | None = totals if ends else None

    @cached_property
    def fluxes(self) -> dict[str, FluxNetwork]:
        """By system, the `FluxNetwork` between `states`. One that lacks an end is absent."""

        def lumped(flux: FluxNetwork) -> FluxNetwork:
            index = flux.process.labels.index
            sets = {name: own for name, labels in self._sets.items() if (own := [at for at in labels if at in index])}
            return flux if all(own == [name] for name, own in sets.items()) else flux.coarse_grain(sets)

        return {name: lumped(flux) for name, flux in self._finest.items()}

    @cached_property
    def _decomposed(self) -> list[dict[tuple[Any, ...], float]]:
        found = (self.fluxes[name].pathways(1) if name in self.fluxes else () for name in self.systems)
        return [{path.states: path.fraction for path in paths} for paths in found]

    def pathway_shares(self, most: int = 6) -> dict[tuple[Any, ...], Floats]:
        """The share of the flux that each of the main pathways carries in each system (Noé et al., PNAS 2009).

        Parameters
        ----------
        most
            How many pathways. They are those with the largest share in any system.

        Returns
        -------
        dict
            For the states along each pathway, a share per system: 0 where its decomposition lacks that route.
        """
        if self.rates is None:
            raise InputError("Pathways need ends. Pass source= and sink= to tw.compare.")
        shares = {
            route: np.array([own.get(route, 0.0) if own else np.nan for own in self._decomposed])
            for paths in self._decomposed
            for route in paths
        }
        return dict(sorted(shares.items(), key=lambda item: -np.nanmax(item[1]))[: checks.whole(most, "most")])

    def table(self) -> Table:
        """A row per quantity, and a column per system.

        Returns
        -------
        Table
        """
        rows = [
            (f"timescale {at} ({self.unit})", *column) for at, column in enumerate(self.timescales.T.tolist(), start=1)
        ]
        if self.rates is not None:
            names = (f"rate to the {end} (1/{singular(self.unit)})" for end in ("sink", "source"))
            rows += [(name, *column) for name, column in zip(names, self.rates.T.tolist(), strict=True)]
        rows += [
            (f"population of {state}", *column)
            for state, column in zip(self.states, self.populations.T.tolist(), strict=True)
        ]
        return Table(("quantity", *self.systems), rows)

    def _summary(self) -> Summary:
        return self.table().summary(f"Comparison of {len(self.systems)} systems", 30)


def _conversion(unit: str, wanted: str, name: str) -> float:
    theirs, ours = seconds(unit), seconds(wanted)
    if unit != wanted and not (theirs and ours):
        raise InputError(f"{name!r} counts time in {unit} and the first system in {wanted}. Give both a physical unit.")
    return theirs / ours if theirs and ours else 1.0


def compare(
    models: Mapping[str, Model],
    macro: Mapping[Any, States] | None = None,
    source: States | None = None,
    sink: States | None = None,
    k: int = 3,
) -> Comparison:
    """Set the populations, timescales, rates and pathways of several models side by side.

    They must share their microstates: cluster the runs of all the systems together, and put each system on those
    centres with `Clustering.on`. `tw.plots.comparison`, `tw.plots.series` and `tw.widgets.SeriesView` show the result.

    Parameters
    ----------
    models
        Two or more by name, such as a wild type and a mutant, or a series of temperatures.
    macro
        A name and states for each set to compare. By default, the microstates.
    source, sink
        Names in `macro`, or labels of microstates. Without them, there are no rates.
    k
        How many timescales.

    Returns
    -------
    Comparison
        Its `notices` name any system that has many frames where the microstates describe it poorly.

    Raises
    ------
    InputError
        If the microstates have different centres, features or slow coordinates. Labels that you gave, and those of
        bare matrices, are taken to mean the same in all the models.

    Examples
    --------
    >>> found = tw.compare({"cold": tw.datasets.folding(280), "hot": tw.datasets.folding(340)}, source="U", sink="abc")
    >>> bool(found.rates[0, 0] > found.rates[1, 0])
    True
    """
    if not isinstance(models, Mapping) or len(models) < 2:
        raise InputError("Give two or more models by name, such as {'wild type': first, 'mutant': second}.")
    for model in models.values():
        require_model(model)
    require_shared_microstates(models)
    if (source is None) != (sink is None):
        raise InputError("Give both source and sink, or neither.")
    known = Labels(dict.fromkeys(label for model in models.values() for label in model.states.tolist()))
    if macro is None:
        sets = {label: [label] for label in known.index}
    else:
        sets = {
            name: known.values[known.rows(macro[name], f"macrostate {name!r}", or_none=True)].tolist() for name in macro
        }
    ends = []
    for role, end in (("source", source), ("sink", sink)) if source is not None else ():
        labels = [label for item in known.listed(end) for label in sets.get(item, [item])]
        ends.append(known.values[known.rows(labels, role)].tolist())
    return Comparison({str(name): model for name, model in models.items()}, sets, ends, checks.whole(k, "k"))
