"""What the trajectories themselves did between two ends, with no model."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv

from .._base import checks
from .._base.files import PathLike
from .._base.labels import Labels
from .._base.results import Result, Summary, counted
from .._base.types import Array, Floats, Ints
from .._base.units import format_time
from ..data.conversion import as_trajectories
from ..data.movies import movie, movie_frames, write_structures
from ..data.observables import Rule
from ..data.trajectories import Trajectories
from ..errors import InputError, StateError
from ..io.tables import Table, Tabular
from ..states.microstates import GivenStates, Microstates

#: With fewer transitions than this, a time is known to little better than a factor of 2.
MIN_TRANSITIONS = 10
#: The runs count as short if their ends cut off more than this share of the time spent waiting.
MAX_UNFINISHED_SHARE = 0.25
#: Runs of more lags than this count as long.
_MOST_STEPS = 300
_FIRM_FRAMES = 4
#: A stay is short up to this share of the mean.
_SHORT_STAY = 0.15
#: Runs were stopped on arrival if at least this many transitions, and this share of all, end on a run's last frame.
_MIN_STOPS = 5
_MIN_SHARE_OF_STOPS = 0.3
#: The side of a frame: in an end, or lost for good in a state that doesn't lead to the sink. Other frames have 0.
SOURCE, SINK, LOST = 1, 2, 3


class Bounds(NamedTuple):
    low: float
    high: float


def digits_for(n: float) -> int:
    """How many digits a time or rate deserves that rests on n transitions."""
    return 3 if n >= MIN_TRANSITIONS else 1


def count_text(n: int, mean_time: float, interval: Bounds, unit: str) -> str:
    if not n:
        bound = f": over {format_time(interval.low, unit, 1)} each" if interval.low > 0 else ""
        return f"no transition seen{bound}"
    mean, low, high = (format_time(time, unit, min(digits_for(n), 2)) for time in (mean_time, *interval))
    return f"{counted(n, 'transition')} seen, {mean} each ({low} to {high})"


class Transitions(
    Result,
    Tabular,
    internal="brief_share data firm_time late_bound most_recrossed n_firm n_lost stopped_runs text unfinished_share",
):
    """The transitions from source to sink that the trajectories made. Made by `transitions`.

    Attributes
    ----------
    n, n_back
        How many there were, and how many from sink to source.
    mean_time
        The time during which the source was the end visited last, over `n`, in `unit`. Infinite if there was none.
    interval
        The 95% Poisson interval of `mean_time`, as (low, high). With no transition, it is a lower bound.
    pieces
        A row for each: its trajectory, its last frame in the source, and its first frame in the sink.
    durations
        The time between those two frames.
    waits
        For each, the time from entering the source to entering the sink.
    """

    def __init__(self, data: Trajectories, sides: Array) -> None:
        """`sides` has the side of all frames in one array."""
        self.data, self.unit, bounds = data, data.unit, data.bounds
        inside = np.flatnonzero(sides)
        side = sides[inside]
        fresh = np.ones(len(inside) + 1, bool)
        fresh[1:-1] = side[1:] != side[:-1]
        fresh[np.searchsorted(inside, bounds)] = True
        # A stay lasts from the first frame in one end until the first in the other, or until its run stops.
        first = np.flatnonzero(fresh[:-1])
        starts, runs, in_source = inside[first], data.locate(inside[first])[0], side[first] == SOURCE
        in_sink = side[first] == SINK
        ended = np.append(runs[1:] == runs[:-1], False)[: len(runs)]
        stops = np.where(ended, np.roll(starts, -1), bounds[runs + 1] - 1)
        #: How many runs left the source for a state that doesn't lead to the sink.
        self.n_lost = int((in_source & ended & np.roll(side[first] == LOST, -1)).sum())
        ended &= np.roll(in_source | in_sink, -1)
        made = np.flatnonzero(in_source & ended)
        self.n, self.n_back = len(made), int((in_sink & ended).sum())
        offsets = bounds[runs[made]]
        self.pieces: Ints = np.column_stack([runs[made], inside[first[made + 1] - 1] - offsets, stops[made] - offsets])
        self.durations: Floats = (self.pieces[:, 2] - self.pieces[:, 1]) * data.dt
        self.waits: Floats = (stops - starts)[made] * data.dt
        stays = [(stops - starts)[own & ended] for own in (in_source, in_sink)]
        brief = sum(int((own < 0.05 * own.mean()).sum()) for own in stays if len(own))
        #: Of the stays, those far shorter than the mean. It is 5% for a barrier that is crossed once and for all.
        self.brief_share = brief / max(self.n + self.n_back, 1)
        self._finished_stays = [own for own in stays if len(own)]
        visits = np.diff(np.flatnonzero(fresh))
        # Half the stay that a frame finds itself in. That is the mean of exponential stays, and noise doesn't lower it.
        typical = [(visits[own] ** 2.0).sum() / max(2 * visits[own].sum(), 1) for own in (in_source, in_sink)]
        firm = visits >= np.minimum(np.where(in_source, *typical) / 25, _FIRM_FRAMES)
        is_stop = np.roll(ended, 1) & (starts == bounds[runs + 1] - 1)
        is_stop &= is_stop.sum() >= max(_MIN_STOPS, _MIN_SHARE_OF_STOPS * (self.n + self.n_back))
        #: The runs that were stopped as they arrived in an end, if that was the rule.
        self.stopped_runs: Ints = runs[is_stop]
        firm |= is_stop
        #: How many are left without the visits of a frame or two to an end that usually holds far longer.
        self.n_firm = int((in_source[firm][:-1] & in_sink[firm][1:] & (np.diff(runs[firm]) == 0)).sum())
        self._stays, self._ended = (stops - starts)[in_source] * data.dt, ended[in_source]
        time = float(self._stays.sum())
        #: Of the time since the source, that in waits which the end of a run cut short.
        self.unfinished_share = float(self._stays[~self._ended].sum() / time) if time else 0.0
        self.mean_time = time / self.n if self.n else math.inf
        self.firm_time = time / self.n_firm if self.n_firm else math.inf
        longest = time / float(gammaincinv(self.n, 0.025)) if self.n else math.inf
        self.interval = Bounds(time / float(gammaincinv(self.n + 1, 0.975)), longest)

    def most_recrossed(self) -> float:
        """The share of the crossings that could be recrossings, with one standard error added.

        Each such pair leaves a short stay, beyond those that a barrier gives which is crossed once and for all. Those
        that only graze an end count too.
        """
        if not self.n or min(stays.mean() for stays in self._finished_stays) * _SHORT_STAY < 1:
            return 1.0  # no stay could be told to be short
        excess = variance = 0.0
        for stays in self._finished_stays:
            short = math.ceil(_SHORT_STAY * stays.mean())
            chance = 1 - (1 - 1 / stays.mean()) ** short
            excess += np.count_nonzero(stays <= short) - chance * len(stays)
            variance += chance * (1 - chance) * len(stays)
        return max(2 * (excess + math.sqrt(variance)) / (self.n + self.n_back), 1 - self.n_firm / self.n)

    def late_bound(self, waited: float) -> float:
        """A 99% lower bound of the mean time for those that are still waiting after so long."""
        late = self._stays > waited
        return float((self._stays[late] - waited).sum() / gammaincinv((late & self._ended).sum() + 1, 0.99))

    def text(self) -> str:
        return count_text(self.n, self.mean_time, self.interval, self.unit)

    def structures(self, index: int, margin: int = 0) -> Any:
        """The structures of one transition, without solvent, and superposed.

        Parameters
        ----------
        index
            Its row in `pieces`.
        margin
            How many more frames to take before and after it.

        Returns
        -------
        mdtraj.Trajectory
        """
        if index not in range(-self.n, self.n):
            raise InputError(f"There is no transition {index}. There are {self.n}, counted from 0.")
        (run, start, stop), margin = self.pieces[int(index)].tolist(), checks.whole(margin, "margin", 0)
        return movie(self.data, run, movie_frames(self.data, run, start - margin, stop + margin))

    def save_structures(self, path: PathLike, index: int, margin: int = 0) -> None:
        """Write `structures(index, margin)` to a file.

        Parameters
        ----------
        path
            Ending in .pdb, .xtc, .dcd or .gro.
        index, margin
            As in `structures`.
        """
        write_structures(self.structures(index, margin), path)

    def table(self) -> Table:
        """A row per transition.

        Returns
        -------
        Table
        """
        header = ("trajectory", "last frame in source", "first frame in sink", f"duration ({self.unit})")
        return Table(
            header, [(*row, time) for row, time in zip(self.pieces.tolist(), self.durations.tolist(), strict=True)]
        )

    def _summary(self) -> Summary:
        summary = self.table().summary(self.text().capitalize())
        summary.facts["back from the sink"] = f"{self.n_back:,}"
        return summary


def lost_states(model: Any, sink: Array) -> Array:
    """The labels of those that don't lead to these of the sink. Only runs that go one way have any."""
    if model.one_way is None:
        return model.states[:0]
    return model.states[model.one_way.lost(model.process, model.labels.rows(sink, "sink"))]


