"""The public plotting functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base import checks
from .._base.types import Preset
from ..analysis.analysis import Analysis, pipeline_of
from ..analysis.anchors import anchor_populations, anchor_structures, near_anchor
from ..analysis.representatives import representatives_for
from ..analysis.routes import MAX_PATHS
from ..analysis.settings import Settings
from ..errors import InputError
from ..lumping.comparison import Comparison
from ..markov.milestone_graphs import KINDS, GraphKind
from ..markov.milestoning import Milestoning
from ..markov.timescales import ImpliedTimescales
from ..markov.validation import ChapmanKolmogorov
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
from .chart_grids import draw_chart_grid
from .figures import FIGURES, figure_named
from .molecules import draw_gallery
from .page import Page
from .routes import draw_routes
from .scenes import figure_of


def _page(preset: Preset, ax: Axes | None, values: dict[str, Any]) -> Page:
    """Takes its own options out of `values`."""
    return Page(preset, ax, values.pop("panel", None), values.pop("sentences", True))


def _figure(
    name: str, data: Any, ax: Axes | None, preset: Preset, values: dict[str, Any], molecules: bool | None = None
) -> Figure:
    page = _page(preset, ax, values)
    if hasattr(type(data), "analysis"):
        if values:
            raise InputError(f"An Explorer is drawn as it stands. Set its {next(iter(values))} first.")
        return data.figure(name, preset, ax=ax, molecules=molecules, panel=page.panel, sentences=page.sentences)
    snapshot = open_workspace(data, values, tab=FIGURES[name], who=f"The {name} figure").snapshot
    return figure_named(name, snapshot, {}, page, molecules, {})


def _all_of(data: Any, kind: type) -> bool:
    return isinstance(data, dict) and bool(data) and all(isinstance(each, kind) for each in data.values())


def _pathways_of(data: FluxNetwork | Pathways, fraction: float | None) -> Pathways:
    if isinstance(data, Pathways):
        return data if fraction is None else decompose(data.network, checks.share(fraction, "fraction"), MAX_PATHS)
    return data.pathways(Settings().fraction if fraction is None else fraction, MAX_PATHS)


def network(
    data: Any, *, molecules: bool = False, ax: Axes | None = None, preset: Preset = "page", **values: Any
) -> Figure:
    """The flux network, with its states from left to right by committor, as Noé et al. (PNAS 2009) draw it.

    Parameters
    ----------
    data
        A flux network or its pathways, an Explorer, or anything that `tw.explore` takes.
    molecules
        Whether each macrostate's typical structure is drawn at its node. Traps are then set apart.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        `fraction` and `quantity`, as in `NetworkView`, or the starting values of the Explorer's other traits.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> tw.plots.network(tw.datasets.folding().flux("U", "abc"), preset="column").savefig("network.pdf")
    """
    if molecules or not isinstance(data, FluxNetwork | Pathways) or values.keys() - {"fraction", "quantity"}:
        return _figure("network", data, ax, preset, values, molecules)
    found = _pathways_of(data, values.get("fraction"))
    quantity = checks.choice(values.get("quantity", "net"), "quantity", QUANTITIES)
    styles = plain_styles(found.network)
    return figure_of(lambda room: flux_scene(found, styles, quantity, room, Memory(widens=False)), Page(preset, ax))


def pathways(
    data: Any, *, molecules: bool | None = None, ax: Axes | None = None, preset: Preset = "page", **values: Any
) -> Figure:
    """The cumulative flux beside the five strongest pathways.

    Parameters
    ----------
    data
        A flux network or its pathways, an Explorer, or anything that `tw.explore` takes.
    molecules
        Whether the pathways are rows of structures. By default they are, if `data` is no bare network and has any.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        `fraction`, or the starting values of the Explorer's other traits.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if molecules or not isinstance(data, FluxNetwork | Pathways) or values.keys() - {"fraction"}:
        return _figure("pathways", data, ax, preset, values, molecules)
    if not len(found := _pathways_of(data, values.get("fraction"))):
        raise InputError("There are no pathways to draw.")
    return draw_routes(Page(preset, ax), found, plain_styles(found.network), None)


def timescales(
    data: Any,
    lags: Iterable[int | str] | None = None,
    *,
    ax: Axes | None = None,
    preset: Preset = "page",
    **values: Any,
) -> Figure:
    """Implied timescales against the lag time, or a given model's in order.

    Parameters
    ----------
    data
        An Explorer, anything that `tw.explore` takes, a result of `tw.implied_timescales`, or several of those by name,
        to overlay.
    lags
        In frames, or as times. By default, round ones up to a quarter of the longest trajectory.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits, such as `process` or `relaxing`; and `panel` and `sentences`.

    Returns
    -------
    matplotlib.figure.Figure
    """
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


