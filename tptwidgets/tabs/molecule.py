"""What the molecule panel shows of a snapshot, and the parameters of how."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.labels import label_array, listing
from .._base.results import counted, percent
from .._base.types import Array
from .._base.units import format_time
from ..analysis.displacement import Displacement, displacement
from ..analysis.pipeline import Pipeline
from ..analysis.representatives import Representative
from ..analysis.slow_process import SlowProcess
from ..analysis.transition_routes import route_taken, rows_along
from ..errors import InputError
from ..scenes.mechanism import NEAR
from ..scenes.molecule.panel import STYLES, TINTS, Look, Reel, StateScene
from ..scenes.network.node_styles import WAYPOINT_COLOUR
from ..scenes.style import colour
from ..tpt.transition_region import transition_region
from ..workspace.snapshot import Focus, Snapshot
from .parameters import OneOf, Parameters, Switch
from .processes import TimescaleOptions, process_of
from .projection import AXES, ProjectionOptions
from .states import StateOptions, moved_between
from .transitions import TransitionOptions

_NEUTRAL = "#A3ADB8"


class _OfLook(OneOf[Any]):
    def suggest(self, snapshot: Snapshot) -> str | None:
        representatives = snapshot.pipeline.subject.representatives
        return None if representatives is None else getattr(Look.usual(representatives.anatomy), self.name)


class MoleculeStyle(_OfLook):
    """How the molecule is drawn: "cartoon", "sticks", "surface" or "trace"."""

    choices = STYLES


class MoleculeColor(_OfLook):
    """What its colours show: "sequence", "structure", "flexibility", "element", or the "difference" from `versus`."""

    choices = TINTS


class Hydrogens(Switch):
    """Whether hydrogen atoms are drawn."""


class Ensemble(Switch):
    """Whether more structures than the typical one are shown."""


class Average(Switch):
    """Whether the structure shown is the one nearest to the mean of the features, in place of the typical one."""


class MoleculeOptions(Parameters):
    ensemble = Ensemble()
    average = Average()
    molecule_style = MoleculeStyle()
    molecule_color = MoleculeColor()
    hydrogens = Hydrogens()

    @property
    def look(self) -> Look:
        return Look(self.molecule_style, self.molecule_color, self.hydrogens)


@dataclass(frozen=True, eq=False)
class Showing:
    look: Look
    ensemble: bool
    #: Which structures to choose from, or None for no picture. While `owner` stays the same, those shown are kept.
    members: Array | None = None
    owner: object = None
    movie: Representative | None = None
    #: What the difference is taken from; and its name and colour, if it is shown beside.
    other: Representative | None = None
    beside: tuple[str, str] | None = None
    #: If the two are to lie on each other.
    moved: Displacement | None = None


def movie_of(pipeline: Pipeline, index: int) -> Representative | None:
    subject, seen = pipeline.subject, pipeline.transitions
    if (representatives := subject.representatives) is None or seen is None:
        return None
    piece = seen.pieces[index].tolist()
    return subject.store.get(subject.key.then("movie", *piece), lambda: representatives.movie(*piece))


def playing(snapshot: Snapshot) -> int | None:
    return None if snapshot.pipeline.subject.representatives is None else TransitionOptions(snapshot).transition


def shown_process(snapshot: Snapshot) -> SlowProcess | None:
    """The one whose extremes the molecule panel shows."""
    on_map = snapshot.tab == "projection" and ProjectionOptions(snapshot).color_by == "process"
    number = TimescaleOptions(snapshot).process if on_map or snapshot.tab == "timescales" else None
    return None if number is None else process_of(snapshot.pipeline, number)


def _near_committor(snapshot: Snapshot, value: float) -> Array:
    """A mask of the transition states there; or else of the states nearby, or the nearest."""
    flux = snapshot.pipeline.routes.micro_flux
    region, q = transition_region(flux, NEAR), flux.forward_committor
    for low, high in region.bands:
        if low <= value <= high and (inside := region.holds(q) & (low <= q) & (q <= high)).any():
            return inside
    return np.abs(q - value) <= max(NEAR, np.abs(q - value).min())


def _of_waypoint(snapshot: Snapshot) -> Array:
    pipeline = snapshot.pipeline
    return pipeline.model.states[
        pipeline.routes.nodes.of_state == len(pipeline.named.names) + (snapshot.focus.waypoint or 0)
    ]


def showing(snapshot: Snapshot) -> Showing:
    pipeline = snapshot.pipeline
    found = pipeline.subject.representatives
    focus = snapshot.focus
    name = snapshot.selected
    macro = pipeline.named.macro
    assert found is not None
    options = MoleculeOptions(snapshot)
    plain = Showing(options.look, options.ensemble)
    if (index := playing(snapshot)) is not None:
        return replace(plain, movie=movie_of(pipeline, index))
    if (process := shown_process(snapshot)) is not None:
        (first, _), (second, at) = process.extremes
        beside = f"− {pipeline.named.names[at]}", colour(pipeline.named.colours[at])
        members = found.members(pipeline.model, first)
        return replace(plain, members=members, owner=process, other=pipeline.representative(second), beside=beside)
    if focus.waypoint is not None:
        return replace(plain, members=found.members(pipeline.model, _of_waypoint(snapshot)), owner=focus)
    if focus.committor is not None:
        return replace(
            plain,
            members=found.members(pipeline.model, pipeline.model.states[_near_committor(snapshot, focus.committor)]),
            owner=focus,
            ensemble=True,
        )
    if name is None:
        return plain
    labels = macro[name] if focus.label is None else label_array([focus.label])
    members = found.members(pipeline.model, labels) if focus.frame is None else found.numbers == focus.frame
    if options.average and focus == Focus():
        key = pipeline.kinetics.key.then("average structure", macro.rows([name]).tobytes())
        members = pipeline.subject.store.get(key, lambda: found.average(pipeline.model, labels))
    plain = replace(plain, members=members, owner=(pipeline.named.keys[macro.position(name)], focus, options.average))
    if snapshot.tab == "states" and StateOptions(snapshot).state_view == "motion":
        other = moved_between(snapshot)[1]
        beside = other, colour(pipeline.named.colours[macro.position(other)])
        with suppress(InputError):  # the chart says why
            moved = displacement(pipeline, [name], [other])
            return replace(plain, other=pipeline.representative(macro[other]), beside=beside, moved=moved)
    if (versus := snapshot.versus) not in (None, name):
        tint = colour(pipeline.named.colours[macro.position(versus)])
        return replace(plain, other=pipeline.representative(macro[versus]), beside=(versus, tint))
    if plain.look.molecule_color == "difference":
        return replace(
            plain,
            other=pipeline.representative(
                macro[pipeline.ends["source" if name in pipeline.ends["sink"] else "sink"][0]]
            ),
        )
    return plain


def passing_state(snapshot: Snapshot) -> StateScene | None:
    """The heading of a movie, of a slow process's extremes, of a waypoint, or of the structures at one committor."""
    pipeline = snapshot.pipeline
    if (index := playing(snapshot)) is not None:
        seen = pipeline.transitions
        assert seen is not None
        run, start, stop = seen.pieces[index].tolist()
        time, route = format_time(seen.durations[index], seen.unit), route_taken(pipeline, index)
        facts = [("Run", str(run + 1)), ("Frames", f"{start} to {stop}"), ("Duration", time), ("Route", route)]
        return StateScene("", f"Transition {index + 1}", _NEUTRAL, time, facts)
    if (process := shown_process(snapshot)) is not None:
        time = format_time(process.timescale, pipeline.model.unit)
        first, second = (at for _, at in process.extremes)
        facts = [
            ("Timescale", time),
            ("Between", f"{pipeline.named.names[first]} and {pipeline.named.names[second]}"),
        ]
        brief, tint = time, colour(pipeline.named.colours[first])
        return StateScene("", f"+ {pipeline.named.names[first]}", tint, brief, facts)
    if (waypoint := snapshot.focus.waypoint) is not None:
        labels, nodes = _of_waypoint(snapshot), pipeline.routes.nodes
        host = ("Lumped into", pipeline.named.names[nodes.hosts[waypoint]])
        scene = _of_microstates(
            pipeline, np.isin(pipeline.model.states, labels), nodes.names[len(pipeline.named.names) + waypoint]
        )
        return replace(scene, colour=WAYPOINT_COLOUR, facts=[*scene.facts, host])
    if (value := snapshot.focus.committor) is None:
        return None
    flux, inside = pipeline.routes.micro_flux, _near_committor(snapshot, value)
    region = transition_region(flux, NEAR)
    if region.holds(flux.forward_committor)[inside].all():
        return _of_microstates(pipeline, inside, "Transition state")
    return _of_microstates(pipeline, inside, "Intermediate" if region.intermediate[inside].all() else None)


