"""What the offline page shows at one lag. It comes from the Explorer's own `Screen`, so that the two can't differ."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ..analysis.methods_text import methods
from ..analysis.transition_routes import transition_along
from ..diagnostics.verdict import SEE_VALIDATION
from ..errors import InputError
from ..scenes.chart_grid import ChartGrid
from ..scenes.molecule.panel import MoleculeScene, StateScene, molecule_scene
from ..scenes.network.node_styles import WAYPOINT
from ..scenes.network.placement import Memory
from ..workspace.snapshot import Focus, Snapshot
from .molecule import movie_of, passing_state, playing, reel_of, showing
from .network import network_of
from .screen import Screen, state_of
from .states import StateOptions, StatesTab

_NARROW, _SIZE = (430.0, 330.0), (760.0, 360.0)
#: Larger molecules go without their ensembles, which would be most of the file.
_MOST_ENSEMBLE_ATOMS = 200
_MOST_DESCRIBED = 20


@dataclass(frozen=True)
class PageState:
    """What selecting a macrostate shows."""

    state: StateScene
    molecule: MoleculeScene | None
    #: The typical structure alone, where `molecule` has an ensemble.
    typical: MoleculeScene | None
    charts: ChartGrid | None


@dataclass(frozen=True)
class PageFrame:
    parts: dict[str, Any]
    #: For a narrow panel and a wide one.
    networks: list[Any]
    #: By the macrostate's id.
    states: dict[str, PageState]
    #: The id of the macrostate that is selected, unless the reader has chosen another.
    selected: str | None
    notices: list[str]
    methods: str
    #: The parts that change while a transition plays.
    movie: dict[str, Any] | None


def page_frame(snapshot: Snapshot, memory: Memory) -> PageFrame:
    pipeline = snapshot.pipeline
    named = pipeline.named
    screen = Screen({}, with_table=True)
    parts = screen.finished_summary(pipeline)
    networks = [network_of(snapshot, _NARROW, memory.for_paper()), network_of(snapshot, _SIZE, memory)]
    if (verdict := parts["_verdict"]) is not None:
        routes = verdict.routes and replace(verdict.routes, advice="", can_try=False)
        parts["_verdict"] = replace(
            verdict,
            text=verdict.text.replace(SEE_VALIDATION, "Its tests have lesser misses."),
            advice="",
            can_try=False,
            routes=routes,
        )
    states = {
        str(key): _page_state(snapshot, name, is_described=at < _MOST_DESCRIBED)
        for at, (name, key) in enumerate(zip(named.names, named.keys, strict=True))
    }
    for at, host in enumerate(pipeline.routes.nodes.hosts):
        states[f"{WAYPOINT}{at}"] = _page_state(snapshot, named.names[host], False, Focus(waypoint=at))
    selected = snapshot.selected and str(named.keys[named.macro.position(snapshot.selected)])
    notices = screen.notices(replace(snapshot, remark=None))
    return PageFrame(parts, networks, states, selected, notices, methods(pipeline), _one_movie(snapshot))


def _page_state(snapshot: Snapshot, name: str, is_described: bool, clicked: Focus | None = None) -> PageState:
    pipeline = snapshot.pipeline.with_roles(selected=snapshot.pipeline.named.as_end([name]), versus=())
    alone = replace(snapshot, pipeline=pipeline, tab="states", clicked=clicked or Focus())
    alone = alone.with_options(threshold_sets=None, transition=None, molecule_color="difference")
    tab, charts = StatesTab(), None
    if not tab.lacks(pipeline.inputs) and StateOptions(alone).state_view in ("sites", "motion"):
        alone = alone.with_options(state_view="structure")  # the page has no overlay, and can't move the sink
    if is_described and not tab.lacks(pipeline.inputs):
        charts = tab.scene(alone, _SIZE)
    return PageState(passing_state(alone) or state_of(snapshot.pipeline, name), *_molecules(alone), charts)


def _molecules(snapshot: Snapshot) -> tuple[MoleculeScene | None, MoleculeScene | None]:
    """As in `PageState`."""
    if (representatives := snapshot.pipeline.subject.representatives) is None:
        return None, None
    wanted = showing(snapshot)
    if wanted.members is None or (shown := representatives.of(wanted.members)) is None:
        return None, None
    typical = molecule_scene(representatives, shown, False, wanted.other)
    if shown.trajectory.n_atoms > _MOST_ENSEMBLE_ATOMS or len(shown.frames) == 1:
        return typical, None
    return molecule_scene(representatives, shown, True, wanted.other), typical


def _one_movie(snapshot: Snapshot) -> dict[str, Any] | None:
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
