"""The public plotting functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base import checks
from ..errors import InputError
from ..lumping.comparison import Comparison
from ..lumping.macrostates import Macrostates
from ..markov.milestone_graphs import KINDS
from ..markov.milestoning import Milestoning
from ..markov.timescales import ImpliedTimescales
from ..markov.validation import ChapmanKolmogorov
from ..pipeline.steps.pathways import MAX_PATHS, Fraction
from ..scenes import milestones
from ..scenes.comparison import comparison_scene, series_scene
from ..scenes.molecule.sketch import sketch
from ..scenes.network.arrows import QUANTITIES
from ..scenes.network.cloud import flux_scene
from ..scenes.network.node_styles import plain_styles
from ..scenes.network.placement import Memory
from ..scenes.style import colour
from ..scenes.timescales import overlaid_timescales, scan_scene
from ..scenes.validation import overlaid_scene
from ..tabs.assembly import open_workspace
from ..tpt import FluxNetwork, Pathways
from ..tpt.pathways import decompose
from ..workspace.anchors import anchor_populations, anchor_structures, near_anchor
from ..workspace.representatives import representatives_for
from .chart_grids import draw_chart_grid
from .figures import FIGURES, figure_named
from .molecules import draw_gallery
from .page import Page
from .routes import draw_routes
from .scenes import figure_of


def _page(preset: str, ax: Axes | None, values: dict[str, Any]) -> Page:
    """Takes its own options out of `values`."""
    return Page(preset, ax, values.pop("panel", None), values.pop("sentences", True))


def _figure(
    name: str, data: Any, ax: Axes | None, preset: str, values: dict[str, Any], molecules: bool | None = None
) -> Figure:
    page = _page(preset, ax, values)
    if hasattr(type(data), "macro_flux"):
        if values:
            raise InputError(f"An Explorer is drawn as it stands. Set its {next(iter(values))} first.")
        return data.figure(name, preset, ax=ax, molecules=molecules, panel=page.panel, sentences=page.sentences)
    now = open_workspace(data, values, tab=FIGURES[name], who=f"The {name} figure").now
    return figure_named(name, now, {}, page, molecules, {})


def _all_of(data: Any, kind: type) -> bool:
    return isinstance(data, dict) and bool(data) and all(isinstance(each, kind) for each in data.values())


def _pathways_of(data: FluxNetwork | Pathways, fraction: float | None) -> Pathways:
    if isinstance(data, Pathways):
        return data if fraction is None else decompose(data.network, checks.share(fraction, "fraction"), MAX_PATHS)
    return data.pathways(Fraction.default if fraction is None else fraction, MAX_PATHS)


def network(
    data: Any, *, molecules: bool = False, ax: Axes | None = None, preset: str = "page", **values: Any
) -> Figure:
    """The flux network, with `fraction` and `quantity` as in `NetworkView`.

    With `molecules`, each macrostate's typical structure is drawn at its node, and traps are set apart.
    """
    if molecules or not isinstance(data, FluxNetwork | Pathways) or values.keys() - {"fraction", "quantity"}:
        return _figure("network", data, ax, preset, values, molecules)
    found = _pathways_of(data, values.get("fraction"))
    quantity = checks.choice(values.get("quantity", "net"), "quantity", QUANTITIES)
    styles = plain_styles(found.network)
    return figure_of(lambda room: flux_scene(found, styles, quantity, room, Memory(widens=False)), Page(preset, ax))


def pathways(
    data: Any, *, molecules: bool | None = None, ax: Axes | None = None, preset: str = "page", **values: Any
) -> Figure:
    """The cumulative flux beside the five strongest pathways.

    They are rows of structures if there are any; for a bare flux network or its pathways, only with `molecules`.
    """
    if molecules or not isinstance(data, FluxNetwork | Pathways) or values.keys() - {"fraction"}:
        return _figure("pathways", data, ax, preset, values, molecules)
    if not len(found := _pathways_of(data, values.get("fraction"))):
        raise InputError("There are no pathways to draw.")
    return draw_routes(Page(preset, ax), found, plain_styles(found.network), None)


def timescales(
    data: Any, lags: Iterable[int | str] | None = None, *, ax: Axes | None = None, preset: str = "page", **values: Any
) -> Figure:
    """Implied timescales against the lag time, or a given model's in order. It also takes `tw.implied_timescales`."""
    values |= {} if lags is None else {"lags": lags}
    if _all_of(data, ImpliedTimescales):
        return draw_chart_grid(Page(preset, ax), overlaid_timescales(data))
    if not isinstance(data, ImpliedTimescales):
        return _figure("timescales", data, ax, preset, values)
    if values:
        raise InputError(f"These timescales are already computed, so {next(iter(values))} doesn't apply.")
    return figure_of(
        lambda _: scan_scene(data.points, data.lags.tolist(), None, data.dt, data.unit, {}, ""), Page(preset, ax)
    )


