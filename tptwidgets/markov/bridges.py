"""deeptime's objects, recognized by their attributes so that deeptime need not be installed."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from .._base.labels import Labels
from .._base.matrices import off_diagonal
from ..errors import InputError
from ..tpt.flux import FluxNetwork
from ..tpt.network import Equilibrium


def is_deeptime(given: Any) -> bool:
    return type(given).__module__.startswith("deeptime.")


def deeptime_parts(given: Any) -> tuple[Any, Any]:
    """Its MSM, or None for a count model; and its count model, or None."""
    given = given.fetch_model() if hasattr(given, "fetch_model") else given
    given = getattr(given, "prior", given)
    if hasattr(given, "transition_matrix"):
        return given, getattr(given, "count_model", None)
    if not hasattr(given, "count_matrix"):
        raise InputError(f"deeptime's {type(given).__name__} holds no Markov model. Pass an MSM or a count model.")
    return None, given


def deeptime_flux(flux: Any) -> FluxNetwork:
    """For display only: it has no model behind it."""
    gross, net = (off_diagonal(sparse.csr_array(matrix)) for matrix in (flux.gross_flux, flux.net_flux))
    process = Equilibrium(Labels(np.arange(flux.n_states)), flux.stationary_distribution, gross, False, "lag", None)
    ends = np.sort(flux.source_states), np.sort(flux.target_states)
    return FluxNetwork(process, ends, (flux.forward_committor, flux.backward_committor), gross, net)
