"""What to try against a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .._base.units import format_time
from .evidence import Evidence

#: Advice changes the lag or the number of microstates at least this much, so that the change shows.
_STEP_FACTOR = 2
#: More microstates are advised within these bounds, and only while each of the present ones has this many frames.
_MIN_ADVISED_MICROSTATES = 100
_MAX_MICROSTATES = 1000
_MIN_FRAMES_PER_MICROSTATE = 40


@dataclass(frozen=True)
class Advice:
    text: str
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Context:
    """What the checks need besides the evidence: names for their texts, and the settings that advice can change."""

    #: Of the macrostates, by position.
    names: Sequence[str]
    n_frames: int
    #: In frames. It is None if the model is given, and then no setting can change the model.
    lag: int | None = None
    suggested_lag: int | None = None
    #: The lags to choose from, ascending.
    lags: Sequence[int] = ()
    #: Whether the search for a lag found none that the trajectories bear out.
    no_lag_agrees: bool = False
    #: None if the microstates are given.
    n_microstates: int | None = None


def longer_lag(evidence: Evidence, context: Context) -> Advice:
    lag, suggested = context.lag, context.suggested_lag
    if lag is None:
        return more_microstates(context)
    if suggested is not None and suggested > lag:
        return _try_lag(suggested, evidence)
    longer = [other for other in context.lags if other >= _STEP_FACTOR * lag]
    # The search for the suggested lag has tried the longer ones already.
    if not longer or (lag == suggested and context.n_microstates):
        return more_microstates(context)
    return _try_lag(longer[0], evidence)


def shorter_lag(evidence: Evidence, context: Context) -> Advice:
    lag, suggested = context.lag, context.suggested_lag
    if lag is None:
        return more_microstates(context)
    if suggested is not None and suggested < lag:
        return _try_lag(suggested, evidence)
    shorter = [other for other in context.lags if _STEP_FACTOR * other <= lag]
    return _try_lag(shorter[-1], evidence) if shorter else more_microstates(context)


def _try_lag(lag: int, evidence: Evidence) -> Advice:
    return Advice(f"Try a lag of {format_time(lag * evidence.count.dt, evidence.count.unit)}", {"lag": lag})


def more_microstates(context: Context) -> Advice:
    present = context.n_microstates
    if not present or present >= _MAX_MICROSTATES or context.n_frames < _MIN_FRAMES_PER_MICROSTATE * present:
        return Advice("Try other features, or other microstates.")
    more = max(_STEP_FACTOR * present, _MIN_ADVISED_MICROSTATES)
    return Advice(f"Try {more} microstates", {"n_microstates": more, "partition": "kmeans"})


def smaller_cores(evidence: Evidence) -> Advice:
    if evidence.smaller_core is None:
        return Advice("Try ends that lie further apart, or features with less noise.")
    return Advice(f"Try cores of {100 * evidence.smaller_core:g}%", {"core": evidence.smaller_core})


def nonreversible_estimator(context: Context) -> Advice:
    if context.lag is None:
        return Advice("Try the nonreversible estimator.")
    return Advice("Try the nonreversible estimator", {"estimator": "nonreversible"})
