"""The chance that the walk along the net flux visits a set of states."""

from __future__ import annotations

import numpy as np

from .._base.matrices import row_sums, scale_rows
from .._base.types import Floats, Ints, Sparse

DENSE = 200


def visit_chances(net: Sparse, committor: Floats, source: Ints, of_state: Ints, n_groups: int) -> Floats:
    """For each group. The walk starts in the source, and leaves each state in proportion to its outgoing net flux."""
    leaving, n = row_sums(net), len(committor)
    walk = scale_rows(net, np.divide(1, leaving, out=np.zeros(n), where=leaving > 1e-300))
    starts = np.zeros(n)
    starts[source] = leaving[source] / leaving[source].sum()
    if n > DENSE:
        from .visit_kernels import chances_from

        order = np.argsort(-committor, kind="stable")
        return starts @ chances_from(walk.indptr, walk.indices, walk.data, order, of_state.astype(np.int64), n_groups)
    # Of the visits to a group's states, only the first counts.
    passes = np.linalg.inv((1 + 1e-14) * np.eye(n) - walk.toarray())
    visits, members = starts @ passes, (np.flatnonzero(of_state == group) for group in range(n_groups))
    return np.array([np.linalg.solve(passes[np.ix_(own, own)].T, visits[own]).sum() for own in members]).clip(0, 1)
