"""What the present ends say about a ligand's binding."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np

from ..errors import InputError
from ..markov.ligand_binding import Binding, binding, box_concentration
from ..suggest.descriptions import OUT_OF_CONTACT
from ..workspace.snapshot import Snapshot
from .catalogue import ligand_gap


def binding_of(now: Snapshot) -> Binding | None:
    """If one end is out of contact with a ligand that comes and goes, the other in contact, and there is a box."""
    if (gap := ligand_gap(now)) is None or (micro := now.model.micro) is None:
        return None
    flux, temperature, unit = now.flux, now["temperature"], now["energy_unit"]
    ends = [(np.divide(*np.sum(micro.totals(gap, end), axis=1)), end) for end in (flux.source, flux.sink)]
    (near, bound), (far, unbound) = sorted(ends, key=lambda end: end[0])
    if not near < OUT_OF_CONTACT < far:
        return None
    with suppress(InputError):
        molar = now.cache("concentration", 1).get(None, lambda: box_concentration(now.inputs.structures))
        make = partial(binding, now.model, bound, unbound, molar, temperature, unit)
        return now.cache("binding", 2, per_model=True).get((flux, temperature, unit), make)
    return None


def unbound_is_trimmed(now: Snapshot) -> bool:
    """Whether the ligand is out of contact only in microstates that the model lacks."""
    if (gap := ligand_gap(now)) is None or (micro := now.model.micro) is None:
        return False
    sums, frames = micro.totals(gap, micro.labels)
    unbound = micro.labels[sums > OUT_OF_CONTACT * frames]
    return len(unbound) > 0 and not np.isin(unbound, now.model.states).any()
