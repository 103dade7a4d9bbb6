"""Models of different systems on the same microstates, side by side."""

from __future__ import annotations

from collections.abc import Mapping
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
from .macrostates import require_model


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
    """

    def __init__(self, models: dict[str, Model], sets: dict[Any, list[Any]], ends: list[list[Any]], k: int) -> None:
        self.systems, self.states = tuple(models), tuple(sets)
        self.unit = next(iter(models.values())).unit
        timescales, rates = np.full((len(models), k), np.nan), np.full((len(models), 2), np.nan)
        populations, notices = np.zeros((len(models), len(sets))), []
        for row, (name, model) in enumerate(models.items()):
            factor, index = _conversion(model.unit, self.unit, name), model.labels.index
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
                rates[row] = [model.flux(*pair).rate / factor for pair in (own, own[::-1])]
            elif ends:
                notices.append(f"{name!r} has no state of the source or of the sink, so it has no rate.")
        self._notices = notices
        self.populations: Floats = populations
        self.timescales: Floats = timescales[:, ~np.isnan(timescales).all(axis=0)]
        self.rates: Floats | None = rates if ends else None

    def table(self) -> Table:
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
    """Compare the populations, k slowest timescales and rates of models that share their microstates.

    `models` maps a name to each; `Clustering.on` puts a second system on the same centres. `source` and `sink` are
    names in `macro`, or microstate labels. `tw.plots.comparison` draws the result.
    """
    if not isinstance(models, Mapping) or len(models) < 2:
        raise InputError("Give two or more models by name, such as {'wild type': first, 'mutant': second}.")
    for model in models.values():
        require_model(model)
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
