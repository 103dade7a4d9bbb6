"""Which arrows a flux network shows, and what they measure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base.types import Floats, Ints
from ..._base.units import format_rate, format_time, number, singular
from ...tpt.network import Flux
from ...tpt.pathways import Pathways

QUANTITIES = ("net", "gross", "probability")


@dataclass(frozen=True)
class Arrows:
    """Strongest first."""

    tails: Ints
    heads: Ints
    values: Floats
    legend: str
    short: Callable[[float], str]
    long: Callable[[float], str]
    #: That of the strongest pathway.
    bottleneck: tuple[int, int] | None


def share_text(share: float) -> str:
    return f"{number(100 * share, 2 if share < 0.995 else 3)}%"


def share_arrows(shares: dict[tuple[int, int], float], legend: str, bottleneck: tuple[int, int] | None) -> Arrows:
    steps = sorted(shares, key=lambda step: -shares[step])
    tails, heads = np.array(steps, dtype=int).reshape(-1, 2).T
    values = np.round([shares[step] for step in steps], 12)
    return Arrows(tails, heads, values, legend, share_text, share_text, bottleneck)


def quantity_names(continuous: bool) -> dict[str, str]:
    last = "Transition rate" if continuous else "Transition probability"
    return dict(zip(QUANTITIES, ("Net flux", "Gross flux", last), strict=True))


def source_words(flux: Flux) -> str:
    """Which flux it is, where trajectories allow two kinds."""
    finest = flux.finest()[0]
    if not finest.follows_model:
        return " between frames"
    return "" if getattr(finest.origin, "micro", None) is None else " in the model"


def arrows(pathways: Pathways, quantity: str) -> Arrows:
    """The steps of the pathways. Gross flux and probability show them in both directions."""
    flux, routes = pathways.network, pathways.routes
    n, process = len(flux.states), flux.process
    steps = np.delete(routes.nodes[:-1] * n + routes.nodes[1:], routes.offsets[1:-1] - 1)
    if quantity != "net":
        steps = np.concatenate([steps, steps % n * n + steps // n])
    tails, heads = np.divmod(np.unique(steps), n)
    matrix = {"net": flux.net, "gross": flux.gross, "probability": process.traffic}[quantity]
    values = np.asarray(matrix[tails, heads]).ravel() if len(tails) else np.empty(0)
    short: Callable[[float], str]
    long: Callable[[float], str]
    name = quantity_names(process.lag_time is None)[quantity]

    if quantity != "probability":
        values, legend = values / flux.total_flux, f"{name}{source_words(flux)}, % of total"
        short, long = (
            share_text,
            lambda share: f"{share_text(share)}, {format_rate(share * flux.total_flux, flux.unit)}",
        )
    elif process.lag_time is None:
        values, legend = values / flux.populations[tails], f"{name}, 1/{singular(flux.unit)}"
        short, long = lambda rate: number(rate, 2), lambda rate: format_rate(rate, flux.unit)
    else:
        values = values * process.lag_time / flux.populations[tails]
        legend, short, long = f"{name} in {format_time(process.lag_time, flux.unit)}", share_text, share_text
    order = np.argsort(-values, kind="stable")[: np.count_nonzero(values)]
    neck = (
        (int(routes.nodes[routes.bottlenecks[0]]), int(routes.nodes[routes.bottlenecks[0] + 1]))
        if len(pathways)
        else None
    )
    return Arrows(tails[order], heads[order], values[order], legend, short, long, neck)
