"""A measured flux is conserved only up to noise, and must be balanced before it is taken apart into pathways."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .._base.matrices import entry_rows, pruned, reached_from, row_sums, scale_rows, submatrix
from .._base.types import Ints, Sparse
from .stationary import stationary


def _on_the_way(gross: Sparse, source: Ints, sink: Ints) -> Sparse:
    """Only the steps that lie on some way from the source to the sink."""
    tails, heads = entry_rows(gross), gross.indices
    gross = pruned(gross, gross.data * ~(np.isin(heads, source) | np.isin(tails, sink) | (tails == heads)))
    is_passed = reached_from(gross, source) & reached_from(gross.T.tocsr(), sink)
    return pruned(gross, gross.data * (is_passed[entry_rows(gross)] & is_passed[gross.indices]))


def balanced(gross: Sparse, source: Ints, sink: Ints) -> Sparse:
    """The flux of walkers that leave each state in the proportions of `gross`, for a total of 1.

    It is empty if no steps lead from the source to the sink.
    """
    gross = _on_the_way(gross, source, sink)
    leaving = row_sums(gross)
    rows = np.flatnonzero(leaving)
    if not len(rows):
        return gross
    # A last state stands for the sink. It leads back to the source, so that there is a steady state.
    arriving = sparse.csr_array((gross @ (1.0 * (leaving == 0)))[rows, None])
    returning = sparse.csr_array((leaving[rows] * np.isin(rows, source))[None])
    cycle = sparse.block_array([[submatrix(gross, rows), arriving], [returning, None]], format="csr")
    cycle.sort_indices()
    factors = np.zeros(len(leaving))
    factors[rows] = stationary(cycle)[0][:-1]
    return scale_rows(gross, factors / (factors @ (leaving * np.isin(np.arange(len(leaving)), source))))