def projection(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The free energy over `x_feature` and `y_feature`, or what `color_by` names.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("projection", data, ax, preset, values)


def hierarchy(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The levels of a lumping `method`, with their scores.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("hierarchy", data, ax, preset, values)


def validation(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The Chapman–Kolmogorov and correlation tests.

    Parameters
    ----------
    data
        An Explorer, anything that `tw.explore` takes, or results of `tw.chapman_kolmogorov` by name, to overlay.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if _all_of(data, ChapmanKolmogorov):
        return draw_chart_grid(_page(preset, ax, values), overlaid_scene(data))
    return _figure("validation", data, ax, preset, values)


def mechanism(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The cumulative flux, the traps, and the order of `event_a` and `event_b`.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("mechanism", data, ax, preset, values)


def states(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """What the macrostate `selected` is, or how it differs from `versus`, in the form that `state_view` names.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("states", data, ax, preset, values)


def transitions(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The counted share of each route beside the model's, and histograms of the waits and the durations.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("transitions", data, ax, preset, values)


def features(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The scores of the candidate features, the timescales of TICA, and what each slow coordinate follows.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("features", data, ax, preset, values)


def barriers(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The graph and the table of barriers between macrostates, at `temperature`, in `energy_unit`, up to `cutoff`.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("barriers", data, ax, preset, values)


def disconnectivity(data: Any, *, ax: Axes | None = None, preset: Preset = "page", **values: Any) -> Figure:
    """The disconnectivity tree of macrostates, at `temperature` and in `energy_unit`.

    Parameters
    ----------
    data
        An Explorer, which is drawn as it stands, or anything that `tw.explore` takes.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    **values
        The starting values of the Explorer's traits; and `panel` and `sentences`, as in `Explorer.figure`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return _figure("disconnectivity", data, ax, preset, values)


def structures(
    macro: Any,
    structures: Any = None,
    *,
    average: bool = False,
    ax: Axes | None = None,
    preset: Preset = "page",
) -> Figure:
    """The typical structure of each macrostate, with its population.

    Parameters
    ----------
    macro
        Macrostates, or an Explorer for its own in their colours; or a model from
        `Milestoning.from_trajectories`, for the structures at its anchors.
    structures
        `Structures`, if the data that the model was estimated from has none.
    average
        Whether to draw the structure nearest to the mean of the features, in place of the typical one.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".

    Returns
    -------
    matplotlib.figure.Figure
    """
    colours = None
    if isinstance(analysis := getattr(macro, "analysis", macro), Analysis):
        pipeline = pipeline_of(analysis)
        macro, colours = pipeline.named.macro, pipeline.named.colours
        structures = structures or pipeline.inputs.structures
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
        entries.append(
            (str(name), population, colour(colours[at] if colours else at), None if found is None else sketch(found))
        )
    return draw_gallery(Page(preset, ax), entries)


def milestoning(
    stones: Milestoning | Mapping[Any, Milestoning],
    source: Any = None,
    sink: Any = None,
    kind: GraphKind | Literal["all"] = "all",
    *,
    show: Literal["paths", "next", "certainty", "milestones"] = "paths",
    ax: Axes | None = None,
    preset: Preset = "page",
    panel: str | None = None,
    sentences: bool = True,
) -> Figure:
    """The dominant paths between two anchors, after Viswanath et al. (J. Chem. Phys. 2013).

    Parameters
    ----------
    stones
        A model whose milestones are pairs of anchors; or several by name, which are drawn side by side.
    source, sink
        Anchors. By default, the model's first and last.
    kind, show
        As in `MilestoningView`.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    panel
        The name of one panel, to draw it alone. The figure's `panels` lists them.
    sentences
        Whether findings in words are printed in the figure. Either way, its `caption` has them.

    Returns
    -------
    matplotlib.figure.Figure
    """
    models, page = milestones.series_of(stones), Page(preset, ax, panel, sentences)
    first = next(iter(models.values()))
    given = zip((source, sink), milestones.usual_anchors(first), ("source", "sink"), strict=True)
    source, sink = (milestones.anchor_of(first, usual if end is None else end, role) for end, usual, role in given)
    checks.choice(kind, "kind", ("all", *KINDS))
    if checks.choice(show, "show", milestones.SHOWS) != "paths" and len(models) > 1:
        raise InputError(f"show={show!r} is for one model. Pass one of the {len(models)}, or leave show out.")
    if len(models) > 1:
        return figure_of(partial(milestones.conditions_scene, models, source, sink, kind), page)
    spots = milestones.anchor_spots(first)
    return figure_of(lambda room: milestones.milestoning_scene(first, source, sink, kind, show, room, spots), page)


def comparison(
    compared: Comparison, *, ax: Axes | None = None, preset: Preset = "page", panel: str | None = None
) -> Figure:
    """The populations, timescales and rates of several systems, from `tw.compare`.

    Parameters
    ----------
    compared
        From `tw.compare`.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    panel
        The name of one panel, to draw it alone. The figure's `panels` lists them.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return draw_chart_grid(Page(preset, ax, panel), comparison_scene(compared))


def series(
    compared: Comparison, *, ax: Axes | None = None, preset: Preset = "page", panel: str | None = None
) -> Figure:
    """The total flux, the rates and the pathways' shares across a series of models, such as temperatures.

    Parameters
    ----------
    compared
        From `tw.compare`.
    ax
        Matplotlib axes to fit the picture into. By default, a new figure is made.
    preset
        The size of the figure and its type: "column", "page" or "slide".
    panel
        The name of one panel, to draw it alone. The figure's `panels` lists them.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return draw_chart_grid(Page(preset, ax, panel), series_scene(compared))
