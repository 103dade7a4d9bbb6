"""How many pathways matter, where the system is trapped, and what happens first."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.results import counted, percent
from .._base.types import Array
from .._base.units import format_rate, format_time, number
from ..lumping.macrostates import letters
from ..markov.posterior import Interval
from ..tpt.flux import FluxNetwork
from ..tpt.network import Flux
from ..tpt.pathways import Pathways
from ..tpt.transition_region import transition_region
from ..tpt.traps import MAX_SHARE, MIN_POPULATION, Traps
from ..tpt.visits import visit_chances
from .cells import column_cells
from .chart import Axis, Chart, Mark, linear_axis, log_axis
from .chart_grid import ChartGrid, Panel, named_marks
from .network.arrows import source_words
from .network.scene import population_title
from .state_labels import StateLabels
from .style import LONGEST_IN_LEGEND, NodeStyle, shortened

TRAPS, ALONG = "Traps", "Along the committor"
#: The transition state is within this of the committor ½.
NEAR = 0.1
_PERCENT = [(float(value), f"{value}") for value in (0, 25, 50, 75, 100)]
_LEAST_POPULATION = 1e-4
_MANY_TIES = 0.3
_EVENT_COLOURS = ("accent", "#D55E00", "#009E73", "#AA4499", "#999933")


@dataclass(frozen=True)
class MechanismBars:
    cumulative: Interval
    outcomes: Interval
    rate_without: Interval


def cumulative_chart(pathways: Pathways, fraction: float, bars: Interval | None = None) -> Chart:
    n = len(pathways)
    ranks = np.unique(np.geomspace(1, n, min(4 * n, 120)).round().astype(int)) if n > 40 else np.arange(1, n + 1)
    x, y = ranks.astype(float).tolist(), (100 * pathways.cumulative[ranks - 1]).tolist()
    x_axis = log_axis("Pathways", [1, n]) if n > 40 else linear_axis("Pathways", [0.5, n + 0.5], 0, 5, 1)
    marks = [Mark("line", [x_axis.low, x_axis.high], [100 * fraction] * 2, colour="muted", style="dashed", size=1)]
    if bars is not None:
        marks.append(
            Mark(
                "band",
                list(range(1, len(bars.low) + 1)),
                (100 * bars.low).tolist(),
                (100 * bars.high).tolist(),
                "accent",
            )
        )
    tips = [f"{counted(int(rank), 'pathway')}: {share:.1f}%" for rank, share in zip(x, y, strict=True)]
    marks += [
        Mark("line", x, y, colour="accent"),
        Mark("dots", x, y, colour="accent", size=2.5 if n <= 40 else 1, tips=tips),
    ]
    shares = [max(np.floor(1e4 * share) / 1e4, 1e-4) for share in pathways.cumulative[ranks - 1].tolist()]
    choices = [(float(rank), float(share), str(int(rank))) for rank, share in zip(x, shares, strict=True)]
    chosen = next((share for share, reached in zip(shares, y, strict=True) if reached >= 100 * fraction - 1e-9), None)
    return Chart(
        x_axis,
        Axis("Carried (%)", 0, 104, _PERCENT),
        marks,
        "Cumulative flux",
        parameter="fraction",
        choices=choices,
        chosen=chosen,
    )


def _whole(flux: Flux) -> str:
    """What its populations are shares of."""
    return "wait" if flux.process.one_way else "population"


def trap_points(flux: FluxNetwork) -> tuple[list[float], list[float]]:
    return (100 * np.maximum(flux.populations, _LEAST_POPULATION)).tolist(), (
        100 * np.minimum(flux.throughput(), 1)
    ).tolist()


def _trap_chart(
    flux: FluxNetwork, styles: list[NodeStyle], traps: Traps, off: list[str], width: float
) -> tuple[Chart, list[Mark]]:
    """With the legend of its keys."""
    x, y = trap_points(flux)
    x_axis = log_axis(f"{population_title(flux)} (%)", [*x, 1, 50], 0.08)
    zone = [100 * MIN_POPULATION, x_axis.high]
    marks = [Mark("band", zone, [-6, -6], [100 * MAX_SHARE] * 2, "#D55E00", size=1.3, name="traps")]
    for style, across, up in zip(styles, x, y, strict=True):
        tip = f"{style.name}: {number(across)}% of the {_whole(flux)}, {number(up, 2)}% of the flux"
        marks.append(
            Mark(
                "dots", [across], [up], colour=style.colour, style="hollow" * (style.name in off), size=4.5, tips=[tip]
            )
        )
    named = [at for at, style in enumerate(styles) if style.name in traps or style.name in off]
    named = named if len(named) <= 3 else []
    labels = StateLabels.of_styles(styles).within(width / 2)
    if named:
        heights = [y[at] + 18 + 16 * rank for rank, at in enumerate(named)]
        marks.append(
            Mark(
                "text",
                [x[at] for at in named],
                heights,
                style="centred",
                tips=[labels.texts[at] for at in named],
            )
        )
    if off:
        marks.append(Mark("dots", [], style="hollow", name="switched off"))
    return Chart(x_axis, Axis("Flux (%)", -6, 106, _PERCENT), marks, TRAPS, pickable=True), labels.key_legend(named)


def _order_chart(outcomes: dict[str, float], events: list[str], bars: Interval | None) -> Chart:
    x, shares = [0.0, 1.0, 2.0, 3.0], [100 * value for value in outcomes.values()]
    marks = [Mark("bars", x, [0] * 4, shares, "accent", size=20)]
    tops = shares if bars is None else np.maximum(shares, 100 * bars.high).tolist()
    if bars is not None:
        marks.append(Mark("bars", x, (100 * bars.low).tolist(), (100 * bars.high).tolist(), size=1.2))
    marks.append(
        Mark(
            "text",
            x,
            [top + 10 for top in tops],
            style="centred",
            tips=[f"{number(share, 2 + (share > 99))}%" for share in shares],
        )
    )
    ticks = list(zip(x, ("A", "B", "tie", "never"), strict=True))
    meanings = [*(f"{event} is first" for event in events[:2]), "Both happen in one step", "One or both never happen"]
    cells = column_cells([f"{meaning}: {number(share)}%" for meaning, share in zip(meanings, shares, strict=True)])
    x_axis = Axis("Which is first", -0.6, 3.6, ticks)
    return Chart(x_axis, Axis("", 0, 122, []), marks, "Order of events", grid=False, cells=cells)


def _along_chart(flux: Flux, events: list[tuple[str, Array]], picked: float | None) -> tuple[Chart, str]:
    """Among the frames in transition, and those where one starts and ends. With a sentence on the transition state."""
    q, region = flux.forward_committor, transition_region(flux, NEAR)
    weights = flux.reactive_populations().copy()
    bins = np.where(weights > 0, 1 + np.minimum(q * 5, 4).astype(int), np.where(q < 0.5, 0, 6))
    source, sink = flux.ends
    weights[source], weights[sink] = flux.gross.sum(axis=1)[source], flux.gross.sum(axis=0)[sink]
    totals, middle = np.bincount(bins, weights, 7), region.holds(q)
    x = (np.bincount(bins, weights * q, 7)[totals > 0] / totals[totals > 0]).tolist()
    marks = [Mark("band", list(band), [-6] * 2, [106] * 2, "muted", name="transition state") for band in region.bands]
    shares = []
    for at, (title, states) in enumerate(events):
        done, tint = np.isin(flux.states, states), _EVENT_COLOURS[at % len(_EVENT_COLOURS)]
        y = (100 * np.bincount(bins, weights * done, 7)[totals > 0] / totals[totals > 0]).tolist()
        name = f"{letters(at)}: {shortened(title, LONGEST_IN_LEGEND)}"
        marks.append(Mark("line", x, y, colour=tint, style=("", "dashed", "dotted")[at % 3], name=name))
        marks.append(
            Mark(
                "dots",
                x,
                y,
                colour=tint,
                size=2.2,
                tips=[f"{title}: {share:.0f}% at q⁺ = {place:.2f}" for place, share in zip(x, y, strict=True)],
            )
        )
        shares.append(f"{letters(at)} {weights[middle] @ done[middle] / max(weights[middle].sum(), 1e-300):.0%}")
    if picked is not None:
        marks.append(Mark("rule", [picked], size=1))
    x_axis = Axis("Committor q⁺", -0.04, 1.04, [(0.0, "0"), (0.5, "0.5"), (1.0, "1")])
    text = f"The transition state has {counted(int(middle.sum()), 'microstate')}, with {', '.join(shares)} done."
    if (skipping := flux.direct_share(q < 0.5 - NEAR, q > 0.5 + NEAR)) > 0.5:
        text += f" But {skipping:.0%} of the flux skips it."
    chart = Chart(x_axis, Axis("Done (%)", -6, 106, _PERCENT), marks, "Events on the way", pickable=True)
    if region.intermediate.any():
        held = percent(float(flux.populations[region.intermediate].sum()))
        before, after = (int((middle & side).sum()) for side in (q < 0.5, q > 0.5))
        text = f"At the committor ½ lies a long-lived intermediate, with {held} of the {_whole(flux)}. "
        if not middle.any():
            return chart, f"{text}No microstate lies on the barriers before and after it."
        sizes = f"{before} and {counted(after, 'microstate')}"
        return chart, f"{text}The transition states before it and after it have {sizes}."
    return chart, text if middle.any() else "No microstate is near the committor ½."


def _why_never(flux: Flux, events: list[tuple[str, Array]]) -> str:
    """For an event that the sink is not part of."""
    for at, (title, states) in enumerate(events[:2]):
        inside = np.isin(flux.states, states)
        if not inside[flux.ends[1]].any():
            passing = visit_chances(flux.net, flux.forward_committor, flux.ends[0], 1 * inside, 2)[1]
            return (
                f" {letters(at)} counts as “never”, since an event must last until the sink: {passing:.0%} of the "
                f"transitions pass {title}, and all leave it again. Tick the states after it too."
            )
    return ""


def rate_change(flux: FluxNetwork, rate: float) -> str:
    if np.isnan(rate):
        return "no path would be left"
    return f"the rate is {format_rate(rate, flux.unit, like=flux.rate)}, {rate / flux.rate:.2f} times as fast"


def mechanism_scene(
    pathways: Pathways,
    fraction: float,
    flux: FluxNetwork,
    styles: list[NodeStyle],
    traps: Traps,
    off: list[str],
    events: list[tuple[str, Array]],
    picked: float | None,
    outcomes: dict[str, float],
    bars: MechanismBars | None,
    of_model: FluxNetwork,
    width: float,
) -> ChartGrid:
    """`pathways` go beyond `fraction`; `flux` and `styles` are of the nodes. Rates are those `of_model`."""
    along, middle = _along_chart(flux.finest()[0], events, picked)
    trap_chart, keys = _trap_chart(flux, styles, traps, off, width / 2)
    charts = [
        along,
        _order_chart(outcomes, [title for title, _ in events], None if bars is None else bars.outcomes),
        cumulative_chart(pathways, fraction, None if bars is None else bars.cumulative),
        trap_chart,
    ]
    panels = [
        Panel(ALONG if chart is along else chart.title, chart, (at % 2 / 2, at // 2 / 2, 0.5, 0.5), at)
        for at, chart in enumerate(charts)
    ]
    verdict = f"No traps: no macrostate holds {MIN_POPULATION:.0%} and passes under {MAX_SHARE:.0%} of the flux."
    if traps:
        names = ", ".join(traps[:6]) + (", …" if len(traps) > 6 else "")
        verdict = f"Traps: {names} ({percent(float(traps.populations.sum()))} of the {_whole(flux)}). "
        verdict += f"Without them {rate_change(of_model, traps.rate_without)}"
        if bars is not None and np.isfinite(bars.rate_without.median):
            verdict += (
                " (95%: "
                + " to ".join(format_rate(end, flux.unit, like=of_model.rate) for end in bars.rate_without)
                + ")"
            )
        verdict += "."
    if events[0][0] == events[1][0]:
        middle += " The main routes offer no two events to compare: choose your own."
    elif (lag_time := flux.process.lag_time) is not None and outcomes["simultaneous"] >= _MANY_TIES:
        step = "lag" if flux.finest()[0].follows_model else "frame"
        middle += f" Events within one {step} of {format_time(lag_time, flux.unit)} can tie, whatever their order."
    middle += _why_never(flux.finest()[0], events)
    source = source_words(flux)
    verdict += f" All this is of the flux{source}." if source else ""
    hint = "Click a committor" + " or a trap" * bool(traps or off) + "."
    return ChartGrid(panels, hint, [("", f"{middle} {verdict}")], named_marks(*charts), least_height=340, keys=keys)
