"""One model, and all that is computed from it. States are given by their rows in it."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.cache import lazy
from .._base.parallel import announce
from .._base.steps import Steps
from .._base.types import Ints
from ..data.observables import Observable
from ..lumping.levels import Hierarchy
from ..lumping.macrostates import Macrostates
from ..lumping.routes import RouteLumping
from ..markov.cores import Cores
from ..markov.correlation import CorrelationTest, correlation_steps
from ..markov.counted_transitions import Transitions, between_states, lost_states
from ..markov.flux_of_frames import FrameFlux, frame_flux_steps
from ..markov.model import Model
from ..markov.msm import MSM
from ..markov.validation import ChapmanKolmogorov, kolmogorov_steps, require_estimated
from ..suggest.descriptions import Description
from ..tpt.flux import FluxNetwork
from .discretization import Discretization
from .jobs import Job
from .store import Key

#: The rows of a source and of a sink.
EndRows = tuple[Ints, Ints]
#: With up to this many frames, transitions are counted at once, since that takes less time than a slider's step.
_MAX_FRAMES_COUNTED_AT_ONCE = 2_000_000
_MAX_FRAMES_FOLLOWED_AT_ONCE = 200_000


class Kinetics:
    def __init__(self, discretization: Discretization, lag: int | None) -> None:
        """`lag` is None if the model is given."""
        self.discretization = discretization
        self.subject = discretization.subject
        self.lag = lag
        self._store = self.subject.store

    @lazy
    def key(self) -> Key:
        estimator = None if self.lag is None else self.discretization.estimator
        return self.discretization.key.then("model", self.lag, estimator)

    @lazy
    def model(self) -> Model:
        if self.subject.inputs.model is not None:
            return self.subject.inputs.model

        def estimate() -> MSM:
            assert self.lag is not None
            micro = self.discretization.microstates
            announce("Estimating the model")
            return MSM.from_microstates(micro, self.lag, self.discretization.estimator)

        return self._store.get(self.key, estimate)

    @property
    def msm(self) -> MSM:
        """The model, for work that only one with counts allows."""
        model = self.model
        assert isinstance(model, MSM)
        return model

    @property
    def can_be_tested(self) -> bool:
        """Whether the model is as it was estimated from trajectories."""
        given = self.subject.inputs.model
        return given is None or (given.micro is not None and given.whole is None)

    def hierarchy_key(self, method: str) -> Key:
        return self.key.then("hierarchy", method)

    def hierarchy(self, method: Any) -> Hierarchy:
        """It keeps every lumping by this method."""
        return self._store.get(self.hierarchy_key(method), lambda: Hierarchy(self.model, method, 2))

    def routes(self, ends: EndRows) -> RouteLumping:
        return self._store.get(self.flux_key(ends).then("routes"), lambda: RouteLumping(self.model, self.flux(ends)))

    def lumping(self, method: str, n_macrostates: int, ends: EndRows | None = None) -> Macrostates:
        """Lumping by routes needs the `ends`."""
        levels = self.hierarchy(method) if ends is None else self.routes(ends)
        parent = self.hierarchy_key(method) if ends is None else self.flux_key(ends).then("routes")
        n = min(n_macrostates, self.model.n_states)

        def lump() -> Macrostates:
            announce("Finding macrostates")
            return levels[n]

        return self._store.get(parent.then("lumping", n), lump)

    def carried_over(self, lumping: Macrostates) -> Macrostates:
        """A lumping of the model at another lag. A state that it lacks joins the one that it exchanges most with."""
        model = self.model

        def carry_over() -> Macrostates:
            of_state = lumping.of_labels(model.states)
            if (of_state < 0).any():
                exchange = model.process.traffic @ (1.0 * (of_state[:, None] == np.arange(len(lumping))))
                of_state = np.where(of_state < 0, exchange.argmax(axis=1), of_state)
            return Macrostates.computed(
                model, np.unique(of_state, return_inverse=True)[1], None, list(lumping.method_notices)
            )

        key = self.key.then("carried over", lumping.model.lag, lumping.of_state.tobytes(), *lumping.method_notices)
        return self._store.get(key, carry_over)

    def remember_lumping(self, method: Any, n_macrostates: int, lumping: Macrostates) -> None:
        """Take a saved lumping in place of computing it."""
        hierarchy = Hierarchy(self.model, method, 2)
        hierarchy.lumpings[n_macrostates] = lumping
        self._store.keep(self.hierarchy_key(method), hierarchy)

    def descriptions(self, macrostate_of: Ints) -> list[Description]:
        return self._store.get(
            self.key.then("descriptions", macrostate_of.tobytes()),
            lambda: self.discretization.describer.describe(self.model, macrostate_of),
        )

    def cores(self, ends: EndRows) -> Cores:
        return self._store.get(self.key.then("cores", *_as_bytes(ends)), lambda: Cores(self.model, *ends))

    def flux_key(self, ends: EndRows) -> Key:
        return self.key.then("flux", *_as_bytes(ends))

    def flux(self, ends: EndRows) -> FluxNetwork:
        def solve() -> FluxNetwork:
            model = self.model
            announce("Solving for the committors")
            return model.flux(model.states[ends[0]], model.states[ends[1]])

        return self._store.get(self.flux_key(ends), solve)

    def counting(self, ends: EndRows) -> Job[Transitions] | None:
        """Of the transitions that the runs made. Models at other lags share it. It is None without trajectories."""
        micro = self.model.micro
        if micro is None:
            return None
        source, sink = (self.model.states[rows] for rows in ends)
        lost = lost_states(self.model, sink)

        def count() -> Steps[Transitions]:
            yield
            return between_states(micro, source, sink, lost)

        key = self.discretization.key.then(
            "transitions",
            tuple(source.tolist()),
            tuple(sink.tolist()),
            None if self.model.one_way is None else tuple(lost.tolist()),
        )
        job = self._store.job(key, count)
        if micro.data.n_frames <= _MAX_FRAMES_COUNTED_AT_ONCE and not job.done:
            job.finish()
        return job

    @property
    def has_few_frames(self) -> bool:
        """Whether the flux between frames takes less time than a slider's step."""
        return self.model.micro is not None and self.model.micro.data.n_frames <= _MAX_FRAMES_FOLLOWED_AT_ONCE

    def frame_flux(self, ends: EndRows) -> Job[FrameFlux] | None:
        """None without unbiased trajectories."""
        model = self.model
        if not self.can_be_tested or model.micro is None or not model.micro.data.sampling.times_are_physical:
            return None

        def steps() -> Steps[FrameFlux]:
            return frame_flux_steps(self.msm, model.states[ends[0]], model.states[ends[1]], None)

        return self._store.job(self.flux_key(ends).then("between frames"), steps)

    def kolmogorov_test(self, macrostate_of: Ints) -> Job[ChapmanKolmogorov]:
        """Its names are the macrostates' positions."""
        model = self.model

        def test() -> Steps[ChapmanKolmogorov]:
            sets = {position: model.states[macrostate_of == position] for position in range(macrostate_of.max() + 1)}
            return kolmogorov_steps(require_estimated(model, "The Chapman–Kolmogorov test"), sets, None)

        return self._store.job(self.key.then("kolmogorov test", macrostate_of.tobytes()), test)

    def correlation_test(self, observable: Observable | None = None) -> Job[CorrelationTest]:
        """By default, of the slowest process."""
        model = self.model
        return self._store.job(
            self.key.then("correlation test", None if observable is None else observable.key),
            lambda: correlation_steps(require_estimated(model, "The correlation test"), observable, None),
        )


def _as_bytes(ends: EndRows) -> tuple[bytes, bytes]:
    return ends[0].astype(int).tobytes(), ends[1].astype(int).tobytes()
