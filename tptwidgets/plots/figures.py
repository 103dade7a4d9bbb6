"""The figures of an analysis, by name."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cache

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base import checks
from ..errors import InputError
from ..scenes.molecule.sketch import Sketch, sketch
from ..scenes.network.molecule_nodes import molecule_nodes_scene
from ..scenes.network.node_styles import shown_styles
from ..tabs.all import TABS
from ..tabs.network import NetworkTab
from ..tabs.tab import Tab
from ..workspace.workspace import Workspace
from .networks import draw_network
from .page import Page
from .routes import draw_routes
from .scenes import figure_of

#: The tab that each figure belongs to.
FIGURES = {**{name: name for name in TABS}, "disconnectivity": "barriers", "pathways": "network"}
#: PNG pictures of structures, by their position among the frames that have one.
Snapshots = Mapping[int, bytes]


def _sketch(analysis: Workspace, row: int, snapshots: Snapshots | None) -> Sketch | None:
    named = analysis.named()
    macro = analysis.settings.level == "macro"
    representative = analysis.representative(named.macro[named.names[row]] if macro else analysis.model().states[[row]])
    if representative is None:
        return None
    if snapshots is not None and representative.slots[0] not in snapshots:
        raise InputError(
            "There are no snapshots of the present macrostates. With the Explorer on screen, run "
            "app.take_snapshots() in a cell of its own, and then make the figure. Or use molecules=True."
        )
    return replace(
        sketch(representative.trajectory), snapshot=(snapshots and snapshots[representative.slots[0]]) or None
    )


def tab_kind(name: str, analysis: Workspace) -> type[Tab]:
    """The tab that draws this figure, if the analysis has what it needs."""
    kind = TABS[FIGURES[checks.choice(name, "figure", FIGURES)]]
    if lack := kind.lacks(analysis):
        raise InputError(f"The {name} figure needs {lack}.")
    return kind


def analysis_figure(
    name: str,
    analysis: Workspace,
    tabs: Mapping[str, Tab],
    preset: str,
    ax: Axes | None,
    molecules: bool | str | None,
    snapshots: Snapshots,
) -> Figure:
    """A tab that is not among `tabs` is drawn with its usual options."""
    kind = tab_kind(name, analysis)
    if molecules not in (None, True, False, "snapshots"):
        raise InputError(f'molecules must be True, False or "snapshots", not {molecules!r}.')
    if molecules and kind is not NetworkTab:
        raise InputError("Only the network and the pathways can be drawn with molecules.")
    if molecules and analysis.representatives is None:
        raise InputError("There are no structures to draw. Pass structures= along with the data.")
    tab = copy(tabs.get(kind.name) or kind(analysis))
    sketch_of = cache(lambda row: _sketch(analysis, row, snapshots if molecules == "snapshots" else None))

    if name == "pathways":
        if not len(pathways := analysis.pathways()):
            raise InputError("No pathway is shown, so there is none to draw. Set `through` to None.")
        drawn = molecules is not False and analysis.representatives is not None
        return draw_routes(Page(preset, ax), pathways, shown_styles(analysis), sketch_of if drawn else None)
    if molecules:
        assert isinstance(tab, NetworkTab)
        page, styles = Page(preset, ax), shown_styles(analysis)
        scene = molecule_nodes_scene(analysis.pathways(), styles, tab.options["quantity"], page.room, tab.memory())
        return draw_network(page, scene, [sketch_of(row) for row in range(len(styles))])
    if kind.name == "barriers":
        tab.options = tab.options | {"barrier_view": "graph" if name == "barriers" else "tree"}
    return figure_of(tab.finished_scene, preset, ax)
