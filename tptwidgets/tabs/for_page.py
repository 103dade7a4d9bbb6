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


def described_states(now: Snapshot) -> dict[str, ChartGrid]:
    tab, named, scenes = StatesTab(), now.named, {}
    for name, key in zip(named.names[: _MOST_DESCRIBED * (not tab.lacks(now.inputs))], named.keys, strict=False):
        roles = now.choices.roles | {"selected": named.followed([name]), "versus": ()}
        scenes[str(key)] = replace(tab.scene(now.changed({"threshold_sets": None}, roles=roles), (0, 0)), hint=name)
    return scenes


def one_movie(now: Snapshot) -> dict[str, Any] | None:
    """The one that is playing, or else one along the strongest pathway that any took."""
    if (found := now.basis.representatives) is None or now.inputs.data is None:
        return None
    index = playing(now)
    for route in (*(path.states for path in now.pathways[:5]), ()) if index is None else ():
        with suppress(InputError):
            index = transition_along(now, list(route))
            break
    if index is None or (movie := movie_of(now, index)) is None:
        return None
    now = now.changed({"transition": index, "tab": "network"})
    return {
        "_molecule": molecule_scene(found, movie, True),
        "_reel": reel_of(now, index, movie),
        "_state": passing_state(now),
    }
