"""The total reactive flux between every two macrostates."""

from __future__ import annotations

from itertools import combinations

import numpy as np
import scipy.linalg

from .._base.matrices import row_sums
from .._base.parallel import progress
from .._base.threads import single_threaded
from .._base.types import Floats, Ints
from ..markov.model import Model

_DENSE = 4000
#: Beyond this, the inverse below keeps fewer than nine digits.
_WORST_CONDITION = 1e6


@single_threaded
def pair_fluxes(model: Model, sets: list[Ints]) -> Floats:
    """F is the same in both directions, with or without detailed balance: each trip there needs a trip back."""
    green = _green_function(model) if model.reversible and model.n_states <= _DENSE else None
    result = np.zeros((len(sets), len(sets)))
    for a, b in progress(list(combinations(range(len(sets)), 2)), "Barriers", unit="pairs"):
        if green is None:
            total = model.flux(model.states[sets[a]], model.states[sets[b]]).total_flux
        else:
            total = _conductance(*green, sets[a], sets[b])
        result[a, b] = result[b, a] = total
    return result


def _green_function(model: Model) -> tuple[Floats, Floats] | None:
    """An inverse of the Laplacian of the equilibrium flow, scaled to a unit diagonal, and that scale."""
    traffic = model.process.traffic
    root = np.sqrt(row_sums(traffic))
    laplacian = np.outer(root, root / (root @ root)) - traffic.toarray() / root / root[:, None]
    laplacian[np.diag_indices_from(laplacian)] += 1
    factor, failed = scipy.linalg.lapack.dpotrf(laplacian, lower=True, overwrite_a=True)
    if failed:
        return None
    green = scipy.linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    if green.trace() > _WORST_CONDITION or root.min() < 1e-4 * root.max():
        return None
    return green + np.tril(green, -1).T, root


def _conductance(green: Floats, root: Floats, first: Ints, second: Ints) -> float:
    """The current that holds one set at voltage 1 and the other at 0: only their own states' equations are needed."""
    rows = np.concatenate([first, second])
    voltages = root[rows, None] * np.column_stack([np.arange(len(rows)) < len(first), np.ones(len(rows))])
    factor = scipy.linalg.cho_factor(green[np.ix_(rows, rows)], overwrite_a=True, check_finite=False)
    currents = root[rows, None] * scipy.linalg.cho_solve(factor, voltages, check_finite=False)
    return float(currents[: len(first)].sum(axis=0) @ [1, -currents[:, 0].sum() / currents[:, 1].sum()])
