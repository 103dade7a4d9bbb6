"""The routes that are shown: from the model's flux, or from the flux between frames where the model would mislead."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .._base.cache import lazy
from .._base.parallel import announce
from .._base.steps import Steps
from .._base.types import Floats, Ints
from ..diagnostics import thresholds
from ..diagnostics.direct_steps import steps_over_gaps, strays_between
from ..diagnostics.flicker import flickering_nodes
from ..diagnostics.routes import Blur, RouteEvidence
from ..lumping.macrostates import Macrostates
from ..markov.counted_routes import CountedRoutes, Route, SeenPathways, routes_of
from ..markov.counted_transitions import MIN_TRANSITIONS, Transitions
from ..markov.flux_of_frames import FrameFlux
from ..states.microstates import Microstates
from ..suggest.waypoints import EndParts, runs_pass_waypoints, waypoints
from ..tpt.flux import FluxNetwork
from ..tpt.grouping import Groups, unused_name
from ..tpt.pathways import Pathways
from .jobs import Job
from .kinetics import EndRows, Kinetics
from .named_macrostates import NamedMacrostates
from .store import Key

_T = TypeVar("_T")
MAX_PATHS = 50_000
#: So many rows of the table get a counted share. Those further down are each a tiny share of the flux.
_MAX_COMPARED = 100
#: The routes that are checked cover this share of the flux, and so many of the runs' own are added to them.
_CHECKED_SHARE = 0.99
_MAX_ROUTES_OF_RUNS = 5


@dataclass(frozen=True, eq=False)
class Nodes:
    """Those of the picture: the macrostates, and after them the waypoints, which are cut out of the ends."""

    names: list[str]
    of_state: Ints
    #: For each waypoint, the position of the macrostate that most of it is part of.
    hosts: list[int]


@dataclass(frozen=True, eq=False)
class ShownRoutes:
    kinetics: Kinetics
    named: NamedMacrostates
    #: The ends' macrostates, and their cores, which the flux is between.
    end_rows: EndRows
    core_rows: EndRows
    #: Stands for all of these but the names.
    grouping_key: Key
    #: "model", "frames", or None to suggest one.
    wanted: str | None

    def _get(self, key: Key, make: Callable[[], _T]) -> _T:
        return self.kinetics.subject.store.get(key, make)

    # Which flux.

    @lazy
    def counting(self) -> Job[Transitions] | None:
        return self.kinetics.counting(self.core_rows)

    @lazy
    def frame_flux_job(self) -> Job[FrameFlux] | None:
        return self.kinetics.frame_flux(self.core_rows)

    def next_job(self) -> Job[Any] | None:
        """What must be done before the routes can be had without waiting; or None."""
        if self.frame_flux_job is None or self.wanted == "model" or self.kinetics.has_few_frames:
            return None
        if self.wanted is None and not self._choice.done:
            return self._choice
        needs_frames = self.wanted == "frames" or self._choice.result
        return self.frame_flux_job if needs_frames and not self.frame_flux_job.done else None

    @lazy
    def flux_from(self) -> str:
        if self.wanted is not None:
            return self.wanted
        if (job := self.frame_flux_job) is None or not self._choice.finish():
            return "model"
        while not job.done:
            job.advance()
        return "model" if job.result is None else "frames"

    @lazy
    def _choice(self) -> Job[bool]:
        return self.kinetics.subject.store.job(self.grouping_key.then("model misleads"), self._model_misleads)

    def _model_misleads(self) -> Steps[bool]:
        """Whether the transitions in the runs show that it hides or distorts routes, or are too few to clear it."""
        assert self.counting is not None
        yield from self.counting.steps()
        evidence = self._as("model").evidence
        if evidence is not None and (evidence.hides_waypoints or evidence.worst_miss() is not None):
            return True
        if (evidence is not None and evidence.n >= MIN_TRANSITIONS) or self.kinetics.model.lag == 1:
            return False
        flux = self.macro_flux
        has_other_ways = len(flux.states) > len(np.concatenate(flux.ends))
        return has_other_ways and flux.direct_share(*flux.ends) >= thresholds.MAX_DIRECT_SHARE

    def _as(self, flux_from: str) -> ShownRoutes:
        return ShownRoutes(self.kinetics, self.named, self.end_rows, self.core_rows, self.grouping_key, flux_from)

    @lazy
    def key(self) -> Key:
        return self.grouping_key.then("routes from", self.flux_from)

    @lazy
    def micro_flux(self) -> FluxNetwork:
        if self.flux_from == "model":
            return self.kinetics.flux(self.core_rows)
        assert self.frame_flux_job is not None
        announce("Following the frames")
        return self.frame_flux_job.finish()

    # The picture.

    @lazy
    def _rims(self) -> EndRows:
        source, sink = (np.setdiff1d(end, core) for end, core in zip(self.end_rows, self.core_rows, strict=True))
        return source, sink

    def _end_parts(self) -> EndParts:
        return EndParts(self.core_rows, self._rims, self.micro_flux.direct_share(*self.end_rows))

    def _waypoints(self) -> list[Ints]:
        assert self.counting is not None
        return waypoints(self.micro_flux, self.counting.finish().n, self._end_parts())

    @lazy
    def nodes(self) -> Nodes:
        names, of_state = list(self.named.names), self.named.macro.of_state
        if self.flux_from == "model" or not any(map(len, self._rims)):
            return Nodes(names, of_state, [])
        found = self._get(self.key.then("waypoints"), self._waypoints)
        hosts = [int(np.bincount(of_state[rows], self.micro_flux.populations[rows]).argmax()) for rows in found]
        of_state = of_state.copy()
        for at, rows in enumerate(found):
            of_state[rows] = len(names) + at
        descriptions = self.kinetics.descriptions(of_state)[len(names) :] if found else []
        for description in descriptions:
            names.append(
                next((name for name in description.names if name not in names), unused_name("on the way", names))
            )
        return Nodes(names, of_state, hosts)

    @lazy
    def macrostates(self) -> Macrostates:
        """With the waypoints, if there are any."""
        macro = self.named.macro
        if not any(map(len, self._rims)) or not (nodes := self.nodes).hosts:
            return macro
        waypoints = {
            name: macro.model.states[nodes.of_state == at] for at, name in enumerate(nodes.names) if at >= len(macro)
        }
        return macro.with_waypoints(waypoints)

    @lazy
    def macro_flux(self) -> FluxNetwork:
        """The model's, between the macrostates."""
        key = self.grouping_key.then("macro flux", *self.named.names)
        return self._get(key, lambda: self.kinetics.flux(self.core_rows).coarse_grain(self.named.macro, split=False))

    @lazy
    def node_flux(self) -> FluxNetwork:
        if self.flux_from == "model":
            return self.macro_flux
        nodes = self.nodes
        key = self.key.then("node flux", *nodes.names)
        return self._get(key, lambda: self.micro_flux.grouped(Groups(nodes.names, nodes.of_state, [])))

    def flux_at(self, level: str) -> FluxNetwork:
        return self.node_flux if level == "macro" else self.micro_flux

    def _level_key(self, level: str) -> Key:
        if level == "macro":
            return self.key.then("between", *self.nodes.names)
        return self.kinetics.flux_key(self.core_rows).then("between microstates", self.flux_from)

    def pathways(self, level: str, fraction: float, through: tuple[Any, ...] = ()) -> Pathways:
        """`through` has states of that level."""

        def decompose() -> Pathways:
            announce("Finding pathways")
            return self.flux_at(level).pathways(fraction, MAX_PATHS, through=list(through) or None)

        return self._get(self._level_key(level).then("pathways", fraction, *through), decompose)

    # What the runs did.

    def counted(self, level: str) -> CountedRoutes | None:
        """None unless a transition was seen."""
        if self.counting is None or not (seen := self.counting.finish()).n:
            return None
        model = self.kinetics.model
        assert model.micro is not None
        micro = model.micro
        of_state = self.nodes.of_state if level == "macro" else np.arange(model.n_states)

        def follow() -> CountedRoutes:
            state_of_code = np.append(of_state, -1)[model.labels.find(micro.labels)]
            return CountedRoutes(seen, micro.codes, state_of_code, int(of_state.max()) + 1)

        return self._get(self.kinetics.flux_key(self.core_rows).then("counted routes", of_state.tobytes()), follow)

    def seen(self, level: str, pathways: Pathways, are_filtered: bool) -> SeenPathways | None:
        """Of pathways that this has given. If some were filtered out, those still take their turn at the flux."""
        if (counted := self.counted(level)) is None:
            return None
        listed = routes_of(pathways, _MAX_COMPARED)

        def count() -> SeenPathways:
            whole = routes_of(self.flux_at(level).pathways(1, _MAX_COMPARED), _MAX_COMPARED) if are_filtered else []
            routes = list(dict.fromkeys([*whole, *listed]))
            places = [routes.index(route) for route in listed]
            return SeenPathways(pathways, counted.n, *(values[places] for values in counted.shares(routes)))

        return self._get(self._level_key(level).then("seen", are_filtered, *listed), count)

    def _hides_waypoints(self) -> bool:
        if self.flux_from != "model" or not any(map(len, self._rims)) or (counted := self.counted("micro")) is None:
            return False
        model = self.kinetics.model
        assert model.micro is not None
        frames = model.micro.visits[np.searchsorted(model.micro.labels, model.states)]
        return runs_pass_waypoints(counted, frames, self._end_parts())

    @lazy
    def evidence(self) -> RouteEvidence | None:
        """On the routes between the nodes. None unless a transition was seen."""
        if (counted := self.counted("macro")) is None:
            return None
        return self._get(self._level_key("macro").then("evidence"), lambda: self._measure(counted))

    @property
    def blur(self) -> Blur:
        model = self.kinetics.model
        if (counted := self.counted("macro")) is None or (micro := model.micro) is None:
            return Blur()
        return self._get(self._level_key("macro").then("blur"), lambda: self._measure_blur(counted, micro))

    def _measure_blur(self, counted: CountedRoutes, micro: Microstates) -> Blur:
        assert self.counting is not None
        model, nodes, ends = self.kinetics.model, self.nodes, self.node_flux.ends
        source, sink = (model.states[np.isin(nodes.of_state, end)] for end in ends)
        steps = counted.direct_steps(*ends)
        n_straying = max(strays_between(micro, steps, (source, sink)), steps_over_gaps(model, steps))

        shares = self.node_flux.throughput()
        # A waypoint is known to be a part of an end that only some transitions favour.
        passed = np.flatnonzero(shares[: len(self.named.names)] >= thresholds.MAX_STRAYING_SHARE)
        flickering = flickering_nodes(
            micro,
            np.append(nodes.of_state, -1)[model.labels.find(micro.labels)],
            counted.frames * (self.counting.finish().n / counted.n),
            np.setdiff1d(passed, np.concatenate(ends)),
        )
        return Blur(n_straying, {nodes.names[node]: min(float(shares[node]), 1) for node in flickering.tolist()})

    def _measure(self, counted: CountedRoutes) -> RouteEvidence:
        assert self.counting is not None
        flux, seen = self.node_flux, self.counting.finish()
        pathways = flux.pathways(_CHECKED_SHARE, _MAX_COMPARED)
        shown = dict(zip(routes_of(pathways, _MAX_COMPARED), pathways.routes.fluxes / flux.total_flux, strict=True))
        of_runs = counted.strongest(flux.ends, flux.forward_committor, _MAX_ROUTES_OF_RUNS)
        routes = list(dict.fromkeys([*shown, *of_runs]))
        shares: Floats = np.array([*(shown.get(route, 0) for route in routes), 1 - pathways.covered])
        return RouteEvidence(
            [self.between_ends(route) for route in routes],
            [*map(self._title, routes), "all other routes"],
            shares,
            *counted.shares(routes),
            n=counted.n,
            duration_share=self._duration(seen) / seen.data.dt / seen.data.sampling.typical_length,
            hides_waypoints=self._hides_waypoints(),
            could_show_frames=self.flux_from == "model" and self.frame_flux_job is not None,
        )

    def _duration(self, seen: Transitions) -> float:
        """Short runs hold only the quick transitions whole, so the flux may know of slower ones than were seen."""
        return max(float(seen.durations.mean()), self.micro_flux.duration)

    def between_ends(self, route: Route) -> Route:
        """A route between nodes, with an end only if that is one of several."""
        source, sink = self.node_flux.ends
        return route[int(len(source) == 1) : len(route) - (len(sink) == 1)]

    def text(self, route: Route) -> str:
        return " → ".join(self.nodes.names[node] for node in self.between_ends(route)) or "direct"

    def _title(self, route: Route) -> str:
        return f"the route via {self.text(route)}" if self.between_ends(route) else "the direct route"