def between_states(micro: Microstates, source: Array, sink: Array, lost: Array | None = None) -> Transitions:
    """The ends are labels. In a fuzzy partition, a frame is in its component of largest membership."""
    table = np.zeros(len(micro.labels), np.int8)
    if lost is not None:
        table[np.searchsorted(micro.labels, lost)] = LOST
    table[np.searchsorted(micro.labels, source)], table[np.searchsorted(micro.labels, sink)] = SOURCE, SINK
    return Transitions(micro.data, micro.sides(table))


def seen_by_model(model: Any, source: Array, sink: Array) -> Transitions:
    """Between these states, in the runs that the model was estimated from."""
    return between_states(model.micro, source, sink, lost_states(model, sink))


def sides_of(frames: Trajectories | Microstates, source: Any, sink: Any) -> Array:
    """The side of all frames in one array. Each end is a rule or labels."""
    micro = frames if isinstance(frames, Microstates) else None
    data = frames.data if isinstance(frames, Microstates) else frames
    ends = []
    for role, end in (("source", source), ("sink", sink)):
        if isinstance(end, Rule):
            ends.append(end.on_frames(data))
        else:
            micro = micro or GivenStates(data)
            is_in_end = np.isin(np.arange(len(micro.labels)), Labels(micro.labels).rows(end, role))
            ends.append(micro.sides(is_in_end.astype(np.int8)) > 0)
    if shared := int((ends[0] & ends[1]).sum()):
        raise StateError(f"Source and sink overlap in {counted(shared, 'frame')}. A frame can be in only one of them.")
    return (SOURCE * ends[0].astype(np.int8) + SINK * ends[1].astype(np.int8)).astype(np.int8)


