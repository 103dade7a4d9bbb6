"""Which macrostates are the source and the sink."""

from __future__ import annotations

from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from .._base.cache import Cache
from .._base.matrices import off_diagonal, row_sums, sum_blocks
from .._base.types import Array
from ..errors import InputError
from ..lumping.macrostates import Macrostates
from .choices import OTHER_END, Fixed, Followed, Picks
from .footprints import Footprints
from .named_macrostates import NamedMacrostates, rows_in
from .pipeline import Run

#: An end of the user's whose committor is this near that of a suggested end has taken its place.
_NEAR = 0.15


def labels_of(picks: Picks, run: Run, points: Footprints) -> list[Any]:
    """The microstates that picks stand for, without the help of macrostates."""
    own = (
        pick.at(run.model) if isinstance(pick, Fixed) else points.states(pick.footprint, run.microstates).tolist()
        for pick in picks
    )
    return list(chain(*own))


class OpenEnds:
    """Ends that the user leaves open are the model's own, or else those of the base run."""

    def __init__(self, base: Run, points: Footprints) -> None:
        self._base, self._points, inputs = base, points, base.inputs
        usual = inputs.usual_ends if inputs.sets is None else {}
        self.usual: dict[str, Picks] = {end: (Fixed(labels, name),) for end, (name, labels) in usual.items()}
        #: Set by the first snapshot that needs them, or from a saved file.
        self.suggested = self.usual if len(usual) == 2 else None
        #: The share at which the count between the suggested ends levels off: as metastable sets, and by routes.
        self.core = self.route_core = 1.0
        #: Whether no lag was found that the trajectories bear out.
        self.gave_up = False
        self._facing: Cache[Picks] = Cache(4)

    def facing(self, end: str, other: Picks) -> Picks:
        """The suggestion for an end, opposite the user's choice for the other; none if a stand-in must do."""
        return self._facing.get((end, other, *(self.suggested or {}).values()), lambda: self._free(end, other))

    def _free(self, end: str, other: Picks) -> Picks:
        assert self.suggested is not None
        order, taken = [end, OTHER_END[end]], set(self._labels(other))
        with suppress(InputError):
            if taken and abs(self._committor(self.suggested, other) - (end == "sink")) < _NEAR:
                order.reverse()
        for own in (self.suggested[each] for each in order):
            labels = self._labels(own)
            exact = any(isinstance(pick, Fixed) for pick in own)
            if taken.isdisjoint(labels) or not (exact or taken.issuperset(labels)):
                return own
        return ()

    def _labels(self, picks: Picks) -> list[Any]:
        with suppress(InputError):
            return labels_of(picks, self._base, self._points)
        return []

    def _committor(self, ends: dict[str, Picks], picks: Picks) -> float:
        model = self._base.model
        *between, rows = (rows_in(model, self._labels(each)) for each in (ends["source"], ends["sink"], picks))
        committor = model.flux(*(model.states[each] for each in between)).forward_committor
        return float(np.average(committor[rows], weights=model.stationary_distribution[rows])) if len(rows) else 0.5


def _same(first: Followed | Fixed, second: Followed | Fixed, named: NamedMacrostates) -> bool:
    """Whether the user chose the same thing twice, given that both stand for one macrostate here."""
    if isinstance(first, Followed):
        if isinstance(second, Followed):
            return np.array_equal(first.footprint, second.footprint)
        return set(named.points.states(first.footprint, named.micro).tolist()) <= set(second.at(named.macro.model))
    return isinstance(second, Fixed) or _same(second, first, named)


def held_ends(named: NamedMacrostates, picks: dict[str, Picks]) -> dict[str, list[str]]:
    """A macrostate that both ends have merged into goes to the one that it is more like, or else to the sink.

    Only one that the user chose for both stays in both.
    """
    claims = {end: [(*claim, pick) for pick in picks[end] for claim in named.claims(pick).items()] for end in OTHER_END}
    held: dict[str, list[str]] = {end: [] for end in OTHER_END}
    for end, other in OTHER_END.items():
        for name, strength, pick in claims[end]:
            rivals = [(theirs, rival) for claimed, theirs, rival in claims[other] if claimed == name]
            wins = all((strength, end == "sink") > (theirs, other == "sink") for theirs, _ in rivals)
            if name not in held[end] and (wins or any(_same(pick, rival, named) for _, rival in rivals)):
                held[end].append(name)
    return held


def with_stand_ins(named: NamedMacrostates, held: dict[str, list[str]], duration: float | None) -> dict[str, list[str]]:
    if len(named.names) < 2:
        raise InputError("There is only one macrostate, so there is no flux. Ask for more macrostates.")
    if all(held.values()):
        return held
    for end, other in OTHER_END.items():
        if len(held[end]) == len(named.names):
            raise InputError(f"The {end} holds every macrostate, so none is left for the {other}. Choose fewer.")
    found = _far_apart(named.macro, duration, *([*map(named.macro.position, held[end])] for end in OTHER_END))
    return {end: held[end] or [named.names[at]] for end, at in zip(OTHER_END, found, strict=True)}


def _far_apart(macro: Macrostates, duration: float | None, source: list[int], sink: list[int]) -> tuple[int, int]:
    """Positions of a source and a sink that are well sampled and far apart. Given ends are kept out of the choice.

    The sink is among the most populated macrostates, and of those with the longest round trip to it, the source is the
    one least often seen to go there in one step.
    """
    model, populations = macro.model, macro.populations
    sampled = populations >= 0.02 * populations.max()
    exchange = off_diagonal(sum_blocks(model.process.traffic, macro.of_state, len(macro)))
    if duration is not None:
        exits = row_sums(exchange) * duration
        sampled &= exits >= min(10, np.sort(exits)[-2])

    spectrum = model.metastable_spectrum(min(len(macro), 50))
    slow = spectrum.vectors[:, 1:] / np.sqrt(np.maximum(spectrum.decays[1:], 1e-200))
    places = np.zeros((len(macro), slow.shape[1]))
    np.add.at(places, macro.of_state, model.stationary_distribution[:, None] * slow)
    places /= populations[:, None]

    def farthest(ends: list[int], *preferences: Array) -> int:
        distances = np.linalg.norm(places[:, None] - places[ends], axis=2).min(axis=1)
        candidates = ~np.isin(np.arange(len(macro)), ends)
        for preference in preferences:
            candidates = candidates & preference if (candidates & preference).any() else candidates
        candidates &= distances >= 0.8 * distances[candidates].max()
        direct = exchange[:, ends].sum(axis=1) / populations
        return int(np.lexsort((np.round(distances / (distances.max() or 1), 9), -direct, candidates))[-1])

    if sink:
        return farthest(sink, sampled), sink[0]
    major = populations >= 0.7 * populations[sampled].max(initial=0)
    if not source:
        heaviest = int(np.lexsort((np.round(populations, 9), sampled))[-1])
        source = [farthest([heaviest], sampled)]
    return source[0], farthest(source, sampled, major)
