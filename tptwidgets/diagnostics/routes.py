"""The verdict on the routes: whether the transitions in the runs bear out the pathways' shares."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .._base.results import counted
from .._base.types import Floats
from . import advice, thresholds
from .advice import Context
from .verdict import Finding, Verdict

#: With these findings on the rate, what was counted may not be transitions of the system.
_UNFIT_COUNT = {"biased_runs", "wraps_round", "ends_touch", "noisy_ends", "few_firm_transitions", "ends_not_metastable"}
_MIN_STRAYING = 3
_SHOW_FRAMES = "Show the flux between frames"


@dataclass(frozen=True, eq=False)
class RouteEvidence:
    """The arrays have an entry for each route, those that only the runs took among them; and a last for all others."""

    #: The nodes of each, without the ends.
    routes: list[tuple[int, ...]]
    #: In words, such as "the route via hairpin 1".
    titles: list[str]
    shown: Floats
    seen: Floats
    low: Floats
    high: Floats
    n: int
    #: A transition's mean duration, over the length of a typical run.
    duration_share: float
    #: Whether transitions pass microstates of the ends that the picture has no node for.
    hides_waypoints: bool
    #: Whether the model's flux is shown, and the frames' could be.
    could_show_frames: bool

    def worst_miss(self) -> int | None:
        """The route whose share is furthest from the counted one, of those where chance doesn't explain it."""
        beyond = np.maximum(self.shown - self.high, self.low - self.shown)
        gaps = np.abs(self.shown - self.seen)
        misses = (beyond > thresholds.MAX_SHARE_BEYOND_INTERVAL) | ((beyond > 0) & (gaps > thresholds.MAX_SHARE_GAP))
        return int((gaps * misses).argmax()) if misses.any() else None


@dataclass(frozen=True)
class Blur:
    """What the microstates get wrong in the count and in the flux alike, so that comparing the two can't show it."""

    #: The transitions that seem direct, but pass frames outside the ends.
    n_straying: int = 0
    #: The share of the flux through each macrostate that holds mostly a well's noise.
    flickering: dict[str, float] = field(default_factory=dict)


def _unresolved(code: str, text: str, share: float, context: Context) -> Verdict:
    remedy = advice.more_microstates(context)
    finding = Finding(code, text, share, thresholds.MAX_STRAYING_SHARE, remedy.text, remedy.settings)
    return Verdict(f"The routes are not resolved. {text}", [finding])


def _undecided(code: str, text: str, value: float, limit: float, remedy: str) -> Verdict:
    return Verdict(text, [Finding(code, text, value, limit, remedy)], is_undecided=True)


def _against(evidence: RouteEvidence, code: str, text: str, value: float, limit: float) -> Verdict:
    if evidence.could_show_frames:
        finding = Finding(code, text, value, limit, _SHOW_FRAMES, {"flux_from": "frames"})
    else:
        finding = Finding(code, text, value, limit, "Quote the counted shares, or run longer simulations.")
    return Verdict(f"The routes are not borne out. {text}", [finding])


def judge_routes(evidence: RouteEvidence | None, blur: Blur, rate: Verdict, context: Context) -> Verdict:
    """Without `evidence`, no transition was seen."""
    more = "Run more or longer simulations."
    if evidence is None:
        return _undecided("no_route_seen", "No transition was seen, so the routes can't be checked.", 0, 1, more)
    if _UNFIT_COUNT & {finding.code for finding in rate.findings}:
        text = "The routes can't be checked until the counted transitions can be trusted."
        return _undecided("unfit_count", text, 0, 1, "Mend what is said of the rate first.")
    if evidence.hides_waypoints:
        text = "Transitions spend time in microstates that are drawn as part of an end."
        return _against(evidence, "hidden_waypoints", text, 1, 0)
    if (at := evidence.worst_miss()) is not None:
        if evidence.duration_share > thresholds.MAX_DURATION_SHARE_OF_RUN and not evidence.could_show_frames:
            text = "The runs are too short to check the routes: they seldom hold a slow transition whole."
            limit = thresholds.MAX_DURATION_SHARE_OF_RUN
            return _undecided(
                "runs_too_short_for_routes", text, evidence.duration_share, limit, "Run longer simulations."
            )
        shown, seen = evidence.shown[at], evidence.seen[at]
        text = (
            f"The table gives {evidence.titles[at]} {shown:.0%}, and the {evidence.n:,} transitions seen give it "
            f"{seen:.0%}."
        )
        return _against(evidence, "route_share", text, abs(shown - seen), thresholds.MAX_SHARE_GAP)
    n_straying = blur.n_straying
    if n_straying >= max(thresholds.MAX_STRAYING_SHARE * evidence.n, _MIN_STRAYING):
        text = (
            f"{n_straying:,} of {evidence.n:,} transitions seem direct, but pass frames between the ends that have no "
            "microstate of their own."
        )
        return _unresolved("coarse_microstates", text, n_straying / evidence.n, context)
    if blur.flickering:
        name, share = max(blur.flickering.items(), key=lambda item: item[1])
        text = f"{share:.0%} of the flux passes {name}, but it may be a well's noise: runs mostly flit in and back."
        return _unresolved("flickering_state", text, share, context)
    by_chance = np.maximum(evidence.high - evidence.shown, evidence.shown - evidence.low).max()
    doubt = float(np.hypot(by_chance, n_straying / evidence.n))
    if doubt > thresholds.MAX_SHARE_DOUBT:
        text = (
            f"Too few transitions to check the routes closely: with {evidence.n:,}, a share could be off by "
            f"{np.ceil(100 * doubt):.0f} points."
        )
        return _undecided("few_routes_seen", text, doubt, thresholds.MAX_SHARE_DOUBT, more)
    return Verdict(f"The routes agree with the {counted(evidence.n, 'transition')} seen.")
