"""Posterior intervals for the rate and the pathways, computed one sample at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..._base.steps import Steps
from ...markov.msm import MSM
from ...markov.posterior import Interval, route_shares, same_flux
from ...tpt.flux import FluxNetwork
from ...tpt.network import Flux
from ...tpt.pathways import Pathways
from ..jobs import Job
from ..parameters import Switch
from ..pipeline import Run
from ..step import Report, Step

N_SAMPLES = 100
#: Only so many rows of the table get an interval.
_MOST_ROUTES = 100


@dataclass(frozen=True)
class FluxBars:
    rate: Interval
    shares: Interval


def sampled(make_model: Callable[[], MSM], quantity: Callable[[MSM], Any]) -> Steps[Interval]:
    """The same samples as ``model.sample(100)``."""
    values = []
    for draw in islice(make_model().draws(seed=0), N_SAMPLES):
        values.append(quantity(draw()))
        yield
    return Interval(values)


def flux_interval(model: MSM, flux: Flux, quantity: Callable[[FluxNetwork], Any]) -> Steps[Interval]:
    return sampled(lambda: model, lambda sample: quantity(same_flux(sample, flux)))


def _flux_bars(model: MSM, pathways: Pathways) -> Steps[FluxBars]:
    found = yield from flux_interval(
        model, pathways.network, lambda flux: [flux.rate, *route_shares(flux, pathways, _MOST_ROUTES)]
    )
    return FluxBars(Interval(found.samples[:, 0]), Interval(found.samples[:, 1:]))


class Wanted(Switch):
    """Whether 95% intervals are added to the timescales, the rate and the pathways."""

    name, title, place, leads = "error_bars", "Error bars", "status", True

    def why_absent(self, run: Run) -> str | None:
        model = run.inputs.model
        return "the model is given" if model is not None and model.raw_counts is None else None


class ErrorBars(Step):
    name, parameters, capacity = "error_bars", (Wanted(),), 4

    def input(self, run: Run) -> tuple[Any, Pathways] | None:
        return (run.model, run.pathways) if run["error_bars"] else None

    def compute(self, given: tuple[MSM, Pathways], report: Report, error_bars: bool | None) -> Job[FluxBars] | None:
        return Job(_flux_bars(*given)) if error_bars else None

    def sentences(self, run: Run) -> list[str]:
        if not run["error_bars"] or not isinstance(run.model, MSM):
            return []
        source = (
            "a Bayesian bootstrap over runs or blocks of runs (Rubin, Ann. Statist. 1981)"
            if run.model.resamples()
            else "the Bayesian posterior (Trendelkamp-Schroer et al., J. Chem. Phys. 2015)"
        )
        return [f"Intervals are the central 95% of {N_SAMPLES} models drawn from {source}."]