def projection(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The free energy over `x_feature` and `y_feature`, or what `color_by` names."""
    return _figure("projection", data, ax, preset, values)


def hierarchy(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The levels of a lumping `method`, with their scores."""
    return _figure("hierarchy", data, ax, preset, values)


def validation(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The Chapman–Kolmogorov and correlation tests."""
    if _all_of(data, ChapmanKolmogorov):
        return draw_chart_grid(_page(preset, ax, values), overlaid_scene(data))
    return _figure("validation", data, ax, preset, values)


def mechanism(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The cumulative flux, the traps, and the order of `event_a` and `event_b`."""
    return _figure("mechanism", data, ax, preset, values)


def states(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """What the macrostate `selected` is, or how it differs from `versus`, in the form that `state_view` names."""
    return _figure("states", data, ax, preset, values)


def transitions(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The counted share of each route beside the model's, and histograms of the waits and the durations."""
    return _figure("transitions", data, ax, preset, values)


def features(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The scores of the candidate features, the timescales of TICA, and what each slow coordinate follows."""
    return _figure("features", data, ax, preset, values)


def barriers(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The graph and the table of barriers between macrostates, at `temperature`, in `energy_unit`, up to `cutoff`."""
    return _figure("barriers", data, ax, preset, values)


def disconnectivity(data: Any, *, ax: Axes | None = None, preset: str = "page", **values: Any) -> Figure:
    """The disconnectivity tree of macrostates, at `temperature` and in `energy_unit`."""
    return _figure("disconnectivity", data, ax, preset, values)


def structures(
    macro: Macrostates | Milestoning,
    structures: Any = None,
    *,
    average: bool = False,
    ax: Axes | None = None,
    preset: str = "page",
) -> Figure:
    """The typical structure of each macrostate, with its population."""
    if isinstance(macro, Milestoning):
        representatives, states = anchor_structures(macro), anchor_populations(macro)
    else:
        representatives, states = (
            representatives_for(macro, structures),
            dict(zip(macro, macro.populations.tolist(), strict=True)),
        )
    if representatives is None:
        raise InputError("There are no structures to draw. Pass structures= along with the macrostates.")
    entries = []
    for at, (name, population) in enumerate(states.items()):
        if isinstance(macro, Milestoning):
            members = near_anchor(representatives, macro, name)
        else:
            members = (representatives.average if average else representatives.members)(macro.model, macro[name])
        found = representatives.of(members)
        entries.append((str(name), population, colour(at), None if found is None else sketch(found)))
    return draw_gallery(Page(preset, ax), entries)


def milestoning(
    stones: Milestoning | Mapping[Any, Milestoning],
    source: Any = None,
    sink: Any = None,
    kind: str = "all",
    *,
    show: str = "paths",
    ax: Axes | None = None,
    preset: str = "page",
    panel: str | None = None,
    sentences: bool = True,
) -> Figure:
    """The dominant paths between two anchors, as in `MilestoningView`."""
    models, page = milestones.series_of(stones), Page(preset, ax, panel, sentences)
    first = next(iter(models.values()))
    given = zip((source, sink), milestones.usual_anchors(first), ("source", "sink"), strict=True)
    source, sink = (milestones.anchor_of(first, usual if end is None else end, role) for end, usual, role in given)
    checks.choice(kind, "kind", ("all", *KINDS))
    checks.choice(show, "show", milestones.SHOWS if len(models) == 1 else ["paths"])
    if len(models) > 1:
        return figure_of(partial(milestones.conditions_scene, models, source, sink, kind), page)
    spots = milestones.anchor_spots(first)
    return figure_of(lambda room: milestones.milestoning_scene(first, source, sink, kind, show, room, spots), page)


def comparison(
    compared: Comparison, *, ax: Axes | None = None, preset: str = "page", panel: str | None = None
) -> Figure:
    """The populations, timescales and rates of several systems, from `tw.compare`."""
    return draw_chart_grid(Page(preset, ax, panel), comparison_scene(compared))


def series(compared: Comparison, *, ax: Axes | None = None, preset: str = "page", panel: str | None = None) -> Figure:
    """The total flux, the rates and the pathways' shares across a series of models, such as temperatures."""
    return draw_chart_grid(Page(preset, ax, panel), series_scene(compared))
