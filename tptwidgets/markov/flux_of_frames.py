"""The reactive flux between consecutive frames, which shows what a model's lag skips."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from .._base import checks
from .._base.labels import Labels, label_array
from .._base.matrices import group_sums, off_diagonal, paired, pruned, row_sums
from .._base.parallel import progress
from .._base.results import Result, Summary, counted
from .._base.steps import Steps, finish
from .._base.threads import single_threaded
from .._base.types import Array, Floats, Ints, States
from .._base.units import format_time, lag_in_frames, singular
from ..data.observables import Rule
from ..errors import InputError, StateError
from ..tpt.flux import FluxNetwork
from ..tpt.grouping import membership, unused_name
from ..tpt.network import Equilibrium
from ..tpt.pathways import Pathways
from .balancing import balanced
from .counted_transitions import SINK, SOURCE, sides_of
from .msm import MSM
from .posterior import Interval, route_shares
from .windows import Weighting, Windows, pair_sums

#: Stands in for 0 where every state needs some population and some traffic.
_TRACE = 1e-100


@dataclass(frozen=True, eq=False)
class Labelling:
    """The states of a network, and the one that each frame is in."""

    values: Array
    of_frame: Ints
    ends: tuple[Ints, Ints]
    windows: Windows

    def totals(self, observable: Any, _labels: Array) -> tuple[Floats, Floats]:
        """So that rules apply to these states too."""
        values = self.windows.of_frames(observable.along(self.windows.data))
        known, n = ~np.isnan(values), len(self.values)
        return group_sums(self.of_frame, np.where(known, values, 0), n), group_sums(self.of_frame, 1.0 * known, n)


class FrameFlux(FluxNetwork, internal="draws labelling relabelled windows"):
    """A `FluxNetwork` of the steps from one frame to the next. Made by `frame_flux`.

    Its `states` are the model's. An end that is a rule is one more, under the rule's name, and the others then stand
    for their frames outside it. The flux has been balanced, so that it is conserved.

    Attributes
    ----------
    rate, duration
        The rate per `unit`, and the mean time from the last frame in the source to the first in the sink.
    window
        The number of steps in a window.
    """

    follows_model = False

    def __init__(self, labelling: Labelling, weighting: Weighting) -> None:
        windows = labelling.windows
        self.windows, self.labelling, self._weighting = windows, labelling, weighting
        self.window = windows.length
        data, nodes, n = windows.data, labelling.of_frame, len(labelling.values)
        weights = windows.weights(weighting)
        of_states = windows.committors(weights)
        steps = windows.steps(weights, of_states)
        measured = pair_sums(nodes[:-1], nodes[1:], steps.fluxes[:-1], n)
        per_frame = float(steps.fluxes[windows.sides == SOURCE].sum())
        occupancies = windows.without_time_after_arrival(steps.occupancies)
        per_time = 1 / data.dt / occupancies.sum()
        gross = balanced(measured, *labelling.ends) * (per_frame * per_time)
        if not gross.nnz or not per_frame:
            raise InputError("No chain of steps in the runs leads from the source to the sink. Choose other ends.")

        traffic = pair_sums(nodes[:-1], nodes[1:], occupancies[:-1], n) * per_time
        occupancies = occupancies / occupancies.sum() + _TRACE
        populations = np.bincount(nodes, occupancies, n) + _TRACE
        forward, backward = (np.bincount(nodes, occupancies * q[windows.rows], n) / populations for q in of_states)
        source, sink = labelling.ends
        forward[source], forward[sink], backward[source], backward[sink] = 0, 1, 1, 0
        to_next = sparse.csr_array((np.full(n, _TRACE), (np.arange(n), np.roll(np.arange(n), 1))))
        traffic = off_diagonal(traffic + to_next)
        model = windows.model
        has_own_states = nodes is not windows.rows
        labels = Labels(labelling.values, model.trimmed, labelling) if has_own_states else model.labels
        both, back = paired(gross)
        super().__init__(
            Equilibrium(labels, populations, traffic, False, data.unit, data.dt, model.notices, model.process.one_way),
            labelling.ends,
            (forward, backward),
            gross,
            pruned(both, np.maximum(both.data - back, 0)),
            model,
            rate=per_frame / steps.coming_from_source / data.dt,
        )
        self._reactive_shares = row_sums(measured)
        self._reactive_shares[source] = 0
        self._duration = data.dt * float(steps.fluxes.sum()) / per_frame

    def relabelled(self, labelling: Labelling) -> FrameFlux:
        return self if labelling is self.labelling else FrameFlux(labelling, self._weighting)

    def reactive_populations(self) -> Floats:
        return self._reactive_shares

    @property
    def duration(self) -> float:
        """The mean time from the last frame in the source to the first in the sink, in `unit`."""
        return self._duration

    def coarse_grain(self, macro: Mapping[Any, States], split: bool = True) -> FluxNetwork:
        """The flux between sets of states or of frames.

        Parameters
        ----------
        macro
            A name for each set, and its states or a rule. A rule is applied frame by frame. Whatever is in no set
            forms one more, and `notices` says so.
        split
            As in `FluxNetwork.coarse_grain`. An end that is a rule is a set of its own; or, without `split`, part of
            the set that holds most of its frames.

        Returns
        -------
        FluxNetwork
            With the sets' names and order, and the same rate and duration.
        """
        if isinstance(macro, Mapping) and any(isinstance(each, Rule) for each in macro.values()):
            return self._between_frames(macro, split)
        n_states = self.windows.model.n_states
        if self.labelling.values[:n_states].tolist() != self.windows.model.states.tolist():
            return super().coarse_grain(macro, split)
        set_of = membership(self.process.labels, macro)
        sets = {name: self.states[set_of == at].tolist() for at, name in enumerate(macro)}
        for row in np.flatnonzero(set_of[n_states:] < 0) + n_states:
            name = self.states[row]
            hosts = np.bincount(set_of[self.windows.rows[self.labelling.of_frame == row]] + 1)[1:]
            if not split and hosts.any():
                name = list(macro)[hosts.argmax()]
            sets.setdefault(name, []).append(self.states[row])
        return super().coarse_grain(sets, split)

    def _between_frames(self, macro: Mapping[Any, States], split: bool) -> FluxNetwork:
        windows, names = self.windows, list(macro)
        set_of = np.full(len(windows.sides), -1)
        for at, (name, given) in enumerate(macro.items()):
            if isinstance(given, Rule):
                inside = windows.of_frames(given.on_frames(windows.data))
            else:
                inside = np.isin(windows.rows, windows.model.labels.rows(given, f"macrostate {name!r}", or_none=True))
            if (taken := set_of[inside & (set_of >= 0)]).size:
                raise StateError(
                    f"{name!r} shares {counted(len(taken), 'frame')} with {names[taken[0]]!r} or another set. A frame "
                    "can be in only one."
                )
            set_of[inside] = at
        pieces, of_frame = np.unique(4 * set_of + windows.sides, return_inverse=True)
        ends = np.flatnonzero(pieces % 4 == SOURCE), np.flatnonzero(pieces % 4 == SINK)
        values = label_array([f"piece {at}" for at in range(len(pieces))])
        finer = self.relabelled(Labelling(values, of_frame, ends, windows))
        return FluxNetwork.coarse_grain(
            finer, {name: values[pieces // 4 == at] for at, name in enumerate(names)}, split
        )

    def draws(self, seed: int) -> Iterator[FrameFlux]:
        """The flux of one bootstrap sample after another, without end."""
        return (FrameFlux(self.labelling, weighting) for weighting in self.windows.sampled_weightings(seed))

    @single_threaded
    def bootstrap(self, n: int = 100, seed: int = 0) -> FrameFluxSamples:
        """Estimate the model and this flux again from randomly reweighted runs (Rubin, Ann. Statist. 1981).

        Long runs are cut into blocks of at least ten windows or lags.

        Parameters
        ----------
        n
            How many samples.
        seed
            Of the random numbers.

        Returns
        -------
        FrameFluxSamples

        Examples
        --------
        >>> msm = tw.MSM.estimate([0, 0, 1, 2, 2, 1, 0, 0, 0, 1, 1, 2, 1] * 100, lag=2)
        >>> low, high = tw.frame_flux(msm, 0, 2, window=4).bootstrap(20).duration()
        """
        n, seed = checks.whole(n, "n", 1, 1_000_000), checks.whole(seed, "seed", 0)
        return FrameFluxSamples(list(progress(islice(self.draws(seed), n), "Sampling", n, "fluxes")))

    def _summary(self) -> Summary:
        summary = super()._summary()
        summary.facts["window"] = format_time(self.window * self.windows.data.dt, self.unit)
        return Summary(f"FrameFlux: {counted(len(self.states), 'state')}", summary.facts)


class FrameFluxSamples(Result):
    """Bootstrap samples of a `FrameFlux`. Made by `FrameFlux.bootstrap`.

    Attributes
    ----------
    samples
        Each is a `FrameFlux`, to compute anything else from.
    """

    def __init__(self, samples: list[FrameFlux]) -> None:
        self.samples = tuple(samples)
        self._unit = samples[0].unit

    def rate(self, level: float = 0.95) -> Interval:
        """The interval of the rate.

        Parameters
        ----------
        level
            The share of the samples that it holds.

        Returns
        -------
        Interval
        """
        return Interval([each.rate for each in self.samples], level, f"/{singular(self._unit)}")

    def duration(self, level: float = 0.95) -> Interval:
        """The interval of the mean duration of a transition.

        Parameters
        ----------
        level
            The share of the samples that it holds.

        Returns
        -------
        Interval
        """
        return Interval([each.duration for each in self.samples], level, self._unit)

    def pathway_shares(self, pathways: Pathways, level: float = 0.95) -> Interval:
        """The interval of each pathway's share.

        Parameters
        ----------
        pathways
            Those of the flux that was sampled, or of a coarse-graining of it.
        level
            The share of the samples that it holds.

        Returns
        -------
        Interval
        """
        finest = pathways.network.finest()[0]
        if not isinstance(finest, FrameFlux) or finest.windows is not self.samples[0].windows:
            raise InputError("These pathways are of another flux. Pass those of the one that was sampled.")
        samples = (each.relabelled(finest.labelling) for each in self.samples)
        return Interval([route_shares(each.grouped_like(pathways.network), pathways) for each in samples], level)

    def _summary(self) -> Summary:
        (slow, fast), (short, long) = self.rate(), self.duration()
        facts = {
            "mean time": f"{format_time(1 / fast, self._unit)} to {format_time(1 / slow, self._unit)}",
            "duration": f"{format_time(short, self._unit)} to {format_time(long, self._unit)}",
        }
        return Summary(f"95% intervals from {counted(len(self.samples), 'bootstrap sample')}", facts)


def _labelling(windows: Windows, source: States, sink: States) -> Labelling:
    model = windows.model
    values, of_frame, ends = model.states.tolist(), windows.rows, []
    for side, role, given in ((SOURCE, "source", source), (SINK, "sink", sink)):
        if isinstance(given, Rule):
            of_frame = np.where(windows.sides == side, len(values), of_frame)
            ends.append(np.array([len(values)]))
            values.append(unused_name(given.name, values))
        else:
            ends.append(model.labels.rows(given, role))
    return Labelling(label_array(values), of_frame, (ends[0], ends[1]), windows)


@single_threaded
def frame_flux(msm: MSM, source: States, sink: States, window: int | str | None = None) -> FrameFlux:
    """The reactive flux between consecutive frames: the mechanism, with nothing skipped by the model's lag.

    Committors are taken from windows of many frames, and the flux from every step inside them (Thiede et al., J. Chem.
    Phys. 2019; Strahan et al., J. Chem. Theory Comput. 2021). The model only weights the windows, so the runs may be
    short and out of equilibrium. A window of 1 gives the flux of a model at a lag of one frame, and long ones give the
    plain count.

    Parameters
    ----------
    msm
        A model that was estimated from trajectories, with crisp or fuzzy microstates.
    source, sink
        Each one state's label or several; or a rule, which is applied frame by frame.
    window
        In frames, or as a time such as "2 ns". By default, several lags and several transitions long, but at most half
        of a typical run. A longer one takes no more time.

    Returns
    -------
    FrameFlux

    See Also
    --------
    MSM.flux : The model's own flux.
    transitions : The plain count.

    Examples
    --------
    >>> msm = tw.MSM.estimate(["U", "U", "U", "I", "F", "F", "F", "F"] * 50, lag=3)
    >>> fine = tw.frame_flux(msm, "U", "F")
    >>> fine.pathways()[0].states, round(fine.duration, 1)
    (('U', 'I', 'F'), 2.0)
    """
    return finish(frame_flux_steps(msm, source, sink, window))


def frame_flux_steps(msm: MSM, source: States, sink: States, window: int | str | None) -> Steps[FrameFlux]:
    if not isinstance(msm, MSM):
        raise InputError(f"frame_flux needs an MSM that was estimated from trajectories, not a {type(msm).__name__}.")
    micro = msm.needs_trajectories("The flux between frames")
    data = micro.data
    if not data.sampling.times_are_physical:
        raise InputError("The runs were biased, so their steps are not those of the system. Use runs without a bias.")
    ends = [
        given if isinstance(given, Rule) else msm.states[msm.labels.rows(given, role)]
        for role, given in (("source", source), ("sink", sink))
    ]
    sides = sides_of(micro, *ends)
    for side, role in ((SOURCE, "source"), (SINK, "sink")):
        if not (sides == side).any():
            raise InputError(f"No frame is in the {role}. Choose a wider one.")
    yield
    windows = Windows(msm, sides, None if window is None else lag_in_frames(window, data.dt, data.unit, "window"))
    yield
    return FrameFlux(_labelling(windows, *ends), windows.weighting)
