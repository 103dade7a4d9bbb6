"""What the ends say about a ligand's binding."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import Array
from .._base.units import number
from ..data.observables import Observable
from ..errors import InputError
from ..markov.ligand_binding import Binding, binding, box_concentration
from ..molecules.touching import OUT_OF_CONTACT
from .pipeline import Pipeline

#: A site is empty in an end if it is filled in less than this share of its frames, and filled if in over the second.
_EMPTY, _FILLED = 0.2, 0.5
#: An end stands for one of a site's like places if that one is filled in this share of its frames.
_ALWAYS_FILLED = 0.9
#: Other sites get a notice from this share of the wait for binding, where they lower k_on by a factor of 1.5.
_NOTABLE_TIME_ELSEWHERE = 1 / 3


def binding_of(pipeline: Pipeline) -> Binding | None:
    """If the ligand is bound in one end and not in the other, and there is a box."""
    subject, model = pipeline.subject, pipeline.model
    if subject.moving_ligand is None or model.micro is None or (ends := _bound_and_unbound(pipeline)) is None:
        return None
    temperature = pipeline.temperature
    unit: Any = pipeline.settings.energy_unit

    def measure() -> Binding:
        molar = subject.store.get(
            subject.key.then("concentration"), lambda: box_concentration(subject.inputs.structures)
        )
        found = binding(model, *ends, molar, temperature, unit)
        return found.with_notices([*on_sites(pipeline), *found.notices])

    try:
        return subject.store.get(pipeline.flux_key.then("binding", temperature, unit), measure)
    except InputError:  # there is no box
        return None


def _mean(pipeline: Pipeline, observable: Observable, labels: Array) -> float:
    assert pipeline.model.micro is not None
    sums, frames = pipeline.model.micro.totals(observable, labels)
    return float(sums.sum() / max(frames.sum(), 1e-300))


def _bound_and_unbound(pipeline: Pipeline) -> tuple[Array, Array] | None:
    """One copy is unbound if it is out of contact. Of many, some always touch, so then a site must be empty."""
    subject, flux = pipeline.subject, pipeline.flux
    assert subject.moving_ligand is not None and subject.ligand_distance is not None
    for bound, unbound in ((flux.sink, flux.source), (flux.source, flux.sink)):
        near, far = (_mean(pipeline, subject.ligand_distance, end) for end in (bound, unbound))
        places = [
            place for site in subject.sites or () for place in site.places if len(subject.moving_ligand.copies) > 1
        ]
        fills = (_mean(pipeline, each, bound) > _FILLED and _mean(pipeline, each, unbound) < _EMPTY for each in places)
        if near < OUT_OF_CONTACT < far or any(fills):
            return bound, unbound
    return None


def on_sites(pipeline: Pipeline) -> list[str]:
    """What the solute's other sites mean for the rate constants."""
    sites = pipeline.subject.sites or ()
    is_alone = sum(site.n_equivalent for site in sites) < 2
    if is_alone or pipeline.model.micro is None or (ends := _bound_and_unbound(pipeline)) is None:
        return []
    return [*_on_equivalent_sites(pipeline, ends[0]), *_on_time_elsewhere(pipeline, ends[0])]


def _on_time_elsewhere(pipeline: Pipeline, bound: Array) -> list[str]:
    """A lone ligand can't find the site while another one holds it."""
    subject, flux, micro = pipeline.subject, pipeline.flux, pipeline.model.micro
    assert subject.moving_ligand is not None and subject.sites is not None and micro is not None
    others = [site for site in subject.sites if _mean(pipeline, site.occupancy, bound) < _EMPTY]
    if len(subject.moving_ligand.copies) > 1 or not others:
        return []
    totals = [micro.totals(site.occupancy, flux.states) for site in others]
    is_elsewhere = np.minimum(sum(sums / np.maximum(frames, 1e-300) for sums, frames in totals), 1)
    last_unbound = flux.backward_committor if np.array_equal(bound, flux.sink) else 1 - flux.backward_committor
    waiting = pipeline.model.stationary_distribution * last_unbound
    share = float(waiting @ is_elsewhere / waiting.sum())
    if not _NOTABLE_TIME_ELSEWHERE <= share < 1:
        return []
    return [
        f"The ligand spends {share:.0%} of its wait in other sites, and k_on counts that time. For a ligand that is "
        f"free throughout, k_on could be up to {number(1 / (1 - share), 2)} times as high."
    ]


def _on_equivalent_sites(pipeline: Pipeline, bound: Array) -> list[str]:
    """Whether k_on is for one of them or for all, if the bound end has any."""
    sites = [site for site in pipeline.subject.sites or () if site.n_equivalent > 1]
    site = next((each for each in sites if _mean(pipeline, each.occupancy, bound) > _FILLED), None)
    if site is None:
        return []
    is_one = len(site.places) > 1 and max(_mean(pipeline, place, bound) for place in site.places) > _ALWAYS_FILLED
    which = "one of them" if is_one else "all of them together"
    return [f"The solute has {site.n_equivalent} equivalent sites, and k_on and ΔG° are for {which}."]