def expected_count_time(msm: Any, source: Array, sink: Array) -> float:
    """The mean time that counting would give if the model were right, in runs with these starts and lengths.

    Short runs stop in the middle of passages, so it can be far from the model's own mean time, which long runs give.
    """
    data, lag = msm.micro.data, msm.lag
    stop_on_arrival = msm.one_way is not None and msm.micro.stop_on_arrival
    if stop_on_arrival or np.average(data.lengths, weights=data.lengths) > _MOST_STEPS * lag:
        return float(1 / msm.flux(source, sink).rate)
    first, last = (np.isin(msm.states, end) for end in (source, sink))
    is_over = last | np.isin(msm.states, lost_states(msm, sink))
    starts = np.append(msm.labels.find(msm.micro.labels), -1)[msm.micro.codes[data.bounds[:-1][data.lengths > lag]]]
    everywhere = np.bincount(starts[starts >= 0], minlength=msm.n_states).astype(float)
    coloured, onward, time, count = everywhere * first, msm.raw_matrix.T.tocsr(), 0.0, 0.0
    for step in range(1, min((int(data.lengths.max()) - 1) // lag, 4 * _MOST_STEPS) + 1):
        running = float((data.lengths > step * lag).sum())
        time += running * coloured.sum()
        everywhere, coloured = onward @ everywhere, onward @ coloured
        count += running * coloured[last].sum()
        coloured = np.where(first, everywhere, coloured * ~is_over)
    return float(msm.lag_time * time / count if count else 1 / msm.flux(source, sink).rate)


def transitions(data: Any, source: Any, sink: Any) -> Transitions:
    """Count the transitions from source to sink in the trajectories themselves.

    Each frame is coloured by the end that it visited last, and a transition is a change from the source's colour to
    the sink's. Ends that touch count recrossings too, so choose them well apart.

    Parameters
    ----------
    data
        Trajectories, arrays of labels, microstates, or a model that was estimated from those.
    source, sink
        Each a rule, which is applied frame by frame, or labels of microstates.

    Returns
    -------
    Transitions

    Examples
    --------
    >>> seen = tw.transitions([0, 0, 1, 2, 2, 1, 0, 1, 0, 2], source=0, sink=2)
    >>> seen.n, seen.mean_time, seen.pieces.tolist()
    (2, 3.0, [[0, 1, 3], [0, 8, 9]])
    """
    if hasattr(data, "stationary_distribution") and hasattr(data, "micro"):
        if data.micro is None:
            raise InputError("Counting transitions needs trajectories, and this model has none.")
        data = data.micro
    frames = data if isinstance(data, Microstates) else as_trajectories(data)
    sides = sides_of(frames, source, sink)
    empty = [f"No frame is in the {role}." for role, side in (("source", SOURCE), ("sink", SINK)) if side not in sides]
    return Transitions(frames.data if isinstance(frames, Microstates) else frames, sides).with_notices(empty)
