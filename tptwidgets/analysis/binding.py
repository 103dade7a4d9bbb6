"""What the ends say about a ligand's binding."""

from __future__ import annotations

from typing import Any

from .._base.types import Array
from ..data.observables import Observable
from ..errors import InputError
from ..markov.ligand_binding import Binding, binding, box_concentration
from ..molecules.touching import OUT_OF_CONTACT
from .pipeline import Pipeline

#: A site is empty in an end if it is filled in less than this share of its frames, and filled if in over the second.
_EMPTY, _FILLED = 0.2, 0.5
#: An end stands for one of a site's like places if that one is filled in this share of its frames.
_ALWAYS_FILLED = 0.9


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
        return found.with_notices([*on_equivalent_sites(pipeline), *found.notices])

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


def on_equivalent_sites(pipeline: Pipeline) -> list[str]:
    """Whether k_on is for one of them or for all, if the bound end has any."""
    sites = [site for site in pipeline.subject.sites or () if site.n_equivalent > 1]
    if not sites or pipeline.model.micro is None or (ends := _bound_and_unbound(pipeline)) is None:
        return []
    bound = ends[0]
    site = next((each for each in sites if _mean(pipeline, each.occupancy, bound) > _FILLED), None)
    if site is None:
        return []
    is_one = len(site.places) > 1 and max(_mean(pipeline, place, bound) for place in site.places) > _ALWAYS_FILLED
    which = "one of them" if is_one else "all of them together"
    return [f"The solute has {site.n_equivalent} equivalent sites, and k_on and ΔG° are for {which}."]
