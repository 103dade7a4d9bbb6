"""Posterior intervals for what the Explorer shows, computed one sample at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..markov.msm import MSM
from ..markov.posterior import Interval, route_shares, same_flux
from ..markov.validation import Steps
from ..tpt.flux import FluxNetwork
from ..tpt.network import Flux
from ..tpt.pathways import Pathways

N_SAMPLES = 100
#: Only so many rows of the table get an interval.
_MOST_ROUTES = 100


@dataclass(frozen=True)
class FluxBars:
    rate: Interval
    shares: Interval


def _evaluate(make_model: Callable[[], MSM], quantity: Callable[[MSM], Any]) -> Steps[list[Any]]:
    """The same samples as ``model.sample(100)``."""
    values = []
    for draw in islice(make_model().draws(seed=0), N_SAMPLES):
        values.append(quantity(draw()))
        yield
    return values


def flux_interval(model: MSM, flux: Flux, quantity: Callable[[FluxNetwork], Any]) -> Steps[Interval]:
    return Interval((yield from _evaluate(lambda: model, lambda sample: quantity(same_flux(sample, flux)))))


def flux_bars(model: MSM, pathways: Pathways) -> Steps[FluxBars]:
    found = yield from flux_interval(
        model, pathways.network, lambda flux: [flux.rate, *route_shares(flux, pathways, _MOST_ROUTES)]
    )
    return FluxBars(Interval(found.samples[:, 0]), Interval(found.samples[:, 1:]))


def timescale_bars(make_model: Callable[[], MSM], k: int) -> Steps[Interval]:
    return Interval((yield from _evaluate(make_model, lambda sample: sample.timescales(k))))
