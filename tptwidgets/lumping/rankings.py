"""Features ranked by how they tell two states apart, or by how they follow the committor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, overload

import numpy as np

from .._base.results import TABLE_ROWS, Result, Summary
from .._base.types import Array, Floats, Ints
from .._base.units import number
from ..data.angles import column_means
from ..data.feature import Feature
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..io.tables import Table, Tabular
from ..markov.model import Model
from ..tpt.flux import FluxNetwork
from .contents import drawn_frames, measured_features
from .macrostates import Macrostates

_FRAMES, _COMMITTOR_BINS = 1000, 10


class RankedFeature(NamedTuple):
    """One entry of a `Ranking`.

    Attributes
    ----------
    name, feature
        The feature's name, and the `Feature` with its unit and atoms.
    score
        From −1 to 1. It is positive if the feature is larger in the second state, or rises with the committor.
    first, second
        Its means in the two states, or in the source and the sink.
    """

    name: str
    score: float
    first: float
    second: float
    feature: Feature


class Ranking(Result, Tabular, Sequence[RankedFeature]):
    """A sequence of `RankedFeature`, the most telling first. Made by `differences` and `committor_correlations`.

    Attributes
    ----------
    names, scores
        Those of all the features, in that order.
    """

    def __init__(self, title: str, columns: tuple[str, str, str], entries: list[RankedFeature]) -> None:
        self._title, self._columns, self._entries = title, columns, entries
        self.names: tuple[str, ...] = tuple(each.name for each in entries)
        self.scores: Floats = np.array([each.score for each in entries])

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> RankedFeature: ...
    @overload
    def __getitem__(self, index: slice) -> list[RankedFeature]: ...
    def __getitem__(self, index: int | slice) -> RankedFeature | list[RankedFeature]:
        return self._entries[index]

    def table(self) -> Table:
        """A row per feature.

        Returns
        -------
        Table
        """
        return Table(("feature", *self._columns), [(each.feature.title, *each[1:4]) for each in self])

    def _summary(self) -> Summary:
        table = self.table()
        rows = [(row[0], *(number(value, 2) for value in row[1:])) for row in table.rows[:TABLE_ROWS]]
        return Summary(self._title, {}, table.header, rows, len(self))


def _unrolled(first: Floats, second: Floats, periods: Floats, *others: Floats) -> list[Floats]:
    """Angles are cut open opposite the middle of the two sets' means."""
    safe = np.where(periods > 0, periods, 1)
    one, other = (np.exp(2j * np.pi * values / safe).mean(axis=0) for values in (first, second))
    middle = np.angle(np.exp(1j * np.angle(one)) + np.exp(1j * np.angle(other)) * (1 + 1e-6j)) * safe / (2 * np.pi)
    return [
        np.where(periods > 0, (values - middle + safe / 2) % safe + middle - safe / 2, values)
        for values in (first, second, *others)
    ]


def _entries(data: Trajectories, scores: Floats, sizes: Array, first: Floats, second: Floats) -> list[RankedFeature]:
    one, other = (column_means(own, data.periods) for own in (first, second))
    return [
        RankedFeature(
            data.feature_names[at], float(scores[at]), float(one[at]), float(other[at]), data.feature_info[at]
        )
        for at in np.lexsort((-sizes, -np.abs(scores).round(12))).tolist()
    ]


def between_rows(model: Model, ends: Sequence[Ints], names: Sequence[Any], features: Any = None) -> Ranking:
    data, frames = measured_features(model, features), [drawn_frames(model, rows, _FRAMES) for rows in ends]
    for name, own in zip(names, frames, strict=True):
        if not len(own):
            raise InputError(f"No frame is in {name!r}.")
    first, second = _unrolled(data.features_at(frames[0]), data.features_at(frames[1]), data.periods)
    below = (
        np.searchsorted(one, other).sum() + np.searchsorted(one, other, "right").sum()
        for one, other in zip(np.sort(first.T), np.sort(second.T), strict=True)
    )
    scores = np.fromiter(below, float) / _FRAMES**2 - 1
    sizes = np.abs(second.mean(axis=0) - first.mean(axis=0)) / (first.std(axis=0) + second.std(axis=0) + 1e-300)
    columns = ("score", f"mean in {names[0]}", f"mean in {names[1]}")
    return Ranking(f"What tells {names[0]} from {names[1]}", columns, _entries(data, scores, sizes, first, second))


def differences(macro: Macrostates, first: Any, second: Any, features: Any = None) -> Ranking:
    """The features, ranked by how well each alone tells two macrostates apart.

    The score is the chance that a frame of `second` has a larger value than a frame of `first`, less the chance that
    it has a smaller one (Cliff, Psychol. Bull. 1993). So ±1 separates them fully, whatever the feature's unit. It is
    taken on 1,000 frames of each, weighted as at equilibrium.

    Parameters
    ----------
    macro
        Macrostates of a model that was estimated from trajectories.
    first, second
        Two of their names.
    features
        Other features of the same frames. By default, those behind the microstates, before TICA.

    Returns
    -------
    Ranking

    Examples
    --------
    >>> app = tw.explore(tw.datasets.triserine())
    >>> tw.differences(app.macrostates, "βββ", "αββ")[0].name
    'ψ1'
    """
    if not isinstance(macro, Macrostates):
        raise InputError(f"Expected macrostates from tw.lump or tw.Macrostates, not a {type(macro).__name__}.")
    if macro.position(first) == macro.position(second):
        raise InputError(f"Give two different macrostates, not {first!r} twice.")
    return between_rows(macro.model, (macro.rows([first]), macro.rows([second])), (first, second), features)


def committor_correlations(flux: FluxNetwork, features: Any = None) -> Ranking:
    """The features, ranked by how closely each follows the forward committor.

    The score is the correlation between a frame's value and the committor of its microstate. Every tenth of the
    committor's range counts the same, since the frames in the two ends would otherwise decide alone.

    Parameters
    ----------
    flux
        Of a model that was estimated from trajectories.
    features
        Other features of the same frames. By default, those behind the microstates, before TICA.

    Returns
    -------
    Ranking
    """
    if not isinstance(flux, FluxNetwork):
        raise InputError(f"Expected a flux network from model.flux(source, sink), not a {type(flux).__name__}.")
    finest = flux.finest()[0]
    model, q = finest.origin, finest.forward_committor
    data, bins = measured_features(model, features), np.minimum(q * _COMMITTOR_BINS, _COMMITTOR_BINS - 1).astype(int)
    frames = np.concatenate(
        [drawn_frames(model, np.flatnonzero(bins == each), _FRAMES // 4) for each in np.unique(bins)]
    )
    source, sink = (data.features_at(drawn_frames(model, end, _FRAMES // 4)) for end in finest.ends)
    source, sink, values = _unrolled(source, sink, data.periods, data.features_at(frames))
    own = q[model.labels.find(model.micro.labels)[model.micro.codes[frames]]]
    own, values = own - own.mean(), values - values.mean(axis=0)
    scores = own @ values / (np.linalg.norm(own) * np.linalg.norm(values, axis=0) + 1e-300)
    columns = ("correlation", "mean in the source", "mean in the sink")
    return Ranking("What follows the committor", columns, _entries(data, scores, scores, source, sink))
