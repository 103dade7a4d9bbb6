"""What the molecule panel shows of a snapshot, and the parameters of how."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.labels import label_array
from .._base.results import counted, percent
from .._base.types import Array
from .._base.units import format_time
from ..analysis.choices import Focus
from ..analysis.parameters import OneOf, Switch
from ..analysis.representatives import Representative
from ..analysis.steps.flux import seen_in
from ..analysis.transition_routes import rows_along, transition_routes
from ..scenes.mechanism import NEAR
from ..scenes.molecule.panel import STYLES, TINTS, Look, Reel, StateScene
from ..scenes.style import colour
from ..workspace.snapshot import Snapshot
from .processes import shown_process
from .projection import AXES

_NEUTRAL = "#A3ADB8"


class _OfLook(OneOf):
    follows = True

    def suggested_from(self, run: Snapshot) -> None:
        return None

    def suggest(self, run: Snapshot) -> Any:
        return (found := run.basis.representatives) and getattr(Look.usual(found.anatomy), self.name)


class MoleculeStyle(_OfLook):
    """How the molecule is drawn: "cartoon", "sticks", "surface" or "trace"."""

    name, choices = "molecule_style", STYLES


class MoleculeColor(_OfLook):
    """What its colours show: "sequence", "structure", "flexibility", "element", or the "difference" from `versus`."""

    name, choices = "molecule_color", TINTS


class Hydrogens(Switch):
    """Whether hydrogen atoms are drawn."""

    name = "hydrogens"


class Ensemble(Switch):
    """Whether more structures than the typical one are shown."""

    name = "ensemble"


class Average(Switch):
    """Whether the structure shown is the one nearest to the mean of the features, in place of the typical one."""

    name = "average"


MOLECULE_PARAMETERS = (Ensemble(), Average(), MoleculeStyle(), MoleculeColor(), Hydrogens())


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


def movie_of(now: Snapshot, index: int) -> Representative | None:
    if (found := now.basis.representatives) is None or (seen := seen_in(now)) is None:
        return None
    piece = tuple(seen.pieces[index].tolist())
    return now.cache("movies", 3).get(piece, lambda: found.movie(*piece))


def playing(now: Snapshot) -> int | None:
    return now["transition"] if now.is_set("transition") and now.basis.representatives is not None else None


def _near_committor(now: Snapshot, value: float) -> Array:
    """The nearest microstate, if none is near."""
    gaps = np.abs(now.flux.forward_committor - value)
    return now.model.states[gaps <= max(NEAR, gaps.min())]


def showing(now: Snapshot) -> Showing:
    found, focus, name, macro = now.basis.representatives, now.focus, now.selected, now.named.macro
    assert found is not None
    plain = Showing(Look(now["molecule_style"], now["molecule_color"], now["hydrogens"]), now["ensemble"])
    if (index := playing(now)) is not None:
        return replace(plain, movie=movie_of(now, index))
    if (process := shown_process(now)) is not None:
        (first, _), (second, at) = process.extremes
        beside = f"− {now.named.names[at]}", colour(now.named.colours[at])
        members = found.members(now.model, first)
        return replace(plain, members=members, owner=process, other=now.representative(second), beside=beside)
    if focus.committor is not None:
        return replace(
            plain, members=found.members(now.model, _near_committor(now, focus.committor)), owner=focus, ensemble=True
        )
    if name is None:
        return plain
    labels = macro[name] if focus.label is None else label_array([focus.label])
    members = found.members(now.model, labels) if focus.frame is None else found.numbers == focus.frame
    if now["average"] and focus == Focus():
        members = now.cache("averages", 20, per_model=True).get(
            labels.tobytes(), lambda: found.average(now.model, labels)
        )
    plain = replace(plain, members=members, owner=(now.named.keys[macro.position(name)], focus, now["average"]))
    if (versus := now.trait("versus")) not in (None, name):
        tint = colour(now.named.colours[macro.position(versus)])
        return replace(plain, other=now.representative(macro[versus]), beside=(versus, tint))
    if plain.look.molecule_color == "difference":
        return replace(
            plain, other=now.representative(macro[now.ends["source" if name in now.ends["sink"] else "sink"][0]])
        )
    return plain


def passing_state(now: Snapshot) -> StateScene | None:
    """The heading of a movie, of a slow process's extremes, or of the structures at one committor."""
    if (index := playing(now)) is not None:
        found = transition_routes(now)
        (run, start, stop), time = (
            found.seen.pieces[index].tolist(),
            format_time(found.seen.durations[index], found.seen.unit),
        )
        route = [*found.names, "other"][found.channels[index]] if index < len(found.channels) else "not followed"
        facts = [("Run", str(run + 1)), ("Frames", f"{start} to {stop}"), ("Duration", time), ("Route", route)]
        return StateScene("", f"Transition {index + 1}", _NEUTRAL, time, facts)
    if (process := shown_process(now)) is not None:
        time, (first, second) = format_time(process.timescale, now.model.unit), (at for _, at in process.extremes)
        facts = [("Timescale", time), ("Between", f"{now.named.names[first]} and {now.named.names[second]}")]
        brief, tint = time, colour(now.named.colours[first])
        return StateScene("", f"+ {now.named.names[first]}", tint, brief, facts)
    if (value := now.focus.committor) is None:
        return None
    labels = _near_committor(now, value)
    share = percent(float(now.model.stationary_distribution[np.isin(now.model.states, labels)].sum()))
    mean = np.average(now.flux.forward_committor, weights=np.isin(now.model.states, labels) * now.flux.populations)
    title = "Transition state" if abs(mean - 0.5) <= NEAR and value == 0.5 else f"Near q⁺ = {mean:.1f}"
    facts = [("Population", share), ("Committor q⁺", f"{mean:.2f}"), ("Holds", counted(len(labels), "microstate"))]
    return StateScene("", title, _NEUTRAL, share, facts)


def reel_of(now: Snapshot, index: int, movie: Representative) -> Reel:
    seen, data = seen_in(now), now.inputs.trajectories
    assert seen is not None
    (run, start, stop), frames = seen.pieces[index].tolist(), movie.frames[:, 1]
    keys = [*(str(now.named.keys[at]) for at in now.named.macro.of_state.tolist()), None]
    places = []
    if now["tab"] == "projection":
        x, y = (axis.observable(now) for axis in AXES)
        places = list(zip(x.values[run][frames].tolist(), y.values[run][frames].tolist(), strict=True))
    first, last = np.searchsorted(frames, [start, stop]).clip(max=len(frames) - 1).tolist()
    times = [format_time(abs(frame - start) * data.dt, data.unit) for frame in frames.tolist()]
    times = [f"{'−' * (frame < start)}{text}" for frame, text in zip(frames.tolist(), times, strict=True)]
    return Reel([keys[row] for row in rows_along(now, run, frames).tolist()], times, places, (first, last))
