"""The numbers that a verdict rests on. They hold no judgement, and no macrostate's name."""

from __future__ import annotations

from dataclasses import dataclass

from ..markov.counted_transitions import Bounds, Transitions, count_text


@dataclass(frozen=True)
class Count:
    """What the runs did between two ends. The fields are those of `Transitions`, and times are in `unit`."""

    n: int
    n_back: int
    n_firm: int
    n_lost: int
    mean_time: float
    firm_time: float
    interval: Bounds
    brief_share: float
    unfinished_share: float
    #: Of a transition.
    mean_duration: float
    #: Of those that reached the sink.
    mean_wait: float
    #: A lower bound of how much longer those runs wait that have already waited for `mean_time`.
    late_wait: float
    #: The time between frames.
    dt: float
    unit: str

    @classmethod
    def of(cls, seen: Transitions) -> Count:
        return cls(
            n=seen.n,
            n_back=seen.n_back,
            n_firm=seen.n_firm,
            n_lost=seen.n_lost,
            mean_time=seen.mean_time,
            firm_time=seen.firm_time,
            interval=seen.interval,
            brief_share=seen.brief_share,
            unfinished_share=seen.unfinished_share,
            mean_duration=float(seen.durations.mean()) if seen.n else 0.0,
            mean_wait=float(seen.waits.mean()) if seen.n else 0.0,
            late_wait=seen.late_bound(seen.mean_time),
            dt=seen.data.dt,
            unit=seen.unit,
        )

    def text(self) -> str:
        return count_text(self.n, self.mean_time, self.interval, self.unit)


@dataclass(frozen=True)
class Imbalance:
    """A step between two macrostates, by position, that detailed balance asks for more often than the runs take it."""

    start: int
    stop: int
    seen: float
    expected: float
    standard_errors: float


@dataclass(frozen=True)
class Wrapping:
    """A feature that jumps from one end of its range to the other, in `n` of the transitions."""

    feature: str
    extent: float
    n: int
    #: Its emptiest value, and how often the runs really pass that in each direction.
    barrier: float
    n_up: int
    n_down: int


@dataclass(frozen=True)
class Misses:
    """How a test went. A miss is a deviation as a multiple of the one that the test allows, so up to 1 passes."""

    largest: float = 0.0
    #: The largest of those that put the rate of relaxation far off and bear on the rate; or 0.
    largest_gross: float = 0.0
    #: Whether the error bands are too wide to tell.
    undecided: bool = False


@dataclass(frozen=True)
class Evidence:
    #: Between the ends of the flux, and between cores of half their size.
    count: Count
    deep_count: Count
    #: The model's own mean time; and the one that counting would give if it were right, in runs like these.
    model_time: float
    expected_time: float
    lag_time: float
    #: A share of the ends that would give smaller cores, if there is any.
    smaller_core: float | None = None
    #: Between the user's rules for the ends, applied frame by frame.
    count_by_rules: Count | None = None

    #: Whether the model is one of runs that go one way, and so needs no way back.
    goes_one_way: bool = False
    #: What in the files shows that the runs were biased.
    biases: tuple[str, ...] = ()
    #: The share of the frames that are in the model; and, if much is missing, the counts into it and out of it.
    coverage: float = 1.0
    entering: Count | None = None
    leaving: Count | None = None
    #: Also if much is missing: the share of the frames that have no microstate.
    unassigned: float = 0.0
    lacks_touched_well: bool = False
    #: Whether a ligand is out of contact only in microstates that the model lacks.
    lacks_unbound_state: bool = False

    wrapping: Wrapping | None = None
    imbalance: Imbalance | None = None
    kolmogorov: Misses = Misses()
    correlation: Misses = Misses()
    #: By the feature's title: how far its autocorrelation lies above the model's, beyond its error.
    hidden_memories: tuple[tuple[str, float], ...] = ()
