"""The figures of an analysis, by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from matplotlib.figure import Figure

from .._base import checks
from ..diagnostics.checks import population_doubts
from ..errors import InputError
from ..scenes.molecule.sketch import Sketch, sketch
from ..scenes.network.molecule_nodes import molecule_nodes_scene
from ..scenes.network.node_styles import shown_styles
from ..tabs.assembly import TABS, tab_for
from ..tabs.network import NetworkTab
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


def _sketch(now: Snapshot, row: int, photos: Photos | None) -> Sketch | None:
    labels = now.named.macro[now.named.names[row]] if now["level"] == "macro" else now.model.states[[row]]
    if (found := now.representative(labels)) is None:
        return None
    if photos is not None and found.slots[0] not in photos:
        raise InputError(
            "There are no snapshots of the present macrostates. With the Explorer on screen, run "
            "app.take_snapshots() in a cell of its own, and then make the figure. Or use molecules=True."
        )
    return replace(sketch(found, now["ensemble"]), snapshot=(photos and photos[found.slots[0]]) or None)


def figure_named(
    name: str,
    now: Snapshot,
    tabs: Mapping[str, Tab],
    page: Page,
    molecules: bool | str | None,
    photos: Photos,
) -> Figure:
    """`tabs` are those on screen, whose layout is kept."""
    own = FIGURES[checks.choice(name, "figure", FIGURES)]
    tab, has_structures = (
        tabs.get(own) or tab_for(now.inputs, own, f"The {name} figure"),
        now.basis.representatives is not None,
    )
    if molecules not in (None, True, False, "snapshots"):
        raise InputError(f'molecules must be True, False or "snapshots", not {molecules!r}.')
    if molecules and not isinstance(tab, NetworkTab):
        raise InputError("Only the network and the pathways can be drawn with molecules.")
    if molecules and not has_structures:
        raise InputError("There are no structures to draw. Pass structures= along with the data.")
    sketch_of = cache(lambda row: _sketch(now, row, photos if molecules == "snapshots" else None))

    if name == "pathways":
        if not len(now.pathways):
            raise InputError("No pathway is shown, so there is none to draw. Set `through` to None.")
        drawn = molecules is not False and has_structures
        return draw_routes(page, now.pathways, shown_styles(now), sketch_of if drawn else None)
    if molecules and isinstance(tab, NetworkTab):
        styles = shown_styles(now)
        scene = molecule_nodes_scene(now.pathways, styles, now["quantity"], page.room, tab.memory(now))
        draw_network(page, scene, [sketch_of(row) for row in range(len(styles))])
        return page.finished(" ".join(population_doubts(now)), [])
    if own == "barriers":
        now = now.changed({"barrier_view": "graph" if name == "barriers" else "tree"})
    return figure_of(partial(tab.finished_scene, now), page)
