"""What the ends say about a ligand's binding."""

from __future__ import annotations

from typing import Any

from .._base.types import Array
from ..errors import InputError
from ..features.ligands import OUT_OF_CONTACT
from ..markov.ligand_binding import Binding, binding, box_concentration
from .pipeline import Pipeline


def binding_of(pipeline: Pipeline) -> Binding | None:
    """If one end is out of contact with a ligand that comes and goes, the other in contact, and there is a box."""
    subject, model = pipeline.subject, pipeline.model
    distance, micro = subject.ligand_distance, model.micro
    if distance is None or micro is None:
        return None

    def mean_distance(end: Array) -> float:
        sums, frames = micro.totals(distance, end)
        return float(sums.sum() / frames.sum())

    bound, unbound = sorted((pipeline.flux.source, pipeline.flux.sink), key=mean_distance)
    if not mean_distance(bound) < OUT_OF_CONTACT < mean_distance(unbound):
        return None
    temperature = pipeline.temperature
    unit: Any = pipeline.settings.energy_unit
    try:
        molar = subject.store.get(
            subject.key.then("concentration"), lambda: box_concentration(subject.inputs.structures)
        )
        return subject.store.get(
            pipeline.flux_key.then("binding", temperature, unit),
            lambda: binding(model, bound, unbound, molar, temperature, unit),
        )
    except InputError:  # there is no box
        return None
