"""Intervals from the posterior, computed one sample at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from .._base.steps import Steps
from ..markov.flux_of_frames import FrameFlux
from ..markov.msm import MSM
from ..markov.posterior import Interval, route_shares, same_flux
from ..tpt.flux import FluxNetwork
from ..tpt.network import Flux
from .jobs import Job
from .pipeline import Pipeline

N_SAMPLES = 100
#: Only so many rows of the table get an interval. Those further down are each a tiny share of the flux.
_MAX_PATHWAYS = 100


@dataclass(frozen=True)
class FluxBars:
    rate: Interval
    shares: Interval


def sampled(model: MSM, quantity: Callable[[MSM], Any]) -> Steps[Interval]:
    """Over the same samples as ``model.sample(100)``."""
    values = []
    for draw in islice(model.draws(seed=0), N_SAMPLES):
        values.append(quantity(draw()))
        yield
    return Interval(values)


def sampled_flux(model: MSM, flux: Flux, quantity: Callable[[MSM, FluxNetwork], Any]) -> Steps[Interval]:
    """`quantity` gets a sample of the model, and one of the flux. That between frames has a bootstrap of its own."""
    finest = flux.finest()[0]
    if not isinstance(finest, FrameFlux):
        return (yield from sampled(model, lambda sample: quantity(sample, same_flux(sample, flux))))
    draws = finest.draws(seed=0)
    return (yield from sampled(model, lambda sample: quantity(sample, next(draws).grouped_like(flux))))


def error_bars_job(pipeline: Pipeline) -> Job[FluxBars] | None:
    """For the rate and the pathways. None unless error bars are on."""
    settings = pipeline.settings
    if not settings.error_bars:
        return None
    model, pathways = pipeline.kinetics.msm, pipeline.pathways

    def measure(sample: MSM, flux: FluxNetwork) -> list[float]:
        rate = (flux if pipeline.flux_from == "model" else same_flux(sample, pipeline.flux)).rate
        return [rate, *route_shares(flux, pathways, _MAX_PATHWAYS)]

    def steps() -> Steps[FluxBars]:
        interval = yield from sampled_flux(model, pathways.network, measure)
        return FluxBars(Interval(interval.samples[:, 0]), Interval(interval.samples[:, 1:]))

    through = [pipeline.named.macro.position(name) for name in pipeline.names_for("through")]
    key = pipeline.routes.key.then("error bars", settings.level, settings.fraction, *through)
    return pipeline.subject.store.job(key, steps)
