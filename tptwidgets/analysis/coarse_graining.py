"""A model's macrostates and its ends, where nothing is left open."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._base.cache import lazy
from .._base.labels import refuse_overlap
from ..lumping.macrostates import Macrostates
from ..markov.cores import Cores
from .choices import ENDS, Choices
from .ends import own_macrostates, with_stand_ins
from .kinetics import EndRows, Kinetics
from .named_macrostates import NamedMacrostates
from .naming import name_macrostates
from .picks import Picks
from .tracking import Tracker


@dataclass(frozen=True, eq=False)
class CoarseGraining:
    kinetics: Kinetics
    #: None if the macrostates are given.
    lumping: Macrostates | None
    choices: Choices
    #: By role, with both ends.
    picks: dict[str, Picks]
    #: Where the names and colours carry over from.
    earlier: NamedMacrostates | Tracker

    def with_ends(self, picks: dict[str, Picks]) -> CoarseGraining:
        """On the same lumping."""
        return replace(self, picks=self.picks | picks, earlier=self.named)

    @lazy
    def named(self) -> NamedMacrostates:
        return name_macrostates(self.kinetics, self.lumping, self.choices, self.picks, self.earlier)

    @lazy
    def ends_without_stand_ins(self) -> dict[str, list[str]]:
        return own_macrostates(self.named, self.picks, [end for end in ENDS if end not in self.choices.ends])

    @lazy
    def ends(self) -> dict[str, list[str]]:
        """The macrostates of the source and of the sink."""
        return with_stand_ins(self.named, self.ends_without_stand_ins)

    @lazy
    def end_rows(self) -> EndRows:
        source, sink = self.ends["source"], self.ends["sink"]
        refuse_overlap([name for name in source if name in sink])
        return self.named.macro.rows(source), self.named.macro.rows(sink)

    @lazy
    def cores(self) -> Cores:
        return self.kinetics.cores(self.end_rows)

    @property
    def shrinks(self) -> tuple[bool, bool]:
        """For the source and the sink, whether it shrinks to its core while `core` is left open."""
        source, sink = (any(pick.shrinks for pick in self.picks[end]) for end in ENDS)
        return source, sink

    def core_shares(self, core: float) -> tuple[float, float]:
        """For the source and the sink. An end that doesn't shrink stays whole."""
        source_shrinks, sink_shrinks = self.shrinks
        return core if source_shrinks else 1.0, core if sink_shrinks else 1.0

    @lazy
    def levelling_core(self) -> float:
        """The share of the ends at which the count of transitions between them levels off."""
        if self.kinetics.model.micro is None or self.lumping is None or not any(self.shrinks):
            return 1.0
        return float(self.cores.levelling_share(self.shrinks))
