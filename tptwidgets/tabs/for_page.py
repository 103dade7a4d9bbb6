"""What the offline page takes from the tabs."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..analysis.transition_routes import transition_along
from ..errors import InputError
from ..scenes.chart_grid import ChartGrid
from ..scenes.molecule.panel import molecule_scene
from ..workspace.snapshot import Snapshot
from .molecule import movie_of, passing_state, playing, reel_of
from .states import StatesTab

_MOST_DESCRIBED = 20


def described_states(snapshot: Snapshot) -> dict[str, ChartGrid]:
    """By the macrostate's key, what the States tab shows of it alone."""
    pipeline = snapshot.pipeline
    tab, named = StatesTab(), pipeline.named
    if tab.lacks(pipeline.inputs):
        return {}
    scenes = {}
    for name, key in zip(named.names[:_MOST_DESCRIBED], named.keys, strict=False):
        alone = replace(snapshot, pipeline=pipeline.with_roles(selected=named.followed([name]), versus=()))
        scenes[str(key)] = replace(tab.scene(alone.with_options(threshold_sets=None), (0, 0)), hint=name)
    return scenes


def one_movie(snapshot: Snapshot) -> dict[str, Any] | None:
    """The one that is playing, or else one along the strongest pathway that any took."""
    pipeline = snapshot.pipeline
    if (found := pipeline.subject.representatives) is None or pipeline.inputs.data is None:
        return None
    index = playing(snapshot)
    for route in (*(path.states for path in pipeline.pathways[:5]), ()) if index is None else ():
        with suppress(InputError):
            index = transition_along(pipeline, list(route))
            break
    if index is None or (movie := movie_of(pipeline, index)) is None:
        return None
    snapshot = replace(snapshot.with_options(transition=index), tab="network")
    return {
        "_molecule": molecule_scene(found, movie, True),
        "_reel": reel_of(snapshot, index, movie),
        "_state": passing_state(snapshot),
    }
