"""Free energy over two features, and below it the features and macrostates over time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.types import Array, Floats, Ints, Sparse
from ..analysis.named_macrostates import NamedMacrostates
from ..data.observables import Observable
from ..states.microstates import Microstates
from .binning import Bins, Projector
from .cells import Cells, distinct_texts, edges_between
from .chart import Axis, Chart, Mark, linear_axis, raster
from .chart_grid import ChartGrid, ColourBar, Panel, named_marks
from .state_labels import StateLabels, most_populated
from .style import DIVERGING, SEQUENTIAL, colour, ramp, shortened
from .time_series import SERIES, macro_colours, series_chart

COLOURINGS = {
    "energy": "Free energy",
    "macrostate": "Macrostate",
    "committor": "Committor",
    "process": "Eigenvector",
    "seeds": "Seeds for new runs",
}
COMMITTOR_BAR = ColourBar("Committor q⁺", DIVERGING, "0", "1")
#: A value from 0 to 1 for each state of the model, and its key.
Shading = tuple[Floats, ColourBar]
MAP = "Projection"
_MOST_CENTRES = 200
#: Of the map's width, the most that a name takes.
_NAME_SHARE = 0.3


@dataclass(frozen=True)
class ProjectedEnergy:
    """What is in each cell of a projection."""

    across: Bins
    up: Bins
    #: In kT above the lowest cell; infinite where there are no frames.
    energies: Floats
    #: The equilibrium weight of each of the model's states (columns) in each cell.
    weights: Array
    #: What the energies are. Runs that go one way have no free energy, only frames.
    quantity: str
    unit: str | None

    @property
    def is_curve(self) -> bool:
        return self.across is self.up

    @property
    def top(self) -> float:
        """The highest energy that colours tell apart."""
        return float(np.clip(np.ceil(self.energies[np.isfinite(self.energies)].max()), 1, 12))

    def means(self, values: Floats) -> Floats:
        return self.weights @ values / np.maximum(self.weights.sum(axis=1), 1e-300)

    def shares(self, named: NamedMacrostates) -> Floats:
        """The weight of each macrostate (columns) in each cell."""
        return self.weights @ np.eye(len(named.names))[named.macro.of_state]

    def spots(self, frames: Ints) -> tuple[list[float], list[float]]:
        x = self.across.wrapped(self.across.observable.flat[frames])
        y = self.energies[self.across.of(x)] if self.is_curve else self.up.wrapped(self.up.observable.flat[frames])
        return x.tolist(), y.tolist()

    def points(self) -> tuple[Floats, Floats]:
        if self.is_curve:
            return self.across.centres, self.energies
        return np.tile(self.across.centres, self.up.count), np.repeat(self.up.centres, self.across.count)


def state_weights(projector: Projector, named: NamedMacrostates, across: Bins, up: Bins, by_model: bool) -> Sparse:
    """For each cell and each state of the model. `by_model`, a state's frames weigh its population over its visits.

    Fuzzy states that overlap share their visits, so one that is nearest to few frames doesn't pile its weight on them.
    """
    model, micro = named.macro.model, named.micro
    assert micro is not None
    codes = np.searchsorted(micro.labels, model.states)
    weights = projector.joint(micro, across, up)[:, codes]
    if by_model and model.one_way is None:
        weights = weights.multiply(model.stationary_distribution / np.maximum(micro.visits[codes], 1e-300))
    return (weights / weights.sum()).tocsr()


def landscape(
    projector: Projector, named: NamedMacrostates, x: Observable, y: Observable, by_model: bool
) -> ProjectedEnergy:
    across, up = projector.bins(x), projector.bins(y)
    totals = (weights := state_weights(projector, named, across, up, by_model)).sum(axis=1)
    with np.errstate(divide="ignore"):
        energies = np.log(totals.max() / totals)
    if named.macro.model.one_way is not None:
        return ProjectedEnergy(across, up, energies, weights, "−ln frames", None)
    return ProjectedEnergy(across, up, energies, weights, "Free energy", "kT")


def with_unit(name: str, unit: str | None) -> str:
    return name if not unit else f"{name[:-1]}, {unit})" if name.endswith(")") else f"{name} ({unit})"


def axis_of(bins: Bins) -> Axis:
    feature = bins.observable.feature
    name = shortened(feature.title, 40)
    if bins.high - bins.low == 360 and bins.periodic:
        ticks = np.linspace(bins.low, bins.high, 5).tolist()
        return Axis(
            with_unit(name, "°"), bins.low, bins.high, [(tick, f"{tick:g}".replace("-", "−")) for tick in ticks]
        )
    radians = bins.periodic and abs(bins.high - bins.low - 2 * np.pi) < 1e-3
    return linear_axis(
        with_unit(name, "rad" if radians else feature.unit),
        [bins.low, bins.high],
        0,
        5,
        least_step=float(bins.observable.whole_numbers),
    )


def _cell_colours(
    land: ProjectedEnergy, named: NamedMacrostates, colouring: str, shading: Shading | None
) -> tuple[Floats, ColourBar | None]:
    if shading is not None:
        return ramp(DIVERGING, land.means(shading[0])), shading[1]
    if colouring != "macrostate":
        return ramp(SEQUENTIAL, land.energies / land.top), ColourBar(
            with_unit(land.quantity, land.unit), SEQUENTIAL, "0", f"{land.top:g}"
        )
    return macro_colours(named)[land.shares(named).argmax(axis=1)], None


def _centre_marks(micro: Microstates, land: ProjectedEnergy, selected: Array, tint: str) -> list[Mark]:
    centres = getattr(micro, "centers", None)
    info = micro.data.feature_info
    if centres is None or centres.ndim != 2 or len(centres) > _MOST_CENTRES:
        return []
    if land.across.observable.feature not in info or land.up.observable.feature not in info:
        return []
    across, up = (info.index(bins.observable.feature) for bins in (land.across, land.up))
    x = land.across.wrapped(centres[:, across])
    y = np.full(len(x), -0.25) if land.is_curve else land.up.wrapped(centres[:, up])
    marks = [Mark("dots", x.tolist(), y.tolist(), colour=tint, size=1.5, name="centres")]
    if micro.width is not None:
        turn = np.append(np.exp(2j * np.pi * np.arange(25) / 24), np.nan)
        height = 0.15 if land.is_curve else micro.width
        for rows, size, name in ((~selected, 0.5, f"σ = {micro.data.width_text(micro.width)}"), (selected, 1.4, "")):
            around = (x[rows, None] + micro.width * turn.real).ravel(), (y[rows, None] + height * turn.imag).ravel()
            marks.append(
                Mark(
                    "line", around[0].round(4).tolist(), around[1].round(4).tolist(), colour=tint, size=size, name=name
                )
            )
    return marks


def _map_cells(land: ProjectedEnergy, named: NamedMacrostates) -> Cells:
    n = len(named.names)

    def written(code: float) -> str:
        tenths, position = divmod(int(code), n)
        return f"mostly {named.names[position]}: {land.quantity.lower()} {tenths / 10:.1f} {land.unit or ''}".strip()

    texts, index = distinct_texts(np.round(10 * land.energies) * n + land.shares(named).argmax(axis=1), written)
    x_edges, y_edges = (
        np.linspace(bins.low, bins.high, bins.count + 1)[1:-1].tolist() for bins in (land.across, land.up)
    )
    return Cells(texts, x_edges, [] if land.is_curve else y_edges, index)


def _map(land: ProjectedEnergy, colours: Floats, faint: Floats, marks: list[Mark]) -> Chart:
    seen = np.isfinite(land.energies)
    if not land.is_curve:
        image = raster(np.column_stack([colours, seen * faint]).reshape(land.up.count, -1, 4)[::-1])
        return Chart(axis_of(land.across), axis_of(land.up), marks, image=image, grid=False, pickable=True, lasso=True)
    x, energies = land.across.centres, np.where(seen, land.energies, np.nan)
    y_axis = linear_axis(with_unit(land.quantity, land.unit), [-0.5, land.top], pad=0.02)
    under = np.linspace(y_axis.high, y_axis.low, 200)[:, None] >= land.energies
    image = raster(np.concatenate([np.broadcast_to(colours, (200, *colours.shape)), 0.7 * under[..., None]], axis=2))
    curve = Mark("line", x.tolist(), energies.tolist())
    return Chart(axis_of(land.across), y_axis, [curve, *marks], image=image, pickable=True, lasso=True)


def _name_marks(land: ProjectedEnergy, named: NamedMacrostates, labels: StateLabels) -> Mark:
    """Each name where its macrostate is thickest, if there is room, so that the picture reads without colour."""
    shares, (x, y) = land.shares(named), land.points()
    spans, spots = (np.ptp(x), np.ptp(y[np.isfinite(y)]) or 1), list[tuple[float, float, str]]()
    room = 0.12 if labels.are_keys else _NAME_SHARE
    for at in most_populated(named):
        cell = int((shares[:, at] * (shares.argmax(axis=1) == at)).argmax())
        across = float(np.clip(x[cell], x.min() + room / 2 * spans[0], x.max() - room / 2 * spans[0]))
        free = all(abs(across - a) > room * spans[0] or abs(y[cell] - b) > 0.09 * spans[1] for a, b, _ in spots)
        if free and shares[cell].argmax() == at:
            spots.append((across, float(y[cell]), labels.texts[at]))
    return Mark(
        "text", [a for a, _, _ in spots], [b for _, b, _ in spots], style="centred", tips=[text for *_, text in spots]
    )


def _loads(named: NamedMacrostates, micro: Microstates) -> Chart:
    loads = micro.visits / micro.data.n_frames
    groups = named.macro.of_labels(micro.labels)
    order = np.lexsort((-loads, groups))
    x, marks = np.argsort(order) + 0.5, []
    for position in np.unique(groups).tolist():
        own = groups == position
        tint = "muted" if position < 0 else colour(named.colours[position])
        heights = (100 * loads[own]).tolist()
        marks.append(
            Mark("bars", x[own].tolist(), [0] * len(heights), heights, tint, size=float(np.clip(130 / len(x), 0.5, 9)))
        )
    marks.append(Mark("line", [0, len(x)], [100 / len(x)] * 2, style="dashed", size=1, name="even load"))
    y_axis = replace(linear_axis("Load (% of frames)", [0, 110 * loads.max()], 0, 5), low=0)
    names = [*named.names, "outside the model"]
    cells = None
    if len(x) <= _MOST_CENTRES:
        tips = [f"Microstate {micro.labels[at]} ({names[groups[at]]}): {loads[at]:.2%} of the frames" for at in order]
        cells = Cells(tips, edges_between(len(x), 1))
    return Chart(Axis(f"{len(x):,} microstates", 0, len(x), []), y_axis, marks, grid=False, cells=cells)


def _faint(land: ProjectedEnergy) -> Floats:
    return np.clip(1.15 - land.energies / land.top, 0.2, 1)


def shaded_map(land: ProjectedEnergy, named: NamedMacrostates, shades: Floats) -> Chart:
    """Coloured by a value from 0 to 1 for each state of the model."""
    return replace(
        _map(land, ramp(DIVERGING, land.means(shades)), _faint(land), []),
        pickable=False,
        lasso=False,
        cells=_map_cells(land, named),
    )


def projection_scene(
    land: ProjectedEnergy,
    named: NamedMacrostates,
    colouring: str,
    shading: Shading | None,
    seeds: Ints | None,
    run: int,
    selected: str | None,
    picked: int | None,
    outlines: dict[str, list[list[float]]],
    width: float,
) -> ChartGrid:
    """`seeds` and `picked` are frames, counted through all trajectories. `outlines` are the corners of lassoed ends."""
    micro, plain = named.micro, colouring in ("energy", "seeds")
    assert micro is not None
    colours, bar = _cell_colours(land, named, colouring, shading)
    in_selected = np.isin(micro.labels, named.macro[selected] if selected is not None else [])
    if seeds is None:
        marks = _centre_marks(micro, land, in_selected, "#F0559B" if plain else "ink")
    else:
        marks = [
            Mark("dots", *land.spots(seeds), colour="#F0559B", size=4, name="seeds, in the least visited microstates")
        ]
    if picked is not None:
        marks.append(Mark("dots", *land.spots(np.array([picked])), style="hollow", size=4, name="frame shown"))
    for end, corners in outlines.items():
        x, y = np.transpose([*corners, corners[0]]).tolist()
        marks.append(Mark("line", x, y, style="dashed" if end == "sink" else "dotted", name=f"lassoed {end}"))
    charts = [_map(land, colours, np.ones(len(colours)) if plain else _faint(land), marks), _loads(named, micro)]
    series = series_chart(list(dict.fromkeys((land.up, land.across))), named, run, picked)
    panels = [
        Panel(
            MAP, replace(charts[0], left=52, marker=not land.is_curve, cells=_map_cells(land, named)), (0, 0, 0.56, 0.7)
        ),
        Panel("Load balance", charts[1], (0.58, 0, 0.42, 0.7), 2),
        Panel(SERIES, replace(series, left=52), (0, 0.7, 1, 0.3), 1),
    ]
    keys = []
    if colouring == "macrostate":
        labels = StateLabels.of_named(named).within(_NAME_SHARE * (0.56 * width - 65))
        keys = labels.colour_legend(most_populated(named))
        charts[0].marks.append(_name_marks(land, named, labels))
    hint = "Click for a frame. Drag a lasso to make a source or sink."
    return ChartGrid(panels, hint, legend=named_marks(*charts), colour_bar=bar, least_height=320, keys=keys)
