"""A model's macrostates at every number of them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._base import checks
from .._base.results import Result, Summary
from .._base.threads import single_threaded
from .._base.types import Floats, Ints, MetastableMethod
from .._base.units import number
from ..io.archive import Saveable
from ..io.tables import Table, Tabular
from ..markov.model import Model
from .gaps import spectral_gaps
from .macrostates import Macrostates, require_model
from .methods import MERGING, METHODS, lump, merges
from .unification import decays_per_step, fastest_timescales, lumped_counts

_JUMP = 1.5
_MOST_SUGGESTIONS = 3


class Hierarchy(Result, Tabular, Saveable, internal="lumpings model up_to"):
    """``tree[n]`` is the lumping into n macrostates, for any n up to the number of microstates. Made by `hierarchy`.

    Attributes
    ----------
    levels
        The numbers of macrostates that `scores` and `suggested_levels` cover.
    score_name
        What the method's own score measures.
    nested
        Whether each level splits a set of the level before. Those of PCCA+ and SHC need not.
    """

    def __init__(self, model: Model, method: MetastableMethod, top: int) -> None:
        self.model, self.method = model, method
        self.levels: Ints = np.arange(2, min(top, model.n_states) + 1)
        self.nested = method not in ("pcca+", "shc")
        names = {"unify": f"Fastest timescale ({model.unit})", "bace": "Log Bayes factor", "pcca+": "Crispness per set"}
        lagged = model.process.lag_time is not None
        self.score_name = names.get(method, "Metastability per set" if lagged else f"Mean stay ({model.unit})")
        self.lumpings: dict[int, Macrostates] = {}

    def up_to(self, top: int) -> Hierarchy:
        """With scores for other levels, and the same lumpings."""
        other = Hierarchy(self.model, self.method, top)
        other.lumpings = self.lumpings
        return other

    def __getitem__(self, n: int) -> Macrostates:
        n = checks.whole(n, "The level")
        if n not in self.lumpings:
            self.lumpings[n] = lump(self.model, n, self.method)
        return self.lumpings[n]

    def __iter__(self) -> Iterator[int]:
        return iter(self.levels.tolist())

    @cached_property
    @single_threaded
    def _merge_scores(self) -> Floats:
        """One level further than `levels`, so that a jump onto the last of them shows."""
        top = min(int(self.levels[-1]) + 1, self.model.n_states)
        steps = merges(self.model, self.method)
        return fastest_timescales(self.model, steps, top) if self.method == "unify" else steps.costs[::-1][: top - 1]

    @property
    def scores(self) -> Floats:
        """The method's own score at each of `levels`. BACE's is that of the next merge."""
        if self.method in MERGING:
            return self._merge_scores[: len(self.levels)].copy()
        return np.array([self._score(self[n]) for n in self])

    def _score(self, macro: Macrostates) -> float:
        weights, shares = self.model.stationary_distribution, macro.memberships
        if self.method == "pcca+" and shares is not None:
            return float(np.mean(weights @ shares**2 / (weights @ shares)))
        if self.model.process.lag_time is None:
            return float(-1 / macro.rates().diagonal().mean())
        return macro.metastability / len(macro)

    @property
    def suggested_levels(self) -> list[int]:
        """Up to three natural numbers of macrostates, clearest first.

        They are those just after a jump in the score for BACE and unification, and else at gaps between timescales.
        """
        if self.method in MERGING:
            scores = self._merge_scores
            jumps = np.divide(scores[:-1], scores[1:], out=np.ones(len(scores) - 1), where=scores[1:] > 0)
        else:
            jumps = spectral_gaps(self.model, int(self.levels[-1]))
        ranked = np.argsort(-jumps, kind="stable")[:_MOST_SUGGESTIONS].tolist()
        return [at + 2 for at in ranked if jumps[at] >= _JUMP or at == ranked[0]] or [2]

    def mixing(self, n: int) -> Floats:
        """The matrix that unification merges by (Schultheis et al., J. Chem. Theory Comput. 2005).

        It is D_rs = C_rs/(p_r p_s), from the symmetrized counts, scaled to sum to 1, and their row sums p. It is 1 for
        two states that mix fully within a lag. The pair with the largest value is merged next.

        Parameters
        ----------
        n
            The number of macrostates.

        Returns
        -------
        array
            A row and a column for each macrostate of ``tree[n]``.
        """
        joint = lumped_counts(self.model, self[n].of_state)
        return joint / np.outer(*[joint.sum(axis=1)] * 2)

    def eigenvalues(self, n: int) -> Floats:
        """The eigenvalues of one level's transition matrix, from the symmetrized counts.

        For a rate model, they are per step of half the shortest mean stay.

        Parameters
        ----------
        n
            The number of macrostates.

        Returns
        -------
        array
            Falling from 1. At a natural level, the smallest is well above that of the next finer level.
        """
        return 1 - decays_per_step(lumped_counts(self.model, self[n].of_state)).clip(0)

    def table(self) -> Table:
        """Each level's score, and the share of the slowest timescale that it keeps.

        Returns
        -------
        Table
        """
        suggested = self.suggested_levels
        rows = [
            (n, score, float(self[n].timescale_ratios(1)[0]), "yes" if n in suggested else "")
            for n, score in zip(self, self.scores.tolist(), strict=True)
        ]
        return Table(("macrostates", self.score_name, "slowest timescale kept", "suggested"), rows)

    def _summary(self) -> Summary:
        facts = {"suggested levels": ", ".join(map(str, self.suggested_levels))}
        rows = [(str(n), number(score)) for n, score in zip(self.levels[:12], self.scores, strict=False)]
        return Summary(
            f"Hierarchy by {METHODS[self.method]}", facts, ("macrostates", self.score_name), rows, len(self.levels)
        )


def hierarchy(msm: Model, method: MetastableMethod = "unify", max_level: int | None = None) -> Hierarchy:
    """Lump a model into every number of macrostates.

    Parameters
    ----------
    msm
        An `MSM` or a `RateModel`.
    method
        As in `lump`. The default is unification (Schultheis et al., J. Chem. Theory Comput. 2005).
    max_level
        The most macrostates that scores are given for: by default 50 for "unify" and "bace", and else 12.

    Returns
    -------
    Hierarchy

    Examples
    --------
    >>> tw.hierarchy(tw.datasets.nine_states()).suggested_levels[0]
    3
    """
    require_model(msm)
    checks.choice(method, "method", METHODS)
    top = (50 if method in MERGING else 12) if max_level is None else checks.whole(max_level, "max_level", 2)
    if method in MERGING:
        merges(msm, method)
    return Hierarchy(msm, method, top)
