"""BACE: merge the states that the counts can least tell apart (Bowman, J. Chem. Phys. 2012)."""

from __future__ import annotations

from ..markov.model import Model
from .agglomeration import Merges, joint_probabilities, require_dense_size

#: A state with fewer counts than this is first absorbed by the one that it exchanges most with.
TOO_FEW_COUNTS = 3.0


def bace(model: Model) -> Merges:
    """The costs are log Bayes factors; for a model without counts, per observed transition."""
    from . import bace_kernels

    require_dense_size(model, "BACE")
    counts = model.raw_counts
    if counts is None:
        return Merges(*bace_kernels.merge_all(joint_probabilities(model), 0.0))
    # Counts that are weights, rather than numbers of events, say nothing about being few.
    too_few = TOO_FEW_COUNTS if counts.sum() > 2 * TOO_FEW_COUNTS * model.n_states else 0.0
    return Merges(*bace_kernels.merge_all(counts.toarray(), too_few))