def _of_microstates(pipeline: Pipeline, inside: Array, title: str | None) -> StateScene:
    flux = pipeline.routes.micro_flux
    share = percent(float(pipeline.named.state_weights[inside].sum()))
    mean = np.average(flux.forward_committor[inside], weights=flux.populations[inside])
    holds = f"{counted(int(inside.sum()), 'microstate')}: {listing(pipeline.model.states[inside], 12)}"
    facts = [(pipeline.named.share_title.capitalize(), share), ("Committor q⁺", f"{mean:.2f}"), ("Holds", holds)]
    return StateScene("", title or f"Near q⁺ = {mean:.1f}", _NEUTRAL, share, facts)


def reel_of(snapshot: Snapshot, index: int, movie: Representative) -> Reel:
    pipeline = snapshot.pipeline
    seen, data = pipeline.transitions, pipeline.inputs.trajectories
    assert seen is not None
    (run, start, stop), frames = seen.pieces[index].tolist(), movie.frames[:, 1]
    keys = [*(str(pipeline.named.keys[at]) for at in pipeline.named.macro.of_state.tolist()), None]
    places = []
    if snapshot.tab == "projection":
        x, y = (axis.observable(snapshot) for axis in AXES)
        places = list(zip(x.values[run][frames].tolist(), y.values[run][frames].tolist(), strict=True))
    first, last = np.searchsorted(frames, [start, stop]).clip(max=len(frames) - 1).tolist()
    times = [format_time(abs(frame - start) * data.dt, data.unit) for frame in frames.tolist()]
    times = [f"{'−' * (frame < start)}{text}" for frame, text in zip(frames.tolist(), times, strict=True)]
    return Reel([keys[row] for row in rows_along(pipeline, run, frames).tolist()], times, places, (first, last))
