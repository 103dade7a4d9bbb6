"""The figures of an analysis, by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base import checks
from .._base.types import Preset
from ..analysis.notices import population_doubts
from ..analysis.pipeline import Pipeline
from ..errors import InputError
from ..scenes.molecule.sketch import Sketch, sketch
from ..scenes.network.molecule_nodes import molecule_nodes_scene
from ..scenes.network.node_styles import shown_styles
from ..tabs.assembly import TABS, tab_for
from ..tabs.molecule import MoleculeOptions
from ..tabs.network import NetworkOptions, NetworkTab
from ..tabs.tab import Tab
from ..workspace.snapshot import Snapshot
from .networks import draw_network
from .page import Page
from .routes import draw_routes
from .scenes import figure_of

#: The tab that each figure belongs to.
FIGURES = {**{name: name for name in TABS}, "disconnectivity": "barriers", "pathways": "network"}
#: PNG pictures of structures, by their position among the frames that have one.
Photos = Mapping[int, bytes]


def _sketch(snapshot: Snapshot, row: int, photos: Photos | None) -> Sketch | None:
    pipeline = snapshot.pipeline
    of_state = (
        pipeline.routes.nodes.of_state if pipeline.settings.level == "macro" else np.arange(pipeline.model.n_states)
    )
    is_macrostate = pipeline.settings.level == "macro" and row < len(pipeline.named.names)
    labels = (
        pipeline.named.macro[pipeline.named.names[row]] if is_macrostate else pipeline.model.states[of_state == row]
    )
    if (found := pipeline.representative(labels)) is None:
        return None
    if not is_macrostate and pipeline.settings.level == "macro":
        photos = None  # the viewer photographs only macrostates
    if photos is not None and found.slots[0] not in photos:
        raise InputError(
            "There are no snapshots of the present macrostates. With the Explorer on screen, run "
            "app.take_snapshots() in a cell of its own, and then make the figure. Or use molecules=True."
        )
    return replace(
        sketch(found, MoleculeOptions(snapshot).ensemble), snapshot=(photos and photos[found.slots[0]]) or None
    )


def figure_named(
    name: str,
    snapshot: Snapshot,
    tabs: Mapping[str, Tab],
    page: Page,
    molecules: bool | str | None,
    photos: Photos,
) -> Figure:
    """`tabs` are those on screen, whose layout is kept."""
    pipeline = snapshot.pipeline
    own = FIGURES[checks.choice(name, "figure", FIGURES)]
    tab = tabs.get(own) or tab_for(pipeline.inputs, own, f"The {name} figure")
    has_structures = pipeline.subject.representatives is not None
    if molecules not in (None, True, False, "snapshots"):
        raise InputError(f'molecules must be True, False or "snapshots", not {molecules!r}.')
    if molecules and not isinstance(tab, NetworkTab):
        raise InputError("Only the network and the pathways can be drawn with molecules.")
    if molecules and not has_structures:
        raise InputError("There are no structures to draw. Pass structures= along with the data.")
    sketch_of = cache(lambda row: _sketch(snapshot, row, photos if molecules == "snapshots" else None))

    if name == "pathways":
        if not len(pipeline.pathways):
            raise InputError("No pathway is shown, so there is none to draw. Set `through` to None.")
        drawn = molecules is not False and has_structures
        return draw_routes(page, pipeline.pathways, shown_styles(pipeline), sketch_of if drawn else None)
    if molecules and isinstance(tab, NetworkTab):
        styles = shown_styles(pipeline)
        scene = molecule_nodes_scene(
            pipeline.pathways, styles, NetworkOptions(snapshot).quantity, page.room, tab.memory(snapshot)
        )
        draw_network(page, scene, [sketch_of(row) for row in range(len(styles))])
        return page.finished(" ".join(population_doubts(pipeline)), [])
    if own == "barriers":
        snapshot = snapshot.with_options(barrier_view="graph" if name == "barriers" else "tree")
    return figure_of(partial(tab.finished_scene, snapshot), page)


def figure_of_pipeline(
    pipeline: Pipeline,
    name: str,
    preset: Preset,
    ax: Axes | None,
    molecules: bool | None,
    panel: str | None,
    sentences: bool,
) -> Figure:
    """As an Explorer that has just been opened would draw it."""
    return figure_named(name, Snapshot.first(pipeline), {}, Page(preset, ax, panel, sentences), molecules, {})
